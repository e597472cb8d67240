"""What a draft of a railway costs, as terms that hold for times near its own while riders keep their journeys.

The wait for the first train is a quadratic in how far each trip is moved. A change adds the wait for the next train:
linear if the connection is sharp, and then it is also held, or else as a function of who walks fast enough for which.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints, Singles
from turnback.basics.compiled import by_reference, compiled, compiled_apart
from turnback.schedule.trips.draft import Draft, Window
from turnback.schedule.trips.journeys import (
    ARRIVED,
    SAME_PLATFORM,
    SHARP_S,
    STAY,
    Journeys,
    Legs,
    caught,
    journeys_on,
    legs_of,
)
from turnback.schedule.trips.layout import Layout
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.prices import UNSERVED_S, WATCHED_LOAD, Prices, crowding_at, lowest_load
from turnback.schedule.trips.rider_curves import read_curve
from turnback.schedule.trips.rider_groups import NONE, RiderGroups
from turnback.timetable.riders import EARLY_S

_WORK = PARAMETERS.work
FULLNESS = 8
"""A sum of loads to this power is nearly all that of the fullest trains."""
BEFORE, TAKEN, AFTER = range(3)
"""The three trips in a row among which a walk decides."""
_WIDTH = 48
"""Trips further apart than this in the draft are taken not to share riders."""


class Pairs(NamedTuple):
    """Terms in the time from an `earlier` trip to a `later` one."""

    earlier: Ints
    later: Ints
    weight: Floats
    least_s: Floats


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


@by_reference
class JourneyTerms(NamedTuple):
    """Costs are in riders' seconds."""

    base_s: Floats
    constant: float
    slope: Floats
    gaps: Pairs
    """Each costs half its weight, in riders a second, times the square of its change from `least_s`."""
    connections: Pairs
    """The sharp ones, with their riders."""
    loads: Pairs
    """The later trip has `weight` riders for each second after the earlier one, and `least_s` more seconds' worth."""
    walks: Walks
    stretch_loads: Floats
    """For each stretch, the sum over its trains of their riders to the power of FULLNESS."""
    width: int
    building_work: int
    costing_work: int


@compiled
def _pairs(size: int) -> Pairs:
    return Pairs(np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size), np.empty(size))


@compiled
def _first(pairs: Pairs, count: int) -> Pairs:
    return Pairs(pairs.earlier[:count], pairs.later[:count], pairs.weight[:count], pairs.least_s[:count])


@compiled
def _setting_out(
    groups: RiderGroups, legs: Legs, journeys: Journeys, draft: Draft, aboard: Singles, slope: Floats
) -> tuple[float, Pairs]:
    """Put each group on its first trains. Return their wait for those, and the gaps' terms."""
    bounds, slot_leg, slot_s, best = journeys.boards
    curves = groups.curves
    start_s = groups.start_s
    free = draft.free
    rates = np.zeros((len(slope), 2 * _WIDTH + 1), np.float32)
    waited_s = 0.0
    for group, target in enumerate(groups.target):
        slot = best[bounds[groups.board[group]], target]
        before = NONE
        then_s = min(slot_s[slot], 1e9) - EARLY_S
        old_rate, old_came, old_area = read_curve(curves, group, then_s - start_s)
        waited_s += UNSERVED_S * old_came
        while slot_leg[slot] != NONE:
            leg = slot_leg[slot]
            gap_s = slot_s[slot] - then_s
            trip = legs.trip[leg]
            later_s = journeys.waiting_s[leg, target]
            rate, came, area = read_curve(curves, group, slot_s[slot] - start_s)
            aboard[leg, target] += came - old_came
            waited_s += area - old_area - gap_s * old_came
            slope[trip] += came - old_came + rate * later_s
            if before != NONE:
                slope[before] -= old_rate * (gap_s + later_s)
                if abs(trip - before) <= _WIDTH:
                    rates[trip, trip - before + _WIDTH] += (rate + old_rate) / 2
            before = trip
            then_s = slot_s[slot]
            old_rate = rate
            old_came = came
            old_area = area
            slot = best[slot + 1, target]
        waited_s += UNSERVED_S * (read_curve(curves, group, 1e9)[1] - old_came)
        if before != NONE:
            slope[before] -= UNSERVED_S * old_rate

    gaps = _pairs(int(np.count_nonzero(rates)))
    count = 0
    for trip in range(len(slope)):
        for column in range(2 * _WIDTH + 1):
            before = trip + _WIDTH - column
            if rates[trip, column] and (free[trip] or free[before]):
                gaps.earlier[count] = before
                gaps.later[count] = trip
                gaps.weight[count] = rates[trip, column]
                gaps.least_s[count] = draft.time_s[trip] - draft.time_s[before]
                count += 1
    return waited_s, _first(gaps, count)


@compiled
def _changing(
    groups: RiderGroups, legs: Legs, journeys: Journeys, draft: Draft, aboard: Singles, slope: Floats
) -> tuple[float, Pairs, Walks]:
    """Carry the riders on to their targets. Return the waits at changes that no walks' term has, and the terms."""
    slot_leg = journeys.boards.leg
    slot_s = journeys.boards.leaves_s
    best = journeys.boards.best
    time_s = draft.time_s
    free = draft.free
    most = 6 * len(legs.trip) + groups.targets
    waited_s = 0.0

    sharp = _pairs(most)
    sharps = 0
    rows = 0
    feeder = np.empty(most, np.int64)
    trips = np.empty((most, 3), np.int64)
    offsets_s = np.empty((most, 3))
    walkers = np.empty(most)
    quickest = np.empty(most)
    slowest = np.empty(most)

    for leg in legs.order:
        trip = legs.trip[leg]
        arrives_s = legs.arrives_s[leg]
        first_sharp = sharps
        first_row = rows
        for target in range(groups.targets):
            riders = aboard[leg, target]
            slot = journeys.next_slot[leg, target]
            if riders <= 0 or slot == ARRIVED:
                continue
            if slot == STAY:
                aboard[leg + 1, target] += riders
                continue
            change = journeys.change[leg, target]
            earlier = journeys.earlier_slot[leg, target]
            quickest_s = 0.0
            slowest_s = 0.0
            if change != SAME_PLATFORM:
                quickest_s = groups.changes.quickest_s[change]
                slowest_s = groups.changes.slowest_s[change]
            onward = legs.trip[slot_leg[slot]]
            slack_s = slot_s[slot] - arrives_s
            share = 0.0
            wait_s = slack_s - (quickest_s + slowest_s) / 2
            if earlier != NONE:
                share = caught(slot_s[earlier] - arrives_s, quickest_s, slowest_s)
                aboard[slot_leg[earlier], target] += share * riders
                wait_s -= share * (slot_s[slot] - slot_s[earlier])
            aboard[slot_leg[slot], target] += (1 - share) * riders
            before = legs.trip[slot_leg[earlier]] if earlier != NONE else NONE

            if not (free[trip] or free[onward] or (before != NONE and free[before])) or max(sharps, rows) == most:
                # No time that can move has a part in this change, so its wait is a constant.
                waited_s += riders * wait_s
            elif slowest_s - quickest_s < SHARP_S:
                # Everyone walks alike, so the wait is linear for as long as the connection is held.
                waited_s += riders * wait_s
                slope[onward] += riders
                slope[trip] -= riders
                row = first_sharp
                while row < sharps and sharp.later[row] != onward:
                    row += 1
                if row == sharps:
                    sharp.earlier[row] = trip
                    sharp.later[row] = onward
                    sharp.weight[row] = 0.0
                    sharp.least_s[row] = np.rint(time_s[onward] - time_s[trip] - slack_s + np.ceil(slowest_s))
                    sharps += 1
                sharp.weight[row] += riders
            else:
                # The walk decides who gets which of three trains. Riders with the same three share a row.
                following = best[slot + 1, target]
                after = legs.trip[slot_leg[following]] if slot_leg[following] != NONE else NONE
                row = first_row
                while row < rows and (
                    trips[row, BEFORE] != before or trips[row, TAKEN] != onward or trips[row, AFTER] != after
                ):
                    row += 1
                if row == rows:
                    feeder[row] = trip
                    walkers[row] = 0.0
                    quickest[row] = quickest_s
                    slowest[row] = slowest_s
                    trips[row, BEFORE] = before
                    trips[row, TAKEN] = onward
                    trips[row, AFTER] = after
                    for column, each in enumerate((np.int64(earlier), np.int64(slot), np.int64(following))):
                        if trips[row, column] != NONE:
                            offsets_s[row, column] = (
                                slot_s[each] - arrives_s - time_s[trips[row, column]] + time_s[trip]
                            )
                    rows += 1
                walkers[row] += riders
    walks = Walks(feeder[:rows], trips[:rows], offsets_s[:rows], walkers[:rows], quickest[:rows], slowest[:rows])
    return waited_s, _first(sharp, sharps), walks


@compiled
def _loads(
    groups: RiderGroups, prices: Prices, legs: Legs, draft: Draft, aboard: Singles
) -> tuple[float, Pairs, Floats]:
    """Return the cost of crowding that retiming cannot change, the other loads' terms, and each stretch's loads.

    A trip's load is taken on its fullest leg, to grow with the time since the train before it there on the same way.
    """
    size = len(draft.way)
    time_s = draft.time_s
    fullest = np.zeros(size)
    stretch_loads = np.zeros(len(groups.load_share))
    ahead = np.zeros((draft.way.max() + 1, len(stretch_loads)), np.int32) + NONE
    before = np.zeros(size, np.int64)
    for leg, trip in enumerate(legs.trip):
        stretch = legs.stretch[leg]
        riders = 0.0
        for target in range(groups.targets):
            riders += aboard[leg, target]
        stretch_loads[stretch] += riders**FULLNESS
        if riders * groups.load_share[stretch] > fullest[trip]:
            fullest[trip] = riders * groups.load_share[stretch]
            before[trip] = ahead[draft.way[trip], stretch]
        ahead[draft.way[trip], stretch] = trip
    loads = _pairs(size)
    count = 0
    cost = 0.0
    for trip in range(size):
        # The first train in sight has an hour's riders, who in truth have earlier trains.
        if fullest[trip] < WATCHED_LOAD * lowest_load(prices) or before[trip] == NONE:
            continue
        if draft.free[trip] or draft.free[before[trip]]:
            gap_s = time_s[trip] - time_s[before[trip]]
            loads.earlier[count] = before[trip]
            loads.later[count] = trip
            loads.weight[count] = fullest[trip] / max(gap_s, 60)
            loads.least_s[count] = max(60 - gap_s, 0)
            count += 1
        else:
            cost += crowding_at(prices, fullest[trip])[0]
    return cost, _first(loads, count), stretch_loads


@compiled_apart
def journey_terms(
    groups: RiderGroups, layout: Layout, prices: Prices, window: Window, draft: Draft, reach_s: float
) -> JourneyTerms:
    """Return a draft's terms. A sharp connection that is missed by no more than `reach_s` is to be made."""
    legs = legs_of(layout, groups.cuts, window, draft)
    journeys = journeys_on(groups, legs, reach_s)
    aboard = np.zeros((len(legs.trip), groups.targets), np.float32)
    slope = np.zeros(len(draft.way))
    first_s, gaps = _setting_out(groups, legs, journeys, draft, aboard, slope)
    changing_s, connections, walks = _changing(groups, legs, journeys, draft, aboard, slope)
    crowding, loads, stretch_loads = _loads(groups, prices, legs, draft, aboard)
    constant = first_s + changing_s + crowding / prices.waiting_s
    building_work = _WORK.journey_choice * aboard.size + _WORK.journey_trip * len(slope)
    pairs = len(gaps.weight) + len(connections.weight) + len(slope)
    costing_work = _WORK.pair_cost * pairs + _WORK.walk_cost * len(walks.riders)
    return JourneyTerms(
        draft.time_s.copy(),
        constant,
        slope,
        gaps,
        connections,
        loads,
        walks,
        stretch_loads,
        _WIDTH,
        building_work,
        costing_work,
    )
