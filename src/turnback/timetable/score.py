"""Any timetable's score: its km and energy, and how the day's riders fare on it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import HOUR_S
from turnback.model.day import Day
from turnback.model.objective import weighted_sum
from turnback.timetable.energy import Energy, energy_of
from turnback.timetable.layovers import with_usual_ends
from turnback.timetable.path_time import stop_times
from turnback.timetable.riders import Riders
from turnback.timetable.running import Running, running_of
from turnback.timetable.simulation import Simulation, simulate
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip

FIGURES = (
    "objective", "trains", "timetabled_trips", "train_km", "empty_km", "waiting_h", "load_variance",
    "passengers", "delivered", "unserved", "left_behind", "mean_wait_s", "p95_wait_s", "energy_kwh",
)  # fmt: skip
_SIMULATED = ("waiting_h", "passengers", "delivered", "unserved", "left_behind", "mean_wait_s", "p95_wait_s")


@dataclass(frozen=True, eq=False)
class Score(Running):
    """A timetable with its riders. The objective is the model's weighted sum, with simulated waiting and loads."""

    day: Day
    timetable: Timetable
    riders: Simulation
    objective: float
    load_variance: float
    waiting_h: float
    passengers: float
    delivered: float
    unserved: float
    left_behind: float
    mean_wait_s: float
    p95_wait_s: float
    energy: Energy

    @property
    def energy_kwh(self) -> float:
        """The day's electricity, estimated."""
        return self.energy.kwh

    @property
    def timetabled_trips(self) -> int:
        """The trips, empty ones included."""
        return len(self.trips)

    def figures(self) -> dict[str, Any]:
        """Return the FIGURES."""
        return {name: getattr(self, name) for name in FIGURES}


def score(day: Day, timetable: Timetable, riders: Riders) -> Score:
    """Run the day's riders through a timetable."""
    running = running_of(timetable)
    simulation = ride(timetable, day.trains.capacity, riders)
    trains, carried = hourly_service(timetable, simulation, by_path=True)
    loads = np.divide(carried, trains * day.trains.capacity, out=np.zeros_like(carried), where=trains > 0)
    variance = float(loads.var(axis=2).sum())
    objective = weighted_sum(day.weights, simulation.waiting_h, running.train_km, variance)
    figures = vars(running) | {name: getattr(simulation, name) for name in _SIMULATED}
    figures["energy"] = energy_of(day.traction, timetable, running, simulation.loads)
    return Score(
        **figures, day=day, timetable=timetable, riders=simulation, load_variance=variance, objective=objective
    )


def ride(timetable: Timetable, capacity: float, riders: Riders) -> Simulation:
    """Simulate riders on a timetable, alike whether or not it shows the dwells at its trips' ends."""
    return simulate(timetable.line, capacity, with_usual_ends(timetable.railway, timetable.trips), riders)


def hourly_service(timetable: Timetable, simulation: Simulation, by_path: bool = False) -> tuple[Floats, Floats]:
    """Return the passenger trains and their riders as [direction, hour from midnight, section].

    A train counts in the hour when it leaves the stop before the section, or with `by_path` in that of its path time.
    """
    offsets, trips = stop_times(timetable.line)[1], [trip for trip in timetable.trips if trip.kind != "empty"]
    hours = max((trip.departures[-1] for trip in trips), default=0) // HOUR_S + 1
    trains, riders = np.zeros((2, 2, hours, timetable.line.size - 1))
    for trip in trips:
        (sections, stop, loads), down = section_loads(trip, simulation), trip.direction
        time_s = trip.departures[0] - offsets[down, trip.stations[0]] if by_path else np.array(trip.departures)[stop]
        hour = np.maximum(time_s // HOUR_S, 0)
        trains[down, hour, sections] += 1
        riders[down, hour, sections] += loads
    return trains, riders


def section_loads(trip: Trip, simulation: Simulation) -> tuple[Ints, Ints, Floats]:
    """Return the sections that a passenger trip runs over, its last call before each, and its riders on each."""
    stop = np.repeat(np.arange(len(trip.stations) - 1), np.abs(np.diff(trip.stations)))
    along = np.arange(len(stop))
    return trip.stations[0] + (-1 - along if trip.direction else along), stop, simulation.loads[trip.name][stop]
