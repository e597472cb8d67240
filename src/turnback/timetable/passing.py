"""Times at the stations for which a trip gives none."""

from __future__ import annotations

import itertools

import numpy as np

from turnback.basics.arrays import Floats
from turnback.model.paths import path_through
from turnback.model.railway import Railway
from turnback.timetable.routing import in_order
from turnback.timetable.trip import Trip


def fill_times(arrivals: Floats, departures: Floats, runs: Floats, dwells_s: Floats) -> tuple[Floats, Floats]:
    """Fill the NaNs between a trip's first and last times. The times that it has are kept.

    A call with no time gets its dwell, if there is time for that, and the rest is shared in proportion to `runs`.
    """
    arrivals, departures = arrivals.copy(), departures.copy()
    for a, b in itertools.pairwise(np.flatnonzero(~np.isnan(arrivals)).tolist()):
        if b > a + 1:
            whole_s, stops_s = arrivals[b] - departures[a], dwells_s[a + 1 : b]
            stops_s = stops_s * min(1, whole_s / 2 / max(stops_s.sum(), 1e-9))
            moving_s = (whole_s - stops_s.sum()) * runs[a : b - 1].cumsum() / runs[a:b].sum()
            departures[a + 1 : b] = departures[a] + moving_s + stops_s.cumsum()
            arrivals[a + 1 : b] = departures[a + 1 : b] - stops_s
    return arrivals, departures


def through_every_station(railway: Railway, trip: Trip) -> Trip:
    """Return the trip with a call of no length at each station that it skips, when it would pass."""
    path = path_through(railway, trip.stations, trip.route)
    if path is None or len(path.stations) == len(trip.stations) or not in_order(railway, trip):
        return trip
    arrivals, departures = np.full((2, len(path.stations)), np.nan)
    arrivals[list(path.calls)] = trip.arrivals
    departures[list(path.calls)] = trip.departures
    filled = fill_times(arrivals, departures, path.runs_s, np.zeros(len(path.stations)))
    arrives, departs = map(tuple, np.rint(filled).astype(int).tolist())
    return Trip(trip.train, trip.name, trip.kind, trip.direction, path.stations, arrives, departs, route=trip.route)
