"""What every solver returns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from turnback.heuristics import Minimum
from turnback.model.plan import Plan

Status = Literal["optimal", "feasible", "infeasible"]

PROOF_GAP = 1e-4
"""A plan is optimal when a proven lower bound is within this share of its objective."""

ZERO_COST = 1e-6
"""An objective this close to its bound has met it, which matters where both are about zero."""


@dataclass(frozen=True)
class Solution:
    """The best plan found, if any. Only an exact solver gives a `lower_bound`, and only a heuristic a `run`."""

    plan: Plan | None = None
    objective: float = math.inf
    lower_bound: float | None = None
    run: Minimum | None = None

    @property
    def status(self) -> Status:
        """``optimal`` only where the bound proves it."""
        if self.plan is None:
            return "infeasible"
        if self.lower_bound is None:
            return "feasible"
        return "optimal" if self.objective - self.lower_bound <= PROOF_GAP * self.objective + ZERO_COST else "feasible"
