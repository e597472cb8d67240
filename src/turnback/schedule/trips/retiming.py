"""The best times for a draft's order of trips, by Newton's method.

Waiting is nearly a convex quadratic in the times. A missed limit has a stiff quadratic penalty, so a few steps find
which limits bind.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats
from turnback.basics.compiled import compiled, compiled_in_place, no_negative_indexes
from turnback.schedule.trips.band import NewtonSystem, add_difference, solve_band
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.limits import Limits
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.prices import Prices
from turnback.schedule.trips.waiting import Demand, Terms, riders_cost

_RETIMING = PARAMETERS.retiming
_HAIR = 1e-9
"""Keeps a curvature or a step from being nothing, as each is divided by."""


class Goal(NamedTuple):
    """When retiming stops: once the cost is not going to come down to `to_beat`, or a step promises under `enough`."""

    to_beat: float
    enough: float
    must_run: bool = False
    """Whether a draft that cannot keep its limits is given up without retiming it."""


@compiled_in_place
@no_negative_indexes
def _penalties(stiffness: float, limits: Limits, time_s: Floats, system: NewtonSystem) -> float:
    """Return the cost of the limits that are missed, and add its slope and curvature to the system."""
    slope, band, _ = system
    earliers = limits.earlier
    laters = limits.later
    least_s = limits.least_s
    low_s = limits.low_s
    high_s = limits.high_s
    cost = 0.0
    for c in range(len(least_s)):
        short_s = least_s[c] - (time_s[laters[c]] - time_s[earliers[c]])
        if short_s > 0:
            cost += stiffness * short_s**2 / 2
            add_difference(system, earliers[c], laters[c], -stiffness * short_s, stiffness)
    for k in range(len(time_s)):
        off_s = max(time_s[k] - high_s[k], 0.0) - max(low_s[k] - time_s[k], 0.0)
        cost += stiffness * off_s**2 / 2
        slope[k] += stiffness * off_s
        band[k, 0] += stiffness * (1.0 if off_s or low_s[k] == high_s[k] else _HAIR)
    return cost


@compiled
def cost_at(
    demand: Demand, prices: Prices, terms: Terms, limits: Limits, time_s: Floats, system: NewtonSystem
) -> float:
    """Return the cost that depends on the times, and fill in its slope and an estimate of its curvature."""
    slope, band, reach = system
    for k in range(len(time_s)):
        for j in range(reach[k]):
            band[k, j] = 0
        slope[k] = 0
        reach[k] = 1
    return riders_cost(demand, prices, terms, time_s, system) + _penalties(prices.stiffness, limits, time_s, system)


@compiled
@no_negative_indexes
def system_for(width: int, limits: Limits, free: Bools) -> NewtonSystem:
    """Return an empty system whose band is wide enough for terms of some width, and for the limits of free trips."""
    for c in range(len(limits.least_s)):
        if free[limits.earlier[c]] and free[limits.later[c]]:
            width = max(width, abs(limits.later[c] - limits.earlier[c]))
    return NewtonSystem(np.zeros(len(free)), np.zeros((len(free), width + 1)), np.zeros(len(free), np.int64))


@compiled_in_place
def _hold_still(system: NewtonSystem, free: Bools) -> None:
    """Take the trips that are not free out of a system."""
    slope, band, reach = system
    for k in range(len(free)):
        for along in range(1, reach[k]):
            if not (free[k] and free[k + along]):
                band[k, along] = 0
        if not free[k]:
            slope[k] = 0
            band[k, 0] = 1
            reach[k] = 1


@compiled
@no_negative_indexes
def _best_length(stiffness: float, limits: Limits, time_s: Floats, step: Floats, promise: float) -> float:
    """Return the share of a Newton step that pays best, allowing for the limits that it runs into.

    That is a little past the first of them, so the next step knows of those and goes along them.
    """
    size = len(time_s)
    count = 0
    slack_s = np.empty(len(limits.least_s) + size)
    closing_s = np.empty(len(limits.least_s) + size)
    earliers = limits.earlier
    laters = limits.later
    for c, least_s in enumerate(limits.least_s):
        own_slack_s = time_s[laters[c]] - time_s[earliers[c]] - least_s
        own_closing_s = step[earliers[c]] - step[laters[c]]
        slack_s[count] = own_slack_s
        closing_s[count] = own_closing_s
        count += (own_slack_s >= 0) & (own_slack_s < own_closing_s)  # `and` would branch, and often the wrong way
    for k in range(size):
        slack_s[count] = limits.high_s[k] - time_s[k] if step[k] > 0 else time_s[k] - limits.low_s[k]
        closing_s[count] = abs(step[k])
        count += 0 <= slack_s[count] < closing_s[count]

    # Along the step the cost is convex and piecewise quadratic, so Newton's method comes down to its lowest point.
    length = 1.0
    before = np.inf
    while length < before:
        fall = 2 * promise
        curvature = 2 * promise
        for c in range(count):
            if slack_s[c] < length * closing_s[c]:
                fall += stiffness * slack_s[c] * closing_s[c]
                curvature += stiffness * closing_s[c] ** 2
        before = length
        length = fall / curvature
    return before


@compiled
def retime(demand: Demand, prices: Prices, terms: Terms, limits: Limits, draft: Draft, goal: Goal) -> tuple[float, int]:
    """Improve the free trips' times in place, and return their cost and the work that it took."""
    time_s = draft.time_s
    size = len(draft.time_s)
    all_free = draft.free.all()
    system = system_for(terms.width, limits, draft.free)
    slope = system.slope
    step = np.empty(size)
    trial = np.empty(size)
    cost = cost_at(demand, prices, terms, limits, time_s, system)
    work = 0
    for done in range(_RETIMING.most_steps):
        if not all_free:
            _hold_still(system, draft.free)
        for k in range(size):
            step[k] = -slope[k]
        work += solve_band(system.band, system.reach, step)
        promise = 0.0  # what the step would save, if the cost were quadratic
        longest_s = _HAIR
        for k in range(size):
            promise -= slope[k] * step[k] / 2
            longest_s = max(longest_s, abs(step[k]))
        if not promise > goal.enough or (done and cost - _RETIMING.hope * promise > goal.to_beat):
            break
        best_length = _best_length(prices.stiffness, limits, time_s, step, promise)
        best_length = min(best_length, _RETIMING.longest_step_s / longest_s)
        # If that does not pay, the step is shortened to where a parabola through the costs is lowest.
        length = best_length
        new = np.inf
        for _ in range(_RETIMING.most_halvings):
            for k in range(size):
                trial[k] = time_s[k] + length * step[k]
            new = cost_at(demand, prices, terms, limits, trial, system)
            work += terms.costing_work
            if new < cost - _RETIMING.least_of_promise * length * promise:
                break
            least_share, most_share = _RETIMING.shortening
            length *= min(max(length * promise / (new - cost + 2 * length * promise), least_share), most_share)
        if not new < cost:
            break
        for k in range(size):
            time_s[k] = trial[k]
        saved = cost - new
        cost = new
        if length < best_length and saved < _RETIMING.enough_when_shortened * goal.enough:
            break
    return cost, work
