"""The day that was asked for beside the paired day, or why there is none."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

from turnback.basics.progress import Progress, silent
from turnback.model.problem import Scope
from turnback.schedule.hourly.cost import Schedule
from turnback.schedule.hourly.diagnosis import explain
from turnback.schedule.hourly.period_grid import PeriodGrid
from turnback.schedule.hourly.search import Outcome, search_day
from turnback.solve.diagnosis import Diagnosis

_TASK, _USUAL_STEPS = "Planning the day", 36


@dataclass(frozen=True)
class HourlyDays:
    """The `best` day, which is the `paired` one unless a better was found. With neither, `diagnosis` says why."""

    best: Schedule | None
    paired: Schedule | None
    diagnosis: Diagnosis | None


def plan_hourly(grid: PeriodGrid, scope: Scope, progress: Progress = silent) -> HourlyDays:
    """Plan every period under one fleet, with the timetable and the duties."""
    steps = itertools.count(1)

    def step() -> None:
        progress(_TASK, min(next(steps), _USUAL_STEPS - 1), _USUAL_STEPS)

    outcome, paired = _search(grid, scope, step)
    best = min(filter(None, [outcome.best, paired.best]), key=lambda s: s.objective, default=None)
    outcome.fewest_trains = min(outcome.fewest_trains, paired.fewest_trains)
    diagnosis = None if best else explain(grid, scope, outcome, step)
    progress(_TASK, _USUAL_STEPS, _USUAL_STEPS)
    return HourlyDays(best, paired.best, diagnosis)


def _search(grid: PeriodGrid, scope: Scope, step: Callable[[], None]) -> tuple[Outcome, Outcome]:
    """Search for the day that was asked for and the paired day, side by side."""
    with _beside(grid, replace(scope, paired=True), step) as paired:
        if scope.paired:
            return paired.result(), paired.result()
        with _beside(grid, scope, step) as asked:
            return asked.result(), paired.result()


def plan_paired(grid: PeriodGrid, no_short_turn: bool, brief: bool) -> Schedule | None:
    """Plan the paired day alone.

    A `brief` search stops at the first day that can be run, and does not try again where the tracks jam.
    """
    return search_day(grid, Scope("integer", True, no_short_turn), lambda: None, brief).best


@contextmanager
def _beside(grid: PeriodGrid, scope: Scope, step: Callable[[], None]) -> Iterator[Future[Outcome]]:
    """Search in a thread of its own, which ends with the context. HiGHS runs outside Python's lock."""
    abandoned = threading.Event()

    def step_unless_abandoned() -> None:
        if abandoned.is_set():
            raise CancelledError
        step()

    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(search_day, grid, scope, step_unless_abandoned, False)
        finally:
            abandoned.set()
