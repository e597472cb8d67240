"""A railway: stations joined by track, and the courses that its routes take over it. A line is the simplest one."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.model.line import Depot, Line

Link = tuple[int, int]
"""The track from one station to the next, in that direction."""
Walk = tuple[float, float]
"""The quickest and the slowest rider's seconds between two trains. The others are spread evenly between."""

GUESSED_WALK: Walk = (60.0, 180.0)


@dataclass(frozen=True, eq=False)
class Course:
    """One way that a route's trains take from end to end, and back. A route that branches has several.

    `line` has its distances and times. A ring's line lists its first station again at the end.
    """

    route: str
    line: Line
    stations: tuple[int, ...]
    """The railway's number for each of the line's stations."""
    planned: bool = True
    """If not, the route runs as it does today."""

    @property
    def is_ring(self) -> bool:
        """Whether it ends where it starts."""
        return self.stations[0] == self.stations[-1]

    @property
    def can_turn(self) -> Bools:
        """Where its trains can turn. A ring has no terminals, so its first station is one only if it is marked."""
        return self.line.turnback if self.is_ring else self.line.can_turn

    def path(self, direction: int) -> tuple[int, ...]:
        """Return its stations in one direction's order of travel."""
        return self.stations[:: -1 if direction else 1]


@dataclass(frozen=True)
class Track:
    """What is known of a link's track, where it is not one track with the usual headway."""

    count: int = 1
    """Trains on different tracks may run side by side, and overtake."""
    least_headway_s: float | None = None
    """The least that a timetable may allow here, where today's trains run closer than the rules' minimum."""


@dataclass(frozen=True)
class Section:
    """A link's length and times. Where courses differ, these are the first one's, and the least of any."""

    km: float
    run_s: float
    least_run_s: float
    dwell_s: float
    """At the station where it ends."""
    least_dwell_s: float
    track: Track


@dataclass(frozen=True, eq=False)
class Railway:
    """Courses share a station where they share its name, and track where they share two stations in a row.

    Stations are numbered as the courses first reach them, so the first course's line keeps its own numbers.
    """

    courses: tuple[Course, ...]
    depots: tuple[Depot, ...]
    tracks: Mapping[Link, Track] = field(default_factory=dict)
    change_s: Walk = GUESSED_WALK
    """The walk between two trains at one station, unless `walks` has it."""
    walks: Mapping[tuple[int, int], Walk] = field(default_factory=dict)
    """From a train at one station to a train at the same or another. Two stations are joined only if they are here."""

    @classmethod
    def of_lines(cls, lines: Sequence[Line], routes: Sequence[str] = (), fixed: Sequence[str] = ()) -> Railway:
        """Join lines, with their depots. Each is a route of its own name, unless `routes` says which it belongs to.

        The routes in `fixed` are not planned.
        """
        names = dict.fromkeys(name for line in lines for name in line.stations)
        number = {name: station for station, name in enumerate(names)}
        courses, depots = [], dict[int, Depot]()
        for line, route in zip(lines, routes or [line.name for line in lines], strict=True):
            stations = tuple(number[name] for name in line.stations)
            courses.append(Course(route, line, stations, planned=route not in fixed))
            for depot in line.depots:
                depots.setdefault(stations[depot.station], replace(depot, station=stations[depot.station]))
        return cls(tuple(courses), tuple(depots.values()))

    @property
    def is_one_line(self) -> bool:
        """Whether it is a single chain with two terminals, and no other route runs on it."""
        return len(self.courses) == 1 and not self.courses[0].is_ring

    @cached_property
    def routes(self) -> tuple[str, ...]:
        """The planned routes."""
        return tuple(dict.fromkeys(course.route for course in self.courses if course.planned))

    def courses_of(self, route: str) -> tuple[Course, ...]:
        """Return a route's courses; or, with no route, every course."""
        return tuple(course for course in self.courses if route in ("", course.route))

    @cached_property
    def stations(self) -> tuple[str, ...]:
        """Each station's name."""
        return tuple(dict.fromkeys(name for course in self.courses for name in course.line.stations))

    @property
    def size(self) -> int:
        """The number of stations."""
        return len(self.stations)

    @property
    def turnaround_s(self) -> float:
        """The least time to reverse a train."""
        return self.courses[0].line.turnaround_s

    @cached_property
    def can_turn(self) -> Bools:
        """Where some course's trains can turn."""
        flags = np.zeros(self.size, dtype=bool)
        for course in self.courses:
            flags[np.array(course.stations)[course.can_turn]] = True
        return flags

    def can_reverse(self, came: Link) -> bool:
        """Return whether a train may reverse at the end of a link: at a depot, or where trains of its pool can turn."""
        return (came[1], self.pools[came]) in self._turns or any(depot.station == came[1] for depot in self.depots)

    @cached_property
    def _turns(self) -> set[tuple[int, int]]:
        return {
            (station, self.pools[course.stations[0], course.stations[1]])
            for course in self.courses
            for station in itertools.compress(course.stations, course.can_turn)
        }

    @cached_property
    def tracks_at(self) -> Ints:
        """The trains that may stand between trips at each station."""
        tracks = np.zeros(self.size, dtype=int)
        for course in self.courses:
            np.maximum.at(tracks, list(course.stations), course.line.tracks_at)
        return tracks

    @cached_property
    def coordinates(self) -> Floats | None:
        """Latitude and longitude, shape (n, 2), or None unless every station has them."""
        points = np.empty((self.size, 2))
        for course in self.courses:
            if course.line.coordinates is None:
                return None
            points[list(course.stations)] = course.line.coordinates
        return points

    @cached_property
    def sections(self) -> dict[Link, Section]:
        """Every link that some course runs over."""
        sections: dict[Link, Section] = {}
        for course, direction in itertools.product(self.courses, (0, 1)):
            line = course.line
            for index, pair in enumerate(itertools.pairwise(course.stations)):
                link, end = ((pair[1], pair[0]), index) if direction else (pair, index + 1)
                own = Section(
                    km=float(line.km[index + 1] - line.km[index]),
                    run_s=float(line.runs_s[direction, index]),
                    least_run_s=float(line.least_runs_s[direction, index]),
                    dwell_s=float(line.dwells_s[direction, end]),
                    least_dwell_s=float(line.least_dwells_s[direction, end]),
                    track=self.tracks.get(link, Track()),
                )
                first = sections.setdefault(link, own)
                sections[link] = replace(
                    first,
                    least_run_s=min(first.least_run_s, own.least_run_s),
                    least_dwell_s=min(first.least_dwell_s, own.least_dwell_s),
                )
        return sections

    @cached_property
    def onward(self) -> dict[Link, tuple[Link, ...]]:
        """The links that a train can take from the end of each without reversing: those that some course takes."""
        found: dict[Link, dict[Link, None]] = {link: {} for link in self.sections}
        for course, direction in itertools.product(self.courses, (0, 1)):
            path = course.path(direction)
            links = list(itertools.pairwise(path + path[1:2] if course.is_ring else path))
            for link, following in itertools.pairwise(links):
                found[link][following] = None
        return {link: tuple(following) for link, following in found.items()}

    @cached_property
    def leaving(self) -> tuple[tuple[Link, ...], ...]:
        """The links out of each station."""
        found: list[list[Link]] = [[] for _ in self.stations]
        for link in self.sections:
            found[link[0]].append(link)
        return tuple(map(tuple, found))

    @cached_property
    def pools(self) -> dict[Link, int]:
        """A number for each link, the same for all that track joins. Trains stay in their own pool."""
        return _groups(
            [*itertools.pairwise(course.path(0)), *itertools.pairwise(course.path(1))] for course in self.courses
        )

    def reverses(self, came: Link, goes: Link) -> bool:
        """Return whether a train that reaches a station by one link must change ends to leave by another."""
        return goes[1] == came[0] or goes not in self.onward[came]

    def turn_s(self, came: Link, goes: Link) -> float:
        """Return the least time at a station between two links: none, a turnaround, or infinite if no track joins them.

        Lines that run through a station on their own tracks only cross there, even if they meet elsewhere. A line that
        ends there is taken to join any other of its pool.
        """
        if not self.reverses(came, goes):
            return 0.0
        back, reverse = (came[1], came[0]), (goes[1], goes[0])
        one_ends = not (self.onward[came] and self.onward[reverse])
        is_joined = self._throats[back] == self._throats[goes] or (one_ends and self.pools[came] == self.pools[goes])
        return float(self.turnaround_s) if is_joined else math.inf

    @cached_property
    def _throats(self) -> dict[Link, int]:
        """A number for each link out of a station, the same for those that some courses join there."""
        return _groups([(came[1], came[0]), *following] for came, following in self.onward.items())

    def through(self, calls: tuple[int, ...]) -> tuple[int, ...] | None:
        """Return the stations that a train passes to make these calls, by least km; or None if no track joins them.

        It reverses only at a call. On a ring that is the shorter way round, so list a call on the way for the longer.
        """
        if calls not in self._paths:
            hops = [self._between(here, there) for here, there in itertools.pairwise(calls)]
            self._paths[calls] = (*calls[:1], *itertools.chain(*hops)) if all(hops) else None
        return self._paths[calls]

    def km_over(self, path: Sequence[int]) -> float:
        """Return the length of a path that lists every station on its way."""
        return sum(self.sections[link].km for link in itertools.pairwise(path))

    @cached_property
    def _paths(self) -> dict[tuple[int, ...], tuple[int, ...] | None]:
        return {}

    def _between(self, here: int, there: int) -> tuple[int, ...]:
        """Return the stations after one up to another, without reversing; or none."""
        if (here, there) in self.sections:
            return (there,)
        queue = [(section.km, link) for link, section in self.sections.items() if link[0] == here != there]
        paths: list[tuple[float, tuple[int, ...]]] = sorted(queue)
        reached: set[Link] = set()
        while paths:
            km, path = heapq.heappop(paths)
            if path[-1] == there:
                return path[1:]
            if (link := (path[-2], path[-1])) not in reached:
                reached.add(link)
                for following in self.onward[link]:
                    heapq.heappush(paths, (km + self.sections[following].km, (*path, following[1])))
        return ()


def _groups(joined: Iterable[Sequence[Link]]) -> dict[Link, int]:
    """Number the links, so that those in one of the sequences, or in two that overlap, have the same number."""
    groups: dict[Link, set[Link]] = {}
    for links in joined:
        merged = set(links).union(*(groups.get(link, ()) for link in links))
        groups.update(dict.fromkeys(merged, merged))
    numbers: dict[int, int] = {}
    return {link: numbers.setdefault(id(group), len(numbers)) for link, group in groups.items()}


@lru_cache(maxsize=16)
def railway_of_line(line: Line) -> Railway:
    """Return the railway of a line that stands alone."""
    return Railway.of_lines([line])
