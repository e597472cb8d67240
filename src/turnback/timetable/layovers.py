"""A feed's first and last stops often hold a train's whole wait between trips, which is spent off the platform."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from turnback.model.paths import path_through
from turnback.model.railway import Railway
from turnback.timetable.chaining import link_s
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, blocks_of


def has_layovers(timetable: Timetable) -> bool:
    """Return whether its trips' ends may hold layovers. A replanned day has its real ends, except in its feed."""
    if not timetable.incidents:
        return timetable.published
    return timetable.identity is not None and all(trip in timetable.identity.trips for trip in timetable.given)


def without_layovers(timetable: Timetable) -> tuple[Trip, ...]:
    """Return the trips, `with_usual_ends` if they may hold layovers."""
    return with_usual_ends(timetable.railway, timetable.trips) if has_layovers(timetable) else timetable.trips


def with_usual_ends(railway: Railway, trips: Sequence[Trip]) -> tuple[Trip, ...]:
    """Return the trips with the usual dwell at each end of a passenger trip, as far as the turn allows.

    Where a turn is too short for both, the trip that arrives has its dwell first. Empty trips keep their own times.
    """

    def wanted_s(trip: Trip, end: int) -> int:
        if trip.kind == "empty" or (path := path_through(railway, trip.stations, trip.route)) is None:
            return trip.departures[end] - trip.arrivals[end]
        return math.ceil(round(float(path.dwells_s[end]), 6))

    changed = {}
    for block in blocks_of(trips).values():
        first_s = wanted_s(block[0], 0)
        for trip, following in itertools.pairwise(block):
            wait_s = following.departures[0] - trip.arrivals[-1]
            spare_s = wait_s - math.ceil(min(round(link_s(railway, trip, following), 6), wait_s))
            last_s = min(wanted_s(trip, -1), spare_s)
            changed[id(trip)] = _with_end_dwells(trip, first_s, last_s)
            first_s = min(wanted_s(following, 0), spare_s - last_s)
        changed[id(block[-1])] = _with_end_dwells(block[-1], first_s, wanted_s(block[-1], -1))
    return tuple(changed[id(trip)] for trip in trips)


def _with_end_dwells(trip: Trip, first_s: int, last_s: int) -> Trip:
    arrivals = (trip.departures[0] - first_s, *trip.arrivals[1:])
    departures = (*trip.departures[:-1], trip.arrivals[-1] + last_s)
    if (arrivals, departures) == (trip.arrivals, trip.departures):
        return trip
    return replace(trip, arrivals=arrivals, departures=departures)


def with_layovers(trips: Sequence[Trip], parts: Mapping[Trip, Trip], old: Timetable) -> tuple[Trip, ...]:
    """Return a replanned day's trips, with the old layover back in each that runs whole and keeps its times."""
    published = {trip.name: trip for trip in old.trips}

    def restored(trip: Trip) -> Trip:
        was = published.get(part.name) if (part := parts.get(trip)) else None
        if was is None or part is None or was.stations != trip.stations:
            return trip
        is_unchanged = (trip.arrivals, trip.departures) == (part.arrivals, part.departures)
        return replace(trip, arrivals=was.arrivals, departures=was.departures) if is_unchanged else trip

    return tuple(map(restored, trips))
