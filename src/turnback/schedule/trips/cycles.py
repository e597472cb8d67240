"""The move that repeats or drops a *cycle*: a few trips in a row and those back, which take turns through the day.

On a line a cycle is two trips each way, such as a short one and a full-length one. On a railway it is mostly one trip
of each course that runs then. Adding or dropping a single trip would upset the order in which they take turns.
"""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Bools
from turnback.basics.clock import HOUR_S
from turnback.basics.compiled import compiled, compiled_in_place
from turnback.schedule.trips.choosing import ANY, chance, nearest, neighbour, trip_back, trip_near, turn_lag_s
from turnback.schedule.trips.draft import DROPPED, Draft, in_order
from turnback.schedule.trips.layout import Layout
from turnback.schedule.trips.parameters import PARAMETERS

_ODDS = PARAMETERS.odds
_REACH = PARAMETERS.reach


@compiled
def change_cycle(layout: Layout, draft: Draft, time_s: float) -> Draft:
    """Repeat or drop the cycle at about some time."""
    has_one_course = layout.regular == 2
    k = trip_near(layout.tracks.ends, draft, time_s, has_one_course)
    next_k = neighbour(draft, k, 1)
    if next_k < 0 or draft.time_s[next_k] - draft.time_s[k] > HOUR_S:
        return draft
    period_s = draft.time_s[next_k] - draft.time_s[k]
    chosen = np.zeros(len(draft.way), np.bool_)
    if layout.regular > 2 and chance(_ODDS.cycle_of_every_route):
        _choose_across_courses(layout, draft, k, period_s, chosen)
    else:
        back = trip_back(layout, draft, k, draft.time_s[k] + turn_lag_s(layout, draft.way[k], draft.last[k]))
        next_back = trip_back(layout, draft, next_k, draft.time_s[back] + 1)
        if back < 0 or next_back < 0 or back == next_back:
            return draft
        chosen[k] = chosen[next_k] = chosen[back] = chosen[next_back] = True
        period_s *= 2
    return _repeated_or_dropped(layout, draft, chosen, period_s, chance(_ODDS.evens))


@compiled_in_place
def _choose_across_courses(layout: Layout, draft: Draft, k: int, period_s: float, chosen: Bools) -> None:
    """Choose, within a period of a trip, one trip and one back on its course, and on all or some of the others."""
    time_s = draft.time_s
    share = 1.0 if chance(_ODDS.cycle_of_every_course) else np.random.random()
    for way in range(layout.regular):
        # A down way's trip is chosen as the trip back, but on a ring there is none.
        if way % 2 == 1 and not layout.tracks.is_ring[way]:
            continue
        is_own_course = way // 2 == draft.way[k] // 2
        if is_own_course or chance(share):
            one = nearest(draft, way, ANY, ANY, time_s[k])
            if one >= 0 and abs(time_s[one] - time_s[k]) <= period_s:
                back = trip_back(layout, draft, one, time_s[k])
                if back >= 0 and abs(time_s[back] - time_s[k]) <= period_s:
                    chosen[one] = chosen[back] = True


@compiled
def _repeated_or_dropped(layout: Layout, draft: Draft, chosen: Bools, period_s: float, repeats: bool) -> Draft:
    """Return the draft with a cycle twice, or without it.

    That takes one period more or less, which the trips around make up in proportion, so that those which meet still do.
    """
    size = len(draft.way)
    count = 0
    total_s = np.zeros(layout.planned)
    taken = np.zeros(layout.planned)
    for trip in range(size):
        if chosen[trip]:
            total_s[draft.way[trip]] += draft.time_s[trip]
            taken[draft.way[trip]] += 1
            count += 1
    new = in_order(draft, count)
    copy = size
    for trip in range(size):
        way = draft.way[trip]
        if taken[way]:
            off_s = draft.time_s[trip] - total_s[way] / taken[way]
            room_s = np.sign(off_s) * period_s / 2 * max(1 - abs(off_s) / (_REACH.cycle_spread * period_s), 0.0)
            new.time_s[trip] += room_s if repeats else -room_s
        if chosen[trip] and repeats:
            new.time_s[trip] = draft.time_s[trip] - _REACH.copy_apart * period_s
            new.time_s[copy] = draft.time_s[trip] + _REACH.copy_apart * period_s
            new.way[copy] = way
            new.first[copy] = draft.first[trip]
            new.last[copy] = draft.last[trip]
            copy += 1
        elif chosen[trip]:
            new.way[trip] = DROPPED
    return in_order(new, 0)
