"""The passenger trips' path times, moved a little so that trains wait less for their next departure.

Where a train arrives just after the departure that it could have worked, one more train is needed. Two things
can change that and keep each period's plan: the full-length train that opens a period may leave up to a headway
late, and the cycle of long and plain gaps may start at any gap.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from turnback.arrays import Bools, Floats, Ints
from turnback.model.plan import Plan
from turnback.schedule.frame import Frame
from turnback.schedule.spacing import Spacing

_TICK_S = 10
_WINDOW_S = 1800
_DELAYS = 8
_SWEEPS = 3
_STEEPNESS = 2.0


class Phasing:
    """Each direction's departures, period by period."""

    def __init__(self, frame: Frame, plans: Sequence[Plan]) -> None:
        self.frame, self.plans = frame, plans
        self.cycles = [[self._cycles(p, d) for p in range(len(plans))] for d in (0, 1)]
        self.turn = np.zeros((2, len(plans)), dtype=int)
        self.delay_s = np.zeros((2, len(frame.edges)), dtype=int)

    def trips(self, direction: int) -> tuple[Ints, Ints]:
        """Return every passenger trip's path time, and its two stations in line order."""
        whole_line = (0, self.frame.line.size - 1)
        periods = [self._period(direction, p) for p in range(len(self.plans))]
        ends = [
            np.where(is_full[:, None], whole_line, plan.section or whole_line)
            for (_, is_full), plan in zip(periods, self.plans, strict=True)
        ]
        return np.concatenate([*(times for times, _ in periods), self.frame.edges[-1:]]), np.vstack([*ends, whole_line])

    def align(self, idle: tuple[Floats, Floats]) -> None:
        """Try each move in turn and keep those that help. `idle` is the fluid's spare trains, as (times, trains)."""
        meter = _Meter(self.frame, self.plans, idle)
        for d in (0, 1):
            for p in range(len(self.plans)):
                meter.count(d, p, *self._period(d, p))
        best = meter.strain()
        for _ in range(_SWEEPS):
            before = best
            for settings, d, p, values in self._moves():
                touched = [p] if settings is self.turn else [p - 1, p]
                kept = settings[d, p]
                for value in [*(v for v in values if v != kept), None]:
                    settings[d, p] = kept if value is None else value
                    if value is None or all(self._allowed(d, q) for q in touched):
                        for q in touched:
                            meter.count(d, q, *self._period(d, q))
                        if value is not None and (strain := meter.strain()) < best * (1 - 1e-6):
                            best, kept = strain, value
            if best > 0.98 * before:
                break

    def _moves(self) -> Iterator[tuple[Ints, int, int, Sequence[int]]]:
        for p in range(len(self.plans)):
            for d in (0, 1):
                if p:
                    headway_s = 3600 / min(plan.full[d] for plan in self.plans[p - 1 : p + 1])
                    yield self.delay_s, d, p, [int(headway_s * k / _DELAYS) for k in range(_DELAYS)]
                yield self.turn, d, p, range(len(self.cycles[d][p]))

    def _cycles(self, period: int, direction: int) -> list[tuple[Floats, Bools]]:
        problem, plan = self.frame.problems[period], self.plans[period]
        full, short = np.rint(np.array([plan.full[direction], plan.short[direction]]) * problem.hours)
        spacing = Spacing.of(problem, plan.section, direction, full, short)
        return [spacing.departures(turn) for turn in range(min(int(full) // math.gcd(int(full), int(short)), 12))]

    def _span(self, direction: int, period: int) -> Ints:
        return np.add(self.frame.edges[period : period + 2], self.delay_s[direction, period : period + 2])

    def _period(self, direction: int, period: int) -> tuple[Ints, Bools]:
        shares, is_full = self.cycles[direction][period][self.turn[direction, period]]
        start, end = self._span(direction, period)
        return start + (shares * (end - start) + 1e-6).astype(int), is_full

    def _allowed(self, direction: int, period: int) -> bool:
        """Return whether the period keeps both headways, and all its trips within its own hours."""
        times, is_full = self._period(direction, period)
        rules, end = self.frame.common.rules, self._span(direction, period)[1]
        return bool(
            times[-1] < self.frame.edges[period + 1]
            and np.diff(times, append=end).min() >= rules.min_headway_s
            and np.diff(times[is_full], append=end).max() <= rules.max_headway_s
        )


class _Meter:
    """How many more trains than the fluid the departures take out of each turning place, tick by tick."""

    def __init__(self, frame: Frame, plans: Sequence[Plan], idle: tuple[Floats, Floats]) -> None:
        self.frame, self.plans = frame, plans
        self.places = sorted({0, frame.line.size - 1, *(end for plan in plans for end in plan.section or ())})
        self.start_s = frame.edges[0] - _WINDOW_S
        self.clock = np.arange(self.start_s, frame.edges[-1] + frame.lead_s + _WINDOW_S, _TICK_S)
        self.idle = np.interp(self.clock, *idle)
        self.taken = np.zeros((len(self.places), len(self.clock)))
        self.counted: dict[tuple[int, int], list[tuple[int, Ints, int]]] = {}
        for d in (0, 1):
            for p, (first, last) in enumerate(frame.spans):
                for service, frequency in enumerate((plans[p].full[d], plans[p].short[d])):
                    for place, lag_s, sign in self._ends(d, p, service):
                        ramp = np.clip(self.clock - lag_s - first, 0, last - first) * frequency / 3600
                        self.taken[place] -= sign * np.diff(ramp, prepend=0)

    def _ends(self, direction: int, period: int, service: int) -> list[tuple[int, int, int]]:
        route = self.plans[period].section if service else (0, self.frame.line.size - 1)
        if route is None:
            return []
        origin, end = route[direction], route[1 - direction]
        arrivals, departures = self.frame.times
        ready_s = departures[direction, end] + self.frame.turnaround_s + _TICK_S - 1
        return [(self.places.index(origin), arrivals[direction, origin], 1), (self.places.index(end), ready_s, -1)]

    def count(self, direction: int, period: int, times: Ints, is_full: Bools) -> None:
        """Replace one period's departures."""
        for place, ticks, sign in self.counted.get((direction, period), ()):
            self.taken[place, ticks] -= sign
        self.counted[direction, period] = [
            (place, (trips + (lag_s - self.start_s)) // _TICK_S, sign)
            for service, trips in enumerate((times[is_full], times[~is_full]))
            for place, lag_s, sign in self._ends(direction, period, service)
        ]
        for place, ticks, sign in self.counted[direction, period]:
            self.taken[place, ticks] += sign

    def strain(self) -> float:
        """Return a measure that grows quickly with the trains needed beyond the fluid's."""
        blocks = self.taken.shape[1] // 30
        peaks = self.taken.cumsum(axis=1)[:, : blocks * 30].reshape(len(self.places), blocks, 30).max(axis=2)
        span = _WINDOW_S // (30 * _TICK_S)
        lasting = np.max([peaks[:, k : blocks - span + k] for k in range(span)], axis=0).sum(axis=0)
        return float(np.exp(_STEEPNESS * (lasting - self.idle[span * 15 :: 30][: len(lasting)])).sum())
