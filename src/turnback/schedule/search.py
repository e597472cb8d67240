"""The search for a good day that can be run: sections, then frequencies, then duties, until the fleet is enough."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from turnback.model.plan import Plan
from turnback.model.problem import Scope
from turnback.schedule.costs import Schedule, cost_day
from turnback.schedule.duties import build_duties
from turnback.schedule.frame import Frame
from turnback.schedule.frequencies import Frequencies, FrequencyProgram
from turnback.schedule.paths import lay_paths
from turnback.schedule.phasing import Phasing
from turnback.schedule.sections import section_choices

_WAITING_TRAINS = 1.5
"""A first guess at the trains that a timetable needs beyond the fluid's, as trains wait for their next departure."""
_ROUNDS, _MOST_ROUNDS = 3, 6
_CHOICES_TRIED = 3


@dataclass
class Outcome:
    """The best day within the fleet, and the fewest trains of any day that was built."""

    best: Schedule | None = None
    score: float = math.inf
    """The best day's objective plus the prices that steer the search."""
    fewest_trains: float = math.inf


def search_day(frame: Frame, scope: Scope, step: Callable[[], None]) -> Outcome:
    """Search, calling `step` after each program. Nothing is proven: a better day, or any day, may be missed."""
    outcome, budget = Outcome(), frame.common.trains.fleet - _WAITING_TRAINS
    ranked = []
    for sections in section_choices(frame, scope):
        program = FrequencyProgram(frame, scope, sections)
        ranked.append((program.estimate(budget), program))
        step()
    no_short_turn = ranked[-1]
    ranked.sort(key=lambda item: item[0])
    # With no short turn, fewer trains wait at turnbacks, so the estimates are unfair to it by about one train.
    close = no_short_turn[1].estimate(budget + 1) < ranked[0][0]
    for estimate, program in dict.fromkeys([*ranked[:_CHOICES_TRIED], no_short_turn]):
        if math.isfinite(estimate) and (outcome.best is None or (close and program is no_short_turn[1])):
            _fit_fleet(program, budget + (program is no_short_turn[1]) / 2, outcome, step)
    return outcome


def _fit_fleet(program: FrequencyProgram, budget: float, outcome: Outcome, step: Callable[[], None]) -> None:
    """Move the fluid's budget of trains until the duties just fit the fleet."""
    fleet = program.frame.common.trains.fleet
    fits, too_many = -math.inf, fleet + 0.25
    built: dict[tuple[Plan, ...], Schedule | None] = {}
    for turn in range(_MOST_ROUNDS):
        # The last resort is the day that needs fewest trains.
        budget = budget if turn < _MOST_ROUNDS - 1 else 0
        found = program.solve(budget)
        step()
        if found is None:
            return
        if found.plans not in built:
            built[found.plans] = _timetable(program.frame, found)
            step()
        day = built[found.plans]
        outcome.fewest_trains = min(outcome.fewest_trains, day.trains if day else math.inf)
        if day and day.trains <= fleet:
            if day.objective + found.steering < outcome.score:
                outcome.best, outcome.score = day, day.objective + found.steering
            if found.trains < budget - 2 and day.trains < fleet:
                return  # the fleet is not what holds the plan back
            fits, budget = budget, budget + fleet - day.trains + 0.5
        elif found.trains > budget + 1:
            return  # far from the budget, and already as few as the fluid can do with
        else:
            too_many = min(found.trains, budget)
            budget = too_many - (day.trains - fleet - 0.5 if day else max(1, 0.08 * too_many))
        if math.isfinite(fits) and (turn + 1 >= _ROUNDS or too_many - fits < 0.3):
            return
        if not fits < budget < too_many:
            budget = (fits + too_many) / 2


def _timetable(frame: Frame, found: Frequencies) -> Schedule | None:
    phasing = Phasing(frame, found.plans)
    # Departures on the hour are easier to remember, so they move only if trains or tracks are short.
    for align in (False, True) if found.trains < frame.common.trains.fleet - 4 else (True,):
        if align:
            phasing.align(found.idle)
        trips = build_duties(frame, found.plans, [lay_paths(frame, *phasing.trips(d)) for d in (0, 1)])
        if trips and ((day := cost_day(frame, found.plans, trips)).trains <= frame.common.trains.fleet or align):
            return day
    return None
