"""A day to be planned."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from turnback.basics.arrays import Floats
from turnback.basics.clock import DAY_S, HOUR_S, Span
from turnback.model.demand import Window
from turnback.model.line import Line
from turnback.model.problem import Problem, Rules, Trains, Weights
from turnback.model.railway import Railway, railway_of_line
from turnback.model.ridership import Ridership
from turnback.model.traction import Traction


@dataclass(frozen=True, eq=False)
class Day:
    """A line and its riders by time of day. `service` is the first and the last full-length departure."""

    line: Line
    trains: Trains
    rules: Rules
    weights: Weights
    ridership: Ridership
    service: Span
    traction: Traction = field(default_factory=Traction)
    on: Railway | None = None
    """The railway, where there is more to it than the `line`, which is then its first course's."""

    @property
    def railway(self) -> Railway:
        """The stations and the track."""
        return self.on or railway_of_line(self.line)

    @property
    def span(self) -> Span:
        """The day's 24 hours."""
        return max(day_around(course.line, self.service) for course in self.railway.courses)

    @property
    def window(self) -> Window:
        """The trips that belong to the day."""
        return Window(self.ridership.dates, self.span)

    def problem(self, trips: Floats, hours: float) -> Problem:
        """Return the planning problem of some of the day's trips, counted over `hours`."""
        return Problem(self.line, trips * self.ridership.scale / hours, self.trains, self.rules, self.weights, hours)


def day_around(line: Line, service: Span | None) -> Span:
    """Return a day's 24 hours: from midnight, or from the first full hour after the last train is in."""
    first, last = service or (0, 0)
    ride_s = line.trip_s(0, line.size - 1).max() + 2 * line.size  # allows for rounding each time up
    start = max(min(math.ceil((last + ride_s - DAY_S) / HOUR_S), first // HOUR_S), 0) * HOUR_S
    return start, start + DAY_S
