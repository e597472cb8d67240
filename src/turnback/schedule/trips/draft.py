"""A day in the making: trips with one time each, and the trains that each depot starts with."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.compiled import by_reference, compiled, compiled_apart, compiled_in_place, no_negative_indexes

DROPPED = -1
"""The way of a trip that is to be left out."""
BEYOND = 10_000
"""A position past the end of every way."""


@by_reference
class Draft(NamedTuple):
    """Trips in order of time. Each runs along its `way` from position `first` to position `last`.

    As many planned trips end at each place as start there.
    """

    time_s: Floats
    way: Ints
    first: Ints
    last: Ints
    boards: Ints
    """A trip runs empty before this position, and after `alights`. Either may lie outside its run."""
    alights: Ints
    free: Bools
    """Whether the search may change a trip now. The others are not planned, or are in another part of the day."""
    stock: Ints
    """The trains at each place in the morning."""


class Window(NamedTuple):
    """The part of the day whose trips are free."""

    from_s: float = -np.inf
    until_s: float = np.inf


@compiled
@no_negative_indexes
def rising(keys: Floats) -> Ints:
    """Return the stable order of keys that are nearly in order already."""
    order = np.empty(len(keys), np.int64)
    for i in range(len(keys)):
        j = i
        while j and keys[order[j - 1]] > keys[i]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = i
    return order


@compiled
def blank(size: int, stock: Ints) -> Draft:
    """Return a draft of so many dropped trips. Given a way, each is free and carries riders wherever it runs."""
    numbers = np.zeros((5, size), np.int64)  # one allocation, as every proposal makes several drafts
    way = numbers[0]
    first = numbers[1]
    last = numbers[2]
    boards = numbers[3]
    alights = numbers[4]
    free = np.empty(size, np.bool_)
    for k in range(size):
        way[k] = DROPPED
        alights[k] = BEYOND
        free[k] = True
    return Draft(np.zeros(size), way, first, last, boards, alights, free, stock.copy())


@compiled_in_place
@no_negative_indexes
def _copy_trip(source: Draft, trip: int, target: Draft, k: int) -> None:
    target.time_s[k] = source.time_s[trip]
    target.way[k] = source.way[trip]
    target.first[k] = source.first[trip]
    target.last[k] = source.last[trip]
    target.boards[k] = source.boards[trip]
    target.alights[k] = source.alights[trip]
    target.free[k] = source.free[trip]


@compiled
def _picked(draft: Draft, trips: Ints, more: int) -> Draft:
    """Return some trips in the order given, with `more` dropped ones after them."""
    picked = blank(len(trips) + more, draft.stock)
    for k, trip in enumerate(trips):
        _copy_trip(draft, trip, picked, k)
    return picked


@compiled_apart
def in_order(draft: Draft, more: int) -> Draft:
    """Return a copy in order of time, without the dropped trips, and with `more` such at its end."""
    order = rising(draft.time_s)
    size = 0
    for trip in order:
        if draft.way[trip] != DROPPED:
            order[size] = trip
            size += 1
    return _picked(draft, order[:size], more)


@compiled
def part(draft: Draft, free: bool) -> Draft:
    """Return the free trips, or the others."""
    trips = np.empty(len(draft.way), np.int64)
    size = 0
    for trip in range(len(trips)):
        if draft.free[trip] == free:
            trips[size] = trip
            size += 1
    return _picked(draft, trips[:size], 0)


@compiled
def joined(one: Draft, other: Draft) -> Draft:
    """Return the trips of two drafts that are each in order, with the first one's stock."""
    both = blank(len(one.way) + len(other.way), one.stock)
    for source, times_s, after_equals in ((one, other.time_s, False), (other, one.time_s, True)):
        before = 0
        for trip in range(len(source.way)):
            own_s = source.time_s[trip]
            while before < len(times_s) and (times_s[before] < own_s or (after_equals and times_s[before] == own_s)):
                before += 1
            _copy_trip(source, trip, both, trip + before)
    return both
