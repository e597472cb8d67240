"""How a delay is passed on: along its trip, to the trains behind, and to the train's next trip.

An *event* is an arrival or a departure. Each must follow some earlier ones by a least time, and what the timetable
allows beyond that is slack. Trains keep the timetable's order, so one pass over the events in order of time settles
how late each is. A timetable that is tighter than the rules is taken to be possible: it just has no slack there.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Ints
from turnback.model.railway import Link, Railway, Track
from turnback.timetable.chaining import link_s
from turnback.timetable.passing import through_every_station
from turnback.timetable.running import LONGEST_STAND_S
from turnback.timetable.trip import Trip, blocks_of, end_of, path_of, pool_of, start_of


class _Order(NamedTuple):
    """One event follows another by at least so long."""

    earlier: int
    later: int
    least_s: float


class _Events:
    """Numbers the events of trips that list every station they pass."""

    def __init__(self, trips: Sequence[Trip]) -> None:
        self.trips = trips
        self.first = list(itertools.accumulate((2 * len(trip.stations) for trip in trips), initial=0))
        self.times_s = [
            time for trip in trips for call in zip(trip.arrivals, trip.departures, strict=True) for time in call
        ]

    def arrival(self, trip: int, call: int) -> int:
        return self.first[trip] + 2 * (call % len(self.trips[trip].stations))

    def departure(self, trip: int, call: int) -> int:
        return self.arrival(trip, call) + 1


@dataclass(frozen=True, eq=False)
class KnockOn:
    """The ways in which some trips' events hold each other up."""

    arrivals: Sequence[Ints]
    """For each trip, the event of its arrival at each call. The departure is the next number."""
    events: int
    came_from: dict[int, int]
    """The trip whose train a trip takes, unless it takes one from a depot."""
    _slacks: Sequence[tuple[int, int, int, bool]]
    """In order of time: the earlier event, the later, the slack between them, and whether that is a dwell."""

    def lateness_s(self, overruns_s: Ints) -> Ints:
        """Return how late each event is, when the dwell before each departure takes so much longer."""
        late_s, overrun_s = [0] * self.events, overruns_s.tolist()
        for earlier, later, slack_s, is_dwell in self._slacks:
            passed_s = late_s[earlier] - slack_s + is_dwell * overrun_s[later]
            late_s[later] = max(late_s[later], passed_s)
        return np.array(late_s)


def knock_on_of(railway: Railway, trips: Sequence[Trip], min_headway_s: float) -> KnockOn:
    """Link trips that are in order of departure. One with no train is held up only by the trains ahead."""
    events = _Events([through_every_station(railway, trip) for trip in trips])
    came_from, turning = _turns(railway, trips, events)
    orders = [
        *_along_trips(railway, trips, events),
        *_on_links(railway, events, math.ceil(min_headway_s)),
        *_at_platforms(railway, events),
        *turning,
    ]
    times_s = events.times_s

    def turn_of(order: _Order) -> tuple[int, bool, int]:
        # Within a second, trains that have been standing leave before the next ones come in.
        has_stood = order.later % 2 == 1 and times_s[order.later - 1] < times_s[order.later]
        return times_s[order.later], not has_stood, order.later

    slacks = [
        (earlier, later, math.floor(max(gap_s - least_s, 0)), later % 2 == 1 and earlier == later - 1)
        for earlier, later, least_s in sorted(orders, key=turn_of)
        if (gap_s := times_s[later] - times_s[earlier]) >= 0
    ]
    arrivals = [events.first[k] + 2 * np.array(path_of(railway, trip).calls) for k, trip in enumerate(trips)]
    return KnockOn(arrivals, len(times_s), came_from, slacks)


def _along_trips(railway: Railway, trips: Sequence[Trip], events: _Events) -> Iterator[_Order]:
    """A late train keeps the usual times, where those are shorter than its own and its own can be told apart."""
    for k, trip in enumerate(trips):
        path, own = path_of(railway, trip), math.inf if trip.hides_dwells else 0
        for call, dwell_s in enumerate(path.dwells_s.tolist()):
            yield _Order(events.arrival(k, call), events.departure(k, call), max(dwell_s, own))
        for call, run_s in enumerate(path.runs_s.tolist()):
            yield _Order(events.departure(k, call), events.arrival(k, call + 1), max(run_s, own))


def _on_links(railway: Railway, events: _Events, headway_s: float) -> Iterator[_Order]:
    """A train enters a link, and leaves it, a headway behind the last one on its track. Tracks are used in turn."""
    entries: dict[Link, list[int]] = defaultdict(list)
    for k, trip in enumerate(events.trips):
        for call, link in enumerate(itertools.pairwise(trip.stations)):
            entries[link].append(events.departure(k, call))
    for link, departures in entries.items():
        track = railway.tracks.get(link, Track())
        departures.sort(key=events.times_s.__getitem__)
        for ahead, behind in zip(departures, departures[track.count :], strict=False):
            for earlier, later in ((ahead, behind), (ahead + 1, behind + 1)):
                if events.times_s[earlier] < events.times_s[later]:
                    yield _Order(earlier, later, track.least_headway_s or headway_s)


def _at_platforms(railway: Railway, events: _Events) -> Iterator[_Order]:
    """A train comes in once the last has left, of those that came by its link and of those that go on by its next."""
    queues: dict[tuple[int, Link], list[int]] = defaultdict(list)
    for k, trip in enumerate(events.trips):
        links = list(itertools.pairwise(trip.stations))
        links += railway.onward[links[-1]][:1]
        for call, station in enumerate(trip.stations):
            for link in links[max(call - 1, 0) : call + 1]:
                queues[station, link].append(events.arrival(k, call))
    for (_, link), arrivals in queues.items():
        arrivals.sort(key=events.times_s.__getitem__)
        for ahead, behind in zip(arrivals, arrivals[railway.tracks.get(link, Track()).count :], strict=False):
            if events.times_s[ahead] < events.times_s[behind]:
                yield _Order(ahead + 1, behind, 0)


@dataclass
class _Stand:
    """The trains that turn at a station, any of which can take any trip from it."""

    turn_s: float
    coming: list[int]
    leaving: list[int]
    stabled: int = 0
    """Those that are in its depot at the start of the day."""


def _turns(railway: Railway, trips: Sequence[Trip], events: _Events) -> tuple[dict[int, int], list[_Order]]:
    """Return the trip before each on its train, and the orders that trains and turnback tracks make."""
    number = {id(trip): k for k, trip in enumerate(trips)}
    depots = {depot.station for depot in railway.depots}
    stands: dict[tuple[int, int], _Stand] = defaultdict(lambda: _Stand(railway.turnaround_s, [], []))
    before: dict[int, tuple[int, float]] = {}
    for block in blocks_of(trip for trip in trips if trip.train).values():
        pool = pool_of(railway, block[0])
        if (home := block[0].stations[0]) in depots:
            stands[home, pool].leaving.append(number[id(block[0])])
            stands[home, pool].stabled += 1
        if (home := block[-1].stations[-1]) in depots:
            stands[home, pool].coming.append(number[id(block[-1])])
        for one, following in itertools.pairwise(block):
            if _turns_in_place(railway, one, following, depots):
                stand = stands[one.stations[-1], pool]
                stand.coming.append(number[id(one)])
                stand.leaving.append(number[id(following)])
                stand.turn_s = min(stand.turn_s, following.arrivals[0] - one.departures[-1])
            else:
                before[number[id(following)]] = number[id(one)], link_s(railway, one, following)
    orders: list[_Order] = []
    for (station, _), stand in stands.items():
        stand.coming.sort(key=lambda k: trips[k].departures[-1])
        stand.leaving.sort(key=lambda k: trips[k].arrivals[0])
        for came, leaves in zip(stand.coming, stand.leaving[stand.stabled :], strict=False):
            before[leaves] = came, stand.turn_s
        if station not in depots:
            orders += _on_turnback_tracks(stand, int(railway.tracks_at[station]), events)
    orders += [
        _Order(events.departure(came, -1), events.arrival(k, 0), least_s) for k, (came, least_s) in before.items()
    ]
    return {k: came for k, (came, _) in before.items()}, orders


def _turns_in_place(railway: Railway, one: Trip, following: Trip, depots: set[int]) -> bool:
    """A train that just runs on keeps its own next trip, as does one that stands too long to be on the tracks."""
    station, wait_s = one.stations[-1], following.arrivals[0] - one.departures[-1]
    if station != following.stations[0] or (wait_s > LONGEST_STAND_S and station not in depots):
        return False
    came, goes = end_of(railway, one), start_of(railway, following)
    reverses = isinstance(came, int) or isinstance(goes, int) or railway.reverses(came, goes)
    return reverses or wait_s >= railway.turnaround_s


def _on_turnback_tracks(stand: _Stand, tracks: int, events: _Events) -> Iterator[_Order]:
    """A train leaves its last platform once a track is free. There are as many as the timetable ever uses."""
    ends, starts = [events.departure(k, -1) for k in stand.coming], [events.arrival(k, 0) for k in stand.leaving]
    gone = np.searchsorted([events.times_s[start] for start in starts], [events.times_s[end] for end in ends], "right")
    tracks = max(tracks, int((np.arange(1, len(ends) + 1) - gone).max(initial=1)))
    for start, end in zip(starts, ends[tracks:], strict=False):
        if events.times_s[start] < events.times_s[end]:
            yield _Order(start, end, 0)
