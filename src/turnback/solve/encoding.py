"""A plan as a vector in a box: the one encoding, and the one way of handling constraints, of every heuristic."""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Floats
from turnback.model import constraints
from turnback.model.objective import ceiling, objective
from turnback.model.plan import Plan
from turnback.model.problem import TOLERANCE, Problem, Scope
from turnback.model.routes import Routes, candidate_routes
from turnback.solve.options import frequency_options


class Encoding:
    """Scores vectors of (one end, other end, F up, F down, S up, S down).

    An end picks a turnback station by its whole part; the same station twice pairs it with its neighbour. The two
    terminals mean no short turn: the short trains then run the whole line, less the least frequency so that every
    frequency can be reached. Where the plan must be paired, each service runs the mean of its two entries both
    ways. Whole-number modes round, and `ratio` then takes the nearest pair in ratio. A feasible plan scores its
    objective. Any other scores more than every feasible plan, and more the further it is from feasible.
    """

    def __init__(self, problem: Problem, scope: Scope) -> None:
        self.problem, self.scope = problem, scope
        self.ceiling = ceiling(problem)
        self.routes = candidate_routes(problem, scope.no_short_turn)
        ends = np.flatnonzero(problem.line.can_turn)
        a, b = np.searchsorted(ends, self.routes.a), np.searchsorted(ends, self.routes.b)
        self.route_at = np.zeros((len(ends), len(ends)), dtype=np.intp)
        self.route_at[a, b] = self.route_at[b, a] = np.arange(len(self.routes))
        neighbours = np.diagonal(self.route_at, 1)
        np.fill_diagonal(self.route_at, np.append(neighbours, neighbours[-1]))
        self.paired = constraints.must_pair(problem, scope, self.routes)
        covered = constraints.covers_enough(problem, self.routes)
        self.uncovered = np.where(covered, 0, problem.rules.min_coverage - self.routes.coverage)

        fewest, most = problem.rules.fewest_per_hour, problem.rules.most_per_hour
        self.least = fewest
        if scope.mode != "flexible":
            whole = problem.rules.trips_in(1)
            self.least = whole.start
            # Each whole number gets an equal share of the box.
            fewest, most = whole.start - 0.499, max(whole.start, whole.stop - 1) + 0.499
        self.lower = np.array([0, 0, *[fewest] * 4])
        self.upper = np.array([*[len(ends) - 1e-9] * 2, *[most] * 4])
        self.nearest_ratio = self._nearest_ratio(round(most)) if scope.mode == "ratio" else None

    def __call__(self, vectors: Floats) -> Floats:
        """Score a population, one vector in each row."""
        problem = self.problem
        routes, full, short, excess = self._decode(vectors)
        crowding = constraints.peak_load(routes, full, short) / problem.trains.max_load
        closeness = (full + short) / problem.rules.most_per_hour
        excess += np.maximum(np.concatenate([crowding, closeness]) - (1 + TOLERANCE), 0).sum(axis=0)
        excess += np.maximum(constraints.trains_used(problem, routes, full, short) / problem.trains.fleet - 1, 0)
        return np.where(excess > 0, self.ceiling * (1 + excess), objective(problem, routes, full, short))

    def plan(self, vector: Floats) -> Plan:
        """Return the plan that a vector stands for."""
        routes, full, short, _ = self._decode(vector[None])
        return Plan.of(routes.a[0], routes.b[0], full[:, 0], short[:, 0])

    def _decode(self, vectors: Floats) -> tuple[Routes, Floats, Floats, Floats]:
        columns = vectors.T
        which = self.route_at[columns[0].astype(np.intp), columns[1].astype(np.intp)]
        routes = self.routes[which]
        frequencies = np.where(self.paired[which], (columns[2:] + columns[[3, 2, 5, 4]]) / 2, columns[2:])
        if self.scope.mode != "flexible":
            frequencies = np.rint(frequencies)
        full = frequencies[:2]
        short = frequencies[2:]
        has_short = routes.has_short
        alone = full + (short - self.least)
        if self.nearest_ratio is not None:
            full, short = self.nearest_ratio[:, full.astype(np.intp), short.astype(np.intp)]
        return routes, np.where(has_short, full, alone), short * has_short, self.uncovered[which]

    def _nearest_ratio(self, most: int) -> Floats | None:
        options = np.array(frequency_options(self.problem.rules, "ratio", has_short=True))
        if not options.size:
            return None  # every short turn breaks min_headway anyway
        grid = np.indices((most + 1, most + 1))
        return options[:, ((grid[..., None] - options[:, None, None]) ** 2).sum(axis=0).argmin(axis=2)]
