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
from turnback.timetable.trip import Trip, duties_of


def without_layovers(timetable: Timetable) -> tuple[Trip, ...]:
    """Return the trips, and if they are a feed's, `with_usual_ends`."""
    return with_usual_ends(timetable.railway, timetable.trips) if timetable.published else timetable.trips


def with_usual_ends(railway: Railway, trips: Sequence[Trip]) -> tuple[Trip, ...]:
    """Return the trips with the usual dwell at each end of a passenger trip, as far as the turn allows.

    Where a turn is too short for both, the trip that arrives has its dwell first. Empty trips keep their own times.
    """

    def wanted_s(trip: Trip, end: int) -> int:
        if trip.kind == "empty" or (path := path_through(railway, trip.stations, trip.route)) is None:
            return trip.departures[end] - trip.arrivals[end]
        return math.ceil(round(float(path.dwells_s[end]), 6))

    changed = {}
    for duty in duties_of(trips).values():
        first_s = wanted_s(duty[0], 0)
        for trip, following in itertools.pairwise(duty):
            wait_s = following.departures[0] - trip.arrivals[-1]
            spare_s = wait_s - math.ceil(min(round(link_s(railway, trip, following), 6), wait_s))
            last_s = min(wanted_s(trip, -1), spare_s)
            changed[id(trip)] = _with_end_dwells(trip, first_s, last_s)
            first_s = min(wanted_s(following, 0), spare_s - last_s)
        changed[id(duty[-1])] = _with_end_dwells(duty[-1], first_s, wanted_s(duty[-1], -1))
    return tuple(changed[id(trip)] for trip in trips)


def _with_end_dwells(trip: Trip, first_s: int, last_s: int) -> Trip:
    arrivals = (trip.departures[0] - first_s, *trip.arrivals[1:])
    departures = (*trip.departures[:-1], trip.arrivals[-1] + last_s)
    if (arrivals, departures) == (trip.arrivals, trip.departures):
        return trip
    return replace(trip, arrivals=arrivals, departures=departures)


def with_layovers(parts: Mapping[Trip, Trip], timetable: Timetable) -> dict[Trip, Trip]:
    """Return new trips and their sources, with the published dwell back at each end that keeps its time."""
    published = {trip.name: trip for trip in timetable.trips}

    def restored(trip: Trip, old: Trip) -> Trip:
        if (trip.stations[0], trip.departures[0]) == (old.stations[0], old.departures[0]):
            trip = replace(trip, arrivals=(old.arrivals[0], *trip.arrivals[1:]))
        if (trip.stations[-1], trip.arrivals[-1]) == (old.stations[-1], old.arrivals[-1]):
            trip = replace(trip, departures=(*trip.departures[:-1], old.departures[-1]))
        return trip

    if not timetable.published:
        return dict(parts)
    return {restored(new, published[old.name]): restored(old, published[old.name]) for new, old in parts.items()}
