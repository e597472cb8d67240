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
from turnback.schedule.meter import Meter
from turnback.schedule.paths import lay_paths
from turnback.schedule.phasing import Phasing
from turnback.schedule.sections import section_choices

_WAITING_TRAINS = 1.5
"""A first guess at the trains that a timetable needs beyond the fluid's, as trains wait for their next departure."""
_ROUNDS, _MOST_ROUNDS = 3, 6
_Built = tuple[Schedule, int]
"""A day, and the trains or berths that it is short of."""
_CHOICES_TRIED = 2
_USES = (0.95, 0.75, 0.55, 0.4, 0.2)
"""The shares of tracks and spare paths to count on, each tried if the one before gives no day."""


@dataclass
class Outcome:
    """The best day within the fleet, and the fewest trains of any day that was built."""

    best: Schedule | None = None
    score: float = math.inf
    """The best day's objective plus the prices that steer the search."""
    fewest_trains: float = math.inf


def search_day(frame: Frame, scope: Scope, step: Callable[[], None]) -> Outcome:
    """Search, calling `step` after each program. Nothing is proven: a better day, or any day, may be missed."""
    search, budget = _Search(frame, step), frame.most_trains - _WAITING_TRAINS
    choices, to_beat = section_choices(frame, scope), math.inf
    for use in _USES:
        ranked = []
        for sections in choices:
            program = FrequencyProgram(frame, scope, sections, use)
            # With no short turn there are two places where trains wait, not four.
            trains = budget + (0 if any(sections) else _WAITING_TRAINS / 2)
            ranked.append((program.estimate(trains), trains, program))
            step()
        ranked.sort(key=lambda item: item[0])
        jammed = []
        for rank, (estimate, trains, program) in enumerate(ranked):
            if estimate < to_beat and (rank < _CHOICES_TRIED or not any(program.sections)):
                fitted = search.fit_fleet(program, trains)
                to_beat = estimate if fitted else to_beat
                jammed += [program.sections] if fitted is None else []
        if not jammed:
            break  # only a day that did not fit the tracks is helped by leaving more room
        choices = jammed if search.outcome.best else choices
    return search.outcome


class _Search:
    """The days built so far."""

    def __init__(self, frame: Frame, step: Callable[[], None]) -> None:
        self.frame, self.step, self.outcome = frame, step, Outcome()
        self.built: dict[tuple[Plan, ...], _Built | None] = {}

    def fit_fleet(self, program: FrequencyProgram, budget: float) -> bool | None:
        """Move the fluid's budget of trains until the duties just fit the fleet.

        Return whether they did, or None if the tracks allowed no duties at all.
        """
        fleet = self.frame.most_trains
        fits, too_many = -math.inf, fleet + 0.25
        for turn in range(_MOST_ROUNDS):
            # The last resort is the day that needs fewest trains.
            budget = budget if turn < _MOST_ROUNDS - 1 else 0
            if (found := program.solve(budget)) is None:
                break
            if (built := self._day(found)) is None:
                return math.isfinite(fits) or None
            day, short_by = built
            if not short_by:
                fits, budget = budget, budget + fleet - day.trains + 0.5
                if found.trains < fits - 2 and day.trains < fleet:
                    break  # the fleet is not what holds the plan back
            elif found.trains > budget + 1:
                break  # far from the budget, and already as few as the fluid can do with
            else:
                too_many = min(found.trains, budget)
                budget = too_many - (short_by - 0.5)
            if math.isfinite(fits) and (turn + 1 >= _ROUNDS or too_many - fits < 0.3):
                break
            if not fits < budget < too_many:
                budget = (fits + too_many) / 2
        return math.isfinite(fits)

    def _day(self, found: Frequencies) -> _Built | None:
        self.step()
        if found.plans not in self.built:
            self.built[found.plans] = _timetable(self.frame, found)
            self.step()
        if built := self.built[found.plans]:
            (day, short_by), outcome = built, self.outcome
            outcome.fewest_trains = min(outcome.fewest_trains, day.trains)
            if not short_by and day.objective + found.steering < outcome.score:
                outcome.best, outcome.score = day, day.objective + found.steering
        return built


def _timetable(frame: Frame, found: Frequencies) -> _Built | None:
    """Build duties, with departures moved only as far as trains or tracks require: even times are easier to keep."""
    phasing = Phasing(frame, found.plans)

    def build(snug: bool = False) -> _Built | None:
        duties = build_duties(frame, found.plans, [lay_paths(frame, *phasing.trips(d)) for d in (0, 1)], snug)
        return duties and (cost_day(frame, found.plans, duties[0]), duties[1])

    if found.trains < frame.most_trains - 4 and (built := build()) and not built[1]:
        return built
    for tracks in (False, True):
        phasing.align(Meter(frame, found.plans, found.idle, tracks))
        if built := build():
            return built
    return build(snug=True)
