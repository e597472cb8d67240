"""Timed pieces as trips with trains, changing as little as the times allow."""

from __future__ import annotations

import itertools
import math
import string
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools
from turnback.model.line import Line
from turnback.model.railway import railway_of_line
from turnback.schedule.replan.board import POOL, Setup
from turnback.schedule.replan.timing import Timing
from turnback.timetable.layovers import with_layovers
from turnback.timetable.path_time import stop_times
from turnback.timetable.running import out_of_balance
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, duties_of, kind_of


class _Standing(NamedTuple):
    """A train at a station: from when it can start, its name, and the trip that it came on. A spare has no name."""

    ready_s: float
    train: str
    came_on: int


def trips_of(timetable: Timetable, setup: Setup, runs: Bools, timing: Timing) -> dict[Trip, Trip]:
    """Return each new trip, with the published trip that it is part of."""
    line, trains = timetable.line, {trip.train for trip in timetable.trips}
    board, names = setup.board, {trip.name for trip in setup.trips}
    pools: list[list[_Standing]] = [[] for _ in line.stations]
    for station, ready_s, name in zip(board.stock_at, board.stock_s, setup.stock, strict=True):
        pools[station].append(_Standing(ready_s, name, -1))
    spares = (name for number in itertools.count(1) if (name := f"S{number:02d}") not in trains)
    pieces = np.argwhere(np.diff(runs, axis=1, prepend=False)).reshape(-1, 2, 2)
    made, ended_with, used = {}, dict[int, str](), set[str]()
    for (k, first), (_, last) in sorted(pieces.tolist(), key=lambda piece: timing.arrives_s[tuple(piece[0])]):
        old = setup.trips[k]
        calls = [i for s in old.stations if first <= (i := line.size - 1 - s if old.direction else s) <= last]
        stations = tuple(line.size - 1 - i if old.direction else i for i in calls)
        if first == board.first[k] and board.after[k] != POOL:
            train = ended_with.get(board.after[k], old.train)
        else:
            # Any train that is ready will do. Its own comes first, then that of its duty, and a spare last.
            ready = [each for each in pools[stations[0]] if each.ready_s <= timing.arrives_s[k, first]]
            chosen = min(ready, key=lambda e: (e.train != old.train, e.came_on != k - 1, not e.train, e.ready_s))
            pools[stations[0]].remove(chosen)
            train = chosen.train or next(spares)
        is_end = last == board.last[k]
        ended_with |= {k: train} if is_end else {}
        if board.to_pool[k] or not is_end:
            ready_s = max(timing.departs_s[k, last] + board.turn_s[stations[-1]], board.ready_s[k] if is_end else 0)
            pools[stations[-1]].append(_Standing(ready_s, train, k if is_end else -1))
        name = _unused(old.name, names) if old.name in used else old.name
        used.add(name)
        times = (tuple(np.rint(each[k, calls]).astype(int).tolist()) for each in (timing.arrives_s, timing.departs_s))
        kind = old.kind if old.kind == "empty" else kind_of(stations, railway_of_line(line))
        new = replace(old, train=train, name=name, kind=kind, stations=stations)
        made[replace(new, arrivals=next(times), departures=next(times))] = old
    return with_layovers(made, timetable)


def _unused(name: str, names: set[str]) -> str:
    endings = itertools.chain(string.ascii_lowercase[1:], map("-{}".format, itertools.count(2)))
    names.add(new := next(name + ending for ending in endings if name + ending not in names))
    return new


def night_runs(line: Line, trips: list[Trip], headway_s: float, broken: str | None) -> list[Trip]:
    """Return empty runs, after the last train is in, that give each depot back the trains that it began with."""
    (arrivals, departures), added = stop_times(line), list[Trip]()
    names, free_s = {trip.name for trip in trips}, max(trip.departures[-1] for trip in trips)
    for _ in range(sum(map(abs, out_of_balance(trips).values()))):
        extra, duties = out_of_balance(trips + added), duties_of(trips + added)
        able = [name for name, duty in duties.items() if name != broken and extra.get(duty[-1].stations[-1], 0) > 0]
        if not able:
            break
        here = duties[able[0]][-1].stations[-1]
        there = min((station for station in extra if extra[station] < 0), key=lambda s: abs(line.km[s] - line.km[here]))
        way = int(there < here)
        stations = np.arange(here, there + 1 - 2 * way, 1 - 2 * way)
        path_s = free_s + math.ceil(max(line.turnaround_s, headway_s)) - arrivals[way, here]
        times = (tuple((path_s + offsets[way, stations]).tolist()) for offsets in (arrivals, departures))
        added.append(
            Trip(able[0], _unused("N", names), "empty", way, tuple(stations.tolist()), next(times), next(times))
        )
        free_s = added[-1].departures[-1]
    return added
