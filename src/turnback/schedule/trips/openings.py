"""Where the search begins: a day that can be run, keeping as many promises and as much of the hours as it can."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from turnback.basics.clock import HOUR_S
from turnback.model.day import Day
from turnback.schedule.trips.annealing import Model, settled
from turnback.schedule.trips.bound import Duals, Relaxation
from turnback.schedule.trips.budget import excess_km, line_km
from turnback.schedule.trips.calibration import fitted, waiting_h
from turnback.schedule.trips.draft import BEYOND, Draft, Window
from turnback.schedule.trips.draft_limits import limits_of
from turnback.schedule.trips.line_hours import Leeway, leeways, places_of
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.search import Search
from turnback.schedule.trips.slots import with_empty_runs_in_gaps
from turnback.schedule.trips.task import Task
from turnback.schedule.trips.todays_draft import evened_draft, todays_draft, with_todays_ends
from turnback.schedule.trips.ways import Piece, WayMap

_STARTING = PARAMETERS.starting
_BUDGETING = PARAMETERS.budgeting


@dataclass(frozen=True, eq=False)
class Opening:
    """A search that can begin. A line's has the relaxation and the duals of the same hours of service."""

    ways: WayMap
    pieces: list[Piece]
    search: Search
    km_price: float
    """A first guess at what a km of the budget is worth."""
    on_time: bool = True
    """Whether both terminals open and close exactly when the service does, or as today's do."""
    relaxation: Relaxation | None = None
    duals: Duals | None = None


def open_search(task: Task) -> Opening | None:
    """Find a day to start from, or None. It keeps as many promises, and as much of the hours, as the km allow."""
    found = []
    for opening in filter(None, _openings(task)):
        found.append(opening)
        if not excess_km(task.budget, opening.search.start.km):
            break
    return min(found, key=lambda opening: round(excess_km(task.budget, opening.search.start.km), 3), default=None)


def lower_bound(task: Task, opening: Opening) -> float | None:
    """Return the bound, in the scenario's own weights, on days with an opening's hours. Only a line has one."""
    if opening.relaxation is None or opening.duals is None:
        return None
    if not task.spend:
        return opening.relaxation.bound(opening.duals)
    relaxation = relaxation_of(task, task.day, opening.relaxation.leeway)
    return relaxation.bound(relaxation.duals())


def _openings(task: Task) -> Iterator[Opening | None]:
    """Yield starts, each of which asks less than the one before."""
    for today in task.today.giving_way() if task.today else ():
        asked = replace(task, today=today)
        if task.is_line:
            yield _of_line(asked, today.leeway(task.day), from_today=True)
        elif today.timetable.others:
            yield _of_railway(_at_own_times(asked))
            yield _of_railway(asked)
        else:
            yield _of_railway(asked)
            yield _of_railway(_at_own_times(asked))
    for number, leeway in enumerate(leeways(task.day) if task.is_line else ()):
        opening = _of_line(_unbound(task), leeway, from_today=False)
        yield opening and replace(opening, on_time=number == 0)


def _unbound(task: Task) -> Task:
    return replace(task, today=task.today and replace(task.today, keep=()))


def _repaired(task: Task, model: Model, drafts: Sequence[Draft | None], km_price: float) -> list[Search | None]:
    """Return a start from each draft. Once there is one, the others get fewer tries."""
    tries = _STARTING.last_tries if task.today and task.today.keep == ("first_last",) else _STARTING.tries
    starts: list[Search | None] = []
    for draft in filter(None, drafts):
        own_tries = _STARTING.spare_tries if any(starts) else tries
        starts.append(Search.from_draft(model, draft, km_price, task.budget, own_tries))
    return starts


def relaxation_of(task: Task, day: Day, leeway: Leeway) -> Relaxation:
    """Return a line's relaxation, in which trains may turn at every place that the line has."""
    ways, pieces = task.ways(places_of(day.line) if task.short_turns else None)
    layout = task.layout(ways, pieces, leeway)
    return Relaxation(day, layout, np.array(ways.cuts), leeway, task.riders, task.budget.total_km)


def _of_line(task: Task, leeway: Leeway, from_today: bool) -> Opening | None:
    """Start from the best even day, or with today's from both today's trips and the even day with today's ends."""
    day = task.searched_day
    leeway = leeway.on_grid(task.step_s)
    ways, pieces = task.ways()
    unbound = task.model(ways, _unbound(task).layout(ways, pieces, leeway))
    if not unbound.layout.fleet:
        return None
    relaxation = relaxation_of(task, day, leeway)
    duals = relaxation.duals()
    even = Search.from_even(unbound, day, leeway, relaxation.even_headway_s(duals), duals.km, task.budget)
    starts = [even]
    if from_today:
        model = unbound._replace(layout=task.layout(ways, pieces, leeway))
        drafts = [todays_draft(ways, model.layout, pieces)]
        if even:
            drafts.append(with_todays_ends(ways, model.layout, pieces, even.start.draft))
        starts = _repaired(task, model, drafts, duals.km)
    search = _better(starts, task, duals.km)
    return Opening(ways, pieces, search, duals.km, relaxation=relaxation, duals=duals) if search else None


def _of_railway(task: Task) -> Opening | None:
    """Start from today's trips, or from even headways between its first and last trains if that is better."""
    ways, pieces = task.ways()
    model = task.model(ways, task.layout(ways, pieces, None))
    if not model.layout.fleet or (draft := todays_draft(ways, model.layout, pieces)) is None:
        return None
    is_among_others = ways.planned < len(ways.ways)
    if is_among_others:
        draft = with_empty_runs_in_gaps(model, draft)
    model = fitted(task, ways, model, draft)
    km_price = 0.0
    if np.isfinite(task.budget.total_km):
        every_km = sum(line_km(model.layout, draft)) * len(draft.way) / draft.free.sum()
        elasticity = _BUDGETING.waiting_elasticity
        worth = elasticity * model.prices.waiting_s * HOUR_S * waiting_h(model, draft) / every_km
        km_price = max(worth - model.prices.km, 0.0)
    drafts = [draft]
    evened = None if task.own_times or is_among_others else evened_draft(ways, model.layout, pieces)
    # Even headways undo today's connections, and are slow to repair. So that day must promise more than today's.
    if evened and waiting_h(model, settled(model, evened).draft) < waiting_h(model, settled(model, draft).draft):
        drafts.append(evened)
    starts = filter(None, _repaired(task, model, drafts, km_price))
    search = min(starts, key=lambda start: start.rank(task.budget, km_price), default=None)
    return Opening(ways, pieces, search, km_price) if search else None


def _at_own_times(task: Task) -> Task:
    """Return the task with today's trips at their own times, but for those that then clash with another.

    Between other routes' trains there may be room for a trip only as it runs today.
    """
    task = replace(task, own_times=frozenset(trip.name for trip in task.today.trips) if task.today else frozenset())
    ways, pieces = task.ways()
    layout = task.layout(ways, pieces, None)
    if (draft := todays_draft(ways, layout, pieces)) is None:
        return task
    limits = limits_of(layout, Window(), draft)
    time_s = draft.time_s
    carries = draft.boards < BEYOND
    is_short = time_s[limits.later] - time_s[limits.earlier] < limits.least_s
    # Where one of the two is an empty run, it is for that one to move.
    is_clash = is_short & carries[limits.earlier] & carries[limits.later]
    misses = np.concatenate([limits.earlier[is_clash], limits.later[is_clash]])
    clashing = set(zip(draft.way[misses].tolist(), draft.time_s[misses].tolist(), strict=True))
    return replace(task, own_times=frozenset(p.trip.name for p in pieces if (p.way, p.time_s) not in clashing))


def _better(starts: Sequence[Search | None], task: Task, km_price: float) -> Search | None:
    """Return the search from the best start, with the next as its rival."""
    found = sorted(filter(None, starts), key=lambda start: start.rank(task.budget, km_price))
    return found[0].against(found[1]) if found[1:] else next(iter(found), None)
