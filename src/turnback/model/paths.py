"""A train's path over a railway, with the distances and times that hold for it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from turnback.basics.arrays import Floats
from turnback.model.railway import Course, Link, Railway

_REMEMBERED = 20_000


@dataclass(frozen=True, eq=False)
class Path:
    """Every station that a train passes. Dwells have an entry for each, and km and runs one for each link.

    Times are those of its route's course; where it follows no one course, they are the railway's sections'.
    """

    stations: tuple[int, ...]
    calls: tuple[int, ...]
    """The place in `stations` of each call."""
    km: Floats
    runs_s: Floats
    least_runs_s: Floats
    dwells_s: Floats
    least_dwells_s: Floats

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The links, in order."""
        return tuple(itertools.pairwise(self.stations))

    @cached_property
    def length_km(self) -> float:
        """From the first call to the last."""
        return round(float(self.km.sum()), 9)

    def between_calls(self, by_link: Floats) -> Floats:
        """Add up a figure for each link, from each call to the next."""
        return np.add.reduceat(by_link, self.calls[:-1])


@lru_cache(maxsize=_REMEMBERED)
def path_through(railway: Railway, calls: tuple[int, ...], route: str = "") -> Path | None:
    """Return the path that makes some calls, or None if there are not two or no track joins them."""
    if len(calls) < 2 or (stations := railway.through(calls)) is None:
        return None
    hops = [len(railway.through(pair) or ()) - 1 for pair in itertools.pairwise(calls)]
    places = tuple(itertools.accumulate(hops, initial=0))
    sections = [railway.sections[link] for link in itertools.pairwise(stations)]
    km = np.array([section.km for section in sections])
    if own := [_along(*each) for each in _followed(railway, stations, route)]:
        least_runs_s = np.min([times.least_runs_s for times in own], axis=0)
        least_dwells_s = np.min([times.least_dwells_s for times in own], axis=0)
        return Path(stations, places, km, own[0].runs_s, least_runs_s, own[0].dwells_s, least_dwells_s)
    starts = [_along(*each) for each in _followed(railway, stations[:2], "")]
    return Path(
        stations,
        places,
        km,
        np.array([section.run_s for section in sections]),
        np.array([section.least_run_s for section in sections]),
        np.array([starts[0].dwells_s[0], *(section.dwell_s for section in sections)]),
        np.array([min(each.least_dwells_s[0] for each in starts), *(section.least_dwell_s for section in sections)]),
    )


@lru_cache(maxsize=_REMEMBERED)
def whole_courses(railway: Railway, calls: tuple[int, ...], route: str = "") -> tuple[tuple[Course, int], ...]:
    """Return the route's courses, each with a direction, that some calls run from end to end, or for a lap."""
    links = set(itertools.pairwise(railway.through(calls) or ()))
    return tuple(
        (course, direction)
        for course, direction in itertools.product(railway.courses_of(route), (0, 1))
        if links.issuperset(itertools.pairwise(course.path(direction)))
    )


def direction_of(railway: Railway, link: Link, route: str = "") -> int:
    """Return a link's direction along the route, or along some other that runs over it."""
    return next(itertools.chain(_followed(railway, link, route), _followed(railway, link, "")))[1]


@dataclass(frozen=True)
class _Times:
    runs_s: Floats
    least_runs_s: Floats
    dwells_s: Floats
    least_dwells_s: Floats


def _followed(railway: Railway, stations: tuple[int, ...], route: str) -> Iterator[tuple[Course, int, list[int]]]:
    """Yield each course and direction that holds the stations in a row, with their positions on its line."""
    for course, direction in itertools.product(railway.courses_of(route), (0, 1)):
        positions = list(range(len(course.stations)))[:: -1 if direction else 1]
        starts = [k for k, position in enumerate(positions[:-1]) if course.stations[position] == stations[0]]
        if course.is_ring:
            positions += positions[1:] * (len(stations) // (len(positions) - 1) + 1)
        for start in starts:
            part = positions[start : start + len(stations)]
            if tuple(course.stations[position] for position in part) == stations:
                yield course, direction, part


def _along(course: Course, direction: int, positions: list[int]) -> _Times:
    line, sections = course.line, np.array(positions[1:]) - (1 - direction)
    return _Times(
        line.runs_s[direction, sections],
        line.least_runs_s[direction, sections],
        line.dwells_s[direction, positions],
        line.least_dwells_s[direction, positions],
    )
