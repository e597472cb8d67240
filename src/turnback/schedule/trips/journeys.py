"""The best journey from each departure of a draft to each target, by a connection scan from the last to the first.

A *leg* is a trip's run over one stretch. A departure is *worth taking* for a target if no later one on its board
arrives sooner, each change counting as a delay. Riders take the first that is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints, Singles
from turnback.basics.compiled import by_reference, compiled, compiled_in_place, no_negative_indexes
from turnback.schedule.trips.draft import Draft, Window
from turnback.schedule.trips.layout import Layout, served
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.rider_groups import NONE, Cuts, RiderGroups

STAY, ARRIVED = -1, -2
SAME_PLATFORM = -1
"""In place of a change: riders go on from the end of a trip by the next train of its way, with no walk."""
_FOLLOWING = PARAMETERS.following
_IN_SIGHT_S = PARAMETERS.sweeping.in_sight_s


@by_reference
class Legs(NamedTuple):
    """The legs of the passenger trips that are in sight. Those of one trip follow each other."""

    trip: Ints
    stretch: Ints
    onward: Ints
    """STAY, unless the trip ends with this leg: then its way's next stretch, or ARRIVED at the way's end."""
    leaves_s: Floats
    arrives_s: Floats
    order: Ints
    """The legs by when they leave."""


class Boards(NamedTuple):
    """Each board's departures in order, in *slots* from `bounds[board]` on. Its last slot stands for no train."""

    bounds: Ints
    leg: Ints
    leaves_s: Floats
    best: Ints
    """[slot, target]: the first slot from this one on that is worth taking."""


@by_reference
class Journeys(NamedTuple):
    """What riders on each leg do next, as [leg, target]."""

    boards: Boards
    next_slot: Ints
    """STAY, ARRIVED, or the departure that the slowest of them change to."""
    change: Ints
    earlier_slot: Ints
    """The one before it that is worth taking, if quicker walkers could come near to catching it; or NONE."""
    waiting_s: Singles
    """Their mean wait at all later changes."""


@compiled_in_place
def caught(slack_s: float, quickest_s: float, slowest_s: float) -> float:
    """Return the share of riders who walk to a train in so many seconds."""
    return min(max((slack_s - quickest_s) / (slowest_s - quickest_s), 0.0), 1.0)


@compiled
@no_negative_indexes
def legs_of(layout: Layout, cuts: Cuts, window: Window, draft: Draft) -> Legs:
    """Return the legs on which the riders of a window's trips may travel.

    A first or last train that carries riders over only part of a stretch is taken to carry none there.
    """
    tracks = layout.tracks
    firsts, lasts = served(layout, draft)
    most = 0
    for k in range(len(firsts)):
        if not window.from_s - _IN_SIGHT_S <= draft.time_s[k] <= window.until_s + _IN_SIGHT_S:
            lasts[k] = firsts[k]
        most += lasts[k] - firsts[k]
    trip = np.empty(most, np.int64)
    stretch = np.empty(most, np.int64)
    onward = np.empty(most, np.int64)
    leaves_s = np.empty(most)
    arrives_s = np.empty(most)
    count = 0
    for k in range(len(firsts)):
        way = draft.way[k]
        reached = 0
        for position in range(firsts[k], lasts[k]):
            if cuts.stretch[way, position] == NONE or cuts.end[way, position] > lasts[k]:
                continue
            reached = cuts.end[way, position]
            trip[count] = k
            stretch[count] = cuts.stretch[way, position]
            onward[count] = STAY
            # A feed may give a run no time at all, and the scan must still meet a trip's legs in order.
            leaves_s[count] = draft.time_s[k] + tracks.departs_s[way, position] + 1e-6 * position
            arrives_s[count] = draft.time_s[k] + tracks.arrives_s[way, reached]
            count += 1
        if reached == tracks.ends[way]:
            onward[count - 1] = cuts.stretch[way, 0] if tracks.is_ring[way] else ARRIVED
        elif reached:
            onward[count - 1] = cuts.stretch[way, reached]
    leaves_s = leaves_s[:count]
    return Legs(trip[:count], stretch[:count], onward[:count], leaves_s, arrives_s[:count], _by_time(leaves_s))


@compiled
@no_negative_indexes
def _by_time(times_s: Floats) -> Ints:
    """Return the order of some times: counted into minutes, and then put right within each."""
    order = np.empty(len(times_s), np.int64)
    if not len(times_s):
        return order
    start_s = times_s.min()
    before = np.zeros(int((times_s.max() - start_s) / 60) + 2, np.int64)
    for time_s in times_s:
        before[int((time_s - start_s) / 60) + 1] += 1
    for minute in range(1, len(before)):
        before[minute] += before[minute - 1]
    filled = before.copy()
    for i, time_s in enumerate(times_s):
        minute = int((time_s - start_s) / 60)
        slot = filled[minute]
        filled[minute] += 1
        while slot > before[minute] and times_s[order[slot - 1]] > time_s:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = i
    return order


@compiled
def _empty_boards(groups: RiderGroups, legs: Legs) -> Boards:
    bounds = np.zeros(groups.boards + 1, np.int64)
    for stretch in legs.stretch:
        bounds[stretch + 1] += 1
        if groups.station_board[stretch] != NONE:
            bounds[groups.station_board[stretch] + 1] += 1
    for board in range(groups.boards):
        bounds[board + 1] += bounds[board] + 1
    slots = bounds[-1]
    return Boards(bounds, np.empty(slots, np.int64), np.empty(slots), np.empty((slots, groups.targets), np.int32))


class _Scan(NamedTuple):
    """What the scan knows of the legs that it has met. Arrivals include the penalties for changes."""

    head: Ints
    """Each board's earliest slot so far."""
    arrival_s: Singles
    """[leg, target]: of riders on that leg."""
    best_s: Singles
    """[slot, target]: of riders who can take that departure or any later."""


class _Change(NamedTuple):
    """One of the groups' `changes`, or SAME_PLATFORM."""

    number: int
    board: int
    quickest_s: float
    slowest_s: float
    penalty_s: float


@compiled
def journeys_on(groups: RiderGroups, legs: Legs, reach_s: float) -> Journeys:
    """Scan the legs. A sharp connection that is missed by no more than `reach_s` counts as made."""
    boards = _empty_boards(groups, legs)
    shape = len(legs.trip), groups.targets
    next_slot = np.empty(shape, np.int32)
    change = np.empty(shape, np.int32)
    earlier_slot = np.empty(shape, np.int32)
    journeys = Journeys(boards, next_slot, change, earlier_slot, np.empty(shape, np.float32))
    best_s = np.empty((len(boards.leg), groups.targets), np.float32)
    scan = _Scan(boards.bounds[1:] - 1, np.empty(shape, np.float32), best_s)
    _scan_backwards(groups, legs, journeys, scan, reach_s)
    return journeys


@compiled_in_place
@no_negative_indexes
def _scan_backwards(groups: RiderGroups, legs: Legs, journeys: Journeys, scan: _Scan, reach_s: float) -> None:
    """Give each leg the best of staying aboard, changing and having arrived, and then offer it to earlier ones."""
    changes = groups.changes
    boards = journeys.boards
    for slot in scan.head:
        _no_train(boards, scan, slot)

    for leg in legs.order[::-1]:
        stretch = legs.stretch[leg]
        _stay_aboard(legs, journeys, scan, leg)

        first = changes.bounds[stretch]
        for i in range(first - (legs.onward[leg] >= 0), changes.bounds[stretch + 1]):
            if i < first:
                change = _Change(SAME_PLATFORM, legs.onward[leg], 0.0, 0.0, 0.0)
            else:
                change = _Change(i, changes.board[i], changes.quickest_s[i], changes.slowest_s[i], changes.penalty_s)
            _change_if_sooner(legs, journeys, scan, leg, change, reach_s)

        for target in (groups.stretch_target[stretch], groups.station_target[stretch]):
            if target != NONE:
                # Whole seconds keep equal journeys equal, whatever penalties are added to them in whichever order.
                scan.arrival_s[leg, target] = np.rint(legs.arrives_s[leg])
                journeys.waiting_s[leg, target] = 0
                journeys.next_slot[leg, target] = ARRIVED

        for board in (stretch, groups.station_board[stretch]):
            if board != NONE:
                _put_on_board(legs, boards, scan, leg, board)


@compiled_in_place
def _no_train(boards: Boards, scan: _Scan, slot: int) -> None:
    boards.leg[slot] = NONE
    boards.leaves_s[slot] = np.inf
    for target in range(boards.best.shape[1]):
        boards.best[slot, target] = slot
        scan.best_s[slot, target] = np.inf


@compiled_in_place
def _stay_aboard(legs: Legs, journeys: Journeys, scan: _Scan, leg: int) -> None:
    """Give a leg's riders the journeys of its trip's next leg, or none if the trip ends here."""
    arrival_s = scan.arrival_s[leg]
    waiting_s = journeys.waiting_s[leg]
    journeys.next_slot[leg].fill(STAY)
    if legs.onward[leg] == STAY:
        _copy(scan.arrival_s[leg + 1], arrival_s)
        _copy(journeys.waiting_s[leg + 1], waiting_s)
    else:
        arrival_s.fill(np.inf)
        waiting_s.fill(0)


@compiled_in_place
@no_negative_indexes
def _copy(source: Singles, to: Singles) -> None:
    for i in range(len(to)):
        to[i] = source[i]


@compiled_in_place
@no_negative_indexes
def _change_if_sooner(legs: Legs, journeys: Journeys, scan: _Scan, leg: int, change: _Change, reach_s: float) -> None:
    """Make a change after a leg, for each target that its slowest walker then reaches sooner."""
    _, slot_leg, slot_s, best = journeys.boards
    waiting_s = journeys.waiting_s
    arrives_s = legs.arrives_s[leg]
    head = scan.head[change.board]
    is_sharp = change.slowest_s - change.quickest_s < _FOLLOWING.sharp_s
    mean_walk_s = (change.quickest_s + change.slowest_s) / 2
    slot = head
    while slot_s[slot] < arrives_s + change.slowest_s - reach_s * is_sharp:
        slot += 1

    arrival_s = scan.arrival_s[leg]
    after_change_s = scan.best_s[slot]
    for target in range(len(arrival_s)):
        if not after_change_s[target] + change.penalty_s < arrival_s[target]:
            continue
        taken = best[slot, target]
        wait_s = slot_s[taken] - arrives_s - mean_walk_s + waiting_s[slot_leg[taken], target]

        # Quicker walkers may catch the train before it that is worth taking.
        earlier = slot - 1
        while earlier >= head and slot_s[earlier] > arrives_s and best[earlier, target] != earlier:
            earlier -= 1
        if is_sharp or earlier < head or slot_s[earlier] <= arrives_s:
            earlier = NONE
        else:
            sooner_s = slot_s[taken] - slot_s[earlier] + waiting_s[slot_leg[taken], target]
            sooner_s -= waiting_s[slot_leg[earlier], target]
            wait_s -= caught(slot_s[earlier] - arrives_s, change.quickest_s, change.slowest_s) * sooner_s

        arrival_s[target] = after_change_s[target] + change.penalty_s
        waiting_s[leg, target] = wait_s
        journeys.next_slot[leg, target] = taken
        journeys.earlier_slot[leg, target] = earlier
        journeys.change[leg, target] = change.number


@compiled_in_place
@no_negative_indexes
def _put_on_board(legs: Legs, boards: Boards, scan: _Scan, leg: int, board: int) -> None:
    """Put a leg's departure first on a board, and see for which targets it is worth taking."""
    scan.head[board] -= 1
    slot = scan.head[board]
    boards.leg[slot] = leg
    boards.leaves_s[slot] = legs.leaves_s[leg]
    own_s = scan.arrival_s[leg]
    best = boards.best[slot]
    best_later = boards.best[slot + 1]
    best_s = scan.best_s[slot]
    later_s = scan.best_s[slot + 1]
    for target in range(len(own_s)):
        is_worth_taking = own_s[target] <= later_s[target] and own_s[target] < np.inf
        best[target] = slot if is_worth_taking else best_later[target]
        best_s[target] = min(own_s[target], later_s[target])
