"""A convex program that lies below the flexible objective on a box of frequencies.

The variables are F up, F down, G up, G down (G = F + S), and for each service its surplus of up over down trains,
if any. In these, deadhead and trains are linear, and the only term that is not convex is the variance's -1/(F·G).
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.model import constraints
from turnback.model.problem import Problem
from turnback.model.routes import Routes, full_cycle_h
from turnback.solve.interior import minimise_convex

_F_UP, _F_DOWN, _G_UP, _G_DOWN, _FULL_SURPLUS, _SHORT_SURPLUS = np.eye(6)
_S_UP, _S_DOWN = _G_UP - _F_UP, _G_DOWN - _F_DOWN


@dataclass(frozen=True)
class Boxes:
    """Parts of the search space, one in each row."""

    route: Ints
    paired: Bools
    low: Floats
    """The least F up, F down, G up and G down."""
    high: Floats
    full_trains: Floats
    """The least and the most of the fleet that is set aside for the full-length service."""
    bound: Floats

    def __len__(self) -> int:
        return len(self.route)

    def __getitem__(self, which: Ints | Bools) -> Boxes:
        return Boxes(*(getattr(self, f.name)[which] for f in fields(self)))

    def __add__(self, other: Boxes) -> Boxes:
        return Boxes(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))


def standing_for(paired: Bools, has_short: Bools) -> Ints:
    """Return which frequency stands for each of the four: down is up when paired, and G is F with no short turn."""
    return np.where(paired[:, None], 0, [0, 1, 0, 1]) + np.where(has_short[:, None], [0, 0, 2, 2], 0)


class Relaxation:
    """The convex programs of some boxes."""

    def __init__(self, problem: Problem, routes: Routes, boxes: Boxes) -> None:
        self.problem = problem
        self.routes = routes
        self.boxes = boxes
        weights = problem.weights
        self.source = standing_for(boxes.paired, routes.has_short)
        self.spread = np.zeros((len(boxes), 6, 6))
        np.put_along_axis(self.spread[:, :4], self.source[..., None], 1.0, axis=2)
        self.spread[:, 4, 4] = ~boxes.paired
        self.spread[:, 5, 5] = ~boxes.paired & routes.has_short

        # Each direction costs inverse/F + square/F² (and likewise in G) - cross/(F·G) + a linear part.
        self.inverse = weights.waiting / 2 * np.vstack([routes.riders_out, routes.riders_in]).T
        self.square = weights.balance * np.vstack([routes.spread_out, routes.spread_in]).T
        self.cross = 2 * weights.balance * routes.spread_both.T
        self.linear = weights.distance * self._km()

        # Adding bend · (1/x - its chord), which is never positive on the box, makes the whole convex.
        self.bend = np.tile(self._bend(), 2)
        self.inverse += self.bend
        self.linear[:, :4] += self.bend / (boxes.low * boxes.high)
        self.constant = -(self.bend * (1 / boxes.low + 1 / boxes.high)).sum(axis=1)

    def solve(self, cutoff: float) -> tuple[Floats, Floats]:
        """Return each box's least point as (F up, F down, G up, G down), and its proven lower bound."""
        rows, limits, slack = self._rows()
        rows = rows @ self.spread
        limits[~rows.any(axis=2)] = 1.0  # a rule about a variable that this box does not use
        boxes, most = self.boxes, self.problem.rules.most_per_hour
        low = np.column_stack([boxes.low, np.zeros((len(boxes), 2))])
        high = np.column_stack([boxes.high, np.full((len(boxes), 2), most)])
        points, bounds = minimise_convex(self._derivatives, rows, limits, slack, low, high, cutoff)
        return np.take_along_axis(points, self.source, axis=1), bounds

    def shortfall(self, points: Floats) -> Floats:
        """Return how far the program lies below the objective at the points, on account of each frequency."""
        low, high = self.boxes.low, self.boxes.high
        return self.bend * ((low + high - points) / (low * high) - 1 / points)

    def _km(self) -> Floats:
        line, routes = self.problem.line, self.routes
        up_end, down_end = routes.to_depot_km[..., None]
        return (
            line.length_km * (_F_UP + _F_DOWN)
            + routes.length_km[:, None] * (_S_UP + _S_DOWN)
            + (line.to_depot_km[-1] + line.to_depot_km[0]) * _FULL_SURPLUS
            - line.to_depot_km[0] * (_F_UP - _F_DOWN)
            + (up_end + down_end) * _SHORT_SURPLUS
            - down_end * (_S_UP - _S_DOWN)
        )

    def _bend(self) -> Floats:
        """Bound the Hessian, scaled by diag(F, G)^1.5, over the box; half its most negative eigenvalue is enough."""
        low, high = self.boxes.low, self.boxes.high
        least = 2 * self.inverse + 6 * self.square / high - 2 * np.tile(self.cross, 2) / low[:, [2, 3, 0, 1]]
        corner = self.cross / np.sqrt(low[:, :2] * low[:, 2:])
        eigenvalue = (least[:, :2] + least[:, 2:]) / 2 - np.hypot((least[:, :2] - least[:, 2:]) / 2, corner)
        return np.maximum(-eigenvalue / 2, 0)

    def _rows(self) -> tuple[Floats, Floats, Floats]:
        problem, count = self.problem, len(self.boxes)

        def trains(cycle: Floats, up: Floats, down: Floats, surplus: Floats) -> Floats:
            each = constraints.surplus_hours(problem, cycle)
            return cycle * (up - surplus) + each * (2 * surplus - up + down)

        full = trains(np.full((count, 1), full_cycle_h(problem)), _F_UP, _F_DOWN, _FULL_SURPLUS)
        short = trains(self.routes.cycle_h[:, None], _S_UP, _S_DOWN, _SHORT_SURPLUS)
        fleet = problem.trains.fleet
        fewest = problem.rules.fewest_per_hour
        half = constraints.TRAIN_SLACK / 2
        # Points aim at half the rounding slack, so they are safely feasible; bounds allow for all of it.
        rules: list[tuple[Floats, Floats | float, float]] = [
            (-_S_UP, -fewest, 0),
            (-_S_DOWN, -fewest, 0),
            (_F_UP - _F_DOWN - _FULL_SURPLUS, 0, 0),
            (_S_UP - _S_DOWN - _SHORT_SURPLUS, 0, 0),
            (full, self.boxes.full_trains[:, 1], half),
            (short, fleet - self.boxes.full_trains[:, 0], half),
            (full + short, fleet, 2 * half),
        ]
        rows = np.stack([np.broadcast_to(row, (count, 6)) for row, _, _ in rules], axis=1)
        limits = np.stack([np.broadcast_to(limit, count) for _, limit, _ in rules], axis=1)
        slack = np.tile([slack for _, _, slack in rules], (count, 1))
        return rows, limits + slack, slack

    def _derivatives(self, which: Ints, free: Floats) -> tuple[Floats, Floats, Floats]:
        spread = self.spread[which]
        inverse = self.inverse[which]
        square = self.square[which]
        x = np.einsum("nij,nj->ni", spread, free)
        r = 1 / x[:, :4]
        cross = self.cross[which] * r[:, :2] * r[:, 2:]
        first = inverse * r
        second = square * r * r
        mixed = np.tile(cross, 2)
        gradient = self.linear[which]
        value = self.constant[which] + (gradient * x).sum(axis=1) + (first + second).sum(axis=1) - cross.sum(axis=1)
        gradient[:, :4] += (mixed - first - 2 * second) * r
        hessian = np.zeros((len(which), 6, 6))
        hessian[:, range(4), range(4)] = (2 * first + 6 * second - 2 * mixed) * r * r
        hessian[:, range(4), [2, 3, 0, 1]] = -mixed * r * r[:, [2, 3, 0, 1]]
        return value, np.einsum("nji,nj->ni", spread, gradient), spread.transpose(0, 2, 1) @ hessian @ spread
