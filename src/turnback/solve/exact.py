"""The exact solver."""

from __future__ import annotations

from turnback.model.problem import Problem, Scope
from turnback.solve.flexible import solve_flexible
from turnback.solve.integer import solve_integer
from turnback.solve.solution import Solution


def solve_exact(problem: Problem, scope: Scope, any_plan: bool = False) -> Solution:
    """Return the best plan with its proof. With `any_plan`, stop at the first feasible plan and prove nothing."""
    solver = solve_flexible if scope.mode == "flexible" else solve_integer
    return solver(problem, scope, any_plan)
