"""The trips of all the working timetables in a file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, fold
from turnback.readers.timetable.sheets.cells import is_clock
from turnback.readers.timetable.sheets.columns import Columns
from turnback.readers.timetable.sheets.labels import Labels
from turnback.readers.timetable.sheets.listed import Listed, Listing, unknown_stations
from turnback.readers.timetable.sheets.sheet import Sheet
from turnback.readers.timetable.sheets.station_lists import find_blocks, is_own
from turnback.readers.timetable.sheets.titles import Titles
from turnback.readers.timetable.wanted import Wanted

_NUMBERS = {
    "dotted": "hours and minutes, like 8.05",
    "hhmm": "hours and minutes, like 0805",
    "hhmmss": "hours, minutes and seconds, like 080530",
    "seconds": "seconds after midnight",
    "days": "parts of a day, as a spreadsheet keeps times",
}
SUMMARIES = "first and last trains, running times, or departures from each end"
_STRAY_TIMES = 3
"""A title may hold a time or two. More than this, outside every block, may be trips."""


def read_grids(sheets: Sequence[Sheet], wanted: Wanted, remarks: Remarks) -> Listing | None:
    """Return the trips, or None if no sheet has a working timetable."""
    if any(map(is_own, sheets)):  # the other sheets of plan.xlsx also have stations and times
        sheets = [sheet for sheet in sheets if is_own(sheet) or "timetable" in fold(sheet.title)]
    labels = Labels(wanted)
    found = Listing()
    said = Remarks()
    for sheet in sheets:
        every = [Columns(block, said) for block in find_blocks(sheet, labels, wanted.railway)]
        blocks = [columns for columns in every if columns.is_timetable()]
        _remark_on_strays(sheet, blocks, said)
        for summary in [columns for columns in blocks if columns.is_summary()]:
            said.warn(f"{summary.place}: left out, as only {SUMMARIES}. If they are trips, head them as such.")
            blocks.remove(summary)
        _refuse_unknown(blocks, labels)
        if not blocks:
            continue
        titles = Titles(blocks[0].block.sheet, wanted.railway)
        found.sheets.append(sheet)
        found.trips += _joined([trip for columns in blocks for trip in columns.trips(titles)])
        for columns in blocks:
            found.stations.update(stop.station for stop in columns.block.timed)
            found.trains_from.update(map(fold, columns.stated("trains_from")))
            if columns.style in _NUMBERS:
                said.assume(f"The numbers in {sheet.table.name} are read as {_NUMBERS[columns.style]}.")
    if not found.sheets:
        return None
    remarks.take(said)
    return found


def _refuse_unknown(blocks: Sequence[Columns], labels: Labels) -> None:
    unknown: list[tuple[str, str]] = []
    for columns in blocks:
        in_list = (other.block for other in blocks if other.block.label_at == columns.block.label_at)
        unknown += columns.unknown_labels({stop.line for block in in_list for stop in block.stops})
    if unknown:
        raise unknown_stations(unknown, labels.names)


def _remark_on_strays(sheet: Sheet, blocks: Sequence[Columns], remarks: Remarks) -> None:
    """Warn of times that are in no block."""
    sheet = blocks[0].block.sheet if blocks else sheet
    strays = []
    for line, cells in enumerate(sheet.lines):
        read = {at for columns in blocks if line in columns.block.lines for at in columns.block.positions}
        strays += [(line, at) for at, text in enumerate(cells) if at not in read and is_clock(text)]
    if len(strays) > _STRAY_TIMES:
        remarks.warn(
            f"{sheet.place(*strays[0])}: {counted(len(strays), 'time')} from here on are left out, as they stand by no "
            f"list of the line's stations. If they are its trips, map the names in current.aliases."
        )


def _joined(trips: Sequence[Listed]) -> list[Listed]:
    """Join the columns in which plan.xlsx shows a trip that goes on round a ring."""
    parts = [(re.fullmatch(r"(.+), part (\d{1,3})", trip.facts.get("trip", "")), trip) for trip in trips]
    joined = [trip for part, trip in parts if not part]
    numbers = {trip.facts.get("trip"): number for number, trip in enumerate(joined)}
    for _, name, trip in sorted(((int(part[2]), part[1], trip) for part, trip in parts if part), key=lambda p: p[0]):
        if name not in numbers:
            joined.append(trip)
            continue
        start = joined[numbers[name]]
        stations = {*start.dwells_s, *trip.dwells_s}
        joined[numbers[name]] = replace(
            start,
            entries=[*start.entries, *trip.entries],
            dwells_s={each: [*start.dwells_s.get(each, ()), *trip.dwells_s.get(each, ())] for each in stations},
            no_boarding=start.no_boarding | trip.no_boarding,
            no_alighting=start.no_alighting | trip.no_alighting,
        )
    return joined
