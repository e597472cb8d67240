"""What a draft of a railway costs, as terms that hold for times near its own while riders keep their journeys.

The wait for the first train is a quadratic in how far each trip is moved. To that come the waits at changes, and
the cost of crowding.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Singles
from turnback.basics.compiled import by_reference, compiled, compiled_apart, no_negative_indexes
from turnback.schedule.trips.draft import Draft, Window
from turnback.schedule.trips.journey_changes import Walks, changing
from turnback.schedule.trips.journeys import (
    Journeys,
    Legs,
    journeys_on,
    legs_of,
)
from turnback.schedule.trips.layout import Layout
from turnback.schedule.trips.pairs import Pairs, empty_pairs, first_pairs
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.prices import UNSERVED_S, Prices, crowding_at, watched_load
from turnback.schedule.trips.rider_curves import NEVER_S, read_curve
from turnback.schedule.trips.rider_groups import NONE, RiderGroups
from turnback.timetable.riders import EARLY_S

_WORK = PARAMETERS.work
_WIDTH = PARAMETERS.following.width
_LEAST_FILLING_S = PARAMETERS.steering.least_filling_s
FULLNESS = 8
"""A sum of loads to this power is nearly all that of the fullest trains."""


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
@no_negative_indexes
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
        then_s = min(slot_s[slot], NEVER_S) - EARLY_S
        then = read_curve(curves, group, then_s - start_s)
        waited_s += UNSERVED_S * then.came
        while slot_leg[slot] != NONE:
            leg = slot_leg[slot]
            gap_s = slot_s[slot] - then_s
            trip = legs.trip[leg]
            later_s = journeys.waiting_s[leg, target]
            now = read_curve(curves, group, slot_s[slot] - start_s)
            aboard[leg, target] += now.came - then.came
            waited_s += now.area - then.area - gap_s * then.came
            slope[trip] += now.came - then.came + now.rate * later_s
            if before != NONE:
                slope[before] -= then.rate * (gap_s + later_s)
                if abs(trip - before) <= _WIDTH:
                    rates[trip, trip - before + _WIDTH] += (now.rate + then.rate) / 2
            before = trip
            then_s = slot_s[slot]
            then = now
            slot = best[slot + 1, target]
        waited_s += UNSERVED_S * (read_curve(curves, group, NEVER_S).came - then.came)
        if before != NONE:
            slope[before] -= UNSERVED_S * then.rate

    gaps = empty_pairs(int(np.count_nonzero(rates)))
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
    return waited_s, first_pairs(gaps, count)


@compiled
@no_negative_indexes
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
    ahead = np.full((draft.way.max() + 1, len(stretch_loads)), NONE)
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
    loads = empty_pairs(size)
    count = 0
    cost = 0.0
    for trip in range(size):
        # The first train in sight has an hour's riders, who in truth have earlier trains.
        if fullest[trip] < watched_load(prices) or before[trip] == NONE:
            continue
        if draft.free[trip] or draft.free[before[trip]]:
            gap_s = time_s[trip] - time_s[before[trip]]
            loads.earlier[count] = before[trip]
            loads.later[count] = trip
            loads.weight[count] = fullest[trip] / max(gap_s, _LEAST_FILLING_S)
            loads.least_s[count] = max(_LEAST_FILLING_S - gap_s, 0)
            count += 1
        else:
            cost += crowding_at(prices, fullest[trip])[0]
    return cost, first_pairs(loads, count), stretch_loads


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
    changing_s, connections, walks = changing(groups, legs, journeys, draft, aboard, slope)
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
