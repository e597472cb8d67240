"""A withdrawn train's way to a depot, and the trips that it leaves without a train."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from turnback.model.line import Line
from turnback.model.railway import railway_of_line
from turnback.timetable.incident import Incident
from turnback.timetable.trip import Trip, kind_of


class Duties(NamedTuple):
    """Each train's trips, those that have lost their train, and the depot of a train that never leaves it."""

    working: dict[str, list[Trip]]
    dropped: list[Trip]
    left_at: set[int]


def part_of(line: Line, trip: Trip, first: int, last: int) -> Trip:
    """Return a trip from one of its calls to another."""
    calls = slice(first, last + 1)
    kind = trip.kind if trip.kind == "empty" else kind_of(trip.stations[calls], railway_of_line(line))
    return replace(
        trip, kind=kind, stations=trip.stations[calls], arrivals=trip.arrivals[calls], departures=trip.departures[calls]
    )


def withdraw(line: Line, duties: dict[str, list[Trip]], incident: Incident, published: bool) -> Duties:
    """Keep the train on its own paths as far as the first depot where trains spend the night.

    It takes riders to the end of the trip that it is on, or to that depot if sooner, and then runs empty.
    """
    train, now_s = str(incident.withdrawn), incident.at_s
    duty, others = duties[train], {name: own for name, own in duties.items() if name != train}
    homes = {depot.station for depot in line.depots}
    homes &= homes if published else {own[0].stations[0] for own in duties.values()}
    kept = [trip for trip in duty if trip.departures[-1] < now_s]
    dropped = duty[len(kept) :]
    while dropped and not (dropped[0].arrivals[0] >= now_s and dropped[0].stations[0] in homes):
        trip = dropped.pop(0)
        ahead = (i for i, s in enumerate(trip.stations) if i and s in homes and trip.departures[i] >= now_s)
        end = next(ahead, last := len(trip.stations) - 1)
        kept.append(part_of(line, trip if trip.arrivals[0] < now_s else replace(trip, kind="empty"), 0, end))
        if trip.kind != "empty" and kept[-1].kind == "empty":
            kept[-1] = replace(kept[-1], no_boarding=frozenset(), no_alighting=frozenset())
        if end < last:
            return Duties(others | {train: kept}, [part_of(line, trip, end, last), *dropped], set())
    return Duties(others | {train: kept} if kept else others, dropped, set() if kept else {duty[0].stations[0]})
