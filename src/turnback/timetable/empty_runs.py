"""The empty runs that a timetable implies but does not show. They take the least time, and may conflict with trips."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from turnback.basics.arrays import Bools
from turnback.model.line import Line
from turnback.timetable.chaining import link_s
from turnback.timetable.trip import Trip

Duty = list[Trip]

_ACCESS_WEIGHT = 1e-4
_MORNING_WEIGHT = 1e-7
"""Of ways with the same km on the line, take the shorter access tracks, and then run at night, not in the morning."""


def completed(line: Line, duties: Sequence[Duty], are_blocks: bool) -> list[Duty]:
    """Return each train's day from depot to depot, with the fewest km of empty runs that let it be run daily.

    Where the duties `are_blocks` of a feed, a train may go on from one to a later one, and the two come back as one.
    """
    duties = sorted(duties, key=lambda duty: (duty[0].departures[0], duty[0].stations, duty[-1].arrivals[-1]))
    may_follow = np.zeros((len(duties), len(duties)), dtype=bool)
    if are_blocks:
        may_follow = can_follow(line, duties)
    if may_follow.any() or not _start_and_end_in_balanced_depots(line, duties):
        duties = _from_depot_to_depot(line, duties, may_follow)
    return [_joined(line, duty) for duty in duties]


def can_follow(line: Line, duties: Sequence[Duty]) -> Bools:
    """Return whether the train of one duty has time to start another, as [before, after]. They are in order of time."""
    lasts = [duty[-1] for duty in duties]
    firsts = [duty[0] for duty in duties]
    wait_s = np.array([trip.departures[0] for trip in firsts]) - np.array([[trip.arrivals[-1]] for trip in lasts])
    return np.triu(wait_s >= link_s(line, lasts, firsts), 1)


def _start_and_end_in_balanced_depots(line: Line, duties: Sequence[Duty]) -> bool:
    starts = Counter(duty[0].stations[0] for duty in duties)
    ends = Counter(duty[-1].stations[-1] for duty in duties)
    return starts == ends and starts.keys() <= {depot.station for depot in line.depots}


def _from_depot_to_depot(line: Line, duties: Sequence[Duty], may_follow: Bools) -> list[Duty]:
    """Match each duty's end with one duty's start: later that day where it `may_follow`, or next day through a depot.

    Every train that enters a depot at night thus leaves it in the morning, so each depot balances.
    """
    from scipy.optimize import linear_sum_assignment

    depots = [depot.station for depot in line.depots]
    end_km = line.km[[duty[-1].stations[-1] for duty in duties]]
    start_km = line.km[[duty[0].stations[0] for duty in duties]]
    night_km = np.abs(end_km[:, None] - line.km[depots])
    morning_km = np.abs(start_km[:, None] - line.km[depots])
    access_km = np.array([depot.access_km for depot in line.depots])
    by_depot = night_km[:, None] + (1 + _MORNING_WEIGHT) * morning_km + _ACCESS_WEIGHT * access_km
    cost = np.where(may_follow, np.abs(end_km[:, None] - start_km) - _MORNING_WEIGHT, by_depot.min(axis=2))
    next_duty = linear_sum_assignment(cost)[1].tolist()

    days = []
    for before, first in enumerate(next_duty):
        if may_follow[before, first]:
            continue
        last = first
        trips = list(duties[first])
        while may_follow[last, next_duty[last]]:
            last = next_duty[last]
            trips += duties[last]
        leaves = depots[by_depot[before, first].argmin()]
        enters = depots[by_depot[last, next_duty[last]].argmin()]
        days.append([*run_before(line, trips[0], leaves), *trips, *run_after(line, trips[-1], enters)])
    return days


def _joined(line: Line, duty: Duty) -> Duty:
    joined = duty[:1]
    for one, other in itertools.pairwise(duty):
        joined += [*run_between(line, one, other), other]
    return joined


def run_between(line: Line, one: Trip, other: Trip) -> list[Trip]:
    """Return the run from the end of one trip to the start of the next, unless they are at one station."""
    runs = run_after(line, one, other.stations[0])
    if runs and runs[0].arrivals[-1] > other.departures[0]:  # the timetable says that it can be done, so it is
        since_s = one.arrivals[-1]
        here, there = runs[0].stations
        return [_run(one.train, f"after {one.name}", here, there, since_s, other.departures[0] - since_s)]
    return runs


def run_after(line: Line, trip: Trip, to: int) -> list[Trip]:
    """Return the run from a trip's end to a station, unless it ends there."""
    if (here := trip.stations[-1]) == to:
        return []
    leaves_s = trip.arrivals[-1] + math.ceil(line.turnaround_s) * ((to < here) != trip.direction)
    return [_run(trip.train, f"after {trip.name}", here, to, leaves_s, _least_s(line, here, to))]


def run_before(line: Line, trip: Trip, start: int) -> list[Trip]:
    """Return the run from a station to a trip's start, unless it starts there."""
    if (there := trip.stations[0]) == start:
        return []
    arrives_s = trip.departures[0] - math.ceil(line.turnaround_s) * ((there < start) != trip.direction)
    run_s = _least_s(line, start, there)
    return [_run(trip.train, f"before {trip.name}", start, there, arrives_s - run_s, run_s)]


def _least_s(line: Line, here: int, there: int) -> int:
    return math.ceil(line.least_runs_s[int(there < here), min(here, there) : max(here, there)].sum())


def _run(train: str, when: str, here: int, there: int, leaves_s: int, run_s: int) -> Trip:
    times = (leaves_s, leaves_s + run_s)
    return Trip(train, f"empty {when}", "empty", int(there < here), (here, there), times, times)
