"""Each route's own part of a scored timetable."""

from __future__ import annotations

from dataclasses import dataclass

from turnback.timetable.simulation import Simulation, route_name
from turnback.timetable.timetable import Timetable


@dataclass(frozen=True)
class RouteFigures:
    """A route's passenger trips, and those who board them. A rider who changes boards twice."""

    route: str
    planned: bool
    trips: int
    trains: int | None
    """Those that work any of its trips, so one train may count for several routes. None if it is not planned."""
    passenger_km: float
    boardings: float
    waiting_h: float
    """For its trains, at riders' first stations and at changes."""
    mean_wait_s: float
    left_behind: float
    peak_load: float
    """Its fullest train, as a share of capacity."""


def route_figures(timetable: Timetable, simulation: Simulation, capacity: float) -> dict[str, RouteFigures]:
    """Return every route's figures, by its name."""
    railway, figures = timetable.railway, {}
    for route, riders in simulation.routes.items():
        planned = route in railway.routes
        source, loads = (timetable.trips, simulation.loads) if planned else (timetable.others, simulation.other_loads)
        trips = [trip for trip in source if trip.kind != "empty" and route_name(railway, trip) == route]
        figures[route] = RouteFigures(
            route=route,
            planned=planned,
            trips=len(trips),
            trains=len({trip.train for trip in trips}) if planned else None,
            passenger_km=sum((railway.km_over(railway.through(trip.stations) or ()) for trip in trips), 0.0),
            boardings=riders.boardings,
            waiting_h=riders.waiting_h,
            mean_wait_s=riders.mean_wait_s,
            left_behind=riders.left_behind,
            peak_load=max((float(loads[trip.name].max()) for trip in trips), default=0.0) / capacity,
        )
    return figures
