"""A task in, and a checked day or a diagnosis out."""

from __future__ import annotations

import math
from dataclasses import dataclass

from turnback.basics.progress import Progress
from turnback.schedule.trips.advice import no_day, over_budget
from turnback.schedule.trips.bound import cheapest_trains
from turnback.schedule.trips.budget import km_of_draft
from turnback.schedule.trips.draft_limits import limits_of
from turnback.schedule.trips.line_terms import line_terms
from turnback.schedule.trips.never_worse import as_today, no_worse
from turnback.schedule.trips.openings import Opening, lower_bound, open_search
from turnback.schedule.trips.planner import Found, plan_trips
from turnback.schedule.trips.proposals import propose
from turnback.schedule.trips.task import Task
from turnback.schedule.trips.turns import stock_needed
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.score import Score, score

BUILT_AHEAD = (limits_of, km_of_draft, propose, stock_needed, cheapest_trains)
"""On a first run, a second core compiles these while the first is busy with the simulation and the retiming."""
LINE_MEANWHILE = (line_terms,)
"""The first core begins on these, or a line's search would soon be waiting for `limits_of`."""


@dataclass(frozen=True, eq=False)
class Planned:
    """A day, and the search's opening and bound if it is the search's own."""

    scored: Score
    opening: Opening | None = None
    lower_bound: float | None = None


def best_day(task: Task, today: Score | None, progress: Progress) -> Planned | Diagnosis:
    """Return the search's day, or today's where that is better for riders, or else why there is none."""
    opening = open_search(task)
    found = plan_trips(task, opening, progress) if opening else Found(None, math.inf)
    if opening and found.timetable:
        searched = score(task.day, found.timetable, task.riders)
        scored = no_worse(task, opening, searched, today, progress) if today else searched
        return Planned(scored, opening, lower_bound(task, opening)) if scored is searched else Planned(scored)
    if today and (todays := as_today(task, opening, today)):
        return Planned(min(todays, key=lambda day: day.riders.cost_h))
    return over_budget(task, found.least_km) if found.least_km < math.inf else no_day(task)
