"""A planner's own changes to trips. Each keeps the train's day in one piece where it can; the checker judges."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from turnback.basics.clock import DAY_S, hhmmss
from turnback.basics.text import quote
from turnback.errors import InputError
from turnback.model.line import Line
from turnback.model.paths import path_through
from turnback.model.railway import Railway, railway_of_line
from turnback.timetable.trip import Trip, blocks_of, kind_of, with_distinct_names

Trips = tuple[Trip, ...]


def moved(trips: Sequence[Trip], names: str | Sequence[str], seconds: int) -> Trips:
    """Return the trips with one, or several, so much later."""
    chosen = [named(trips, name) for name in ([names] if isinstance(names, str) else names)]
    return _with(trips, {trip: [later(trip, seconds)] for trip in chosen})


def later(trip: Trip, seconds: int) -> Trip:
    """Return a trip so much later."""
    arrivals = tuple(time_s + seconds for time_s in trip.arrivals)
    departures = tuple(time_s + seconds for time_s in trip.departures)
    return replace(trip, arrivals=arrivals, departures=departures)


def retimed(trips: Sequence[Trip], name: str, call: int, time_s: int) -> Trips:
    """Return the trips with one leaving a `call` at a new time, or reaching its last. Its later calls move as much.

    A train that leaves later stands longer. One that leaves earlier keeps its dwell, and has less time for the run.
    """
    trip = named(trips, name)
    if not 0 <= call < len(trip.stations):
        raise InputError(f"Trip {name} has no call number {call}. Choose one in the grid.")
    is_last = call == len(trip.stations) - 1
    seconds = time_s - (trip.arrivals[call] if is_last else trip.departures[call])
    shifted = later(trip, seconds)
    stands_longer = seconds > 0 and call > 0 and not is_last and not trip.hides_dwells
    kept = call + 1 if stands_longer else call
    arrivals = trip.arrivals[:kept] + shifted.arrivals[kept:]
    departures = trip.departures[:call] + shifted.departures[call:]
    if call > 0 and arrivals[call] <= departures[call - 1]:
        raise InputError(
            f"Trip {name} leaves the stop before at {hhmmss(departures[call - 1])}, so {hhmmss(time_s)} is too early. "
            "Type a later time, or change its first time to move it all."
        )
    return _with(trips, {trip: [replace(trip, arrivals=arrivals, departures=departures)]})


def with_end(where: Railway | Line, trips: Sequence[Trip], name: str, last: bool, station: int) -> Trips:
    """Return the trips with one's first or `last` station changed, and the train's trip on that side to meet it.

    The stops that are kept keep their times. If no trip can meet one that is cut short, the rest of it runs empty.
    """
    railway = railway_of_line(where) if isinstance(where, Line) else where
    trip = named(trips, name)
    if (new := _reaching(railway, trip, last, station)) is None:
        raise InputError(
            f"Trip {name} cannot {'end' if last else 'start'} at {railway.stations[station]}, as nothing of it would "
            "be left. Choose another station, or cancel it."
        )
    changes, other = {trip: [new]}, _beside(trips, trip, last)
    if other and (met := _reaching(railway, other, not last, station)):
        changes[other] = [met]
    elif len(new.stations) < len(trip.stations) and (rest := _reaching(railway, trip, not last, station)):
        # The passenger part keeps the dwell at the station that the two share.
        if last:
            rest = replace(rest, arrivals=(rest.departures[0], *rest.arrivals[1:]))
        else:
            rest = replace(rest, departures=(*rest.departures[:-1], rest.arrivals[-1]))
        changes[trip].append(replace(rest, name=f"{name} empty", kind="empty"))
    return _with(trips, changes)


def cancelled(trips: Sequence[Trip], name: str, with_return: bool = False) -> Trips:
    """Return the trips with a passenger trip run empty, or an empty one gone, or one gone `with_return`."""
    trip = named(trips, name)
    if not with_return:
        return _with(trips, {trip: [] if trip.kind == "empty" else [replace(trip, kind="empty")]})
    for other in (_beside(trips, trip, True), _beside(trips, trip, False)):
        if other and (other.stations[0], other.stations[-1]) == (trip.stations[-1], trip.stations[0]):
            return _with(trips, {trip: [], other: []})
    raise InputError(
        f"Train {trip.train} has no trip straight before or after {name} between the same stations. Cancel it alone."
    )


def named(trips: Sequence[Trip], name: str) -> Trip:
    """Return the trip of that name."""
    if (trip := next((trip for trip in trips if trip.name == name), None)) is None:
        raise InputError(f"There is no trip {quote(name)}. Choose one on the diagram.")
    return trip


def refuse_outside_day(trips: Sequence[Trip]) -> None:
    """Stop if a trip has times that a timetable cannot hold."""
    for trip in trips:
        if trip.arrivals[0] < 0 or trip.departures[-1] >= 2 * DAY_S:
            raise InputError(f"Trip {trip.name} would run outside the day. Move it by less.")


def ways_from(railway: Railway, route: str, station: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Yield each direction in which a route leaves a station, with the stations from there on: on a ring, a lap."""
    for course, direction in itertools.product(railway.courses_of(route), (0, 1)):
        path = course.path(direction)
        if station in path[:-1]:
            place = path.index(station)
            yield direction, (path[place:] + path[1 : place + 1] if course.is_ring else path[place:])


def _beside(trips: Sequence[Trip], trip: Trip, after: bool) -> Trip | None:
    """Return the train's next trip or the one before, if the two meet."""
    block = blocks_of(each for each in trips if each.train == trip.train)[trip.train]
    if not 0 <= (place := block.index(trip) + (1 if after else -1)) < len(block):
        return None
    one, other = (trip, block[place]) if after else (block[place], trip)
    return block[place] if one.stations[-1] == other.stations[0] else None


def _reaching(railway: Railway, trip: Trip, last: bool, station: int) -> Trip | None:
    """Return a trip with one end moved, or None if nothing would be left. New stops take the usual times."""
    order = 1 if last else -1
    calls = list(zip(trip.stations, trip.arrivals, trip.departures, strict=True))[::order]
    passed = (railway.through(trip.stations) or trip.stations)[::order]
    ways = [passed, *(way for _, way in ways_from(railway, trip.route, passed[0]) if way[1] == passed[1])]
    if (way := next((way for way in ways if station in way[1:]), None)) is None:
        return None
    way = way[: way.index(station, 1) + 1]
    kept, place = calls[:1], 0
    for call in calls[1:]:
        if call[0] not in way[place + 1 :]:
            break
        kept.append(call)
        place = way.index(call[0], place + 1)
    for here, there in itertools.pairwise(way[place:]):
        path = path_through(railway, (here, there)[::order], trip.route)
        assert path is not None
        run_s = math.ceil(path.runs_s[0])
        dwell_s = 0 if trip.kind == "empty" else math.ceil(path.dwells_s[1 if last else 0])
        arrival_s = kept[-1][2] + run_s if last else kept[-1][1] - run_s - dwell_s
        kept.append((there, arrival_s, arrival_s + dwell_s))
    stations, arrivals, departures = zip(*kept[::order], strict=True)
    kind = "empty" if trip.kind == "empty" else kind_of(stations, railway, trip.route)
    return replace(trip, kind=kind, stations=stations, arrivals=arrivals, departures=departures)


def _with(trips: Sequence[Trip], changes: dict[Trip, list[Trip]]) -> Trips:
    by_name = {old.name: new for old, new in changes.items()}
    refuse_outside_day([trip for new in changes.values() for trip in new])
    edited = with_distinct_names(new for trip in trips for new in by_name.get(trip.name, [trip]))
    if all(trip.kind == "empty" for trip in edited):
        raise InputError("That would leave no passenger trip. Keep one, or plan the day again.")
    return edited
