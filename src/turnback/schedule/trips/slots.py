"""Gaps between other routes' trains for a draft's empty runs. Retiming alone cannot take a run past a fixed train."""

from __future__ import annotations

import numpy as np

from turnback.schedule.trips.annealing import Model, missed_s
from turnback.schedule.trips.draft import BEYOND, Draft, in_order
from turnback.schedule.trips.parameters import PARAMETERS

_TODAY = PARAMETERS.from_today
_SHIFTS_S = sorted(range(-_TODAY.furthest_gap_s, _TODAY.furthest_gap_s + 1, _TODAY.gap_step_s), key=abs)


def with_empty_runs_in_gaps(model: Model, draft: Draft) -> Draft:
    """Move each empty run that misses a limit to the nearby time at which the draft misses its limits by least."""
    tried = set[tuple[int, float]]()
    for _ in range(_TODAY.most_empty_runs):
        missing = np.flatnonzero(draft.free & (draft.boards >= BEYOND) & (missed_s(model, draft) > 0)).tolist()
        run = next((k for k in missing if (draft.way[k], draft.time_s[k]) not in tried), None)
        if run is None:
            break
        by_s = _SHIFTS_S[np.argmin([missed_s(model, _shifted(draft, run, by_s)).sum() for by_s in _SHIFTS_S])]
        tried.add((draft.way[run], draft.time_s[run] + by_s))
        draft = _shifted(draft, run, by_s)
    return draft


def _shifted(draft: Draft, run: int, by_s: float) -> Draft:
    time_s = draft.time_s.copy()
    time_s[run] += by_s
    return in_order(draft._replace(time_s=time_s), 0)
