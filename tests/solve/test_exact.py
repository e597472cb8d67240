from dataclasses import replace

import numpy as np
import pytest

from tests.lines import KINDS, random_problem
from tests.oracles import plain, scip
from turnback.model.problem import Rules, Scope, Weights
from turnback.solve import integer
from turnback.solve.exact import solve_exact

WHOLE = [Scope(), Scope("ratio"), Scope(paired=True), Scope(no_short_turn=True), Scope("ratio", True, True)]


def assert_agrees(problem, scope, expected, rel):
    solution = solve_exact(problem, scope)
    if expected is None:
        assert solution.status == "infeasible"
        return
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(expected, rel=rel, abs=1e-4)
    assert plain.score(problem, solution.plan)[0] == pytest.approx(solution.objective, abs=1e-6)
    assert solution.objective * (1 - 1e-4) - 1e-6 <= solution.lower_bound <= expected * (1 + rel / 10) + 1e-6
    assert solution.plan.paired or not scope.paired
    assert solution.plan.section is None or not scope.no_short_turn


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(12))
def test_whole_trains_equal_brute_force(kind, seed):
    problem = random_problem(seed, kind)
    for scope in WHOLE:
        assert_agrees(problem, scope, plain.brute_force(problem, scope), 1e-10)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_every_mode_equals_scip(kind, seed):
    problem = random_problem(100 + seed, kind, min_headway_s=150)
    for scope in (Scope(), Scope("ratio"), Scope("flexible"), Scope("flexible", True), Scope("flexible", False, True)):
        assert_agrees(problem, scope, scip.optimum(problem, scope), 5e-5)


@pytest.mark.parametrize("weights", [Weights(0, 0, 1e4), Weights(20, 0, 0), Weights(0, 12, 0), Weights(0, 0, 0)])
def test_weights_of_zero(weights):
    problem = replace(random_problem(3), weights=weights)
    assert_agrees(problem, Scope(), plain.brute_force(problem, Scope()), 1e-10)
    assert_agrees(problem, Scope("flexible"), scip.optimum(problem, Scope("flexible")), 1e-4)


@pytest.mark.parametrize("headways", [(450, 450), (450, 900), (500, 510)])
def test_headway_limits_that_leave_no_slack(headways):
    problem = random_problem(5)
    problem = replace(problem, od=problem.od / 3, rules=Rules(*headways, min_coverage=0))
    assert_agrees(problem, Scope(), plain.brute_force(problem, Scope()), 1e-10)
    assert_agrees(problem, Scope("flexible"), scip.optimum(problem, Scope("flexible")), 5e-5)


def test_small_batches_give_the_same_optimum(monkeypatch):
    problem = random_problem(2, "tight_fleet", stations=14)
    problem = replace(problem, line=replace(problem.line, turnback=np.ones(14, dtype=bool)))
    monkeypatch.setattr(integer, "_CELLS", 150)
    assert_agrees(problem, Scope(), plain.brute_force(problem, Scope()), 1e-10)
