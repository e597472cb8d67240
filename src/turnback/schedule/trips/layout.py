"""The railway and its rules, as the arrays that the search works on."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, FloatCube, Floats, FloatTable, Ints, IntTable
from turnback.basics.compiled import by_reference, compiled_apart, compiled_in_place
from turnback.model.day import Day
from turnback.model.problem import Rules
from turnback.schedule.trips.draft import Draft
from turnback.schedule.trips.ways import WayMap

NOWHERE = -1
_BESIDE_FIXED_S = 60
_RING_HALT_S = 60
"""How long a ring's train may be held between two laps at a station with no depot."""


@by_reference
class Tracks(NamedTuple):
    """Tables are [way, position]. What is said of a stretch is said of the one that starts there."""

    ends: Ints
    """Each way's last position."""
    is_ring: Bools
    km: FloatTable
    arrives_s: FloatTable
    """After the trip's time."""
    departs_s: FloatTable
    amid_s: FloatTable
    """The mean of its times along the stretch. Trains that enter together are still in a clear order by this."""
    stretch: IntTable
    pace: IntTable
    """Ways that keep the same times over a stretch have the same pace there. Paces are counted stretch by stretch."""
    headway_s: FloatCube
    """[stretch, pace ahead, pace behind]: how long after one train another may enter, to stay clear of it all along."""
    parallel: Ints
    """Each stretch's tracks."""
    place: IntTable
    """NOWHERE on a way that is not planned."""


@by_reference
class Places(NamedTuple):
    """Where trains wait between trips: a station, for the ways whose trains can take each other's trips there."""

    usable: Bools
    """Whether trips may start and end there. At the others, trains can only begin or cease to carry riders."""
    is_depot: Bools
    access_km: Floats
    berths: Ints
    room: Ints
    """The trains that may be there at once."""
    turn_s: Floats
    """The least time between two trips of a train."""
    stand_s: Floats
    """The most."""


class Options(NamedTuple):
    """What the planner asks of the day."""

    stand_s: float
    """The longest stand at a station with no depot."""
    short_turns: bool = True
    """If not, a trip that is not full-length is an empty run."""
    empty_parts: bool = False
    """Whether a trip may run part of its way, or all of it, without riders."""
    step_s: int = 1


class Hours(NamedTuple):
    """The times between which passenger trips run, as [way, position]."""

    earliest_s: FloatTable
    """For a trip that first takes riders there."""
    latest_s: FloatTable
    """For a trip with riders over the stretch that starts there."""


@by_reference
class Promises(NamedTuple):
    """Services that must be given, each by the passenger trips that leave one platform for some track.

    An *offer* says that a trip gives a service, `offset_s` after its time, if it carries riders from position `first`
    to position `last`. Each way's offers are from `offers[way]` up to the next way's.
    """

    offers: Ints
    first: Ints
    last: Ints
    offset_s: Floats
    service: Ints
    first_s: Floats
    """For each service, the latest time of its first train."""
    last_s: Floats
    """The earliest time of its last."""
    gap_s: Floats
    daytime_gap_s: Floats
    """The longest time with no train between `daytime_from_s` and `daytime_until_s`."""
    daytime_from_s: Floats
    daytime_until_s: Floats
    feeder: Ints
    """For each connection, the service whose last train must be `connection_s` ahead of the `onward` one's."""
    onward: Ints
    connection_s: Floats
    due: Ints
    """For each appointment, the service whose nearest train must leave from `due_from_s` to `due_by_s`."""
    due_from_s: Floats
    due_by_s: Floats


@by_reference
class Layout(NamedTuple):
    """All that the search knows of the railway."""

    tracks: Tracks
    places: Places
    hours: Hours
    promises: Promises
    options: Options
    regular: int
    """The first so many ways can have new trips. Each up way among them is followed by its way back."""
    planned: int
    """The first so many are the planned routes'. Those that are not regular have one trip of today at its own times."""
    fleet: int
    min_headway_s: float


class Service(NamedTuple):
    """The positions between which each trip carries riders. For an empty run both are its first."""

    first: Ints
    last: Ints


@compiled_apart
def served(layout: Layout, draft: Draft) -> Service:
    """Return where a draft's trips carry riders."""
    first = draft.first.copy()
    last = draft.first.copy()
    ends = layout.tracks.ends
    for k in range(len(first)):
        boards = max(draft.first[k], draft.boards[k])
        alights = min(draft.last[k], draft.alights[k])
        if alights - boards >= (1 if layout.options.short_turns else ends[draft.way[k]]):
            first[k], last[k] = boards, alights
    return Service(first, last)


@compiled_in_place
def way_back(way: int) -> int:
    """Return a planned way's other direction."""
    return way ^ 1


def layout_of(day: Day, ways: WayMap, options: Options, hours: Hours, promises: Promises) -> Layout:
    """Return the layout of some ways under a day's rules."""
    places = _places(day, ways, list(_place_numbers(ways)), options)
    fleet = int(min(day.trains.fleet, places.berths.sum()))
    headway_s = float(math.ceil(day.rules.min_headway_s))
    return Layout(
        tracks_of(ways, day.rules), places, hours, promises, options, ways.regular, ways.planned, fleet, headway_s
    )


def by_position(ways: WayMap, name: str) -> Floats:
    """Return the ways' `km`, `arrivals_s` or `departures_s` as [way, position]. A short way repeats its last."""
    size = max(map(len, ways.indices))
    rows = (getattr(way, name)[indices] for way, indices in zip(ways.ways, ways.indices, strict=True))
    return np.array([np.pad(row, (0, size - len(row)), mode="edge") for row in rows], dtype=float)


def _pools(ways: WayMap) -> list[int]:
    """Return a number for each planned way, the same for ways that share their trains.

    Those are ways that track joins. Each direction of a ring with a depot keeps its own, as they never have to turn.
    """
    planned = ways.ways[: ways.planned]
    depots = {depot.station for depot in ways.railway.depots}
    return [
        number
        if way.is_ring and way.stations[0] in depots
        else -1 - ways.railway.pools[way.stations[0], way.stations[1]]
        for number, way in enumerate(planned)
    ]


def _place_numbers(ways: WayMap) -> dict[tuple[int, int], int]:
    """Number each (station, pool of trains). On a line, the numbers are the up way's positions."""
    keys = (
        (ways.ways[way].stations[index], pool) for way, pool in enumerate(_pools(ways)) for index in ways.indices[way]
    )
    return {key: number for number, key in enumerate(dict.fromkeys(keys))}


def _places(day: Day, ways: WayMap, keys: list[tuple[int, int]], options: Options) -> Places:
    railway = ways.railway
    fleet = day.trains.fleet
    pools = _pools(ways)
    depots = {depot.station: depot for depot in railway.depots}
    stations = [station for station, _ in keys]
    is_depot = np.isin(stations, list(depots))
    sharing = Counter(stations)
    berths = np.array([min(depots[s].room / sharing[s], fleet) if s in depots else 0 for s in stations], dtype=np.int64)
    ends = {(way.stations[end], pool) for way, pool in zip(ways.ways, pools, strict=False) for end in (0, -1)}
    laps = {(way.stations[0], pool) for way, pool in zip(ways.ways, pools, strict=False) if way.is_ring}
    goes_on = np.array([pool >= 0 for _, pool in keys]) | np.array([key in laps for key in keys])
    reversing = {(link[1], -1 - pool) for link, pool in railway.pools.items() if railway.can_reverse(link)}
    turns = np.array([key in reversing for key in keys]) & ~goes_on
    return Places(
        usable=is_depot | turns | np.array([key in ends for key in keys]),
        is_depot=is_depot,
        access_km=np.array([depots[s].access_km if s in depots else 0 for s in stations], dtype=float),
        berths=berths,
        room=berths + np.maximum(railway.tracks_at[stations] // [sharing[s] for s in stations], 1),
        turn_s=np.where(goes_on, 0.0, math.ceil(railway.turnaround_s)),
        stand_s=np.where(is_depot, np.inf, np.where(goes_on, _RING_HALT_S, math.floor(options.stand_s))),
    )


def _times_over(ways: WayMap, number: int, position: int) -> Ints:
    """Return when a way's train comes to each link of a stretch, then when it enters each, then when it is through."""
    way = ways.ways[number]
    links = np.arange(*ways.indices[number][position : position + 2])
    return np.concatenate([way.arrivals_s[links], way.departures_s[links], way.arrivals_s[links + 1]])


def _headways(ways: WayMap, rule_s: int, shape: tuple[int, ...]) -> tuple[Ints, Floats]:
    """Return each way's pace at each position, and the headways between paces.

    Regular ways keep the rule's headway. Where today's trains run closer than that, the scenario allows less: but
    only for trips that keep their own times, and down to a minute beside trains that are not planned.
    """
    pace = np.zeros(shape, dtype=np.int64)
    paces: list[dict[tuple[int, tuple[int, ...]], int]] = [{} for _ in ways.stretches]
    for number, position, stations in ways.passages():
        times_s = _times_over(ways, number, position) - ways.ways[number].departures_s[ways.indices[number][position]]
        floor_s = rule_s if number < ways.regular else 0 if number < ways.planned else _BESIDE_FIXED_S
        own = paces[ways.stretch_of[stations[0], stations[1]]]
        pace[number, position] = own.setdefault((floor_s, tuple(times_s)), len(own))
    most = max(map(len, paces))
    headway_s = np.zeros((len(paces), most, most))
    for stretch, own in enumerate(paces):
        tracks = [ways.railway.sections[link].track for link in itertools.pairwise(ways.stretches[stretch])]
        least_s = [rule_s if each.least_headway_s is None else each.least_headway_s for each in tracks]
        allowed_s = np.ceil(least_s * 3)  # as each link has three times
        floors_s, times_s = (np.array(each) for each in zip(*own, strict=True))
        apart_s = np.maximum(allowed_s, np.minimum.outer(floors_s, floors_s).clip(max=rule_s)[:, :, None])
        headway_s[stretch, : len(own), : len(own)] = (times_s[:, None] - times_s + apart_s).max(axis=2)
    return pace, headway_s


def tracks_of(ways: WayMap, rules: Rules) -> Tracks:
    """Return some ways as arrays."""
    numbers = _place_numbers(ways)
    departs_s = by_position(ways, "departures_s")
    stretch, place = np.full((2, *departs_s.shape), NOWHERE, dtype=np.int64)
    pace, headway_s = _headways(ways, math.ceil(rules.min_headway_s), departs_s.shape)
    amid_s = departs_s.copy()
    for number, position, stations in ways.passages():
        stretch[number, position] = ways.stretch_of[stations[0], stations[1]]
        amid_s[number, position] = _times_over(ways, number, position).mean()
    for number, pool in enumerate(_pools(ways)):
        for position, index in enumerate(ways.indices[number]):
            place[number, position] = numbers[ways.ways[number].stations[index], pool]
    return Tracks(
        ends=np.array([len(indices) - 1 for indices in ways.indices], dtype=np.int64),
        is_ring=np.array([way.is_ring for way in ways.ways]),
        km=by_position(ways, "km"),
        arrives_s=by_position(ways, "arrivals_s"),
        departs_s=departs_s,
        amid_s=amid_s,
        stretch=stretch,
        pace=pace,
        headway_s=headway_s,
        parallel=np.array([ways.railway.sections[path[0], path[1]].track.count for path in ways.stretches]),
        place=place,
    )
