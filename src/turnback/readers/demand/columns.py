"""Which column is which in a table of origins and destinations."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from turnback.basics.text import fold, listing
from turnback.errors import InputError
from turnback.readers.demand.context import Reading
from turnback.readers.demand.count_column import count_column, name_unused_numbers
from turnback.readers.demand.gate_words import ENTRY, EXIT, gate_of
from turnback.readers.demand.header_names import ROLES
from turnback.readers.demand.layout import Layout, named_columns
from turnback.readers.demand.matrix_orientation import end_named
from turnback.readers.demand.period_columns import Periods, period_columns
from turnback.readers.demand.time_roles import WHEN_ROLES, are_instants, misnamed_times, named_times, unnamed_times
from turnback.readers.spellings.times import read_when
from turnback.readers.tables.headers import Header
from turnback.readers.tables.numbers import is_number
from turnback.readers.tables.table import Table

_ENDS = ("origin", "destination")


@dataclass(frozen=True)
class Columns:
    """A header with the roles origin and destination, and any of count, date, time and end.

    With neither `periods` nor a count, a row is one trip.
    """

    header: Header
    layout: Layout
    periods: Periods
    hourly: bool
    """Whether the time column's name says that it holds hours."""
    unused: list[int]
    part: Mapping[int, Callable[[str], bool]] | None = None
    """For one part of a table of station counts: the test that a row's cell in each of some columns must pass."""
    backwards: Mapping[int, Callable[[str], bool]] | None = None
    """Likewise for the rows whose riders go from the destination to the origin. With no tests, that is all of them."""

    @property
    def counts(self) -> list[int]:
        """The columns of counts."""
        return [*self.periods.labels, *(i for role, i in self.header.columns.items() if role == "count")]


def columns_by_name(table: Table, reading: Reading, guess: bool = False) -> Columns | None:
    """Recognise a table whose origin and destination have known names, or those that the scenario gives.

    With `guess`, other columns whose names are not known are taken for what their cells look like.
    """
    named = named_columns(reading)
    for position, row in enumerate(table.head[:40]):
        layout = Layout(table, row, table.head[position + 1 :], reading)
        titles, found = [fold(cell) for cell in row.cells], layout.roles_by_name()
        for role in set(_ENDS) & set(named):
            found[role] = [i for i, title in enumerate(titles) if title == fold(named[role])]
        if all(found.get(role) for role in _ENDS) and not _heads_no_stations(layout, found):
            if not set(_ENDS) <= set(found := layout.roles()):
                return None
            # A file may give both codes and names; the column that names more known stations is the one to use.
            return _choose(layout, found, {role: max(found[role], key=layout.stations_in) for role in _ENDS}, guess)
    return None


def _heads_no_stations(layout: Layout, found: dict[str, list[int]]) -> bool:
    """Return whether the two are the titles of a grid's edges, or stations such as "D", or head a station's counts."""
    row, names = layout.row, layout.reading.names
    if sum(map(bool, row.cells)) == 2 and any(sum(map(bool, other.cells)) > 2 for other in layout.below[:2]):
        return True
    ends = [i for role in _ENDS for i in found[role]]
    # "From 07:00 to 09:00" may be a title in four cells.
    if sum(map(bool, row.cells)) <= 5 and all(":" in row.at(i + 1) and read_when(row.at(i + 1)) for i in ends):
        return True
    is_station = {i: names.find(row.cells[i]) is not None for i in ends}
    # A row of data may have a station called "End", or cells that the scenario names.
    others = Layout(layout.table, row, [other for other in layout.table.head if other is not row], layout.reading)
    if any(is_station[i] and others.stations_in(i) for i in ends) and (
        any(map(is_number, row.cells)) or not all(others.stations_in(i) and ROLES.of(row.cells[i]) for i in ends)
    ):
        return True
    if any(all(is_station[i] and layout.is_numeric(i) for i in found[role]) for role in _ENDS):
        return True
    numbers = all(layout.is_numeric(i) and layout.stations_in(i) < 0.7 for i in ends)
    return (
        numbers
        and not {*named_columns(layout.reading)} & {*_ENDS}
        and any(
            i not in ends and (not layout.is_numeric(i) or i in found.get("station", ()))
            for i in layout.station_columns()
        )
    )


def columns_by_cells(layout: Layout) -> Columns | None:
    """Recognise a table with two columns of stations, whatever they are called."""
    found = layout.roles()
    reading = layout.reading
    given = named_columns(layout.reading)
    stations = layout.station_columns()
    ends = {role: i for role in _ENDS for i in found.get(role, ()) if i in stations or role in given}
    spoken_for = {i for role, columns in found.items() if role not in (*_ENDS, "station") for i in columns}
    free = [i for i in stations if i not in ends.values() and i not in spoken_for]
    # A station's code and its name are two columns of one station.
    found_in = {i: [reading.names.find(row.at(i)) for row in layout.below] for i in [*ends.values(), *free]}
    free = [i for i in free if len(layout.below) < 3 or next(j for j in found_in if found_in[j] == found_in[i]) == i]
    if len(ends) + len(free) < 2 or "station" in given or len(free) > max(len(layout.below), 2):
        return None
    # Each row of a table that marks entries and exits has one station, whatever else looks like one.
    if len(ends) < 2 and "station" in found and layout.kind_column(layout.others(set(stations))) is not None:
        return None
    if len(ends) < 2 < len(ends) + len(free):
        raise InputError(
            f"{layout.place()}: columns {listing(map(layout.name, sorted(found_in)), 5)} could all hold stations. "
            "Name two with demand.columns.origin and demand.columns.destination, or list the others in demand.ignore.",
            keys=["demand.columns", "demand.ignore"],
        )
    if not ends:
        hints = [_hint(layout.row.at(i)) for i in free]
        ends = dict(zip(_ENDS, free[:: -1 if hints[0] == "destination" or hints[1] == "origin" else 1], strict=True))
        if hints[0] == hints[1]:
            reading.remarks.warn(
                f"{layout.table.name} does not say which stations are origins, so column {layout.name(ends['origin'])} "
                "is taken for them. If trips run the other way, set demand.columns.origin and destination."
            )
    ends |= {role: free[0] for role in _ENDS if role not in ends}
    columns = _choose(layout, found, ends, True)
    roles = [f"{role} {layout.name(i)}" for role, i in columns.header.columns.items()]
    lack = "has no header" if layout.headless else "has headers that are not all known"
    reading.remarks.assume(f"{layout.table.name} {lack}. Its columns are taken as {listing(roles)} (demand.columns).")
    return columns


def _hint(title: str) -> str | None:
    return end_named(title) or {ENTRY: "origin", EXIT: "destination", None: None}[gate_of(title)]


def _choose(layout: Layout, found: dict[str, list[int]], ends: dict[str, int], guess: bool) -> Columns:
    settings, row = layout.reading.settings, layout.row
    times, hourly = named_times(layout, found)
    roles = ends | times
    if "count" not in found:
        roles.pop("end", None)  # it is when a rider arrived, and no end of a band
    has_count = "count" in found or "weight" in found
    spoken_for = {i for role in (*_ENDS, *WHEN_ROLES, "count", "weight") for i in found.get(role, ())}
    others = layout.others(spoken_for | set(roles.values()))
    periods = Periods()
    if "time" not in roles and not settings.columns.count:
        periods = period_columns(layout, {i: row.cells[i] for i in others}, has_count)
    others = [i for i in others if i not in periods.columns]
    is_counted = has_count and not periods and settings.rows != "trips"
    roles |= unnamed_times(layout, roles, others, guess, counted=is_counted, timed=bool(periods))
    others = [i for i in others if i not in roles.values()]
    stamped = are_instants(layout, roles.get("time"))
    if not periods and (count := count_column(layout, found, others, stamped, guess)) is not None:
        roles["count"] = count
    misnamed = [i for i in misnamed_times(layout, found) if i in layout.others(set())]
    name_unused_numbers(layout, found, [*roles.values(), *periods.columns], bool(periods) or "count" in roles)
    unused = [i for i in others if i not in roles.values()] + misnamed
    return Columns(Header.of(layout.table, row, roles), layout, periods, hourly, unused)
