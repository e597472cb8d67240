"""Whether times can keep their limits exactly, and real times as whole seconds or as departures on a grid."""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import compiled, compiled_apart, no_negative_indexes
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.limits import Limits
from turnback.schedule.trips.parameters import PARAMETERS

_STRAY_S = PARAMETERS.sweeping.stray_s
_ROUNDING = PARAMETERS.rounding
_BLOCK = 8
"""Limits are passed over so many at a time."""
_ALL_SWEEPS = 10**6


@compiled
@no_negative_indexes
def _by_later_trip(later: Ints, trips: int) -> tuple[Ints, Ints]:
    """Return a chain of the limits that have the same later trip: each trip's first, and each limit's next, or -1."""
    first = np.empty(trips, np.int64)
    following = np.empty(len(later), np.int64)
    for k in range(trips):
        first[k] = -1
    for c in range(len(later)):
        following[c] = first[later[c]]
        first[later[c]] = c
    return first, following


@compiled
@no_negative_indexes
def _lower_to_keep(limits: Limits, latest_s: Floats, earliest_s: Floats, sweeps: int) -> bool:
    """Lower some times until they keep the limits between trips. Return whether they do, none below its earliest.

    This is Bellman and Ford's method. A limit that is kept stays so until its later trip is lowered, so each sweep
    passes over most of them.
    """
    for k in range(len(latest_s)):
        if latest_s[k] < earliest_s[k]:
            return False
    earlier = limits.earlier
    later = limits.later
    least_s = limits.least_s
    first, following = _by_later_trip(later, len(latest_s))
    is_kept = np.zeros(len(later) // _BLOCK + 1, np.bool_)
    for _ in range(sweeps):
        changed = False
        for block in range(len(is_kept) - 1, -1, -1):
            if is_kept[block]:
                continue
            is_kept[block] = True
            for c in range(min((block + 1) * _BLOCK, len(later)) - 1, block * _BLOCK - 1, -1):
                k = earlier[c]
                most_s = latest_s[later[c]] - least_s[c]
                if latest_s[k] <= most_s:
                    continue
                if most_s < earliest_s[k]:
                    return False
                latest_s[k] = most_s
                changed = True
                other = first[k]
                while other >= 0:
                    is_kept[other // _BLOCK] = False
                    other = following[other]
        if not changed:
            return True
    return False


@compiled
def is_hopeless(limits: Limits, draft: Draft) -> bool:
    """Return whether a quick look finds no times for the free trips that keep the limits. Many proposals have none."""
    earliest_s = np.empty(len(draft.way))
    latest_s = np.empty(len(draft.way))
    for k in range(len(draft.way)):
        leeway_s = 2.0 * _STRAY_S if draft.free[k] else _ROUNDING.held_leeway_s
        earliest_s[k] = max(limits.low_s[k], np.floor(draft.time_s[k] - leeway_s))
        latest_s[k] = min(limits.high_s[k], np.ceil(draft.time_s[k] + leeway_s))
    return not _lower_to_keep(limits, latest_s, earliest_s, _ROUNDING.quick_sweeps)


@compiled_apart
@no_negative_indexes
def whole_times(limits: Limits, time_s: Floats) -> Floats:
    """Return times on the grid, near these, that keep every limit exactly; or no times if there are none that near."""
    size = len(time_s)
    least_s = limits.least_s
    step_s = limits.step_s
    leeway_s = max(_ROUNDING.leeway_s // step_s, 1) * step_s
    whole = np.empty(size)
    earliest_s = np.empty(size)
    latest_s = np.empty(size)
    for k in range(size):
        whole[k] = np.floor((time_s[k] + limits.phase_s[k]) / step_s + 0.5) * step_s - limits.phase_s[k]
        earliest_s[k] = max(limits.low_s[k], whole[k] - leeway_s)
        latest_s[k] = min(limits.high_s[k], whole[k] + leeway_s)
    # The latest times that keep the limits are found first. Raising any others to keep them never passes those.
    if not _lower_to_keep(limits, latest_s, earliest_s, _ALL_SWEEPS):
        return np.empty(0)
    for k in range(size):
        whole[k] = max(min(whole[k], latest_s[k]), limits.low_s[k])
    changed = True
    while changed:
        changed = False
        for c in range(len(least_s)):
            if whole[limits.later[c]] < whole[limits.earlier[c]] + least_s[c]:
                whole[limits.later[c]] = whole[limits.earlier[c]] + least_s[c]
                changed = True
    return whole
