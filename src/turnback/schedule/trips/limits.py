"""What a draft's times must keep to, once its order is fixed: each limit is a least difference between two times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import by_reference, compiled, compiled_in_place, no_negative_indexes

NOBODY = -1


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


@compiled_in_place
@no_negative_indexes
def add_limit(limits: Limits, count: int, earlier: int, later: int, least_s: float) -> int:
    """Put one more limit after the first `count`, and return how many there then are."""
    limits.earlier[count] = earlier
    limits.later[count] = later
    limits.least_s[count] = least_s
    return count + 1


@compiled
@no_negative_indexes
def line_up(queue: Ints, times_s: Floats, queues: int) -> tuple[Ints, Ints]:
    """Return what is just ahead of each entry in its queue, and each queue's last. Entries come nearly in order."""
    ahead = np.empty(len(queue), np.int64)
    last = np.full(queues, NOBODY)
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


@compiled_in_place
def to_grid(limits: Limits) -> None:
    """Tighten each limit to the nearest that departures on the grid can meet exactly.

    Any times that keep these limits still do when all are rounded the same way, so the grid takes no more trains.
    """
    step_s = limits.step_s
    phase_s = limits.phase_s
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
        missed_s[earlier] = max(missed_s[earlier], short_s)
        missed_s[later] = max(missed_s[later], short_s)
    return missed_s
