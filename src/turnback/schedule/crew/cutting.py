"""Fewest duties, then fewest paid hours.

Column generation solves the linear program over all duties, which gives the bound. A *dive* then fixes its likeliest
duties a few at a time. Last, groups of duties are cut again in the same way: a large neighbourhood search. On a small
day every duty that could be of use is listed instead, to prove the optimum.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S
from turnback.basics.progress import Progress
from turnback.schedule.crew.covering import cover_of, fixed_cost
from turnback.schedule.crew.duties import paid_s, without_idle_rides
from turnback.schedule.crew.legs import LegGraph
from turnback.schedule.crew.master import Master
from turnback.schedule.crew.parameters import PARAMETERS, Pass
from turnback.schedule.crew.pricing import Prices, best_duties, best_multiplier
from turnback.schedule.crew.steps import Steps, driven, leg_of
from turnback.schedule.linear_program import Solver

TASK = "Cutting drivers' duties"
_DIVING = PARAMETERS.diving
_REGROUPING = PARAMETERS.regrouping
_PROVING = PARAMETERS.proving
_HAIR = 1e-6


class Solution(NamedTuple):
    """Duties that drive each leg once, except the `undriven`."""

    duties: list[Steps]
    undriven: list[int]
    lower_bound: int = 0
    proven: bool = False


class _Rank(NamedTuple):
    """What orders solutions from the best."""

    undriven: int
    duties: int
    paid_s: int


def cut_duties(graph: LegGraph, first: Sequence[Steps], progress: Progress) -> Solution:
    """Return the best duties found. The `first` must drive every leg at least once between them."""
    size = len(graph.start_s)
    stages = 2 + len(_REGROUPING.passes)

    def tell(stage: int, share: float = 0.0) -> None:
        progress(TASK, round(100 * (stage + share)), 100 * stages)

    tell(0)
    master = Master(graph, np.ones(size, dtype=bool), _wage(graph, _REGROUPING.passes[0]), first)
    master.improve(_DIVING.root)
    duals = master.smoothed
    driving_h = (graph.end_s - graph.start_s) / HOUR_S
    bound = max(_farley_bound(graph, duals), _farley_bound(graph, driving_h))

    with ThreadPoolExecutor(2) as pool:
        other = pool.submit(_dive, master.with_wage(_DIVING.other_wage * master.wage))
        best = min(_dive(master, partial(tell, 1)), other.result(), key=partial(_rank, graph))
        if size <= _PROVING.small_legs:
            best = _by_enumeration(graph, best, duals)

        rng = np.random.default_rng(0)
        for done, each in enumerate(() if best.proven else _passes(size)):
            tell(2 + done)
            groups = _groups(graph, best, each.spread, rng)
            parts = list(pool.map(partial(_cut_again, graph, _wage(graph, each)), groups))
            duties = [duty for part in parts for duty in part.duties]
            best = Solution(duties, [leg for part in parts for leg in part.undriven])
    tell(stages)
    return best._replace(lower_bound=len(best.duties) if best.proven else bound)


def _passes(legs: int) -> tuple[Pass, ...]:
    """Return the passes that a day gets. A small day would be the same one group each time, so it gets the last."""
    if legs < _REGROUPING.fewest_groups * _REGROUPING.group_legs:
        return _REGROUPING.passes[-1:]
    return _REGROUPING.passes[: _REGROUPING.legs_in_passes // legs]


def _longest_paid_s(graph: LegGraph) -> int:
    return graph.span_s + 2 * graph.sign_s


def _wage(graph: LegGraph, each: Pass) -> float:
    """Return what a paid second costs in a pass, in duties."""
    return each.pay_weight / _longest_paid_s(graph)


def _farley_bound(graph: LegGraph, values: Floats) -> int:
    """Return a bound on the duties: with any values on the legs, it is their sum over the most that one duty earns."""
    prices = Prices(values)
    if not best_duties(graph, prices, 0.0, _PROVING.trial_nodes).is_complete:
        prices = prices._replace(multiplier=best_multiplier(graph, prices))
    most = best_duties(graph, prices, 0.0, _PROVING.bound_nodes).most
    return math.ceil(values.sum() / most - _HAIR)


def _rank(graph: LegGraph, solution: Solution) -> _Rank:
    return _Rank(len(solution.undriven), len(solution.duties), sum(paid_s(graph, duty) for duty in solution.duties))


def _dive(master: Master, tell: Callable[[float], None] = lambda share: None) -> Solution:
    """Fix the duties that the program uses most, solve it again for the legs that are left, and so on."""
    fixed = list[Steps]()
    size = len(master.open)
    while master.open.any():
        tell(1 - master.open.mean())
        master.improve(_DIVING.step)
        if not master.shares:
            break
        enough = len(fixed) + math.ceil(sum(master.shares.values()) * size / _DIVING.legs_for_all)
        was_open = master.open.copy()
        for duty, share in sorted(master.shares.items(), key=lambda item: -item[1]):
            if len(fixed) >= enough and share < _DIVING.sure_share:
                break
            # A duty waits for the next solution if one that was just fixed has taken any of its legs.
            if (master.open == was_open)[driven(duty)].all():
                fixed.append(without_idle_rides(master.graph, master.fix(duty)))
    return Solution(fixed, np.flatnonzero(master.open).tolist())


def _groups(graph: LegGraph, solution: Solution, spread: float, rng: np.random.Generator) -> list[Solution]:
    """Share the duties, and the legs with no driver, among groups: those of about the same time of day together."""
    size = len(graph.start_s)
    duties = solution.duties
    count = min(max(round(size / _REGROUPING.group_legs), 1), _REGROUPING.most_groups)
    middles_s = np.array([graph.start_s[leg_of(duty[0])] + graph.end_s[leg_of(duty[-1])] for duty in duties]) / 2
    order = np.argsort(middles_s + rng.normal(0, graph.span_s * spread, len(middles_s)))
    return [
        Solution([duties[k] for k in part], [leg for leg in solution.undriven if leg * count // size == group])
        for group, part in enumerate(np.array_split(order, count))
    ]


def _cut_again(graph: LegGraph, wage: float, old: Solution) -> Solution:
    """Cut a group's legs afresh, and return the better duties."""
    legs = np.zeros(len(graph.start_s), dtype=bool)
    legs[[*old.undriven, *itertools.chain(*map(driven, old.duties))]] = True
    if not legs.any():
        return old
    master = Master(graph, legs, wage, old.duties)
    master.improve(_REGROUPING.group)
    return min(old, _dive(master), key=partial(_rank, graph))


def _by_enumeration(graph: LegGraph, known: Solution, duals: Floats) -> Solution:
    """Return the optimum, by an integer program over every duty that could beat a `known` solution, if they are few."""
    size = len(graph.start_s)
    most_duties = size if known.undriven else len(known.duties)
    wage = 1 / ((most_duties + 1) * _longest_paid_s(graph))  # so no saving of hours is worth a duty
    to_beat = most_duties + (1 if known.undriven else wage * _rank(graph, known).paid_s)
    duties = _possible_duties(graph, Prices(duals, wage), most_duties, to_beat)
    if duties is None or len(duties) > _PROVING.small_duties:
        return known

    program = cover_of(graph, wage, duties).program(all_driven=True)
    program.cost /= wage
    solver = Solver(program, relaxed=False)
    if solver.solve() == np.inf:
        return known
    master = Master(graph, np.ones(size, dtype=bool), wage, ())
    chosen = [master.fix(duties[k]) for k in np.flatnonzero(solver.values()[: len(duties)] > 0.5)]
    best = Solution([without_idle_rides(graph, duty) for duty in chosen if driven(duty)], [], proven=solver.is_optimal)
    return min(best, known, key=partial(_rank, graph))


def _possible_duties(graph: LegGraph, prices: Prices, most_duties: int, to_beat: float) -> list[Steps] | None:
    """Return every duty that could be in a solution of less than some cost, or None if they take too long to list.

    A solution costs at least the sum of the duals and of its duties' reduced costs. So a duty is in no cheaper one if
    its reduced cost is above what is left when all the others have the lowest that there is.
    """
    floor = fixed_cost(graph, prices.wage)
    lowest_reduced = floor - best_duties(graph, prices, floor, _PROVING.small_nodes).most
    highest_reduced = to_beat - prices.legs.sum() - most_duties * lowest_reduced
    found = best_duties(graph, prices, floor - highest_reduced - _HAIR, _PROVING.small_nodes, every=True)
    if not found.is_complete:
        return None
    # Of the duties that drive the same legs, the last in this order is the cheapest.
    by_value = sorted(zip(found.values.tolist(), found.duties, strict=True))
    cheapest = {tuple(driven(duty)): duty for _, duty in by_value}
    return [duty for legs, duty in cheapest.items() if legs]
