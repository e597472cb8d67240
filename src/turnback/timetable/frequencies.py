"""A period's plan, counted from a timetable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from turnback.basics.clock import HOUR_S, Span
from turnback.model.plan import Plan
from turnback.timetable.trip import Trip


def passing_s(trip: Trip, section: int) -> int:
    """Return when a trip enters a section, or else leaves its stop that is nearest to it."""
    entry = section + trip.direction
    return trip.departures[min(range(len(trip.stations) - 1), key=lambda i: abs(trip.stations[i] - entry))]


def count_plan(trips: Iterable[Trip], hours: float) -> tuple[Plan, int]:
    """Return trains an hour, with all short trips on the commonest short turn, and how many really run another."""
    full = np.zeros(2)
    short = np.zeros(2)
    ends = Counter[tuple[int, int]]()
    for trip in trips:
        if trip.kind == "full":
            full[trip.direction] += 1
        elif trip.kind == "short":
            short[trip.direction] += 1
            ends[min(trip.stations), max(trip.stations)] += 1
    a, b = max(sorted(ends), key=lambda pair: (ends[pair], pair[1] - pair[0]), default=(0, 0))
    return Plan.of(a, b, (full / hours).round(9), (short / hours).round(9)), ends.total() - ends[a, b]


def passing_in(trips: Iterable[Trip], section: int, span: Span) -> list[Trip]:
    """Return the passenger trips that pass a section within a span of the clock, be it before or after midnight."""
    start, end = span
    return [t for t in trips if t.kind != "empty" and (passing_s(t, section) - start) % (24 * HOUR_S) < end - start]


def busiest_hour(trips: Sequence[Trip], section: int) -> Span:
    """Return the clock hour in which most passenger trips pass a section."""
    hours = Counter(passing_s(trip, section) // HOUR_S for trip in trips if trip.kind != "empty")
    hour = max(sorted(hours), key=hours.__getitem__, default=0)
    return hour * HOUR_S, (hour + 1) * HOUR_S
