"""`plan` and `evaluate`: one period."""

from __future__ import annotations

import time
from dataclasses import asdict, dataclass, replace
from typing import Any

from turnback.commands.arguments import check_budget, one_of, scope_of
from turnback.commands.json_parts import TERMS, evaluation_json
from turnback.commands.period import ChosenPeriod, chosen_period
from turnback.commands.result import Result
from turnback.errors import InputError
from turnback.model import flows
from turnback.model.evaluation import Evaluation, binding, evaluate_plan
from turnback.model.line import by_direction
from turnback.model.plan import Plan
from turnback.model.problem import Problem, Scope
from turnback.readers.scenario.chain import as_chain
from turnback.readers.scenario.scenario import Scenario
from turnback.solve.diagnosis import Diagnosis, diagnose
from turnback.solve.exact import solve_exact
from turnback.solve.heuristic import MINIMISERS, solve_heuristic
from turnback.solve.solution import Solution, Status
from turnback.views.page import Basis, Page
from turnback.views.plan import Search, plan_page
from turnback.views.refusal import refusal_page

SOLVERS = ("exact", *MINIMISERS)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlanResult(Result):
    """One period's plan, beside the current and the best paired plan. With no plan, its figures are None."""

    status: Status
    mode: str
    solver: str | None
    """None for `evaluate`."""
    plan: Plan | None = None
    objective: float | None = None
    waiting_h: float | None = None
    train_km: float | None = None
    load_variance: float | None = None
    trains: int | None = None
    lower_bound: float | None = None
    violations: tuple[str, ...] = ()
    binding: tuple[str, ...] = ()
    diagnosis: Diagnosis | None = None
    solve_s: float
    chosen: Evaluation | None
    current: Evaluation | None
    best_paired: Evaluation | None
    problem: Problem
    scope: Scope
    solution: Solution
    seed: int | None = None

    @property
    def short_turn(self) -> tuple[str, str] | None:
        """The names of the short turn's two stations."""
        if self.plan is None or self.plan.section is None:
            return None
        a, b = self.plan.section
        return self.problem.line.stations[a], self.problem.line.stations[b]

    def _lay_out(self, basis: Basis) -> Page:
        if self.chosen is None:
            return refusal_page(basis, self.diagnosis)
        optimal = self.status == "optimal"
        search = Search(self.solver, self.scope, optimal, self.lower_bound, self.seed) if self.solver else None
        return plan_page(basis, self.problem, self.chosen, self.binding, self.current, self.best_paired, search)

    def _figures(self) -> dict[str, Any]:
        problem = self.problem
        chosen = self.chosen
        run = self.solution.run
        section = self.plan.section if self.plan else None
        types = flows.rider_types(problem.od, *section) if section else None
        return {
            "status": self.status,
            "mode": self.mode,
            "solver": self.solver,
            **(evaluation_json(chosen, problem.line) or {"plan": None, **dict.fromkeys(TERMS), "violations": []}),
            "lower_bound": self.lower_bound,
            "section_flows": by_direction(problem.flows),
            "solve_s": self.solve_s,
            "binding": self.binding,
            "diagnosis": asdict(self.diagnosis) if self.diagnosis else None,
            "current": evaluation_json(self.current, problem.line),
            "best_paired": evaluation_json(self.best_paired, problem.line),
            "loads": by_direction(chosen.loads) if chosen else None,
            "rider_types": None
            if types is None
            else by_direction(dict(zip(flows.RIDER_TYPES, t, strict=True)) for t in types),
            "passengers_per_hour": problem.od.sum(),
            "hours": problem.hours,
            "tide": flows.tide(problem.flows.sum(axis=1)),
            "sectional_imbalance": by_direction(flows.sectional_imbalance(problem.flows)),
            "seed": self.seed,
            "evaluations": run.evaluations if run else None,
        }


def plan(
    scenario: Scenario,
    *,
    mode: str = "integer",
    solver: str = "exact",
    paired: bool = False,
    no_short_turn: bool = False,
    seed: int = 0,
    population: int = 50,
    iterations: int = 200,
) -> PlanResult:
    """Return the best plan for the scenario's period.

    With no feasible plan, `status` is ``infeasible`` and `diagnosis` says why. `seed`, `population` and
    `iterations` are for the heuristic solvers, whose plans are never called optimal.
    """
    started = time.perf_counter()
    scope, solver = scope_of(mode, paired, no_short_turn), one_of("solver", solver, SOLVERS)
    check_budget(seed, population, iterations)
    period = chosen_period(as_chain(scenario, "plan"))
    problem = period.problem
    if solver == "exact":
        solution = solve_exact(problem, scope)
    else:
        solution = solve_heuristic(problem, scope, MINIMISERS[solver], seed, population, iterations)
    diagnosis = None
    if solution.plan is None and solver != "exact" and solve_exact(problem, scope, any_plan=True).plan:
        diagnosis = Diagnosis(
            f"{solver} found no feasible plan, though one exists. Try another seed, or --solver exact."
        )
    elif solution.plan is None:
        diagnosis = diagnose(problem, scope)
    result = _result(period, scope, solution, started)
    return replace(result, solver=solver, seed=None if solver == "exact" else seed, diagnosis=diagnosis)


def evaluate(scenario: Scenario) -> PlanResult:
    """Score the scenario's ``[current]`` plan. `status` is ``infeasible`` if it has `violations`."""
    started = time.perf_counter()
    scenario = as_chain(scenario, "evaluate")
    if scenario.current is None and scenario.timetables.file is None:
        raise InputError(
            f"{scenario.document.name} has no [current] plan to evaluate. Add a [current] table with "
            'timetable = "feed.zip", or with full = { up = 6, down = 6 }, and short_turn and short if a short turn '
            "runs."
        )
    period = chosen_period(scenario)
    if period.current is None:
        raise InputError(f"{scenario.document.place('current.timetable')}: {period.remarks.warnings[-1]}")
    scope = Scope("integer" if period.current.whole else "flexible")
    result = _result(period, scope, Solution(period.current), started)
    return replace(result, status="infeasible" if result.violations else "feasible")


def _result(period: ChosenPeriod, scope: Scope, solution: Solution, started: float) -> PlanResult:
    """Score a solution's plan, beside today's and the best paired plan."""
    problem, found = period.problem, solution.plan
    is_best_paired = scope.paired and not scope.no_short_turn and solution.status == "optimal"
    paired = found if is_best_paired else solve_exact(problem, replace(scope, paired=True, no_short_turn=False)).plan
    chosen = evaluate_plan(problem, found) if found else None
    limits = binding(problem, chosen.plan, whole=scope.mode != "flexible") if chosen else ()
    violations = tuple(chosen.violations) if chosen else ()
    if chosen and chosen.full_train_load > 1 + 1e-9:
        load = f"{chosen.full_train_load:.2f}"
        period.remarks.warn(f"If nobody changes trains, full-length trains reach a load of {load}, which is over 1.")
    return PlanResult(
        scenario=period.scenario,
        when=period.when,
        account=period.account,
        remarks=period.remarks,
        status=solution.status,
        mode=scope.mode,
        solver=None,
        plan=found,
        objective=chosen.objective if chosen else None,
        waiting_h=chosen.waiting_h if chosen else None,
        train_km=chosen.train_km if chosen else None,
        load_variance=chosen.load_variance if chosen else None,
        trains=chosen.trains if chosen else None,
        lower_bound=_lower_bound(solution, chosen),
        violations=violations,
        binding=tuple(name for name in limits if name not in violations),
        chosen=chosen,
        current=evaluate_plan(problem, period.current) if period.current else None,
        best_paired=evaluate_plan(problem, paired) if paired else None,
        problem=problem,
        scope=scope,
        solution=solution,
        solve_s=time.perf_counter() - started,
    )


def _lower_bound(solution: Solution, chosen: Evaluation | None) -> float | None:
    if chosen is None or solution.lower_bound is None:
        return None
    # The bound and the objective are sums in different orders, so they may differ in the last digit.
    is_proven = solution.lower_bound >= solution.objective
    return chosen.objective if is_proven else min(solution.lower_bound, chosen.objective)
