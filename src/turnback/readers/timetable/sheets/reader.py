"""A planner's own timetable, in whichever of the forms it has."""

from __future__ import annotations

from collections.abc import Sequence

from turnback.basics import limits
from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, listing, quote
from turnback.errors import InputError
from turnback.readers.tables.table import Table, first_row_text
from turnback.readers.timetable.sheets.call_list import read_call_lists
from turnback.readers.timetable.sheets.day import day_of
from turnback.readers.timetable.sheets.even_trips import even_trips
from turnback.readers.timetable.sheets.grids import SUMMARIES, read_grids
from turnback.readers.timetable.sheets.headways import read_periods
from turnback.readers.timetable.sheets.sheet import Sheet
from turnback.readers.timetable.sheets.station_lists import is_own
from turnback.readers.timetable.wanted import Wanted
from turnback.timetable.timetable import TrainsFrom
from turnback.timetable.trip import COLUMNS, Trip, with_distinct_names

_MOST_ROWS = 3 * limits.FEED_TRIPS
"""Room for three kinds of day, with a row for each trip."""
_TRAINS = {
    "timetable": "Its trains are as it names them, from depot to depot.",
    "block_id": "Its trains are as it names them, with any empty runs that they need and it does not show.",
    "chaining": "Its trains come from chaining the trips with the fewest trains, which may run empty between them.",
}


def read_sheets(
    name: str, tables: Sequence[Table], wanted: Wanted, remarks: Remarks
) -> tuple[tuple[Trip, ...], TrainsFrom]:
    """Return the trips in a file's tables, and where their trains come from. Hidden sheets are passed over."""
    sheets = [Sheet.of(table, name) for table in tables if table.hidden is None and table.head]
    is_ours = any(cells[0].startswith("Made by Turnback") for sheet in sheets[:1] for cells in sheet.lines)
    if is_ours and not any(map(is_own, sheets)):
        raise InputError(f"{name} shows no working timetable. Name the plan.xlsx of day, simulate or replan.")
    if hidden := [table.name for table in tables if table.hidden is not None and table.head]:
        remarks.assume(f"Left out, as hidden: {listing(hidden, 6)}.")
    trains_from: TrainsFrom = "chaining"
    found = None if is_ours else read_call_lists(sheets, wanted)
    if not found:
        _refuse_too_long(sheets)
        found = read_grids(sheets, wanted, remarks)
    if found:
        trips, trains_from = day_of(found, name, wanted, remarks)
        titles = [sheet.title.lstrip("/") for sheet in found.sheets if sheet.title]
        name += f" ({listing(titles, 6)})" * bool(titles)
    elif periods := read_periods(sheets, wanted, remarks):
        trips = even_trips(periods, name, wanted, remarks)
    else:
        stations = listing(map(quote, wanted.railway.stations[:2]))
        raise InputError(
            f"{name} holds no timetable that can be read. {first_row_text(tables)} A working timetable needs times "
            f"beside the line's stations, such as {stations}; map other names in current.aliases. It must list trips, "
            f"and not only {SUMMARIES}. A table of headways needs the columns from, to and headway_min, and a "
            f"timetable.csv needs the columns {listing(COLUMNS)}.",
            keys=["current.aliases"],
        )
    remarks.assume(f"{name} has {counted(len(trips), 'trip')}. {_TRAINS[trains_from]}")
    _remark_on_gaps(trips, name, wanted, remarks)
    return with_distinct_names(trips), trains_from


def _refuse_too_long(sheets: Sequence[Sheet]) -> None:
    for sheet in sheets:
        if len(sheet.lines) > _MOST_ROWS:
            raise InputError(
                f"{sheet.table.name} is past the limit of {_MOST_ROWS:,} rows for a working timetable. Check that it "
                "is the right file, and keep one day's trips."
            )


def _remark_on_gaps(trips: Sequence[Trip], name: str, wanted: Wanted, remarks: Remarks) -> None:
    railway = wanted.railway
    served = {station for trip in trips if trip.kind != "empty" for station in trip.stations}
    planned = {station for course in railway.courses if course.planned for station in course.stations}
    if absent := [railway.stations[station] for station in sorted(planned - served)]:
        remarks.warn(f"No trip of {name} calls at {listing(absent, 6)}, so riders to and from there are unserved.")
    expected = {course.route for course in railway.courses if course.planned or not wanted.has_fixed_trips}
    if not railway.is_one_line and (lacking := sorted(expected - {trip.route for trip in trips})):
        remarks.warn(f"{name} has no trips of {listing(lacking)}. Add them, or set line.routes and line.fixed without.")
    if len({trip.direction for trip in trips}) == 1:
        remarks.warn(f"All the trips of {name} run the same way. Add a sheet or a table for the other direction.")
