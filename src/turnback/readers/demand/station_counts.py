"""Tables of entries and exits, read as counts at each station, for each direction if they give one."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from turnback.basics.text import clean, counted, fold, listing, quote
from turnback.errors import InputError
from turnback.readers.demand.context import Reading
from turnback.readers.demand.gate_words import ENTRY, gate_of
from turnback.readers.demand.non_trip_rows import data_rows
from turnback.readers.demand.pieces import Piece
from turnback.readers.demand.row_filter import RowFilter, passing, riders_in
from turnback.readers.demand.rows import read_rows
from turnback.readers.demand.station_columns import StationColumns
from turnback.readers.tables.text_frames import column


def read_station_counts(shape: StationColumns) -> list[Piece]:
    """Read the table once for each of its parts."""
    reading = shape.layout.reading
    roles = shape.roles
    name = shape.layout.table.name
    values = _survey(shape)
    if "direction" in roles and not reading.is_chain:
        roles, values = {role: i for role, i in roles.items() if role != "direction"}, values | {"direction": {}}
        warn_of_directions(name, reading)
    directions = sorted(values["direction"]) or [""]
    if "direction" in roles and len(values["line"]) > 1:
        title, lines = shape.layout.name(roles["line"]), sorted(values["line"].values())
        raise InputError(
            f"{name} has counts by direction for several lines: {listing(map(quote, lines), 6)}. Keep the planned one, "
            f"like where = {{ {title} = {quote(lines[0])} }} in [demand].",
            keys=["demand.where"],
        )
    if len(directions) > 2:
        raise InputError(
            f"{shape.layout.place(roles['direction'])}: a line has two directions, and this has "
            f"{listing(map(quote, sorted(values['direction'].values())), 6)}. Keep one line's rows with demand.where.",
            keys=["demand.where"],
        )
    found = []
    for gate, columns in shape.parts.items():
        # The account is of entries, so the riders who leave at an unknown station are not counted again.
        own = reading if gate == ENTRY else reading.aside()
        for way in directions:
            tests = {roles["direction"]: lambda cell, way=way: fold(cell) == way} if "direction" in roles else {}
            batches = read_rows(replace(columns, part={**(columns.part or {}), **tests}), own)
            found.append(Piece(name, batches, gate, way))
        reading.adopt_names(own)
    return found


def warn_of_directions(table: str, reading: Reading) -> None:
    """Say that counts by direction lose their directions, as the railway is no single chain."""
    reading.remarks.warn(
        f"{table} has counts by direction, which settle the flows of a single chain only. They are added up as "
        "entries and exits, so a rider who is counted again at a change makes two trips."
    )


def _survey(shape: StationColumns) -> dict[str, dict[str, str]]:
    """Return the directions and the lines in the rows that are kept, and account for the rows that are not."""
    layout = shape.layout
    roles = shape.roles
    rows = RowFilter(shape.layout)
    header, entries = next(iter(shape.parts.values())).header, shape.parts.get(ENTRY)
    values: dict[str, dict[str, str]] = {"direction": {}, "line": {}}
    neither = Counter[str]()
    for frame in layout.table.batches(header.last_row):
        kept, dropped = rows.split(data_rows(frame, header, layout.reading.names))
        if entries and dropped.height:
            dropped = dropped.filter(passing(dropped, entries.part or {}))
            layout.reading.left_out += riders_in(dropped, layout, entries.counts)
        for role in values.keys() & roles.keys():
            values[role] |= {fold(text): clean(text) for text in column(kept, roles[role]).unique().sort()}
        if "kind" in roles:
            kinds = column(kept, roles["kind"]).value_counts().sort(str(roles["kind"])).iter_rows()
            neither.update({clean(k): n for k, n in kinds if not gate_of(k, layout.reading.settings.columns)})
    rows.finish()
    if neither:
        layout.reading.remarks.warn(
            f"{layout.place(roles['kind'])}: left out {counted(neither.total(), 'row')} marked "
            f"{listing(map(quote, neither), 4, 'or')}, as neither entries nor exits (demand.columns.entries and exits)."
        )
    return values
