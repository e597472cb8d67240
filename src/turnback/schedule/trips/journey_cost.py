"""What a railway's terms cost at any times, with the slope and an estimate of the curvature."""

from __future__ import annotations

from turnback.basics.arrays import Floats
from turnback.basics.compiled import compiled_in_place, no_negative_indexes
from turnback.schedule.trips.band import NewtonSystem, add_difference
from turnback.schedule.trips.journey_changes import AFTER, BEFORE, TAKEN, Walks
from turnback.schedule.trips.journey_terms import JourneyTerms
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.prices import UNSERVED_S, Prices, crowding_at
from turnback.schedule.trips.rider_groups import NONE, RiderGroups

_STEERING = PARAMETERS.steering
_FOLLOWING = PARAMETERS.following


@compiled_in_place
@no_negative_indexes
def journey_cost(
    groups: RiderGroups, prices: Prices, terms: JourneyTerms, time_s: Floats, system: NewtonSystem
) -> float:
    """Return the cost of the riders' waiting and crowding, and of the connections that are missed."""
    slope, band, _ = system
    price = prices.waiting_s
    gaps = terms.gaps
    connections = terms.connections
    loads = terms.loads
    cost = price * terms.constant
    for k in range(len(time_s)):
        moved_s = time_s[k] - terms.base_s[k]
        cost += moved_s * (price * terms.slope[k] + prices.drift * moved_s / 2)
        slope[k] += price * terms.slope[k] + prices.drift * moved_s
        band[k, 0] += prices.drift
    for i, rate in enumerate(gaps.weight):
        longer_s = time_s[gaps.later[i]] - time_s[gaps.earlier[i]] - gaps.least_s[i]
        cost += price * rate * longer_s**2 / 2
        add_difference(system, gaps.earlier[i], gaps.later[i], price * rate * longer_s, price * rate)
    for i, riders in enumerate(connections.weight):
        earlier, later = connections.earlier[i], connections.later[i]
        short_s = connections.least_s[i] - (time_s[later] - time_s[earlier])
        if short_s > 0:
            # A connection gives way before any limit does, unless its penalty could not then hold its own riders.
            stiffest = max(_STEERING.connection_share * prices.stiffness, price * riders / 2)
            stiffness = min(prices.connection_stiffness * riders, stiffest)
            cost += stiffness * short_s**2 / 2
            add_difference(system, earlier, later, -stiffness * short_s, stiffness)
    for i, rate in enumerate(loads.weight):
        earlier, later = loads.earlier[i], loads.later[i]
        own_cost, own_price, rise = crowding_at(prices, rate * (time_s[later] - time_s[earlier] + loads.least_s[i]))
        cost += own_cost
        add_difference(system, earlier, later, own_price * rate, rise * rate**2)
    return cost + _walking(price, terms.walks, time_s, system)


@compiled_in_place
def _catching(slack_s: float, quickest_s: float, slowest_s: float) -> tuple[float, float, float]:
    """Return the share who walk to a train in so many seconds, its slope, and a curvature that covers its corner."""
    spread_s = slowest_s - quickest_s
    short_s = slowest_s - slack_s
    bend = 1 / (2 * spread_s * max(abs(short_s), _FOLLOWING.corner_s))
    if short_s >= spread_s:
        return 0.0, 0.0, bend
    if short_s >= _FOLLOWING.corner_s:
        return 1 - short_s / spread_s, 1 / spread_s, bend
    within_s = max(short_s + _FOLLOWING.corner_s, 0.0)
    return 1 - bend * within_s**2 / 2, bend * within_s, bend


@compiled_in_place
@no_negative_indexes
def _walking(price: float, walks: Walks, time_s: Floats, system: NewtonSystem) -> float:
    """Return the waiting at changes with a spread of walks.

    With slacks s0 < s1 < s2, and F(s) the share who walk in s, a rider's mean time to a train is
    ``s2 - F(s1) (s2 - s1) - F(s0) (s1 - s0)``. The walk itself is no part of the wait.
    """
    cost = 0.0
    for i, feeder in enumerate(walks.feeder):
        weight = price * walks.riders[i]
        quickest_s = walks.quickest_s[i]
        slowest_s = walks.slowest_s[i]
        before = walks.trips[i, BEFORE]
        taken = walks.trips[i, TAKEN]
        after = walks.trips[i, AFTER]
        taken_s = time_s[taken] - time_s[feeder] + walks.offsets_s[i, TAKEN]
        before_s = time_s[before] - time_s[feeder] + walks.offsets_s[i, BEFORE] if before != NONE else quickest_s
        after_s = time_s[after] - time_s[feeder] + walks.offsets_s[i, AFTER] if after != NONE else UNSERVED_S + taken_s
        early, early_slope, early_bend = _catching(before_s, quickest_s, slowest_s)
        in_time, in_time_slope, in_time_bend = _catching(taken_s, quickest_s, slowest_s)
        sooner_s = taken_s - before_s
        later_s = after_s - taken_s
        cost += weight * (after_s - in_time * later_s - early * sooner_s - (quickest_s + slowest_s) / 2)

        gradient = in_time - early - in_time_slope * later_s + (1 - in_time) * (after == NONE)
        add_difference(system, feeder, taken, weight * gradient, weight * in_time_bend * max(later_s, 0.0))
        if before != NONE:
            gradient = early - early_slope * sooner_s
            curvature = early_bend * max(sooner_s, 0.0) * (early > 0)
            add_difference(system, feeder, before, weight * gradient, weight * curvature)
        if after != NONE and in_time < 1:
            add_difference(system, feeder, after, weight * (1 - in_time), 0.0)
    return cost
