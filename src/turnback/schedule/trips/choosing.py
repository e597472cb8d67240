"""How moves choose their trips, times and places."""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Ints
from turnback.basics.compiled import compiled_in_place
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.layout import Layout, way_back
from turnback.schedule.trips.parameters import PARAMETERS

_REACH = PARAMETERS.reach
ANY = -1


@compiled_in_place
def draw(count: int) -> int:
    """Return a whole number below `count`."""
    return int(np.random.random() * count)


@compiled_in_place
def chance(share: float) -> bool:
    """Return True so often."""
    return np.random.random() < share


@compiled_in_place
def trip_near(ends: Ints, draft: Draft, time_s: float, short: bool) -> int:
    """Return one of the trips around a time; with `short`, one that is not full-length if any is near."""
    size = len(draft.way)
    k = 0
    while k < size - 1 and draft.time_s[k] < time_s:
        k += 1
    trip = k
    narrowest, widest = _REACH.near_trips
    for spread in range(narrowest, widest):
        trip = min(max(k + draw(2 * spread) - spread, 0), size - 1)
        if not short or draft.last[trip] - draft.first[trip] < ends[draft.way[trip]]:
            break
    return trip


@compiled_in_place
def nearest(draft: Draft, way: int, first: int, last: int, time_s: float) -> int:
    """Return the trip on a way that is nearest to a time, of those with these ends or ANY; -1 if there is none."""
    best = -1
    best_s = np.inf
    for k in range(len(draft.way)):
        if draft.way[k] != way or abs(draft.time_s[k] - time_s) >= best_s:
            continue
        if (first == ANY or first == draft.first[k]) and (last == ANY or last == draft.last[k]):
            best = k
            best_s = abs(draft.time_s[k] - time_s)
    return best


@compiled_in_place
def neighbour(draft: Draft, k: int, step: int) -> int:
    """Return the next trip on the same way, going by steps of 1 or -1; or -1."""
    other = k + step
    while 0 <= other < len(draft.way):
        if draft.way[other] == draft.way[k]:
            return other
        other += step
    return -1


@compiled_in_place
def headway_s(draft: Draft, k: int) -> float:
    """Return about the time between the trips of one direction, around a trip."""
    low = max(k - _REACH.headway_trips, 0)
    high = min(k + _REACH.headway_trips, len(draft.way) - 1)
    return 2 * (draft.time_s[high] - draft.time_s[low]) / max(high - low, 1)


@compiled_in_place
def turn_lag_s(layout: Layout, way: int, position: int) -> float:
    """Return the least difference in time from a trip that ends at a position to the one back from there."""
    if way >= layout.regular:
        return 0.0
    tracks = layout.tracks
    turned_s = tracks.departs_s[way, position] + layout.places.turn_s[tracks.place[way, position]]
    return turned_s - tracks.arrives_s[way_back(way), tracks.ends[way] - position]


@compiled_in_place
def trip_back(layout: Layout, draft: Draft, k: int, due_s: float) -> int:
    """Return the trip nearest to a time that undoes a trip, or -1: the same the other way, or itself if it is a lap."""
    way = draft.way[k]
    far = layout.tracks.ends[way]
    if way >= layout.regular:
        return -1
    if layout.tracks.is_ring[way]:
        return k if draft.last[k] - draft.first[k] == far else -1
    return nearest(draft, way_back(way), far - draft.last[k], far - draft.first[k], due_s)
