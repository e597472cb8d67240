"""What a line's terms cost at any times, with the slope and an estimate of the curvature."""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import compiled, compiled_in_place, no_negative_indexes
from turnback.schedule.trips.band import NewtonSystem, add_entry
from turnback.schedule.trips.line_terms import FIRST, LAST, MIDDLE, Arrivals, LineTerms
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.prices import UNSERVED_S, Prices, crowding_at
from turnback.schedule.trips.rider_curves import NEVER_S, RiderCurves, read_curve
from turnback.timetable.riders import EARLY_S

_EVEN = PARAMETERS.steering.even_share


@compiled
def line_cost(curves: RiderCurves, prices: Prices, terms: LineTerms, time_s: Floats, system: NewtonSystem) -> float:
    """Return the cost of the riders' waiting and crowding, of uneven gaps and of uneven loads."""
    return (
        _waiting(curves, prices.waiting_s, terms.waits, time_s, system)
        + _crowding(curves, prices, terms.loads, time_s, system)
        + _unevenness(prices.unevenness, terms.triples, time_s, system)
        + prices.balance * terms.load_variance
    )


@compiled_in_place
@no_negative_indexes
def _waiting(curves: RiderCurves, price: float, terms: Arrivals, time_s: Floats, system: NewtonSystem) -> float:
    """Between two trips, riders wait the area between the curve of their arrivals and its level at the first."""
    slope, band, reach = system
    within = curves.within
    start_s = curves.start_s
    cost = 0.0
    i = 0
    while i < len(terms.trip):
        trip = terms.trip[i]
        before = terms.before[i]
        now_s = time_s[trip] - start_s if trip >= 0 else np.inf
        then_s = time_s[before] - start_s if before >= 0 else now_s - EARLY_S
        rate = 0.0
        came = 0.0
        area = 0.0
        old_rate = 0.0
        old_came = 0.0
        while i < len(terms.trip) and terms.trip[i] == trip and terms.before[i] == before:
            now = read_curve(within, terms.curve[i], min(now_s, NEVER_S))
            then = read_curve(within, terms.curve[i], min(then_s, NEVER_S))
            weight = price * terms.sign[i]
            rate += weight * now.rate
            old_rate += weight * then.rate
            came += weight * (now.came - then.came)
            old_came += weight * then.came
            area += weight * (now.area - then.area)
            i += 1
        rate = max(rate, 0.0)
        old_rate = max(old_rate, 0.0)
        if trip < 0:
            cost += UNSERVED_S * came
            if before >= 0:
                slope[before] -= UNSERVED_S * old_rate
            continue
        slope[trip] += came
        band[trip, 0] += rate
        if before < 0:
            cost += area  # each rider before the first trip waits for it, or counts as an hour
            continue
        cost += area - (now_s - then_s) * old_came
        slope[before] -= (now_s - then_s) * old_rate
        band[before, 0] += old_rate
        add_entry(band, reach, before, trip, -np.sqrt(rate * old_rate))
    return cost


@compiled_in_place
@no_negative_indexes
def _add_term(trips: Ints, slopes: Floats, count: int, gradient: float, curvature: float, system: NewtonSystem) -> None:
    """Add a term that depends on one linear combination of some different trips' times."""
    slope, band, reach = system
    for a in range(count):
        slope[trips[a]] += gradient * slopes[a]
        for b in range(a + 1):
            add_entry(band, reach, trips[a], trips[b], curvature * slopes[a] * slopes[b])


@compiled
@no_negative_indexes
def _crowding(curves: RiderCurves, prices: Prices, terms: Arrivals, time_s: Floats, system: NewtonSystem) -> float:
    """Each trip's load depends on its own time, and on those of the trips before it that its terms name."""
    trips = np.empty(len(terms.trip) + 1, np.int64)
    slopes = np.empty(len(terms.trip) + 1)
    crossing = curves.crossing
    start_s = curves.start_s
    cost = 0.0
    i = 0
    while i < len(terms.trip):
        trips[0] = terms.trip[i]
        slopes[0] = 0.0
        count = 1
        load = 0.0
        while i < len(terms.trip) and terms.trip[i] == trips[0]:
            if trips[count - 1] != terms.before[i]:
                trips[count] = terms.before[i]
                slopes[count] = 0.0
                count += 1
            now = read_curve(crossing, terms.curve[i], time_s[trips[0]] - start_s)
            then = read_curve(crossing, terms.curve[i], time_s[terms.before[i]] - start_s)
            load += terms.sign[i] * (now.came - then.came)
            slopes[0] += terms.sign[i] * now.rate
            slopes[count - 1] -= terms.sign[i] * then.rate
            i += 1
        own_cost, price, rise = crowding_at(prices, load)
        if price > 0:
            cost += own_cost
            _add_term(trips, slopes, count, price, rise, system)
    return cost


@compiled
@no_negative_indexes
def _unevenness(price: float, triples: Ints, time_s: Floats, system: NewtonSystem) -> float:
    cost = 0.0
    slopes = np.empty(3)
    for i in range(len(triples)):
        old_s = time_s[triples[i, MIDDLE]] - time_s[triples[i, FIRST]]
        gap_s = time_s[triples[i, LAST]] - time_s[triples[i, MIDDLE]]
        ratio = 1 + (_EVEN if gap_s > old_s else -_EVEN)
        if abs(gap_s - old_s) > _EVEN * old_s:
            off_s = gap_s - ratio * old_s
            slopes[FIRST] = ratio
            slopes[MIDDLE] = -1 - ratio
            slopes[LAST] = 1.0
            cost += price * off_s**2 / 2
            _add_term(triples[i], slopes, 3, price * off_s, price, system)
    return cost
