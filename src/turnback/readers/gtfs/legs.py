"""A feed's trips laid along a line."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.model.line import Line
from turnback.model.railway import railway_of_line
from turnback.readers.gtfs.stops import Station
from turnback.readers.gtfs.trips import FeedTrip
from turnback.timetable.passing import fill_times
from turnback.timetable.trip import Trip, kind_of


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

    def as_trip(self, line: Line, name: str, train: str = "", shift_s: int = 0) -> Trip:
        """Return one run of it."""
        way, stations = self.direction, tuple(self.stations.tolist())
        arrivals, departures = (
            np.rint(self.times(line.runs_s[way], line.dwells_s[way])).astype(int) + shift_s
        ).tolist()
        calls = list(zip(stations, self.calls.tolist(), strict=True))
        return Trip(
            train,
            name,
            kind_of(stations, railway_of_line(line)),
            way,
            stations,
            tuple(arrivals),
            tuple(departures),
            frozenset(station for station, call in calls[:-1] if not self.trip.boards[call]),
            frozenset(station for station, call in calls[1:] if not self.trip.alights[call]),
        )


def legs_of(trip: FeedTrip, position: Mapping[Station, int]) -> list[Leg]:
    """Return a trip's legs: one, unless it reverses on the way or has no two timed stops on the line."""
    placed = [(call, position[station]) for call, station in enumerate(trip.stations) if station in position]
    placed = [next(group) for _, group in itertools.groupby(placed, lambda item: item[1])]
    return _legs(trip, placed)


def legs_round(trip: FeedTrip, loop: Sequence[Station]) -> list[Leg]:
    """Return a trip as a leg of a line that passes some station twice, if it runs the whole of it."""
    for stations, places in ((loop, range(len(loop))), (loop[::-1], range(len(loop))[::-1])):
        if trip.stations == tuple(stations):
            return _legs(trip, list(enumerate(places)))
    return []


def _legs(trip: FeedTrip, placed: list[tuple[int, int]]) -> list[Leg]:
    if len(placed) < 2:
        return []
    calls, stations = np.array(placed).T
    turns = np.flatnonzero(np.diff(np.sign(np.diff(stations)))) + 1
    legs = []
    for first, last in itertools.pairwise([0, *turns.tolist(), len(calls) - 1]):
        timed = first + np.flatnonzero(~np.isnan(trip.arrivals[calls[first : last + 1]]))
        if len(timed) > 1:
            part = slice(timed[0], timed[-1] + 1)
            legs.append(Leg(trip, calls[part], stations[part]))
    return legs
