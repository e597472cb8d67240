"""Demand that calls its stations by the ids or codes in today's feed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from turnback.basics.remarks import Remarks
from turnback.errors import InputError
from turnback.model.counts import Counts
from turnback.readers.demand.context import Reading
from turnback.readers.gtfs.feed import Feed, is_feed
from turnback.readers.gtfs.stop_codes import station_codes
from turnback.readers.gtfs.stops import Stops
from turnback.readers.scenario.timetables import Timetables
from turnback.readers.spellings.station_names import StationNames


def read_with_codes(
    read: Callable[[Reading], Counts], reading: Reading, timetables: Timetables
) -> tuple[Counts, Remarks, bool]:
    """Return the counts, the remarks on them, and whether the feed was consulted.

    That is done only if the stations' names are not enough. Ids are often small numbers, and with those for names a
    column of hours or counts could pass for one of stations.
    """
    try:
        counts = read(reading)
    except InputError:
        if (coded := _by_codes(read, reading, timetables)) is None:
            raise
        return *coded, True
    coded = _by_codes(read, reading, timetables) if counts.unknown else None
    if coded and len(coded[0].unknown) < len(counts.unknown):
        return *coded, True
    return counts, reading.remarks, bool(counts.unknown)


def _by_codes(
    read: Callable[[Reading], Counts], first: Reading, timetables: Timetables
) -> tuple[Counts, Remarks] | None:
    """Read the demand again, with the feed's codes as aliases. Return None if there are none, or that fails."""
    try:
        codes = {code: name for code, name in _codes(first, timetables).items() if first.names.find(code) is None}
        if not codes:
            return None
        aliases = codes | first.settings.aliases
        names = StationNames(first.names.stations)
        names.add_aliases(aliases, "demand.aliases")
        settings = first.settings.model_copy(update={"aliases": aliases})
        again = replace(first.aside(), settings=settings, names=names, remarks=Remarks(), period_names=[])
        counts = read(again)
    except InputError:
        return None
    again.remarks.assume("Stations in the demand are also known by their stop_id and stop_code in today's feed.")
    return counts, again.remarks


def _codes(reading: Reading, timetables: Timetables) -> dict[str, str]:
    if timetables.file is None or not is_feed(timetables.file):
        return {}
    names = StationNames(reading.names.stations)
    names.add_aliases({**reading.settings.aliases, **timetables.wanted.aliases}, "current.aliases")
    return station_codes(Stops(Feed(timetables.file, Remarks())), names, timetables.wanted.leave_out)
