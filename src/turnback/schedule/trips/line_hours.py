"""A line's hours of service: when its full-length trains open and close it, and how early and late others may run."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import DAY_S
from turnback.model.day import Day
from turnback.model.line import Line
from turnback.schedule.trips.layout import Hours, Layout, Options, by_position
from turnback.schedule.trips.promises import Offer, PromiseBook
from turnback.schedule.trips.ways import WayMap

MOST_PLACES = 40


class Leeway(NamedTuple):
    """The times between which each direction's first full-length train leaves, and its last."""

    opens_from_s: Floats
    opens_by_s: Floats
    closes_from_s: Floats
    closes_by_s: Floats

    def on_grid(self, step_s: int) -> Leeway:
        """Return the leeway with its opening moved earlier, and its closing later, to multiples of a step."""
        opens_s = np.floor(np.divide(self[:2], step_s)) * step_s
        closes_s = np.ceil(np.divide(self[2:], step_s)) * step_s
        return Leeway(*opens_s, *closes_s)


def places_of(line: Line) -> Ints:
    """Return the stations where trips may start and end."""
    return np.union1d(np.flatnonzero(line.can_turn), [depot.station for depot in line.depots])


def places_used(line: Line, short_turns: bool) -> Ints:
    """Return the places that the search uses: all of them up to a limit, and beyond it an even choice."""
    needed = np.union1d([0, line.size - 1], [depot.station for depot in line.depots])
    others = np.setdiff1d(places_of(line), needed)
    count = min(len(others), max(MOST_PLACES - len(needed), 0)) if short_turns else 0
    return np.union1d(needed, others[np.linspace(0, len(others) - 1, count).round().astype(int)])


def on_time(day: Day) -> Leeway:
    """Return no leeway at all."""
    opens_s, closes_s = day.service
    return Leeway(*(np.full(2, float(time_s)) for time_s in (opens_s, opens_s, closes_s, closes_s)))


def leeways(day: Day) -> Iterator[Leeway]:
    """Yield more and more leeway, starting with none.

    Then one terminal need not open and close on time, beginning with the one further from a depot. After that the
    other may also close late, and then open early.
    """
    headway_s = math.floor(day.rules.max_headway_s)
    loose = np.array([-1, 1, -1, 1])
    nearer_first = day.line.to_depot_km[0] <= day.line.to_depot_km[-1]
    yield on_time(day)
    for strict in ([0, 0, 0, 0], [0, 0, 0, 1], [-1, 0, 0, 1]):
        for order in (1, -1) if nearer_first else (-1, 1):
            yield Leeway(*(np.array(on_time(day)) + headway_s * np.array([strict, loose][::order]).T))


def line_hours(day: Day, ways: WayMap, options: Options, leeway: Leeway) -> Hours:
    """Return the hours within a leeway. A train may start from any station once the line is open by the clock."""
    line = day.line
    fleet = day.trains.fleet
    arrives_s = by_position(ways, "arrivals_s")
    departs_s = by_position(ways, "departures_s")
    room = {depot.station: depot.room for depot in line.depots}
    roomy = np.array([room.get(station, 0) >= fleet for station in ways.cuts])
    opens_s, closes_s = leeway.opens_from_s, leeway.closes_by_s

    # A terminal whose depot cannot hold every train may need trains brought before it opens, and taken after it closes.
    unhoused = ~roomy[[0, -1]]
    stand_s = math.ceil(line.turnaround_s) + math.floor(min(options.stand_s, day.rules.max_headway_s))
    reach_s = departs_s[:, -1] - arrives_s[::-1, 0] + stand_s
    # They come from the nearest depot that can, or from one that is nearer still.
    roomy_ahead = np.logical_or.accumulate(np.array([roomy, roomy[::-1]])[:, :0:-1], axis=1)[:, ::-1]
    feeding = ~np.pad(roomy_ahead, ((0, 0), (0, 1))) & unhoused[::-1, None]
    early_s = np.where(feeding, np.minimum(opens_s, opens_s[::-1] - reach_s)[:, None], np.inf)
    late_s = np.where(unhoused, np.maximum(closes_s, closes_s[::-1] + reach_s[::-1]), closes_s)
    late_s = np.minimum(late_s, 2 * DAY_S - departs_s[:, -1] - 1)
    earliest_s = np.maximum(np.minimum(opens_s[:, None] - departs_s, early_s), -arrives_s)
    return Hours(earliest_s, np.repeat(late_s[:, None], len(ways.cuts), axis=1))


def promise_full_length(book: PromiseBook, day: Day, ways: WayMap, leeway: Leeway, punctual: bool) -> None:
    """Have full-length trains open and close each terminal, and keep the maximum headway between.

    Where trains also run before or after the hours, to get to or from a depot, `punctual` still has one leave on time.
    """
    for way in (0, 1):
        promise = book.of(offers := (Offer(way, 0, len(ways.cuts) - 1, 0),))
        if punctual:
            book.appointments.append((offers, leeway.opens_from_s[way], leeway.opens_by_s[way]))
            book.appointments.append((offers, leeway.closes_from_s[way], leeway.closes_by_s[way]))
        promise.first_s = min(promise.first_s, leeway.opens_by_s[way])
        promise.last_s = max(promise.last_s, leeway.closes_from_s[way])
        promise.gap_s = min(promise.gap_s, math.floor(day.rules.max_headway_s))


def first_paths_s(layout: Layout, leeway: Leeway) -> Floats:
    """Return the earliest path time of a passenger train over each stretch, as [direction, stretch]."""
    tracks = layout.tracks
    earliest_s = layout.hours.earliest_s
    if not layout.options.short_turns:
        return np.repeat(earliest_s[:, :1], tracks.ends[0], axis=1)
    if layout.options.empty_parts:
        return np.minimum.accumulate(earliest_s, axis=1)[:, :-1]
    starts_s = np.where(layout.places.berths[tracks.place] > 0, earliest_s, np.inf)
    turns_s = tracks.departs_s + layout.places.turn_s[tracks.place] - tracks.arrives_s[::-1, ::-1]
    for _ in range(3):  # each time, the trains that can have come to a place turn there
        arriving_s = np.pad(np.minimum.accumulate(starts_s, axis=1)[:, :-1], ((0, 0), (1, 0)), constant_values=np.inf)
        starts_s = np.minimum(starts_s, np.maximum((arriving_s + turns_s)[::-1, ::-1], earliest_s))
    return np.minimum(np.minimum.accumulate(starts_s, axis=1)[:, :-1], leeway.opens_by_s[:, None])
