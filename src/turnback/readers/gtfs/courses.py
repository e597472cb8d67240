"""A route's courses: the few chains and rings that hold all the patterns in which its trips run."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from turnback.readers.gtfs.distances import apart_km
from turnback.readers.gtfs.station_order import order_stations
from turnback.readers.gtfs.stops import Station
from turnback.readers.gtfs.twins import Pattern

_FLAT = 1.05
"""A ring's half is at least this many times as long as the straight line across it."""


@dataclass(frozen=True)
class Courses:
    """Each course's stations, the main one first. A ring lists its first station again at the end."""

    stations: tuple[Pattern, ...]
    rare: Pattern
    """Stations beyond a terminal that few trips reach, or where nobody boards. No course has them."""


def find_courses(uses: Mapping[Pattern, int], unboarded: Collection[Station]) -> Courses:
    """Take the rings, then the longest chain, and then the longest among the patterns that leave those, and so on.

    `uses` counts the trips of each pattern, none of which turns and goes back.
    """
    parts = Counter[Pattern]()
    for pattern, count in uses.items():
        parts.update(dict.fromkeys(_simple_parts(pattern), count))
    rings: dict[frozenset[Station], Pattern] = {}
    for part, _ in parts.most_common():
        if is_ring(part):
            rings.setdefault(frozenset(part), part)
    found = [ring for stations, ring in rings.items() if not any(stations < other for other in rings)]
    rare: dict[Station, None] = {}

    def is_held(part: Pattern) -> bool:
        calls = tuple(station for station in part if station not in rare)
        holding = [course for course in found if set(calls) <= set(course)]
        # A part of a loop has track of its own if it is out of order. Any other pattern just reverses on the way.
        return any(part in uses or abs(sense_of(calls, course)) >= len(calls) - 1 for course in holding)

    while left := {part: count for part, count in parts.items() if not (is_ring(part) or is_held(part))}:
        order = order_stations(left, unboarded)
        found.append(order.stations)
        rare |= dict.fromkeys(order.rare)
    on_a_course = set(itertools.chain(*found))
    return Courses(tuple(found), tuple(station for station in rare if station not in on_a_course))


def is_ring(pattern: Pattern) -> bool:
    """Return whether a pattern ends where it starts."""
    return pattern[0] == pattern[-1]


def sense_of(pattern: Pattern, course: Pattern) -> int:
    """Return how many more of a pattern's steps go along a course than against it."""
    size = len(course) - is_ring(course)
    position = {station: i for i, station in enumerate(course[:size])}
    steps = [there - here for here, there in itertools.pairwise(position[s] for s in pattern if s in position)]
    if is_ring(course):
        steps = [step_round(step, size) for step in steps]
    return sum((step > 0) - (step < 0) for step in steps)


def step_round(step: int, size: int) -> int:
    """Return a step between two places on a ring of so many stations, the shorter way round."""
    return (step + size // 2) % size - size // 2


def _far_end_if_flat(loop: Pattern) -> int | None:
    """Return where a loop turns, if it only goes out and comes back along the same way with other stops."""
    points = np.array([station.point for station in loop])
    from_start_km = apart_km(points, points[0])
    is_flat = apart_km(points[1:], points[:-1]).sum() < 2 * _FLAT * from_start_km.max()
    return int(from_start_km.argmax()) if is_flat else None


def _simple_parts(pattern: Pattern) -> Iterator[Pattern]:
    """Yield a pattern, or if it passes a station twice, the rings and the chains that overlap to make it up."""
    again = next((i for i, station in enumerate(pattern) if station in pattern[:i]), None)
    if again is None:
        yield pattern
        return
    first = pattern.index(pattern[again])
    if (far := _far_end_if_flat(pattern[first : again + 1])) is not None:
        yield from _simple_parts(pattern[: first + far + 1])
        yield from _simple_parts(pattern[first + far :])
        return
    if first:
        yield pattern[:again]
    # A loop that is left by the way it was entered only turns the train round.
    if not (first and pattern[again + 1 : again + 2] == pattern[first - 1 : first]):
        yield pattern[first : again + 1]
    lap = again - first
    leaves = next((i for i in range(again, len(pattern)) if pattern[i] != pattern[i - lap]), None)
    if leaves is not None:
        yield from _simple_parts(pattern[leaves - lap :])
