"""The global optimum in whole trains.

Only deadhead, fleet and tide couple the two directions. Pricing them (Lagrange multipliers) bounds each route
from below, and bounds each option of each direction too. Only what could beat the best plan so far is paired up.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from turnback.basics.arrays import Floats
from turnback.model import constraints
from turnback.model.objective import ceiling, deadhead_km
from turnback.model.plan import Plan
from turnback.model.problem import Problem, Scope
from turnback.model.routes import Routes, full_cycle_h
from turnback.solve.options import fleet_with_slack, frequency_options, option_costs, trains_on_the_move, viable_routes
from turnback.solve.solution import Solution

_CELLS = 1 << 17
"""Routes × options, or pairs of options, in one array: small enough to stay in the processor's cache."""

_FLEET_PRICES = (0.5, 0.25, 0.0, 1.0, 0.125, 0.06, 2.0, 5.0, 100.0)
"""Prices of a train to try, as shares of the objective per train. Any price gives a valid bound."""

_SIDES = np.array([1.0, -1.0])[:, None]


def solve_integer(problem: Problem, scope: Scope, any_plan: bool = False) -> Solution:
    """Return the best plan in `integer` or `ratio` mode, or with `any_plan` the first feasible one."""
    routes = viable_routes(problem, scope)
    search = _Search(problem, scope, any_plan)
    for has_short in (False, True):
        group = routes[routes.has_short == has_short]
        full, short = frequency_options(problem.rules, scope.mode, has_short)
        batches = math.ceil(len(group) * len(full) / _CELLS)
        # Strided batches sample the whole line, so the first one already yields a good cut-off.
        for first in range(batches):
            if not search.done:
                search.visit(group[first::batches], full, short)
    if search.plan is None:
        return Solution()
    return Solution(search.plan, search.best, None if any_plan else search.best)


class _Search:
    """The best plan so far, and the steps that try to beat it."""

    def __init__(self, problem: Problem, scope: Scope, any_plan: bool) -> None:
        self.problem = problem
        self.scope = scope
        self.any_plan = any_plan
        self.plan: Plan | None = None
        self.best = ceiling(problem)

    @property
    def done(self) -> bool:
        return self.any_plan and self.plan is not None

    def visit(self, routes: Routes, full: Floats, short: Floats) -> None:
        costs = option_costs(self.problem, routes, full, short)
        self._try_paired(routes, costs, full, short)
        if self.scope.paired or self.done:
            return
        free = constraints.may_unpair(self.problem, routes) & (costs.min(axis=2).sum(axis=0) < self.best)
        if not free.any():
            return
        routes, costs = routes[free], costs[:, free]
        bounds, prices = np.full(len(routes), -np.inf), np.zeros((2, 2, len(routes)))
        # One route is searched after the first price, so that the other prices meet a good cut-off and few routes.
        for shares, most_routes in ((_FLEET_PRICES[:1], 1), (_FLEET_PRICES[1:], None)):
            self._raise_bounds(routes, costs, np.stack([full, short]), shares, bounds, prices)
            for r in np.argsort(bounds, kind="stable")[:most_routes]:
                if bounds[r] >= self.best or self.done:
                    break
                priced = costs[:, r] + prices[0, :, r, None] * full + prices[1, :, r, None] * short
                floors = priced - priced.min(axis=1, keepdims=True) + bounds[r]
                self._try_unpaired(routes[r], costs[:, r], floors, full, short)
                bounds[r] = np.inf

    def _try_paired(self, routes: Routes, costs: Floats, full: Floats, short: Floats) -> None:
        trains = constraints.trains_used(self.problem, routes[:, None], np.stack([full] * 2), np.stack([short] * 2))
        total = np.where(trains <= self.problem.trains.fleet, costs[0] + costs[1], np.inf)
        r, option = np.unravel_index(total.argmin(), total.shape)
        self._offer(total[r, option], routes[r], full[[option, option]], short[[option, option]])

    def _raise_bounds(
        self,
        routes: Routes,
        costs: Floats,
        options: Floats,
        shares: Sequence[float],
        bounds: Floats,
        best_prices: Floats,
    ) -> None:
        """Update each route's best bound, and the prices that gave it as [service, direction, route]."""
        problem, count = self.problem, len(routes)
        cycles = np.stack([np.full(count, full_cycle_h(problem)), routes.cycle_h])
        extra_trains = constraints.surplus_hours(problem, cycles) - cycles / 2
        # |up - down| is at least lean · (up - down) for any lean in [-1, 1]. Leaning to the busier side is tightest.
        busier = int(problem.flows[1].sum() > problem.flows[0].sum())
        terminal_km = problem.line.to_depot_km[0 if busier else -1]
        depot_km = np.stack([np.full(count, terminal_km), routes.to_depot_km[busier]])
        per_train = float(costs[:, count // 2].min(axis=1).sum()) / problem.trains.fleet or 1.0
        for share in shares:
            price = share * per_train
            surplus_price = (problem.weights.distance * depot_km + price * extra_trains) * _SIDES[busier]
            for lean in (1.0, 0.0):
                if not (live := np.flatnonzero(bounds < self.best)).size:
                    return
                prices = (price * cycles[:, None] / 2 + lean * surplus_price[:, None] * _SIDES)[..., live]
                priced = costs[:, live] + prices.transpose(1, 2, 0) @ options
                bound = priced.min(axis=2).sum(axis=0) - price * fleet_with_slack(problem)
                better = bound > bounds[live]
                bounds[live[better]] = bound[better]
                best_prices[..., live[better]] = prices[..., better]

    def _try_unpaired(self, route: Routes, costs: Floats, floors: Floats, full: Floats, short: Floats) -> None:
        """Pair up the options whose `floors` (no plan with that option is cheaper) are below the best so far."""
        problem = self.problem
        # With no plan yet, the floors rule out little, but an option may leave the other direction too few trains.
        moving = np.where(floors < self.best, trains_on_the_move(problem, route, full, short), np.inf)
        floors = np.where(moving + moving.min(axis=1)[::-1, None] <= fleet_with_slack(problem), floors, np.inf)
        ups = np.argsort(floors[0], kind="stable")
        block = 16
        while len(ups := ups[floors[0, ups] < self.best]) and not self.done:
            if not len(downs := np.flatnonzero(floors[1] < self.best)):
                return
            rows = max(1, min(block, _CELLS // len(downs)))
            pairs = np.stack([np.repeat(ups[:rows], len(downs)), np.tile(downs, len(ups[:rows]))])
            f, s = full[pairs], short[pairs]
            total = costs[0, pairs[0]] + costs[1, pairs[1]]
            total += problem.weights.distance * deadhead_km(problem, route, f, s)
            total[constraints.trains_used(problem, route, f, s) > problem.trains.fleet] = np.inf
            best = total.argmin()
            self._offer(total[best], route, f[:, best], s[:, best])
            ups, block = ups[rows:], block * 8

    def _offer(self, value: float, route: Routes, full: Floats, short: Floats) -> None:
        if value < self.best:
            self.best, self.plan = float(value), Plan.of(float(route.a), float(route.b), full, short)
