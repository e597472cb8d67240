"""The best day that the search finds, as a timetable that has passed the checker."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from turnback.basics.progress import Progress, silent
from turnback.schedule.trips.annealing import Settled, rank
from turnback.schedule.trips.budget import Budget, Km, excess_km, less_empty, used_km
from turnback.schedule.trips.duties import trips_of
from turnback.schedule.trips.openings import Opening
from turnback.schedule.trips.search import Search
from turnback.schedule.trips.task import Task
from turnback.timetable.checker import find_faults
from turnback.timetable.running import running_of
from turnback.timetable.standards import missed_standards
from turnback.timetable.timetable import Timetable

TASK = "Planning the day"
HAIR_KM = 1e-6
_VISITS_KEPT = 0.9
"""From round to round, the km allowed for visits to depots fall to no less than this share."""
_VISIT_MARGINS = (1.5, 3, 6)


@dataclass(frozen=True, eq=False)
class Found:
    """The best timetable within the km budget, if any, and the least budget that any would have fitted."""

    timetable: Timetable | None
    least_km: float


def plan_trips(task: Task, opening: Opening, progress: Progress = silent) -> Found:
    """Search, and return the best day that has passed the checker.

    The search leaves out the km of visits to a depot by day, so its budget is cut by those that it last had.
    """
    search, budget, days = opening.search, task.budget, [opening.search.start]
    visits_km = 0.0
    counts_visits = math.isfinite(budget.total_km) and search.model.layout.places.access_km.any()

    def budget_now() -> Budget:
        return less_empty(budget, visits_km)

    for day in search.rounds(task.effort, task.seed, opening.km_price, budget_now):
        days.append(day)
        if counts_visits and (made := _timetable(task, opening, day)):
            visits_km = max(running_of(made).train_km - sum(day.km), _VISITS_KEPT * visits_km)
        progress(TASK, len(days) - 1, task.effort.rounds + 1)
    days.sort(key=lambda day: rank(search.model.prices, budget, day))
    found = _first_that_fits(task, opening, days)

    # If the visits still take every day over the budget, the best is cut down further.
    for margin in _VISIT_MARGINS if counts_visits and not excess_km(budget, days[0].km) else ():
        if found.timetable:
            break
        smaller = less_empty(budget, margin * max(visits_km, 2 * search.model.layout.places.access_km.max()))
        cut = Search.from_draft(search.model, days[0].draft, opening.km_price, smaller)
        found = _first_that_fits(task, opening, [cut.start, *days] if cut else days)
    return found


def _first_that_fits(task: Task, opening: Opening, days: Sequence[Settled]) -> Found:
    budget, least_km = task.budget, math.inf
    for day in days:
        if used_km(budget, day.km) < least_km and (made := _timetable(task, opening, day)) and _passes(task, made):
            least_km = min(least_km, used_km(budget, km_of(made)))
            if least_km <= budget.total_km + HAIR_KM:
                return Found(made, least_km)
    return Found(None, least_km)


def km_of(timetable: Timetable) -> Km:
    """Return any timetable's km."""
    running = running_of(timetable)
    return Km(running.passenger_km, running.empty_km)


def _timetable(task: Task, opening: Opening, day: Settled) -> Timetable | None:
    ways, search = opening.ways, opening.search
    trips = trips_of(ways, search.model, search.polished(day)) or trips_of(ways, search.model, day.draft)
    return task.timetable(trips) if trips else None


def _passes(task: Task, timetable: Timetable) -> bool:
    day = task.day
    misses = missed_standards(timetable, day.rules, day.service) if task.is_line else []
    return all(miss.rule == "spacing" for miss in misses) and not find_faults(timetable, day.rules, day.trains.fleet)
