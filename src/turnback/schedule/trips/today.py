"""Today's timetable as the search sees it: the hours that trains may run in, and the promises that they must keep."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Ints
from turnback.basics.kept import Kept
from turnback.model.day import Day
from turnback.schedule.trips.line_hours import Leeway, on_time
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.timetable.commitments import (
    GAP_LEEWAY_S,
    Departure,
    Keep,
    Platform,
    PlatformService,
    broken_commitments,
    direct_departures,
    platform_departures,
    service_of,
)
from turnback.timetable.last_trains import last_connections
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip

SAME_HOURS_S = 600
"""Hours of service that are no more than this inside today's are taken for today's, so the promises outrank them."""
_TODAY = PARAMETERS.from_today


class Offered(NamedTuple):
    """Today's trains from a platform: all of them, or those that go direct to a `destination`."""

    platform: Platform
    destination: int | None
    departures: Sequence[Departure]
    service: PlatformService


@dataclass(frozen=True, eq=False)
class Today:
    """Today's timetable, and which of its promises are to be kept."""

    timetable: Timetable
    keep: tuple[Keep, ...]
    gap_leeway_s: int = GAP_LEEWAY_S
    _kept: Kept = field(default_factory=Kept)

    @cached_property
    def trips(self) -> list[Trip]:
        """The planned routes' trips that carry riders, with their trains."""
        return [trip for trip in self.timetable.trips if trip.kind != "empty"]

    @cached_property
    def offered(self) -> list[Offered]:
        """The service at each platform, and to the nearest and the furthest of the destinations with the same trains.

        A short trip that runs long after today's last would open a gap to the nearest, and none to the furthest.
        """
        found = [
            Offered(platform, None, departures, service_of(departures))
            for platform, departures in platform_departures(self.timetable).items()
        ]
        alike = defaultdict(list)
        for (platform, destination), departures in direct_departures(self.timetable).items():
            alike[platform, tuple(id(each.trip) for each in departures)].append((destination, departures))
        for (platform, _), pairs in alike.items():
            first = pairs[0][1][0]
            pairs.sort(key=lambda pair: first.trip.stations.index(pair[0], first.call + 1))
            ends = pairs[:1] + pairs[1:][-1:]
            found += [Offered(platform, station, departures, service_of(departures)) for station, departures in ends]
        return found

    @cached_property
    def end_trips(self) -> list[Trip]:
        """The trips that are the first or the last of some service, or that make a last connection."""
        named = {name for each in last_connections(self.timetable) for name in (each.from_trip, each.to_trip)}
        ends = [offered.departures[end].trip for offered in self.offered for end in (0, -1)]
        return ends + [trip for trip in self.trips if trip.name in named]

    @property
    def runs_all_night(self) -> bool:
        """Whether some platform has no break at night."""
        return any(offered.service.runs_all_night for offered in self.offered)

    def broken_by(self, timetable: Timetable) -> int:
        """Return how many of the promises that are to be kept a timetable breaks."""
        return self._kept((timetable, self.keep), lambda: len(broken_commitments(self.timetable, timetable, self.keep)))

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
            yield replace(self, gap_leeway_s=_TODAY.loose_gap_leeway_s)
        if len(set(self.keep)) > 1:
            yield replace(self, keep=("first_last",))
        if self.keep:
            yield replace(self, keep=())

    def edges(self, places: Ints) -> Ints:
        """Return the places, and the stations between them where a first or a last train starts or ends."""
        ends = [station for trip in self.end_trips for station in (trip.stations[0], trip.stations[-1])]
        others = np.setdiff1d(ends, places)
        most = _TODAY.most_edges_a_route * len(self.timetable.railway.routes)
        chosen = np.linspace(0, len(others) - 1, min(len(others), most)).round().astype(int)
        return np.union1d(places, others[chosen]).astype(np.int64)

    def leeway(self, day: Day) -> Leeway:
        """Return the leeway that today's first and last full-length trains of a line have.

        One terminal still opens on time and one closes on time, and the other is within a maximum headway.
        """
        leeway = on_time(day)
        opens_s, closes_s = day.service
        most_s = math.floor(day.rules.max_headway_s)
        starts_s = [[t.departures[0] for t in self.trips if (t.kind, t.direction) == ("full", way)] for way in (0, 1)]
        if all(starts_s) and self.opens_like(day):
            late_s = np.array([min(own) for own in starts_s], dtype=float) - opens_s
            by_s = opens_s + (late_s - max(late_s.min(), 0)).clip(0, most_s)
            leeway = leeway._replace(opens_from_s=opens_s + late_s.clip(max=0), opens_by_s=by_s)
        if all(starts_s) and self.closes_like(day):
            late_s = np.array([max(own) for own in starts_s], dtype=float) - closes_s
            from_s = closes_s + (late_s - min(late_s.max(), 0)).clip(-most_s, 0)
            leeway = leeway._replace(closes_from_s=from_s, closes_by_s=closes_s + late_s.clip(min=0))
        return leeway
