"""The duties that are worth most, given a value for driving each leg.

Without the limit on driving this is a longest path, first within each *spell* (the work between two breaks) and then
over spells. Its values bound a depth-first search that keeps every rule. A `toll` on each second of driving, paid back
for all the driving that is allowed, tightens that bound where the limit matters.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import compiled
from turnback.schedule.crew.legs import Steps, Work
from turnback.schedule.crew.parameters import PARAMETERS

_HAIR = 1e-7
_ROOM = 1 << 20


class Worth(NamedTuple):
    """A duty is worth the `legs` that it drives, less `wage` for each second from its first departure to its end."""

    legs: Floats
    """Minus infinity for a leg that is not to be driven."""
    wage: float = 0.0
    toll: float = 0.0


class Found(NamedTuple):
    duties: list[Steps]
    values: Floats
    most: float
    """No duty is worth more than this, or than the floor."""
    whole: bool
    """Whether the search ran to its end."""


class _Spells(NamedTuple):
    """From `first[leg]` on: the legs at which a spell from that leg may best end, and its value after the leg."""

    first: Ints
    last: Ints
    value: Floats
    gain: Floats
    """Each leg's value, driven or ridden, less its toll."""


def best_duties(work: Work, worth: Worth, floor: float, nodes: int, every: bool = False) -> Found:
    """Return the best duty above `floor` from each first leg, or `every` one. Each search takes at most `nodes`."""
    steps, ends, values, most, whole = _search(work, worth, _spells_of(work, worth), floor, nodes, every)
    flat = steps.tolist()
    edges = [0, *ends.tolist()]
    return Found([tuple(flat[a:b]) for a, b in itertools.pairwise(edges)], values, most, whole)


def best_toll(work: Work, worth: Worth) -> float:
    """Return the toll that gives the lowest bound on any duty's worth. The bound is convex in it."""
    from scipy.optimize import minimize_scalar

    def bound(toll: float) -> float:
        return best_duties(work, worth._replace(toll=float(toll)), 0.0, 1).most

    highest = (free := bound(0.0)) / work.driving_s
    tolerance = highest / PARAMETERS.generating.toll_steps
    found = minimize_scalar(bound, bounds=(0, highest), method="bounded", options={"xatol": tolerance})
    return float(found.x) if found.fun < free else 0.0


@compiled
def _spells_of(work: Work, worth: Worth) -> _Spells:
    size = len(work.start_s)
    gain = np.maximum(worth.legs - worth.toll * (work.end_s - work.start_s), np.where(work.ridable, 0.0, -np.inf))
    by_end = np.argsort(work.end_s, kind="mergesort")
    ends_s = work.end_s[by_end]
    reach_s = min(work.spell_s, work.span_s)
    first = np.zeros(size + 1, np.int64)
    last = [0 for _ in range(0)]
    value = [0.0 for _ in range(0)]
    reached = np.empty(size)
    best_at = np.empty(work.destination.max() + 1)
    for leg in range(size):
        reached[:] = -np.inf
        best_at[:] = -np.inf
        until_s = work.start_s[leg] + reach_s
        reached[leg] = 0.0 if gain[leg] > -np.inf else -np.inf
        for here in range(leg, np.searchsorted(work.start_s, until_s, side="right")):
            if reached[here] > -np.inf:
                stays, to = work.following[here], work.after_change[here]
                if stays >= 0:
                    reached[stays] = max(reached[stays], reached[here] + gain[stays])
                while to < work.after_break[here]:
                    reached[to] = max(reached[to], reached[here] + gain[to])
                    to = work.later[to]
        # An end is of use only if it is worth more than every earlier one at its station.
        for k in by_end[np.searchsorted(ends_s, work.end_s[leg]) : np.searchsorted(ends_s, until_s, side="right")]:
            if reached[k] > best_at[work.destination[k]]:
                best_at[work.destination[k]] = reached[k]
                last.append(k)
                value.append(reached[k])
        first[leg + 1] = len(last)
    return _Spells(first, np.array(last), np.array(value), gain)


class _Node(NamedTuple):
    """A duty that is being built."""

    bound: float
    """The most that it can come to be worth."""
    step: int
    depth: int
    value: float
    driving_s: int
    until_s: int
    """When its spell must end."""


@compiled
def _search(
    work: Work, worth: Worth, spells: _Spells, floor: float, nodes: int, every: bool
) -> tuple[Ints, Ints, Floats, float, bool]:
    """Search depth first from each first leg, with bounds in which the limit on driving is only a toll.

    Return the duties' steps end to end, where each ends, their values, a bound, and whether the search was whole.
    """
    size = len(work.start_s)
    most = floor
    whole = True
    steps = [0 for _ in range(0)]
    ends = [0 for _ in range(0)]
    values = [0.0 for _ in range(0)]
    rested = np.empty(size + 1)  # the most that can follow a break, from each leg or any later one
    fresh = np.empty(size)  # the most that can follow each leg, if a spell begins with it
    path = np.empty(size, np.int64)
    best_path = np.empty(size, np.int64)
    first = spells.first
    last = spells.last
    gain = spells.gain
    spell_value = spells.value
    last_s = work.end_s[last]
    last_at = work.destination[last]
    then = work.after_break[last]

    def to_come(start: int, leg: int, until_s: int) -> float:
        """Return the most that can follow a leg, in a duty begun with `start` and a spell that ends by `until_s`."""
        best = -np.inf
        begun_s = work.start_s[start]
        home = work.origin[start]
        latest_s = min(until_s, begun_s + work.span_s)
        for i in range(first[leg], first[leg + 1]):
            if last_s[i] > latest_s:
                break
            best = max(best, spell_value[i] + rested[then[i]])
            if last_s[i] + work.sign_s <= until_s and (work.anywhere or last_at[i] == home):
                best = max(best, spell_value[i] - worth.wage * (last_s[i] - begun_s))
        return best

    for start in range(size):
        # The bounds are worked out backwards from the last leg that the duty could reach.
        beyond = np.searchsorted(work.start_s, work.start_s[start] + work.span_s, side="right")
        rested[:] = -np.inf
        for leg in range(beyond - 1, start, -1):
            fresh[leg] = to_come(start, leg, work.start_s[leg] + work.spell_s)
            rested[leg] = max(gain[leg] + fresh[leg], rested[work.later[leg]])

        best = floor
        best_depth = 0
        left = nodes
        first_until_s = work.start_s[start] - work.sign_s + work.spell_s
        stack = [_Node(np.inf, -1, 0, 0.0, 0, first_until_s)]
        while stack and left and len(steps) < _ROOM:
            bound, step, depth, value, driving_s, until_s = stack.pop()
            if bound <= best + _HAIR:
                continue
            left -= 1
            here = step >> 1
            height = len(stack)
            stays = -1
            leg = start
            if depth:
                # See whether the duty may end here, and is then the best so far.
                path[depth - 1] = step
                stays = work.following[here]
                leg = work.after_change[here]
                total = value - worth.wage * (work.end_s[here] - work.start_s[start])
                at_home = work.anywhere or work.destination[here] == work.origin[start]
                if at_home and work.end_s[here] + work.sign_s <= until_s and total > best + _HAIR:
                    best = floor if every else total
                    best_depth = depth
                    best_path[:depth] = path[:depth]
                    if every:
                        steps.extend(path[:depth])
                        ends.append(len(steps))
                        values.append(total)

            # Go on by driving or riding each leg that can come next. The most hopeful is put on top.
            soonest = leg
            leg = stays if 0 <= stays < leg else leg
            while leg < beyond:
                gap_s = work.start_s[leg] - work.end_s[here] if depth else 0
                rests = gap_s >= work.break_s
                ends_s = work.start_s[leg] + work.spell_s if rests else until_s
                ahead = fresh[leg] if rests else to_come(start, leg, ends_s)
                for drives in range(0 if work.ridable[leg] else 1, 2):
                    stand_s = gap_s if leg == stays and step & 1 and not rests else 0
                    driven_s = driving_s + drives * (work.end_s[leg] - work.start_s[leg] + stand_s)
                    gained = value + (worth.legs[leg] if drives else 0.0)
                    hope = gained + ahead + worth.toll * (work.driving_s - driven_s)
                    if driven_s <= work.driving_s and hope > best + _HAIR:
                        stack.append(_Node(hope, 2 * leg + drives, depth + 1, gained, driven_s, ends_s))
                        i = len(stack) - 1
                        while i > height and stack[i - 1].bound >= hope:
                            stack[i - 1], stack[i] = stack[i], stack[i - 1]
                            i -= 1
                leg = beyond if not depth else soonest if leg < soonest else work.later[leg]

        most = max(most, best)
        for node in stack:
            most = max(most, node.bound)
            whole = whole and node.bound <= best + _HAIR
        if best_depth and not every:
            steps.extend(best_path[:best_depth])
            ends.append(len(steps))
            values.append(best)
    return np.array(steps), np.array(ends), np.array(values), most + _HAIR, whole
