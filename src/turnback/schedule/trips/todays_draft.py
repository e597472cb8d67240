"""Today's passenger trips as a draft, with the empty runs that bring their trains from the depots and take them back.

The draft seldom keeps every limit at the line's usual times. The search repairs it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields

import numpy as np

from turnback.model.line import Line
from turnback.schedule.trips.draft import Draft, in_order, place_of
from turnback.schedule.trips.limits import stock_needed, turns_of
from turnback.schedule.trips.railway import Railway
from turnback.schedule.trips.today import position_of
from turnback.timetable.path_time import stop_times
from turnback.timetable.trip import Trip

_GRACE_S = 120
"""A limit that today's trips miss by no more than this is left for retiming to meet."""


@dataclass
class _Run:
    """One trip of a `Draft`."""

    time_s: float
    way: int
    first: int
    last: int
    boards: int
    alights: int


def todays_draft(line: Line, railway: Railway, trips: Sequence[Trip]) -> Draft | None:
    """Return the draft, or None if no trip is within the hours of service."""
    runs = _runs_of(line, railway, trips)
    return _connected(railway, runs) if runs else None


def with_todays_ends(line: Line, railway: Railway, trips: Sequence[Trip], even: Draft) -> Draft:
    """Return an even day's draft, with those of today's trips that run before it opens or after it closes."""
    runs = [_Run(*values) for values in zip(*(each.tolist() for each in even[: len(fields(_Run))]), strict=True)]
    times_s = [[run.time_s for run in runs if run.way == way] for way in (0, 1)]
    opens_s = [min(own) - railway.min_headway_s for own in times_s]
    closes_s = [max(own) + railway.min_headway_s for own in times_s]
    ends = [run for run in _runs_of(line, railway, trips) if not opens_s[run.way] < run.time_s < closes_s[run.way]]
    return _connected(railway, runs + ends)


def _runs_of(line: Line, railway: Railway, trips: Sequence[Trip]) -> list[_Run]:
    offsets_s, runs = stop_times(line)[1], []
    for trip in trips:
        paths_s = np.subtract(trip.departures[:-1], offsets_s[trip.direction, list(trip.stations[:-1])])
        if run := _run_of(railway, trip, float(np.median(paths_s))):
            runs.append(run)
    return runs


def _connected(railway: Railway, runs: list[_Run]) -> Draft:
    """Return some runs as a draft, with the empty running and the stock that they need."""
    for place in np.flatnonzero(railway.is_place & (railway.berths == 0)).tolist():
        _serve_from_depots(railway, runs, place)
    runs += _night_runs(railway, runs)
    time_s, *numbers = zip(*map(astuple, runs), strict=True)
    way, first, last, boards, alights = (np.array(each, dtype=np.int64) for each in numbers)
    stock = np.zeros(len(railway.stations), dtype=np.int64)
    return _stocked(railway, in_order(Draft(np.array(time_s), way, first, last, boards, alights, stock), 0))


def _run_of(railway: Railway, trip: Trip, time_s: float) -> _Run | None:
    """Return a trip's run from place to place. It carries riders where the trip does, within the hours of service."""
    way, size = trip.direction, len(railway.stations)
    start = position_of(railway, way, trip.stations[0])
    end = size - 1 - position_of(railway, 1 - way, trip.stations[-1])
    in_hours = [
        stretch
        for stretch in range(start, end)
        if railway.earliest_s[way, stretch] - _GRACE_S <= time_s <= railway.latest_s[way, stretch] + _GRACE_S
    ]
    if not in_hours:
        return None
    boards, alights = in_hours[0], in_hours[-1] + 1
    places = np.flatnonzero(railway.is_place[:: -1 if way else 1])
    first, last = int(places[places <= boards].max()), int(places[places >= alights].min())
    if not railway.short_turns:
        return _Run(time_s, way, 0, size - 1, 0, size - 1) if 2 * (last - first) >= size else None
    return _Run(time_s, way, first, last, boards, alights)


def _serve_from_depots(railway: Railway, runs: list[_Run], place: int) -> None:
    """At a place with no depot, pair the trips that end with those that start, and link the others to a depot."""
    size = len(railway.stations)
    ending = [run for run in runs if place_of(run.way, run.last, size) == place]
    starting = [run for run in runs if place_of(run.way, run.first, size) == place]
    standing = sorted(ending, key=lambda run: run.time_s + railway.departs_s[run.way, run.last])

    def stand_s(came: _Run, goes: _Run) -> float:
        ended_s = came.time_s + railway.departs_s[came.way, came.last]
        return goes.time_s + railway.arrives_s[goes.way, goes.first] - ended_s

    for run in sorted(starting, key=lambda run: run.time_s + railway.arrives_s[run.way, run.first]):
        while standing and stand_s(standing[0], run) > railway.max_stand_s + _GRACE_S:
            _to_depot(railway, runs, standing.pop(0))
        if standing and stand_s(standing[0], run) >= railway.turnaround_s - _GRACE_S:
            standing.pop(0)
        else:
            _from_depot(railway, runs, run)
    for run in standing:
        _to_depot(railway, runs, run)


def _nearest_depot(railway: Railway, way: int, position: int) -> int:
    depots = np.flatnonzero(railway.berths[:: -1 if way else 1])
    return int(depots[np.abs(railway.km[way, depots] - railway.km[way, position]).argmin()])


def _from_depot(railway: Railway, runs: list[_Run], run: _Run) -> None:
    """Start a run at the nearest depot if that is behind it, or else bring its train from there the other way."""
    far, back = len(railway.stations) - 1, 1 - run.way
    depot = _nearest_depot(railway, run.way, run.first)
    if depot < run.first and railway.short_turns:
        run.first = depot
        return
    arrives_s = run.time_s + railway.arrives_s[run.way, run.first] - railway.turnaround_s
    runs.append(
        _empty(railway, arrives_s - railway.departs_s[back, far - run.first], back, far - depot, far - run.first)
    )


def _to_depot(railway: Railway, runs: list[_Run], run: _Run) -> None:
    """End a run at the nearest depot if that is ahead of it, or else take its train there the other way."""
    far, back = len(railway.stations) - 1, 1 - run.way
    depot = _nearest_depot(railway, run.way, run.last)
    if depot > run.last and railway.short_turns:
        run.last = depot
        return
    leaves_s = run.time_s + railway.departs_s[run.way, run.last] + railway.turnaround_s
    runs.append(_empty(railway, leaves_s - railway.arrives_s[back, far - run.last], back, far - run.last, far - depot))


def _empty(railway: Railway, time_s: float, way: int, first: int, last: int) -> _Run:
    far = len(railway.stations) - 1
    return _Run(time_s, way, first, last, far if railway.empty_parts else 0, far)


def _night_runs(railway: Railway, runs: Sequence[_Run]) -> list[_Run]:
    """Return the empty runs, after the last train is in, that give each depot back as many trains as it sent out."""
    size = len(railway.stations)
    spare = np.zeros(size, dtype=int)
    for run in runs:
        spare[place_of(run.way, run.last, size)] += 1
        spare[place_of(run.way, run.first, size)] -= 1
    free_s = max(run.time_s + railway.departs_s[run.way, run.last] for run in runs) + railway.turnaround_s
    givers, takers = (np.repeat(np.arange(size), (sign * spare).clip(0)).tolist() for sign in (1, -1))
    added = []
    for number, (giver, taker) in enumerate(zip(givers, takers, strict=True), 1):
        way = int(taker < giver)
        time_s = free_s + number * railway.min_headway_s
        added.append(_empty(railway, time_s, way, place_of(way, giver, size), place_of(way, taker, size)))
    return added


def _stocked(railway: Railway, draft: Draft) -> Draft:
    """Share the fleet among the depots as nearly as the trips need it."""
    needed = stock_needed(railway, turns_of(railway, draft), 0.0)
    stock = np.minimum(needed, railway.berths)
    while stock.sum() > railway.fleet:
        stock[np.argmax(stock)] -= 1
    while stock.sum() < min(railway.fleet, len(draft.way)):
        stock[np.argmax(np.where(stock < railway.berths, needed - stock, -np.inf))] += 1
    return draft._replace(stock=stock)
