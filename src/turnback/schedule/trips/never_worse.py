"""A day that is no worse for riders than today's, wherever today's would itself have been allowed."""

from __future__ import annotations

import itertools
from dataclasses import replace

from turnback.basics.progress import Progress
from turnback.schedule.trips.blocks import trips_of
from turnback.schedule.trips.budget import Budget, Km, excess_km
from turnback.schedule.trips.openings import Opening, open_search
from turnback.schedule.trips.planner import HAIR_KM, km_of, plan_trips
from turnback.schedule.trips.task import Task
from turnback.schedule.trips.today import SAME_HOURS_S
from turnback.schedule.trips.todays_draft import todays_draft
from turnback.timetable.checker import find_faults
from turnback.timetable.layovers import without_layovers
from turnback.timetable.score import Score, score
from turnback.timetable.standards import missed_standards
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import blocks_of


def todays_budget(today: Score) -> Budget:
    """Return the budget of no more passenger km than today's, and no more km in all."""
    return Budget(today.train_km, today.empty_km)


def no_worse(task: Task, opening: Opening, planned: Score, today: Score, progress: Progress) -> Score:
    """Return the planned day, or a better one for riders if it is worse than today's and need not be.

    The weights may have traded waiting for km, so today's km are then spent in full. Failing that, today's own trips
    are taken.
    """

    def standing(day: Score) -> tuple[int, float]:
        return task.today.broken_by(day.timetable) if task.today else 0, day.riders.cost_h

    if standing(planned) <= (0, today.riders.cost_h) or not _allows(task, today):
        return planned
    days = [planned]
    if not task.spend and task.today and task.today.keep:
        spending = replace(task, budget=todays_budget(today), spend=True)
        if (again := open_search(spending)) and (found := plan_trips(spending, again, progress).timetable):
            days.append(score(task.day, found, task.riders))
    if task.spend or (task.today and task.today.keep):
        days += as_today(task, opening, today)
    return min(days, key=standing)


def _allows(task: Task, today: Score) -> bool:
    """Return whether the task has today's trains, km and hours of service."""
    hours_apart_s = (abs(a - b) for a, b in zip(task.day.service, today.timetable.service, strict=True))
    return (
        today.trains <= task.day.trains.fleet
        and excess_km(task.budget, Km(today.passenger_km, today.empty_km)) <= HAIR_KM
        and max(hours_apart_s) <= SAME_HOURS_S
    )


def as_today(task: Task, opening: Opening | None, today: Score) -> list[Score]:
    """Return the forms of today's timetable that the task allows.

    Those with empty runs written out, at the trips' own times and at the usual ones, come before the feed as it is
    published. They need a free path for each empty run, and time for a dwell on each side of a turnaround.
    """
    if not _allows(task, today):
        return []
    timetables = [task.timetable((*without_layovers(today.timetable), *today.implied))]
    if opening:
        model = opening.search.model
        draft = todays_draft(opening.ways, model.layout, opening.pieces)
        if draft and (trips := trips_of(opening.ways, model, draft)):
            timetables.append(task.timetable(trips))
    days = [score(task.day, timetable, task.riders) for timetable in timetables if _is_allowed(task, timetable)]
    return [*days, today] if today.timetable.published and _is_allowed(task, today.timetable) else days


def _is_allowed(task: Task, timetable: Timetable) -> bool:
    day = task.day
    trips = timetable.trips
    passenger_trips = [trip for trip in trips if trip.kind != "empty"]
    depots = {depot.station for depot in day.railway.depots}
    stands_s = [
        after.arrivals[0] - before.departures[-1]
        for block in blocks_of(trips).values()
        for before, after in itertools.pairwise(block)
        if after.stations[0] not in depots
    ]
    misses = missed_standards(timetable, day.rules, None) if task.is_line else []
    return (
        all(trip.departures[0] % task.step_s == 0 for trip in passenger_trips)
        and min(trip.arrivals[0] for trip in trips) >= 0
        and (task.short_turns or all(trip.kind == "full" for trip in passenger_trips))
        and (task.max_stand_s is None or max(stands_s, default=0) <= task.max_stand_s)
        and excess_km(task.budget, km_of(timetable)) <= HAIR_KM
        and all(miss.rule != "max_headway" for miss in misses)
        and not find_faults(timetable, day.rules, day.trains.fleet)
    )
