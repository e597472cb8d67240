"""One day of a feed's trips, as a timetable on a line."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence

from turnback.basics import limits
from turnback.basics.clock import hhmmss
from turnback.basics.text import clean
from turnback.errors import InputError
from turnback.model.line import Line
from turnback.readers.gtfs.calendar import Run
from turnback.readers.gtfs.feed import Feed
from turnback.readers.gtfs.legs import Leg, legs_of
from turnback.readers.gtfs.stops import Station, Stops
from turnback.timetable.timetable import Identity, Timetable
from turnback.timetable.trip import Trip, with_distinct_names


def timetable_of(
    stops: Stops, line: Line, position: Mapping[Station, int], runs: Sequence[Run], date: dt.date | None
) -> Timetable:
    """Lay a day's departures along the line. Calls at stations with no `position` are passed over."""
    if len(runs) > limits.FEED_TRIPS:
        raise InputError(
            f"{stops.feed.name} has {len(runs):,} trips on the day; the limit is {limits.FEED_TRIPS:,}. "
            "Check that the route is one line, and that its calendars do not overlap."
        )
    legs = {trip: legs_of(trip, position) for trip in dict.fromkeys(run.trip for run in runs)}
    # The departures that frequencies.txt makes of one trip cannot share its block.
    blocked = all(trip.block and trip.repeats_s is None for trip, own in legs.items() if own)
    trips = [
        leg.as_trip(
            line,
            clean(run.trip.id) + ("" if run.trip.repeats_s is None else f" {hhmmss(run.start_s)}"),
            clean(run.trip.block) if blocked else "",
            run.shift_s,
        )
        for run in runs
        for leg in legs[run.trip]
    ]
    named = with_distinct_names(trips)
    identity = _identity(stops.feed, date, named, [leg for run in runs for leg in legs[run.trip]])
    return Timetable(line, named, "block_id" if blocked else "chaining", date, identity)


def _identity(feed: Feed, date: dt.date | None, trips: Sequence[Trip], legs: Sequence[Leg]) -> Identity:
    """Take the ids of the planned routes' trips, each of which was made from the leg in the same place."""
    ids = {trip: leg.trip.id for trip, leg in zip(trips, legs, strict=True)}
    stations = {
        leg.trip.stops[call]: station
        for trip, leg in zip(trips, legs, strict=True)
        for station, call in zip(trip.stations, leg.calls.tolist(), strict=True)
    }
    return Identity(feed.location(), date, ids, stations)
