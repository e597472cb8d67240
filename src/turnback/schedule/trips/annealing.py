"""Simulated annealing over drafts: a proposal, then retiming, then the choice whether to keep it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import by_reference, compiled, compiled_apart, compiled_in_place
from turnback.schedule.trips.budget import Budget, Km, excess_km, km_of_draft, line_km, used_km
from turnback.schedule.trips.choosing import draw
from turnback.schedule.trips.draft import Draft, Window, in_order, part
from turnback.schedule.trips.draft_limits import limits_of
from turnback.schedule.trips.layout import Layout
from turnback.schedule.trips.limits import misses_s
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.prices import Prices
from turnback.schedule.trips.proposals import propose
from turnback.schedule.trips.retiming import Goal, retime
from turnback.schedule.trips.rounding import is_hopeless, whole_times
from turnback.schedule.trips.waiting import Demand, terms_of

_RETIMING = PARAMETERS.retiming
_WORK = PARAMETERS.work
_FURTHEST_OUT_S = PARAMETERS.sweeping.stray_s + PARAMETERS.sweeping.stray_grace_s


@by_reference
class Model(NamedTuple):
    """What a draft is judged by."""

    layout: Layout
    demand: Demand
    prices: Prices
    window: Window


class Settled(NamedTuple):
    """A retimed draft. Its `cost` leaves out its km, and is infinite if retiming gave up."""

    draft: Draft
    cost: float
    km: Km
    runs: bool
    """Whether times near its own keep every limit."""


class Round(NamedTuple):
    """The settings for one round of annealing."""

    seed: int
    work: int
    temperature: float
    budget: Budget
    budget_price: float
    """What each km of the budget costs, besides the scenario's own price of a km."""
    excess_price: float
    """What each km past the budget costs on top."""


@compiled_apart
def settle(model: Model, draft: Draft, goal: Goal, reach_s: float) -> tuple[Settled, int]:
    """Retime a draft, trying first for the connections within `reach_s`. Return it with the work that it took."""
    layout = model.layout
    demand = model.demand
    prices = model.prices
    window = model.window
    draft = in_order(draft, 0)
    work = 0
    cost = np.inf
    for _ in range(_RETIMING.most_passes):
        limits = limits_of(layout, window, draft)
        work += _WORK.limit * (len(draft.way) + len(limits.least_s))
        if goal.must_run and cost == np.inf:
            work += _WORK.looking * len(limits.least_s)
            if is_hopeless(limits, draft):
                break
        terms = terms_of(demand, layout, prices, window, draft, reach_s)
        before = cost
        reach_s = _RETIMING.made_s
        cost, spent = retime(demand, prices, terms, limits, draft, goal)
        draft = in_order(draft, 0)
        work += spent + terms.building_work
        if not cost < goal.to_beat or abs(cost - before) < _RETIMING.enough_for_a_pass * goal.enough:
            break
    if not cost < goal.to_beat:
        return Settled(draft, np.inf, Km(0.0, 0.0), False), work
    runs = len(whole_times(limits_of(layout, window, draft), draft.time_s)) > 0
    return Settled(draft, cost, km_of_draft(layout, draft), runs), work


@compiled_in_place
def km_cost(prices: Prices, plan: Round, km: Km) -> float:
    """Return what some km cost in a round."""
    of_budget = plan.budget_price * used_km(plan.budget, km) + plan.excess_price * excess_km(plan.budget, km)
    return prices.km * (km.passenger + km.empty) + of_budget


@compiled_in_place
def rank(prices: Prices, budget: Budget, day: Settled) -> tuple[bool, float, float]:
    """Return what orders days from the best: one that runs, then one within the budget, then the cheapest."""
    return not day.runs, excess_km(budget, day.km), day.cost + prices.km * (day.km.passenger + day.km.empty)


@compiled_in_place
def _is_worth_trying(window: Window, new: Draft, old: Draft) -> bool:
    """Return whether a proposal differs from the draft, and has its free trips near their window."""
    differences = abs(len(new.way) - len(old.way))
    for k in range(0 if differences else len(new.way)):
        differences += new.first[k] != old.first[k] or new.last[k] != old.last[k]
        differences += new.boards[k] != old.boards[k] or new.alights[k] != old.alights[k]
        differences += new.time_s[k] != old.time_s[k]
    for place in range(len(new.stock)):
        differences += new.stock[place] != old.stock[place]
    free = 0
    for k in range(len(new.way)):
        if new.free[k] and not window.from_s - _FURTHEST_OUT_S < new.time_s[k] < window.until_s + _FURTHEST_OUT_S:
            return False
        free += new.free[k]
    return differences > 0 and free > 1


@compiled
def missed_s(model: Model, draft: Draft) -> Floats:
    """Return, for each trip, the most by which it misses one of its limits."""
    return misses_s(limits_of(model.layout, model.window, draft), draft.time_s)


@compiled
def _trouble_s(model: Model, draft: Draft) -> float:
    """Return the time of a free trip that misses a limit, drawn in proportion to the miss."""
    own_s = missed_s(model, draft)
    total_s = 0.0
    for k in range(len(own_s)):
        own_s[k] *= draft.free[k]
        total_s += own_s[k]
    left_s = np.random.random() * total_s
    k = 0
    while k < len(own_s) - 1 and left_s > own_s[k]:
        left_s -= own_s[k]
        k += 1
    return draft.time_s[k]


@compiled
def anneal(model: Model, recipes: Ints, now: Settled, plan: Round) -> tuple[Settled, Settled]:
    """Return where the search ends, and the best day that it saw.

    A day that cannot be run is changed where it misses its limits. Once one runs, only days that run are taken.
    """
    np.random.seed(plan.seed)
    layout = model.layout
    prices = model.prices
    best = now
    free = part(now.draft, True)
    held = part(now.draft, False)
    work = 0
    access_km = now.km.empty - line_km(layout, now.draft).empty

    while work < plan.work:
        wanted_s = np.nan if now.runs else _trouble_s(model, now.draft)
        draft = propose(layout, free, held, recipes[draw(len(recipes))], wanted_s)
        work += _WORK.proposal + _WORK.proposed_trip * len(draft.way)
        if not _is_worth_trying(model.window, draft, now.draft):
            continue

        # Metropolis' rule, with the draw made first: retiming can then give up once the allowed cost is out of reach.
        allowed = now.cost + km_cost(prices, plan, now.km) - plan.temperature * np.log(1 - np.random.random())
        km = line_km(layout, draft)
        to_beat = allowed - km_cost(prices, plan, Km(km.passenger, km.empty + access_km))
        goal = Goal(to_beat, _RETIMING.enough * plan.temperature, now.runs)
        new, spent = settle(model, draft, goal, _RETIMING.reaches_s[draw(len(_RETIMING.reaches_s))])
        work += spent

        if (new.runs or not now.runs) and new.cost + km_cost(prices, plan, new.km) < allowed:
            now = new
            free = part(new.draft, True)
            access_km = new.km.empty - km.empty
            if rank(prices, plan.budget, now) < rank(prices, plan.budget, best):
                best = now
    return now, best


def settled(model: Model, draft: Draft, reach_s: float = _RETIMING.made_s) -> Settled:
    """Return a draft retimed for as long as that pays; or as it is, if only so it can be run."""
    retimed = settle(model, draft, Goal(np.inf, model.prices.unevenness), reach_s)[0]
    if retimed.runs:
        return retimed
    unchanged = settle(model, draft, Goal(np.inf, np.inf), _RETIMING.made_s)[0]
    return unchanged if unchanged.runs else retimed
