"""A day's riders, by when they reach their platform."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.clock import HOUR_S, Span
from turnback.model.day import Day
from turnback.model.rides import uses_planned_track
from turnback.timetable.path_time import stop_times

EARLY_S = 3600
"""Riders who come up to this long before their first train wait for it. Earlier ones are unserved."""
TIMED_GAP_S = 600
"""Riders who know the timetable wait no longer, on average, in a longer gap than in one of this length."""
SLICE_S = 300


@dataclass(frozen=True, eq=False)
class Riders:
    """`trips[k, origin, destination]` come evenly from `edges[k]` to `edges[k + 1]`, in path time.

    The clock at a platform is `offsets_s[direction, station]` later. Slices reach past both ends of the day, so only
    riders who come within `span` belong to it. There are `total` of those who count.

    On a railway that is more than one line, riders go door to door and the offsets are 0, so the edges are clock times.
    """

    edges: Ints
    trips: Floats
    offsets_s: Ints
    span: Span
    total: float
    counted: Bools | None = None
    """Whose journeys the totals are over, as [origin, destination]; None for all. The others only take up room."""

    @cached_property
    def by_station_and_hour(self) -> Floats:
        """The riders who count, as [station, hour], by the clock at their platform, from the day's first hour."""
        hours_s = np.arange(self.span[0], self.span[1] + 1, HOUR_S)
        counted = np.ones(self.trips.shape[1:]) if self.counted is None else self.counted.astype(float)
        ways = [np.einsum("kod,od->ko", self.trips, way) for way in (np.triu(counted, 1), np.tril(counted, -1))]
        riders = np.zeros((self.trips.shape[1], len(hours_s) - 1))
        for offsets_s, by_slice in zip(self.offsets_s, ways, strict=True):
            so_far = np.pad(by_slice.cumsum(axis=0), ((1, 0), (0, 0)))
            for station, offset_s in enumerate(offsets_s):
                riders[station] += np.diff(np.interp(hours_s, self.edges + offset_s, so_far[:, station]))
        return riders


def riders_of(day: Day) -> Riders:
    """Return the day's riders, scaled."""
    railway = day.railway
    start, end = day.span
    first, last = day.service
    offsets = stop_times(day.line)[1] if railway.is_one_line else np.zeros((2, railway.size), dtype=int)
    regular = np.arange((start - offsets.max()) // SLICE_S * SLICE_S, end + SLICE_S, SLICE_S)
    edges = np.union1d(regular, [max(first - EARLY_S, start), first, last])

    def sliced() -> Riders:
        ridership = replace(day.ridership, on=railway)
        trips = ridership.slices(day.window, edges, offsets.astype(float))
        trips *= ridership.scale
        counted = None if all(course.planned for course in railway.courses) else uses_planned_track(railway)
        whole_day = ridership.matrix(day.window)
        total = float((whole_day if counted is None else whole_day[counted]).sum()) * ridership.scale
        return Riders(edges, trips, offsets, day.span, total, counted)

    return day.ridership.kept((day.on, day.window, edges.tobytes(), offsets.tobytes()), sliced)


def riders_by_date(day: Day) -> dict[dt.date, Riders]:
    """Return each date's own riders, where the day is the mean of several."""
    ridership = day.ridership
    if len(ridership.dates) < 2 or not ridership.counts.dates:
        return {}

    def each_date() -> dict[dt.date, Riders]:
        return {date: riders_of(replace(day, ridership=replace(ridership, dates=(date,)))) for date in ridership.dates}

    return ridership.kept(("by date", day.service), each_date)
