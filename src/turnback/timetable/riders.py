"""A day's riders, by when they reach their platform."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import HOUR_S, Span
from turnback.model.day import Day
from turnback.timetable.path_time import stop_times

EARLY_S = 3600
"""Riders who come up to this long before their first train wait for it. Earlier ones are unserved."""
SLICE_S = 300


@dataclass(frozen=True, eq=False)
class Riders:
    """`trips[k, origin, destination]` come evenly from `edges[k]` to `edges[k + 1]`, in path time.

    The clock at a platform is `offsets_s[direction, station]` later. Slices reach past both ends of the day, so only
    riders who come within `span` belong to it. There are `total` of those.
    """

    edges: Ints
    trips: Floats
    offsets_s: Ints
    span: Span
    total: float

    @cached_property
    def by_station_and_hour(self) -> Floats:
        """The day's riders as [station, hour], by the clock at their platform. Hours count from the day's first."""
        hours_s = np.arange(self.span[0], self.span[1] + 1, HOUR_S)
        ways = (np.triu(self.trips, 1).sum(axis=2), np.tril(self.trips, -1).sum(axis=2))
        riders = np.zeros((self.trips.shape[1], len(hours_s) - 1))
        for offsets_s, by_slice in zip(self.offsets_s, ways, strict=True):
            so_far = np.pad(by_slice.cumsum(axis=0), ((1, 0), (0, 0)))
            for station, offset_s in enumerate(offsets_s):
                riders[station] += np.diff(np.interp(hours_s, self.edges + offset_s, so_far[:, station]))
        return riders


def riders_of(day: Day) -> Riders:
    """Return the day's riders, scaled."""
    offsets, (start, end), (first, last) = stop_times(day.line)[1], day.span, day.service
    regular = np.arange((start - offsets.max()) // SLICE_S * SLICE_S, end + SLICE_S, SLICE_S)
    edges = np.union1d(regular, [max(first - EARLY_S, start), first, last])
    ridership = day.ridership

    def sliced() -> Riders:
        trips = ridership.slices(day.window, edges, offsets.astype(float)) * ridership.scale
        return Riders(edges, trips, offsets, day.span, float(ridership.matrix(day.window).sum()) * ridership.scale)

    return ridership.kept((day.window, edges.tobytes(), offsets.tobytes()), sliced)


def riders_by_date(day: Day) -> dict[dt.date, Riders]:
    """Return each date's own riders, where the day is the mean of several."""
    ridership = day.ridership
    if len(ridership.dates) < 2 or not ridership.counts.dates:
        return {}

    def each_date() -> dict[dt.date, Riders]:
        return {date: riders_of(replace(day, ridership=replace(ridership, dates=(date,)))) for date in ridership.dates}

    return ridership.kept(("by date", day.service), each_date)
