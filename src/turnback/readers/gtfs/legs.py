"""A feed's trips laid along a line."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.readers.gtfs.courses import step_round
from turnback.readers.gtfs.stops import Station
from turnback.readers.gtfs.trips import FeedTrip
from turnback.timetable.passing import fill_times


@dataclass(frozen=True, eq=False)
class Leg:
    """The `calls` of a trip that go one way along the line, at the line's `stations`. Both ends have times."""

    trip: FeedTrip
    calls: Ints
    stations: Ints

    @property
    def direction(self) -> int:
        """0 for up."""
        return int(self.stations[-1] < self.stations[0])

    def times(self, runs: Floats, dwells_s: Floats) -> tuple[Floats, Floats]:
        """Return arrivals and departures, with `fill_times` from each section's `runs` and each station's dwell."""
        arrivals, departures = self.trip.arrivals[self.calls], self.trip.departures[self.calls]
        if not np.isnan(arrivals).any():
            return arrivals, departures
        between = np.abs(np.diff(np.append(0, runs.cumsum())[self.stations]))
        return fill_times(arrivals, departures, between, dwells_s[self.stations])


def placed_calls(trip: FeedTrip, position: Mapping[Station, int]) -> list[tuple[int, int]]:
    """Return the number and the place of each call that has a place. Two in a row at one place are one."""
    placed = [(call, position[station]) for call, station in enumerate(trip.stations) if station in position]
    return [next(group) for _, group in itertools.groupby(placed, lambda item: item[1])]


def timed_part(trip: FeedTrip, placed: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Return some placed calls from the first that has a time to the last; or none, unless two have."""
    timed = [i for i, (call, _) in enumerate(placed) if not math.isnan(trip.arrivals[call])]
    return placed[timed[0] : timed[-1] + 1] if len(timed) > 1 else []


def legs_of(trip: FeedTrip, position: Mapping[Station, int], ring_size: int = 0) -> list[Leg]:
    """Return a trip's legs: one, unless it reverses on the way or has no two timed stops on the line.

    On a ring of `ring_size` stations a leg also ends at the first, whose place is 0 or `ring_size`.
    """
    parts: list[list[tuple[int, int]]] = []
    for (before, here), (after, there) in itertools.pairwise(placed_calls(trip, position)):
        if ring_size:
            step = step_round(there - here, ring_size)
            here = here or (ring_size if step < 0 else 0)
            there = here + step
            if not 0 <= there <= ring_size:  # it passes the first station without stopping
                continue
        if parts and parts[-1][-1] == (before, here) and (here > parts[-1][-2][1]) == (there > here):
            parts[-1].append((after, there))
        else:
            parts.append([(before, here), (after, there)])
    timed = (timed_part(trip, part) for part in parts)
    return [Leg(trip, *np.array(part).T) for part in timed if part]
