"""A timetable's long tables: duties, trips, working timetables, departures, and riders left behind."""

from __future__ import annotations

from turnback.basics.clock import HOUR_S, span_label
from turnback.model.line import DIRECTIONS, Line
from turnback.model.railway import railway_of_line
from turnback.timetable.path_time import stop_times
from turnback.timetable.running import Running, trip_km
from turnback.timetable.score import Score
from turnback.timetable.trip import duties_of
from turnback.views.page import Column, Table


def details(day: Score) -> list[Table]:
    """Return a row for each train, and for each station and hour with riders left behind."""
    line, riders = day.timetable.line, day.riders
    trains = [
        (
            train,
            line.stations[duty[0].stations[0]],
            duty[0].departures[0],
            line.stations[duty[-1].stations[-1]],
            duty[-1].arrivals[-1],
            sum(trip.kind != "empty" for trip in duty),
            sum(trip_km(railway_of_line(line), trip) for trip in duty),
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
        (line.stations[s], span_label(h * HOUR_S, (h + 1) * HOUR_S), count)
        for (s, h), count in riders.left_behind_at.items()
    ]
    where = [Column("station", "Station"), Column("hour", "Hour"), Column("riders", "Riders", "number")]
    return [
        Table("trains", "Trains", columns, trains),
        Table("left_behind", "Riders left behind", where, left, "Each rider counts once, where first refused."),
    ]


def sheets(day: Score, capacity: float) -> list[Table]:
    """Return both working timetables, each train's duty trip by trip, and each station's departures."""
    line, riders, rows = day.timetable.line, day.riders, []
    for train, duty in duties_of(day.trips).items():
        for trip in duty:
            peak = float(riders.loads[trip.name].max()) if trip.name in riders.loads else 0.0
            ends = (
                line.stations[trip.stations[0]],
                trip.departures[0],
                line.stations[trip.stations[-1]],
                trip.arrivals[-1],
            )
            rows.append(
                (
                    train,
                    trip.name,
                    trip.kind,
                    DIRECTIONS[trip.direction],
                    *ends,
                    trip_km(railway_of_line(line), trip),
                    peak,
                    peak / capacity,
                    day.energy.by_trip[trip.name],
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
    ]
    return [
        *(_working_timetable(line, day, direction) for direction in (0, 1)),
        Table("duties", "Duties", columns, rows),
        *_departures(line, day),
    ]


def _departures(line: Line, day: Running) -> list[Table]:
    calls: list[list[tuple[object, ...]]] = [[] for _ in line.stations]
    for trip in day.trips:
        for station, time_s in zip(trip.stations[:-1], trip.departures, strict=False):
            if trip.kind != "empty" and station not in trip.no_boarding:
                to = line.stations[trip.stations[-1]]
                calls[station].append((DIRECTIONS[trip.direction], time_s, to, trip.kind, trip.name, trip.train))
    columns = [
        Column("direction", "Direction"),
        Column("departure_s", "Departs", "time"),
        *(Column(name, name.title()) for name in ("to", "kind", "trip", "train")),
    ]
    return [
        Table(
            f"departures_{i + 1}",
            f"Departures from {name}",
            columns,
            sorted(rows, key=lambda row: (row[0] != "up", row[1])),
            f"Passenger trains from {name}. Up is towards {line.stations[-1]}.",
            sheet=name,
        )
        for i, (name, rows) in enumerate(zip(line.stations, calls, strict=True))
    ]


def _working_timetable(line: Line, day: Running, direction: int) -> Table:
    offsets = stop_times(line)[0][direction]
    trips = sorted(
        (t for t in day.trips if t.direction == direction), key=lambda t: t.arrivals[-1] - offsets[t.stations[-1]]
    )
    times = [dict(zip(trip.stations, (*trip.departures[:-1], trip.arrivals[-1]), strict=True)) for trip in trips]
    rows = [(line.stations[s], *(stops.get(s) for stops in times)) for s in range(line.size)[:: -1 if direction else 1]]
    columns = [Column("station", "Station"), *(Column(t.name, f"{t.name} {t.kind} {t.train}", "time") for t in trips)]
    way = DIRECTIONS[direction]
    return Table(
        f"timetable_{way}", f"Timetable {way}", columns, rows, "Departures, and the arrival at a trip's last station."
    )
