"""Several lines that meet, and the quickest way over them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.model.line import Line

_HAIR_S = 1e-6


@dataclass(frozen=True, eq=False)
class Legs:
    """The rides on each line that make up some trips. A trip may ride one line twice."""

    trip: Ints
    line: Ints
    board: Ints
    """The station's position on the line."""
    alight: Ints
    since_entry_s: Floats
    """From the start of the trip to boarding."""
    until_exit_s: Floats
    """From boarding to the end of the trip."""


@dataclass(frozen=True, eq=False)
class Network:
    """Lines, joined wherever a name is on two of them and at each pair of names in `links`."""

    lines: tuple[Line, ...]
    links: tuple[tuple[str, str], ...] = ()

    @cached_property
    def stations(self) -> tuple[str, ...]:
        """Each station's name, once."""
        return tuple(dict.fromkeys(name for line in self.lines for name in line.stations))

    @cached_property
    def index(self) -> dict[str, int]:
        """Each name's place in `stations`."""
        return {name: i for i, name in enumerate(self.stations)}

    def ways_between(self, stations: Ints, transfer_s: float) -> tuple[Floats, Floats]:
        """Return the km and the seconds of the quickest way between each two stations: 0 if it takes no train."""
        origin, destination = (stations[index.ravel()] for index in np.indices((len(stations),) * 2))
        legs, _ = self.route(origin, destination, transfer_s)
        along = np.concatenate([line.km for line in self.lines])
        first = np.cumsum([0, *(line.size for line in self.lines)])[legs.line]
        km = np.bincount(legs.trip, np.abs(along[first + legs.alight] - along[first + legs.board]), len(origin))
        time_s = np.zeros(len(origin))
        time_s[legs.trip] = legs.since_entry_s + legs.until_exit_s
        return km.astype(float).reshape(len(stations), -1), time_s.reshape(len(stations), -1)

    def route(self, origin: Ints, destination: Ints, transfer_s: float) -> tuple[Legs, Bools]:
        """Send each trip by least time. Return the legs, and which trips have a way at all."""
        hub = np.arange(len(self.stations))
        for one, other in self.links:
            hub[hub == hub[self.index[one]]] = hub[self.index[other]]
        runs = [
            _Run.along(i, line, way, hub[[self.index[name] for name in line.stations]])
            for i, line in enumerate(self.lines)
            for way in (1, -1)
        ]
        calls = _Run(*(np.concatenate(part) for part in zip(*runs, strict=True)))
        time, boarded, alighted = _quickest(runs, len(hub), transfer_s)
        origin, at = hub[origin], hub[destination]
        total = time[at, origin]

        # Walk all trips backwards together, a ride at a time.
        trip, found = np.arange(len(origin)), [(origin[:0],) * 3]
        while (riding := boarded[at, origin[trip]] >= 0).any():
            trip, at = trip[riding], at[riding]
            found.append((trip, boarded[at, origin[trip]], alighted[at, origin[trip]]))
            at = calls.hub[found[-1][1]]
        trip, start, end = (np.concatenate(part[::-1]) for part in zip(*found, strict=True))
        since_entry = time[calls.hub[start], origin[trip]] + transfer_s

        # A ride past the station where a ring closes is two legs, so that each has a direction.
        closes = np.flatnonzero(np.diff(calls.lap) > 0)
        last = np.append(closes, len(calls.lap))[np.searchsorted(closes, start)]
        past = np.flatnonzero(last < end)
        since_entry = np.append(since_entry, since_entry[past] + calls.clock_s[last[past]] - calls.clock_s[start[past]])
        trip = np.append(trip, trip[past])
        start = np.append(start, last[past] + 1)
        end = np.append(np.minimum(end, last), end[past])
        legs = (
            trip,
            calls.line[start],
            calls.position[start],
            calls.position[end],
            since_entry,
            total[trip] - since_entry,
        )
        moves = calls.position[start] != calls.position[end]
        return Legs(*(part[moves] for part in legs)), np.isfinite(total)


class _Run(NamedTuple):
    """The calls of a train along one line in one direction. It goes round a ring twice."""

    line: Ints
    position: Ints
    hub: Ints
    clock_s: Floats
    lap: Ints

    @classmethod
    def along(cls, number: int, line: Line, way: int, hubs: Ints) -> _Run:
        # Times are taken in the middle of each dwell.
        middle_s = (line.elapsed_s + line.dwells_s / 2)[int(way < 0), ::way]
        clock_s = np.abs(middle_s - middle_s[0])
        lap = np.repeat(np.arange(1 + (line.stations[0] == line.stations[-1])), line.size)
        position = np.resize(np.arange(line.size)[::way], len(lap))
        return cls(
            np.full(len(lap), number), position, hubs[position], np.resize(clock_s, len(lap)) + lap * clock_s[-1], lap
        )


def _quickest(runs: list[_Run], size: int, transfer_s: float) -> tuple[Floats, Ints, Ints]:
    """Return the least time, and the calls at which the last ride starts and ends, as [to, from].

    Each round rides every line from all origins at once, as RAPTOR does, until no time improves. A graph library
    would take longer to import than a whole plan takes to make.
    """
    time = np.full((size, size), np.inf)
    np.fill_diagonal(time, -transfer_s)  # the first boarding is no change
    boarded, alighted = np.full((2, size, size), -1, dtype=np.int32)
    improved = True
    while improved:
        improved, call = False, 0
        for run in runs:
            aboard, since = np.full(size, np.inf), np.full(size, -1)
            for hub, clock_s in zip(run.hub.tolist(), run.clock_s.tolist(), strict=True):
                if (sooner := np.flatnonzero(aboard + (clock_s + _HAIR_S) < time[hub])).size:
                    time[hub, sooner] = aboard[sooner] + clock_s
                    boarded[hub, sooner] = since[sooner]
                    alighted[hub, sooner] = call
                    improved = True
                joining = time[hub] + (transfer_s - clock_s)
                since[joining + _HAIR_S < aboard] = call
                aboard = np.minimum(aboard, joining)
                call += 1
    return time, boarded, alighted
