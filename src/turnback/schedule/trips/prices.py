"""What the search minimises: the scenario's weights, and the prices that steer it in proportion to them."""

from __future__ import annotations

from typing import NamedTuple

from turnback.basics.clock import HOUR_S
from turnback.basics.compiled import by_reference, compiled_in_place
from turnback.model.day import Day
from turnback.model.problem import Weights
from turnback.schedule.trips.parameters import PARAMETERS

UNSERVED_S = 3600.0
"""An unserved rider counts as so much waiting."""
_STEERING = PARAMETERS.steering


class Tier(NamedTuple):
    """Past a `load`, the price of one more rider rises to `price` over `span` more riders."""

    load: float
    price: float
    span: float


@by_reference
class Prices(NamedTuple):
    """The first three are the scenario's weights."""

    waiting_s: float
    km: float
    balance: float
    capacity: float
    crowding: tuple[Tier, Tier]
    unevenness: float
    stiffness: float
    """While times are real numbers, missing a limit by s seconds costs half this times s squared."""
    connection_stiffness: float
    """The same for each rider of a timed connection."""
    drift: float
    """The same for moving a railway's trip from where its terms were made. They cannot see demand change under it."""


def prices_of(day: Day, peak_rate: float) -> Prices:
    """Return the prices of a day on which riders come to the busiest trains at `peak_rate` a second."""
    weights = day.weights
    capacity = float(day.trains.capacity)
    # Beside a km, crowding never costs less than it does with the default weights.
    usual_s = max(weights.waiting, weights.distance * Weights.waiting / Weights.distance, 1e-3) / HOUR_S
    peak = usual_s * max(peak_rate, _STEERING.least_peak_rate)
    limit = capacity * day.trains.max_load
    full = _STEERING.full * capacity
    over_limit = Tier(limit, price=usual_s * _STEERING.over_limit_s, span=_STEERING.over_limit_span * limit)
    over_capacity = Tier(full, price=usual_s * _STEERING.over_full_s, span=_STEERING.over_full_span * full)
    waiting_s = max(weights.waiting / HOUR_S, usual_s * 1e-4)  # never nothing, as a railway's terms divide by it
    return Prices(
        waiting_s=waiting_s,
        km=float(weights.distance),
        balance=float(weights.balance),
        capacity=capacity,
        crowding=(over_limit, over_capacity),
        unevenness=_STEERING.unevenness * peak,
        stiffness=_STEERING.stiffness * peak,
        connection_stiffness=_STEERING.connection_stiffness * waiting_s,
        drift=_STEERING.drift * peak,
    )


@compiled_in_place
def watched_load(prices: Prices) -> float:
    """Return the load from which a trip has a term for crowding: some way short of where that has a price."""
    return _STEERING.watched_load * min(prices.crowding[0].load, prices.crowding[1].load)


@compiled_in_place
def crowding_at(prices: Prices, load: float) -> tuple[float, float, float]:
    """Return what a train's load costs, the price of one more rider, and about how fast that price rises."""
    cost = 0.0
    price = 0.0
    rise = 0.0
    for tier in prices.crowding:
        over = load - tier.load
        if over > 0:
            rising = min(over, tier.span)
            own_price = tier.price * rising / tier.span
            cost += own_price * (over - rising / 2)
            price += own_price
            rise += own_price / over
    return cost, price, rise
