"""Real-valued frequencies, with a proven lower bound: branch and bound over routes, trains and frequencies."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from turnback.basics.arrays import Floats
from turnback.model import constraints
from turnback.model.objective import ceiling, objective
from turnback.model.plan import Plan
from turnback.model.problem import TOLERANCE, Problem, Scope
from turnback.model.routes import Routes, full_cycle_h
from turnback.solve.options import viable_routes
from turnback.solve.relaxation import Boxes, Relaxation, standing_for
from turnback.solve.solution import PROOF_GAP, ZERO_COST, Solution

_BATCH = 1024
_FINE_GAP, _FINE_ROUNDS = 1e-7, 20
"""The search aims well inside PROOF_GAP for as long as that is cheap."""
_ROUNDS = 600
_SAFETY = 1e-6
"""Taken off the bound, to cover rounding and the tolerance on each limit."""


def solve_flexible(problem: Problem, scope: Scope, any_plan: bool = False) -> Solution:
    """Return the best plan and the least bound of any box, or with `any_plan` the first feasible plan."""
    routes = viable_routes(problem, scope)
    boxes = _first_boxes(problem, scope, routes)
    plan = None
    best = ceiling(problem)
    lower = np.inf
    first_rounds = len(boxes) // _BATCH
    for turn in range(first_rounds + _ROUNDS):
        cutoff = _cutoff(best, turn - first_rounds)
        closed = boxes.bound >= cutoff
        lower = boxes.bound[closed].min(initial=lower)
        boxes = boxes[~closed]
        if not len(boxes) or (any_plan and plan):
            break
        order = np.argsort(boxes.bound, kind="stable")
        take = _BATCH if turn else 64  # a small first batch gives the rest a cut-off
        batch, boxes = boxes[order[:take]], boxes[order[take:]]
        chosen = routes[batch.route]
        relaxation = Relaxation(problem, chosen, batch)
        points, bounds = relaxation.solve(cutoff)
        batch = replace(batch, bound=np.maximum(bounds, batch.bound))

        full, short, values = _as_plans(problem, chosen, points)
        if values[i := values.argmin()] < best:
            best, plan = float(values[i]), Plan.of(chosen.a[i], chosen.b[i], full[:, i], short[:, i])
        boxes += _branch(problem, chosen, batch, points, relaxation.shortfall(points), _cutoff(best, 0))
    if plan is None:
        return Solution()
    bound = min(best, float(boxes.bound.min(initial=lower))) * (1 - _SAFETY)
    return Solution(plan, best, None if any_plan else bound)


def _cutoff(best: float, turn: int) -> float:
    return best * (1 - (_FINE_GAP if turn < _FINE_ROUNDS else PROOF_GAP / 2)) - ZERO_COST / 2


def _first_boxes(problem: Problem, scope: Scope, routes: Routes) -> Boxes:
    rules, weights = problem.rules, problem.weights
    paired = constraints.must_pair(problem, scope, routes)
    least = constraints.least_frequencies(problem, routes)
    low = np.vstack([np.where(paired, part.max(axis=0), part) for part in least]).T
    high = rules.most_per_hour - rules.fewest_per_hour * np.outer(routes.has_short, [1, 1, 0, 0])
    low = np.minimum(low, high)

    # Without variance and deadhead, each frequency costs waiting/x + km·x, which is least at a known x.
    waiting = weights.waiting / 2 * np.vstack([routes.riders_out, routes.riders_in]).T
    km = weights.distance * np.repeat([problem.line.length_km - routes.length_km, routes.length_km], 2, axis=0).T
    x = np.clip(np.sqrt(np.divide(waiting, km, out=high**2, where=km > 0)), low, high)
    full_trains = np.tile([0.0, problem.trains.fleet], (len(routes), 1))
    return Boxes(np.arange(len(routes)), paired, low, high, full_trains, (waiting / x + km * x).sum(axis=1))


def _as_plans(problem: Problem, routes: Routes, points: Floats) -> tuple[Floats, Floats, Floats]:
    """Return F, S and the objective at each point: infinite where the point is not feasible."""
    rules = problem.rules
    full = points.T[:2]
    short = np.maximum(points.T[2:] - full, rules.fewest_per_hour) * routes.has_short
    feasible = (
        ((full + short).max(axis=0) <= rules.most_per_hour * (1 + TOLERANCE))
        & constraints.has_room(problem, routes, full, short).all(axis=0)
        & (constraints.trains_used(problem, routes, full, short) <= problem.trains.fleet)
    )
    return full, short, np.where(feasible, objective(problem, routes, full, short), np.inf)


def _branch(problem: Problem, routes: Routes, boxes: Boxes, points: Floats, shortfall: Floats, cutoff: float) -> Boxes:
    """Halve each box that is still open: on the fleet's split if rounding breaks it, else on a frequency."""
    full, short = points.T[:2], points.T[2:] - points.T[:2]
    split = constraints.whole_trains(constraints.service_trains(problem, full_cycle_h(problem), full)) - 1
    fewest, most = boxes.full_trains.T
    on_trains = (constraints.trains_used(problem, routes, full, short) > problem.trains.fleet) & (fewest < most)
    split = np.clip(split, fewest, most - 1)

    widest = np.log(boxes.high / boxes.low).argmax(axis=1)
    loosest = np.where(shortfall.max(axis=1) > _FINE_GAP / 100 * boxes.bound, shortfall.argmax(axis=1), widest)
    source = standing_for(boxes.paired, routes.has_short)
    cut = (source == np.take_along_axis(source, loosest[:, None], axis=1)) & ~on_trains[:, None]
    middle = np.sqrt(boxes.low * boxes.high)

    lower = replace(
        boxes,
        high=np.where(cut, middle, boxes.high),
        full_trains=np.column_stack([fewest, np.where(on_trains, split, most)]),
    )
    upper = replace(
        boxes,
        low=np.where(cut, middle, boxes.low),
        full_trains=np.column_stack([np.where(on_trains, split + 1, fewest), most]),
    )
    still_open = boxes.bound < cutoff
    return lower[still_open] + upper[still_open] + boxes[~still_open]
