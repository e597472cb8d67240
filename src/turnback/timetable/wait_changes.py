"""Where and when riders wait longer, or less, than on today's timetable."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats
from turnback.basics.clock import HOUR_S
from turnback.timetable.simulation import Simulation

NOTICED_S = 5
"""A smaller change in the mean wait counts as none."""
_FEW = 0.002
"""A station's hour is not singled out if it has under this share of the busiest one's riders."""


class LongerWait(NamedTuple):
    """The riders who come to a station in one hour, and their mean wait."""

    station: int
    hour: int
    riders: float
    own_s: float
    today_s: float


@dataclass(frozen=True, eq=False)
class WaitChanges:
    """Riders and their mean waits, as [station, hour from `first_hour`]. An unserved rider counts as an hour."""

    riders: Floats
    own_s: Floats
    today_s: Floats
    first_hour: int

    @classmethod
    def of(cls, own: Simulation, today: Simulation) -> WaitChanges:
        """Compare two simulations of the same riders."""
        riders = own.delivered_from + own.unserved_from
        own_s, today_s = (HOUR_S * each.cost_h_from / np.maximum(riders, 1e-9) for each in (own, today))
        return cls(riders, own_s, today_s, own.first_hour)

    @property
    def rise_s(self) -> Floats:
        """How much longer the mean wait is than today's."""
        return self.own_s - self.today_s

    @property
    def is_busy(self) -> Bools:
        """Where there are more than a few riders."""
        return self.riders > _FEW * self.riders.max()

    def share(self, where: Bools) -> float:
        """Return the share of all riders who come at some stations and hours."""
        return float(self.riders[where].sum() / (self.riders.sum() or 1))

    def worst(self, most: int) -> list[LongerWait]:
        """Return the busy stations and hours at which the mean wait rises most."""
        rise_s = self.rise_s
        cells = np.argwhere(self.is_busy & (rise_s > NOTICED_S)).tolist()
        cells.sort(key=lambda cell: -rise_s[cell[0], cell[1]])
        return [
            LongerWait(s, self.first_hour + h, self.riders[s, h], self.own_s[s, h], self.today_s[s, h])
            for s, h in cells[:most]
        ]
