"""One day's timetable from the trips that a file lists."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from turnback.basics import limits
from turnback.basics.clock import DAY_S, HOUR_S
from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, fold, listing, quote
from turnback.errors import InputError
from turnback.model.course_finder import CourseFinder
from turnback.readers.gtfs.calendar import opening_s
from turnback.readers.timetable.sheets.choice import on_the_day, on_the_routes
from turnback.readers.timetable.sheets.laying import laid
from turnback.readers.timetable.sheets.listed import Listed, Listing, steps_s
from turnback.readers.timetable.wanted import Wanted
from turnback.timetable.timetable import TrainsFrom
from turnback.timetable.trip import Trip, blocks_of

_MOST_SWITCHES = 3
"""Pages of one timetable follow each other. Blocks whose like trips take turns more often are two timetables."""

Pairs = list[tuple[Listed, Trip]]


def day_of(found: Listing, name: str, wanted: Wanted, remarks: Remarks) -> tuple[list[Trip], TrainsFrom]:
    """Return the trips of the scenario's day and routes, and where their trains come from."""
    chosen = on_the_routes(on_the_day(found.trips, "trip", wanted, remarks), "trip", wanted, remarks)
    refuse_too_many(len(chosen), name)
    stated = next((each for each in get_args(TrainsFrom) if found.trains_from == {each}), None)
    finder = CourseFinder(wanted.railway)
    every = [(each, laid(each, routes, finder, found.stations, stated == "timetable")) for each, routes in chosen]
    if short := [listed for listed, trip in every if trip is None]:
        remarks.warn(
            f"{short[0].place}: left out {counted(len(short), 'trip')} with times at fewer than two of the line's "
            "stations. This is the first."
        )
    pairs = [(listed, trip) for listed, trip in every if trip]
    _remark_on_long_steps([listed for listed, _ in pairs], remarks)
    if not any(listed.is_own for listed, _ in pairs):
        pairs = list(zip((listed for listed, _ in pairs), closing_the_day([trip for _, trip in pairs]), strict=True))
    pairs.sort(key=lambda pair: (pair[1].departures[0], pair[1].arrivals[-1], pair[1].train))
    pairs = _once_each(pairs, remarks)
    _refuse_two_timetables(pairs)
    if unshown := sorted({station for _, trip in pairs for station in trip.stations} - found.stations):
        names = listing((wanted.railway.stations[station] for station in unshown), 6)
        remarks.assume(f"{name} has no row for {names}. Trains call there, at times in step with the usual runs.")
    return _with_trains(pairs, stated, wanted, remarks)


def refuse_too_many(trips: float, name: str) -> None:
    """Stop at a day that is past the limit."""
    if trips > limits.FEED_TRIPS:
        raise InputError(
            f"{name} has {trips:,.0f} trips on the day; the limit is {limits.FEED_TRIPS:,}. Keep one day's trips of "
            "fewer routes, and check the unit of any headways."
        )


def closing_the_day(trips: Sequence[Trip]) -> list[Trip]:
    """Return the trips, with those that leave between midnight and the night's break at the end of the day."""
    opens_s = opening_s([trip.departures[0] for trip in trips])
    return [_next_day(trip) if trip.departures[0] < opens_s else trip for trip in trips]


def _next_day(trip: Trip) -> Trip:
    arrivals = tuple(time_s + DAY_S for time_s in trip.arrivals)
    return replace(trip, arrivals=arrivals, departures=tuple(time_s + DAY_S for time_s in trip.departures))


def _remark_on_long_steps(trips: Sequence[Listed], remarks: Remarks) -> None:
    """Point out what may be a wrong hour."""
    late = [
        entry
        for trip in trips
        for entry, step_s in zip(trip.entries[1:], steps_s([each.time_s for each in trip.entries]), strict=True)
        if step_s > HOUR_S
    ]
    if late:
        remarks.warn(
            f"{late[0].place}: this is over an hour after its trip's time before it. Check the hour of "
            f"{counted(len(late), 'such time')}."
        )


def _once_each(pairs: Pairs, remarks: Remarks) -> Pairs:
    """Drop the copies of a trip, as when a page repeats the last one of the page before."""
    kept: dict[Trip, tuple[Listed, Trip]] = {}
    copies = []
    for listed, trip in pairs:
        key = trip if listed.is_own else replace(trip, name="")
        if key in kept:
            copies.append((listed, kept[key][0]))
        kept.setdefault(key, (listed, trip))
    if copies:
        remarks.warn(
            f"{copies[0][0].place}: this trip is the same as that at {copies[0][1].place}, and counts once. "
            f"Left out {counted(len(copies), 'such repeat')} in all."
        )
    return list(kept.values())


def _refuse_two_timetables(pairs: Pairs) -> None:
    blocks = defaultdict(list)
    for listed, trip in pairs:
        if not listed.is_own:
            blocks[trip.route, trip.kind, trip.stations].append(listed.block)
    for order in blocks.values():
        switches = Counter(tuple(sorted(pair)) for pair in itertools.pairwise(order) if pair[0] != pair[1])
        for (one, other), count in switches.items():
            if count > _MOST_SWITCHES:
                raise InputError(
                    f"Two timetables have trips of the same kind in the same hours: {one} and {other}. Title each with "
                    'its days, like "Monday to Friday", or hide or remove one. If all run, put them in one table.'
                )


def _with_trains(
    pairs: Pairs, stated: TrainsFrom | None, wanted: Wanted, remarks: Remarks
) -> tuple[list[Trip], TrainsFrom]:
    """Give the trips their trains, if all of the planned routes' have one."""
    trips = [trip for _, trip in pairs]
    if not any(trip.train for trip in trips):
        numbered = [replace(trip, train=listed.facts.get("train", "")) for listed, trip in pairs]
        is_beside_trip = any("trip" in listed.facts for listed, _ in pairs)
        trips = numbered if is_beside_trip or _could_be_trains(numbered) else trips
    planned = ("", *wanted.railway.routes)
    lacking = [pair[0] for pair, trip in zip(pairs, trips, strict=True) if not trip.train and trip.route in planned]
    if lacking and any(trip.train for trip in trips) and stated != "chaining":
        remarks.warn(
            f"{lacking[0].place}: {counted(len(lacking), 'trip')}, such as {quote(lacking[0].facts.get('trip', ''))}, "
            "name no train, so none of the trains that the others name is kept or checked. Name every trip's train."
        )
    if lacking or stated == "chaining":
        return [replace(trip, train="") for trip in trips], "chaining"
    spellings: dict[str, str] = {}
    trips = [replace(trip, train=spellings.setdefault(fold(trip.train), trip.train)) for trip in trips]
    return trips, stated or "block_id"


def _could_be_trains(trips: Sequence[Trip]) -> bool:
    """Return whether a row such as "Train No." numbers the trains. With many operators, it numbers the trips."""
    turns = [pair for block in blocks_of(trips).values() for pair in itertools.pairwise(block)]
    possible = sum(one.arrivals[-1] <= other.departures[0] for one, other in turns)
    return possible > 0.9 * len(turns)
