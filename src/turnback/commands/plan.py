"""`plan` and `evaluate`: one period."""

from __future__ import annotations

import time
from dataclasses import asdict, dataclass, replace
from typing import Any

from turnback.basics.remarks import Remarks
from turnback.commands.arguments import check_budget, one_of, scope_of
from turnback.commands.json_parts import TERMS, evaluation_json
from turnback.commands.result import Result
from turnback.errors import InputError
from turnback.model import flows
from turnback.model.evaluation import Evaluation, binding, evaluate_plan
from turnback.model.line import by_direction
from turnback.model.plan import Plan
from turnback.model.problem import Problem, Scope
from turnback.readers.scenario.chain import as_chain
from turnback.readers.scenario.current import current_plan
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
        problem, chosen, run = self.problem, self.chosen, self.solution.run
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


def chosen_period(scenario: Scenario) -> tuple[Problem, Plan | None, dict[str, Any]]:
    """Return the scenario's period as a problem, its current plan, and the fields that every `Result` takes from it."""
    remarks = Remarks()
    period = scenario.selector.period(remarks)
    problem = scenario.problem_in(period)
    if not problem.od.any():
        remarks.warn("Nobody rides this line in this period. Check the demand file, the date and the period.")
    account = scenario.account(period.window)
    current = current_plan(scenario, period, problem, remarks)
    return (
        problem,
        current,
        {"scenario": scenario, "when": scenario.when(period.label), "account": account, "remarks": remarks},
    )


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
    problem, current, common = chosen_period(as_chain(scenario, "plan"))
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
    labels = {"status": solution.status, "solver": solver, "seed": None if solver == "exact" else seed}
    return _result(problem, scope, solution, current, started, diagnosis=diagnosis, **labels, **common)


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
    problem, current, common = chosen_period(scenario)
    if current is None:
        raise InputError(f"{scenario.document.place('current.timetable')}: {common['remarks'].warnings[-1]}")
    status = "infeasible" if evaluate_plan(problem, current).violations else "feasible"
    scope = Scope("integer" if current.whole else "flexible")
    return _result(problem, scope, Solution(current), current, started, status=status, solver=None, **common)


def _result(
    problem: Problem, scope: Scope, solution: Solution, today: Plan | None, started: float, **fields: Any
) -> PlanResult:
    found = solution.plan
    is_best_paired = scope.paired and not scope.no_short_turn and solution.status == "optimal"
    paired = found if is_best_paired else solve_exact(problem, replace(scope, paired=True, no_short_turn=False)).plan
    chosen, current, best_paired = (evaluate_plan(problem, one) if one else None for one in (found, today, paired))
    if chosen:
        fields |= {term: getattr(chosen, term) for term in TERMS}
        limits = binding(problem, chosen.plan, whole=scope.mode != "flexible")
        fields |= {
            "violations": tuple(chosen.violations),
            "binding": tuple(n for n in limits if n not in chosen.violations),
        }
        if chosen.full_train_load > 1 + 1e-9:
            load = f"{chosen.full_train_load:.2f}"
            fields["remarks"].warn(
                f"If nobody changes trains, full-length trains reach a load of {load}, which is over 1."
            )
        if solution.lower_bound is not None:
            # The bound and the objective are sums in different orders, so they may differ in the last digit.
            proven = solution.lower_bound >= solution.objective
            fields["lower_bound"] = chosen.objective if proven else min(solution.lower_bound, chosen.objective)
    return PlanResult(
        mode=scope.mode,
        plan=found,
        chosen=chosen,
        current=current,
        best_paired=best_paired,
        problem=problem,
        scope=scope,
        solution=solution,
        solve_s=time.perf_counter() - started,
        **fields,
    )
