"""A line's days at an even headway, with the runs from and to the depots, for the search to start from."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from turnback.basics.clock import Span
from turnback.schedule.trips.draft import BEYOND, Draft, in_order
from turnback.schedule.trips.layout import Layout
from turnback.schedule.trips.line_hours import Leeway


class _Spacing(NamedTuple):
    """Up trip i leaves at ``opens_s + i * step_s``. Its train then works down trip i, and up trip i + `trains`."""

    opens_s: float
    step_s: float
    gaps: int
    """How many there are from each way's first trip to its last."""
    trains: int
    turn_s: float
    """How long after an up trip its train's down trip leaves."""
    lag: int
    """The same in whole steps. The first down trip is that of up trip ``-lag``."""


def cycle_s(layout: Layout) -> float:
    """Return the quickest round trip of the whole line."""
    return float((layout.tracks.departs_s[:, -1] - layout.tracks.arrives_s[:, 0] + layout.places.turn_s[0]).sum())


def shortest_headway_s(layout: Layout) -> float:
    """Return the shortest even headway that the fleet, the minimum headway and the terminals' tracks allow."""
    turning_s = layout.places.turn_s[0] / layout.places.room[[0, -1]].min()
    return max(cycle_s(layout) / max(layout.fleet, 1), layout.min_headway_s, turning_s)


def even_days(layout: Layout, leeway: Leeway, service: Span, headway_s: float) -> Iterator[Draft]:
    """Yield days at about this headway: a little shorter and longer, with spare time or a spare train."""
    opens_s, closes_s = service
    gaps = (closes_s - opens_s) / headway_s
    counts = max(math.floor(gaps + 1e-9), 1), math.ceil(gaps - 1e-9)
    steps = dict.fromkeys((count, (closes_s - opens_s) / count) for count in counts)
    if leeway.closes_by_s.min() > closes_s:
        # The last train may be late, so the headway need not divide the hours of service.
        # One that divides the round trip leaves no train standing.
        snug_s = max(cycle_s(layout) / math.ceil(cycle_s(layout) / headway_s - 1e-9), layout.min_headway_s)
        for whole_s in (math.ceil(each_s - 1e-9) for each_s in (headway_s, snug_s)):
            steps[math.ceil((closes_s - opens_s) / whole_s), float(whole_s)] = None
    quickest_s = layout.tracks.departs_s[0, -1] + layout.places.turn_s[0] - layout.tracks.arrives_s[1, 0]
    for more, (count, step_s) in itertools.product((0, 1), steps):
        fewest = math.ceil(cycle_s(layout) / step_s - 1e-9)
        if more and fewest >= layout.fleet:
            continue
        trains = min(fewest + more, layout.fleet)
        spare_s = max(trains * step_s - cycle_s(layout), 0.0)
        far_s = -quickest_s % step_s
        for turn_s in dict.fromkeys([quickest_s + min(far_s, spare_s), quickest_s][: 2 - more]):
            for rounding in (round, math.floor, math.ceil)[: 1 + 2 * (turn_s % step_s > 1e-6)]:
                yield _even_day(layout, _Spacing(opens_s, step_s, count, trains, turn_s, rounding(turn_s / step_s)))


def _blocks(spacing: _Spacing) -> list[list[tuple[int, int]]]:
    """Return each working train's trips in service, as (i, way)."""
    trains = spacing.trains
    blocks = []
    for train in range(trains):
        numbers = range(train - trains * (spacing.lag // trains + 2), spacing.gaps + 1, trains)
        trips = [(i, way) for i in numbers for way in (0, 1)]
        wanted = [k for k, (i, way) in enumerate(trips) if 0 <= i + spacing.lag * way <= spacing.gaps]
        if wanted:
            blocks.append(trips[wanted[0] : wanted[-1] + 1])
    return blocks


def _even_day(layout: Layout, spacing: _Spacing) -> Draft:
    """Return the trips in service, with a run from the nearest free berth before each block and one back after it."""
    berths = layout.places.berths
    far = len(berths) - 1
    stock = np.zeros(far + 1, dtype=np.int64)
    trips = []

    def add(i: int, way: int, first: int, last: int) -> None:
        if first < last:
            trips.append((spacing.opens_s + i * spacing.step_s + way * spacing.turn_s, way, first, last))

    def nearest(places: Iterable[int], way: int) -> int:
        """Return the position, in a direction, of the place that is nearest to that direction's start."""
        return min(far - place if way else place for place in places)

    blocks = _blocks(spacing)
    for block in blocks:
        i, way = block[0]
        home = nearest(np.flatnonzero(stock < berths).tolist(), way)
        stock[far - home if way else home] += 1
        add(i - spacing.trains * (1 - way), 1 - way, far - home, far)
        for i, way in block:
            add(i, way, 0, far)

    # Trains that end the day where a berth is waiting take it first.
    away = stock.copy()
    for block in sorted(blocks, key=lambda block: not stock[0 if block[-1][1] else far]):
        i, way = block[-1]
        home = nearest(np.flatnonzero(away).tolist(), 1 - way)
        away[home if way else far - home] -= 1
        add(i + spacing.trains * way, 1 - way, 0, home)

    # Spare trains go to the emptier terminal, or to a depot on the way if both are full.
    is_on_the_way = np.arange(far + 1) % far > 0
    while stock.sum() < min(layout.fleet, 2 * len(trips)):
        fullness = stock + is_on_the_way * len(trips)
        stock[np.where(stock < berths, fullness, np.inf).argmin()] += 1

    time_s, *numbers = np.array(sorted(trips)).T
    ways, firsts, lasts = (each.astype(np.int64) for each in numbers)
    boards = np.zeros_like(ways)
    alights = np.full_like(ways, BEYOND)
    free = np.ones(len(ways), dtype=bool)
    return in_order(Draft(time_s.copy(), ways, firsts, lasts, boards, alights, free, stock), 0)
