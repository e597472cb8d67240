"""Today's timetable as the search sees it: the hours that it may run in, and the promises that it must keep."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.model.day import Day
from turnback.schedule.trips.railway import Promises, Railway, no_promises
from turnback.timetable.commitments import (
    DAYTIME,
    END_LEEWAY_S,
    GAP_LEEWAY_S,
    Keep,
    Platform,
    PlatformService,
    platform_services,
)
from turnback.timetable.path_time import stop_times
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip

SAME_HOURS_S = 600
"""Hours of service that are no more than this inside today's are taken for today's, so the promises outrank them."""
_MOST_EDGES = 24
"""The stations, besides the places, at which a trip may begin or cease to carry riders. Each slows the search."""
_LOOSE_GAP_LEEWAY_S = 300


@dataclass(frozen=True, eq=False)
class Today:
    """Today's timetable, and which of its promises are to be kept."""

    timetable: Timetable
    keep: tuple[Keep, ...]
    gap_leeway_s: int = GAP_LEEWAY_S

    @cached_property
    def trips(self) -> list[Trip]:
        """The trips that carry riders."""
        return [trip for trip in self.timetable.given if trip.kind != "empty"]

    @cached_property
    def platforms(self) -> dict[Platform, PlatformService]:
        """The service at each platform."""
        return platform_services(self.trips)

    @property
    def runs_all_night(self) -> bool:
        """Whether some platform has no break at night."""
        return any(service.runs_all_night for service in self.platforms.values())

    def opens_like(self, day: Day) -> bool:
        """Return whether a day opens no later than today."""
        return day.service[0] <= self.timetable.service[0] + SAME_HOURS_S

    def closes_like(self, day: Day) -> bool:
        """Return whether a day closes no earlier than today."""
        return day.service[1] >= self.timetable.service[1] - SAME_HOURS_S

    def giving_way(self) -> Iterator[Today]:
        """Yield itself, and then itself with fewer and fewer promises, for when they cannot all be kept."""
        yield self
        if "gaps" in self.keep:
            yield replace(self, gap_leeway_s=_LOOSE_GAP_LEEWAY_S)
        if len(set(self.keep)) > 1:
            yield replace(self, keep=("first_last",))
        if self.keep:
            yield replace(self, keep=())

    def end_trips(self, last: bool) -> dict[Trip, list[int]]:
        """Return the trips that are some platform's first train, or its last, each with those stations."""
        found: dict[Trip, list[int]] = {}
        for trip in self.trips:
            for station, leaves_s in zip(trip.stations[:-1], trip.departures, strict=False):
                service = self.platforms.get(Platform(station, trip.direction))
                if service and leaves_s == (service.last_s if last else service.first_s):
                    found.setdefault(trip, []).append(station)
        return found

    def edges(self, places: Ints) -> Ints:
        """Return the places, and the stations between them where a first or a last train starts or ends."""
        trips = [*self.end_trips(last=False), *self.end_trips(last=True)]
        others = np.setdiff1d([end for trip in trips for end in (trip.stations[0], trip.stations[-1])], places)
        chosen = np.linspace(0, len(others) - 1, min(len(others), _MOST_EDGES)).round().astype(int)
        return np.union1d(places, others[chosen]).astype(np.int64)

    def leeway(self, day: Day) -> Floats:
        """Return the leeway of the first and last full-length trains, as `leeways` does, that today's have.

        One terminal still opens on time and one closes on time, and the other is within a maximum headway.
        """
        leeway = np.zeros((2, 2, 2))
        starts_s = [[t.departures[0] for t in self.trips if (t.kind, t.direction) == ("full", way)] for way in (0, 1)]
        if not all(starts_s):
            return leeway
        most_s = math.floor(day.rules.max_headway_s)
        if self.opens_like(day):
            late_s = np.array([min(own) for own in starts_s]) - day.service[0]
            leeway[:, 0, 0] = late_s.clip(max=0)
            leeway[:, 0, 1] = (late_s - max(late_s.min(), 0)).clip(0, most_s)
        if self.closes_like(day):
            late_s = np.array([max(own) for own in starts_s]) - day.service[1]
            leeway[:, 1, 0] = (late_s - min(late_s.max(), 0)).clip(-most_s, 0)
            leeway[:, 1, 1] = late_s.clip(min=0)
        return leeway


def position_of(railway: Railway, way: int, station: int) -> int:
    """Return the position, in order of travel, that is at a station or is the last before it."""
    if way:
        return len(railway.stations) - 1 - int(np.searchsorted(railway.stations, station))
    return int(np.searchsorted(railway.stations, station, side="right")) - 1


def with_today(railway: Railway, day: Day, today: Today) -> Railway:
    """Return the railway on which trains may run as early and late as today's, and must keep today's promises."""
    railway = _with_todays_hours(railway._replace(empty_parts=railway.short_turns), day, today)
    promises = no_promises(len(railway.stations))
    if "first_last" in today.keep:
        _promise_ends(promises, railway, day, today)
    if "gaps" in today.keep:
        _promise_gaps(promises, railway, day, today)
    return railway._replace(promises=promises)


def _end_leeway_s(today: Today, service: PlatformService) -> int:
    """Where the night's break is a gap like any other, its two ends share one gap's leeway."""
    return today.gap_leeway_s // 2 if service.runs_all_night and "gaps" in today.keep else END_LEEWAY_S


def _with_todays_hours(railway: Railway, day: Day, today: Today) -> Railway:
    """Let each of today's first and last trains run, at a time when it keeps its promise at every platform.

    A train that is slower or faster than usual today may have to leave earlier or later than it does to do that.
    """
    offsets_s = stop_times(day.line)[1]
    earliest_s, latest_s = railway.earliest_s.copy(), railway.latest_s.copy()
    on_grid_s = railway.step_s - 1

    if today.runs_all_night and today.opens_like(day):
        # Riders who come before today's first train are taken by last night's, so an earlier one would gain nothing.
        earliest_s[:, 1:] = np.inf
    for trip, stations in today.end_trips(last=False).items() if today.opens_like(day) else ():
        way, start = trip.direction, position_of(railway, trip.direction, trip.stations[0])
        if railway.short_turns or trip.kind == "full":
            services = [today.platforms[Platform(station, way)] for station in stations]
            paths_s = np.array([service.first_s for service in services]) - offsets_s[way, stations]
            by_s = paths_s.min() + _end_leeway_s(today, services[0]) - on_grid_s
            earliest_s[way, start] = min(earliest_s[way, start], paths_s[0], by_s)

    for trip, stations in today.end_trips(last=True).items() if today.closes_like(day) else ():
        way = trip.direction
        start, end = (position_of(railway, way, station) for station in (trip.stations[0], trip.stations[-2]))
        if railway.short_turns or trip.kind == "full":
            services = [today.platforms[Platform(station, way)] for station in stations]
            paths_s = np.array([service.last_s for service in services]) - offsets_s[way, stations]
            until_s = paths_s.max() - _end_leeway_s(today, services[0]) + on_grid_s
            latest_s[way, start : end + 1] = latest_s[way, start : end + 1].clip(min=max(paths_s[0], until_s))

    # A train may begin to take riders wherever one that began further back could.
    earliest_s = np.maximum(np.minimum.accumulate(earliest_s, axis=1), -railway.arrives_s)
    anchors_s = railway.anchors_s.copy()
    anchors_s[:, 0, 1] = np.minimum(anchors_s[:, 0, 1], earliest_s[:, 0])
    anchors_s[:, 1, 2] = np.maximum(anchors_s[:, 1, 2], latest_s.min(axis=1))
    return railway._replace(earliest_s=earliest_s, latest_s=latest_s, anchors_s=anchors_s)


def _promise_ends(promises: Promises, railway: Railway, day: Day, today: Today) -> None:
    """Fill in the first and last trains, but for those that the hours of service rule out."""
    offsets_s = stop_times(day.line)[1]
    for (station, way), service in today.platforms.items():
        stretch, leeway_s = position_of(railway, way, station), _end_leeway_s(today, service)
        by_s = service.first_s + leeway_s - offsets_s[way, station]
        if by_s >= railway.earliest_s[way, stretch if railway.short_turns else 0]:
            promises.first_s[way, stretch] = min(promises.first_s[way, stretch], by_s)
        until_s = service.last_s - leeway_s - offsets_s[way, station]
        if until_s <= (railway.latest_s[way, stretch] if railway.short_turns else railway.latest_s[way].min()):
            promises.last_s[way, stretch] = max(promises.last_s[way, stretch], until_s)


def _promise_gaps(promises: Promises, railway: Railway, day: Day, today: Today) -> None:
    """Give each stretch the shortest of its platforms' longest gaps, and the widest of their daytimes."""
    offsets_s = stop_times(day.line)[1]
    for (station, way), service in today.platforms.items():
        at = way, position_of(railway, way, station)
        if service.longest_gap_s:
            promises.gap_s[at] = min(promises.gap_s[at], service.longest_gap_s + today.gap_leeway_s)
        if service.longest_daytime_gap_s:
            longest_s = service.longest_daytime_gap_s + today.gap_leeway_s
            promises.daytime_gap_s[at] = min(promises.daytime_gap_s[at], longest_s)
            promises.daytime_from_s[at] = min(promises.daytime_from_s[at], DAYTIME[0] - offsets_s[way, station])
            promises.daytime_until_s[at] = max(promises.daytime_until_s[at], DAYTIME[1] - offsets_s[way, station])
