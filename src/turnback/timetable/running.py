"""How a timetable's trains run: where they wait, and their km."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from turnback.basics.arrays import Bools
from turnback.model.paths import path_through
from turnback.model.railway import Railway
from turnback.timetable.empty_runs import Block, by_pool, can_follow, completed
from turnback.timetable.layovers import without_layovers
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, blocks_of, with_distinct_names

LONGEST_STAND_S = 1800
"""At a depot's station, a train that waits longer than this beyond its turnaround goes into the depot."""


@dataclass(frozen=True)
class Stabling:
    """A train's stay in a depot. An end that is None is the night."""

    train: str
    station: int
    from_s: int | None
    until_s: int | None


@dataclass(frozen=True, eq=False)
class Running:
    """A day's trips and stays in depots. Both figures of km include the `implied` runs and the access tracks."""

    trips: tuple[Trip, ...]
    implied: tuple[Trip, ...]
    """The empty runs that the trips need and the timetable does not show."""
    stablings: tuple[Stabling, ...]
    trains: int
    train_km: float
    empty_km: float

    @property
    def passenger_km(self) -> float:
        """The km of the trips that carry riders."""
        return self.train_km - self.empty_km


def running_of(timetable: Timetable) -> Running:
    """Follow every train through its day, from depot to depot."""
    railway, trips = timetable.railway, timetable.trips
    shown = without_layovers(timetable)
    blocks = completed(railway, list(blocks_of(shown).values()), timetable.trains_from == "block_id")
    is_shown = set(map(id, shown))
    added = [trip for block in blocks for trip in block if id(trip) not in is_shown]
    every = with_distinct_names([*trips, *added]) if added else trips
    stablings = tuple(stay for pool in by_pool(railway, blocks) for stay in _stablings(railway, pool))
    access_km = sum(access_runs_km(railway, stablings), 0.0)
    km = access_km + sum(trip_km(railway, trip) for trip in every)
    empty_km = access_km + sum(trip_km(railway, trip) for trip in every if trip.kind == "empty")
    return Running(trips, every[len(trips) :], stablings, trains_needed(timetable), km, empty_km)


def access_runs_km(railway: Railway, stablings: Iterable[Stabling]) -> list[float]:
    """Return the length of each run into a depot or out of one. A station with no depot has none."""
    access = {depot.station: depot.access_km for depot in railway.depots}
    return [access.get(s.station, 0.0) for s in stablings for end_s in (s.from_s, s.until_s) if end_s is not None]


def trains_needed(timetable: Timetable) -> int:
    """Return the trains that a timetable takes. Of a feed's blocks, one works several if it has time between them."""
    blocks = sorted(blocks_of(timetable.trips).values(), key=lambda block: block[0].departures[0])
    if timetable.trains_from != "block_id":
        return len(blocks)
    railway = timetable.railway
    return len(blocks) - sum(_most_matched(can_follow(railway, pool)) for pool in by_pool(railway, blocks))


def _most_matched(links: Bools) -> int:
    if not links.any():
        return 0
    from scipy.optimize import linear_sum_assignment

    return int(links[linear_sum_assignment(links, maximize=True)].sum())


def out_of_balance(trips: Iterable[Trip]) -> dict[int, int]:
    """Return the trains that each station has at night more than it had in the morning, where that is not 0."""
    blocks = blocks_of(trips).values()
    extra = Counter(block[-1].stations[-1] for block in blocks)
    extra.subtract(block[0].stations[0] for block in blocks)
    return {station: count for station, count in sorted(extra.items()) if count}


def trip_km(railway: Railway, trip: Trip) -> float:
    """Return a trip's length, or 0 if it keeps to no track."""
    path = path_through(railway, trip.stations, trip.route)
    return path.length_km if path else 0.0


def _stablings(railway: Railway, blocks: Iterable[Block]) -> tuple[Stabling, ...]:
    """Return one pool's nights, its long waits, and the short waits for which the station has no track free."""
    stabled, waits = [], []
    depots = {depot.station for depot in railway.depots}
    for block in blocks:
        train = block[0].train
        stabled.append(Stabling(train, block[0].stations[0], None, block[0].arrivals[0]))
        stabled.append(Stabling(train, block[-1].stations[-1], block[-1].departures[-1], None))
        waits += [
            (after.arrivals[0] - before.departures[-1], before.departures[-1], after.stations[0], before.train)
            for before, after in itertools.pairwise(block)
            if after.stations[0] in depots and after.arrivals[0] > before.departures[-1]
        ]
    standing: dict[int, list[tuple[int, int]]] = {station: [] for station in depots}
    for length_s, from_s, station, train in sorted(waits):
        until_s = from_s + length_s
        beside = [(a, b) for a, b in standing[station] if a < until_s and from_s < b]
        taken = max((sum(a <= max(t, from_s) < b for a, b in beside) for t, _ in beside), default=0)
        if length_s > railway.turnaround_s + LONGEST_STAND_S or taken >= railway.tracks_at[station]:
            stabled.append(Stabling(train, station, from_s, until_s))
        else:
            standing[station].append((from_s, until_s))
    return tuple(stabled)
