"""A draft as a timetable: whole seconds, every stop, and a train for each trip."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.schedule.rostering import Working, rostered
from turnback.schedule.trips.annealing import Model
from turnback.schedule.trips.draft import Draft, in_order
from turnback.schedule.trips.draft_limits import limits_of
from turnback.schedule.trips.journey_terms import journey_terms
from turnback.schedule.trips.layout import served
from turnback.schedule.trips.limits import Limits, to_grid
from turnback.schedule.trips.pairs import Pairs
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.rider_groups import RiderGroups
from turnback.schedule.trips.rounding import whole_times
from turnback.schedule.trips.ways import WayMap
from turnback.timetable.stopping_pattern import StoppingPattern
from turnback.timetable.trip import Trip


def trips_of(ways: WayMap, model: Model, draft: Draft) -> tuple[Trip, ...] | None:
    """Return the planned trips with their trains, or None if the draft cannot keep its limits."""
    layout = model.layout
    for _ in range(PARAMETERS.retiming.most_roundings):
        if not len(time_s := _rounded(model, draft)):
            return None
        before_s = draft.time_s
        draft = in_order(draft._replace(time_s=time_s), 0)
        if (time_s == before_s).all():
            break
    tracks = layout.tracks
    service = served(layout, draft)
    workings = []
    for k in np.flatnonzero(draft.way < layout.planned).tolist():
        way = int(draft.way[k])
        path_s = int(draft.time_s[k])
        first = draft.first[k]
        last = draft.last[k]
        trips = _parts(ways, way, path_s, ways.indices[way][[first, service.first[k], service.last[k], last]].tolist())
        start = int(tracks.place[way, first])
        end = int(tracks.place[way, last])
        ready_s = path_s + tracks.departs_s[way, last] + layout.places.turn_s[end]
        workings.append(Working(trips, path_s, start, path_s + tracks.arrives_s[way, first], end, ready_s))
    return rostered(workings, set(np.flatnonzero(layout.places.is_depot).tolist()))


def _rounded(model: Model, draft: Draft) -> Floats:
    """Return whole times that keep the limits and, the busiest first, as many sharp connections as they can."""
    limits = limits_of(model.layout, model.window, draft)
    if isinstance(model.demand, RiderGroups):
        made_s = PARAMETERS.retiming.made_s
        made = journey_terms(model.demand, model.layout, model.prices, model.window, draft, made_s).connections
        limits = _with_connections(limits, made, np.argsort(-made.weight, kind="stable"), draft.time_s)
    return whole_times(limits, draft.time_s)


def _with_connections(limits: Limits, connections: Pairs, rows: Ints, time_s: Floats) -> Limits:
    """Add some connections to the limits: all if that can be done, or else each half of them in the same way."""
    more = limits._replace(
        earlier=np.append(limits.earlier, connections.earlier[rows]),
        later=np.append(limits.later, connections.later[rows]),
        least_s=np.append(limits.least_s, connections.least_s[rows]),
    )
    to_grid(more)
    if len(whole_times(more, time_s)):
        return more
    for half in np.array_split(rows, 2) if len(rows) > 1 else ():
        limits = _with_connections(limits, connections, half, time_s)
    return limits


def _parts(ways: WayMap, number: int, path_s: int, indices: list[int]) -> list[Trip]:
    """Return one run's trips, given where it starts, begins and ceases to carry riders, and ends."""
    way = ways.ways[number]
    railway = ways.railway
    route = "" if railway.is_one_line else way.route
    arrivals_s = way.arrivals_s
    departures_s = way.departures_s
    first, boards, alights, last = indices

    def part(start: int, end: int, is_empty: bool) -> Trip:
        calls = slice(start, end + 1)
        pattern = StoppingPattern(route, way.direction, way.stations[calls], arrivals_s[calls], departures_s[calls])
        return pattern.trip_at(railway, path_s, is_empty)

    if boards == alights:
        return [part(first, last, is_empty=True)]
    # Where an empty part meets the passenger trip, the dwell is the passenger trip's.
    trips = [part(boards, alights, is_empty=False)]
    if first < boards:
        lead_in = part(first, boards, is_empty=True)
        trips.insert(0, replace(lead_in, departures=(*lead_in.departures[:-1], lead_in.arrivals[-1])))
    if alights < last:
        run_out = part(alights, last, is_empty=True)
        trips.append(replace(run_out, arrivals=(run_out.departures[0], *run_out.arrivals[1:])))
    return trips
