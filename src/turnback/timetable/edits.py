"""A planner's own changes to single trips. Each keeps the train's day in one piece where it can; the checker judges."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from turnback.basics.clock import DAY_S
from turnback.basics.text import quote
from turnback.errors import InputError
from turnback.model.line import Line
from turnback.model.railway import railway_of_line
from turnback.timetable.trip import Trip, duties_of, kind_of, with_distinct_names

Trips = tuple[Trip, ...]


def moved(trips: Sequence[Trip], name: str, seconds: int) -> Trips:
    """Return the trips with one so much later."""
    trip = _named(trips, name)
    arrivals, departures = (tuple(time_s + seconds for time_s in times) for times in (trip.arrivals, trip.departures))
    return _with(trips, {trip: [replace(trip, arrivals=arrivals, departures=departures)]})


def with_end(line: Line, trips: Sequence[Trip], name: str, last: bool, station: int) -> Trips:
    """Return the trips with one's first or `last` station changed, and the train's trip on that side to meet it.

    The stops that are kept keep their times. If no trip can meet one that is cut short, the rest of it runs empty.
    """
    trip = _named(trips, name)
    if (new := _reaching(line, trip, last, station)) is None:
        raise InputError(
            f"Trip {name} cannot {'end' if last else 'start'} at {line.stations[station]}, as nothing of it would be "
            "left. Choose another station, or cancel it."
        )
    changes, other = {trip: [new]}, _beside(trips, trip, last)
    if other and (met := _reaching(line, other, not last, station)):
        changes[other] = [met]
    elif len(new.stations) < len(trip.stations) and (rest := _reaching(line, trip, not last, station)):
        # The passenger part keeps the dwell at the station that the two share.
        if last:
            rest = replace(rest, arrivals=(rest.departures[0], *rest.arrivals[1:]))
        else:
            rest = replace(rest, departures=(*rest.departures[:-1], rest.arrivals[-1]))
        changes[trip].append(replace(rest, name=f"{name} empty", kind="empty"))
    return _with(trips, changes)


def cancelled(trips: Sequence[Trip], name: str, with_return: bool = False) -> Trips:
    """Return the trips with a passenger trip run empty, or an empty one gone, or one gone `with_return`."""
    trip = _named(trips, name)
    if not with_return:
        return _with(trips, {trip: [] if trip.kind == "empty" else [replace(trip, kind="empty")]})
    for other in (_beside(trips, trip, True), _beside(trips, trip, False)):
        if other and (other.stations[0], other.stations[-1]) == (trip.stations[-1], trip.stations[0]):
            return _with(trips, {trip: [], other: []})
    raise InputError(
        f"Train {trip.train} has no trip straight before or after {name} between the same stations. Cancel it alone."
    )


def _named(trips: Sequence[Trip], name: str) -> Trip:
    if (trip := next((trip for trip in trips if trip.name == name), None)) is None:
        raise InputError(f"There is no trip {quote(name)}. Choose one on the diagram.")
    return trip


def _beside(trips: Sequence[Trip], trip: Trip, after: bool) -> Trip | None:
    """Return the train's next trip or the one before, if the two meet."""
    duty = duties_of(each for each in trips if each.train == trip.train)[trip.train]
    if not 0 <= (place := duty.index(trip) + (1 if after else -1)) < len(duty):
        return None
    one, other = (trip, duty[place]) if after else (duty[place], trip)
    return duty[place] if one.stations[-1] == other.stations[0] else None


def _reaching(line: Line, trip: Trip, last: bool, station: int) -> Trip | None:
    """Return a trip with one end moved, or None if nothing would be left. New stops take the line's usual times."""
    step, way = -1 if trip.direction else 1, trip.direction
    outward = step if last else -step
    calls = list(zip(trip.stations, trip.arrivals, trip.departures, strict=True))[:: 1 if last else -1]
    if (station - calls[0][0]) * outward <= 0:
        return None
    calls = [call for call in calls if (station - call[0]) * outward >= 0]
    while (here := calls[-1][0]) != station:
        run_s = math.ceil(line.runs_s[way, min(here, here + outward)])
        dwell_s = math.ceil(line.dwells_s[way, here + outward]) * (trip.kind != "empty")
        arrival_s = calls[-1][2] + run_s if last else calls[-1][1] - run_s - dwell_s
        calls.append((here + outward, arrival_s, arrival_s + dwell_s))
    stations, arrivals, departures = zip(*calls[:: 1 if last else -1], strict=True)
    kind = "empty" if trip.kind == "empty" else kind_of(stations, railway_of_line(line))
    return replace(trip, kind=kind, stations=stations, arrivals=arrivals, departures=departures)


def _with(trips: Sequence[Trip], changes: dict[Trip, list[Trip]]) -> Trips:
    by_name = {old.name: new for old, new in changes.items()}
    for trip in (trip for new in changes.values() for trip in new):
        if trip.arrivals[0] < 0 or trip.departures[-1] >= 2 * DAY_S:
            raise InputError(f"Trip {trip.name} would run outside the day. Move it by less.")
    edited = with_distinct_names(new for trip in trips for new in by_name.get(trip.name, [trip]))
    if all(trip.kind == "empty" for trip in edited):
        raise InputError("That would leave no passenger trip. Keep one, or plan the day again.")
    return edited
