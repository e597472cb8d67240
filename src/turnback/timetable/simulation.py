"""Riders on any timetable of any railway, in clock time.

Riders are a fluid that arrives evenly within each slice of time. `journeys` says which trains they would take and where
they get off, and `boarding` puts them on those trains in order of arrival, as far as there is room.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats
from turnback.basics.clock import DAY_S, HOUR_S
from turnback.model.line import Line
from turnback.model.railway import Railway, railway_of_line
from turnback.timetable.calls import Calls, calls_of, first_calls, through_runs
from turnback.timetable.connections import Changes, connections_of
from turnback.timetable.riders import EARLY_S, Riders
from turnback.timetable.trip import Trip

if TYPE_CHECKING:
    from turnback.timetable.tally import Tally


class RouteRiders(NamedTuple):
    """Those who board a route's trains, their waits for them, and those whom its trains are the first to refuse."""

    boardings: float
    waiting_h: float
    left_behind: float

    @property
    def mean_wait_s(self) -> float:
        """The wait of a boarding."""
        return self.waiting_h * HOUR_S / self.boardings if self.boardings else 0.0


class Change(NamedTuple):
    """Riders who get off one route at `station` and on another, or the same, at `to_station`. Waits follow the walk."""

    station: int
    from_route: str
    to_station: int
    to_route: str
    riders: float
    mean_wait_s: float


@dataclass(frozen=True, eq=False)
class Simulation:
    """What happened to the day's riders. Waits are those of delivered riders, changes included.

    Loads are of all riders. The other figures are of those who count: see `Riders.counted`.
    """

    passengers: float
    delivered: float
    unserved: float
    outside_service: float
    """The unserved riders who came over an hour before their first train, or after their last."""
    left_behind: float
    """Riders refused by at least one full train."""
    changed_trains: float
    waiting_h: float
    mean_wait_s: float
    p95_wait_s: float
    left_behind_at: dict[tuple[int, int], float]
    """By (station, hour) of the first refusal."""
    loads: dict[str, Floats]
    """Each passenger trip's riders between each two of its stops, in order of travel."""
    staying: dict[str, Floats]
    """Those of them who were on board already at the first of the two."""
    waiting_h_on: dict[str, float]
    """The whole waiting of the riders whom each planned route's trip delivers."""
    delivered_from: Floats
    """Delivered riders as [station, hour]: where and when they first came, with hours counted from the day's first."""
    waiting_h_from: Floats
    unserved_from: Floats
    first_hour: int
    saved_by_timing_h: float
    """The part of `waiting_h` that riders would save by timing their arrival in gaps of over TIMED_GAP_S."""
    routes: dict[str, RouteRiders]
    """Every route, planned or not."""
    changes: tuple[Change, ...]
    """The busiest first."""
    other_loads: dict[str, Floats]
    """As `loads`, for the trips of the routes that are not planned."""
    unjoined: dict[tuple[int, int], float]
    """The riders between stations that no journey joins at any time, by (origin, destination)."""

    @property
    def cost_h(self) -> float:
        """The waiting, with an hour for each unserved rider."""
        return self.waiting_h + self.unserved

    @property
    def cost_h_from(self) -> Floats:
        """The same, as [station, hour]."""
        return self.waiting_h_from + self.unserved_from


def simulate(
    where: Railway | Line, capacity: float, trips: Sequence[Trip], riders: Riders, others: Sequence[Trip] = ()
) -> Simulation:
    """Run the riders through the planned routes' trips and the `others`. Each trip keeps its own times.

    On a railway that runs all night, the day's first riders can take its last trips, as last night's.
    """
    from turnback.timetable.boarding import Service, board_all
    from turnback.timetable.journeys import choices_of
    from turnback.timetable.tally import percentile_s

    railway = railway_of_line(where) if isinstance(where, Line) else where
    if riders.trips.shape[1] != railway.size:
        raise ValueError(f"The riders have {riders.trips.shape[1]} stations, and the railway has {railway.size}.")
    own, fixed = ([trip for trip in each if trip.kind != "empty"] for each in (trips, others))
    is_own = [True] * len(own) + [False] * len(fixed)
    carrying = own + fixed
    for number, trip in _last_nights(carrying, riders.span[1]).items():
        carrying.append(trip)
        is_own.append(is_own[number])
    route_of = [route_name(railway, trip) for trip in carrying]
    routes = list(dict.fromkeys([*(course.route for course in railway.courses), *route_of]))
    calls = calls_of(railway, carrying, list(map(routes.index, route_of)), through_runs(railway, carrying))
    offers, changes = connections_of(railway, carrying, calls)
    choices = choices_of(railway, calls, offers, changes)
    tally, joined = board_all(Service(calls, offers, changes, choices, float(capacity)), riders)

    delivered, stranded = float(tally.delivered_from.sum()), float(tally.stranded_from.sum())
    waited_s = float(tally.waited_from_s.sum())
    outside = riders.total - delivered - stranded
    outside = outside if outside > 1e-9 * riders.total else 0.0
    firsts = first_calls(calls).tolist()

    def by_trip(values: Floats, planned: bool = True) -> dict[str, Floats]:
        found: dict[str, Floats] = {}
        for trip, first, kind in zip(carrying, firsts, is_own, strict=True):
            if kind == planned:
                found[trip.name] = found.get(trip.name, 0.0) + values[first : first + len(trip.stations) - 1]
        return found

    return Simulation(
        passengers=max(riders.total, delivered + stranded),
        delivered=delivered,
        unserved=stranded + outside,
        outside_service=outside,
        left_behind=float(tally.left_behind.sum()),
        changed_trains=float(tally.changing.sum()),
        waiting_h=waited_s / HOUR_S,
        mean_wait_s=waited_s / delivered if delivered else 0.0,
        p95_wait_s=percentile_s(tally.waits, 0.95),
        left_behind_at=_left_behind_at(calls, tally),
        loads=by_trip(tally.load),
        staying=by_trip(tally.staying),
        waiting_h_on={name: float(s.sum()) / HOUR_S for name, s in by_trip(tally.delivered_wait_s[1:]).items()},
        delivered_from=tally.delivered_from,
        waiting_h_from=tally.waited_from_s / HOUR_S,
        unserved_from=(riders.by_station_and_hour - tally.delivered_from).clip(0),
        first_hour=riders.span[0] // HOUR_S,
        saved_by_timing_h=float(tally.saved_from_s.sum()) / HOUR_S,
        routes=_by_route(routes, calls, tally),
        changes=_changes_made(routes, changes, tally),
        other_loads=by_trip(tally.load, planned=False),
        unjoined=_unjoined(riders, joined),
    )


def route_name(railway: Railway, trip: Trip) -> str:
    """Return a trip's route. Where there is only one, the trip need not name it."""
    return railway.courses[0].route if railway.is_one_line or not trip.route else trip.route


def _last_nights(trips: Sequence[Trip], day_ends_s: int) -> dict[int, Trip]:
    """Return, by number, the trips that take riders on after the day's end, a day earlier, if trains run all night."""
    late = {number: trip for number, trip in enumerate(trips) if trip.departures[-2] > day_ends_s}
    if not late:
        return {}
    first_s, last_s = min(trip.departures[0] for trip in trips), max(trip.arrivals[-1] for trip in late.values())
    if first_s + DAY_S - last_s > EARLY_S:
        return {}

    def earlier(times_s: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(time_s - DAY_S for time_s in times_s)

    return {
        number: replace(trip, arrivals=earlier(trip.arrivals), departures=earlier(trip.departures))
        for number, trip in late.items()
    }


def _left_behind_at(calls: Calls, tally: Tally) -> dict[tuple[int, int], float]:
    found: dict[tuple[int, int], float] = {}
    for call in np.flatnonzero(tally.left_behind).tolist():
        key = (int(calls.station[call]), int(calls.leaves_s[call] // HOUR_S))
        found[key] = found.get(key, 0.0) + float(tally.left_behind[call])
    return dict(sorted(found.items()))


def _by_route(routes: Sequence[str], calls: Calls, tally: Tally) -> dict[str, RouteRiders]:
    by_call = (tally.boarding, tally.boarding_wait_s / HOUR_S, tally.left_behind)
    return {
        route: RouteRiders(*(float(values[calls.route == number].sum()) for values in by_call))
        for number, route in enumerate(routes)
    }


def _changes_made(routes: Sequence[str], changes: Changes, tally: Tally) -> tuple[Change, ...]:
    made = []
    for place, to_route in np.argwhere(tally.changed).tolist():
        station, from_route, to_station = changes.places[place].tolist()
        riders = float(tally.changed[place, to_route])
        wait_s = float(tally.changed_wait_s[place, to_route]) / riders
        made.append(Change(station, routes[from_route], to_station, routes[to_route], riders, wait_s))
    return tuple(sorted(made, key=lambda change: -change.riders))


def _unjoined(riders: Riders, joined: Bools) -> dict[tuple[int, int], float]:
    lacking = ~joined if riders.counted is None else ~joined & riders.counted
    totals = riders.trips[:, lacking].sum(axis=0)
    pairs = zip(np.argwhere(lacking).tolist(), totals.tolist(), strict=True)
    return {(origin, destination): total for (origin, destination), total in pairs if total > 0}
