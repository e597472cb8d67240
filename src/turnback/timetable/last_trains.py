"""Whether the riders off each route's last train can still catch the last trains of the routes that it meets."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from turnback.model.railway import Course, Link, Railway
from turnback.timetable.calls import links_between
from turnback.timetable.simulation import route_name
from turnback.timetable.timetable import Timetable


class RouteLink(NamedTuple):
    """A route's trains on the link by which they reach a station, or leave it."""

    route: str
    link: Link


@dataclass(frozen=True)
class LastConnection:
    """The last train that sets down off `came`, and the last that takes riders on for `goes`.

    Those two name the same connection in any timetable of the railway.
    """

    came: RouteLink
    goes: RouteLink
    from_trip: str
    to_trip: str
    arrives_s: int
    leaves_s: int
    walk_s: float
    """The slowest rider's."""

    @property
    def station(self) -> int:
        """Where riders get off."""
        return self.came.link[1]

    @property
    def to_station(self) -> int:
        """Where they get on."""
        return self.goes.link[0]

    @property
    def spare_s(self) -> float:
        """The slowest rider's time to spare. If it is negative, they miss the train by that much."""
        return self.leaves_s - self.arrives_s - self.walk_s

    @property
    def connects(self) -> bool:
        """Whether everyone catches it."""
        return self.spare_s >= 0


def last_connections(timetable: Timetable) -> tuple[LastConnection, ...]:
    """Return the connections to or from a planned route at every place of change, by station.

    A place of change is where two courses cross, join or part, or where `Railway.walks` has a walk. A connection is
    listed if it makes a journey that neither course makes alone.
    """
    railway = timetable.railway
    if railway.is_one_line:
        return ()
    arrivals, departures = _last_calls(timetable)
    leaving = defaultdict(list)
    for goes in sorted(departures):
        leaving[goes.link[0]].append(goes)
    courses = _courses_over(railway)
    walks = {(station, station): railway.change_s for station in range(railway.size)} | dict(railway.walks)
    found = []
    for came, (arrives_s, from_trip) in sorted(arrivals.items()):
        for (station, to_station), (_, slowest_s) in walks.items():
            for goes in leaving[to_station] if station == came.link[1] else ():
                if _is_a_change(railway, courses, came, goes):
                    leaves_s, to_trip = departures[goes]
                    found.append(LastConnection(came, goes, from_trip, to_trip, arrives_s, leaves_s, slowest_s))
    return tuple(sorted(found, key=lambda connection: connection.station))


_Last = dict[RouteLink, tuple[int, str]]


def _last_calls(timetable: Timetable) -> tuple[_Last, _Last]:
    """Return the time and the trip of each last arrival, and of each last departure."""
    railway = timetable.railway
    arrivals = _Last()
    departures = _Last()
    for trip in (*timetable.given, *timetable.others):
        route = route_name(railway, trip)
        for call, (here, there) in enumerate(itertools.pairwise(trip.stations if trip.kind != "empty" else ())):
            links = links_between(railway, here, there)
            if here not in trip.no_boarding:
                key, last = RouteLink(route, links[0]), (trip.departures[call], trip.name)
                departures[key] = max(departures.get(key, last), last)
            if there not in trip.no_alighting:
                key, last = RouteLink(route, links[-1]), (trip.arrivals[call + 1], trip.name)
                arrivals[key] = max(arrivals.get(key, last), last)
    return arrivals, departures


def _courses_over(railway: Railway) -> dict[RouteLink, list[tuple[Course, int]]]:
    found = defaultdict(list)
    for course, direction in itertools.product(railway.courses, (0, 1)):
        for link in itertools.pairwise(course.path(direction)):
            found[RouteLink(course.route, link)].append((course, direction))
    return found


def _is_a_change(
    railway: Railway, courses: dict[RouteLink, list[tuple[Course, int]]], came: RouteLink, goes: RouteLink
) -> bool:
    station, to_station = came.link[1], goes.link[0]
    if goes.link == came.link[::-1] or not {came.route, goes.route} & set(railway.routes):
        return False
    coming, going = set(courses[came]), set(courses[goes])
    run_together = going & set(courses[RouteLink(goes.route, came.link)]) and coming & set(
        courses[RouteLink(came.route, goes.link)]
    )
    if run_together and (station, to_station) not in railway.walks:
        return False
    behind = {each for course, direction in coming for each in _beyond(course, 1 - direction, station)}
    ahead = {each for course, direction in going for each in _beyond(course, direction, to_station)}
    on_first, on_second = ({each for course, _ in side for each in course.stations} for side in (coming, going))
    return bool(behind - on_second and ahead - on_first)


def _beyond(course: Course, direction: int, station: int) -> tuple[int, ...]:
    path = course.path(direction)
    return path if course.is_ring else path[path.index(station) + 1 :]
