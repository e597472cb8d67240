"""What `day` returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from turnback.basics.clock import hhmm
from turnback.commands.analyze import analyze
from turnback.commands.compared import ComparedResult
from turnback.commands.costing import costed_json, costing_json
from turnback.commands.figures import WithFigures
from turnback.commands.json_parts import TERMS, plan_json, riders_json, score_json, simulation_json
from turnback.commands.timetable_files import crew_files, timetable_files
from turnback.model.plan import Plan
from turnback.model.problem import Scope
from turnback.schedule.hourly.cost import Schedule
from turnback.schedule.hourly.period_grid import PeriodGrid
from turnback.schedule.hourly.short_turns import count_changes
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.bill import Costing
from turnback.timetable.periods import PeriodSummary
from turnback.timetable.score import FIGURES, Score
from turnback.timetable.simulation import Simulation
from turnback.timetable.trip import Trip
from turnback.views.comparison import TODAY
from turnback.views.costing import with_costing
from turnback.views.day import Bound, CostedDay, Costs, day_page
from turnback.views.page import Basis, Page
from turnback.views.refusal import refusal_page

COSTS = (*TERMS, "empty_km")


@dataclass(frozen=True, eq=False)
class PlannedDay:
    """What a mode makes of a day."""

    schedule: Schedule | Score
    """The day as its own mode costs it."""
    scored: Score
    """The day as any timetable is scored."""
    periods: tuple[PeriodSummary, ...]
    plan_paired: Callable[[], CostedDay | None] | None
    lower_bound: float | None = None
    fleet_needed: int | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DayResult(ComparedResult, WithFigures[float | None, int | None]):
    """A day that can be run. With none, `status` is ``infeasible``, `diagnosis` says why, and figures are None.

    `waiting_h` is what the objective weighs: simulated in ``trips`` mode, and the model's in the hourly modes.
    """

    status: str
    mode: str
    diagnosis: Diagnosis | None
    solve_s: float
    frame: PeriodGrid | None
    scope: Scope
    _planned: PlannedDay | None
    _costings: tuple[Costing | None, Costing | None]

    @property
    def _own(self) -> Score | None:
        return self.scored

    def _source_of(self, figure: str) -> Schedule | Score | None:
        return self.schedule if figure in COSTS else self.scored

    @property
    def schedule(self) -> Schedule | Score | None:
        """The day as its own mode costs it."""
        return self._planned.schedule if self._planned else None

    @property
    def scored(self) -> Score | None:
        """The day as any timetable is scored."""
        return self._planned.scored if self._planned else None

    @property
    def lower_bound(self) -> float | None:
        """The least weighted waiting and km of any timetable, where that is proved."""
        return self._planned.lower_bound if self._planned else None

    @property
    def fleet_needed(self) -> int | None:
        """Where too many riders are left behind, a fleet that was tried and left next to none."""
        return self._planned.fleet_needed if self._planned else None

    @property
    def _periods(self) -> tuple[PeriodSummary, ...]:
        return self._planned.periods if self._planned else ()

    @property
    def simulation(self) -> Simulation | None:
        """How riders fare on the day."""
        return self.scored.riders if self.scored else None

    @property
    def periods(self) -> dict[str, Plan]:
        """Each period's plan, by its clock times. In ``trips`` mode they are counted from the timetable."""
        return {period.label: period.plan for period in self._periods}

    @property
    def trips(self) -> tuple[Trip, ...]:
        """The timetable, train by train."""
        return self.scored.trips if self.scored else ()

    @property
    def gap(self) -> float | None:
        """How far the objective is above `lower_bound`, as a share of it. A rider left stranded counts as an hour."""
        if not self.lower_bound or self.scored is None:
            return None
        stranded = self.scored.unserved - self.scored.riders.outside_service
        return (self.scored.objective + self.scenario.weights.waiting * stranded) / self.lower_bound - 1

    @cached_property
    def _paired_day(self) -> CostedDay | None:
        plan_paired = self._planned.plan_paired if self._planned else None
        return plan_paired() if plan_paired else None

    @property
    def paired(self) -> Costs | None:
        """The day of paired hourly plans, if one is found. In ``trips`` mode it is planned when first read."""
        return self._paired_day.costs if self._paired_day else None

    @property
    def paired_scored(self) -> Score | None:
        """The paired day, as any timetable is scored."""
        return self._paired_day.scored if self._paired_day else None

    @property
    def gain_over_paired(self) -> float | None:
        """The share of the paired day's objective that is saved, or None if no paired day was found."""
        if self.schedule is None or self.paired is None:
            return None
        return 1 - self.schedule.objective / self.paired.objective if self.paired.objective else 0.0

    def _lay_out(self, basis: Basis) -> Page:
        if self.schedule is None or self.scored is None:
            return refusal_page(basis, self.diagnosis, "No runnable day")
        page = day_page(
            basis,
            CostedDay(self.schedule, self.scored),
            self._periods,
            lambda: self._paired_day,
            self.scope.paired,
            self.current,
            None if self.lower_bound is None else Bound(self.lower_bound, self.gap),
            lambda: analyze(self.scenario).periods,
        )
        page = self._with_overview(page, "this day")
        named = zip(("this day", TODAY), self._costings, strict=True)
        return with_costing(page, {name: each for name, each in named if each})

    def _files(self, folder: Path) -> dict[str, bytes]:
        if self.scored is None:
            return {}
        files, own = timetable_files(self.scenario, self.scored.timetable, folder, self.remarks), self._costings[0]
        return files | (crew_files(self.scenario, own.scored.timetable, own.crew, folder, self.remarks) if own else {})

    def _figures(self) -> dict[str, Any]:
        periods = [
            {
                "period": period.label,
                "start": hhmm(period.span[0]),
                "end": hhmm(period.span[1]),
                "plan": plan_json(period.plan if self.frame else None, self.scenario.line),
                **{name: getattr(period, name) for name in ("passengers", "waiting_h", "load_variance", "peak_load")},
            }
            for period in self._periods
        ]
        paired = None
        if self._paired_day:
            costs, scored = self._paired_day
            paired = {name: getattr(costs, name) for name in COSTS} | riders_json(scored.riders)
        return {
            "status": self.status,
            "mode": self.mode,
            **{name: getattr(self, name) for name in (*FIGURES, "lower_bound", "gap", "fleet_needed")},
            **self._gain_json(),
            "scored": score_json(self.scored),
            **costing_json(self._costings[0]),
            "current": costed_json(self._costings[1]) or score_json(self.current),
            "periods": periods,
            "early_passengers": self.frame.early.od.sum() if self.frame else 0.0,
            "section_changes": count_changes(tuple(plan.section for plan in self.periods.values()))
            if self.frame
            else 0,
            "gain_over_paired": self.gain_over_paired,
            "paired": paired,
            "simulation": simulation_json(self.scored, self.scenario.trains.capacity) if self.scored else None,
            "diagnosis": asdict(self.diagnosis) if self.diagnosis else None,
            "solve_s": self.solve_s,
        }
