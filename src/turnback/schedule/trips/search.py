"""The search for the cheapest day: two chains of annealing that meet now and then, and the days they start from."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S
from turnback.model.day import Day
from turnback.model.problem import Weights
from turnback.schedule.trips.annealing import Round, Settled, anneal, km_cost, rank, settle
from turnback.schedule.trips.budget import Budget, excess_km, used_km
from turnback.schedule.trips.costs import Prices
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.limits import limits_of, misses_s
from turnback.schedule.trips.railway import Railway
from turnback.schedule.trips.rider_curves import RiderCurves
from turnback.schedule.trips.starts import even_days, shortest_headway_s

_CHAINS, _ROUNDS_APART = 2, 3
_RIVALRY = 0.25
"""Chains with different starts do not meet for this share of the rounds."""
_USUAL_TRIPS = 300
"""Past so many trips the work grows only with their square root, so that a dense line is planned as quickly."""
_HOT, _COLD = 0.025, 0.002
"""The first and the last temperature, as shares of the cost of a trip."""
_CLOSING = 0.7
"""After this share of the rounds, a km budget is a wall and no longer only a price."""
_OVER_LIMIT = (1200, 0.6)
"""A rider over `max_load` counts as up to so many seconds of waiting, reached at this share of the limit more."""
_OVER_CAPACITY = (2400, 0.15)
"""The same for a rider who would be left behind. They wait for several trains where those are all full."""
_UNEVENNESS, _STIFFNESS = 5, 30
"""As multiples of what it costs to move a train by a second at the peak."""
_RUNG = 1.15
"""The ratio between the headways that are tried for a start."""
_SLACK_S = 5
"""The springs are stiff enough if no limit is missed by more than this."""
_GUIDING_EXCESS, _WALL_EXCESS = 0.1, 20.0
"""The price of a km past the budget, as a multiple of that of one within it: before the closing rounds, and in them."""
_CLOSING_PRICE = 0.8
"""In the closing rounds a km of the budget is this much cheaper, so that the day presses against the wall."""
_PRICE_RESPONSE, _BUDGET_ERROR = 3, (-0.2, 0.3)
"""A round that ends 1% over the budget raises a km's price by 3%. Errors beyond this range count as its ends."""
_REPAIR_WORK = 150_000
"""Each chain's work in a round of repair, for each trip."""
_REPAIR_PATIENCE, _MOST_REPAIR_ROUNDS = 5, 60
"""A repair gives up after so many rounds in a row that bring it no nearer, or after so many in all."""
_MOST_STIFFENING = 300
"""Each round of repair that brings it no nearer makes missing a limit three times as dear, up to this many times."""


@dataclass(frozen=True)
class Effort:
    """The rounds of a search, and each chain's work in a round for each trip, in about a multiplication's time."""

    rounds: int
    work: int


@dataclass(frozen=True, eq=False)
class Search:
    """A railway, its riders and prices, and a day that can be run on it."""

    railway: Railway
    curves: RiderCurves
    prices: Prices
    start: Settled
    rival: Settled | None = None
    """Another day to start from, which may be dearer now and lead somewhere better."""

    @classmethod
    def from_even(
        cls, day: Day, railway: Railway, curves: RiderCurves, headway_s: float, km_price: float, budget: Budget
    ) -> Search | None:
        """Start from the best even day, looking outwards from `headway_s`. Return None if none can be run."""
        limits_s, prices = (shortest_headway_s(railway), railway.max_headway_s), prices_of(day, curves)
        if not railway.fleet or limits_s[0] > limits_s[1]:
            return None
        middle_s, rungs = float(np.clip(headway_s, *limits_s)), _RUNG ** np.arange(50)
        # A budget that the first headway just misses is kept by a slightly longer one.
        longer = [*[_RUNG**0.25] * math.isfinite(budget.total_km), *rungs[1:]]
        best: Search | None = None
        for side in (middle_s / rungs, middle_s * np.array(longer * (middle_s < limits_s[1]))):
            for each_s in dict.fromkeys(np.clip(side, *limits_s).tolist()):
                firm = (cls._firm(railway, curves, prices, draft) for draft in even_days(railway, each_s))
                if found := next(filter(None, firm), None):
                    if best and found.rank(budget, km_price) > best.rank(budget, km_price):
                        break
                    best = found
        return best

    @classmethod
    def from_draft(
        cls, day: Day, railway: Railway, curves: RiderCurves, draft: Draft, km_price: float, budget: Budget
    ) -> Search | None:
        """Start from any draft, and anneal until it can be run within the budget. Return None if it never runs."""
        usual = prices = prices_of(day, curves)
        now = settle(railway, curves, prices, draft, np.inf, 10 * prices.unevenness)[0]
        if not now.cost < np.inf:
            return None
        search = cls(railway, curves, usual, now)
        nearest, idle = (True, math.inf), 0
        with ThreadPoolExecutor(_CHAINS) as pool:
            for seeds in _seeds(0, _MOST_REPAIR_ROUNDS):
                far = (False, excess_km(budget, now.km)) if now.runs else (True, _misses_s(railway, now.draft).sum())
                idle = 0 if far < (nearest[0], 0.9 * nearest[1]) else idle + 1
                nearest = min(nearest, far)
                if far == (False, 0) or idle >= _REPAIR_PATIENCE:
                    break
                if idle and not now.runs:
                    prices = prices._replace(stiffness=min(3 * prices.stiffness, _MOST_STIFFENING * usual.stiffness))
                    now = settle(railway, curves, prices, now.draft, np.inf, 10 * prices.unevenness)[0]
                excess = _WALL_EXCESS if now.runs else _GUIDING_EXCESS
                plans = search._plans(seeds, _REPAIR_WORK, _COLD, budget, km_price, excess)
                ends = list(pool.map(partial(anneal, railway, curves, prices, now), plans))
                now = min(
                    (end for end, _ in ends), key=lambda d: (not d.runs, d.cost + km_cost(prices, plans[0], d.km))
                )
        if not now.runs:
            return None
        return cls._firm(railway, curves, usual, now.draft) or cls(railway, curves, prices, now)

    @classmethod
    def _firm(cls, railway: Railway, curves: RiderCurves, prices: Prices, draft: Draft) -> Search | None:
        """Retime a draft, with springs just stiff enough to hold it. Crowds pull hard."""
        missed_s = np.inf
        while True:
            settled = settle(railway, curves, prices, draft, np.inf, 10 * prices.unevenness)[0]
            draft, before_s = settled.draft, missed_s
            missed_s = float(_misses_s(railway, draft).max())
            if missed_s <= _SLACK_S and settled.runs:
                return cls(railway, curves, prices, settled)
            if not missed_s < 0.8 * before_s:
                return None
            prices = prices._replace(stiffness=prices.stiffness * min(max(missed_s / _SLACK_S, 3), 30))

    def against(self, other: Search) -> Search:
        """Return the search with another's start as its rival. Both are retimed under the softer of their prices."""
        prices = min(self.prices, other.prices, key=lambda each: each.stiffness)
        start, rival = (
            settle(self.railway, self.curves, prices, each.start.draft, np.inf, 10 * prices.unevenness)[0]
            for each in (self, other)
        )
        return Search(self.railway, self.curves, prices, start, rival) if start.runs and rival.runs else self

    def rank(self, budget: Budget, km_price: float) -> tuple[bool, float, float]:
        """Return what orders starts from the best, where a km of the budget has this price."""
        return rank(self.prices._replace(km=self.prices.km + km_price), budget, self.start)

    def _usual_km_price(self, km_price: float) -> float:
        """Return the scenario's price of a km, or where that is nothing, one in proportion to the day's cost."""
        return self.prices.km or self._total(km_price) / sum(self.start.km) / 4

    def _total(self, km_price: float) -> float:
        """Return about what the start costs, its km included and its missed limits not."""
        prices, draft = self.prices, self.start.draft
        missed = prices.stiffness * float((_misses_s(self.railway, draft) ** 2).sum()) / 4
        return max(self.start.cost - missed, 0.0) + (prices.km + km_price) * sum(self.start.km) + prices.stiffness

    def _plans(
        self, seeds: list[int], work: int, heat: float, budget: Budget, km_price: float, excess: float
    ) -> list[Round]:
        trips = len(self.start.draft.way)
        excess_price = excess * (self._usual_km_price(km_price) + km_price)
        temperature = heat * self._total(km_price) / trips
        work *= min(trips, math.isqrt(_USUAL_TRIPS * trips))
        return [Round(seed, work, temperature, budget, km_price, excess_price) for seed in seeds]

    def rounds(self, effort: Effort, seed: int, km_price: float, budget_now: Callable[[], Budget]) -> Iterator[Settled]:
        """Yield each round's best day. `km_price` is a first guess at what a km of the budget is worth."""
        prices, usual_price = self.prices, self._usual_km_price(km_price)
        heats = np.geomspace(_HOT, _COLD, effort.rounds).tolist()
        chains = [self.start, self.rival or self.start]
        apart_until = _RIVALRY * effort.rounds if self.rival else 0
        with ThreadPoolExecutor(_CHAINS) as pool:
            for number, (heat, seeds) in enumerate(zip(heats, _seeds(seed, effort.rounds), strict=True), 1):
                budget, closing = budget_now(), number > _CLOSING * effort.rounds
                price, excess = (_CLOSING_PRICE * km_price, _WALL_EXCESS) if closing else (km_price, _GUIDING_EXCESS)
                plans = self._plans(seeds, effort.work, heat, budget, price, excess)
                ends = list(pool.map(partial(anneal, self.railway, self.curves, prices), chains, plans))
                chains = [now for now, _ in ends]
                if number % _ROUNDS_APART == 0 and number >= apart_until:
                    chains = [min(chains, key=lambda day: day.cost + km_cost(prices, plans[0], day.km))] * _CHAINS
                if math.isfinite(budget.total_km) and not closing:
                    used = np.mean([used_km(budget, day.km) for day in chains]) / budget.total_km
                    rise = math.exp(_PRICE_RESPONSE * np.clip(used - 1, *_BUDGET_ERROR))
                    km_price = max(rise * (usual_price + km_price) - usual_price, 0.0)
                yield min((best for _, best in ends), key=partial(rank, prices, budget))

    def polished(self, day: Settled) -> Draft:
        """Return a day retimed under far stiffer springs, so that rounding to whole seconds costs next to nothing."""
        for factor in (8, 64):
            prices = self.prices._replace(stiffness=factor * self.prices.stiffness)
            stiffer = settle(self.railway, self.curves, prices, day.draft, np.inf, self.prices.unevenness)[0]
            day = stiffer if stiffer.runs else day
        return day.draft


def _seeds(seed: int, rounds: int) -> list[list[int]]:
    """Return each round's seed for each chain."""
    return np.random.SeedSequence(seed).generate_state(rounds * _CHAINS).reshape(-1, _CHAINS).tolist()


def prices_of(day: Day, curves: RiderCurves) -> Prices:
    """Return the scenario's weights, and the prices that steer the search in proportion to them."""
    weights, capacity = day.weights, float(day.trains.capacity)
    # Beside a km, crowding never costs less than it does with the default weights.
    usual_s = max(weights.waiting, weights.distance * Weights.waiting / Weights.distance, 1e-3) / HOUR_S
    peak = usual_s * max(float(curves.within[:, :, 0].max()), 0.05)
    tiers = zip((capacity * day.trains.max_load, 0.98 * capacity), (_OVER_LIMIT, _OVER_CAPACITY), strict=True)
    return Prices(
        waiting_s=max(weights.waiting / HOUR_S, usual_s * 1e-4),
        km=float(weights.distance),
        balance=float(weights.balance),
        capacity=capacity,
        crowding=np.array([(load, usual_s * seconds, load * span) for load, (seconds, span) in tiers]),
        unevenness=_UNEVENNESS * peak,
        stiffness=_STIFFNESS * peak,
    )


def _misses_s(railway: Railway, draft: Draft) -> Floats:
    return misses_s(limits_of(railway, draft), draft.time_s)
