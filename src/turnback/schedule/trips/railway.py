"""The line and its rules, as the arrays that the search works on."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.clock import DAY_S
from turnback.basics.compiled import compiled
from turnback.model.day import Day
from turnback.model.line import Line
from turnback.schedule.trips.draft import Draft
from turnback.timetable.path_time import stop_times

MOST_PLACES = 40


class Promises(NamedTuple):
    """What the passenger trains over each stretch must keep to, as [direction, stretch] and in path time."""

    first_s: Floats
    """The latest time of the first train."""
    last_s: Floats
    """The earliest time of the last."""
    gap_s: Floats
    daytime_gap_s: Floats
    """The longest time with no train between `daytime_from_s` and `daytime_until_s`."""
    daytime_from_s: Floats
    daytime_until_s: Floats


def no_promises(positions: int) -> Promises:
    """Return promises that any trains keep."""
    signs = (1, -1, 1, 1, 1, -1)
    return Promises(*(np.full((2, positions - 1), sign * np.inf) for sign in signs))


class Railway(NamedTuple):
    """Arrays of two axes are [direction, position in order of travel]; those of one are in line order."""

    stations: Ints
    km: Floats
    arrives_s: Floats
    """After the path time."""
    departs_s: Floats
    is_place: Bools
    is_depot: Bools
    access_km: Floats
    berths: Ints
    room: Ints
    """The trains that may be at a place at once, between trips."""
    fleet: int
    turnaround_s: float
    max_stand_s: float
    min_headway_s: float
    max_headway_s: float
    short_turns: bool
    """If not, a trip that is not full-length is an empty run."""
    empty_parts: bool
    """Whether a trip may run part of its way, or all of it, without riders."""
    step_s: int
    earliest_s: Floats
    """The earliest path time of a trip that first takes riders at each position."""
    latest_s: Floats
    """The latest path time of a trip with riders over each stretch."""
    anchors_s: Floats
    """[direction, opening or closing, the time that is wanted or the earliest or the latest]."""
    promises: Promises


class Service(NamedTuple):
    """The positions between which each trip carries riders. For an empty run both are its first."""

    first: Ints
    last: Ints


@compiled
def served(railway: Railway, draft: Draft) -> Service:
    """Return where a draft's trips carry riders."""
    shortest = 1 if railway.short_turns else len(railway.stations) - 1
    first, last = draft.first.copy(), draft.first.copy()
    for k in range(len(first)):
        boards, alights = max(draft.first[k], draft.boards[k]), min(draft.last[k], draft.alights[k])
        if alights - boards >= shortest:
            first[k], last[k] = boards, alights
    return Service(first, last)


def places_of(line: Line) -> Ints:
    """Return the stations where trips may start and end."""
    return np.union1d(np.flatnonzero(line.can_turn), [depot.station for depot in line.depots])


def places_used(line: Line, short_turns: bool) -> Ints:
    """Return the places that the search uses: all of them up to a limit, and beyond it an even choice."""
    needed = np.union1d([0, line.size - 1], [depot.station for depot in line.depots])
    others = np.setdiff1d(places_of(line), needed)
    count = min(len(others), max(MOST_PLACES - len(needed), 0)) if short_turns else 0
    return np.union1d(needed, others[np.linspace(0, len(others) - 1, count).round().astype(int)])


def leeways(day: Day) -> Iterator[Floats]:
    """Yield how early and late the first and last trains may be, as [direction, opening or closing, early or late].

    At first both terminals open and close on time. Then one need not, beginning with the one further from a depot.
    """
    headway_s = math.floor(day.rules.max_headway_s)
    on_time, either = [0, 0], [-headway_s, headway_s]
    yield np.zeros((2, 2, 2))
    for own in ([on_time, on_time], [on_time, [0, headway_s]], [[-headway_s, 0], [0, headway_s]]):
        for order in (1, -1) if day.line.to_depot_km[0] <= day.line.to_depot_km[-1] else (-1, 1):
            yield np.array([own, [either, either]][::order], dtype=float)


def railway_of(
    day: Day, stations: Ints, leeway: Floats, max_stand_s: float, short_turns: bool, step_s: int = 1
) -> Railway:
    """Return the railway whose positions are these stations. Trips start and end at those that are places."""
    line, rules, fleet = day.line, day.rules, day.trains.fleet
    depots = [next((depot for depot in line.depots if depot.station == s), None) for s in stations]
    berths = np.array([min(depot.room, fleet) if depot else 0 for depot in depots], dtype=np.int64)
    arrives_s, departs_s = (np.array([t[0, stations], t[1, stations[::-1]]], dtype=float) for t in stop_times(line))
    anchors_s = np.array(day.service, dtype=float)[:, None] + np.pad(leeway, ((0, 0), (0, 0), (1, 0)))
    anchors_s[:, 0] = np.floor(anchors_s[:, 0] / step_s) * step_s
    anchors_s[:, 1] = np.ceil(anchors_s[:, 1] / step_s) * step_s
    opens_s, closes_s = anchors_s[:, 0, 1], anchors_s[:, 1, 2]

    # A terminal whose depot cannot hold every train may need trains brought before it opens, and taken after it closes.
    unhoused = berths[[0, -1]] < fleet
    stand_s = math.ceil(line.turnaround_s) + math.floor(min(max_stand_s, rules.max_headway_s))
    reach_s = departs_s[:, -1] - arrives_s[::-1, 0] + stand_s
    # They come from the nearest depot that can, or from one that is nearer still.
    roomy = np.array([berths, berths[::-1]]) >= fleet
    feeding = np.pad(np.logical_or.accumulate(roomy[:, :0:-1], axis=1)[:, ::-1], ((0, 0), (0, 1))) == 0
    early_s = np.where(feeding, np.minimum(opens_s, opens_s[::-1] - reach_s)[:, None], np.inf)
    early_s[~unhoused[::-1]] = np.inf
    late_s = np.where(unhoused, np.maximum(closes_s, closes_s[::-1] + reach_s[::-1]), closes_s)
    late_s = np.minimum(late_s, 2 * DAY_S - departs_s[:, -1] - 1)

    return Railway(
        stations=stations.astype(np.int64),
        km=np.abs(np.array([line.km[stations], line.km[stations[::-1]]], dtype=float) - line.km[[0, -1], None]),
        arrives_s=arrives_s,
        departs_s=departs_s,
        is_place=np.isin(stations, places_of(line)),
        is_depot=np.array([depot is not None for depot in depots]),
        access_km=np.array([depot.access_km if depot else 0 for depot in depots], dtype=float),
        berths=berths,
        room=berths + line.tracks_at[stations],
        fleet=int(min(fleet, berths.sum())),
        turnaround_s=float(math.ceil(line.turnaround_s)),
        max_stand_s=float(math.floor(max_stand_s)),
        min_headway_s=float(math.ceil(rules.min_headway_s)),
        max_headway_s=float(math.floor(rules.max_headway_s)),
        short_turns=short_turns,
        empty_parts=False,
        step_s=step_s,
        earliest_s=np.maximum(np.minimum(opens_s[:, None] - departs_s, early_s), -arrives_s),
        latest_s=np.repeat(late_s[:, None], len(stations) - 1, axis=1),
        anchors_s=anchors_s,
        promises=no_promises(len(stations)),
    )


def first_paths_s(railway: Railway) -> Floats:
    """Return the earliest path time of a passenger train over each stretch, as [direction, stretch]."""
    if not railway.short_turns:
        return np.repeat(railway.earliest_s[:, :1], len(railway.stations) - 1, axis=1)
    if railway.empty_parts:
        return np.minimum.accumulate(railway.earliest_s, axis=1)[:, :-1]
    starts = np.where([railway.berths > 0, railway.berths[::-1] > 0], railway.earliest_s, np.inf)
    turns_s = railway.departs_s + railway.turnaround_s - railway.arrives_s[::-1, ::-1]
    for _ in range(3):
        arriving = np.pad(np.minimum.accumulate(starts, axis=1)[:, :-1], ((0, 0), (1, 0)), constant_values=np.inf)
        starts = np.minimum(starts, np.maximum((arriving + turns_s)[::-1, ::-1], railway.earliest_s))
    return np.minimum(np.minimum.accumulate(starts, axis=1)[:, :-1], railway.anchors_s[:, 0, 2:])
