"""Which course of a railway a trip follows, and which way."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from turnback.model.railway import Course, Link, Railway


class CourseFinder:
    """Finds trips' courses on one railway."""

    def __init__(self, railway: Railway) -> None:
        self.railway = railway
        self._links = {
            (course, direction): set(itertools.pairwise(course.path(direction)))
            for course in railway.courses
            for direction in (0, 1)
        }
        self._ways: dict[Link, list[tuple[str, int]]] = {}
        for (course, direction), links in self._links.items():
            for link in links:
                self._ways.setdefault(link, []).append((course.route, direction))
        self._placed: dict[tuple[tuple[int, ...], tuple[str, ...]], tuple[Course, int]] = {}

    def directions(self, path: Sequence[int], routes: tuple[str, ...]) -> set[int]:
        """Return the directions that a path can be said to have: those in which it runs against none of the routes."""
        directions = {0, 1}
        for link in itertools.pairwise(path):
            directions &= {way for route, way in self._ways.get(link, ()) if route in routes} or {0, 1}
        return directions

    def place(self, calls: tuple[int, ...], routes: tuple[str, ...]) -> tuple[Course, int]:
        """Return the course of these routes that has most of a trip's track, and the trip's direction along it.

        Of equals, the route that is listed first is taken, unless the trip runs another's course in full.
        """
        if (calls, routes) not in self._placed:
            links = set(itertools.pairwise(self.railway.through(calls) or calls))

            def fit(way: tuple[Course, int]) -> tuple[int, bool, int]:
                own = self._links[way]
                return len(own & links), own == links, -routes.index(way[0].route)

            self._placed[calls, routes] = max((way for way in self._links if way[0].route in routes), key=fit)
        return self._placed[calls, routes]
