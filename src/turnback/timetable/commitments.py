"""What today's timetable promises riders at each platform, and which of those promises another timetable breaks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from turnback.basics.clock import DAY_S, HOUR_S
from turnback.timetable.trip import Trip

Keep = Literal["first_last", "gaps"]
Kind = Literal["first_train", "last_train", "longest_gap", "longest_daytime_gap"]

KEEP_ALL: tuple[Keep, ...] = ("first_last", "gaps")
END_LEEWAY_S = 120
"""How much later a platform's first train may be than today's, and how much earlier its last."""
GAP_LEEWAY_S = 60
DAYTIME = (7 * HOUR_S, 21 * HOUR_S)
_NIGHT_BREAK_S = HOUR_S
"""A platform is served all night if its last train and the next day's first are no further apart than this."""


class Platform(NamedTuple):
    """Where riders wait for the trains of one direction."""

    station: int
    direction: int


@dataclass(frozen=True)
class PlatformService:
    """A platform's departures in a few figures. A gap is None where there are no two trains for it to lie between."""

    first_s: int
    last_s: int
    longest_gap_s: int | None
    longest_daytime_gap_s: int | None
    """Of a gap that reaches outside DAYTIME, only the part inside counts."""

    @property
    def night_break_s(self) -> int:
        """The time from the last train to the next day's first."""
        return self.first_s + DAY_S - self.last_s

    @property
    def runs_all_night(self) -> bool:
        """Whether the night's break is just another gap."""
        return self.night_break_s <= _NIGHT_BREAK_S


@dataclass(frozen=True)
class Commitment:
    """A promise that is broken. The values are clock times for trains, and lengths for gaps."""

    kind: Kind
    platform: Platform
    today_s: int
    own_s: int | None
    """None where the platform has no train at all."""


def platform_services(trips: Iterable[Trip]) -> dict[Platform, PlatformService]:
    """Return the service at each platform where some train takes riders on."""
    departures = defaultdict(list)
    for trip in trips:
        if trip.kind == "empty":
            continue
        for station, leaves_s in zip(trip.stations[:-1], trip.departures, strict=False):
            if station not in trip.no_boarding:
                departures[station, trip.direction].append(leaves_s)
    return {Platform(*platform): _service(times_s) for platform, times_s in sorted(departures.items())}


def _service(departures_s: list[int]) -> PlatformService:
    times_s = np.sort(departures_s)
    longest_s = int(np.diff(times_s).max(initial=0))
    longest_by_day_s = int(np.diff(times_s.clip(*DAYTIME)).max(initial=0))
    return PlatformService(int(times_s[0]), int(times_s[-1]), longest_s or None, longest_by_day_s or None)


def broken_commitments(today: Iterable[Trip], own: Iterable[Trip], keep: Collection[Keep]) -> list[Commitment]:
    """Return the promises of the kinds in `keep` that `own` trips break, platform by platform."""
    own_services = platform_services(own)
    broken: list[Commitment] = []
    for platform, promised in platform_services(today).items():
        given = own_services.get(platform)
        if "first_last" in keep:
            broken += _broken_ends(platform, promised, given)
        if "gaps" in keep:
            broken += _broken_gaps(platform, promised, given)
    return broken


def _broken_ends(platform: Platform, promised: PlatformService, given: PlatformService | None) -> Iterator[Commitment]:
    if given is None or given.first_s > promised.first_s + END_LEEWAY_S:
        yield Commitment("first_train", platform, promised.first_s, given.first_s if given else None)
    if given is None or given.last_s < promised.last_s - END_LEEWAY_S:
        yield Commitment("last_train", platform, promised.last_s, given.last_s if given else None)


def _broken_gaps(platform: Platform, promised: PlatformService, given: PlatformService | None) -> Iterator[Commitment]:
    def gaps_s(service: PlatformService) -> dict[Kind, int]:
        night_s = service.night_break_s if promised.runs_all_night else 0
        return {
            "longest_gap": max(service.longest_gap_s or 0, night_s),
            "longest_daytime_gap": service.longest_daytime_gap_s or 0,
        }

    for kind, today_s in gaps_s(promised).items():
        own_s = gaps_s(given)[kind] if given else None
        if today_s and (own_s is None or own_s > today_s + GAP_LEEWAY_S):
            yield Commitment(kind, platform, today_s, own_s)
