"""A timetable and an incident, as the arrays that trains are timed on."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.compiled import compiled
from turnback.model.line import Line
from turnback.model.problem import Rules
from turnback.model.railway import railway_of_line
from turnback.schedule.replan.withdrawal import Duties, withdraw
from turnback.timetable.chaining import link_s
from turnback.timetable.incident import Incident
from turnback.timetable.layovers import without_layovers
from turnback.timetable.passing import through_every_station
from turnback.timetable.running import LONGEST_STAND_S
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, duties_of

POOL, NOWHERE = -1, -2
"""A trip's train is the first that is ready at its station, or it comes from where the timetable does not show."""


class Board(NamedTuple):
    """Arrays of two axes are [trip, station in order of travel]. Those by station alone are in line order."""

    way: Ints
    first: Ints
    last: Ints
    arrives_s: Floats
    departs_s: Floats
    not_before_s: Floats
    run_s: Floats
    """The least time to the next station."""
    dwell_s: Floats
    reopens_s: Floats
    """[direction, station]: when the section ahead may be entered."""
    after: Ints
    """The trip whose train a trip must have, or POOL or NOWHERE."""
    link_s: Floats
    starts_s: Floats
    """The earliest time at which that train can begin the trip."""
    to_pool: Bools
    ready_s: Floats
    """The earliest time at which a trip's train can begin another, whenever it arrives."""
    stands: Bools
    """[trip, before or after]: whether its train takes a track or a berth then."""
    stock_at: Ints
    """The stations of the trains that have not yet left their depots, in order of `stock_s`."""
    stock_s: Floats
    parked: Ints
    room: Ints
    turn_s: Floats
    now_s: float
    headway_s: float
    reorder: bool
    """Whether a trip that starts beyond the incident may go ahead of trains that are held up by it."""


@dataclass(frozen=True, eq=False)
class Setup:
    """A board, its trips as they were published, and the sections that they run unless the plan says otherwise."""

    board: Board
    trips: list[Trip]
    runs: Bools
    stock: list[str]
    """The names of the trains in `stock_at`. A spare's is empty."""
    dropped: list[int]
    """A withdrawn train's trips, in order. They run only if another train is found."""


@compiled
def station_at(way: int, position: int, size: int) -> int:
    """Turn a position in order of travel into a station in line order, or back."""
    return size - 1 - position if way else position


def setup_of(timetable: Timetable, rules: Rules, incident: Incident, fleet: int | None) -> Setup:
    """Lay out a timetable. Given a `fleet`, trains may take each other's trips; without one, each keeps its own."""
    line, duties = timetable.line, Duties(duties_of(without_layovers(timetable)), [], set())
    if incident.withdrawn:
        duties = withdraw(line, duties.working, incident, timetable.published)
    trips = [*itertools.chain(*duties.working.values()), *duties.dropped]
    board = _times(line, trips, rules, incident, timetable.published)
    stock, number = list[tuple[float, int, str]](), 0
    for duty in duties.working.values():
        stock += _link(board, timetable, duty, number, incident, fleet is not None)
        number += len(duty)
    board.parked[:] += np.bincount(list(duties.left_at), minlength=line.size)
    _widen_to_what_runs(board, trips[:number])
    if fleet is not None:
        stock += [(-np.inf, station, "") for station in _spares(board, line, trips[:number], fleet, timetable)]
    stock.sort(key=lambda train: train[0])
    runs = (board.first[:, None] <= np.arange(line.size)) & (np.arange(line.size) < board.last[:, None])
    runs[number:] = False
    board = board._replace(
        stock_s=np.array([each[0] for each in stock], dtype=float),
        stock_at=np.array([each[1] for each in stock], dtype=np.int64),
    )
    return Setup(board, trips, runs, [each[2] for each in stock], list(range(number, len(trips))))


def _times(line: Line, trips: Sequence[Trip], rules: Rules, incident: Incident, published: bool) -> Board:
    size, count = line.size, len(trips)
    arrives, departs, run, dwell = np.zeros((4, count, size))
    way, first, last = np.zeros((3, count), dtype=np.int64)
    usual_runs, usual_dwells = (np.ceil([each[0], each[1, ::-1]]) for each in (line.runs_s, line.dwells_s))
    for k, given in enumerate(trips):
        trip = through_every_station(railway_of_line(line), given)
        way[k], start = trip.direction, size - 1 - trip.stations[0] if trip.direction else trip.stations[0]
        first[k], last[k], calls = (
            start,
            (end := start + len(trip.stations) - 1),
            slice(start, start + len(trip.stations)),
        )
        arrives[k, calls], departs[k, calls] = trip.arrivals, trip.departures
        run[k, start:end] = arrives[k, start + 1 : end + 1] - departs[k, start:end]
        dwell[k] = departs[k] - arrives[k]
        # A late train keeps the line's usual times, where those are shorter.
        if not given.hides_dwells:
            run[k, :-1] = np.minimum(run[k, :-1], usual_runs[way[k]])
            dwell[k] = np.minimum(dwell[k], usual_dwells[way[k]])
    reopens, (low, high) = np.full((2, size), -np.inf), incident.closed or (0, 0)
    reopens[0, low:high] = reopens[1, size - 1 - high : size - 1 - low] = incident.until_s
    room = line.tracks_at.astype(np.int64)
    for depot in line.depots:
        room[depot.station] += count + 10_000 if depot.berths is None or published else depot.berths
    return Board(
        *(way, first, last, arrives, departs, departs.copy(), run, dwell, reopens),
        after=np.full(count, POOL),
        link_s=np.zeros(count),
        starts_s=np.full(count, -np.inf),
        to_pool=np.ones(count, dtype=bool),
        ready_s=np.full(count, -np.inf),
        stands=np.ones((count, 2), dtype=bool),
        stock_at=np.zeros(0, dtype=np.int64),
        stock_s=np.zeros(0),
        parked=np.zeros(size, dtype=np.int64),
        room=room,
        turn_s=np.full(size, float(math.ceil(line.turnaround_s))),
        now_s=float(incident.at_s),
        headway_s=float(math.ceil(rules.min_headway_s)),
        reorder=True,
    )


def _link(
    board: Board, timetable: Timetable, duty: list[Trip], number: int, incident: Incident, pooled: bool
) -> list[tuple[float, int, str]]:
    """Say where each trip of one train gets its train from. Return the train, if it is still in its depot."""
    line, published, train, now_s = timetable.line, timetable.published, duty[0].train, incident.at_s
    depots = {depot.station for depot in line.depots}
    pooled, end = pooled and train != incident.withdrawn, number + len(duty) - 1
    stuck_s = _stick(board, duty, number, incident)
    for k, (one, other) in enumerate(itertools.pairwise(duty), number + 1):
        gap_s, station = other.arrivals[0] - one.departures[-1], other.stations[0]
        in_place = one.stations[-1] == station and not (published and gap_s > LONGEST_STAND_S and station not in depots)
        turns = in_place and (one.direction != other.direction or gap_s >= line.turnaround_s)
        if turns:
            board.turn_s[station] = min(board.turn_s[station], gap_s)
        else:
            board.stands[k - 1, 1] = board.stands[k, 0] = in_place and gap_s > 0
        if turns and pooled and other.arrivals[0] >= now_s:
            board.ready_s[k - 1] = stuck_s.get(k, -np.inf)
        else:
            board.after[k], board.to_pool[k - 1], board.starts_s[k] = k - 1, False, stuck_s.get(k, -np.inf)
            board.link_s[k] = min(gap_s, math.ceil(link_s(railway_of_line(line), one, other)))
    home, goes_home = duty[0].stations[0], duty[-1].stations[-1] in depots
    board.stands[number, 0], board.stands[end, 1], board.to_pool[end] = home in depots, goes_home, goes_home and pooled
    board.parked[home] += home in depots
    if home in depots and pooled and duty[0].arrivals[0] >= now_s:
        return [(stuck_s.get(number, -np.inf), home, train)]
    board.after[number], board.starts_s[number] = NOWHERE, stuck_s.get(number, -np.inf)
    return []


def _stick(board: Board, duty: list[Trip], number: int, incident: Incident) -> dict[int, float]:
    """Hold a stuck train at its next platform. If it is between trips, return its next one, with when it can start."""
    for k, trip in enumerate(duty if duty[0].train == incident.stuck else (), number):
        if trip.arrivals[0] >= incident.at_s:
            return {k: float(incident.until_s)}
        if trip.departures[-1] >= incident.at_s:
            at = int(np.argmax(board.departs_s[k] >= incident.at_s))
            if at == board.last[k] and board.arrives_s[k, at] < incident.at_s:
                continue  # it has arrived, and is stuck where it would have turned
            board.not_before_s[k, at] = max(board.not_before_s[k, at], incident.until_s)
            break
    return {}


def _fullest(board: Board, trips: Sequence[Trip]) -> Ints:
    """Return the most trains that are ever at each station between trips."""
    moves = [(t.departures[-1], 1, t.stations[-1]) for k, t in enumerate(trips) if board.stands[k, 1]]
    moves += [(t.arrivals[0], -1, t.stations[0]) for k, t in enumerate(trips) if board.stands[k, 0]]
    there, most = board.parked.copy(), board.parked.copy()
    for _, change, station in sorted(moves):
        there[station] += change
        most[station] = max(most[station], there[station], 1)
    return most


def _widen_to_what_runs(board: Board, trips: Sequence[Trip]) -> None:
    """A timetable that already uses more tracks than the scenario has is not made late by that."""
    np.maximum(board.room, _fullest(board, trips), out=board.room)


def _spares(board: Board, line: Line, trips: Sequence[Trip], fleet: int, timetable: Timetable) -> list[int]:
    """Share the unused trains among the depots that have berths for them, and return their stations."""
    most, spares = _fullest(board, trips), list[int]()
    free = {depot.station: depot.room - int(most[depot.station]) for depot in line.depots}
    for _ in range(min(fleet - len(duties_of(timetable.trips)), len(trips))):
        if (station := min((s for s in free if free[s] > spares.count(s)), key=spares.count, default=None)) is not None:
            spares.append(station)
            board.parked[station] += 1
    return spares
