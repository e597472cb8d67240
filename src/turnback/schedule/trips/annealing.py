"""Simulated annealing over drafts: a move, then retiming, then the choice whether to keep it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.compiled import compiled
from turnback.schedule.trips.budget import Budget, Km, access_km, excess_km, line_km, used_km
from turnback.schedule.trips.costs import Prices, load_variance, terms_of
from turnback.schedule.trips.draft import Draft, in_order
from turnback.schedule.trips.limits import limits_of, misses_s
from turnback.schedule.trips.moves import RECIPES, propose
from turnback.schedule.trips.railway import Railway
from turnback.schedule.trips.retiming import retime
from turnback.schedule.trips.rider_curves import RiderCurves
from turnback.schedule.trips.rounding import whole_times


class Settled(NamedTuple):
    """A retimed draft. Its `cost` leaves out its km, and is infinite if retiming gave up."""

    draft: Draft
    cost: float
    km: Km
    runs: bool
    """Whether times near its own keep every limit."""


class Round(NamedTuple):
    """One stretch of the search."""

    seed: int
    work: int
    temperature: float
    budget: Budget
    budget_price: float
    """What each km of the budget costs, besides the scenario's own price of a km."""
    excess_price: float
    """What each km past the budget costs on top."""


@compiled
def settle(
    railway: Railway, curves: RiderCurves, prices: Prices, draft: Draft, to_beat: float, enough: float
) -> tuple[Settled, int]:
    """Retime a draft, unless its cost is not going to come down to `to_beat`. Return it with the work that it took."""
    draft, work, cost = in_order(draft, 0), 0, np.inf
    for _ in range(3):
        # Retiming may change the order at a place, or where a train is fullest, so the terms are made again.
        limits, terms = limits_of(railway, draft), terms_of(railway, curves, prices, draft)
        balance = prices.balance * load_variance(railway, curves, prices, draft)
        before = cost
        cost, spent = retime(curves, prices, terms, limits, draft.time_s, to_beat - balance, enough, 40)
        cost, work, draft = cost + balance, work + spent + 200 * len(draft.way), in_order(draft, 0)
        if not cost < to_beat or abs(cost - before) < 4 * enough:
            break
    if not cost < to_beat:
        return Settled(draft, np.inf, Km(0.0, 0.0), False), work
    km, runs = line_km(railway, draft), len(whole_times(limits_of(railway, draft), draft.time_s)) > 0
    return Settled(draft, cost, Km(km.passenger, km.empty + access_km(railway, draft)), runs), work


@compiled
def km_cost(prices: Prices, plan: Round, km: Km) -> float:
    """Return what some km cost in a round."""
    of_budget = plan.budget_price * used_km(plan.budget, km) + plan.excess_price * excess_km(plan.budget, km)
    return prices.km * (km.passenger + km.empty) + of_budget


@compiled
def rank(prices: Prices, budget: Budget, day: Settled) -> tuple[bool, float, float]:
    """Return what orders days from the best: one that runs, then one within the budget, then the cheapest."""
    return not day.runs, excess_km(budget, day.km), day.cost + prices.km * (day.km.passenger + day.km.empty)


@compiled
def _same(one: Draft, other: Draft) -> bool:
    differences = abs(len(one.way) - len(other.way))
    for k in range(0 if differences else len(one.way)):
        differences += one.first[k] != other.first[k] or one.last[k] != other.last[k]
        differences += one.boards[k] != other.boards[k] or one.alights[k] != other.alights[k]
        differences += one.time_s[k] != other.time_s[k]
    for place in range(len(one.stock)):
        differences += one.stock[place] != other.stock[place]
    return differences == 0


@compiled
def _trouble_s(railway: Railway, draft: Draft) -> float:
    """Return the time of a trip that misses a limit, drawn in proportion to the miss."""
    missed_s = misses_s(limits_of(railway, draft), draft.time_s)
    left_s, k = np.random.random() * missed_s.sum(), 0
    while k < len(missed_s) - 1 and left_s > missed_s[k]:
        left_s -= missed_s[k]
        k += 1
    return draft.time_s[k]


@compiled
def anneal(railway: Railway, curves: RiderCurves, prices: Prices, now: Settled, plan: Round) -> tuple[Settled, Settled]:
    """Return where the search ends, and the best day that it saw.

    A day that cannot be run is changed where it misses its limits. Once one runs, only days that run are taken.
    """
    np.random.seed(plan.seed)
    best, work = now, 0
    access = now.km.empty - line_km(railway, now.draft).empty
    while work < plan.work:
        draft = propose(railway, now.draft, RECIPES, np.nan if now.runs else _trouble_s(railway, now.draft))
        work += 40 * len(draft.way) + 5_000
        if len(draft.way) < 2 or _same(draft, now.draft):
            continue
        allowed = now.cost + km_cost(prices, plan, now.km) - plan.temperature * np.log(1 - np.random.random())
        km = line_km(railway, draft)
        to_beat = allowed - km_cost(prices, plan, Km(km.passenger, km.empty + access))
        new, spent = settle(railway, curves, prices, draft, to_beat, 0.05 * plan.temperature)
        work += spent
        if (new.runs or not now.runs) and new.cost + km_cost(prices, plan, new.km) < allowed:
            now, access = new, new.km.empty - km.empty
            if rank(prices, plan.budget, now) < rank(prices, plan.budget, best):
                best = now
    return now, best
