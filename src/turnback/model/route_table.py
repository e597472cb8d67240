"""Which lines of the stations table make up each route, and which routes share track."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from turnback.model.line import Line
from turnback.model.railway import Railway


@dataclass(frozen=True, eq=False)
class RouteTable:
    """Every line of the stations table, and the route that each is a course of."""

    lines: tuple[Line, ...]
    routes: tuple[str, ...]
    planned: tuple[str, ...]
    """The routes that are planned."""
    first: int
    """The line that stands for the scenario wherever one line must."""

    def courses(self, routes: Collection[str]) -> list[int]:
        """Return the lines of some routes, with the `first` line first."""
        numbers = [number for number, route in enumerate(self.routes) if route in routes]
        return sorted(numbers, key=lambda number: number != self.first)

    def stations_off(self, routes: Collection[str]) -> list[str]:
        """Return the stations that none of some routes has."""
        on = {name for number in self.courses(routes) for name in self.lines[number].stations}
        return list(dict.fromkeys(name for line in self.lines for name in line.stations if name not in on))

    def sharing_track(self) -> list[str]:
        """Return the other routes that have two stations in a row in common with a planned one, or one of those."""
        sections: dict[str, set[frozenset[str]]] = {route: set() for route in self.routes}
        for route, line in zip(self.routes, self.lines, strict=True):
            sections[route].update(map(frozenset, itertools.pairwise(line.stations)))
        return joined_to(self.planned, list(sections), lambda one, other: bool(sections[one] & sections[other]))

    def for_riders(self) -> list[int]:
        """Return the lines that riders are routed over: all but those that are a part of another of their route."""
        return [number for number in range(len(self.lines)) if number == self.first or not self._is_a_part(number)]

    def _is_a_part(self, number: int) -> bool:
        part = self.lines[number]
        return any(
            route == self.routes[number] and line.size > part.size and is_part_of(part.stations, line.stations)
            for route, line in zip(self.routes, self.lines, strict=True)
        )


def is_one_chain(railway: Railway) -> bool:
    """Return whether all that is planned is one route, which runs on the first course's chain or on parts of it."""
    first = railway.courses[0]
    parts = (is_part_of(course.stations, first.stations) for course in railway.courses if course.planned)
    return len(railway.routes) == 1 and not first.is_ring and all(parts)


def is_part_of(part: Sequence[object], whole: Sequence[object]) -> bool:
    """Return whether some stations come in a row among others, in either direction."""
    runs = (tuple(whole[start : start + len(part)]) for start in range(len(whole) - len(part) + 1))
    return any(run in (tuple(part), tuple(part)[::-1]) for run in runs)


def joined_to(planned: Sequence[str], routes: Sequence[str], share: Callable[[str, str], bool]) -> list[str]:
    """Return the other routes that a chain of routes, each of which shares with the next, joins to a planned one."""
    reached = list(planned)
    for one in reached:  # it grows on the way
        reached += [other for other in routes if other not in reached and share(one, other)]
    return [route for route in routes if route in reached and route not in planned]
