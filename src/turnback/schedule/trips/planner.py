"""The best day that the search finds, as a timetable that has passed the checker."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from turnback.basics.progress import Progress, silent
from turnback.schedule.trips.annealing import Settled, rank
from turnback.schedule.trips.blocks import trips_of
from turnback.schedule.trips.budget import Budget, Km, excess_km, less_empty, used_km
from turnback.schedule.trips.openings import Opening
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.search import Search
from turnback.schedule.trips.task import Task
from turnback.timetable.checker import find_faults
from turnback.timetable.running import running_of
from turnback.timetable.standards import missed_standards
from turnback.timetable.timetable import Timetable

_BUDGETING = PARAMETERS.budgeting
TASK = "Planning the day"
HAIR_KM = 1e-6


@dataclass(frozen=True, eq=False)
class Found:
    """The best timetable within the km budget, if any, and the least budget that any would have fitted."""

    timetable: Timetable | None
    least_km: float


def plan_trips(task: Task, opening: Opening, progress: Progress = silent) -> Found:
    """Search, and return the best day that has passed the checker.

    A timetable may have a few more visits to depots than its draft, so their km are taken off the budget.
    """
    search = opening.search
    budget = task.budget
    days = [opening.search.start]
    visits_km = 0.0
    counts_visits = math.isfinite(budget.total_km) and search.model.layout.places.access_km.any()

    def budget_now() -> Budget:
        return less_empty(budget, visits_km)

    for day in search.rounds(task.effort, task.seed, opening.km_price, budget_now):
        days.append(day)
        if counts_visits and len(days) % _BUDGETING.rounds_a_count == 0 and (made := _timetable(task, opening, day)):
            visits_km = max(running_of(made).train_km - sum(day.km), visits_km)
        progress(TASK, len(days) - 1, task.effort.rounds + 1)
    days.sort(key=lambda day: rank(search.model.prices, budget, day))
    found = _first_that_fits(task, opening, days)

    # If the visits still take every day over the budget, the best is cut down further.
    for margin in _BUDGETING.visit_margins if counts_visits and not excess_km(budget, days[0].km) else ():
        if found.timetable:
            break
        smaller = less_empty(budget, margin * max(visits_km, 2 * search.model.layout.places.access_km.max()))
        cut = Search.from_draft(search.model, days[0].draft, opening.km_price, smaller)
        found = _first_that_fits(task, opening, [cut.start, *days] if cut else days)
    return found


def _first_that_fits(task: Task, opening: Opening, days: Sequence[Settled]) -> Found:
    budget = task.budget
    least_km = math.inf
    for day in days:
        made = _timetable(task, opening, day) if used_km(budget, day.km) < least_km else None
        if made and _passes(task, made) and not _breaks_needlessly(task, opening, made):
            least_km = min(least_km, used_km(budget, km_of(made)))
            if least_km <= budget.total_km + HAIR_KM:
                return Found(made, least_km)
    return Found(None, least_km)


def km_of(timetable: Timetable) -> Km:
    """Return any timetable's km."""
    running = running_of(timetable)
    return Km(running.passenger_km, running.empty_km)


def _timetable(task: Task, opening: Opening, day: Settled) -> Timetable | None:
    ways = opening.ways
    search = opening.search
    trips = trips_of(ways, search.model, search.polished(day)) or trips_of(ways, search.model, day.draft)
    return task.timetable(trips) if trips else None


def _passes(task: Task, timetable: Timetable) -> bool:
    day = task.day
    misses = missed_standards(timetable, day.rules, day.service) if task.is_line else []
    return all(miss.rule == "spacing" for miss in misses) and not find_faults(timetable, day.rules, day.trains.fleet)


def _breaks_needlessly(task: Task, opening: Opening, timetable: Timetable) -> bool:
    """Return whether a timetable breaks a commitment, though the day that the search began with broke none."""
    if not task.today or not task.today.broken_by(timetable):
        return False
    start = _timetable(task, opening, opening.search.start)
    return bool(start and not task.today.broken_by(start) and not excess_km(task.budget, km_of(start)))
