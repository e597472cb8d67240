"""A day's trips, as `timetable.csv` holds them."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

KINDS = ("full", "short", "empty")
COLUMNS = ("train", "trip", "kind", "direction", "station", "arrival", "departure")


@dataclass(frozen=True)
class Trip:
    """One run of one train. `direction` is 0 for up and 1 for down; times are seconds after midnight."""

    train: str
    name: str
    kind: str
    direction: int
    stations: tuple[int, ...]
    arrivals: tuple[int, ...]
    departures: tuple[int, ...]
    no_boarding: frozenset[int] = frozenset()
    """Stations at which it only sets down."""
    no_alighting: frozenset[int] = frozenset()
    route: str = ""
    """Its route, along whose course `direction` is counted. On a line that stands alone it may be left empty."""

    @property
    def in_order(self) -> bool:
        """Whether it has two stations or more, in its direction's order. It may skip some."""
        sign = -1 if self.direction else 1
        return len(self.stations) > 1 and all(sign * (b - a) > 0 for a, b in itertools.pairwise(self.stations))

    @property
    def hides_dwells(self) -> bool:
        """Whether it gives one time for each stop on its way, as many feeds do, so that its runs hold its dwells."""
        return self.kind != "empty" and len(self.stations) > 2 and self.arrivals[1:-1] == self.departures[1:-1]


def kind_of(stations: Sequence[int], line_size: int) -> str:
    """Return the kind of a passenger trip."""
    return "full" if {stations[0], stations[-1]} == {0, line_size - 1} else "short"


def train_names(count: int) -> list[str]:
    """Return names for so many trains, which sort in their order."""
    return [f"T{number + 1:0{max(len(str(count)), 2)}d}" for number in range(count)]


def with_distinct_names(trips: Iterable[Trip]) -> tuple[Trip, ...]:
    """Return the trips, with a number after each name that an earlier trip has."""
    named: dict[str, Trip] = {}
    for trip in trips:
        names = (trip.name if n == 1 else f"{trip.name} ({n})" for n in itertools.count(1))
        name = next(name for name in names if name not in named)
        named[name] = trip if name == trip.name else replace(trip, name=name)
    return tuple(named.values())


def duties_of(trips: Iterable[Trip]) -> dict[str, list[Trip]]:
    """Return each train's trips in order of time."""
    duties = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.departures[0]):
        duties[trip.train].append(trip)
    return dict(sorted(duties.items()))
