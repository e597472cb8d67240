"""The linear program that covers legs with duties: exactly where it is small, and nearly where it is large."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.compiled import compiled
from turnback.schedule.crew.legs import LegGraph
from turnback.schedule.crew.parameters import PARAMETERS
from turnback.schedule.crew.steps import Steps, is_drive, leg_of
from turnback.schedule.linear_program import Program

UNDRIVEN = 3.0
"""What a leg with no driver costs, in duties."""
_BALANCE = PARAMETERS.generating.balance


class Cover(NamedTuple):
    """Duties' `costs`, and each pair of a `duty` and a `leg` that it drives, by duty.

    A `ridable` leg may be covered more than once, since all but one of its drivers can be passengers.
    """

    costs: Floats
    duty: Ints
    leg: Ints
    ridable: Bools

    def reduced(self, duals: Floats) -> Floats:
        """Return each duty's cost, less the duals of its legs."""
        return self.costs - np.bincount(self.duty, duals[self.leg], len(self.costs))

    def program(self, all_driven: bool = False) -> Program:
        """Return it for HiGHS, with the duties as its first variables."""
        program = Program()
        size = len(self.ridable)
        legs = program.rows(size, 1, np.where(self.ridable, np.inf, 1))
        program.add(self.leg, program.variables(len(self.costs), self.costs, whole=True)[self.duty])
        program.add(legs, program.variables(size, UNDRIVEN, high=0 if all_driven else np.inf))
        return program


def fixed_cost(graph: LegGraph, wage: float) -> float:
    """Return what a duty costs before its first departure: 1, and the `wage` for signing on and off."""
    return 1 + wage * 2 * graph.sign_s


def cover_of(graph: LegGraph, wage: float, duties: Sequence[Steps]) -> Cover:
    """Return the cover of all legs by duties that cost 1 each, and a `wage` for each paid second."""
    steps = np.fromiter(itertools.chain(*duties), int)
    sizes = np.fromiter(map(len, duties), int)
    ends = sizes.cumsum()
    legs = leg_of(steps)
    drives = is_drive(steps)
    paid_s = graph.end_s[legs[ends - 1]] - graph.start_s[legs[ends - sizes]] + 2 * graph.sign_s
    duty = np.repeat(np.arange(len(duties)), sizes)
    return Cover(1 + wage * paid_s, duty[drives], legs[drives], graph.ridable)


@compiled
def primal_dual(cover: Cover, shares: Floats, duals: Floats, steps: int) -> tuple[Floats, Floats]:
    """Move shares and duals towards the optimum by the primal-dual hybrid gradient, reflected, with Halpern's anchor.

    Each round of column generation starts from the last one's answer. So a few hundred steps do what takes the simplex
    method thousands of pivots, on a program as degenerate as this.
    """
    edges = np.searchsorted(cover.duty, np.arange(len(shares) + 1))
    legs = cover.leg.astype(np.uint32)
    share_step = _BALANCE / (edges[1:] - edges[:-1])
    dual_step = 1 / _BALANCE / np.maximum(np.bincount(cover.leg, minlength=len(duals)), 1)
    least = np.where(cover.ridable, 0.0, -UNDRIVEN)
    # As in the method's papers, x are the shares and y the duals. The new ones are a step's, before it is reflected.
    x = shares.copy()
    y = duals.copy()
    new_x = shares.copy()
    new_y = duals.copy()
    covered = np.zeros(len(duals))
    for step in range(steps):
        anchor = 1 / (step + 2)
        for duty in range(len(x)):
            own = range(edges[duty], edges[duty + 1])
            reduced = cover.costs[duty]
            for k in own:
                reduced -= y[legs[k]]
            new_x[duty] = max(x[duty] - share_step[duty] * reduced, 0.0)
            reflected = 2 * new_x[duty] - x[duty]
            x[duty] = reflected + anchor * (shares[duty] - reflected)
            if abs(reflected) > 1e-12:
                for k in own:
                    covered[legs[k]] += reflected
        for leg in range(len(y)):
            new_y[leg] = min(max(y[leg] + dual_step[leg] * (1 - covered[leg]), least[leg]), UNDRIVEN)
            covered[leg] = 0.0
            reflected = 2 * new_y[leg] - y[leg]
            y[leg] = reflected + anchor * (duals[leg] - reflected)
    return new_x, new_y
