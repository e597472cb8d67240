"""What one period can run on one route, and what each choice costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from turnback.arrays import Floats
from turnback.model import constraints
from turnback.model.problem import Problem, Scope
from turnback.model.routes import route_of
from turnback.schedule.spacing import Spacing
from turnback.solve.options import frequency_options, option_costs

_REFUSAL_WEIGHT = 2.0
"""A minute spent waiting after a train was full counts as this many ordinary minutes."""


@dataclass(frozen=True, eq=False)
class Options:
    """`trips` is [full or short, option]. The other arrays are [direction, option].

    `cost` includes `crowding`, the price of riders whom a full-length train would leave behind. The model pools
    both services and so cannot see them. The price steers the search, and is no part of the day's objective.
    """

    trips: Floats
    cost: Floats
    crowding: Floats
    spare: Floats
    paired: bool

    @classmethod
    def of(cls, problem: Problem, scope: Scope, section: tuple[int, int] | None) -> Options:
        """List and cost the choices. One that a direction cannot run costs infinity there."""
        route = route_of(problem, section)
        full, short = frequency_options(problem.rules, scope.mode, section is not None, problem.hours)
        trips = np.rint(np.stack([full, short]) * problem.hours)
        spacings = [Spacing.of(problem, section, d, *trips) for d in (0, 1)]
        crowding = _REFUSAL_WEIGHT * problem.weights.waiting * np.stack([s.refused_h() for s in spacings])
        cost = option_costs(problem, route[None], full, short)[:, 0] * problem.hours + crowding
        cost[~(np.stack([s.keeps_headway() for s in spacings]) & constraints.covers_enough(problem, route))] = np.inf
        paired = scope.paired or not constraints.may_unpair(problem, route)
        return cls(trips, cost, crowding, np.stack([s.spare() for s in spacings]), paired)

    @property
    def least_cost(self) -> float:
        """The cost of the best choice: infinite if there is none."""
        costs = self.cost.sum(axis=0, keepdims=True) if self.paired else self.cost
        return float(costs.min(axis=1, initial=np.inf).sum())

    @property
    def wanted_trips(self) -> float:
        """The most trips that either direction would run if it were free to."""
        return float(self.trips.sum(axis=0)[self.cost.argmin(axis=1)].max())
