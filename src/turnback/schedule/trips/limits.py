"""What a draft's times must keep to, once its order is fixed: each limit is a least difference between two times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import DAY_S
from turnback.basics.compiled import by_reference, compiled, compiled_apart, compiled_in_place
from turnback.schedule.trips.draft import Draft, Window
from turnback.schedule.trips.layout import Layout, Service, served
from turnback.schedule.trips.turns import turns_of

NOBODY = -1
WINDOW_SLACK_S = 900
"""How far outside its window a free trip may go."""
_NEARBY_S = 3600
"""Trips further than this from a window are not near enough to its trips to meet them on the track."""


@by_reference
class Limits(NamedTuple):
    """``time[later] - time[earlier] >= least_s``, and each time is from `low_s` to `high_s`.

    Every limit is a whole number of seconds. In the end each time, plus its `phase_s`, is to be a multiple of `step_s`.
    Between two trips of which neither is free, only the limits that are missed are listed.
    """

    earlier: Ints
    later: Ints
    least_s: Floats
    low_s: Floats
    high_s: Floats
    phase_s: Floats
    step_s: int


@compiled_apart
def limits_of(layout: Layout, window: Window, draft: Draft) -> Limits:
    """Return the headways, turnarounds, stands, tracks, hours of service and promises that a draft must keep."""
    size = len(draft.way)
    service = served(layout, draft)
    offers = layout.promises.offers
    most = 3 * size + len(layout.promises.feeder) + len(layout.promises.gap_s)
    for k in range(size):
        most += draft.last[k] - draft.first[k] + offers[draft.way[k] + 1] - offers[draft.way[k]]
    earlier = np.empty(most, np.int64)
    later = np.empty(most, np.int64)
    least_s = np.empty(most)
    low_s = np.empty(size)
    high_s = np.empty(size)
    phase_s = np.zeros(size)
    limits = Limits(earlier, later, least_s, low_s, high_s, phase_s, layout.options.step_s)

    _hours(layout, window, draft, service, limits)
    count = _headways(layout, window, draft, limits)
    count = _promises(layout, window, draft, service, limits, count)
    count = _stands(layout, draft, limits, count)
    _past_midnight(layout, draft, limits)

    kept = 0
    time_s = draft.time_s
    free = draft.free
    for c in range(count):
        if free[earlier[c]] or free[later[c]] or time_s[later[c]] - time_s[earlier[c]] < least_s[c]:
            earlier[kept] = earlier[c]
            later[kept] = later[c]
            least_s[kept] = least_s[c]
            kept += 1
    for k in range(size):
        is_planned = draft.way[k] < layout.planned
        phase_s[k] = layout.tracks.departs_s[draft.way[k], service.first[k]] if is_planned else -time_s[k]
    limits = Limits(earlier[:kept], later[:kept], least_s[:kept], low_s, high_s, phase_s, limits.step_s)
    if limits.step_s > 1:
        to_grid(limits)
    return limits


@compiled_in_place
def _add(limits: Limits, count: int, earlier: int, later: int, least_s: float) -> int:
    """Put one more limit after the first `count`, and return how many there then are."""
    limits.earlier[count] = earlier
    limits.later[count] = later
    limits.least_s[count] = least_s
    return count + 1


@compiled_in_place
def _hours(layout: Layout, window: Window, draft: Draft, service: Service, limits: Limits) -> None:
    """Keep passenger trips within the hours of service. An empty run may go at any time that a timetable can show."""
    arrives_s = layout.tracks.arrives_s
    departs_s = layout.tracks.departs_s
    earliest_s, latest_s = layout.hours
    for k in range(len(draft.way)):
        way = draft.way[k]
        if way >= layout.planned:
            limits.low_s[k] = draft.time_s[k]
            limits.high_s[k] = draft.time_s[k]
            continue
        low_s = -arrives_s[way, draft.first[k]]
        high_s = 2 * DAY_S - 1 - departs_s[way, draft.last[k]]
        if draft.free[k]:
            low_s = max(low_s, window.from_s - WINDOW_SLACK_S)
            high_s = min(high_s, window.until_s + WINDOW_SLACK_S)
        if service.first[k] < service.last[k]:
            low_s = max(low_s, earliest_s[way, service.first[k]])
        for position in range(service.first[k], service.last[k]):
            high_s = min(high_s, latest_s[way, position])
        limits.low_s[k], limits.high_s[k] = low_s, high_s


@compiled
def _line_up(queue: Ints, times_s: Floats, queues: int) -> tuple[Ints, Ints]:
    """Return what is just ahead of each entry in its queue, and each queue's last. Entries come nearly in order."""
    ahead = np.empty(len(queue), np.int64)
    last = np.zeros(queues, np.int64) + NOBODY
    for entry in range(len(queue)):
        before = last[queue[entry]]
        after = NOBODY
        while before != NOBODY and times_s[before] > times_s[entry]:
            before, after = ahead[before], before
        ahead[entry] = before
        if after == NOBODY:
            last[queue[entry]] = entry
        else:
            ahead[after] = entry
    return ahead, last


@compiled
def _headways(layout: Layout, window: Window, draft: Draft, limits: Limits) -> int:
    """Keep each train behind the one ahead of it on its track. Return how many limits that makes.

    Where a stretch has several tracks, trains take them in turn.
    """
    earlier = limits.earlier
    later = limits.later
    least_s = limits.least_s
    ways = draft.way
    stretch = layout.tracks.stretch
    departs_s = layout.tracks.departs_s
    amid_s = layout.tracks.amid_s
    pace = layout.tracks.pace

    # There is an entry for each trip on each stretch, and a queue for each stretch.
    trip = np.empty(len(later), np.int64)
    queue = np.empty(len(later), np.int64)
    paces = np.empty(len(later), np.int64)
    offsets_s = np.empty(len(later))
    times_s = np.empty(len(later))
    entries = 0
    for k, time_s in enumerate(draft.time_s):
        if window.from_s - _NEARBY_S <= time_s <= window.until_s + _NEARBY_S:
            way = ways[k]
            for position in range(draft.first[k], draft.last[k]):
                trip[entries] = k
                queue[entries] = stretch[way, position]
                paces[entries] = pace[way, position]
                offsets_s[entries] = departs_s[way, position]
                times_s[entries] = time_s + amid_s[way, position]
                entries += 1
    parallel = layout.tracks.parallel
    headways_s = layout.tracks.headway_s
    planned = layout.planned
    ahead, _ = _line_up(queue[:entries], times_s, len(parallel))

    count = 0
    for entry in range(entries):
        leader = ahead[entry]
        for _ in range(1, parallel[queue[entry]]):
            leader = ahead[leader] if leader != NOBODY else NOBODY
        if leader == NOBODY:
            continue
        k = trip[entry]
        before = trip[leader]
        if ways[k] >= planned and ways[before] >= planned:
            continue
        headway_s = headways_s[queue[entry], paces[leader], paces[entry]] + (offsets_s[leader] - offsets_s[entry])
        if count and earlier[count - 1] == before and later[count - 1] == k:
            least_s[count - 1] = max(least_s[count - 1], headway_s)
        else:
            count = _add(limits, count, before, k, headway_s)
    return count


class _Giving(NamedTuple):
    """The trains that give promised services: each entry's trip, service, and offset from the trip's time.

    Of those far from the window, each service has an entry only for the nearest on either side. The first entries are
    kept for those before it, and have NOBODY as their trip where there is none.
    """

    trip: Ints
    service: Ints
    offset_s: Floats
    last_trip: Ints
    """For each service, its last train of the whole day, or NOBODY."""
    last_offset_s: Floats


@compiled
def _giving(layout: Layout, window: Window, draft: Draft, service: Service, most: int) -> _Giving:
    promises = layout.promises
    ways = draft.way
    time_s = draft.time_s
    services = len(layout.promises.gap_s)
    offers = promises.offers
    firsts = promises.first
    lasts = promises.last
    offsets_s, promised = promises.offset_s, promises.service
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
    return _Giving(trip[:entries], queue[:entries], offset_s[:entries], last_trip, last_offset_s)


@compiled_in_place
def _nearest(leaves_s: Floats, ahead: Ints, last: int, from_s: float, by_s: float) -> int:
    """Return the entry of a queue that is nearest to some times, looking ahead from its `last`."""
    entry = last
    nearest = last
    least_s = np.inf
    while entry != NOBODY:
        off_s = max(from_s - leaves_s[entry], leaves_s[entry] - by_s)
        if off_s < least_s:
            nearest, least_s = entry, off_s
        entry = ahead[entry]
    return nearest


@compiled
def _promises(layout: Layout, window: Window, draft: Draft, service: Service, limits: Limits, count: int) -> int:
    """Hold each promised service's first and last train, the gaps between its trains, and the last connections."""
    earlier = limits.earlier
    later = limits.later
    least_s = limits.least_s
    low_s = limits.low_s
    high_s = limits.high_s
    promises = layout.promises
    time_s = draft.time_s
    trip, queue, offset_s, last_trip, last_offset_s = _giving(layout, window, draft, service, len(later))
    leaves_s = np.empty(len(trip))
    for entry, k in enumerate(trip):
        leaves_s[entry] = time_s[k] + offset_s[entry] if k != NOBODY else -np.inf
    ahead, last = _line_up(queue, leaves_s, len(promises.gap_s))

    # First trains and gaps
    gaps_s = promises.gap_s
    daytime_gaps_s = promises.daytime_gap_s
    for entry in range(len(promises.gap_s), len(trip)):
        k = trip[entry]
        promised = queue[entry]
        leader = ahead[entry]
        if leader == NOBODY or trip[leader] == NOBODY:
            high_s[k] = min(high_s[k], promises.first_s[promised] - offset_s[entry])
            continue
        before = trip[leader]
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
            count = _add(limits, count, k, before, back_s)

    # Last trains
    for promised, k in enumerate(last_trip):
        if k != NOBODY:
            low_s[k] = max(low_s[k], promises.last_s[promised] - last_offset_s[promised])
        elif promises.first_s[promised] < np.inf or promises.last_s[promised] > -np.inf:
            for each in range(len(low_s)):
                low_s[each] = np.inf  # no trip gives this service, so no times will do

    # Trains that are due between two times
    for c in range(len(promises.due)):
        from_s, by_s = promises.due_from_s[c], promises.due_by_s[c]
        nearest = _nearest(leaves_s, ahead, last[promises.due[c]], from_s, by_s)
        if trip[nearest] != NOBODY:
            low_s[trip[nearest]] = max(low_s[trip[nearest]], from_s - offset_s[nearest])
            high_s[trip[nearest]] = min(high_s[trip[nearest]], by_s - offset_s[nearest])

    # Last connections
    for c in range(len(promises.feeder)):
        feeder, onward = promises.feeder[c], promises.onward[c]
        if last_trip[feeder] != NOBODY and last_trip[onward] != NOBODY and last_trip[feeder] != last_trip[onward]:
            apart_s = promises.connection_s[c] + last_offset_s[feeder] - last_offset_s[onward]
            count = _add(limits, count, last_trip[feeder], last_trip[onward], apart_s)
    return count


@compiled
def _stands(layout: Layout, draft: Draft, limits: Limits, count: int) -> int:
    """Give each train its turnaround, keep its stand short where there is no depot, and leave room for the next."""
    arrives_s = layout.tracks.arrives_s
    departs_s = layout.tracks.departs_s
    way = draft.way
    turns = turns_of(layout, draft)
    places = layout.places
    for place, stock in enumerate(draft.stock):
        end = turns.bounds[place + 1]
        for i in range(turns.bounds[place], end):
            came = turns.ending[i]
            came_s = departs_s[way[came], draft.last[came]]
            # Trains leave in the order in which they came, after those that spent the night there.
            own = i + stock
            makes_room = i + stock - places.room[place]
            if own < end:
                goes = turns.starting[own]
                lag_s = came_s - arrives_s[way[goes], draft.first[goes]]
                count = _add(limits, count, came, goes, lag_s + places.turn_s[place])
                if places.stand_s[place] < np.inf:
                    count = _add(limits, count, goes, came, -lag_s - places.stand_s[place])
            if turns.bounds[place] <= makes_room < end:
                goes = turns.starting[makes_room]
                lag_s = came_s - arrives_s[way[goes], draft.first[goes]]
                count = _add(limits, count, goes, came, -lag_s)
    return count


@compiled_in_place
def _past_midnight(layout: Layout, draft: Draft, limits: Limits) -> None:
    """Keep the day's last trains clear of the next day's first. Each keeps half a headway from the time between them.

    A limit between the two would join the ends of the day, and the retiming's band would then be as wide as the day.
    """
    time_s = draft.time_s
    ways = draft.way
    low_s = limits.low_s
    high_s = limits.high_s
    stretch = layout.tracks.stretch
    departs_s = layout.tracks.departs_s
    half_s = np.ceil(layout.min_headway_s / 2)
    for late in range(len(ways) - 1, -1, -1):
        if time_s[late] - DAY_S < time_s[0] - _NEARBY_S:
            break
        for early in range(len(ways)):
            if time_s[early] > time_s[late] - DAY_S + _NEARBY_S:
                break
            for here in range(draft.first[late], draft.last[late]):
                for there in range(draft.first[early], draft.last[early]):
                    if stretch[ways[late], here] != stretch[ways[early], there]:
                        continue
                    late_s = departs_s[ways[late], here] - DAY_S
                    early_s = departs_s[ways[early], there]
                    between_s = np.rint((time_s[late] + late_s + time_s[early] + early_s) / 2)
                    if time_s[late] + late_s <= time_s[early] + early_s:
                        high_s[late] = min(high_s[late], between_s - half_s - late_s)
                        low_s[early] = max(low_s[early], between_s + half_s - early_s)
                    else:
                        low_s[late] = max(low_s[late], between_s + half_s - late_s)
                        high_s[early] = min(high_s[early], between_s - half_s - early_s)


@compiled_in_place
def to_grid(limits: Limits) -> None:
    """Tighten each limit to the nearest that departures on the grid can meet exactly.

    Any times that keep these limits still do when all are rounded the same way, so the grid takes no more trains.
    """
    step_s, phase_s = limits.step_s, limits.phase_s
    for k in range(len(phase_s)):
        limits.low_s[k] = np.ceil((limits.low_s[k] + phase_s[k]) / step_s) * step_s - phase_s[k]
        limits.high_s[k] = np.floor((limits.high_s[k] + phase_s[k]) / step_s) * step_s - phase_s[k]
    for c in range(len(limits.least_s)):
        shift_s = phase_s[limits.later[c]] - phase_s[limits.earlier[c]]
        limits.least_s[c] = np.ceil((limits.least_s[c] + shift_s) / step_s) * step_s - shift_s


@compiled
def misses_s(limits: Limits, time_s: Floats) -> Floats:
    """Return, for each trip, the most by which it misses one of its limits."""
    missed_s = np.empty(len(time_s))
    for k in range(len(time_s)):
        missed_s[k] = max(limits.low_s[k] - time_s[k], time_s[k] - limits.high_s[k], 0.0)
    for c in range(len(limits.least_s)):
        earlier, later = limits.earlier[c], limits.later[c]
        short_s = limits.least_s[c] - (time_s[later] - time_s[earlier])
        missed_s[earlier], missed_s[later] = max(missed_s[earlier], short_s), max(missed_s[later], short_s)
    return missed_s
