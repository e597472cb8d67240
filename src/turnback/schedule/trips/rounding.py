"""Real times as whole seconds, or as departures on a coarser grid."""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.compiled import compiled
from turnback.schedule.trips.limits import Limits

_LEEWAY_S = 90
"""How far a time may be moved to make it keep its limits exactly."""


@compiled
def whole_times(limits: Limits, time_s: Floats) -> Floats:
    """Return times on the grid, near these, that keep every limit exactly; or no times if there are none that near."""
    size, least_s, step_s = len(time_s), limits.least_s, limits.step_s
    leeway_s = max(_LEEWAY_S // step_s, 1) * step_s
    nearest, latest, whole = np.empty(size), np.empty(size), np.empty(size)
    for k in range(size):
        nearest[k] = np.floor((time_s[k] + limits.phase_s[k]) / step_s + 0.5) * step_s - limits.phase_s[k]
        latest[k] = min(limits.high_s[k], nearest[k] + leeway_s)
        if latest[k] < max(limits.low_s[k], nearest[k] - leeway_s):
            return np.empty(0)
    # The latest times that keep the limits are found first. Raising any others to keep them never passes those.
    changed = True
    while changed:
        changed = False
        for c in range(len(least_s) - 1, -1, -1):
            k, most_s = limits.earlier[c], latest[limits.later[c]] - least_s[c]
            if latest[k] > most_s:
                if most_s < max(limits.low_s[k], nearest[k] - leeway_s):
                    return np.empty(0)
                latest[k], changed = most_s, True
    for k in range(size):
        whole[k] = max(min(nearest[k], latest[k]), limits.low_s[k])
    changed = True
    while changed:
        changed = False
        for c in range(len(least_s)):
            if whole[limits.later[c]] < whole[limits.earlier[c]] + least_s[c]:
                whole[limits.later[c]], changed = whole[limits.earlier[c]] + least_s[c], True
    return whole
