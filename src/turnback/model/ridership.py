"""A line's or a railway's riders on the chosen dates."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import HOUR_S
from turnback.basics.kept import Kept
from turnback.model.counts import Counts
from turnback.model.demand import Account, Demand, Part, Window
from turnback.model.railway import Railway


@dataclass(frozen=True, eq=False)
class Ridership:
    """The part of `demand` that rides the network's line with index `line`, or the railway `on`.

    Trips come as the files count them. Whoever plans for them multiplies by `scale`.
    """

    demand: Demand
    line: int = 0
    dates: tuple[dt.date, ...] = ()
    scale: float = 1.0
    on: Railway | None = None
    """Unless it is one line, trips are between its stations, from where riders join it to where they leave it."""
    kept: Kept = field(default_factory=Kept, init=False, repr=False)
    """What took a pass over all the counts."""

    @property
    def counts(self) -> Counts:
        """Every trip in the files."""
        return self.demand.counts

    @property
    def _part(self) -> Part:
        return self.line if self.on is None or self.on.is_one_line else self.on

    @property
    def clocked(self) -> bool:
        """Whether trips have times of day."""
        return self.counts.timing == "clock"

    def matrix(self, window: Window) -> Floats:
        """Return the trips in a window as [origin, destination]."""
        return self.demand.matrix(self._part, window)

    def slices(self, window: Window, edges_s: Ints, lead_s: Floats | None = None) -> Floats:
        """Return the trips as [slice, origin, destination]; see `Demand.slices`."""
        return self.demand.slices(self._part, window, edges_s, lead_s)

    def account(self, window: Window) -> Account:
        """Return where every trip went, for a window."""
        return self.demand.account(self._part, window)

    def hourly_trips(self) -> Floats:
        """Return the boardings in each hour from midnight."""
        return self.slices(Window(self.dates), np.arange(25) * HOUR_S).sum(axis=(1, 2))
