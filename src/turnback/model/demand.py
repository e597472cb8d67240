"""A line's or a railway's part of a network's trips, by when they board it, and the account of every trip."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.clock import DAY_S, Span
from turnback.basics.kept import Kept
from turnback.model.counts import Counts, Trips
from turnback.model.network import Network
from turnback.model.railway import Railway
from turnback.model.rides import Rides, rides_on_line, rides_on_railway

GateTime = Literal["boarding", "entry", "exit"]
Part = int | Railway
"""One of the network's lines, by its index, or a railway made of some of them."""

_DAYS_APART = range(-2, 3)
"""A count dated the next day may belong to this day's small hours, and one timed past 24:00 to the day after."""


@dataclass(frozen=True)
class Window:
    """Which trips to take. Several `dates` give their mean day. With neither span nor name, time does not matter."""

    dates: tuple[dt.date, ...] = ()
    span: Span | None = None
    name: str | None = None

    @property
    def days(self) -> int:
        """What totals are divided by."""
        return max(len(self.dates), 1)


@dataclass(frozen=True)
class Account:
    """Where every trip in the files went. The five parts add up to `total`; none is scaled or averaged."""

    total: float
    used: float
    same_station: float
    other_lines: float
    outside_period: float
    unknown_station: float

    def __add__(self, other: Account) -> Account:
        """Join the accounts of two periods of the same files."""
        inside = (self.used + other.used, self.same_station + other.same_station, self.other_lines + other.other_lines)
        return _account(self.total, *inside, self.unknown_station)


def _account(total: float, used: float, same_station: float, other_lines: float, unknown: float) -> Account:
    outside = total - unknown - used - same_station - other_lines
    return Account(total, used, same_station, other_lines, outside if outside > 1e-12 * total else 0.0, unknown)


class Demand:
    """Counts routed over a network."""

    def __init__(self, counts: Counts, network: Network, time: GateTime, transfer_s: float) -> None:
        self.counts = counts
        self.network = network
        self._kept = Kept()
        size = len(network.stations)
        seen = np.zeros((size, size))
        for batch in counts.batches:
            np.add.at(seen.ravel(), batch.origin.astype(np.intp) * size + batch.destination, batch.count)
        np.fill_diagonal(seen, 0)
        origin, destination = np.nonzero(seen)
        self._legs, reachable = network.route(origin, destination, transfer_s)
        self.stranded = float(seen[origin, destination][~reachable].sum())
        """Trips between stations that the network does not join."""
        # Pairs that need no routing share the last number, which has no legs.
        self._pair = np.full((size, size), len(origin), dtype=np.int32)
        self._pair[origin, destination] = np.arange(len(origin))
        self._pairs = len(origin) + 1
        shifts = {"entry": self._legs.since_entry_s, "exit": -self._legs.until_exit_s}
        self._shift_s = shifts.get(time, np.zeros(len(self._legs.trip))).round(3)

    def matrix(self, part: Part, window: Window) -> Floats:
        """Return the part's trips in the window as [origin, destination]."""
        edges = np.array(window.span or (0, DAY_S))
        return self._kept(("matrix", part, window), lambda: self.slices(part, window, edges)[0]).copy()

    def slices(self, part: Part, window: Window, edges_s: Ints, lead_s: Floats | None = None) -> Floats:
        """Return the part's trips as [slice, origin, destination], for the slices of time between `edges_s`.

        With `lead_s[direction, station]`, a trip's time is that much before it boards.
        """
        rides = self._rides(part)
        size, shift_s = rides.size, rides.shift_s
        cube, by_pair = np.zeros((len(edges_s) - 1) * size * size), self._by_pair(rides)
        for batch, near, pair in self._near(window):
            for leg_of_pair in by_pair:
                riding = (leg := leg_of_pair[pair]) >= 0
                rows, leg = near[riding], leg[riding]
                board, alight = rides.board[leg], rides.alight[leg]
                shift = shift_s[leg] if lead_s is None else shift_s[leg] - lead_s[(alight < board).astype(int), board]
                for which, piece, share in _pieces(batch, rows, shift, window, edges_s):
                    np.add.at(
                        cube, (piece * size + board[which]) * size + alight[which], batch.count[rows[which]] * share
                    )
        return cube.reshape(-1, size, size) / window.days

    def account(self, part: Part, window: Window) -> Account:
        """Sort every trip. One that rides the part twice is placed by its first ride."""
        return self._kept(("account", part, window), lambda: self._sorted(part, window))

    def _sorted(self, part: Part, window: Window) -> Account:
        rides = self._rides(part)
        first_leg = self._by_pair(rides)[0]
        shift_s = np.append(rides.shift_s, 0)
        sums = np.zeros(3)
        edges = np.array(window.span or (0, DAY_S))
        for batch, rows, pair in self._near(window):
            leg = first_leg[pair]
            kind = np.where(leg >= 0, 0, np.where(batch.origin[rows] == batch.destination[rows], 1, 2))
            for which, _, share in _pieces(batch, rows, shift_s[leg], window, edges):
                sums += np.bincount(kind[which], batch.count[rows[which]] * share, minlength=3)
        used, same_station, other_lines = sums.tolist()
        return _account(self.counts.total, used, same_station, other_lines, self.counts.unknown_trips)

    def _near(self, window: Window) -> Iterator[tuple[Trips, Ints, Ints]]:
        """Yield each batch, its rows that are dated near enough to matter, and their pairs' numbers."""
        for batch in self.counts.batches:
            rows = np.flatnonzero(_on_dates(batch, slice(None), window, _DAYS_APART))
            yield batch, rows, self._pair[batch.origin[rows], batch.destination[rows]]

    def _rides(self, part: Part) -> Rides:
        if isinstance(part, Railway):
            return rides_on_railway(self.network, self._legs, self._shift_s, part)
        return rides_on_line(self.network, self._legs, self._shift_s, part)

    def _by_pair(self, rides: Rides) -> list[Ints]:
        """Return each pair's first ride (-1 for none), then its second, and so on."""
        left, tables = np.arange(len(rides.trip)), list[Ints]()
        while len(left) or not tables:
            pairs, first = np.unique(rides.trip[left], return_index=True)
            tables.append(np.full(self._pairs, -1))
            tables[-1][pairs] = left[first]
            left = np.delete(left, first)
        return tables


def _pieces(
    batch: Trips, rows: Ints, shift_s: Floats, window: Window, edges_s: Ints
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield (positions in `rows`, slice, share of the count) for all that falls between the edges."""
    if batch.start_s is None or batch.length_s is None:
        which = np.flatnonzero(_on_dates(batch, rows, window, [0]) & (batch.period == window.name))
        yield which, np.zeros_like(which), np.ones(len(which))
        return
    starts, lengths = batch.start_s[rows] + shift_s, batch.length_s[rows]
    for days_later in _DAYS_APART:
        start = starts + days_later * DAY_S
        which = np.flatnonzero((start < edges_s[-1]) & (start + lengths >= edges_s[0]))
        which = which[_on_dates(batch, rows[which], window, [days_later])]
        start, length = start[which], lengths[which]
        piece = np.maximum(np.searchsorted(edges_s, start, side="right") - 1, 0)
        while len(which):
            overlap = np.minimum(start + length, edges_s[piece + 1]) - np.maximum(start, edges_s[piece])
            yield which, piece, np.divide(overlap, length, out=np.ones(len(which)), where=length > 0)
            more = (start + length > edges_s[piece + 1]) & (piece + 2 < len(edges_s))
            which = which[more]
            start = start[more]
            length = length[more]
            piece = piece[more] + 1


def _on_dates(batch: Trips, rows: Ints | slice, window: Window, days_later: Sequence[int]) -> Bools:
    if batch.day is None:
        return np.ones(len(batch.count[rows]), dtype=bool)
    return np.isin(batch.day[rows], [date.toordinal() + days for date in window.dates for days in days_later])
