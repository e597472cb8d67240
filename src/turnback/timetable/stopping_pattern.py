"""Where a trip calls, and how long after its own time. With that time, this makes the trip."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Ints
from turnback.model.paths import path_through
from turnback.model.railway import Railway
from turnback.timetable.trip import Trip, kind_of


class StoppingPattern(NamedTuple):
    """The calls of any number of trips. Times are whole seconds after a trip's own, such as its path time."""

    route: str
    direction: int
    stations: tuple[int, ...]
    arrivals_s: Ints
    departures_s: Ints

    def trip_at(self, railway: Railway, time_s: int, is_empty: bool = False) -> Trip:
        """Return the trip of some time. It has no name and no train yet."""
        kind = "empty" if is_empty else kind_of(self.stations, railway, self.route)
        arrivals = tuple((time_s + self.arrivals_s).tolist())
        departures = tuple((time_s + self.departures_s).tolist())
        return Trip("", "", kind, self.direction, self.stations, arrivals, departures, route=self.route)


def usual_pattern(
    railway: Railway, route: str, direction: int, stations: tuple[int, ...], stops: bool = True
) -> StoppingPattern:
    """Return the usual times along stations that track joins, after leaving the first. It `stops` at all or none."""
    path = path_through(railway, stations, route)
    assert path is not None
    runs_s = np.ceil(path.runs_s).astype(int)
    dwells_s = np.ceil(path.dwells_s).astype(int) if stops else np.zeros(len(stations), dtype=int)
    departures_s = np.append(0, runs_s + dwells_s[1:]).cumsum()
    return StoppingPattern(route, direction, stations, departures_s - dwells_s, departures_s)
