"""A timetable's long tables: blocks, trips, departures, and riders left behind."""

from __future__ import annotations

from typing import Any

from turnback.basics.clock import HOUR_S, span_label
from turnback.model.line import DIRECTIONS
from turnback.model.railway import Railway
from turnback.timetable.incident import INCIDENT_COLUMNS
from turnback.timetable.layovers import without_layovers
from turnback.timetable.running import trip_km
from turnback.timetable.score import Score
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import blocks_of
from turnback.views import phrases
from turnback.views.page import Column, Table
from turnback.views.working_timetables import working_timetables


def details(day: Score) -> list[Table]:
    """Return a row for each train, and for each station and hour with riders left behind."""
    railway, riders = day.timetable.railway, day.riders
    trains = [
        (
            train,
            railway.stations[block[0].stations[0]],
            block[0].departures[0],
            railway.stations[block[-1].stations[-1]],
            block[-1].arrivals[-1],
            sum(trip.kind != "empty" for trip in block),
            sum(trip_km(railway, trip) for trip in block),
        )
        for train, block in blocks_of(day.trips).items()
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
    """Return each route's working timetables, each train's block trip by trip, and each station's departures."""
    railway = day.timetable.railway
    riders = day.riders
    rows = []
    for train, block in blocks_of(day.trips).items():
        for trip in block:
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
        # A feed's layovers may overlap, and would read back as one train on two trips at once.
        *working_timetables(day.timetable, without_layovers(day.timetable)),
        Table("duties", "Duties", columns, rows),
        *_departures(railway, day),
        *_incidents(day.timetable),
    ]


def _incidents(timetable: Timetable) -> list[Table]:
    columns = [Column(name, name.replace("_", " ").capitalize()) for name in INCIDENT_COLUMNS]
    rows = [each.cells(timetable.railway) for each in timetable.incidents]
    return [Table("incidents", "Incidents", columns, rows)] if rows else []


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
