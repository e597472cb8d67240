"""The pricing problem: the duties that are worth most, given a value for driving each leg.

A duty is a path through the legs, with limits on its length, on each *spell* (the work between two breaks) and on its
driving. Without the last it is a longest path, first within spells and then over them. The values of those paths are
the completion bounds of a depth-first search that keeps every rule. Where the limit on driving matters, a Lagrange
multiplier on it tightens the bounds.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import compiled, compiled_in_place
from turnback.schedule.crew.legs import LegGraph
from turnback.schedule.crew.parameters import PARAMETERS
from turnback.schedule.crew.steps import Steps, step_of

_HAIR = 1e-7
_MOST_STEPS = 1 << 20
"""The search stops once the duties that it has found hold so many steps."""
_step_of = compiled_in_place(step_of)


class Prices(NamedTuple):
    """A duty is worth the `legs` that it drives, less `wage` for each second from its first departure to its end."""

    legs: Floats
    """Minus infinity for a leg that is not to be driven."""
    wage: float = 0.0
    multiplier: float = 0.0
    """In the bounds alone, this is charged for each second of driving, and paid back for each that is allowed."""


class Found(NamedTuple):
    """Some duties, and what each is worth."""

    duties: list[Steps]
    values: Floats
    most: float
    """No duty is worth more than this, or than the floor."""
    is_complete: bool
    """Whether the search ran to its end."""


class _Flat(NamedTuple):
    """`Found` as compiled code gives it, with all the duties' steps end to end."""

    steps: Ints
    ends: Ints
    values: Floats
    most: float
    is_complete: bool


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
    """Each leg's value, driven or ridden, less the multiplier's charge."""


def best_duties(graph: LegGraph, prices: Prices, floor: float, nodes: int, every: bool = False) -> Found:
    """Return the best duty above `floor` from each first leg, or `every` one. Each search takes at most `nodes`."""
    flat = _search(graph, prices, _spells_of(graph, prices), floor, nodes, every)
    steps = flat.steps.tolist()
    duties = [tuple(steps[begin:end]) for begin, end in itertools.pairwise([0, *flat.ends.tolist()])]
    return Found(duties, flat.values, flat.most, flat.is_complete)


def best_multiplier(graph: LegGraph, prices: Prices) -> float:
    """Return the multiplier that gives the lowest bound on any duty's worth. The bound is convex in it."""
    from scipy.optimize import minimize_scalar

    def bound(multiplier: float) -> float:
        return best_duties(graph, prices._replace(multiplier=float(multiplier)), 0.0, 1).most

    without = bound(0.0)
    highest = without / graph.driving_s
    tolerance = highest / PARAMETERS.generating.multiplier_steps
    found = minimize_scalar(bound, bounds=(0, highest), method="bounded", options={"xatol": tolerance})
    return float(found.x) if found.fun < without else 0.0


@compiled
def _spells_of(graph: LegGraph, prices: Prices) -> _Spells:
    """Find the longest paths from each leg, over the legs within a spell of it."""
    size = len(graph.start_s)
    if_driven = prices.legs - prices.multiplier * (graph.end_s - graph.start_s)
    gain = np.maximum(if_driven, np.where(graph.ridable, 0.0, -np.inf))
    by_end = np.argsort(graph.end_s, kind="mergesort")
    ends_s = graph.end_s[by_end]
    reach_s = min(graph.spell_s, graph.span_s)
    first = np.zeros(size + 1, np.int64)
    last = [0 for _ in range(0)]
    value = [0.0 for _ in range(0)]
    reached = np.empty(size)
    best_at = np.empty(graph.destination.max() + 1)
    for leg in range(size):
        reached[:] = -np.inf
        best_at[:] = -np.inf
        until_s = graph.start_s[leg] + reach_s
        reached[leg] = 0.0 if gain[leg] > -np.inf else -np.inf
        for here in range(leg, np.searchsorted(graph.start_s, until_s, side="right")):
            if reached[here] > -np.inf:
                stays = graph.following[here]
                to = graph.after_change[here]
                if stays >= 0:
                    reached[stays] = max(reached[stays], reached[here] + gain[stays])
                while to < graph.after_break[here]:
                    reached[to] = max(reached[to], reached[here] + gain[to])
                    to = graph.later[to]
        # An end is of use only if it is worth more than every earlier one at its station.
        for k in by_end[np.searchsorted(ends_s, graph.end_s[leg]) : np.searchsorted(ends_s, until_s, side="right")]:
            if reached[k] > best_at[graph.destination[k]]:
                best_at[graph.destination[k]] = reached[k]
                last.append(k)
                value.append(reached[k])
        first[leg + 1] = len(last)
    lasts = np.array(last)
    values = np.array(value)
    return _Spells(first, graph.end_s[lasts], graph.destination[lasts], graph.after_break[lasts], values, gain)


class _Bounds(NamedTuple):
    """Completion bounds for a duty that begins with the leg `start`. They price the driving, and do not limit it."""

    spells: _Spells
    start: int
    beyond: int
    """The first leg that is too late for such a duty."""
    rested: Floats
    """The most that can follow a break, from each leg or any later one at its station."""
    fresh: Floats
    """The most that can follow each leg, if a spell begins with it."""


@compiled
def _bounds_from(graph: LegGraph, prices: Prices, spells: _Spells, start: int) -> _Bounds:
    """Work the bounds out backwards, from the last leg that the duty could reach."""
    size = len(graph.start_s)
    beyond = np.searchsorted(graph.start_s, graph.start_s[start] + graph.span_s, side="right")
    bounds = _Bounds(spells, start, beyond, np.full(size + 1, -np.inf), np.empty(size))
    for leg in range(beyond - 1, start, -1):
        bounds.fresh[leg] = _to_come(graph, prices, bounds, leg, graph.start_s[leg] + graph.spell_s)
        bounds.rested[leg] = max(spells.gain[leg] + bounds.fresh[leg], bounds.rested[graph.later[leg]])
    return bounds


@compiled_in_place
def _to_come(graph: LegGraph, prices: Prices, bounds: _Bounds, leg: int, until_s: int) -> float:
    """Return the most that can follow a leg, in a spell that ends by `until_s` with a break or with signing off."""
    spells = bounds.spells
    best = -np.inf
    begun_s = graph.start_s[bounds.start]
    home = graph.origin[bounds.start]
    latest_s = min(until_s, begun_s + graph.span_s)
    for i in range(spells.first[leg], spells.first[leg + 1]):
        end_s = spells.end_s[i]
        if end_s > latest_s:
            break
        best = max(best, spells.value[i] + bounds.rested[spells.after_break[i]])
        if end_s + graph.sign_s <= until_s and (graph.anywhere or spells.station[i] == home):
            best = max(best, spells.value[i] - prices.wage * (end_s - begun_s))
    return best


class _Node(NamedTuple):
    """A duty that is being built."""

    bound: float
    """The most that it can come to be worth."""
    leg: int
    """Its latest."""
    drives: bool
    """Whether it drives that leg."""
    depth: int
    """How many steps it has."""
    value: float
    driving_s: int
    until_s: int
    """When its spell must end."""


@compiled_in_place
def _worth_if_ended(graph: LegGraph, prices: Prices, start: int, node: _Node) -> float:
    """Return what a duty is worth if the driver signs off now, or minus infinity if that is not allowed."""
    here = node.leg
    at_home = graph.anywhere or graph.destination[here] == graph.origin[start]
    if not at_home or graph.end_s[here] + graph.sign_s > node.until_s:
        return -np.inf
    return node.value - prices.wage * (graph.end_s[here] - graph.start_s[start])


@compiled
def _branch(graph: LegGraph, prices: Prices, bounds: _Bounds, node: _Node, best: float, stack: list[_Node]) -> None:
    """Stack the ways to go on, by driving or riding one more leg, that may beat `best`. The most hopeful is on top."""
    here = node.leg
    stays = graph.following[here] if node.depth else -1
    soonest = graph.after_change[here] if node.depth else bounds.start
    height = len(stack)

    # The driver's own train may go on sooner than any that there is time to change to.
    leg = stays if 0 <= stays < soonest else soonest
    while leg < bounds.beyond:
        gap_s = graph.start_s[leg] - graph.end_s[here] if node.depth else 0
        rests = gap_s >= graph.break_s
        until_s = graph.start_s[leg] + graph.spell_s if rests else node.until_s
        ahead = bounds.fresh[leg] if rests else _to_come(graph, prices, bounds, leg, until_s)
        stand_s = gap_s if leg == stays and node.drives and not rests else 0
        for drives in range(0 if graph.ridable[leg] else 1, 2):
            driving_s = node.driving_s + drives * (graph.end_s[leg] - graph.start_s[leg] + stand_s)
            value = node.value + (prices.legs[leg] if drives else 0.0)
            bound = value + ahead + prices.multiplier * (graph.driving_s - driving_s)
            if driving_s <= graph.driving_s and bound > best + _HAIR:
                _insert(stack, height, _Node(bound, leg, drives == 1, node.depth + 1, value, driving_s, until_s))
        if not node.depth:
            break
        leg = soonest if leg < soonest else graph.later[leg]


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
def _search(graph: LegGraph, prices: Prices, spells: _Spells, floor: float, nodes: int, every: bool) -> _Flat:
    """Branch and bound, depth first, from each first leg."""
    size = len(graph.start_s)
    most = floor
    is_complete = True
    # Numba learns what an empty list is to hold from a comprehension.
    steps = [0 for _ in range(0)]
    ends = [0 for _ in range(0)]
    values = [0.0 for _ in range(0)]
    path = np.empty(size, np.int64)
    best_path = np.empty(size, np.int64)

    for start in range(size):
        bounds = _bounds_from(graph, prices, spells, start)
        best = floor
        best_depth = 0
        left = nodes
        until_s = graph.start_s[start] - graph.sign_s + graph.spell_s
        stack = [_Node(bound=np.inf, leg=-1, drives=False, depth=0, value=0.0, driving_s=0, until_s=until_s)]
        while stack and left and len(steps) < _MOST_STEPS:
            node = stack.pop()
            if node.bound <= best + _HAIR:
                continue
            left -= 1
            if node.depth:
                path[node.depth - 1] = _step_of(node.leg, node.drives)
                total = _worth_if_ended(graph, prices, start, node)
                if total > best + _HAIR and every:
                    steps.extend(path[: node.depth])
                    ends.append(len(steps))
                    values.append(total)
                elif total > best + _HAIR:
                    best = total
                    best_depth = node.depth
                    best_path[:best_depth] = path[:best_depth]
            _branch(graph, prices, bounds, node, best, stack)

        most = max(most, best)
        for node in stack:
            most = max(most, node.bound)
            is_complete = is_complete and node.bound <= best + _HAIR
        if best_depth:
            steps.extend(best_path[:best_depth])
            ends.append(len(steps))
            values.append(best)
    return _Flat(np.array(steps), np.array(ends), np.array(values), most + _HAIR, is_complete)
