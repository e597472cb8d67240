"""The search for the cheapest day: two chains of annealing that meet now and then, and the days they start from."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from turnback.model.day import Day
from turnback.schedule.trips.annealing import Model, Round, Settled, km_cost, missed_s, rank, settled
from turnback.schedule.trips.budget import Budget, excess_km, used_km
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.line_hours import Leeway
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.rounds import CHAINS, one_round, well_settled
from turnback.schedule.trips.starts import even_days, shortest_headway_s

_STARTING = PARAMETERS.starting
_COOLING = PARAMETERS.cooling
_BUDGETING = PARAMETERS.budgeting


@dataclass(frozen=True)
class Effort:
    """The rounds of a search, and each chain's work in a round for each trip, in about a multiplication's time."""

    rounds: int
    work: int


class _Distance(NamedTuple):
    """How far a day is from being a start. Any that can be run is nearer than any that cannot."""

    misses_limits: bool
    by: float
    """The seconds by which it misses them; or else the km by which it is over the budget."""


@dataclass(frozen=True, eq=False)
class Search:
    """What drafts are judged by, and a day that can be run."""

    model: Model
    start: Settled
    rival: Settled | None = None
    """Another day to start from, which may be dearer now and lead somewhere better."""

    @classmethod
    def from_even(
        cls, model: Model, day: Day, leeway: Leeway, headway_s: float, km_price: float, budget: Budget
    ) -> Search | None:
        """Start from a line's best even day, looking outwards from `headway_s`. Return None if none can be run."""
        layout = model.layout
        shortest_s = shortest_headway_s(layout)
        longest_s = math.floor(day.rules.max_headway_s)
        if not layout.fleet or shortest_s > longest_s:
            return None
        middle_s = float(np.clip(headway_s, shortest_s, longest_s))
        ratios = _STARTING.headway_ratio ** np.arange(_STARTING.most_headways)
        shorter_s = middle_s / ratios
        longer_s = list(middle_s * ratios[1:]) if middle_s < longest_s else []
        if longer_s and math.isfinite(budget.total_km):
            longer_s.insert(0, middle_s * _STARTING.headway_ratio**_STARTING.budget_headway_step)
        best: Search | None = None
        for side in (shorter_s, np.array(longer_s)):
            for each_s in dict.fromkeys(np.clip(side, shortest_s, longest_s).tolist()):
                firm = (cls._firm(model, draft) for draft in even_days(layout, leeway, day.service, each_s))
                if found := next(filter(None, firm), None):
                    if best and found.rank(budget, km_price) > best.rank(budget, km_price):
                        break
                    best = found
        return best

    @classmethod
    def from_draft(cls, model: Model, draft: Draft, km_price: float, budget: Budget, tries: int = 1) -> Search | None:
        """Start from any draft, and anneal until it can be run within the budget. Return None if it never runs."""
        now = well_settled(model, draft, _STARTING.reach_s)
        if not now.cost < np.inf:
            return None
        search = cls(model, now)
        return next(filter(None, (search._repaired(seed, km_price, budget) for seed in range(tries))), None)

    def _repaired(self, seed: int, km_price: float, budget: Budget) -> Search | None:
        """Anneal until the start runs within the budget, or comes no nearer. Each idle round makes the next harder."""
        model = self.model
        stiffer = self.model
        now = self.start
        nearest = _Distance(misses_limits=True, by=math.inf)
        idle = 0
        with ThreadPoolExecutor(CHAINS) as pool:
            for seeds in _seeds(seed, _STARTING.most_rounds):
                by = excess_km(budget, now.km) if now.runs else missed_s(model, now.draft).sum()
                distance = _Distance(not now.runs, by)
                idle = 0 if distance < nearest._replace(by=_STARTING.nearer * nearest.by) else idle + 1
                nearest = min(nearest, distance)
                patience = _STARTING.budget_patience if now.runs else _STARTING.patience
                if (now.runs and not distance.by) or idle >= patience:
                    break

                if not now.runs and (idle or stiffer is model):
                    factor = _STARTING.stiffening_step * stiffer.prices.stiffness / model.prices.stiffness
                    stiffer = _stiffened(model, float(np.clip(factor, *_STARTING.stiffening)))
                    now = settled(stiffer, now.draft)
                heat = _STARTING.heat if seed and not now.runs else _COOLING.cold
                excess = _BUDGETING.wall_excess if now.runs else _BUDGETING.guiding_excess
                plans = self._plans(seeds, _STARTING.work * (1 + idle), heat, budget, km_price, excess)
                ends = [end for end, _ in one_round(pool, stiffer, [now] * CHAINS, plans)]
                now = min(ends, key=lambda day: (not day.runs, day.cost + km_cost(model.prices, plans[0], day.km)))
        if not now.runs:
            return None
        firm = self._firm(model, now.draft) or Search(stiffer, now)
        # Retiming may add a visit to a depot, and with it take the day over the budget.
        return firm if excess_km(budget, firm.start.km) <= excess_km(budget, now.km) else Search(firm.model, now)

    @classmethod
    def _firm(cls, model: Model, draft: Draft) -> Search | None:
        """Retime a draft, with penalties just stiff enough to hold it. Crowds pull hard."""
        most_s = np.inf
        slack_s = PARAMETERS.retiming.slack_s
        while True:
            day = settled(model, draft)
            before_s = most_s
            draft = day.draft
            most_s = float(missed_s(model, day.draft).max())
            if most_s <= slack_s and day.runs:
                return cls(model, day)
            if not most_s < _STARTING.firming_progress * before_s:
                return None
            model = _stiffened(model, float(np.clip(most_s / slack_s, *_STARTING.firming)))

    def against(self, other: Search) -> Search:
        """Return the search with another's start as its rival. Both are retimed under the softer of their prices."""
        model = min(self.model, other.model, key=lambda each: each.prices.stiffness)
        start = settled(model, self.start.draft)
        rival = settled(model, other.start.draft)
        return Search(model, start, rival) if start.runs and rival.runs else self

    def rank(self, budget: Budget, km_price: float) -> tuple[bool, float, float]:
        """Return what orders starts from the best, where a km of the budget has this price."""
        prices = self.model.prices
        return rank(prices._replace(km=prices.km + km_price), budget, self.start)

    def _usual_km_price(self, km_price: float) -> float:
        """Return the scenario's price of a km, or where that is nothing, one in proportion to the day's cost."""
        return self.model.prices.km or self._total(km_price) / sum(self.start.km) * _BUDGETING.km_share

    def _total(self, km_price: float) -> float:
        """Return about what the start costs, its km included and its missed limits not."""
        prices = self.model.prices
        # A missed limit costs half the square, and counts at both of its trips.
        missed = prices.stiffness * float((missed_s(self.model, self.start.draft) ** 2).sum()) / 4
        return max(self.start.cost - missed, 0.0) + (prices.km + km_price) * sum(self.start.km) + prices.stiffness

    def _plans(
        self, seeds: list[int], work: int, heat: float, budget: Budget, km_price: float, excess: float
    ) -> list[Round]:
        """Return each chain's round. `work` and `heat` are for one trip, and `excess` multiplies a km's price."""
        excess_price = excess * (self._usual_km_price(km_price) + km_price)
        temperature = heat * self._total(km_price) / len(self.start.draft.way)
        trips = int(self.start.draft.free.sum())
        work *= min(trips, math.isqrt(_COOLING.usual_trips * trips))
        return [Round(seed, work, temperature, budget, km_price, excess_price) for seed in seeds]

    def rounds(self, effort: Effort, seed: int, km_price: float, budget_now: Callable[[], Budget]) -> Iterator[Settled]:
        """Yield each round's best day. `km_price` is a first guess at what a km of the budget is worth."""
        prices = self.model.prices
        usual_price = self._usual_km_price(km_price)
        heats = np.geomspace(_COOLING.hot, _COOLING.cold, effort.rounds).tolist()
        chains = [self.start, self.rival or self.start]
        apart_until = _COOLING.rivalry * effort.rounds if self.rival else 0
        with ThreadPoolExecutor(CHAINS) as pool:
            for number, (heat, seeds) in enumerate(zip(heats, _seeds(seed, effort.rounds), strict=True), 1):
                budget = budget_now()
                closing = number > _BUDGETING.closing * effort.rounds
                price = _BUDGETING.closing_price * km_price if closing else km_price
                excess = _BUDGETING.wall_excess if closing else _BUDGETING.guiding_excess
                plans = self._plans(seeds, effort.work, heat, budget, price, excess)
                ends = one_round(pool, self.model, chains, plans)
                chains = [now for now, _ in ends]
                # Now and then the chains meet, and both go on from the cheaper day.
                if number % _COOLING.rounds_apart == 0 and number >= apart_until:
                    chains = [min(chains, key=lambda day: day.cost + km_cost(prices, plans[0], day.km))] * CHAINS
                # A subgradient step: a km gets dearer while the day is over its budget, and cheaper while under.
                if math.isfinite(budget.total_km) and not closing:
                    used = np.mean([used_km(budget, day.km) for day in chains]) / budget.total_km
                    rise = math.exp(_BUDGETING.price_response * np.clip(used - 1, *_BUDGETING.errors_heeded))
                    km_price = max(rise * (usual_price + km_price) - usual_price, 0.0)
                yield min((best for _, best in ends), key=partial(rank, prices, budget))

    def polished(self, day: Settled) -> Draft:
        """Return a day retimed under far stiffer penalties, so that rounding to whole seconds costs next to nothing."""
        for factor in _COOLING.polishing:
            stiffer = settled(_stiffened(self.model, factor), day.draft)
            day = stiffer if stiffer.runs else day
        return day.draft


def _stiffened(model: Model, factor: float) -> Model:
    return model._replace(prices=model.prices._replace(stiffness=factor * model.prices.stiffness))


def _seeds(seed: int, rounds: int) -> list[list[int]]:
    """Return each round's seed for each chain."""
    return np.random.SeedSequence(seed).generate_state(rounds * CHAINS).reshape(-1, CHAINS).tolist()
