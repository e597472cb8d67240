"""Any timetable's score: its km and energy, and how the day's riders fare on it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S
from turnback.model.day import Day
from turnback.model.objective import weighted_sum
from turnback.model.railway import Course, Link
from turnback.timetable.energy import Energy, energy_of
from turnback.timetable.last_trains import LastConnection, last_connections
from turnback.timetable.layovers import with_usual_ends
from turnback.timetable.link_loads import LinkLoad, Passages, along, by_hour, link_loads, passages_of
from turnback.timetable.riders import Riders
from turnback.timetable.route_figures import RouteFigures, route_figures
from turnback.timetable.running import Running, running_of
from turnback.timetable.simulation import Simulation, simulate
from turnback.timetable.timetable import Timetable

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

    @cached_property
    def routes(self) -> dict[str, RouteFigures]:
        """Each route's own figures, whether it is planned or not."""
        return route_figures(self.timetable, self.riders, self.day.trains.capacity)

    @cached_property
    def links(self) -> dict[Link, LinkLoad]:
        """The day's trains and riders on each link."""
        return link_loads(self.timetable.railway, passages_of(self.timetable, self.riders))

    @cached_property
    def last_connections(self) -> tuple[LastConnection, ...]:
        """Which last trains connect, and which miss."""
        return last_connections(self.timetable)

    def figures(self) -> dict[str, float]:
        """Return the `FIGURES` by name, for JSON."""
        return {name: getattr(self, name) for name in FIGURES}


def score(day: Day, timetable: Timetable, riders: Riders) -> Score:
    """Run the day's riders through a timetable."""
    running = running_of(timetable)
    simulation = ride(timetable, day.trains.capacity, riders)
    variance = _load_variance(timetable, passages_of(timetable, simulation), day.trains.capacity)
    return Score(
        **vars(running),
        day=day,
        timetable=timetable,
        riders=simulation,
        objective=weighted_sum(day.weights, simulation.waiting_h, running.train_km, variance),
        load_variance=variance,
        energy=energy_of(day.traction, timetable, running, simulation.loads),
        **{name: getattr(simulation, name) for name in _SIMULATED},
    )


def ride(timetable: Timetable, capacity: float, riders: Riders) -> Simulation:
    """Simulate riders on a timetable, alike whether or not it shows the dwells at its trips' ends."""
    trips = with_usual_ends(timetable.railway, timetable.trips)
    return simulate(timetable.railway, capacity, trips, riders, timetable.others)


def hourly_service(
    timetable: Timetable, simulation: Simulation, by_path: bool = False, course: Course | None = None
) -> tuple[Floats, Floats]:
    """Return every route's trains and riders along a course, by default the first, as [direction, hour, section].

    Hours count from midnight. A train counts in the hour when it leaves the stop before the section, or with `by_path`
    in that of its path time.
    """
    course = course or timetable.railway.courses[0]
    passing = along(timetable.railway, course, passages_of(timetable, simulation))
    return by_hour(course, passing, _hours(timetable), by_path)


def _hours(timetable: Timetable) -> int:
    trips = (*timetable.given, *timetable.others)
    return max((trip.departures[-1] for trip in trips if trip.kind != "empty"), default=0) // HOUR_S + 1


def _load_variance(timetable: Timetable, passages: Passages, capacity: float) -> float:
    """Return the variance of the links' loads along each planned course, added up over directions and hours."""
    railway = timetable.railway
    hours = _hours(timetable)
    variance = 0.0
    for course in railway.courses:
        if course.planned:
            trains, carried = by_hour(course, along(railway, course, passages), hours, by_path=True)
            loads = np.divide(carried, trains * capacity, out=np.zeros_like(carried), where=trains > 0)
            variance += float(loads.var(axis=2).sum())
    return variance
