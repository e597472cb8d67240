"""A plan for one period."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Plan:
    """Trains an hour as (up, down) for each service, and the indices of the short turn's two stations."""

    full: tuple[float, float]
    short: tuple[float, float] = (0, 0)
    section: tuple[int, int] | None = None

    @classmethod
    def of(cls, a: float, b: float, full: Iterable[float], short: Iterable[float]) -> Plan:
        """Build a plan from a solver's numbers, in which a = b means no short turn."""
        if a == b:
            return cls(_pair(full))
        return cls(_pair(full), _pair(short), (int(a), int(b)))

    @property
    def paired(self) -> bool:
        """Whether both services run equally often both ways."""
        return bool(np.allclose([self.full[0], self.short[0]], [self.full[1], self.short[1]], rtol=1e-9, atol=0))

    @property
    def whole(self) -> bool:
        """Whether every frequency is a whole number."""
        return all(float(f).is_integer() for f in (*self.full, *self.short))


def _pair(values: Iterable[float]) -> tuple[float, float]:
    up, down = (int(v) if float(v).is_integer() else float(v) for v in values)
    return up, down
