"""An estimate of the electricity that a timetable takes, trip by trip."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S
from turnback.model.railway import Railway
from turnback.model.traction import Traction, drive
from turnback.timetable.running import LONGEST_STAND_S, Running, access_runs_km
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, blocks_of, path_of

ACCESS_KMH = 25.0
_ROUNDING_S = 1.0


class TooFast(NamedTuple):
    """A run between two stops that is timed faster than the train can make it."""

    trip: str
    stations: tuple[int, int]
    run_s: float
    least_s: float


@dataclass(frozen=True, eq=False)
class Energy:
    """The day's kWh by use, and by trip, the implied runs included. The depots' access tracks belong to no trip."""

    traction_kwh: float
    regenerated_kwh: float
    auxiliary_kwh: float
    by_trip: Mapping[str, float]
    too_fast: tuple[TooFast, ...]
    """The worst first."""

    @property
    def kwh(self) -> float:
        """What is paid for."""
        return self.traction_kwh - self.regenerated_kwh + self.auxiliary_kwh


def energy_of(train: Traction, timetable: Timetable, running: Running, loads: Mapping[str, Floats]) -> Energy:
    """Drive every trip with its `loads`, and the implied runs, stopping at each station that it lists."""
    railway, trips = timetable.railway, (*running.trips, *running.implied)
    owner = np.repeat(np.arange(len(trips)), [len(trip.stations) - 1 for trip in trips])
    here, there = (np.array([s for t in trips for s in t.stations[part]]) for part in (slice(-1), slice(1, None)))
    run_s = np.concatenate([_runs_s(railway, trip) for trip in trips])
    riders = np.concatenate([loads.get(trip.name, np.zeros(len(trip.stations) - 1)) for trip in trips])
    paths = [path_of(railway, trip) for trip in trips]
    runs = drive(train, np.concatenate([path.between_calls(path.km) for path in paths]), run_s, riders)
    access_km = np.array([km for km in access_runs_km(railway, running.stablings) if km])
    access = drive(train, access_km, access_km / ACCESS_KMH * HOUR_S, np.zeros(len(access_km)))
    powered_s = _powered_s(railway, trips)
    auxiliary_kwh = train.auxiliary_kw / HOUR_S * np.array([powered_s[trip.name] for trip in trips])
    by_trip = np.bincount(owner, runs.traction_kwh - runs.regenerated_kwh, len(trips)) + auxiliary_kwh
    short_s = np.where(owner < len(running.trips), runs.seconds - run_s, 0)
    worst = sorted(np.flatnonzero(short_s > _ROUNDING_S).tolist(), key=lambda i: -short_s[i])
    return Energy(
        float(runs.traction_kwh.sum() + access.traction_kwh.sum()),
        float(runs.regenerated_kwh.sum() + access.regenerated_kwh.sum()),
        float(auxiliary_kwh.sum() + train.auxiliary_kw / HOUR_S * access.seconds.sum()),
        dict(zip((trip.name for trip in trips), by_trip.tolist(), strict=True)),
        tuple(TooFast(trips[owner[i]].name, (here[i], there[i]), run_s[i], runs.seconds[i]) for i in worst),
    )


def _runs_s(railway: Railway, trip: Trip) -> Floats:
    """Return the times in motion."""
    runs_s = np.subtract(trip.arrivals[1:], trip.departures[:-1], dtype=float)
    if trip.hides_dwells:
        path = path_of(railway, trip)
        runs_s[1:] -= path.dwells_s[list(path.calls[1:-1])]
    return runs_s.clip(0)


def _powered_s(railway: Railway, trips: tuple[Trip, ...]) -> dict[str, float]:
    """Return each trip's time, with the stand before it unless that is long enough to shut the train down."""
    seconds: dict[str, float] = {trip.name: trip.arrivals[-1] - trip.departures[0] for trip in trips}
    for block in blocks_of(trips).values():
        for before, trip in itertools.pairwise(block):
            if 0 < (stand_s := trip.departures[0] - before.arrivals[-1]) <= railway.turnaround_s + LONGEST_STAND_S:
                seconds[trip.name] += stand_s
    return seconds
