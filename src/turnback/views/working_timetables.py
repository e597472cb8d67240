"""Working timetables: stations down and trips across. Together their sheets hold the whole timetable, and read back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from turnback.model.line import DIRECTIONS
from turnback.model.railway import Railway
from turnback.timetable.passing import through_every_station
from turnback.timetable.path_time import stop_times
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, path_of
from turnback.views import phrases
from turnback.views.page import Column, Table
from turnback.views.strip import Strip, strip_of

_SHEET_LETTERS = 26
"""Of a route's name, which leaves room for the direction in a sheet's."""
_NOTE = "Departures, and the arrival at a trip's last station."


class _Run(NamedTuple):
    """A column: a trip, or one lap of a trip that goes on round a ring past the last row."""

    trip: Trip
    name: str
    times_s: dict[int, int]
    """By the row."""
    calls: dict[int, int]
    """The trip's call at each row that needs its dwell."""
    path_s: float = 0.0
    """Where it comes in the order of the columns."""


def working_timetables(timetable: Timetable, trips: Sequence[Trip]) -> list[Table]:
    """Return a table of the trips for each route and direction, and one for any that those cannot show whole."""
    railway = timetable.railway
    tables: list[Table] = []
    shown: set[str] = set()
    for number, route in enumerate(railway.routes, start=1):
        strip = strip_of(railway, route)
        for direction, way in enumerate(DIRECTIONS):
            offsets_s = _offsets_s(railway, strip, direction)
            own = (trip for trip in trips if trip.route in ("", route) and trip.direction == direction)
            runs = [run for trip in own for run in _runs(railway, strip, trip, offsets_s)]
            shown.update(run.trip.name for run in runs)
            rows = list(enumerate(strip.stations))[:: -1 if direction else 1]
            table = _table(timetable, rows, sorted(runs, key=lambda run: run.path_s))
            note = _NOTE
            if len(set(strip.stations)) < len(strip.stations):
                note += " Where a ring closes or a branch parts, the station has two rows."
            if len(railway.routes) == 1:
                tables.append(replace(table, name=f"timetable_{way}", title=f"Timetable {way}", note=note))
            else:
                name, title = f"timetable_{number}_{way}", f"Timetable of {route}, {way}"
                note += f" {phrases.which_way_is_up(railway, route)}"
                tables.append(
                    replace(table, name=name, title=title, note=note, sheet=f"{route[:_SHEET_LETTERS]} {way}")
                )
    others = [trip for trip in trips if trip.name not in shown]
    return [*tables, _other_trips(timetable, others)] if others else tables


def _table(timetable: Timetable, rows: Sequence[tuple[int, int]], runs: Sequence[_Run]) -> Table:
    """Lay out the times at some rows, each with its station. The rest of each trip goes in the footer."""
    railway, names = timetable.railway, timetable.railway.stations
    columns = [Column(run.name, f"{run.name} {run.trip.kind} {run.trip.train}", "time") for run in runs]
    times = [(names[station], *(run.times_s.get(row) for run in runs)) for row, station in rows]
    footer: list[Sequence[str | int | None]] = [
        (f"Dwell (s) at {names[station]}", *(_dwell_s(run, row) for run in runs)) for row, station in rows
    ]
    for label, stations_of_runs in (
        ("Set down only at", [run.trip.no_boarding for run in runs]),
        ("Pick up only at", [run.trip.no_alighting for run in runs]),
    ):
        for station in sorted(set().union(*stations_of_runs)):
            marks = ("yes" if station in stations else None for stations in stations_of_runs)
            footer.append((f"{label} {names[station]}", *marks))
    if not railway.is_one_line:
        footer.append(("Route", *(run.trip.route for run in runs)))
        footer.append(("Direction", *(DIRECTIONS[run.trip.direction] for run in runs)))
    # In every column, so that deleting a trip does not delete it.
    footer.append(("Trains from", *(timetable.trains_from for _ in runs)))
    return Table("", "", [Column("station", "Station"), *columns], times, footer=footer)


def _dwell_s(run: _Run, row: int) -> int | None:
    if (call := run.calls.get(row)) is None:
        return None
    return int(run.trip.departures[call] - run.trip.arrivals[call])


def _other_trips(timetable: Timetable, trips: Sequence[Trip]) -> Table:
    """Lay out trips that leave their route's track, on a list of stations that has each one's calls in order."""
    stations: list[int] = []
    runs = []
    for trip in sorted(trips, key=lambda trip: trip.departures[0]):
        calls, row = {}, -1
        for call, station in enumerate(trip.stations):
            if station not in stations[row + 1 :]:
                stations.append(station)
            row = stations.index(station, row + 1)
            calls[row] = call
        times_s = dict(zip(calls, (*trip.departures[:-1], trip.arrivals[-1]), strict=True))
        runs.append(_Run(trip, trip.name, times_s, calls))
    table = _table(timetable, list(enumerate(stations)), runs)
    note = f"{_NOTE} These trips do not keep to one direction of their route's own track."
    return replace(table, name="timetable_other", title="Timetable of other trips", note=note)


def _offsets_s(railway: Railway, strip: Strip, direction: int) -> dict[int, float]:
    """Return when a train reaches each station, counted from one that all the route's courses share if there is one."""
    courses = railway.courses_of(strip.route)
    shared = next((s for s in courses[0].stations if all(s in course.stations for course in courses)), None)
    offsets_s: dict[int, float] = {}
    for course in reversed(courses):
        own_s = stop_times(course.line)[0][direction]
        own_s = own_s - own_s[0 if shared is None else course.stations.index(shared)]
        # A ring's first station is where a lap ends.
        offsets_s |= list(zip(course.stations, own_s.tolist(), strict=True))[:: -1 if direction else 1]
    return offsets_s


def _runs(railway: Railway, strip: Strip, trip: Trip, offsets_s: dict[int, float]) -> Iterator[_Run]:
    """Yield a trip's columns; or none, unless all of its path goes along the strip in its direction."""
    path = path_of(railway, trip)
    timed = through_every_station(railway, trip)
    sign = -1 if trip.direction else 1
    pieces = [piece for piece in strip.pieces(path.stations) if _goes(piece, sign)]
    if sum(len(piece) - 1 for piece in pieces) < len(path.links):
        return
    laps: list[list[list[tuple[int, int]]]] = []
    for piece in pieces:
        if not laps or sign * (piece[0][1] - laps[-1][-1][-1][1]) <= 0:
            laps.append([])
        laps[-1].append(piece)
    call_at = {place: call for call, place in enumerate(path.calls)}
    for number, lap in enumerate(laps, start=1):
        times_s, calls = {}, {}
        for piece in lap:
            for place, row in (each for each in piece if each[0] in call_at):
                times_s[row] = (trip.arrivals if place == piece[-1][0] else trip.departures)[call_at[place]]
                # A call that has two rows shows its arrival and its departure, and needs no dwell.
                if place in (0, path.calls[-1]) or piece[0][0] < place < piece[-1][0]:
                    calls[row] = call_at[place]
        name, end = trip.name if number == 1 else f"{trip.name}, part {number}", lap[-1][-1][0]
        yield _Run(trip, name, times_s, calls, timed.arrivals[end] - offsets_s[path.stations[end]])


def _goes(piece: Sequence[tuple[int, int]], sign: int) -> bool:
    return piece[-1][1] - piece[0][1] == sign * (len(piece) - 1)
