"""The limits that the railway puts on a draft: its hours, headways, turnarounds, stands and tracks."""

from __future__ import annotations

import numpy as np

from turnback.basics.clock import DAY_S
from turnback.basics.compiled import compiled, compiled_apart, compiled_in_place, no_negative_indexes
from turnback.schedule.trips.draft import Draft, Window
from turnback.schedule.trips.layout import Layout, Service, served
from turnback.schedule.trips.limits import NOBODY, Limits, add_limit, line_up, to_grid
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.promise_limits import add_promises
from turnback.schedule.trips.turns import turns_of

_STRAY_S = PARAMETERS.sweeping.stray_s
_NEARBY_S = PARAMETERS.sweeping.nearby_s


@compiled_apart
@no_negative_indexes
def limits_of(layout: Layout, window: Window, draft: Draft) -> Limits:
    """Return the headways, turnarounds, stands, tracks, hours of service and promises that a draft must keep."""
    size = len(draft.way)
    service = served(layout, draft)
    offers = layout.promises.offers
    # Each trip may have three limits at its end, one on each stretch, and one for each promise that it serves.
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
    count = add_promises(layout, window, draft, service, limits, count)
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
@no_negative_indexes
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
            low_s = max(low_s, window.from_s - _STRAY_S)
            high_s = min(high_s, window.until_s + _STRAY_S)
        if service.first[k] < service.last[k]:
            low_s = max(low_s, earliest_s[way, service.first[k]])
        for position in range(service.first[k], service.last[k]):
            high_s = min(high_s, latest_s[way, position])
        limits.low_s[k] = low_s
        limits.high_s[k] = high_s


@compiled
@no_negative_indexes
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
    ahead, _ = line_up(queue[:entries], times_s, len(parallel))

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
            count = add_limit(limits, count, before, k, headway_s)
    return count


@compiled
@no_negative_indexes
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
                count = add_limit(limits, count, came, goes, lag_s + places.turn_s[place])
                if places.stand_s[place] < np.inf:
                    count = add_limit(limits, count, goes, came, -lag_s - places.stand_s[place])
            if turns.bounds[place] <= makes_room < end:
                goes = turns.starting[makes_room]
                lag_s = came_s - arrives_s[way[goes], draft.first[goes]]
                count = add_limit(limits, count, goes, came, -lag_s)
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
