"""A cost that no timetable of a line can beat.

A rider crosses every stretch of their ride, so they wait at least until the next train over any one of them, and so at
least any weighted mean of those waits. With the fleet, the km budget and the balance of the two directions priced, the
stretches come apart, and each has a best set of trains that can be found exactly. Any weights and prices give a bound.
Good ones are found on a smooth model of frequencies.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import HOUR_S
from turnback.basics.compiled import compiled
from turnback.model.day import Day
from turnback.schedule.trips.layout import Layout
from turnback.schedule.trips.line_hours import Leeway, first_paths_s
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.rider_curves import by_stretch
from turnback.schedule.trips.starts import cycle_s
from turnback.timetable.riders import EARLY_S, Riders

_BOUNDING = PARAMETERS.bounding
_BIN_S = _BOUNDING.bin_s


@dataclass(frozen=True, eq=False)
class Duals:
    """The weights and prices of a bound, and the frequencies at which the smooth model answers them."""

    emphasis: Floats
    """[direction, bin of path time, stretch]: a ride's wait is shared among its stretches in these proportions."""
    train_s: Floats
    """The price of a train for a second, in each bin of the clock."""
    km: float
    """The price of a km of the budget."""
    imbalance: Floats
    """[direction, stretch]: the price of a train over it, which the other direction gets back."""
    per_s: Floats


class Relaxation:
    """A day's stretches, each on its own. Stretches are in order of travel."""

    def __init__(
        self, day: Day, layout: Layout, stations: Ints, leeway: Leeway, riders: Riders, most_km: float
    ) -> None:
        self.day = day
        self.layout = layout
        self.stations = stations
        self.leeway = leeway
        self.most_km = most_km
        tracks = layout.tracks
        first, last = day.service
        inside = np.flatnonzero((riders.edges >= max(first - EARLY_S, day.span[0])) & (riders.edges <= last))
        self.edges = riders.edges[inside]
        self.groups = np.array([by_stretch(riders.trips[inside[:-1]], stations, way) for way in (0, 1)])
        self.bin = (self.edges[:-1] - self.edges[0]) // _BIN_S
        self.km = np.diff(tracks.km)
        self.first_s = first_paths_s(layout, leeway)
        # A train is busy from the start of its first dwell, and after a terminal until it has turned.
        turned_s = tracks.departs_s[:, -1] + layout.places.turn_s[0]
        self.busy_s = np.column_stack([tracks.arrives_s[:, 0], tracks.departs_s[:, 1:-1], turned_s])
        self.fleet = layout.fleet
        self.headways_s = (int(layout.min_headway_s), int(day.rules.max_headway_s))
        self.clock = np.arange(self.edges[0] + self.busy_s.min(), last + self.busy_s.max() + 2 * _BIN_S, _BIN_S)

    def duals(self) -> Duals:
        """Keep raising the price of whatever is overused, and the weight of the stretch with the fewest trains."""
        weights = self.day.weights
        firsts = np.flatnonzero(np.diff(self.bin, prepend=-1))
        groups = np.add.reduceat(self.groups, firsts, axis=1)
        edges = np.append(self.edges[firsts], self.edges[-1])
        length_s = np.diff(edges)[:, None]
        serving = np.clip((edges[1:, None] - self.first_s[:, None]) / length_s, 0, 1)
        # Riders who come before a stretch's first train wait about as long as if trains were this far apart.
        idle_s = 2 * np.maximum(self.first_s[:, None] - (edges[1:] + edges[:-1])[:, None] / 2, 0)
        fewest = np.where(edges[1:, None] > self.day.service[0], 1 / self.headways_s[1], 1 / EARLY_S)
        starts = ((edges[1:] + edges[:-1]) / 2)[:, None, None] + self.busy_s[:, None, :, None]
        ends = np.clip(starts, self.clock[:-1], self.clock[1:])
        busy_s = np.diff(ends, axis=2)
        waiting = weights.waiting / HOUR_S * groups
        usual_km = weights.distance or (waiting.sum() / length_s.sum() * self.headways_s[0] ** 2 / self.km.sum() or 1.0)
        usual_s = usual_km * self.km.sum() / np.ptp(self.busy_s, axis=1).sum()

        emphasis = np.ones(groups.shape[:3])
        train_s = np.zeros(len(self.clock) - 1)
        km_price = 0.0
        imbalance = np.zeros_like(self.km)
        step = _BOUNDING.longest_step
        for _ in range(np.clip(_BOUNDING.most_cells // groups.size, *_BOUNDING.steps)):
            price = ((weights.distance + km_price) * self.km + imbalance)[:, None] + busy_s @ train_s
            wanted = np.sqrt(_shared(waiting, emphasis) / length_s / 2 / np.maximum(price, 1e-12))
            per_s = np.clip(wanted, fewest, 1 / self.headways_s[0])
            trains = per_s * length_s * serving
            emphasis = emphasis * (idle_s + 1 / per_s)
            emphasis = np.maximum(emphasis / emphasis.max(axis=2, keepdims=True), 1e-200)
            in_use = np.tensordot(trains, busy_s, 3) / _BIN_S / max(self.fleet, 1)
            train_s = np.clip(
                train_s + (train_s + usual_s) * np.clip(in_use - 1, -step, step), 0, _BOUNDING.most_price * usual_s
            )
            over = np.clip((trains * self.km[:, None]).sum() / self.most_km - 1, -step, step)
            km_price = float(np.clip(km_price + (km_price + usual_km) * over, 0, _BOUNDING.most_price * usual_km))
            there = trains.sum(axis=1)
            most = (weights.distance + km_price) * self.km
            back = there[::-1, ::-1]
            imbalance = np.clip(imbalance + most * (there - back) / (there + back) / 2, -most, most)
        return Duals(emphasis, train_s, km_price, imbalance, per_s * serving)

    def even_headway_s(self, duals: Duals) -> float:
        """Return the even headway of full-length trains that runs as many km as the duals' frequencies."""
        first, last = self.day.service
        km = min(float((duals.per_s * _BIN_S * self.km[:, None]).sum()), self.most_km)
        return (last - first) / max(km / float(self.km.sum()) - 1, 1)

    def bound(self, duals: Duals) -> float:
        """Return the bound that these duals give."""
        # Where the maximum headway alone takes about every train, their price runs away, and none may be better.
        tight = cycle_s(self.layout) / self.headways_s[1] > self.fleet - _BOUNDING.tight_trains
        bound = self._bound(duals)
        return max(bound, self._bound(replace(duals, train_s=0 * duals.train_s))) if tight else bound

    def _bound(self, duals: Duals) -> float:
        weights = self.day.weights
        least_s, most_s = self.headways_s
        rates = _shared(weights.waiting / HOUR_S * self.groups, duals.emphasis[:, self.bin])
        rates /= np.diff(self.edges)[:, None]
        paid = np.append(0, duals.train_s.cumsum() * _BIN_S)
        # A train that is used at all leaves a depot and goes back, which offsets what it is paid.
        access = 2 * min(depot.access_km for depot in self.day.line.depots) * (weights.distance + duals.km)
        total = -self.fleet * max(paid[-1] - access, 0.0) - (duals.km * self.most_km if duals.km else 0.0)
        for way in (0, 1):
            opens = int(self.leeway.opens_by_s[way])
            closes = int(self.leeway.closes_from_s[way])
            start = max(opens - EARLY_S, int(self.edges[0]))
            seconds = np.arange(start - least_s, max(closes, opens) + most_s + 1)
            counted = (seconds >= start) & (seconds < closes)
            slices = np.clip(np.searchsorted(self.edges, seconds, side="right") - 1, 0, len(self.bin) - 1)
            paid_by = np.interp(seconds + self.busy_s[way, 0], self.clock, paid)
            for stretch, km in enumerate(self.km[way]):
                paid_before = paid_by
                paid_by = np.interp(seconds + self.busy_s[way, stretch + 1], self.clock, paid)
                price = (weights.distance + duals.km) * km + duals.imbalance[way, stretch] + paid_by - paid_before
                price[seconds < self.first_s[way, stretch]] = np.inf
                costs = cheapest_trains(
                    rates[way, slices, stretch] * counted, price, least_s, most_s, opens - seconds[0]
                )
                total += costs[closes - seconds[0] :].min()
        return max(float(total) * (1 - 1e-9), 0.0)


def _shared(groups: Floats, emphasis: Floats) -> Floats:
    """Share each group [.., first stretch, last stretch] among its stretches, and return each stretch's part."""
    # Emphases differ by many powers of ten, so each group's sum is made by adding alone.
    totals = np.triu(np.broadcast_to(emphasis[..., None, :], groups.shape)).cumsum(axis=-1)
    each = np.divide(groups, totals, out=np.zeros_like(groups), where=totals > 0)
    covering = each.cumsum(axis=-2)[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return emphasis * np.diagonal(covering, axis1=-2, axis2=-1)


class _Unsettled(NamedTuple):
    """The seconds from `low` to `high`, for each of which the best train before lies from `first` to `last`."""

    low: int
    high: int
    first: int
    last: int


@compiled
def cheapest_trains(rate: Floats, price: Floats, least_s: int, most_s: int, opens: int) -> Floats:
    """Return, for each second, the least cost of trains up to one at that second, with the waiting before it.

    `rate[i]` is the price of a second's wait of those who come between seconds i and i + 1. Gaps are at least
    `least_s`, and from `opens` on at most `most_s`. Second 0 stands for no train. The best train before never moves
    back as time goes on, so each block of seconds is settled by halving.
    """
    size = len(rate)
    came = np.zeros(size)
    area = np.zeros(size)
    for i in range(1, size):
        came[i] = came[i - 1] + rate[i - 1]
        area[i] = area[i - 1] + (came[i] + came[i - 1]) / 2
    cost = np.full(size, np.inf)
    before = np.zeros(size, np.int64)
    cost[0] = 0
    for block in range(least_s, size, least_s):
        stack = [_Unsettled(block, min(block + least_s, size) - 1, before[block - 1], size)]
        while stack:
            low, high, first, last = stack.pop()
            j = (low + high) // 2
            best = max(first, j - most_s if j > opens + most_s else 0)
            for i in range(best, min(last, j - least_s) + 1):
                value = cost[i] + area[j] - area[i] - (j - i) * came[i] + price[j]
                if value <= cost[j] and value < np.inf:
                    cost[j] = value
                    best = i
            before[j] = best if cost[j] < np.inf else first
            if low < j:
                stack.append(_Unsettled(low, j - 1, first, best if cost[j] < np.inf else last))
            if j < high:
                stack.append(_Unsettled(j + 1, high, before[j], last))
    return cost
