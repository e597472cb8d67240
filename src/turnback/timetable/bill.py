"""What a timetable costs for a day, at the prices that are given."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from turnback.timetable.crew_duty import Crew
from turnback.timetable.score import Score


@dataclass(frozen=True)
class Prices:
    """An item with no price is left out of a bill."""

    currency: str | None = None
    per_train_km: float | None = None
    per_kwh: float | None = None
    per_paid_hour: float | None = None
    per_train_day: float | None = None


@dataclass(frozen=True)
class Bill:
    """The cost of ``train_km``, ``energy``, ``crew`` and ``trains``: None for each that has no price or no amount."""

    currency: str | None
    items: Mapping[str, float | None]
    total: float
    per_rider: float | None
    """For each rider who is delivered."""


@dataclass(frozen=True, eq=False)
class Costing:
    """A scored timetable with its drivers, if duties were cut, and its bill, if there are prices."""

    scored: Score
    crew: Crew | None
    bill: Bill | None


def bill_of(prices: Prices, scored: Score, paid_h: float | None) -> Bill:
    """Price a scored timetable, and its drivers' hours if those are known."""
    amounts = {
        "train_km": (prices.per_train_km, scored.train_km),
        "energy": (prices.per_kwh, scored.energy_kwh),
        "crew": (prices.per_paid_hour, paid_h),
        "trains": (prices.per_train_day, scored.trains),
    }
    items = {
        name: None if price is None or amount is None else price * amount for name, (price, amount) in amounts.items()
    }
    total = sum(filter(None, items.values()), 0.0)
    return Bill(prices.currency, items, total, total / scored.delivered if scored.delivered else None)
