"""`simulate`: the day's riders on any timetable."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from turnback.basics import limits
from turnback.basics.clock import hhmmss
from turnback.basics.progress import COMPILING, Progress, silent
from turnback.basics.remarks import Remarks
from turnback.basics.text import quote
from turnback.commands.analyze import analyze
from turnback.commands.arguments import whole_number
from turnback.commands.compared import ComparedResult
from turnback.commands.costing import costed_json, costings_of
from turnback.commands.figures import WithFigures
from turnback.commands.json_parts import simulation_json
from turnback.commands.timetable_files import crew_files
from turnback.commands.timetables import Given, paths_of, remark_on_riders, ridable_timetable, score_today
from turnback.errors import InputError
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.scenario.service import day_for
from turnback.timetable.bill import Costing
from turnback.timetable.checker import find_faults
from turnback.timetable.delays import fragility_of
from turnback.timetable.fault import Fault
from turnback.timetable.fragility import Fragility
from turnback.timetable.riders import riders_of
from turnback.timetable.score import Score, score
from turnback.timetable.trip import Trip
from turnback.views.comparison import TODAY
from turnback.views.costing import with_costing
from turnback.views.delays import with_delays
from turnback.views.page import Basis, Page
from turnback.views.simulation import simulation_page

_LONGEST_DELAY_S = 60


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SimulationResult(ComparedResult, WithFigures[float, int]):
    """A scored timetable, beside today's if it is another."""

    delays: Fragility | None
    """How it fares under random delays, if that was asked."""
    solve_s: float
    _current_delays: Fragility | None
    _score: Score
    _is_today: bool
    _costings: tuple[Costing, Costing | None]

    @property
    def _own(self) -> Score:
        return self._score

    def _source_of(self, figure: str) -> Score:
        return self._score

    @property
    def trips(self) -> tuple[Trip, ...]:
        """The timetable."""
        return self._score.trips

    @property
    def trains_from(self) -> str:
        """``timetable``, ``block_id`` or ``chaining``."""
        return self._score.timetable.trains_from

    @property
    def costings(self) -> tuple[Costing, Costing | None]:
        """Its score with what it takes, and today's if that is another. Not a public interface."""
        return self._costings

    @cached_property
    def faults(self) -> tuple[Fault, ...]:
        """What `check` finds in it."""
        return tuple(find_faults(self._score.timetable, self.scenario.rules, self.scenario.trains.fleet))

    def _lay_out(self, basis: Basis) -> Page:
        page = simulation_page(
            basis,
            self._score,
            self.current,
            self._is_today,
            self.faults,
            self.company,
            lambda: analyze(self.scenario).periods,
        )
        page = self._with_overview(page, "this one")
        names = (TODAY if self._is_today else "this one", TODAY)
        page = with_costing(page, {name: each for name, each in zip(names, self._costings, strict=True) if each})
        found = {TODAY if self._is_today else "this one": self.delays} | (
            {TODAY: self._current_delays} if self.current else {}
        )
        return with_delays(page, {name: each for name, each in found.items() if each}) if self.delays else page

    def _files(self, folder: Path) -> dict[str, bytes]:
        return crew_files(self.scenario, self._score.timetable, self._costings[0].crew, folder, self.remarks)

    def _figures(self) -> dict[str, Any]:
        return {
            **(costed_json(self._costings[0]) or {}),
            **self._gain_json(),
            "current": costed_json(self._costings[1]),
            "simulation": simulation_json(self._score, self.scenario.trains.capacity),
            "delays": _delays_json(self.delays, self.scenario.railway.stations),
            "current_delays": _delays_json(self._current_delays, self.scenario.railway.stations),
            "solve_s": self.solve_s,
        }


def _delays_json(found: Fragility | None, stations: Sequence[str]) -> dict[str, Any] | None:
    if found is None:
        return None
    turns = [
        {"station": stations[t.station], "trip": t.trip, "departure": hhmmss(t.departs_s), "passed_on_s": t.passed_on_s}
        for t in found.turns
    ]
    return asdict(found) | {"turns": turns}


def simulate(
    scenario: Scenario,
    timetable: Given = None,
    *,
    delays: bool = False,
    runs: int = 20,
    seed: int = 0,
    delay_s: float = 2.0,
    crew: bool = False,
    progress: Progress = silent,
) -> SimulationResult:
    """Run the day's riders through any timetable that `check` takes; by default, ``current.timetable``.

    The timetable is taken as it stands. `check` says whether it can be run. With `delays` it is also run `runs`
    times, with random delays whose mean is `delay_s` a stop. With `crew`, drivers' duties are cut for it and today's.
    """
    from turnback.basics.compiled import on_compiling

    runs, seed = whole_number("runs", runs, 1, limits.SEEDS), whole_number("seed", seed, 0, 2**63 - 1)
    if isinstance(delay_s, bool) or not isinstance(delay_s, int | float) or not 0 <= delay_s <= _LONGEST_DELAY_S:
        raise InputError(f"delay_s: {quote(delay_s)} cannot be used. Give seconds from 0 to {_LONGEST_DELAY_S}.")
    remarks = Remarks()
    chosen = ridable_timetable(scenario, timetable, remarks)
    started = time.perf_counter()
    day = day_for(scenario, chosen)
    riders, is_today = riders_of(day), not timetable or any(map(scenario.timetables.is_today, paths_of(timetable)))
    with on_compiling(lambda: progress(COMPILING, 0, 1)):
        scored = score(day, chosen, riders)
    remark_on_riders(scored, remarks)
    today = None if is_today else score_today(scenario, day, riders, remarks)

    def delayed(each: Score | None) -> Fragility | None:
        return fragility_of(day, each, riders, runs, seed, delay_s, progress) if each else None

    return SimulationResult(
        delays=delayed(scored) if delays else None,
        _current_delays=delayed(today) if delays else None,
        _costings=costings_of(scenario, scored, today, remarks, progress if crew else None),
        scenario=scenario,
        when=scenario.when(),
        account=scenario.account(day.window),
        remarks=remarks,
        _also_read=paths_of(timetable),
        current=today,
        solve_s=time.perf_counter() - started,
        _score=scored,
        _is_today=is_today,
    )
