"""A day's trips, as `timetable.csv` holds them."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from turnback.model.deadheads import Place
from turnback.model.paths import Path, path_through, whole_courses
from turnback.model.railway import Railway

KINDS = ("full", "short", "empty")
COLUMNS = ("train", "trip", "kind", "direction", "station", "arrival", "departure")
BARS = ("pickup_type", "drop_off_type")
"""The columns that hold 1 where riders may not board, or alight, as in GTFS."""
SOURCE, FEED, ASSUMED = "source", "feed", "assumed"
"""The column that marks a feed's day, and its values for a trip and for an empty run."""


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
    def hides_dwells(self) -> bool:
        """Whether it gives one time for each stop on its way, as many feeds do, so that its runs hold its dwells."""
        return self.kind != "empty" and len(self.stations) > 2 and self.arrivals[1:-1] == self.departures[1:-1]


def kind_of(stations: Sequence[int], railway: Railway, route: str = "") -> str:
    """Return the kind of a passenger trip: full if it runs a whole course of its route, or a lap of a ring."""
    return "full" if whole_courses(railway, tuple(map(int, stations)), route) else "short"


def path_of(railway: Railway, trip: Trip) -> Path:
    """Return the path of a trip that is known to keep to the track."""
    path = path_through(railway, trip.stations, trip.route)
    assert path is not None, f"No track joins the stations of trip {trip.name}."
    return path


def start_of(railway: Railway, trip: Trip) -> Place:
    """Return the link by which a trip leaves its first station; or that station, if it keeps to no track."""
    path = path_through(railway, trip.stations, trip.route)
    return path.links[0] if path else int(trip.stations[0])


def end_of(railway: Railway, trip: Trip) -> Place:
    """Return the link by which a trip reaches its last station; or that station, if it keeps to no track."""
    path = path_through(railway, trip.stations, trip.route)
    return path.links[-1] if path else int(trip.stations[-1])


def pool_of(railway: Railway, trip: Trip) -> int:
    """Return the pool of trains that can work a trip."""
    start = start_of(railway, trip)
    return railway.pools[railway.leaving[start][0] if isinstance(start, int) else start]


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


def blocks_of(trips: Iterable[Trip]) -> dict[str, list[Trip]]:
    """Return each train's trips in order of time."""
    blocks = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.departures[0]):
        blocks[trip.train].append(trip)
    return dict(sorted(blocks.items()))
