"""A timetable's long tables: duties, trips, working timetables, departures, and riders left behind."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from turnback.basics.clock import HOUR_S, span_label
from turnback.model.line import DIRECTIONS
from turnback.model.railway import Railway
from turnback.timetable.passing import through_every_station
from turnback.timetable.path_time import stop_times
from turnback.timetable.running import Running, trip_km
from turnback.timetable.score import Score
from turnback.timetable.trip import Trip, duties_of, path_of
from turnback.views import phrases
from turnback.views.page import Column, Table
from turnback.views.strip import Strip, strip_of

_SHEET_LETTERS = 26
"""Of a route's name, which leaves room for the direction in a sheet's."""


def details(day: Score) -> list[Table]:
    """Return a row for each train, and for each station and hour with riders left behind."""
    railway, riders = day.timetable.railway, day.riders
    trains = [
        (
            train,
            railway.stations[duty[0].stations[0]],
            duty[0].departures[0],
            railway.stations[duty[-1].stations[-1]],
            duty[-1].arrivals[-1],
            sum(trip.kind != "empty" for trip in duty),
            sum(trip_km(railway, trip) for trip in duty),
        )
        for train, duty in duties_of(day.trips).items()
    ]
    columns = [
        Column("train", "Train"),
        Column("first_depot", "Leaves"),
        Column("start_s", "At", "time"),
        Column("last_depot", "Returns to"),
        Column("end_s", "At", "time"),
        Column("trips", "Passenger trips", "number"),
        Column("km", "Km on the line", "number", 1),
    ]
    left = [
        (railway.stations[s], span_label(h * HOUR_S, (h + 1) * HOUR_S), count)
        for (s, h), count in riders.left_behind_at.items()
    ]
    where = [Column("station", "Station"), Column("hour", "Hour"), Column("riders", "Riders", "number")]
    return [
        Table("trains", "Trains", columns, trains),
        Table("left_behind", "Riders left behind", where, left, "Each rider counts once, where first refused."),
    ]


def sheets(day: Score, capacity: float) -> list[Table]:
    """Return each route's working timetables, each train's duty trip by trip, and each station's departures."""
    railway, riders, rows = day.timetable.railway, day.riders, []
    for train, duty in duties_of(day.trips).items():
        for trip in duty:
            peak = float(riders.loads[trip.name].max()) if trip.name in riders.loads else 0.0
            ends = (
                railway.stations[trip.stations[0]],
                trip.departures[0],
                railway.stations[trip.stations[-1]],
                trip.arrivals[-1],
            )
            rows.append(
                (
                    train,
                    trip.name,
                    trip.kind,
                    DIRECTIONS[trip.direction],
                    *ends,
                    trip_km(railway, trip),
                    peak,
                    peak / capacity,
                    day.energy.by_trip[trip.name],
                    trip.route or railway.routes[0],
                )
            )
    columns = [
        *(Column(name, name.title()) for name in ("train", "trip", "kind", "direction", "from")),
        Column("departure_s", "Departs", "time"),
        Column("to", "To"),
        Column("arrival_s", "Arrives", "time"),
        Column("km", "Km", "number", 1),
        Column("peak_riders", "Most riders", "number"),
        Column("peak_load", "Peak load", "number", 2),
        Column("energy_kwh", "Energy (kWh, estimated)", "number"),
        Column("route", "Route"),
    ]
    return [
        *(_working_timetable(railway, day, route, direction) for route in railway.routes for direction in (0, 1)),
        Table("duties", "Duties", columns, rows),
        *_departures(railway, day),
    ]


def _departures(railway: Railway, day: Score) -> list[Table]:
    calls: list[list[tuple[Any, ...]]] = [[] for _ in railway.stations]
    for trip in (*day.trips, *day.timetable.others):
        about = railway.stations[trip.stations[-1]], trip.kind, trip.name, trip.train, trip.route or railway.routes[0]
        for station, time_s in zip(trip.stations[:-1], trip.departures, strict=False):
            if trip.kind != "empty" and station not in trip.no_boarding:
                calls[station].append((DIRECTIONS[trip.direction], time_s, *about))
    columns = [
        Column("direction", "Direction"),
        Column("departure_s", "Departs", "time"),
        *(Column(name, name.title()) for name in ("to", "kind", "trip", "train", "route")),
    ]
    up = phrases.which_way_is_up(railway)
    return [
        Table(
            f"departures_{i + 1}",
            f"Departures from {name}",
            columns,
            sorted(rows, key=lambda row: (row[0] != "up", row[1])),
            f"Passenger trains from {name}. {up}",
            sheet=name,
        )
        for i, (name, rows) in enumerate(zip(railway.stations, calls, strict=True))
    ]


class _Run(NamedTuple):
    """A column of a working timetable."""

    path_s: float
    column: Column
    times_s: dict[int, int]
    """By the strip's row."""


def _working_timetable(railway: Railway, day: Running, route: str, direction: int) -> Table:
    strip = strip_of(railway, route)
    offsets_s = _offsets_s(railway, strip, direction)
    trips = (trip for trip in day.trips if trip.route in ("", route))
    runs = sorted(
        (run for trip in trips for run in _runs(railway, strip, trip, direction, offsets_s)), key=lambda run: run.path_s
    )
    rows = [
        (railway.stations[station], *(run.times_s.get(row) for run in runs))
        for row, station in list(enumerate(strip.stations))[:: -1 if direction else 1]
    ]
    columns = [Column("station", "Station"), *(run.column for run in runs)]
    way, note = DIRECTIONS[direction], "Departures, and the arrival at a trip's last station."
    if len(set(strip.stations)) < len(strip.stations):
        note += " Where a ring closes or a branch parts, the station has two rows."
    if len(railway.routes) == 1:
        return Table(f"timetable_{way}", f"Timetable {way}", columns, rows, note)
    name, note = (
        f"timetable_{railway.routes.index(route) + 1}_{way}",
        f"{note} {phrases.which_way_is_up(railway, route)}",
    )
    return Table(name, f"Timetable of {route}, {way}", columns, rows, note, sheet=f"{route[:_SHEET_LETTERS]} {way}")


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


def _runs(railway: Railway, strip: Strip, trip: Trip, direction: int, offsets_s: dict[int, float]) -> Iterator[_Run]:
    """Yield a trip's columns in one direction: one, unless it goes on round a ring past the last row."""
    path, timed, sign = path_of(railway, trip), through_every_station(railway, trip), -1 if direction else 1
    laps: list[list[list[tuple[int, int]]]] = []
    for piece in strip.pieces(path.stations):
        if piece[1][1] - piece[0][1] == sign:
            if not laps or sign * (piece[0][1] - laps[-1][-1][-1][1]) <= 0:
                laps.append([])
            laps[-1].append(piece)
    for number, pieces in enumerate(laps, start=1):
        times_s = {
            row: (timed.arrivals if place == piece[-1][0] else timed.departures)[place]
            for piece in pieces
            for place, row in piece
            if place in path.calls
        }
        name, end = trip.name if number == 1 else f"{trip.name}, part {number}", pieces[-1][-1][0]
        column = Column(name, f"{name} {trip.kind} {trip.train}", "time")
        yield _Run(timed.arrivals[end] - offsets_s[path.stations[end]], column, times_s)
