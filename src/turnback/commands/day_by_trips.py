"""`day` in ``trips`` mode: the search, its bound, the paired day beside it, and what the user must be told."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from turnback.basics.clock import HOUR_S, Span, hhmmss
from turnback.basics.compiled import on_compiling
from turnback.basics.compiling.ahead import compiling_ahead
from turnback.basics.progress import COMPILING, Progress
from turnback.basics.remarks import Remarks
from turnback.commands.day_result import PlannedDay
from turnback.errors import InputError
from turnback.model.day import Day
from turnback.readers.scenario.scenario import Scenario
from turnback.schedule.hourly.period_grid import PeriodGrid, period_edges
from turnback.schedule.hourly.planner import plan_paired
from turnback.schedule.trips.advice import fleet_for_crowds
from turnback.schedule.trips.best_day import BUILT_AHEAD, LINE_MEANWHILE, Planned, best_day
from turnback.schedule.trips.budget import Budget
from turnback.schedule.trips.line_hours import MOST_PLACES, places_of
from turnback.schedule.trips.never_worse import todays_budget
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.planner import TASK
from turnback.schedule.trips.task import EFFORTS, Task
from turnback.schedule.trips.today import Today
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.periods import counted_periods
from turnback.timetable.riders import Riders, riders_by_date
from turnback.timetable.score import Score, score
from turnback.timetable.timetable import Timetable
from turnback.views.day import CostedDay

_MOST_PAIRED_TRIPS, _MOST_QUICK_STOPS = 1500, 8000


def task_of(scenario: Scenario, day: Day, riders: Riders, today: Score | None) -> Task:
    """Return the day to plan within the scenario's limits, with short turns and at the usual effort."""
    settings = scenario.settings.day
    if today is None and not day.railway.is_one_line:
        raise InputError(
            f"{scenario.document.place('current.timetable')}: this is missing, and a railway is planned from the "
            "timetable that runs today. Name its feed or a timetable.csv, or plan one line."
        )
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


@contextmanager
def compiling_the_search(day: Day, progress: Progress) -> Iterator[None]:
    """If anything has to be compiled in this context, say so, and have a second core build about half of the search."""
    meanwhile = LINE_MEANWHILE if day.railway.is_one_line else ()
    with on_compiling(lambda: progress(COMPILING, 0, 1)), compiling_ahead(BUILT_AHEAD, meanwhile):
        yield


def by_trips(
    task: Task, grid: PeriodGrid | None, period_s: int, today: Score | None, remarks: Remarks, progress: Progress
) -> PlannedDay | Diagnosis:
    """Plan the day, or say why there is none. Only a line has a `grid`, and a paired day."""
    planned = best_day(task, today, progress)
    if isinstance(planned, Diagnosis):
        return planned
    scored = planned.scored
    fleet_needed = _remark_on_crowds(task, scored, remarks)
    progress(TASK, 1, 1)
    _remark(task, planned, today, remarks)
    quick, plan_paired_day = task.effort == EFFORTS["quick"], None
    if grid and (unpaired := _why_no_paired_day(task, planned, quick)):
        remarks.assume(unpaired)
    elif grid:
        plan_paired_day = partial(_paired_day, task, grid, quick)
        if quick:
            remarks.assume("At quick effort the search for a paired day is brief, and --paired may find a better one.")
    spans, passengers = (grid.spans, grid.passengers) if grid else _clock_periods(task, period_s)
    return PlannedDay(
        schedule=scored,
        scored=scored,
        periods=tuple(counted_periods(scored, task.day.trains.capacity, spans, passengers)),
        plan_paired=plan_paired_day,
        lower_bound=planned.lower_bound,
        fleet_needed=fleet_needed,
    )


def _clock_periods(task: Task, period_s: int) -> tuple[list[Span], list[float]]:
    """Return the periods of the hours of service, and the riders who set out in each."""
    riders, edges_s = task.riders, period_edges(task.day.service, period_s)
    hours_s = np.arange(riders.span[0], riders.span[1] + 1, HOUR_S)
    so_far = np.interp(edges_s, hours_s, np.append(0, riders.by_station_and_hour.sum(axis=0).cumsum()))
    return list(itertools.pairwise(edges_s)), np.diff(so_far).tolist()


def _why_no_paired_day(task: Task, planned: Planned, quick: bool) -> str | None:
    """Return the reason, where the paired day would take several times as long as the day itself."""
    trips, duals = planned.scored.timetabled_trips, planned.opening.duals if planned.opening else None
    if trips > _MOST_PAIRED_TRIPS:
        return f"No paired day is planned beside a day of over {_MOST_PAIRED_TRIPS:,} trips."
    if quick and duals and (duals.train_s > 0).mean() > 1 / 3 and trips * task.day.line.size > _MOST_QUICK_STOPS:
        return "At quick effort, no paired day is planned for a large line that is short of trains for much of the day."
    return None


def _paired_day(task: Task, grid: PeriodGrid, quick: bool) -> CostedDay | None:
    if (hourly := plan_paired(grid, not task.short_turns, quick)) is None:
        return None
    scored = score(task.day, Timetable(task.day.line, hourly.trips), task.riders)
    return CostedDay(scored, scored)


def _remark_on_crowds(task: Task, scored: Score, remarks: Remarks) -> int | None:
    if scored.left_behind <= PARAMETERS.advising.crowded * scored.passengers:
        return None
    crowded = f"{scored.left_behind / scored.passengers:.1%} of riders are left behind by a full train."
    if not task.is_line:
        remarks.warn(f"{crowded} Try a larger trains.fleet or day.max_train_km, and check trains.capacity.")
        return None
    fleet = fleet_for_crowds(task, scored.riders)
    remedy = (
        f"There are too few trains for the crowds: a fleet of {fleet} would do."
        if fleet
        else "No larger fleet was found to end that. Look at the minimum headway, the tracks, the berths, "
        "day.max_train_km and the trains' capacity."
    )
    remarks.warn(f"{crowded} {remedy}")
    return fleet


def _remark(task: Task, planned: Planned, today: Score | None, remarks: Remarks) -> None:
    line = task.day.line
    scored = planned.scored
    opening = planned.opening
    if scored is today:
        remarks.warn(
            "No day was found that keeps today's commitments and is better for riders, so this is today's timetable as "
            "it is published, with no empty runs. Another --seed, --effort thorough or one more train may find one."
        )
    elif opening is None:
        remarks.assume(
            "The search's first day was worse for riders than today's, or broke a commitment, or there was none. This "
            "one spends today's km in full, or is today's own, so it has no bound."
        )
    if not task.is_line:
        remarks.assume("A railway's trains run within the hours in which its track has trains today.")
        return
    for way, terminal in enumerate((line.stations[0], line.stations[-1]) if opening and not opening.on_time else ()):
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
