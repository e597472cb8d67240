"""What counted riders and today's timetable say of each other: the dates, the meaning of the times, the capacity."""

from __future__ import annotations

import datetime as dt
import math
import statistics
from typing import get_args

from turnback.basics.text import counted, listing
from turnback.model.demand import GateTime, Window
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.scenario.service import day_for
from turnback.timetable.riders import riders_of
from turnback.timetable.simulation import Simulation, simulate
from turnback.timetable.timetable import Timetable

_DATES_TAKEN, _DATES_COMPARED = 10, 30
_UNUSUAL = 0.15
"""A date whose riders are this far from the median's is a holiday, an event or a gap in the counts."""
_CLEARLY_FEWER = 0.5
"""Read as exits, any counts lose some late riders, so the unserved must fall to this share to be a sign."""
_FEW_RIDERS = 0.0005
"""A difference of under this share of the riders is no sign either."""
_NEVER_FULL = 1e9


def guess_dates(scenario: Scenario) -> tuple[list[dt.date], list[str]]:
    """Return the latest ordinary dates that share one timetable, weekdays if there are any, and notes on them."""
    ridership = scenario.ridership
    if len(held := ridership.counts.service_dates) < 2:
        return list(held), []
    weekdays = [date for date in held if date.weekday() < 5]
    alike = scenario.timetables.alike(weekdays or held)[-_DATES_COMPARED:]
    riders = {date: float(ridership.matrix(Window((date,))).sum()) for date in alike}
    median = statistics.median_high(riders.values())
    unusual = [date for date in alike if abs(riders[date] - median) > _UNUSUAL * median]
    dates = [date for date in alike if date not in unusual][-_DATES_TAKEN:]
    note = (
        f"Of the demand's {len(held)} dates, demand.date has the latest "
        f"{counted(len(dates), 'weekday' if weekdays else 'day')} with the same trips in the feed."
    )
    if unusual:
        note += f" Left out as over {_UNUSUAL:.0%} from the median day's riders: {listing(unusual)}."
    return dates, [note]


def guess_time(scenario: Scenario, today: Timetable) -> tuple[GateTime, str]:
    """Return what the demand's times are of, and why. The riders did travel, so few should miss the last trains."""
    if scenario.ridership.counts.on_trains:
        return "boarding", "The demand was counted on the trains, so its times are of boarding."
    times: tuple[GateTime, ...] = get_args(GateTime)
    runs = {time: _never_full(scenario.with_settings({"demand.time": time}), today) for time in times}
    unserved = {time: run.unserved for time, run in runs.items()}
    figures = (
        f"today's timetable leaves {unserved['boarding']:,.0f} riders unserved if they are of boarding, "
        f"{unserved['entry']:,.0f} if of entry and {unserved['exit']:,.0f} if of exit"
    )

    def is_clearly_better(one: GateTime, other: GateTime) -> bool:
        matters = unserved[other] - unserved[one] > _FEW_RIDERS * runs[other].passengers
        return matters and unserved[one] <= _CLEARLY_FEWER * unserved[other]

    best = min(times, key=unserved.__getitem__)
    if is_clearly_better(best, "boarding"):
        return best, f"The demand's times seem to be of {best}: {figures}."
    if is_clearly_better("boarding", "exit"):
        return "boarding", f"The demand's times seem not to be of exit, and are taken as boarding: {figures}."
    return "boarding", (
        f"The data cannot tell what the demand's times are of, so they are taken as boarding: {figures}. "
        "Set demand.time if they are from fare gates."
    )


def guess_capacity(scenario: Scenario, today: Timetable) -> tuple[int, str]:
    """Return the least round capacity at which today's trains refuse nobody, and why."""
    run = _never_full(scenario, today)
    peak = max((float(loads.max()) for loads in (*run.loads.values(), *run.other_loads.values())), default=0.0)
    step = 100 if peak > 500 else 10
    capacity = max(math.ceil(round(peak, 6) / step), 1) * step
    return capacity, (
        f"The capacity, {capacity:,} riders a train, is the least at which today's timetable leaves nobody behind: "
        f"its fullest train has {peak:,.0f}."
    )


def _never_full(scenario: Scenario, today: Timetable) -> Simulation:
    return simulate(scenario.railway, _NEVER_FULL, today.given, riders_of(day_for(scenario, today)), today.others)
