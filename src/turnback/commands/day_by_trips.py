"""`day` in ``trips`` mode: the search, its bound, the paired day beside it, and what the user must be told."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from turnback.basics.clock import hhmmss
from turnback.basics.compiled import on_compiling
from turnback.basics.progress import COMPILING, Progress
from turnback.basics.remarks import Remarks
from turnback.errors import InputError
from turnback.model.day import Day
from turnback.readers.scenario.scenario import Scenario
from turnback.schedule.hourly.period_grid import PeriodGrid
from turnback.schedule.hourly.planner import plan_paired
from turnback.schedule.trips.advice import CROWDED, fleet_for_crowds, no_day, over_budget
from turnback.schedule.trips.budget import Budget
from turnback.schedule.trips.never_worse import no_worse, todays_budget
from turnback.schedule.trips.planner import EFFORTS, TASK, Opening, Task, lower_bound, open_search, plan_trips
from turnback.schedule.trips.railway import MOST_PLACES, places_of
from turnback.schedule.trips.today import Today
from turnback.timetable.periods import counted_periods
from turnback.timetable.riders import Riders, riders_by_date
from turnback.timetable.score import Score, score
from turnback.timetable.timetable import Timetable
from turnback.views.day import CostedDay

_MOST_PAIRED_TRIPS, _MOST_QUICK_STOPS = 1500, 8000


def task_of(scenario: Scenario, day: Day, riders: Riders, today: Score | None) -> Task:
    """Return the day to plan within the scenario's limits, with short turns and at the usual effort."""
    settings = scenario.settings.day
    return Task(
        day,
        riders,
        dates=list(riders_by_date(day).values()),
        budget=_budget(scenario, today),
        spend=settings.max_train_km == "current",
        max_stand_s=settings.max_stand_s,
        step_s=settings.step_s,
        today=Today(today.timetable, tuple(settings.keep)) if today else None,
    )


def _budget(scenario: Scenario, today: Score | None) -> Budget:
    most_km = scenario.settings.day.max_train_km
    if not isinstance(most_km, str):
        return Budget(float(most_km or math.inf))
    if today is None:
        raise InputError(
            f'{scenario.document.place("day.max_train_km")}: "current" needs today\'s timetable. '
            "Name it with current.timetable, or give a number of km."
        )
    return todays_budget(today)


def by_trips(task: Task, grid: PeriodGrid, today: Score | None, remarks: Remarks, progress: Progress) -> dict[str, Any]:
    """Plan the day, and return the fields of its result."""
    day = task.day
    with on_compiling(lambda: progress(COMPILING, 0, 1)):
        if (opening := open_search(task)) is None:
            return {"diagnosis": no_day(task)}
        found = plan_trips(task, opening, progress)
        if found.timetable is None:
            return {"diagnosis": over_budget(task, found.least_km) if found.least_km < math.inf else no_day(task)}
        searched = score(day, found.timetable, task.riders)
        scored = no_worse(task, opening, searched, today, progress) if today else searched
        bound = lower_bound(task, opening) if scored is searched else None
        fleet_needed = _remark_on_crowds(task, scored, remarks)
    progress(TASK, 1, 1)
    _remark(task, opening, scored, remarks)
    if today and scored is not searched:
        remarks.assume(
            "The search's first day was worse for riders than today's, or broke a commitment. This one spends today's "
            "km in full, or is today's own, so there is no bound for it."
        )
    quick = task.effort == EFFORTS["quick"]
    if unpaired := _why_no_paired_day(task, opening, quick):
        remarks.assume(unpaired)
    elif quick:
        remarks.assume("At quick effort the search for a paired day is brief, and --paired may find a better one.")
    return {
        "schedule": scored,
        "scored": scored,
        "_plan_paired": None if unpaired else partial(_paired_day, task, grid, quick),
        "lower_bound": bound,
        "fleet_needed": fleet_needed,
        "_periods": tuple(counted_periods(scored, day.trains.capacity, grid.spans, grid.passengers)),
    }


def _why_no_paired_day(task: Task, opening: Opening, quick: bool) -> str | None:
    """Return the reason, where the paired day would take several times as long as the day itself."""
    trips = len(opening.search.start.draft.way)
    if trips > _MOST_PAIRED_TRIPS:
        return f"No paired day is planned beside a day of over {_MOST_PAIRED_TRIPS:,} trips."
    if quick and (opening.duals.train_s > 0).mean() > 1 / 3 and trips * task.day.line.size > _MOST_QUICK_STOPS:
        return "At quick effort, no paired day is planned for a large line that is short of trains for much of the day."
    return None


def _paired_day(task: Task, grid: PeriodGrid, quick: bool) -> CostedDay | None:
    if (hourly := plan_paired(grid, not task.short_turns, quick)) is None:
        return None
    scored = score(task.day, Timetable(task.day.line, hourly.trips), task.riders)
    return CostedDay(scored, scored)


def _remark_on_crowds(task: Task, scored: Score, remarks: Remarks) -> int | None:
    if scored.left_behind <= CROWDED * scored.passengers:
        return None
    fleet = fleet_for_crowds(task, scored.riders)
    remedy = (
        f"There are too few trains for the crowds: a fleet of {fleet} would do."
        if fleet
        else "No larger fleet was found to end that. Look at the minimum headway, the tracks, the berths, "
        "day.max_train_km and the trains' capacity."
    )
    remarks.warn(f"{scored.left_behind / scored.passengers:.1%} of riders are left behind by a full train. {remedy}")
    return fleet


def _remark(task: Task, opening: Opening, scored: Score, remarks: Remarks) -> None:
    line = task.day.line
    for way, terminal in enumerate(() if opening.on_time else (line.stations[0], line.stations[-1])):
        starts = [trip.departures[0] for trip in scored.trips if (trip.kind, trip.direction) == ("full", way)]
        if nearest := [min(starts, key=lambda s: abs(s - due)) for due in task.day.service if due not in starts]:
            remarks.warn(
                f"The trains cannot open and close both terminals exactly on time. The nearest from {terminal} "
                f"leave{'s' * (len(nearest) == 1)} at {' and '.join(map(hhmmss, nearest))}."
            )
    if task.short_turns and len(places_of(line)) > MOST_PLACES:
        remarks.assume(f"Trains turn only at the depots and an even choice of the turnbacks, {MOST_PLACES} in all.")
    if task.dates:
        remarks.assume("Waiting is that of the mean day. Trains are spaced for the crowds of each hour's busier dates.")
