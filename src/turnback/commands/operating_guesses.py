"""The turnaround, fleet and headway limits that today's timetable shows to be possible."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turnback.basics import limits
from turnback.model.problem import Rules
from turnback.model.railway import Railway
from turnback.timetable.conflicts import SIDE_BY_SIDE_S
from turnback.timetable.feed_turns import SHORTEST_REAL_TURN_S, turns_in_blocks_s
from turnback.timetable.running import trains_needed
from turnback.timetable.standards import platform_gaps
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, path_of

_USUAL_TURNAROUND_S, _LONGEST_TURNAROUND_S = 180, 600
_STEP_S = 10
_REGULAR = 0.05
"""What today's trains do this often is normal working. Anything rarer may be a slip in the feed."""


def guess_turnaround(today: Timetable) -> tuple[int, str]:
    """Return the longest turnaround that today's trains allow, and why. A shorter one would give a plan free trains.

    A feed's turns hold the dwell before and after, and a planned day's come on top, so those are taken off.
    """
    dwells_s = _terminal_dwells_s(today.railway)
    besides = f", besides {dwells_s} s of dwells" * bool(dwells_s)
    if turns_s := turns_in_blocks_s(today):
        real_s = [turn_s for turn_s in turns_s if turn_s >= SHORTEST_REAL_TURN_S]
        if real_s:
            turnaround_s = min(max(_regular_least(real_s) - dwells_s, SHORTEST_REAL_TURN_S), _LONGEST_TURNAROUND_S)
            why = f"The turnaround, {turnaround_s} s, is the shortest that the feed's blocks regularly have{besides}."
        else:
            turnaround_s = SHORTEST_REAL_TURN_S
            why = f"The turnaround is taken as {turnaround_s} s."
        if unreal := len(turns_s) - len(real_s):
            why += f" No train turns in under {SHORTEST_REAL_TURN_S} s, as {unreal} of the feed's do."
        if quicker := sum(turn_s < turnaround_s for turn_s in turns_s):
            why += f" check lists the {quicker} of its {len(turns_s)} turns that are quicker."
        return turnaround_s, why
    chained = replace(today, trains_from="chaining")
    trains = trains_with(chained, _USUAL_TURNAROUND_S)
    choices = range(_USUAL_TURNAROUND_S, _LONGEST_TURNAROUND_S + 1, _STEP_S)
    possible = bisect.bisect_right(choices, trains, key=lambda each: trains_with(chained, each + dwells_s))
    turnaround_s = choices[max(possible - 1, 0)]
    return turnaround_s, (
        f"The turnaround, {turnaround_s} s, is the longest at which today's timetable needs no more trains than at "
        f"{_USUAL_TURNAROUND_S} s{besides * bool(possible)}."
    )


def _terminal_dwells_s(railway: Railway) -> int:
    """Return the most that a train dwells at a terminal, on arriving and before leaving again."""
    lines = [course.line for course in railway.courses if course.planned and not course.is_ring]
    return math.ceil(max((line.dwells_s.sum(axis=0)[[0, -1]].max() for line in lines), default=0))


def trains_with(today: Timetable, turnaround_s: float) -> int:
    """Return the trains that a timetable needs with a turnaround."""
    railway = today.railway
    courses = tuple(replace(each, line=replace(each.line, turnaround_s=turnaround_s)) for each in railway.courses)
    return trains_needed(replace(today, line=courses[0].line, on=replace(railway, courses=courses)))


def guess_headways(today: Timetable) -> tuple[int, int]:
    """Return the least and the most headway: the defaults, widened to what runs today."""
    every_s = _gaps_s(today.railway, (*today.given, *today.others))
    following_s = [gap_s for gap_s in every_s if gap_s >= SIDE_BY_SIDE_S]
    least_s = min(_regular_least(following_s), Rules.min_headway_s) if following_s else Rules.min_headway_s
    longest_s = _longest_gap_s(today)
    most_s = max(math.ceil(longest_s / 60) * 60, Rules.max_headway_s)
    return int(max(least_s, limits.SHORTEST_HEADWAY_S)), int(min(most_s, limits.LONGEST_HEADWAY_S))


def _longest_gap_s(today: Timetable) -> int:
    """Return the longest gap, as the standard `max_headway` measures it."""
    if today.railway.is_one_line:
        return max(_gaps_s(today.railway, [trip for trip in today.given if trip.kind == "full"]), default=0)
    return max((gap.seconds for gap in platform_gaps(today)), default=0)


def _gaps_s(railway: Railway, trips: Sequence[Trip]) -> list[int]:
    """Return the gaps between departures onto each link."""
    departures = defaultdict(list)
    for trip in trips:
        path = path_of(railway, trip)
        for call, leaves_s in zip(path.calls[:-1], trip.departures, strict=False):
            departures[path.links[call]].append(leaves_s)
    return [later - earlier for times in departures.values() for earlier, later in itertools.pairwise(sorted(times))]


def _regular_least(times_s: Sequence[int]) -> int:
    return max(int(np.quantile(times_s, _REGULAR, method="lower")) // _STEP_S * _STEP_S, 0)
