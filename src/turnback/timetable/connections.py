"""The queues in which riders wait, and the ways into them from a train.

Each station has a queue for all its departures. Where a trip ends and its route goes on, there is also a queue for just
that route's onward trains, which riders join with no walk.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.model.railway import Link, Railway
from turnback.timetable.calls import Calls, dwell_ends_s, first_calls, last_set_down, links_between
from turnback.timetable.trip import Trip

NO_CALL = -1


class Offers(NamedTuple):
    """Each queue's departures in order, one queue after another. Each ends with NO_CALL, which leaves at infinity."""

    call: Ints
    leaves_s: Floats
    by_call: Ints
    """`by_call[start[c]:start[c + 1]]` are the offers of call c. The first is in its station's own queue."""
    start: Ints


class Changes(NamedTuple):
    """Ways from a call into a queue. Those of call c are `start[c]` to `start[c + 1]`."""

    start: Ints
    earliest_s: Floats
    """When the quickest rider joins the queue."""
    latest_s: Floats
    offer: Ints
    """The first that the quickest rider finds."""
    same_platform: Bools
    place: Ints
    """The row of `places`."""
    places: Ints
    """Rows of the station and the route that riders come from, and the station that they go to."""


class _Ways(NamedTuple):
    """The ways into one queue."""

    call: Ints
    earliest_s: Floats
    latest_s: Floats
    same_platform: Bools


class _Queue(NamedTuple):
    station: int
    departures: Ints
    ways_in: _Ways


def connections_of(railway: Railway, trips: Sequence[Trip], calls: Calls) -> tuple[Offers, Changes]:
    """Return the queues' departures, and the changes that lead to them."""
    boarding = calls.in_order[calls.takes_on[calls.in_order]]
    queues = [
        _Queue(station, boarding[calls.station[boarding] == station], _walks_to(railway, calls, station))
        for station in range(railway.size)
    ]
    queues += _onward_queues(railway, trips, calls, queues)
    return _offers(calls, queues), _changes(calls, queues)


def _walks_to(railway: Railway, calls: Calls, station: int) -> _Ways:
    walks = {station: railway.change_s} | {
        start: walk for (start, end), walk in railway.walks.items() if end == station
    }
    walk_s = np.full((railway.size, 2), np.nan)
    if not railway.is_one_line:
        walk_s[list(walks)] = list(walks.values())
    call = np.flatnonzero(calls.sets_down & np.isfinite(walk_s[:, 0])[calls.station])
    earliest_s, latest_s = calls.arrives_s[call] + walk_s[calls.station[call]].T
    return _Ways(call, earliest_s, latest_s, np.zeros(len(call), dtype=bool))


def _onward_queues(railway: Railway, trips: Sequence[Trip], calls: Calls, stations: Sequence[_Queue]) -> list[_Queue]:
    ending: dict[tuple[int, Link], dict[int, float]] = {}
    for trip, first in zip(trips, first_calls(calls).tolist(), strict=True):
        if last := last_set_down(trip):
            came = links_between(railway, *trip.stations[last - 1 : last + 1])[-1]
            # Those on a through train sit out the dwell too, so it is no part of a change's wait.
            ready_s = min(trip.departures[last], dwell_ends_s(railway, trip, last))
            ending.setdefault((calls.route[first], came), {})[first + last] = ready_s
    queues = []
    for (route, came), ready in ending.items():
        station, onward = came[1], railway.onward.get(came, ())
        departures = stations[station].departures
        following = calls.station[departures + 1]
        ahead = [each for each in set(following.tolist()) if links_between(railway, station, each)[0] in onward]
        departures = departures[np.isin(following, ahead) & (calls.route[departures] == route)]
        times_s = np.array(list(ready.values()), dtype=float)
        ways_in = _Ways(np.array(list(ready)), times_s, times_s, np.ones(len(ready), dtype=bool))
        queues.append(_Queue(station, departures, ways_in))
    return queues


def _offers(calls: Calls, queues: Sequence[_Queue]) -> Offers:
    call = np.concatenate([np.append(queue.departures, NO_CALL) for queue in queues])
    by_call = np.argsort(call, kind="stable")
    start = np.searchsorted(call[by_call], np.arange(len(calls.station) + 1))
    return Offers(call, np.append(calls.leaves_s, np.inf)[call], by_call, start)


def _changes(calls: Calls, queues: Sequence[_Queue]) -> Changes:
    turn = np.argsort(calls.in_order)
    offers, first = [], 0
    for queue in queues:
        in_time = np.searchsorted(calls.leaves_s[queue.departures], queue.ways_in.earliest_s)
        # Where a run takes no time, a departure in the same second may have been dealt with already.
        in_turn = np.searchsorted(turn[queue.departures], turn[queue.ways_in.call - 1], side="right")
        offers.append(first + np.maximum(in_time, in_turn))
        first += len(queue.departures) + 1
    ways = _Ways(*map(np.concatenate, zip(*(queue.ways_in for queue in queues), strict=True)))
    to_station = np.repeat([queue.station for queue in queues], [len(each) for each in offers])
    shape = (len(queues), calls.route.max(initial=0) + 1, len(queues))
    keys = np.ravel_multi_index((calls.station[ways.call], calls.route[ways.call], to_station), shape)
    places, place = np.unique(keys, return_inverse=True)
    order = np.argsort(ways.call, kind="stable")
    return Changes(
        start=np.searchsorted(ways.call[order], np.arange(len(calls.station) + 1)),
        earliest_s=ways.earliest_s[order],
        latest_s=ways.latest_s[order],
        offer=np.concatenate(offers)[order],
        same_platform=ways.same_platform[order],
        place=place[order],
        places=np.column_stack(np.unravel_index(places, shape)).copy(),
    )
