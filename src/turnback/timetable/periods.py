"""A timetable period by period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S, Span, span_label
from turnback.model.plan import Plan
from turnback.model.railway import Course
from turnback.timetable.frequencies import count_plan
from turnback.timetable.link_loads import Along, along, passages_of
from turnback.timetable.path_time import stop_times
from turnback.timetable.score import Score


@dataclass(frozen=True)
class PeriodSummary:
    """The trips whose path time is in `span`, and the riders whose path time is."""

    span: Span
    plan: Plan
    passengers: float
    waiting_h: float
    load_variance: float
    peak_load: float

    @property
    def label(self) -> str:
        """Its clock times."""
        return span_label(*self.span)


def counted_periods(
    scored: Score, capacity: float, spans: Sequence[Span], passengers: Sequence[float]
) -> list[PeriodSummary]:
    """Count each period's plan from the trips, and take its waiting and loads from the simulation.

    The waiting for trips before the first period or after the last counts in that period. On a railway a trip is in
    the period in which it starts, and loads are taken along each planned course.
    """
    railway, riders = scored.timetable.railway, scored.riders
    trips = [trip for trip in scored.trips if trip.kind != "empty"]
    path_s = np.array([trip.departures[0] for trip in trips])
    if railway.is_one_line:
        offsets = stop_times(scored.timetable.line)[1]
        path_s = path_s - [offsets[trip.direction, trip.stations[0]] for trip in trips]
    passages = passages_of(scored.timetable, riders)
    courses = {course: along(railway, course, passages) for course in railway.courses if course.planned}
    nearest = np.searchsorted([start for start, _ in spans[1:]], path_s, side="right")
    waiting_h = np.bincount(nearest, [riders.waiting_h_on[trip.name] for trip in trips], len(spans))
    periods = []
    for p, (start, end) in enumerate(spans):
        own = [trips[k] for k in np.flatnonzero((start <= path_s) & (path_s < end))]
        loads = [_riders_a_train(course, passing, (start, end)) / capacity for course, passing in courses.items()]
        variance = sum(float(load.var(axis=1).sum()) for load in loads)
        peak = max(float(load.max()) for load in loads)
        plan = count_plan(own, (end - start) / HOUR_S)[0]
        periods.append(PeriodSummary((start, end), plan, passengers[p], float(waiting_h[p]), variance, peak))
    return periods


def _riders_a_train(course: Course, passing: Along, span: Span) -> Floats:
    """Return the mean over the trains whose path time is in a span, as [direction, section]."""
    inside = (span[0] <= passing.path_s) & (passing.path_s < span[1])
    cells = (passing.direction[inside], passing.section[inside])
    trains, carried = np.zeros((2, 2, course.line.size - 1))
    np.add.at(trains, cells, 1)
    np.add.at(carried, cells, passing.riders[inside])
    return carried / np.maximum(trains, 1)
