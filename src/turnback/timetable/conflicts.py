"""Trains that are too close or out of order on a link, and the tracks that a timetable shows there to be.

Two trains can share a track if one enters it, and leaves it, a headway before the other. That is a partial order, so by
Dilworth's theorem k tracks are enough unless there are k + 1 trains of which no two can share.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from turnback.basics.clock import DAY_S, hhmmss
from turnback.basics.text import listing
from turnback.model.railway import Link, Railway, Track
from turnback.timetable.fault import HAIR_S, Fault, OvernightFault
from turnback.timetable.passing import through_every_station
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip

SIDE_BY_SIDE_S = 60
"""No signalling lets trains follow each other more closely, so those that do are on different tracks."""
_RARE_SHARE = 0.03
"""Unless under this share of a link's trains do. Those are taken for slips in the feed, or they would flatter plans."""


class Passage(NamedTuple):
    """A train's time on a link; or at the station before the link, which it reached by `came`."""

    from_s: int
    until_s: int
    name: str
    is_planned: bool
    is_last_nights: bool
    came: Link | None = None


Clash = tuple[Passage, ...]
"""One more train than there are tracks, of which no two can share one, in order of time."""


class Traffic(NamedTuple):
    """The trains on a link, and those of them that run through the station before it, in order of time."""

    running: list[Passage]
    calling: list[Passage]


def conflicts(timetable: Timetable, min_headway_s: float) -> list[Fault]:
    """Return the conflicts that a planned route's train is in. The same trips are reported once for each rule."""
    railway = timetable.railway
    found = dict[tuple[str, ...], Fault]()
    for link, traffic in _traffic(railway, timetable.given, timetable.others, min_headway_s).items():
        track = railway.tracks.get(link, Track())
        least_s = min_headway_s if track.least_headway_s is None else track.least_headway_s
        for clash in _clashes(traffic, track.count, least_s, railway.tracks):
            for fault in _faults(railway, link, clash, least_s):
                found.setdefault((fault.rule, *(passage.name for passage in clash)), fault)
    return list(found.values())


def tracks_needed(timetable: Timetable, min_headway_s: float) -> dict[Link, Track]:
    """Return the tracks with which none of a timetable's trains conflict, where one at the usual headway will not do.

    Trains that overtake, or often run side by side, show more tracks. Others that are too close show a shorter headway.
    """
    every = _traffic(timetable.railway, (*timetable.given, *timetable.others), (), min_headway_s)
    closest_s = min(SIDE_BY_SIDE_S, math.floor(min_headway_s))
    # The tracks that lead into a station bear on the order in which trains may leave it, so they are found first.
    between = {link: Track(_fewest(traffic._replace(calling=[]), closest_s, {})) for link, traffic in every.items()}
    counted = {link: Track(_fewest(traffic, closest_s, between)) for link, traffic in every.items()}
    tracks = {}
    for link, traffic in every.items():
        count = counted[link].count

        def fails(headway_s: float, traffic: Traffic = traffic, count: int = count) -> bool:
            return any(_clashes(traffic, count, headway_s, counted))

        if fails(min_headway_s):
            choices_s = range(math.floor(min_headway_s) + 1)
            tracks[link] = Track(count, choices_s[bisect.bisect_left(choices_s, True, key=fails) - 1])
        elif count > 1:
            tracks[link] = Track(count)
    return tracks


def still_out_next_day(trips: Sequence[Trip], first_s: int, min_headway_s: float) -> list[Trip]:
    """Return the trips that the next day's first train, at `first_s`, could meet, at their times on that day."""
    return [
        replace(
            trip,
            name=f"{trip.name} of the night before",
            arrivals=tuple(time_s - DAY_S for time_s in trip.arrivals),
            departures=tuple(time_s - DAY_S for time_s in trip.departures),
        )
        for trip in trips
        if trip.arrivals[-1] + min_headway_s > first_s + DAY_S
    ]


def _traffic(
    railway: Railway, planned: Sequence[Trip], others: Sequence[Trip], min_headway_s: float
) -> dict[Link, Traffic]:
    found: dict[Link, Traffic] = defaultdict(lambda: Traffic([], []))
    first_s = min((trip.departures[0] for trip in (*planned, *others)), default=0)
    for trips, is_planned in ((planned, True), (others, False)):
        last_nights = still_out_next_day(trips, first_s, min_headway_s)
        for number, given in enumerate((*last_nights, *trips)):
            trip = through_every_station(railway, given)
            whose = trip.name, is_planned, number < len(last_nights)
            came = None
            for i, link in enumerate(itertools.pairwise(trip.stations)):
                found[link].running.append(Passage(trip.departures[i], trip.arrivals[i + 1], *whose))
                if came:
                    found[link].calling.append(Passage(trip.arrivals[i], trip.departures[i], *whose, came))
                came = link
    return {link: Traffic(*map(sorted, traffic)) for link, traffic in found.items() if link in railway.sections}


def _fewest(traffic: Traffic, least_s: float, tracks: Mapping[Link, Track]) -> int:
    def will_do(count: int) -> bool:
        close = sum(1 for _ in _clashes(traffic, count, least_s, tracks))
        return not close or (
            close < _RARE_SHARE * len(traffic.running) and not any(_clashes(traffic, count, 0, tracks))
        )

    return next(filter(will_do, itertools.count(1)))


def _clashes(traffic: Traffic, count: int, least_s: float, tracks: Mapping[Link, Track]) -> Iterator[Clash]:
    """Yield the clashes on a link, and then those in the station before it."""
    least_s -= HAIR_S

    def on_the_link(first: Passage, second: Passage) -> bool:
        return second.from_s - first.from_s < least_s or second.until_s - first.until_s < least_s

    def in_the_station(first: Passage, second: Passage) -> bool:
        overtakes = second.until_s < first.until_s
        if first.came and first.came == second.came:  # that link has seen to their headway
            return overtakes and tracks.get(first.came, Track()).count == 1
        return overtakes or second.from_s - first.from_s < least_s

    yield from _cliques(traffic.running, count + 1, least_s, on_the_link)
    yield from _cliques(traffic.calling, count + 1, least_s, in_the_station)


def _cliques(
    passages: Sequence[Passage], size: int, least_s: float, clash: Callable[[Passage, Passage], bool]
) -> Iterator[Clash]:
    """Yield, for each train, the nearest set of earlier ones that clash with it and each other. One is planned."""

    def completed(chosen: Clash, rivals: Sequence[Passage]) -> Clash | None:
        if len(chosen) == size:
            return chosen if any(passage.is_planned for passage in chosen) else None
        for k, passage in enumerate(rivals):
            fits = all(clash(*sorted((other, passage))) for other in chosen)
            if fits and (found := completed((*chosen, passage), rivals[k + 1 :])):
                return found
        return None

    last_out_s = list(itertools.accumulate((passage.until_s for passage in passages), max))
    for i, passage in enumerate(passages):
        rivals: list[Passage] = []
        for k in range(i - 1, -1, -1):
            rival = passages[k]
            if passage.from_s - rival.from_s >= least_s and passage.until_s - last_out_s[k] >= max(least_s, 0):
                break
            if clash(rival, passage):
                if found := completed((rival, passage), rivals):
                    yield tuple(sorted(found))
                    break
                rivals.append(rival)


def _faults(railway: Railway, link: Link, clash: Clash, least_s: float) -> Iterator[Fault]:
    here, there = (railway.stations[station] for station in link)
    first, last = clash[0], clash[-1]
    place = f"at {here}" if last.came else f"on {here} → {there}"
    where = f"{place} at {hhmmss(last.from_s)}"
    overtakes = last.until_s < first.until_s
    trips = tuple(passage.name for passage in clash)
    fault = OvernightFault if any(passage.is_last_nights for passage in clash) else Fault
    if len(clash) > 2:
        names = listing(trips, len(clash))
        is_in_order = all(one.until_s <= other.until_s for one, other in itertools.pairwise(clash))
        message = f"Trips {names} each need a track {where}, at {least_s:g} s apart; there are {len(clash) - 1}."
        yield fault("min_headway" if is_in_order else "overtaking", message, trips)
        return
    if overtakes:
        when = f"{place} at {hhmmss(last.until_s)}" if last.came else where
        yield fault("overtaking", f"Trip {last.name} overtakes {first.name} {when}.", trips)
    gap_s = last.from_s - first.from_s
    if not last.came:
        gap_s = min(gap_s, abs(last.until_s - first.until_s))
    elif last.came == first.came:
        return
    if gap_s < least_s - HAIR_S:
        joining = ", where their routes join" if last.came else ""
        message = (
            f"Trips {first.name} and {last.name} are {gap_s} s apart {where}{joining}; the least is {least_s:g} s."
        )
        yield fault("min_headway", message, trips)
