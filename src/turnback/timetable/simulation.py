"""Riders on any timetable, in clock time.

Riders are a fluid that arrives evenly within each slice of time. They queue in order of arrival and take the first
train that has room and is of use: one that calls at their station, or ends short of it, where they queue again.
What happens at a platform depends only on the platforms before it, so each is settled in turn, for the whole day.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.clock import DAY_S, HOUR_S
from turnback.model.line import Line
from turnback.timetable.boarding import NOBODY, boarded_up_to
from turnback.timetable.riders import EARLY_S, Riders
from turnback.timetable.trip import Trip

TIMED_GAP_S = 600
"""Riders who know the timetable wait no longer, on average, in a longer gap than in one of this length."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """What happened to the day's riders. Waits are those of delivered riders, changes included."""

    passengers: float
    delivered: float
    unserved: float
    outside_service: float
    """The unserved riders who came over an hour before their first train, or after their last."""
    left_behind: float
    """Riders refused by at least one full train."""
    changed_trains: float
    waiting_h: float
    mean_wait_s: float
    p95_wait_s: float
    left_behind_at: dict[tuple[int, int], float]
    """By (station, hour) of the first refusal."""
    loads: dict[str, Floats]
    """Each passenger trip's riders between each two of its stops, in order of travel."""
    staying: dict[str, Floats]
    """Those of them who were on board already at the first of the two."""
    waiting_h_on: dict[str, float]
    """The whole waiting of the riders whom each passenger trip delivers."""
    delivered_from: Floats
    """Delivered riders as [station, hour]: where and when they first came, with hours counted from the day's first."""
    waiting_h_from: Floats
    unserved_from: Floats
    first_hour: int
    saved_by_timing_h: float
    """The part of `waiting_h` that riders would save by timing their arrival in gaps of over TIMED_GAP_S."""

    @property
    def cost_h(self) -> float:
        """The waiting, with an hour for each unserved rider."""
        return self.waiting_h + self.unserved

    @property
    def cost_h_from(self) -> Floats:
        """The same, as [station, hour]."""
        return self.waiting_h_from + self.unserved_from


class _Parcels(NamedTuple):
    """Groups of riders at one platform. In each, they came evenly from `since_s` to `until_s`."""

    since_s: Floats
    until_s: Floats
    first_waited_s: Floats
    """What its first rider has waited at earlier platforms."""
    last_waited_s: Floats
    saved_s: Floats
    """What its mean rider would have saved by timing their arrival."""
    refused: Bools
    source: Ints
    """The station and the hour at which they first came, as one number."""
    riders: Floats
    """By destination."""

    def take(self, which: Ints | Bools) -> _Parcels:
        return _Parcels._make(part[which] for part in self)


class _Direction:
    """One direction's trains and riders. Stations are numbered in order of travel."""

    def __init__(self, line: Line, trips: Sequence[Trip], riders: Riders, direction: int) -> None:
        self.trips, self.riders, self.direction, size = trips, riders, direction, line.size
        self.stations = np.arange(size)[:: -1 if direction else 1]
        self.leaves_s = np.full((len(trips), size), np.inf)
        """Infinite where nobody can board."""
        self.sets_down = np.zeros((len(trips), size), dtype=bool)
        self.end, self.ends_s = np.zeros(len(trips), dtype=int), np.zeros(len(trips))
        for k, trip in enumerate(trips):
            calls = self.stations[list(trip.stations)]
            self.leaves_s[k, calls[:-1]], self.sets_down[k, calls[1:]] = trip.departures[:-1], True
            if trip.no_boarding or trip.no_alighting:
                self.leaves_s[k, self.stations[list(trip.no_boarding)]] = np.inf
                self.sets_down[k, self.stations[list(trip.no_alighting)]] = False
            last = max((i for i, s in enumerate(trip.stations) if s not in trip.no_alighting), default=0)
            # Those who stay on a through train sit out the dwell too, so it is no part of a change's wait.
            dwell_s = np.ceil(line.dwells_s[direction, trip.stations[last]])
            self.end[k], self.ends_s[k] = calls[last], min(trip.departures[last], trip.arrivals[last] + dwell_s)
        self.boarded, self.staying = np.zeros((2, len(trips), size))
        self.loads, self.waited_s = np.zeros((len(trips), size)), np.zeros(len(trips))
        self.changing: list[list[_Parcels]] = [[] for _ in range(size)]
        self.waits: list[Floats] = []
        """Rows of the shortest wait, the longest, the riders and their source."""
        self.left_at: dict[tuple[int, int], float] = {}
        self.changed = self.stranded = self.saved_s = 0.0

    def settle(self, at: int, capacity: float) -> None:
        """Put the riders of one platform on their trains."""
        trains = np.flatnonzero(np.isfinite(self.leaves_s[:, at]) & (self.end > at))
        trains = trains[np.argsort(self.leaves_s[trains, at], kind="stable")]
        self.stranded += sum(float(parcels.riders.sum()) for parcels in self.changing[at]) * (not trains.size)
        self.staying[:, at] = self.boarded[:, at + 1 :].sum(axis=1)
        if trains.size:
            self._board(at, trains, capacity - self.staying[trains, at])
        self.loads[:, at] = self.boarded[:, at + 1 :].sum(axis=1)

    def _board(self, at: int, trains: Ints, room: Floats) -> None:
        leaves_s, ahead = self.leaves_s[trains, at], np.arange(at + 1, len(self.stations))
        useful = self.sets_down[trains, at + 1 :] | (ahead > self.end[trains, None])
        by_trains: dict[bytes, list[int]] = {}
        for destination, column in zip(ahead.tolist(), useful.T, strict=True):
            by_trains.setdefault(column.tobytes(), []).append(destination)
        kinds = list(by_trains.values())
        takes = useful[:, [kind[0] - at - 1 for kind in kinds]]
        opens_s = leaves_s[takes.argmax(axis=0)] - EARLY_S

        queue, is_new = self._queue(at, np.concatenate([leaves_s, opens_s]))
        sizes = np.array([queue.riders[:, kind].sum(axis=1) for kind in kinds])
        too_early = is_new & (queue.until_s <= opens_s[:, None])
        sizes[too_early] = 0
        arrived = np.searchsorted(queue.until_s, leaves_s, side="right")
        places = boarded_up_to(sizes, arrived, takes, room)
        for c, kind in enumerate(kinds):
            # Pieces of parcels, each of which gets on one train; len(trains) stands for none.
            cuts = np.union1d(np.arange(len(is_new) + 1), places[:, c])
            parcel = cuts[:-1].astype(int)
            real = sizes[c, parcel] > 0
            parcel, low, high = parcel[real], cuts[:-1][real], cuts[1:][real]
            train = np.searchsorted(places[:, c], low, side="right")
            usable = np.flatnonzero(takes[:, c])
            first = np.append(usable, len(trains))[np.searchsorted(arrived[usable], parcel, side="right")]
            count = sizes[c, parcel] * (high - low)
            self.stranded += float(count[(train == len(trains)) & ((first < train) | ~is_new[parcel])].sum())
            for k in np.flatnonzero((first < train) & ~queue.refused[parcel] & (count > NOBODY)).tolist():
                key = (int(self.stations[at]), int(leaves_s[first[k]] // HOUR_S))
                self.left_at[key] = self.left_at.get(key, 0.0) + float(count[k])
            on = train < len(trains)
            pieces = _parts(queue.take(parcel[on]), (low - parcel)[on], (high - parcel)[on], kind)
            saved_s = _saved_by_timing_s(pieces, leaves_s[usable], leaves_s[first[on]]) * is_new[parcel[on]]
            pieces = pieces._replace(saved_s=pieces.saved_s + saved_s, refused=pieces.refused | (first < train)[on])
            self._ride(pieces, trains[train[on]], at)

    def _queue(self, at: int, cuts_s: Floats) -> tuple[_Parcels, Bools]:
        """Return all who come to a platform, in order and cut at these times, and which are not changing trains."""
        riders, station = self.riders, self.stations[at]
        edges = riders.edges + riders.offsets_s[self.direction, station]
        hours = np.arange(riders.span[0], riders.span[1] + 1, HOUR_S)
        times = np.unique(np.concatenate([edges, hours, cuts_s, *(parcels.since_s for parcels in self.changing[at])]))
        times = times[(times >= max(hours[0], edges[0])) & (times <= min(hours[-1], edges[-1]))]
        since, until, piece = times[:-1], times[1:], np.searchsorted(edges, times[:-1], side="right") - 1
        coming = riders.trips[piece, station][:, self.stations] * ((until - since) / np.diff(edges)[piece])[:, None]
        source = station * (len(hours) - 1) + ((since - hours[0]) // HOUR_S).astype(int)
        zeros = np.zeros(len(since))
        new = _Parcels(since, until, zeros, zeros, zeros, zeros > 0, source, coming)
        everyone = _Parcels(*map(np.concatenate, zip(new, *self.changing[at], strict=True)))
        order = np.argsort(everyone.until_s, kind="stable")
        return everyone.take(order), order < len(since)

    def _ride(self, pieces: _Parcels, trains: Ints, at: int) -> None:
        size, leaves_s = len(self.stations), self.leaves_s[trains, at]
        cells = (trains[:, None] * size + np.arange(size)).ravel()
        self.boarded += np.bincount(cells, pieces.riders.ravel(), self.boarded.size).reshape(self.boarded.shape)
        first_s = pieces.first_waited_s + leaves_s - pieces.since_s
        last_s = pieces.last_waited_s + leaves_s - pieces.until_s
        beyond = np.arange(size) > self.end[trains, None]
        self.waits.append(np.stack([last_s, first_s, (pieces.riders * ~beyond).sum(axis=1), pieces.source]))
        self.waited_s += np.bincount(trains, self.waits[-1][2] * (first_s + last_s) / 2, len(self.trips))
        self.saved_s += float(self.waits[-1][2] @ pieces.saved_s)
        onward, ends_s = pieces.riders * beyond, self.ends_s[trains]
        changing = _Parcels(ends_s, ends_s, first_s, last_s, pieces.saved_s, pieces.refused, pieces.source, onward)
        self.changed += float(onward.sum())
        ends = np.where(onward.any(axis=1), self.end[trains], -1)
        for end in set(ends.tolist()) - {-1}:
            self.changing[end].append(changing.take(ends == end))


def _parts(parcels: _Parcels, low: Floats, high: Floats, destinations: list[int]) -> _Parcels:
    """Return the riders to some destinations who came between two shares of each parcel."""

    def between(first: Floats, last: Floats) -> tuple[Floats, Floats]:
        return first + low * (last - first), first + high * (last - first)

    riders = np.zeros_like(parcels.riders)
    riders[:, destinations] = parcels.riders[:, destinations] * (high - low)[:, None]
    came, waited = between(parcels.since_s, parcels.until_s), between(parcels.first_waited_s, parcels.last_waited_s)
    return _Parcels(*came, *waited, parcels.saved_s, parcels.refused, parcels.source, riders)


def _saved_by_timing_s(parcels: _Parcels, useful_s: Floats, next_s: Floats) -> Floats:
    """Return how much less each parcel would wait for its train at `next_s`, of those that leave at `useful_s`."""
    gaps_s = np.diff(useful_s, prepend=useful_s[:1] - EARLY_S)[np.searchsorted(useful_s, next_s)]
    wait_s = next_s - (parcels.since_s + parcels.until_s) / 2
    return wait_s * (1 - TIMED_GAP_S / np.maximum(gaps_s, TIMED_GAP_S))


def _last_nights(trips: Sequence[Trip], day_ends_s: int) -> list[Trip]:
    """Return the trips that still take riders on once the day has ended, a day earlier, if the line runs all night."""
    late = [trip for trip in trips if trip.departures[-2] > day_ends_s]
    if not late:
        return []
    night_break_s = min(trip.departures[0] for trip in trips) + DAY_S - max(trip.arrivals[-1] for trip in late)
    if night_break_s > EARLY_S:
        return []

    def earlier(times_s: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(time_s - DAY_S for time_s in times_s)

    return [replace(trip, arrivals=earlier(trip.arrivals), departures=earlier(trip.departures)) for trip in late]


def simulate(line: Line, capacity: float, trips: Sequence[Trip], riders: Riders) -> Simulation:
    """Run the riders through trips whose stations are `in_order`. Each trip keeps its own times.

    On a line that runs all night, the day's first riders can take its last trips, as last night's.
    """
    carrying = [trip for trip in trips if trip.kind != "empty"]
    carrying += _last_nights(carrying, riders.span[1])
    ways = [_Direction(line, [trip for trip in carrying if trip.direction == d], riders, d) for d in (0, 1)]
    for way in ways:
        for at in range(line.size - 1):
            way.settle(at, capacity)
    shortest, longest, count, source = np.hstack([np.zeros((4, 0)), *ways[0].waits, *ways[1].waits])
    waited_s = count * (shortest + longest) / 2
    delivered, stranded = float(count.sum()), ways[0].stranded + ways[1].stranded
    outside = riders.total - delivered - stranded
    outside = outside if outside > 1e-9 * riders.total else 0.0
    left_at = {key: sum(way.left_at.get(key, 0.0) for way in ways) for key in sorted(ways[0].left_at | ways[1].left_at)}
    shape = (line.size, (riders.span[1] - riders.span[0]) // HOUR_S)

    def by_trip(values: list[Floats]) -> dict[str, Floats]:
        found: dict[str, Floats] = {}
        for way, own in zip(ways, values, strict=True):
            for trip, row in zip(way.trips, own, strict=True):
                found[trip.name] = found.get(trip.name, 0.0) + row[way.stations[list(trip.stations[:-1])]]
        return found

    waiting_h_on = dict.fromkeys((trip.name for way in ways for trip in way.trips), 0.0)
    for way in ways:
        for trip, trip_waited_s in zip(way.trips, way.waited_s.tolist(), strict=True):
            waiting_h_on[trip.name] += trip_waited_s / HOUR_S

    def by_source(values: Floats) -> Floats:
        return np.bincount(source.astype(int), values, shape[0] * shape[1]).reshape(shape).astype(float)

    return Simulation(
        passengers=max(riders.total, delivered + stranded),
        delivered=delivered,
        unserved=stranded + outside,
        outside_service=outside,
        left_behind=float(sum(left_at.values())),
        changed_trains=ways[0].changed + ways[1].changed,
        waiting_h=float(waited_s.sum()) / HOUR_S,
        mean_wait_s=float(waited_s.sum()) / delivered if delivered else 0.0,
        p95_wait_s=_percentile(shortest, longest, count, 0.95),
        left_behind_at=left_at,
        loads=by_trip([way.loads for way in ways]),
        staying=by_trip([way.staying for way in ways]),
        waiting_h_on=waiting_h_on,
        delivered_from=by_source(count),
        waiting_h_from=by_source(waited_s) / HOUR_S,
        unserved_from=(riders.by_station_and_hour - by_source(count)).clip(0),
        first_hour=riders.span[0] // HOUR_S,
        saved_by_timing_h=(ways[0].saved_s + ways[1].saved_s) / HOUR_S,
    )


def _percentile(shortest: Floats, longest: Floats, count: Floats, share: float) -> float:
    """Return a percentile of waits that are spread evenly over ranges, by bisection."""
    low, high, width = 0.0, float(longest.max(initial=0)), np.maximum(longest - shortest, NOBODY)
    while high - low > 1e-3:
        middle = (low + high) / 2
        below = (count * np.clip((middle - shortest) / width, 0, 1)).sum()
        low, high = (middle, high) if below < share * count.sum() else (low, middle)
    return high
