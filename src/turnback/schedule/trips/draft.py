"""A day in the making: trips in path time, and the trains that each depot starts with."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import compiled


class Draft(NamedTuple):
    """Trips in order of path time. As many trips end at each place as start there.

    A *place* is a station where trips may start and end. A *position* counts, in one direction's order of travel, the
    places and any other stations where a train may begin or cease to carry riders. A *stretch* joins two positions
    that are next to each other. Each trip runs in direction `way` from position `first` to position `last`.
    """

    time_s: Floats
    way: Ints
    first: Ints
    last: Ints
    boards: Ints
    """A trip runs empty before this position, and after `alights`. Either may lie outside its run."""
    alights: Ints
    stock: Ints
    """For each place, in line order."""


@compiled
def place_of(way: int, position: int, places: int) -> int:
    """Turn a position in order of travel into a place in line order, or back."""
    return places - 1 - position if way else position


@compiled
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
def in_order(draft: Draft, more: int = 0) -> Draft:
    """Return a copy in order of time, without the trips whose `way` is negative, and with `more` such at its end."""
    size = more
    for way in draft.way:
        size += way >= 0
    copy = Draft(
        np.zeros(size),
        np.zeros(size, np.int64) - 1,
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64) + (len(draft.stock) - 1),
        draft.stock.copy(),
    )
    k = 0
    for i in rising(draft.time_s):
        if draft.way[i] >= 0:
            copy.time_s[k], copy.way[k] = draft.time_s[i], draft.way[i]
            copy.first[k], copy.last[k] = draft.first[i], draft.last[i]
            copy.boards[k], copy.alights[k] = draft.boards[i], draft.alights[i]
            k += 1
    return copy
