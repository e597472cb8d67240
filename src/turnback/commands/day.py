"""`day`: a whole day's timetable, trains' blocks and passengers."""

from __future__ import annotations

import time
from dataclasses import replace

from turnback.basics.clock import HOUR_S, span_label
from turnback.basics.progress import Progress, silent
from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, fold, listing
from turnback.commands.arguments import one_of, scope_of, whole_number
from turnback.commands.costing import costings_of
from turnback.commands.day_result import DayResult, PlannedDay
from turnback.commands.timetable_files import has_feed
from turnback.commands.timetables import remark_on_riders, score_today
from turnback.errors import InputError
from turnback.model.day import Day
from turnback.model.problem import Scope
from turnback.readers.scenario.chain import as_chain
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.scenario.service import day_of
from turnback.schedule.hourly.cost import planned_periods
from turnback.schedule.hourly.period_grid import PeriodGrid
from turnback.schedule.hourly.planner import plan_hourly
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.bill import Costing
from turnback.timetable.checker import find_faults
from turnback.timetable.riders import Riders, riders_of
from turnback.timetable.running import LONGEST_STAND_S
from turnback.timetable.score import Score, score
from turnback.timetable.timetable import Timetable
from turnback.views.day import CostedDay

MODES = ("trips", "integer", "ratio")
EFFORTS = ("quick", "normal", "thorough")
_HOURLY_KEYS = ("max_section_changes", "min_change_gain")
_TRIPS_KEYS = ("max_train_km", "max_stand_s", "keep", "step_s")


def day(
    scenario: Scenario,
    *,
    mode: str | None = None,
    paired: bool = False,
    no_short_turn: bool = False,
    effort: str = "normal",
    seed: int = 0,
    crew: bool = False,
    progress: Progress = silent,
) -> DayResult:
    """Plan the whole day, build its timetable and blocks, check them, and simulate its riders.

    `mode` is ``trips``, unless the scenario or `paired` calls for whole hourly plans (``integer`` or ``ratio``).
    `effort` and `seed` are for ``trips``. The day is a good one that can be run, not a proven best. With `crew`,
    drivers' duties are cut for it and for today's timetable.
    """
    started = time.perf_counter()
    remarks = Remarks()
    settings = scenario.settings.day
    effort, seed = one_of("effort", effort, EFFORTS), whole_number("seed", seed, 0, 2**63 - 1)
    mode = _mode(scenario, mode, paired, remarks)
    scenario = scenario if mode == "trips" else as_chain(scenario, f"mode {mode}")
    scope = scope_of("integer" if mode == "trips" else mode, paired, no_short_turn)
    wanted = day_of(scenario, remarks, all_night=mode == "trips")
    period_s, grid = settings.period_minutes * 60, None
    if wanted.railway.is_one_line:
        grid = PeriodGrid.of(wanted, period_s, settings.max_section_changes, settings.min_change_gain)
    riders = riders_of(wanted)
    if mode == "trips" or grid is None:
        from turnback.commands.day_by_trips import by_trips, compiling_the_search, task_of
        from turnback.schedule.trips.task import EFFORTS as WORK

        with compiling_the_search(wanted, progress):
            today = score_today(scenario, wanted, riders, remarks)
            task = task_of(scenario, wanted, riders, today)
            task = replace(task, short_turns=not no_short_turn, effort=WORK[effort], seed=seed)
            found = by_trips(task, grid, period_s, today, remarks, progress)
    else:
        today = score_today(scenario, wanted, riders, remarks)
        found = _by_hours(wanted, grid, riders, scope, remarks, progress)
    planned = found if isinstance(found, PlannedDay) else None
    costings: tuple[Costing | None, Costing | None] = None, None
    if planned:
        _remark(scenario, wanted, grid, planned.scored, today, remarks)
        costings = costings_of(scenario, planned.scored, today, remarks, progress if crew else None)
    return DayResult(
        scenario=scenario,
        when=scenario.when(span_label(*wanted.service)),
        account=scenario.account(wanted.window),
        remarks=remarks,
        status="feasible" if planned else "infeasible",
        mode=mode,
        current=today,
        frame=grid,
        scope=scope,
        solve_s=time.perf_counter() - started,
        diagnosis=found if isinstance(found, Diagnosis) else None,
        _planned=planned,
        _costings=costings,
    )


def _mode(scenario: Scenario, asked: str | None, paired: bool, remarks: Remarks) -> str:
    if asked is not None and fold(str(asked)) == "flexible":
        raise InputError(
            'mode: "flexible" cannot be used for a day, as a timetable has whole trains. '
            "Choose trips, integer or ratio."
        )
    settings = scenario.settings.day
    mode = settings.mode if asked is None else one_of("mode", asked, MODES)
    hourly, by_trips = (
        [f"day.{k}" for k in keys if k in settings.model_fields_set] for keys in (_HOURLY_KEYS, _TRIPS_KEYS)
    )
    if paired and mode == "trips":
        remarks.warn("A paired day is made of whole hourly plans, so the mode is integer.")
    elif hourly and mode is None and not paired:
        remarks.warn(
            f"The scenario sets {listing(hourly)}, so the day is made of whole hourly plans (mode integer). "
            "--mode trips plans it trip by trip, which is usually better."
        )
    mode = "integer" if (paired and mode in (None, "trips")) or (hourly and mode is None) else mode or "trips"
    if mode != "trips" and settings.max_train_km == "current" and not scenario.document.overrides("day.max_train_km"):
        # init writes this budget into most scenarios, so it is no sign of a mistake.
        by_trips.remove("day.max_train_km")
        remarks.assume(f"Mode {mode} joins whole hourly plans, so it is not held to today's km (day.max_train_km).")
    if unused := hourly if mode == "trips" else by_trips:
        remarks.warn(f"Mode {mode} does not keep to {listing(unused, last='or')}.")
    return mode


def _by_hours(
    wanted: Day, grid: PeriodGrid, riders: Riders, scope: Scope, remarks: Remarks, progress: Progress
) -> PlannedDay | Diagnosis:
    days = plan_hourly(grid, scope, progress)
    if days.best is None:
        assert days.diagnosis
        return days.diagnosis
    timetable = Timetable(wanted.line, days.best.trips)
    if faults := find_faults(timetable, wanted.rules, wanted.trains.fleet):
        reason = f"The timetable that was built fails its own check, which is a bug in Turnback: {faults[0].message}"
        return Diagnosis(reason, tuple(dict.fromkeys(fault.rule for fault in faults)))
    scored, other = score(wanted, timetable, riders), days.paired
    if scored.left_behind > 0.02 * scored.passengers:
        remarks.warn(
            f"{scored.left_behind / scored.passengers:.1%} of riders are left behind by a full train. "
            "A lower trains.max_load, or a shorter day.period_minutes, leaves more room."
        )
    paired = None
    if other:
        other_scored = scored if other is days.best else score(wanted, Timetable(wanted.line, other.trips), riders)
        paired = CostedDay(other, other_scored)
    return PlannedDay(days.best, scored, tuple(planned_periods(grid, days.best)), plan_paired=lambda: paired)


def _remark(
    scenario: Scenario, wanted: Day, grid: PeriodGrid | None, scored: Score, today: Score | None, remarks: Remarks
) -> None:
    remark_on_riders(scored, remarks)
    if today and max(abs(a - b) for a, b in zip(today.timetable.service, wanted.service, strict=True)) > HOUR_S:
        remarks.warn(
            f"Today's timetable runs {span_label(*today.timetable.service)} and this day "
            f"{span_label(*wanted.service)}, so the comparison is not like for like."
        )
    if grid and (early := float(grid.early.od.sum())):
        remarks.assume(
            f"The {counted(early, 'rider')} who come up to an hour before the first train wait for it, "
            "and are in no period."
        )
    held = "whose full-length path leaves the first station" if grid else "that set out"
    remarks.assume(f"A period holds the trips, and riders, {held} within it.")
    remarks.assume(
        f"At a depot's station, a train goes into the depot if it waits {LONGEST_STAND_S // 60} minutes beyond its "
        "turnaround or finds no track free. The access km are counted; the time that they take is not."
    )
    identity = today.timetable.identity if today else None
    if not has_feed(wanted.railway, identity):
        remarks.warn("There is no gtfs.zip, because GTFS needs coordinates. Give every station lat and lon.")
    elif scenario.settings.day.timezone is None and identity is None:
        remarks.warn("day.timezone is not set, so the GTFS feed says UTC. Set it before publishing the feed.")
