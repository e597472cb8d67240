"""Promised services as they are gathered, one by one, and then as the arrays of a layout."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from turnback.schedule.trips.layout import Promises


class Offer(NamedTuple):
    """A trip on this way gives a service if it carries riders from the one position to the other, and when."""

    way: int
    first: int
    last: int
    offset_s: int


Offers = tuple[Offer, ...]


@dataclass
class Promise:
    """What `Promises` says of one service. To begin with, any trains keep it."""

    first_s: float = math.inf
    last_s: float = -math.inf
    gap_s: float = math.inf
    daytime_gap_s: float = math.inf
    daytime_from_s: float = math.inf
    daytime_until_s: float = -math.inf


@dataclass
class PromiseBook:
    """Services are told apart by the trips that can give them, so that what is promised twice is kept once."""

    services: dict[Offers, Promise] = field(default_factory=dict)
    connections: dict[tuple[Offers, Offers], float] = field(default_factory=dict)
    """How long the last train of one service must be ahead of another's."""
    appointments: list[tuple[Offers, float, float]] = field(default_factory=list)
    """A service, and the times between which one of its trains must leave."""

    def of(self, offers: Offers) -> Promise:
        """Return a service's promise, to be tightened."""
        return self.services.setdefault(offers, Promise())

    def connect(self, feeder: Offers, onward: Offers, least_s: float) -> None:
        """Keep the last train of one service so long ahead of another's."""
        self.of(feeder), self.of(onward)
        self.connections[feeder, onward] = max(self.connections.get((feeder, onward), -math.inf), least_s)

    def arrays(self, ways: int) -> Promises:
        """Return the promises for a layout of so many ways."""
        number = {offers: service for service, offers in enumerate(self.services)}
        rows = sorted((*offer, service) for offers, service in number.items() for offer in offers)
        way, first, last, offset_s, service = np.array(rows, dtype=np.int64).reshape(-1, 5).T.copy()

        def each(name: str) -> Sequence[float]:
            return [getattr(promise, name) for promise in self.services.values()]

        return Promises(
            offers=np.searchsorted(way, np.arange(ways + 1)),
            first=first,
            last=last,
            offset_s=offset_s.astype(float),
            service=service,
            **{name: np.array(each(name), dtype=float) for name in vars(Promise())},
            feeder=np.array([number[feeder] for feeder, _ in self.connections], dtype=np.int64),
            onward=np.array([number[onward] for _, onward in self.connections], dtype=np.int64),
            connection_s=np.array(list(self.connections.values()), dtype=float),
            due=np.array([number[offers] for offers, _, _ in self.appointments], dtype=np.int64),
            due_from_s=np.array([from_s for _, from_s, _ in self.appointments], dtype=float),
            due_by_s=np.array([by_s for _, _, by_s in self.appointments], dtype=float),
        )
