"""The limits by which a draft keeps its promises: first trains, longest gaps, last trains and last connections."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import compiled, compiled_in_place, no_negative_indexes
from turnback.schedule.trips.draft import Draft, Window
from turnback.schedule.trips.layout import Layout, Promises, Service
from turnback.schedule.trips.limits import NOBODY, Limits, add_limit, line_up
from turnback.schedule.trips.parameters import PARAMETERS

_NEARBY_S = PARAMETERS.sweeping.nearby_s


class _Giving(NamedTuple):
    """The trains that give promised services, as entries in one queue for each service.

    Of those far from the window, each service has an entry only for the nearest on either side. The first entries are
    kept for those before it, and have NOBODY as their trip where there is none.
    """

    trip: Ints
    service: Ints
    offset_s: Floats
    """How long after its trip's time an entry leaves."""
    leaves_s: Floats
    ahead: Ints
    """The entry that leaves just before it, or NOBODY."""
    last_entry: Ints
    """For each service, the end of its queue."""
    last_trip: Ints
    """For each service, its last train of the whole day, or NOBODY."""
    last_offset_s: Floats


@compiled
def add_promises(layout: Layout, window: Window, draft: Draft, service: Service, limits: Limits, count: int) -> int:
    """Put the promises' limits after the first `count`, and return how many there then are."""
    promises = layout.promises
    giving = _giving(layout, window, draft, service, len(limits.later))
    count = _first_trains_and_gaps(promises, giving, limits, count)
    _last_trains(promises, giving, limits)
    _appointments(promises, giving, limits)
    return _last_connections(promises, giving, limits, count)


@compiled
@no_negative_indexes
def _giving(layout: Layout, window: Window, draft: Draft, service: Service, most: int) -> _Giving:
    promises = layout.promises
    ways = draft.way
    time_s = draft.time_s
    services = len(layout.promises.gap_s)
    offers = promises.offers
    firsts = promises.first
    lasts = promises.last
    offsets_s = promises.offset_s
    promised = promises.service
    trip = np.empty(most, np.int64)
    queue = np.empty(most, np.int64)
    offset_s = np.empty(most)
    last_trip = np.empty(services, np.int64)
    last_offset_s = np.zeros(services)
    last_s = np.empty(services)
    is_ended = np.zeros(services, np.bool_)
    entries = services
    for own in range(services):
        trip[own] = NOBODY
        queue[own] = own
        offset_s[own] = 0
        last_trip[own] = NOBODY
        last_s[own] = -np.inf
    for k in range(len(ways)):
        is_before = time_s[k] < window.from_s - _NEARBY_S
        is_after = time_s[k] > window.until_s + _NEARBY_S
        first, last = service.first[k], service.last[k]
        for offer in range(offers[ways[k]], offers[ways[k] + 1]):
            if firsts[offer] < first or last < lasts[offer]:
                continue
            own = promised[offer]
            if time_s[k] + offsets_s[offer] >= last_s[own]:
                last_trip[own] = k
                last_offset_s[own] = offsets_s[offer]
                last_s[own] = time_s[k] + offsets_s[offer]
            if not is_ended[own]:
                entry = own if is_before else entries
                trip[entry] = k
                queue[entry] = own
                offset_s[entry] = offsets_s[offer]
                is_ended[own] = is_after
                entries += not is_before

    leaves_s = np.empty(entries)
    for entry in range(entries):
        leaves_s[entry] = time_s[trip[entry]] + offset_s[entry] if trip[entry] != NOBODY else -np.inf
    ahead, last_entry = line_up(queue[:entries], leaves_s, services)
    return _Giving(trip[:entries], queue, offset_s, leaves_s, ahead, last_entry, last_trip, last_offset_s)


@compiled_in_place
@no_negative_indexes
def _first_trains_and_gaps(promises: Promises, giving: _Giving, limits: Limits, count: int) -> int:
    """Hold each service's first train to its time, and each later one to its gap behind the train before."""
    offset_s = giving.offset_s
    leaves_s = giving.leaves_s
    earlier = limits.earlier
    later = limits.later
    least_s = limits.least_s
    low_s = limits.low_s
    high_s = limits.high_s
    gaps_s = promises.gap_s
    daytime_gaps_s = promises.daytime_gap_s
    for entry in range(len(promises.gap_s), len(giving.trip)):
        k = giving.trip[entry]
        promised = giving.service[entry]
        leader = giving.ahead[entry]
        if leader == NOBODY or giving.trip[leader] == NOBODY:
            high_s[k] = min(high_s[k], promises.first_s[promised] - offset_s[entry])
            continue
        before = giving.trip[leader]
        longest_s = gaps_s[promised]
        by_day_s = daytime_gaps_s[promised]
        if by_day_s < longest_s:
            # A gap keeps the daytime's promise if it is short, or ends early enough, or begins late enough.
            # It is held to whichever of those it is nearest to doing.
            ends_by_s = promises.daytime_from_s[promised] + by_day_s
            begins_from_s = promises.daytime_until_s[promised] - by_day_s
            too_long_s = leaves_s[entry] - leaves_s[leader] - by_day_s
            if leaves_s[entry] - ends_by_s < too_long_s:
                high_s[k] = min(high_s[k], ends_by_s - offset_s[entry])
            elif begins_from_s - leaves_s[leader] < too_long_s:
                low_s[before] = max(low_s[before], begins_from_s - offset_s[leader])
            else:
                longest_s = by_day_s
        back_s = offset_s[entry] - offset_s[leader] - longest_s
        if count and earlier[count - 1] == k and later[count - 1] == before:
            least_s[count - 1] = max(least_s[count - 1], back_s)
        elif longest_s < np.inf:
            count = add_limit(limits, count, k, before, back_s)
    return count


@compiled_in_place
def _last_trains(promises: Promises, giving: _Giving, limits: Limits) -> None:
    low_s = limits.low_s
    for promised in range(len(giving.last_trip)):
        k = giving.last_trip[promised]
        if k != NOBODY:
            low_s[k] = max(low_s[k], promises.last_s[promised] - giving.last_offset_s[promised])
        elif promises.first_s[promised] < np.inf or promises.last_s[promised] > -np.inf:
            for each in range(len(low_s)):
                low_s[each] = np.inf  # no trip gives this service, so no times will do


@compiled_in_place
def _appointments(promises: Promises, giving: _Giving, limits: Limits) -> None:
    """Where a train is due between two times, hold the nearest one to them."""
    for i in range(len(promises.due)):
        from_s, by_s = promises.due_from_s[i], promises.due_by_s[i]
        entry = _nearest(giving, promises.due[i], from_s, by_s)
        k = giving.trip[entry]
        if k != NOBODY:
            limits.low_s[k] = max(limits.low_s[k], from_s - giving.offset_s[entry])
            limits.high_s[k] = min(limits.high_s[k], by_s - giving.offset_s[entry])


@compiled_in_place
def _nearest(giving: _Giving, service: int, from_s: float, by_s: float) -> int:
    """Return the entry of a service that is nearest to some times."""
    entry = giving.last_entry[service]
    nearest = entry
    least_s = np.inf
    while entry != NOBODY:
        off_s = max(from_s - giving.leaves_s[entry], giving.leaves_s[entry] - by_s)
        if off_s < least_s:
            nearest = entry
            least_s = off_s
        entry = giving.ahead[entry]
    return nearest


@compiled_in_place
def _last_connections(promises: Promises, giving: _Giving, limits: Limits, count: int) -> int:
    last_trip = giving.last_trip
    for i in range(len(promises.feeder)):
        feeder, onward = promises.feeder[i], promises.onward[i]
        if last_trip[feeder] != NOBODY and last_trip[onward] != NOBODY and last_trip[feeder] != last_trip[onward]:
            apart_s = promises.connection_s[i] + giving.last_offset_s[feeder] - giving.last_offset_s[onward]
            count = add_limit(limits, count, last_trip[feeder], last_trip[onward], apart_s)
    return count
