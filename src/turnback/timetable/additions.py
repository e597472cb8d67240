"""A planner's own new trips. They have no trains yet, so the day is to be chained afterwards."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from turnback.basics import limits
from turnback.basics.clock import Span, span_label
from turnback.errors import InputError
from turnback.model.railway import Railway
from turnback.timetable.edits import Trips, later, named, refuse_outside_day, ways_from
from turnback.timetable.stopping_pattern import usual_pattern
from turnback.timetable.trip import Trip


def added(railway: Railway, trips: Sequence[Trip], route: str, ends: tuple[int, int], leaves_s: int) -> Trips:
    """Return the trips and one more of a route, which calls everywhere between two `ends` at the usual times."""
    first, last = ends
    ways = [
        (direction, way[: way.index(last, 1) + 1])
        for direction, way in ways_from(railway, route, first)
        if last in way[1:]
    ]
    if not ways:
        names = railway.stations
        raise InputError(f"No trip of this route can run from {names[first]} to {names[last]}. Choose other stations.")
    direction, stations = min(ways, key=lambda way: len(way[1]))
    return _plus(trips, [usual_pattern(railway, route, direction, stations).trip_at(railway, leaves_s)])


def copied(trips: Sequence[Trip], names: Sequence[str], seconds: int) -> Trips:
    """Return the trips, and a copy of some passenger trips that is so much later."""
    chosen = [named(trips, name) for name in names]
    if empty := [trip.name for trip in chosen if trip.kind == "empty"]:
        raise InputError(f"Trip {empty[0]} is empty, and empty runs follow from the others. Copy a passenger trip.")
    return _plus(trips, [later(trip, seconds) for trip in chosen])


def usual_trip(trips: Sequence[Trip], route: str, direction: int, band: Span) -> Trip:
    """Return a trip with the calls that most of a route's make in a band of time. Full-length trips come first."""
    own = [trip for trip in trips if trip.kind != "empty" and (trip.route, trip.direction) == (route, direction)]
    if not own:
        raise InputError("No trip runs that way, so there is none to repeat. Add one first.")
    own = [trip for trip in own if trip.kind == "full"] or own
    own = [trip for trip in own if band[0] <= trip.departures[0] < band[1]] or own
    stations = Counter(trip.stations for trip in own).most_common(1)[0][0]
    return next(trip for trip in own if trip.stations == stations)


def with_headway(trips: Sequence[Trip], model: Trip, band: Span, headway_s: int) -> Trips:
    """Return the trips with those like a `model` that start in a band replaced by even ones, from its start.

    Each new trip has the running times of the old one that is nearest in time. Trips with other calls stay.
    """
    if band[0] >= band[1]:
        raise InputError(f"The band {span_label(*band)} ends before it starts. After midnight, write times like 24:30.")
    if headway_s < limits.SHORTEST_HEADWAY_S:
        raise InputError(f"A headway of {headway_s} s is too short. Give at least {limits.SHORTEST_HEADWAY_S} s.")
    alike = [t for t in trips if t.kind != "empty" and (t.route, t.stations) == (model.route, model.stations)]
    replaced = {trip.name for trip in alike if band[0] <= trip.departures[0] < band[1]}

    def leaving_at(time_s: int) -> Trip:
        nearest = min(alike, key=lambda trip: abs(trip.departures[0] - time_s))
        return later(nearest, time_s - nearest.departures[0])

    new = [leaving_at(time_s) for time_s in range(band[0], band[1], headway_s)]
    return _plus([trip for trip in trips if trip.name not in replaced], new)


def _plus(trips: Sequence[Trip], new: Sequence[Trip]) -> Trips:
    if len(trips) + len(new) > limits.FEED_TRIPS:
        raise InputError(f"That would make over {limits.FEED_TRIPS:,} trips, which is the limit. Add fewer.")
    new = [replace(trip, name=name, train="") for trip, name in zip(new, _free_names(trips), strict=False)]
    refuse_outside_day(new)
    return (*trips, *new)


def _free_names(trips: Sequence[Trip]) -> Iterator[str]:
    taken = {trip.name for trip in trips}
    return (name for number in itertools.count(1) if (name := f"N{number:03d}") not in taken)
