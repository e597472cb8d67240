"""Why no day can be run, and the fleet that the crowds need. Whatever is advised has been tried."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from turnback.basics.clock import HOUR_S
from turnback.basics.text import listing
from turnback.schedule.remedies import more_berths, more_tracks
from turnback.schedule.trips.budget import Budget
from turnback.schedule.trips.line_hours import on_time
from turnback.schedule.trips.openings import open_search
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.planner import plan_trips
from turnback.schedule.trips.search import Effort
from turnback.schedule.trips.starts import cycle_s, shortest_headway_s
from turnback.schedule.trips.task import Task
from turnback.solve.diagnosis import Diagnosis, Remedy
from turnback.timetable.simulation import Simulation, simulate

_ADVISING = PARAMETERS.advising
_TRIAL = Effort(_ADVISING.trial_rounds, _ADVISING.trial_work)


def over_budget(task: Task, least_km: float) -> Diagnosis:
    """Explain a day that can be run, but not within the km."""
    budgets_km = (math.ceil(least_km * margin) for margin in _ADVISING.budget_margins)
    works = next((km for km in budgets_km if _has_day(replace(task, budget=Budget(km)))), None)
    return Diagnosis(
        f"The leanest timetable found runs {least_km:,.0f} km to keep the maximum headway, and day.max_train_km is "
        f"{task.budget.total_km:,.0f}.",
        ("max_headway", "max_train_km"),
        (Remedy("day.max_train_km", works, f"a budget of {works:,} km"),) if works else (),
    )


def _has_day(task: Task) -> bool:
    opening = open_search(task)
    return bool(opening and plan_trips(task, opening).timetable)


def no_day(task: Task) -> Diagnosis:
    """Explain why there is no day to start from: on a line, not even one at an even headway."""
    if not task.is_line:
        return _no_railway_day(task)
    line = task.day.line
    trains = task.day.trains
    layout = task.layout(*task.ways(), on_time(task.day))
    max_headway_s = math.floor(task.day.rules.max_headway_s)
    needed = math.ceil(cycle_s(layout) / max_headway_s - 1e-9)
    headway_s = math.ceil(shortest_headway_s(layout))
    remedies: dict[str, Remedy] = {}
    for rule, changed, remedy in _changes(task, needed, headway_s):
        if rule not in remedies and open_search(changed):
            remedies[rule] = remedy

    if layout.fleet < needed:
        berths = listing(f"{d.berths} at {line.stations[d.station]}" for d in line.depots if d.berths is not None)
        limit = f"the fleet is {trains.fleet}" if layout.fleet == trains.fleet else f"the depots' berths are {berths}"
        reason = f"A train every {max_headway_s:g} s takes {needed} trains, and {limit}."
    elif headway_s > max_headway_s or task.stand_s < line.turnaround_s:
        reason = "Trains cannot be turned at a terminal in time, with its tracks, the turnaround and the longest stand."
    else:
        reason = (
            "No way was found to open and close the line on time. A later start may help, if trains would have to "
            "leave their depot before 00:00."
        )
    conflict = tuple(remedies) or ("fleet", "berths", "turnback_tracks", "max_stand", "max_headway")
    return Diagnosis(reason, conflict, tuple(remedies.values()))


def _changes(task: Task, needed: int, headway_s: int) -> Iterator[tuple[str, Task, Remedy]]:
    """Yield each rule with ways of easing it, the smallest first.

    The maximum headway takes `needed` trains, and `headway_s` is the shortest that the line can keep.
    """
    line = task.day.line
    rules = task.day.rules
    trains = task.day.trains
    fewest = max(needed, trains.fleet + 1)
    for fleet in (fewest, fewest + 1):
        remedy = Remedy("trains.fleet", fleet, f"a fleet of {fleet}")
        yield "fleet", task.with_day(trains=replace(trains, fleet=fleet)), remedy
    for roomier, remedy in more_berths(line, trains.fleet):
        yield "berths", task.with_day(line=roomier), remedy
    for roomier, remedy in more_tracks(line, trains.fleet):
        yield "turnback_tracks", task.with_day(line=roomier), remedy
    for more_s in (0, math.floor(rules.max_headway_s)):
        stand_s = math.ceil(line.turnaround_s + more_s)
        if stand_s > task.stand_s:
            remedy = Remedy("day.max_stand_s", stand_s, f"stands of up to {stand_s} s")
            yield "max_stand", replace(task, max_stand_s=stand_s), remedy
    if rules.max_headway_s < headway_s <= HOUR_S:
        remedy = Remedy("rules.max_headway_s", headway_s, f"a maximum headway of {headway_s} s")
        yield "max_headway", task.with_day(rules=replace(rules, max_headway_s=headway_s)), remedy


def _no_railway_day(task: Task) -> Diagnosis:
    trains = task.day.trains
    fleets = dict.fromkeys(math.ceil(share * trains.fleet) for share in _ADVISING.railway_fleets)
    fleet = next((n for n in fleets if open_search(task.with_day(trains=replace(trains, fleet=n)))), None)
    return Diagnosis(
        "Today's trips could not be made into a day that keeps the limits. See what check finds in today's timetable, "
        "and that every planned route's trains can reach a depot.",
        ("fleet", "berths", "turnback_tracks", "max_stand", "min_headway"),
        (Remedy("trains.fleet", fleet, f"a fleet of {fleet}"),) if fleet else (),
    )


def fleet_for_crowds(task: Task, riders: Simulation) -> int | None:
    """Return about the smallest larger fleet that leaves next to nobody behind, or None if no fleet was found to."""
    day = task.day

    def relieves(fleet: int) -> bool:
        trial = replace(task.with_day(trains=replace(day.trains, fleet=fleet)), effort=_TRIAL)
        timetable = (opening := open_search(trial)) and plan_trips(trial, opening).timetable
        if not timetable:
            return False
        left = simulate(day.line, day.trains.capacity, timetable.trips, task.riders).left_behind
        return left <= _ADVISING.relieved * riders.passengers

    line = day.line
    most = math.ceil((line.trip_s(0, line.size - 1) + line.turnaround_s).sum() / day.rules.min_headway_s) + 2
    low = high = day.trains.fleet
    while high == low or not relieves(high):
        if high >= most:
            return None
        low = high
        high = min(math.ceil(_ADVISING.fleet_growth * high), most)
    while high - low > max(low // _ADVISING.fleet_precision, 1):
        middle = (low + high) // 2
        low, high = (low, middle) if relieves(middle) else (middle, high)
    return high
