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
from turnback.basics.compiled import compiled, compiled_in_place
from turnback.schedule.crew.legs import Steps, Work
from turnback.schedule.crew.parameters import PARAMETERS

_HAIR = 1e-7
_ROOM = 1 << 20
"""The search stops once the duties that it has found hold so many steps."""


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
    """The places at which a spell may best end. Those of a spell from a leg begin at `first[leg]`, in order of time."""

    first: Ints
    end_s: Ints
    station: Ints
    after_break: Ints
    """The first leg that the driver could work after a break there."""
    value: Floats
    """What the spell is worth after its first leg."""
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
                stays = work.following[here]
                to = work.after_change[here]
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
    lasts = np.array(last)
    return _Spells(first, work.end_s[lasts], work.destination[lasts], work.after_break[lasts], np.array(value), gain)


class _Outlook(NamedTuple):
    """Bounds on the rest of a duty that begins with the leg `start`. In these the limit on driving is only a toll."""

    start: int
    beyond: int
    """The first leg that is too late for such a duty."""
    rested: Floats
    """The most that can follow a break, from each leg or any later one at its station."""
    fresh: Floats
    """The most that can follow each leg, if a spell begins with it."""


@compiled
def _outlook_from(work: Work, worth: Worth, spells: _Spells, start: int) -> _Outlook:
    """Work the bounds out backwards, from the last leg that the duty could reach."""
    size = len(work.start_s)
    beyond = np.searchsorted(work.start_s, work.start_s[start] + work.span_s, side="right")
    outlook = _Outlook(start, beyond, np.full(size + 1, -np.inf), np.empty(size))
    for leg in range(beyond - 1, start, -1):
        outlook.fresh[leg] = _to_come(work, worth, spells, outlook, leg, work.start_s[leg] + work.spell_s)
        outlook.rested[leg] = max(spells.gain[leg] + outlook.fresh[leg], outlook.rested[work.later[leg]])
    return outlook


@compiled_in_place
def _to_come(work: Work, worth: Worth, spells: _Spells, outlook: _Outlook, leg: int, until_s: int) -> float:
    """Return the most that can follow a leg, in a spell that ends by `until_s` with a break or with signing off."""
    best = -np.inf
    begun_s = work.start_s[outlook.start]
    home = work.origin[outlook.start]
    latest_s = min(until_s, begun_s + work.span_s)
    for i in range(spells.first[leg], spells.first[leg + 1]):
        end_s = spells.end_s[i]
        if end_s > latest_s:
            break
        best = max(best, spells.value[i] + outlook.rested[spells.after_break[i]])
        if end_s + work.sign_s <= until_s and (work.anywhere or spells.station[i] == home):
            best = max(best, spells.value[i] - worth.wage * (end_s - begun_s))
    return best


class _Node(NamedTuple):
    """A duty that is being built."""

    bound: float
    """The most that it can come to be worth."""
    step: int
    """Its latest step, as in `Steps`."""
    depth: int
    """How many steps it has."""
    value: float
    driving_s: int
    until_s: int
    """When its spell must end."""


@compiled_in_place
def _worth_if_ended(work: Work, worth: Worth, start: int, node: _Node) -> float:
    """Return what a duty is worth if the driver signs off now, or minus infinity if that is not allowed."""
    here = node.step >> 1
    at_home = work.anywhere or work.destination[here] == work.origin[start]
    if not at_home or work.end_s[here] + work.sign_s > node.until_s:
        return -np.inf
    return node.value - worth.wage * (work.end_s[here] - work.start_s[start])


@compiled
def _branch(
    work: Work, worth: Worth, spells: _Spells, outlook: _Outlook, node: _Node, best: float, stack: list[_Node]
) -> None:
    """Stack the ways to go on, by driving or riding one more leg, that may beat `best`. The most hopeful is on top."""
    here = node.step >> 1
    stays = work.following[here] if node.depth else -1
    soonest = work.after_change[here] if node.depth else outlook.start
    height = len(stack)

    # The driver's own train may go on sooner than any that there is time to change to.
    leg = stays if 0 <= stays < soonest else soonest
    while leg < outlook.beyond:
        gap_s = work.start_s[leg] - work.end_s[here] if node.depth else 0
        rests = gap_s >= work.break_s
        until_s = work.start_s[leg] + work.spell_s if rests else node.until_s
        ahead = outlook.fresh[leg] if rests else _to_come(work, worth, spells, outlook, leg, until_s)
        stand_s = gap_s if leg == stays and node.step & 1 and not rests else 0
        for drives in range(0 if work.ridable[leg] else 1, 2):
            driving_s = node.driving_s + drives * (work.end_s[leg] - work.start_s[leg] + stand_s)
            value = node.value + (worth.legs[leg] if drives else 0.0)
            bound = value + ahead + worth.toll * (work.driving_s - driving_s)
            if driving_s <= work.driving_s and bound > best + _HAIR:
                _insert(stack, height, _Node(bound, 2 * leg + drives, node.depth + 1, value, driving_s, until_s))
        if not node.depth:
            break
        leg = soonest if leg < soonest else work.later[leg]


@compiled
def _insert(nodes: list[_Node], height: int, node: _Node) -> None:
    """Keep the nodes above a height in order of their bounds, with a new one before its equals."""
    i = len(nodes)
    nodes.append(node)
    while i > height and nodes[i - 1].bound >= node.bound:
        nodes[i] = nodes[i - 1]
        i -= 1
    nodes[i] = node


@compiled
def _search(
    work: Work, worth: Worth, spells: _Spells, floor: float, nodes: int, every: bool
) -> tuple[Ints, Ints, Floats, float, bool]:
    """Branch and bound, depth first, from each first leg.

    Return the duties' steps end to end, where each ends, their values, a bound, and whether the search was whole.
    """
    size = len(work.start_s)
    most = floor
    whole = True
    steps = [0 for _ in range(0)]
    ends = [0 for _ in range(0)]
    values = [0.0 for _ in range(0)]
    path = np.empty(size, np.int64)
    best_path = np.empty(size, np.int64)

    for start in range(size):
        outlook = _outlook_from(work, worth, spells, start)
        best = floor
        best_depth = 0
        left = nodes
        stack = [_Node(np.inf, -1, 0, 0.0, 0, work.start_s[start] - work.sign_s + work.spell_s)]
        while stack and left and len(steps) < _ROOM:
            node = stack.pop()
            if node.bound <= best + _HAIR:
                continue
            left -= 1
            if node.depth:
                path[node.depth - 1] = node.step
                total = _worth_if_ended(work, worth, start, node)
                if total > best + _HAIR and every:
                    steps.extend(path[: node.depth])
                    ends.append(len(steps))
                    values.append(total)
                elif total > best + _HAIR:
                    best = total
                    best_depth = node.depth
                    best_path[:best_depth] = path[:best_depth]
            _branch(work, worth, spells, outlook, node, best, stack)

        most = max(most, best)
        for node in stack:
            most = max(most, node.bound)
            whole = whole and node.bound <= best + _HAIR
        if best_depth:
            steps.extend(best_path[:best_depth])
            ends.append(len(steps))
            values.append(best)
    return np.array(steps), np.array(ends), np.array(values), most + _HAIR, whole
