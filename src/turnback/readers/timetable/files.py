"""A timetable from either kind of file."""

from __future__ import annotations

from pathlib import Path

from turnback.basics.remarks import Remarks
from turnback.basics.text import listing
from turnback.errors import InputError
from turnback.readers.gtfs.feed import Feed, is_feed
from turnback.readers.tables.sources import Source, from_path
from turnback.readers.timetable.csv_file import read_csv_file
from turnback.readers.timetable.feed_day import read_feed_day
from turnback.readers.timetable.wanted import Wanted
from turnback.timetable.timetable import Timetable, planned_and_fixed


def read_timetable(file: Path | Source, wanted: Wanted, remarks: Remarks, asked_by: str = "") -> Timetable:
    """Read a GTFS feed, as a zip file or a folder, or a timetable.csv. `asked_by` is the place that named it."""
    if is_feed(file, asked_by):
        return read_feed_day(Feed(file, remarks), wanted)
    source = from_path(file) if isinstance(file, Path) else file
    railway = wanted.railway
    if not (trips := read_csv_file(source, wanted.names(), railway, remarks)):
        raise InputError(f"{source.name} has a header but no trips. Export it again.")
    own, others = planned_and_fixed(railway, trips)
    if not own:
        raise InputError(
            f"{source.name} has no trips of the planned routes, {listing(railway.routes)}. Check its route column."
        )
    return Timetable(wanted.line, own, on=wanted.on, others=others)
