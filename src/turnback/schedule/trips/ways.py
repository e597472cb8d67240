"""The ways that trips take over a railway, cut into the stretches that the search works with."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.model.railway import Course, Link, Railway
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.timetable.path_time import stop_times
from turnback.timetable.trip import Trip

_TODAY = PARAMETERS.from_today


@dataclass(frozen=True, eq=False)
class Way:
    """One direction of one course. A trip runs over part of a way, and its one time fixes all its stops."""

    route: str
    direction: int
    stations: tuple[int, ...]
    km: Floats
    arrivals_s: Ints
    """At each station, after the trip's time."""
    departures_s: Ints

    @property
    def is_ring(self) -> bool:
        """Whether it ends where it starts."""
        return self.stations[0] == self.stations[-1] and self.stations[1] != self.stations[-2]

    def timed_from(self, index: int) -> Way:
        """Return the way with a trip's time taken at one of its stations."""
        zero_s = self.departures_s[index]
        return replace(self, arrivals_s=self.arrivals_s - zero_s, departures_s=self.departures_s - zero_s)


class Piece(NamedTuple):
    """A trip of today, or the part of it that is on one way: from and to these stations of the way, at this time."""

    way: int
    start: int
    end: int
    time_s: float
    trip: Trip


def course_ways(course: Course) -> tuple[Way, Way]:
    """Return a course's two ways. A trip's time is its path time: when it leaves, or would leave, the first station."""
    line = course.line
    arrivals_s, departures_s = stop_times(course.line)
    up = Way(course.route, 0, course.path(0), line.km - line.km[0], arrivals_s[0], departures_s[0])
    down_km = line.km[-1] - line.km[::-1]
    return up, Way(course.route, 1, course.path(1), down_km, arrivals_s[1, ::-1], departures_s[1, ::-1])


def planned_ways(railway: Railway, trips: Sequence[Trip]) -> list[Way]:
    """Return the ways of the planned routes, each up way followed by the way back.

    A ring's laps start at the depot where most do today. Today's trips that keep to no course of their route get
    ways of their own.
    """
    depots = {depot.station for depot in railway.depots}
    ways = [way for course in railway.courses if course.planned for way in course_ways(course)]
    for number, way in enumerate(ways):
        if way.is_ring and (homes := sorted(depots.intersection(way.stations))):
            starts = Counter(t.stations[0] for t in trips if (t.route, t.direction) == (way.route, way.direction))
            ways[number] = _ring_from(way, way.stations.index(max(homes, key=starts.__getitem__)))
    for trip in sorted(trips, key=lambda trip: -len(trip.stations)):
        path = railway.through(trip.stations)
        if path and not _spans(ways, trip.route, path):
            ways += (
                _way_over(railway, trip, path, trip.direction),
                _way_over(railway, trip, path[::-1], 1 - trip.direction),
            )
    return ways


def _ring_from(way: Way, start: int) -> Way:
    def rotated(values: Floats | Ints, lap: float) -> Floats:
        return np.concatenate([values[start:], values[1 : start + 1] + lap])

    lap_s = way.departures_s[-1] - way.departures_s[0]
    stations = way.stations[start:] + way.stations[1 : start + 1]
    times_s = (rotated(each, lap_s).astype(int) for each in (way.arrivals_s, way.departures_s))
    return Way(way.route, way.direction, stations, rotated(way.km, way.km[-1]) - way.km[start], *times_s).timed_from(0)


def _way_over(railway: Railway, trip: Trip, path: tuple[int, ...], direction: int) -> Way:
    sections = [railway.sections[link] for link in itertools.pairwise(path)]
    dwells_s = np.ceil([railway.sections[path[1], path[0]].dwell_s, *(section.dwell_s for section in sections)])
    departures_s = np.append(0, (np.ceil([section.run_s for section in sections]) + dwells_s[1:]).cumsum())
    km = np.append(0, np.cumsum([section.km for section in sections]))
    return Way(trip.route, direction, path, km, (departures_s - dwells_s).astype(int), departures_s.astype(int))


def _spans(ways: Sequence[Way], route: str, path: tuple[int, ...]) -> list[tuple[int, int, int]]:
    """Return a path as (way, first station, last station) on its route's shortest way that has it: once a lap."""
    for number, way in sorted(enumerate(ways), key=lambda item: len(item[1].stations)):
        if route not in ("", way.route):
            continue
        size = len(way.stations) - 1
        stations = way.stations[:1] + way.stations[1:] * (len(path) // size + 2 if way.is_ring else 1)
        for start in range(size):
            if stations[start : start + len(path)] == path:
                end = start + len(path) - 1
                return [(number, max(start - lap, 0), min(end - lap, size)) for lap in range(0, end, size)]
    return []


def calls_along(trip: Trip, path: tuple[int, ...]) -> list[int]:
    """Return where on its path a trip makes each of its calls."""
    indices = [0]
    for station in trip.stations[1:]:
        indices.append(path.index(station, indices[-1] + 1))
    return indices


def pieces_of(railway: Railway, ways: Sequence[Way], trips: Sequence[Trip]) -> list[Piece]:
    """Lay trips on the ways, each at the time that fits most of its stops."""
    pieces = []
    spans = dict[tuple[str, tuple[int, ...]], list[tuple[int, int, int]]]()
    for trip in trips:
        path = railway.through(trip.stations) or ()
        if path and (trip.route, path) not in spans:
            spans[trip.route, path] = _spans(ways, trip.route, path)
        passed = 0
        for way, start, end in spans.get((trip.route, path), ()):
            indices = np.arange(end - start)
            departures_s = np.interp(passed + indices, calls_along(trip, path), trip.departures)
            time_s = float(np.median(departures_s - ways[way].departures_s[start + indices]))
            pieces.append(Piece(way, start, end, time_s, trip))
            passed += end - start
    return pieces


def _strays_s(railway: Railway, way: Way, piece: Piece) -> float:
    """Return by how much a whole trip's times differ from its way's, from where it is furthest ahead to behind."""
    calls = np.array(calls_along(piece.trip, railway.through(piece.trip.stations) or ())[:-1])
    return float(np.ptp(piece.trip.departures[:-1] - way.departures_s[piece.start + calls]))


def _at_own_times(railway: Railway, way: Way, piece: Piece) -> Way:
    """Return a way on which a whole trip keeps its own times. Before and after the trip it has the usual ones."""
    own = _way_of_trip(railway, piece.trip)
    trip = piece.trip
    part = slice(piece.start, piece.end + 1)
    arrivals_s = way.arrivals_s - way.departures_s[piece.start]
    departures_s = way.departures_s - way.departures_s[piece.start]
    later_s = own.arrivals_s[-1] - arrivals_s[piece.end]
    arrivals_s[piece.end :] += later_s
    departures_s[piece.end :] += later_s
    arrivals_s[part][1:] = own.arrivals_s[1:]
    departures_s[part][:-1] = own.departures_s[:-1]
    return replace(way, route=trip.route, arrivals_s=arrivals_s, departures_s=departures_s)


def _way_of_trip(railway: Railway, trip: Trip) -> Way:
    """Return a trip's own path and times, from when it leaves. It has no km, and no wait at either end."""
    path = railway.through(trip.stations) or trip.stations
    at_calls = (trip.departures[0], *trip.arrivals[1:]), (*trip.departures[:-1], trip.arrivals[-1])
    times_s = [np.interp(np.arange(len(path)), calls_along(trip, path), each) for each in at_calls]
    arrivals_s, departures_s = np.rint(times_s).astype(int) - trip.departures[0]
    return Way(trip.route, trip.direction, path, np.zeros(len(path)), arrivals_s, departures_s)


def railway_ways(
    railway: Railway, trips: Sequence[Trip], others: Sequence[Trip], own_times: Collection[str]
) -> tuple[WayMap, list[Piece]]:
    """Return a railway's ways, not yet cut, with today's planned `trips` and the `others` on them.

    A trip keeps its own times if they are far from usual, as where a last train waits for another. So do
    those that are named in `own_times`.
    """
    ways = centred(planned_ways(railway, trips))
    regular = len(ways)
    pieces = pieces_of(railway, ways, trips)
    whole = [number for number, piece in enumerate(pieces) if not ways[piece.way].is_ring]
    stray_s = {number: _strays_s(railway, ways[pieces[number].way], pieces[number]) for number in whole}
    own_ways: dict[tuple[int, bytes, bytes], int] = {}
    for number in sorted(whole, key=lambda number: -stray_s[number]):
        piece, way = pieces[number], ways[pieces[number].way]
        if (
            stray_s[number] > (0 if piece.trip.name in own_times else _TODAY.stray_s)
            and len(piece.trip.stations) == piece.end - piece.start + 1
        ):
            own = _at_own_times(railway, way, piece).timed_from(int(np.abs(way.departures_s).argmin()))
            key = piece.way, own.arrivals_s.tobytes(), own.departures_s.tobytes()
            if key not in own_ways and len(own_ways) < _TODAY.most_own_ways:
                own_ways[key] = len(ways)
                ways.append(own)
            if key in own_ways:
                time_s = float(piece.trip.departures[0] - own.departures_s[piece.start])
                pieces[number] = piece._replace(way=own_ways[key], time_s=time_s)
    planned = len(ways)
    patterns = defaultdict(list)
    for trip in (trip for trip in others if railway.through(trip.stations)):
        times_s = np.subtract([trip.arrivals[1:], trip.departures[:-1]], trip.departures[0])
        patterns[trip.route, trip.stations, times_s.tobytes()].append(trip)
    fixed = [_way_of_trip(railway, alike[0]) for alike in patterns.values()]
    for way, alike in zip(centred(fixed, ways[:regular]), patterns.values(), strict=True):
        end = len(way.stations) - 1
        pieces += [Piece(len(ways), 0, end, float(trip.departures[0] - way.departures_s[0]), trip) for trip in alike]
        ways.append(way)
    return WayMap(railway, ways, regular, planned, ()), pieces


def centred(ways: Sequence[Way], among: Sequence[Way] = ()) -> list[Way]:
    """Take each way's time where it is nearest the centre, so that trips which meet have about one time.

    The centre is that of the ways themselves, or of those that they run `among`.
    """
    passing = Counter(station for way in among or ways for station in set(way.stations))
    furthest_s: dict[int, float] = defaultdict(float)
    for way in among or ways:
        for station, time_s in zip(way.stations, way.departures_s, strict=True):
            furthest_s[station] = max(furthest_s[station], time_s - way.departures_s[0], way.departures_s[-1] - time_s)
    hops = {min(passing, key=lambda station: (-passing[station], furthest_s[station])): 0}
    links = {
        link for way in (*ways, *among) for pair in itertools.pairwise(way.stations) for link in (pair, pair[::-1])
    }
    while reached := {there: hops[here] + 1 for here, there in links if here in hops and there not in hops}:
        hops |= reached
    return [way.timed_from(int(np.argmin([hops.get(s, len(links)) for s in way.stations]))) for way in ways]


def junctions(railway: Railway) -> set[int]:
    """Return the stations where tracks part, or where riders can walk to another station or have a walk of its own."""
    neighbours = Counter(here for here, _ in railway.sections)
    return {station for station, count in neighbours.items() if count > 2}.union(*railway.walks)


@dataclass(frozen=True, eq=False)
class WayMap:
    """A railway's ways, in the order that `Layout` describes, cut at some stations.

    The cuts of a way are its *positions*. A *stretch* is the track from one cut to the next in one direction, and
    is the same for every way over it.
    """

    railway: Railway
    ways: Sequence[Way]
    regular: int
    planned: int
    wanted_cuts: Collection[int]

    @cached_property
    def cuts(self) -> list[int]:
        """The wanted cuts, and those that make a stretch the same for all its ways and all along it."""
        cuts = {*map(int, self.wanted_cuts), *junctions(self.railway)}
        for way in self.ways:
            cuts |= {way.stations[0], way.stations[-1]}
            for before, station, after in zip(way.stations, way.stations[1:], way.stations[2:], strict=False):
                tracks = (self.railway.sections[link].track.count for link in ((before, station), (station, after)))
                if before == after or len(set(tracks)) > 1:
                    cuts.add(station)
        return sorted(cuts)

    @cached_property
    def indices(self) -> list[Ints]:
        """For each way, which of its stations are its positions."""
        return [np.flatnonzero(np.isin(way.stations, self.cuts)) for way in self.ways]

    @cached_property
    def stretches(self) -> list[tuple[int, ...]]:
        """Each stretch's stations."""
        return list(dict.fromkeys(stations for _, _, stations in self.passages()))

    @cached_property
    def stretch_of(self) -> dict[Link, int]:
        """The stretch that each link is part of."""
        return {link: number for number, path in enumerate(self.stretches) for link in itertools.pairwise(path)}

    def into_stretch_s(self, way: int, index: int) -> int:
        """Return how long after entering its stretch a way's train leaves one of its stations."""
        departures_s = self.ways[way].departures_s
        return int(departures_s[index] - departures_s[self.indices[way][self.position_before(way, index)]])

    @cached_property
    def over(self) -> dict[Link, list[tuple[int, int]]]:
        """The ways over each link, each with the index of the link's first station."""
        found = defaultdict(list)
        for number, way in enumerate(self.ways):
            for index, link in enumerate(itertools.pairwise(way.stations)):
                found[link].append((number, index))
        return dict(found)

    def passages(self) -> Iterator[tuple[int, int, tuple[int, ...]]]:
        """Yield each way, each of its positions but the last, and the stations of the stretch that starts there."""
        for number, (way, indices) in enumerate(zip(self.ways, self.indices, strict=True)):
            for position, (start, end) in enumerate(itertools.pairwise(indices.tolist())):
                yield number, position, way.stations[start : end + 1]

    def position_before(self, way: int, index: int) -> int:
        """Return the position that is at one of a way's stations, or else the last before it."""
        return int(np.searchsorted(self.indices[way], index, side="right")) - 1

    def position_after(self, way: int, index: int) -> int:
        """Return the position that is at one of a way's stations, or else the first after it."""
        return int(np.searchsorted(self.indices[way], index))
