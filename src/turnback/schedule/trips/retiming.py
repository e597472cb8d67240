"""The best times for a draft's order of trips, by Newton's method.

Waiting is nearly a convex quadratic in the times. Limits are stiff springs, so a few steps find which of them bind.
"""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import compiled
from turnback.schedule.trips.band import add_entry, solve_band
from turnback.schedule.trips.costs import Prices, Terms
from turnback.schedule.trips.limits import Limits
from turnback.schedule.trips.rider_curves import RiderCurves, read_curve
from turnback.timetable.riders import EARLY_S

UNSERVED_S = 3600.0
"""An unserved rider counts as so much waiting."""
_EVEN = 0.38
"""A gap is priced once it differs from the one before by this share, which keeps nearly all within a half."""
_LONGEST_STEP_S = 1800.0


@compiled
def _waiting(
    curves: RiderCurves, price: float, rows: Ints, time_s: Floats, slope: Floats, band: Floats, reach: Ints
) -> float:
    within, start_s, cost, i = curves.within, curves.start_s, 0.0, 0
    while i < len(rows):
        trip, before = rows[i, 0], rows[i, 1]
        now_s = time_s[trip] - start_s if trip >= 0 else np.inf
        then_s = time_s[before] - start_s if before >= 0 else now_s - EARLY_S
        rate, came, area, old_rate, old_came = 0.0, 0.0, 0.0, 0.0, 0.0
        while i < len(rows) and rows[i, 0] == trip and rows[i, 1] == before:
            now, then = (
                read_curve(within, rows[i, 2], min(now_s, 1e9)),
                read_curve(within, rows[i, 2], min(then_s, 1e9)),
            )
            weight = price * rows[i, 3]
            rate, old_rate = rate + weight * now[0], old_rate + weight * then[0]
            came, old_came = came + weight * (now[1] - then[1]), old_came + weight * then[1]
            area += weight * (now[2] - then[2])
            i += 1
        rate, old_rate = max(rate, 0.0), max(old_rate, 0.0)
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


@compiled
def _bend(
    trips: Ints, slopes: Floats, count: int, force: float, stiffness: float, slope: Floats, band: Floats, reach: Ints
) -> None:
    """Add a term that depends on one linear combination of some different trips' times."""
    for a in range(count):
        slope[trips[a]] += force * slopes[a]
        for b in range(a + 1):
            add_entry(band, reach, trips[a], trips[b], stiffness * slopes[a] * slopes[b])


@compiled
def _crowding(
    curves: RiderCurves, tiers: Floats, rows: Ints, time_s: Floats, slope: Floats, band: Floats, reach: Ints
) -> float:
    trips, slopes = np.empty(len(rows) + 1, np.int64), np.empty(len(rows) + 1)
    crossing, start_s, cost, i = curves.crossing, curves.start_s, 0.0, 0
    while i < len(rows):
        trips[0], slopes[0], count, load = rows[i, 0], 0.0, 1, 0.0
        while i < len(rows) and rows[i, 0] == trips[0]:
            if trips[count - 1] != rows[i, 1]:
                trips[count], slopes[count], count = rows[i, 1], 0.0, count + 1
            now = read_curve(crossing, rows[i, 2], time_s[trips[0]] - start_s)
            then = read_curve(crossing, rows[i, 2], time_s[rows[i, 1]] - start_s)
            load += rows[i, 3] * (now[1] - then[1])
            slopes[0] += rows[i, 3] * now[0]
            slopes[count - 1] -= rows[i, 3] * then[0]
            i += 1
        for tier in range(len(tiers)):
            over = load - tiers[tier, 0]
            if over > 0:
                rising = min(over, tiers[tier, 2])
                price = tiers[tier, 1] * rising / tiers[tier, 2]
                cost += price * (over - rising / 2)
                _bend(trips, slopes, count, price, price / over, slope, band, reach)
    return cost


@compiled
def _unevenness(price: float, triples: Ints, time_s: Floats, slope: Floats, band: Floats, reach: Ints) -> float:
    cost, slopes = 0.0, np.empty(3)
    for i in range(len(triples)):
        old_s, gap_s = time_s[triples[i, 1]] - time_s[triples[i, 0]], time_s[triples[i, 2]] - time_s[triples[i, 1]]
        ratio = 1 + (_EVEN if gap_s > old_s else -_EVEN)
        if abs(gap_s - old_s) > _EVEN * old_s:
            off_s = gap_s - ratio * old_s
            slopes[0], slopes[1], slopes[2] = ratio, -1 - ratio, 1.0
            cost += price * off_s**2 / 2
            _bend(triples[i], slopes, 3, price * off_s, price, slope, band, reach)
    return cost


@compiled
def _springs(stiffness: float, limits: Limits, time_s: Floats, slope: Floats, band: Floats, reach: Ints) -> float:
    earliers, laters, least_s = limits.earlier, limits.later, limits.least_s
    low_s, high_s = limits.low_s, limits.high_s
    cost = 0.0
    for c in range(len(least_s)):
        earlier, later = earliers[c], laters[c]
        short_s = least_s[c] - (time_s[later] - time_s[earlier])
        if short_s > 0:
            cost += stiffness * short_s**2 / 2
            slope[earlier] += stiffness * short_s
            slope[later] -= stiffness * short_s
            band[earlier, 0] += stiffness
            band[later, 0] += stiffness
            add_entry(band, reach, earlier, later, -stiffness * (1 + (earlier == later)))
    for k in range(len(time_s)):
        off_s = max(time_s[k] - high_s[k], 0.0) - max(low_s[k] - time_s[k], 0.0)
        cost += stiffness * off_s**2 / 2
        slope[k] += stiffness * off_s
        band[k, 0] += stiffness * (1.0 if off_s or low_s[k] == high_s[k] else 1e-9)
    return cost


@compiled
def cost_at(
    curves: RiderCurves,
    prices: Prices,
    terms: Terms,
    limits: Limits,
    time_s: Floats,
    slope: Floats,
    band: Floats,
    reach: Ints,
) -> float:
    """Return the cost that depends on the times, and fill in its slope and an estimate of its curvature."""
    for k in range(len(time_s)):
        for j in range(reach[k]):
            band[k, j] = 0
        slope[k], reach[k] = 0, 1
    return (
        _waiting(curves, prices.waiting_s, terms.waits, time_s, slope, band, reach)
        + _crowding(curves, prices.crowding, terms.loads, time_s, slope, band, reach)
        + _unevenness(prices.unevenness, terms.triples, time_s, slope, band, reach)
        + _springs(prices.stiffness, limits, time_s, slope, band, reach)
    )


@compiled
def band_for(terms: Terms, limits: Limits) -> tuple[Floats, Ints]:
    """Return an empty band that is wide enough."""
    width = 0
    for rows in (terms.waits, terms.loads):
        for i in range(len(rows)):
            width = max(width, rows[i, 0] - rows[i, 1] if rows[i, 1] >= 0 else 0)
    for i in range(len(terms.triples)):
        width = max(width, terms.triples[i, 2] - terms.triples[i, 0])
    for c in range(len(limits.least_s)):
        width = max(width, abs(limits.later[c] - limits.earlier[c]))
    return np.zeros((len(limits.low_s), width + 1)), np.zeros(len(limits.low_s), np.int64)


@compiled
def retime(
    curves: RiderCurves,
    prices: Prices,
    terms: Terms,
    limits: Limits,
    time_s: Floats,
    to_beat: float,
    settled: float,
    steps: int,
) -> tuple[float, int]:
    """Improve the times in place, and return their cost and the work that it took.

    It stops when a step promises less than `settled`, or when the cost is not going to come down to `to_beat`.
    """
    size = len(time_s)
    band, reach = band_for(terms, limits)
    slope, step, trial = np.empty(size), np.empty(size), np.empty(size)
    cost, work = cost_at(curves, prices, terms, limits, time_s, slope, band, reach), 0
    for done in range(steps):
        for k in range(size):
            step[k] = -slope[k]
        work += solve_band(band, reach, step)
        promise, longest_s = 0.0, 1e-9
        for k in range(size):
            promise, longest_s = promise - slope[k] * step[k] / 2, max(longest_s, abs(step[k]))
        if not promise > settled or (done and cost - 3 * promise > to_beat):
            break
        length, new = min(1.0, _LONGEST_STEP_S / longest_s), np.inf
        for _ in range(8):
            for k in range(size):
                trial[k] = time_s[k] + length * step[k]
            new = cost_at(curves, prices, terms, limits, trial, slope, band, reach)
            work += 50 * size
            if new < cost - 0.02 * length * promise:
                break
            length *= min(max(length * promise / (new - cost + 2 * length * promise), 0.1), 0.5)
        if not new < cost:
            break
        for k in range(size):
            time_s[k] = trial[k]
        cost = new
    return cost, work
