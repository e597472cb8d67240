"""A route's stations in one order, from the patterns in which its trips call at them."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from turnback.readers.gtfs.distances import apart_km
from turnback.readers.gtfs.stops import Station
from turnback.readers.gtfs.twins import Pattern

_RARE_SHARE, _RARE_TRIPS = 0.05, 12
"""A station is rarely served if it has under this share of the day's trips, and fewer than so many."""
_ZIGZAG = 1.12
"""Stations are on another branch if taking them in would make that stretch of the line this many times as long."""


@dataclass(frozen=True)
class Order:
    """A chain of stations, and those that were dropped from its ends."""

    stations: Pattern
    rare: Pattern


def one_way_parts(pattern: Pattern) -> Iterator[Pattern]:
    """Cut a pattern wherever it turns and goes back."""
    turns = [i for i in range(1, len(pattern) - 1) if pattern[i - 1] == pattern[i + 1]]
    return (pattern[a : b + 1] for a, b in itertools.pairwise([0, *turns, len(pattern) - 1]))


def way_of(pattern: Pattern, main: Sequence[Station]) -> int:
    """Return 1 if a pattern runs along the main line, -1 if against it, and 0 if they share too little to say."""
    position = {station: i for i, station in enumerate(main)}
    return int(np.sign(np.sign(np.diff([position[s] for s in pattern if s in position])).sum()))


def order_stations(uses: Mapping[Pattern, int], unboarded: Collection[Station]) -> Order:
    """Take the longest pattern that is not rare, and fit the others' stations into it. `uses` counts trips.

    No pattern has a station twice. The line does not end at a rarely served station, nor at
    one of those that are `unboarded`.
    """
    calls = Counter[Station]()
    for pattern, count in uses.items():
        calls.update(dict.fromkeys(pattern, count))
    rare = {s for s, count in calls.items() if count < min(_RARE_SHARE * sum(uses.values()), _RARE_TRIPS)}
    base = max(uses, key=lambda p: (len(set(p) - rare), uses[p] + uses.get(p[::-1], 0)))
    main = list(base)
    patterns = sorted(uses, key=lambda p: -uses[p])
    while any([_fit(main, pattern, patterns) for pattern in patterns]):  # noqa: C419  each must be tried
        pass
    kept = [i for i, station in enumerate(main) if station not in rare and station not in unboarded]
    chain = main[kept[0] : kept[-1] + 1] if len(kept) > 1 else main
    return Order(tuple(chain), tuple(station for station in main if station not in chain))


def _fit(main: list[Station], pattern: Pattern, patterns: Sequence[Pattern]) -> bool:
    """Put one run of a pattern's new stations into the main line, if any lies along it."""
    way = way_of(pattern, main)
    if not way and (shared := [station for station in pattern if station in main]):
        # It touches the line at one station, so it can only carry on from a terminal.
        way = 1 if (shared[0] == main[-1]) == (shared[0] == pattern[0]) else -1
    pattern = pattern[::way] if way else ()
    for known, group in itertools.groupby(range(len(pattern)), lambda i: pattern[i] in main):
        if known:
            continue
        first, *_, last = 2 * list(group)
        new = list(pattern[first : last + 1])
        low = main.index(pattern[first - 1]) + 1 if first else 0
        high = main.index(pattern[last + 1]) if last + 1 < len(pattern) else len(main)
        before, after = list(pattern[max(first - 1, 0) : first]), list(pattern[last + 1 : last + 2])
        one_way = len({way_of(p, main) for p in patterns if new[0] in p}) == 1
        if low <= high and (merged := _merged(before, main[low:high], new, after, one_way)):
            main[low:high] = merged
            return True
    return False


def _merged(
    before: list[Station], old: list[Station], new: list[Station], after: list[Station], one_way: bool
) -> list[Station] | None:
    """Return two runs of stations as one, each in its own order, or None if they are two branches."""
    if not old:
        return new
    between = bool(before and after)

    def km(one: list[Station], station: Station) -> float:
        return float(apart_km(one[0].point, station.point)) if one else 0.0

    def length_km(stations: list[Station]) -> float:
        points = np.array([station.point for station in (*before, *stations, *after)])
        return float(apart_km(points[1:], points[:-1]).sum())

    if np.isnan(length_km(old + new)):
        return old + new if between else None
    progress = {
        station: along
        for run in (old, new)
        for station, along in zip(run, np.maximum.accumulate([km(before, s) - km(after, s) for s in run]), strict=True)
    }
    merged = sorted(old + new, key=progress.__getitem__)
    straight = length_km(merged) <= _ZIGZAG * max(length_km(old), length_km(new))
    return merged if straight or (between and one_way) else None
