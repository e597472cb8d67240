"""What riders wait at their changes, as terms of a railway's cost.

Where all walk alike, a connection is *sharp*: its wait is linear in the two trips' times, and it is also held.
Otherwise the wait is a function of who walks fast enough for which train.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints, Singles
from turnback.basics.compiled import compiled, compiled_in_place, no_negative_indexes
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.journeys import (
    ARRIVED,
    SAME_PLATFORM,
    STAY,
    Boards,
    Journeys,
    Legs,
    caught,
)
from turnback.schedule.trips.pairs import Pairs, empty_pairs, first_pairs
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.rider_groups import NONE, RiderGroups

_FOLLOWING = PARAMETERS.following
BEFORE, TAKEN, AFTER = range(3)
"""The three trips in a row among which a walk decides."""


class Walks(NamedTuple):
    """Riders who leave a `feeder` for the `taken` trip, or the one `before` or `after` it as their walk allows.

    A trip's slack is its time less the feeder's, plus its offset.
    """

    feeder: Ints
    trips: Ints
    """[row, BEFORE or TAKEN or AFTER], or NONE."""
    offsets_s: Floats
    riders: Floats
    quickest_s: Floats
    slowest_s: Floats


@compiled
def _walks(size: int) -> Walks:
    trips = np.empty((size, 3), np.int64)
    return Walks(np.empty(size, np.int64), trips, np.empty((size, 3)), np.empty(size), np.empty(size), np.empty(size))


@compiled
def _first_walks(walks: Walks, count: int) -> Walks:
    return Walks(
        walks.feeder[:count],
        walks.trips[:count],
        walks.offsets_s[:count],
        walks.riders[:count],
        walks.quickest_s[:count],
        walks.slowest_s[:count],
    )


class _Changers(NamedTuple):
    """The riders for one target who leave a `feeder` trip, and the three slots among which their walk decides."""

    riders: float
    feeder: int
    arrives_s: float
    slots: tuple[int, int, int]
    """BEFORE, which may be NONE; TAKEN, by the slowest of them; and AFTER."""
    trips: tuple[int, int, int]
    """The trip in each slot, or NONE."""
    quickest_s: float
    slowest_s: float


@compiled
@no_negative_indexes
def changing(
    groups: RiderGroups, legs: Legs, journeys: Journeys, draft: Draft, aboard: Singles, slope: Floats
) -> tuple[float, Pairs, Walks]:
    """Carry the riders on to their targets. Return the waits at changes that no walks' term has, and the terms."""
    boards = journeys.boards
    next_slot = journeys.next_slot
    free = draft.free
    most = _FOLLOWING.terms_a_leg * len(legs.trip) + groups.targets
    sharp = empty_pairs(most)
    walks = _walks(most)
    sharp_count = 0
    walk_count = 0
    waited_s = 0.0

    for leg in legs.order:
        first_sharp = sharp_count
        first_walk = walk_count
        for target in range(groups.targets):
            if aboard[leg, target] <= 0 or next_slot[leg, target] == ARRIVED:
                continue
            if next_slot[leg, target] == STAY:
                aboard[leg + 1, target] += aboard[leg, target]
                continue
            changers = _changers(groups, legs, journeys, leg, target, aboard[leg, target])
            wait_s = _board(boards, changers, target, aboard)
            before, taken, _ = changers.trips
            can_move = free[changers.feeder] or free[taken] or (before != NONE and free[before])
            if not can_move or max(sharp_count, walk_count) == most:
                # No time that can move has a part in this change, so its wait is a constant.
                waited_s += changers.riders * wait_s
            elif changers.slowest_s - changers.quickest_s < _FOLLOWING.sharp_s:
                # Everyone walks alike, so the wait is linear for as long as the connection is held.
                waited_s += changers.riders * wait_s
                slope[taken] += changers.riders
                slope[changers.feeder] -= changers.riders
                sharp_count = _add_connection(sharp, first_sharp, sharp_count, changers, boards, draft.time_s)
            else:
                walk_count = _add_walk(walks, first_walk, walk_count, changers, boards, draft.time_s)
    return waited_s, first_pairs(sharp, sharp_count), _first_walks(walks, walk_count)


@compiled_in_place
@no_negative_indexes
def _changers(groups: RiderGroups, legs: Legs, journeys: Journeys, leg: int, target: int, riders: float) -> _Changers:
    _, slot_leg, _, best = journeys.boards
    before = journeys.earlier_slot[leg, target]
    taken = journeys.next_slot[leg, target]
    after = best[taken + 1, target]
    trips = (
        legs.trip[slot_leg[before]] if before != NONE else NONE,
        legs.trip[slot_leg[taken]],
        legs.trip[slot_leg[after]] if slot_leg[after] != NONE else NONE,
    )
    change = journeys.change[leg, target]
    quickest_s = 0.0 if change == SAME_PLATFORM else groups.changes.quickest_s[change]
    slowest_s = 0.0 if change == SAME_PLATFORM else groups.changes.slowest_s[change]
    return _Changers(riders, legs.trip[leg], legs.arrives_s[leg], (before, taken, after), trips, quickest_s, slowest_s)


@compiled_in_place
@no_negative_indexes
def _board(boards: Boards, changers: _Changers, target: int, aboard: Singles) -> float:
    """Put riders on the trains that they walk to in time, and return their mean wait."""
    before, taken, _ = changers.slots
    slot_s = boards.leaves_s
    share = 0.0
    wait_s = slot_s[taken] - changers.arrives_s - (changers.quickest_s + changers.slowest_s) / 2
    if before != NONE:
        share = caught(slot_s[before] - changers.arrives_s, changers.quickest_s, changers.slowest_s)
        aboard[boards.leg[before], target] += share * changers.riders
        wait_s -= share * (slot_s[taken] - slot_s[before])
    aboard[boards.leg[taken], target] += (1 - share) * changers.riders
    return wait_s


@compiled_in_place
@no_negative_indexes
def _add_connection(sharp: Pairs, first: int, count: int, changers: _Changers, boards: Boards, time_s: Floats) -> int:
    """Add riders to the connection, from `first` on, that is to their trip, or to a new one. Return the new count."""
    taken = changers.trips[TAKEN]
    row = first
    while row < count and sharp.later[row] != taken:
        row += 1
    if row == count:
        slack_s = boards.leaves_s[changers.slots[TAKEN]] - changers.arrives_s
        sharp.earlier[row] = changers.feeder
        sharp.later[row] = taken
        sharp.weight[row] = 0.0
        sharp.least_s[row] = np.rint(time_s[taken] - time_s[changers.feeder] - slack_s + np.ceil(changers.slowest_s))
    sharp.weight[row] += changers.riders
    return max(count, row + 1)


@compiled_in_place
@no_negative_indexes
def _add_walk(walks: Walks, first: int, count: int, changers: _Changers, boards: Boards, time_s: Floats) -> int:
    """Add riders to the row, from `first` on, that has their three trips, or to a new one. Return the new count."""
    trips = walks.trips
    row = first
    while row < count and (trips[row, BEFORE], trips[row, TAKEN], trips[row, AFTER]) != changers.trips:
        row += 1
    if row == count:
        walks.feeder[row] = changers.feeder
        walks.riders[row] = 0.0
        walks.quickest_s[row] = changers.quickest_s
        walks.slowest_s[row] = changers.slowest_s
        for column in (BEFORE, TAKEN, AFTER):
            trip = changers.trips[column]
            trips[row, column] = trip
            if trip != NONE:
                slack_s = boards.leaves_s[changers.slots[column]] - changers.arrives_s
                walks.offsets_s[row, column] = slack_s - time_s[trip] + time_s[changers.feeder]
    walks.riders[row] += changers.riders
    return max(count, row + 1)
