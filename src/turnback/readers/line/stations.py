"""The stations table, as the lines of a network."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from turnback.basics import limits
from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.remarks import Remarks
from turnback.basics.text import fold, listing, quote, suggest
from turnback.errors import InputError
from turnback.model.line import Line
from turnback.model.route_table import RouteTable
from turnback.readers.line.header_names import NO, STATION_ROLES, YES
from turnback.readers.line.sections import Sections
from turnback.readers.settings.schema import LineSettings
from turnback.readers.spellings.station_names import name_key
from turnback.readers.tables.blocks import Sought, tables_in
from turnback.readers.tables.headers import KM_IN, SECONDS_IN, Header, is_total
from turnback.readers.tables.sources import Source
from turnback.readers.tables.table import Format, Row, Table, all_tables, first_row_text, pick_table

_DWELL_S = 30.0
_PLAUSIBLE_KMH = (3, 400)


def read_lines(
    source: Source, form: Format, sections: Sections | None, settings: LineSettings, place: Callable[[str], str]
) -> RouteTable:
    """Return every line in the table, and which are to be planned. `place` names a key of the scenario."""
    source.refuse_over(limits.SMALL_TABLE_BYTES)
    sought = Sought(_header_row, STATION_ROLES.of)
    tables = [table for sheet in all_tables(source, form) for table in tables_in(sheet, sought, form.remarks)]
    found = pick_table(tables, _stations_header, "stations", "line.stations_sheet")
    if found is None:
        raise InputError(
            f"{source.name} has no header row with a column of station names. {first_row_text(tables)} "
            "Name the columns name, km, run_s, dwell_s and turnback."
        )
    header = _with_line_column(found[1])
    groups = _group_by_line(header, settings.name or next(iter(settings.routes), "Line"))
    routes = _routes(header, groups)
    planned, first = _planned(header, routes, settings, place)
    spellings: dict[str, str] = {}
    lines = []
    for name, rows in groups.items():
        names = tuple(spellings.setdefault(name_key(text := header.text(row, "name")), text) for row in rows)
        reader = _LineReader(header, rows, names, form.remarks if routes[name] in planned else Remarks())
        reader.check_names(name, planned=routes[name] in planned)
        lines.append(reader.line(name, sections, settings))
    return RouteTable(tuple(lines), tuple(routes.values()), planned, list(groups).index(first))


def _with_line_column(header: Header) -> Header:
    """Take a column of routes for that of lines, if there is no other."""
    if "line" in header.columns:
        return header
    return replace(header, columns={"line" if role == "route" else role: i for role, i in header.columns.items()})


def _stations_header(table: Table) -> Header | None:
    return STATION_ROLES.find(table, partial(_enough, table))


def _header_row(table: Table) -> Row | None:
    """Return a header with names and more. A lone column of names, beside others, is no table of stations."""
    return STATION_ROLES.header_row(table, lambda roles: "name" in roles and len(roles) > 1)


def _enough(table: Table, roles: Mapping[str, object]) -> bool:
    return "name" in roles and (len(roles) > 1 or all(sum(map(bool, row.cells)) == 1 for row in table.head))


def _group_by_line(header: Header, only_line: str) -> dict[str, list[Row]]:
    rows = header.body()
    if rows and any(map(is_total, rows[-1].cells)) and fold(header.text(rows[-1], "turnback")) not in (YES | NO) - {""}:
        rows.pop()
    if len(rows) > limits.NETWORK_STATIONS:
        raise InputError(
            f"{header.table.name} has {len(rows):,} stations; the limit is {limits.LINE_STATIONS} on the planned line "
            f"and {limits.NETWORK_STATIONS:,} in a network. Leave out the lines that do not feed it."
        )
    groups: dict[str, list[Row]] = {}
    spellings: dict[str, str] = {}
    line = only_line
    for row in rows:
        line = header.text(row, "line") or line  # a merged cell names the line once
        groups.setdefault(spellings.setdefault(fold(line), line), []).append(row)
    return groups or {only_line: []}


def _routes(header: Header, groups: dict[str, list[Row]]) -> dict[str, str]:
    """Return each line's route, which is the line itself unless a row says otherwise."""
    spellings = {fold(line): line for line in groups}
    routes = {}
    for line, rows in groups.items():
        stated = [row for row in rows if header.text(row, "route")]
        route = header.text(stated[0], "route") if stated else line
        for row in stated:
            if fold(header.text(row, "route")) != fold(route):
                raise InputError(
                    f"{header.place(row, 'route')}: {quote(header.text(row, 'route'))} cannot be used, since row "
                    f"{stated[0].number} puts line {quote(line)} in route {quote(route)}. Give each branch a line name "
                    "of its own, and list it from end to end."
                )
        routes[line] = spellings.setdefault(fold(route), route)
    return routes


def _planned(
    header: Header, routes: dict[str, str], settings: LineSettings, place: Callable[[str], str]
) -> tuple[tuple[str, ...], str]:
    """Return the planned routes and the first line: the one that is named, if its route is planned."""
    lines = {fold(route): line for line, route in reversed(routes.items())} | {fold(line): line for line in routes}
    known = f"{header.table.name} has {listing(map(quote, routes))}."

    def line_named(name: str, key: str) -> str:
        if fold(name) not in lines:
            raise InputError(f"{place(key)}: there is no line {quote(name)}. {suggest(name, routes)} {known}")
        return lines[fold(name)]

    named = [line_named(settings.name, "line.name")] if settings.name else []
    chosen = [line_named(name, "line.routes") for name in settings.routes] or named
    if not chosen and len(set(routes.values())) > 1:
        raise InputError(f"{place('line.name')}: name the line to plan. {known}", keys=["line.name"])
    chosen = chosen or list(routes)
    planned = tuple(dict.fromkeys(routes[line] for line in chosen))
    return planned, next(line for line in [*named, *chosen] if routes[line] in planned)


class _LineReader:
    """The rows of one line."""

    def __init__(self, header: Header, rows: list[Row], names: tuple[str, ...], remarks: Remarks) -> None:
        self.header = header
        self.rows = rows
        self.names = names
        self.remarks = remarks
        self.file = header.table.name
        self.first_run = 0
        """The row of the first section's run time: 1 if each is from the station before."""

    def check_names(self, line: str, planned: bool) -> None:
        count = len(self.rows)
        if count < 2:
            raise InputError(f"{self.file}: line {quote(line)} has {count} station(s). A line needs at least two.")
        if planned and count > limits.LINE_STATIONS:
            raise InputError(
                f"{self.file}: line {quote(line)} has {count} stations; the limit is {limits.LINE_STATIONS}. "
                "If the table holds several lines, add a line column."
            )
        for i, name in enumerate(self.names):
            if not 0 < len(name) <= limits.NAME_CHARACTERS:
                raise self._fault(i, "name", f"Give the station a name of 1 to {limits.NAME_CHARACTERS} characters.")
            closes_ring = i == count - 1 and i > 2 and name == self.names[0]
            if planned and name in self.names[:i] and not closes_ring:
                first = self.rows[self.names.index(name)].number
                raise self._fault(
                    i,
                    "name",
                    f"It is also in row {first}. List each station once. Only a ring of three stations or more ends "
                    "with its first again, and a spur or a branch is a line of its own with the same route.",
                )

    def line(self, name: str, sections: Sections | None, settings: LineSettings) -> Line:
        lengths, runs, runs_down = sections.of_line(name, self.names) if sections else (None, None, None)
        km = _cumulative(lengths) if sections and sections.has_length and lengths is not None else self._km()
        run_s = runs if sections and sections.has_run and runs is not None else self._by_section("run", SECONDS_IN)
        speed = (km[-1] - km[0]) / run_s.sum() * 3600
        if not _PLAUSIBLE_KMH[0] <= speed <= _PLAUSIBLE_KMH[1]:
            self.remarks.warn(
                f"{self.file}: distances and run times give {speed:,.1f} km/h. If they are not in km and seconds, "
                'put the unit in the header, like "distance (m)" or "run time (min)".'
            )
        dwell_s = self._dwell(settings.dwell_s)
        run_down_s = self._optional("run_down")
        if (zero := np.flatnonzero(run_down_s == 0)).size:
            remedy = "Give a run time above 0, or leave it empty for the same as up."
            raise self._fault(int(zero[0]) + self.first_run, "run_down", remedy)
        run_down_s = run_down_s if runs_down is None else _or(runs_down, run_down_s)
        dwell_down_s = self._optional("dwell_down")
        return Line(
            name,
            self.names,
            km,
            run_s,
            dwell_s,
            self._turnback(is_overruled=settings.turnbacks is not None),
            self._coordinates(),
            run_down_s=None if np.isnan(run_down_s).all() else _or(run_down_s, run_s),
            dwell_down_s=None if np.isnan(dwell_down_s).all() else _or(dwell_down_s, dwell_s),
            tracks=self._tracks(),
            min_runs_s=self._least("min_run", run_s, run_down_s),
            min_dwells_s=self._least("min_dwell", dwell_s, dwell_down_s),
        )

    def _optional(self, role: str) -> Floats:
        """Return a column of seconds, for each section if it holds run times: NaN where empty or missing."""
        values = self.header.numbers(self.rows, role, SECONDS_IN)
        if "run" not in role:
            return values
        spare = len(values) - 1 if self.first_run == 0 else 0
        if values[spare] > 0 and np.isnan(values[-1 - spare]):
            remedy = "Write each section's time in the same row as its run time up, so move this column by one row."
            raise self._fault(spare, role, remedy)
        return np.delete(values, spare)

    def _least(self, role: str, up_s: Floats, down_s: Floats) -> Floats | None:
        """Return the least times each way. Down is as up only where its usual time is too."""
        least_up, least_down = self._optional(role), self._optional(f"{role}_down")
        if np.isnan([least_up, least_down]).all():
            return None
        least_up = _or(least_up, up_s)
        return np.stack([least_up, _or(least_down, _or(down_s, least_up))])

    def _tracks(self) -> Ints | None:
        tracks = self.header.numbers(self.rows, "tracks")
        # A 0 where trains cannot turn says the same as an empty cell.
        wrong = (tracks % 1 > 0) | (tracks < 0) | (tracks > limits.FLEET) | ((tracks == 0) & self._may_turn())
        if wrong.any():
            remedy = f"Write a whole number from 1 to {limits.FLEET:,}, or leave it empty for line.turnback_tracks."
            raise self._fault(int(wrong.argmax()), "tracks", remedy)
        return np.nan_to_num(tracks).astype(int) if (tracks > 0).any() else None

    def _may_turn(self) -> Bools:
        flags = self._turnback(is_overruled=True)
        flags[[0, -1]] = True
        return flags

    def _fault(self, index: int, role: str, remedy: str) -> InputError:
        row = self.rows[index]
        text = self.header.text(row, role)
        return InputError(
            f"{self.header.place(row, role)}: {f'{quote(text)} cannot be used' if text else 'it is empty'}. {remedy}"
        )

    def _km(self) -> Floats:
        role = next((role for role in ("km", "length", "distance") if role in self.header.columns), "length")
        values = self.header.numbers(self.rows, role, KM_IN)
        rising = values[0] == 0 and not np.isnan(values).any() and (np.diff(values) > 0).mean() > 0.8
        if role == "length" or (role == "distance" and not rising):
            return _cumulative(self._by_section(role, KM_IN))
        for i, value in enumerate(values):
            if np.isnan(value):
                raise self._fault(i, role, "Give every station its km from the start of the line.")
            if i and value <= values[i - 1]:
                raise self._fault(
                    i,
                    role,
                    f"The km must increase along the line, and {quote(self.names[i - 1])} before it is at "
                    f"{values[i - 1]:g}. Correct the figure or the order, "
                    "or name a column of section lengths length_km.",
                )
        return values

    def _by_section(self, role: str, units: dict[str, float]) -> Floats:
        what, column = ("run time", "run_s") if role == "run" else ("length", "km or length_km")
        if role not in self.header.columns:
            raise InputError(
                f"{self.file} gives no {what} for the sections. Add a column {column}, "
                "or name a table of sections with line.sections.",
                keys=["line.sections"],
            )
        values = self.header.numbers(self.rows, role, units)
        first = int(not values[0] > 0 and values[-1] > 0)
        if role == "run":
            self.first_run = first
        if first:
            self.remarks.assume(f"In {self.file}, each {what} is from the station before, as the first row has none.")
        for i in range(first, first + len(values) - 1):
            if not values[i] > 0:
                raise self._fault(i, role, f"Give the section's {what}, a number above 0.")
        return values[first : first + len(values) - 1]

    def _dwell(self, default_s: float | None) -> Floats:
        dwell_s = self.header.numbers(self.rows, "dwell", SECONDS_IN)
        missing = [name for name, value in zip(self.names, dwell_s, strict=True) if np.isnan(value)]
        if missing and default_s is None:
            where = "any station" if len(missing) == len(self.names) else listing(missing, 4)
            self.remarks.warn(f"{self.file} gives no dwell for {where}, so {_DWELL_S:g} s is used. Set line.dwell_s.")
        return np.nan_to_num(dwell_s, nan=_DWELL_S if default_s is None else default_s)

    def _turnback(self, is_overruled: bool) -> Bools:
        if "turnback" not in self.header.columns and len(self.rows) > 2 and not is_overruled:
            self.remarks.warn(f"{self.file} has no turnback column, so trains can turn only at the terminals.")
        answers = [fold(self.header.text(row, "turnback")) for row in self.rows]
        for i, answer in enumerate(answers):
            if answer not in YES | NO:
                raise self._fault(i, "turnback", "Write yes or no.")
        return np.array([answer in YES for answer in answers])

    def _coordinates(self) -> Floats | None:
        columns = [self.header.numbers(self.rows, role) for role in ("lat", "lon")]
        for role, values, most in zip(("lat", "lon"), columns, (90, 180), strict=True):
            if (bad := np.flatnonzero(np.abs(values) > most)).size:
                raise self._fault(int(bad[0]), role, f"Write degrees from -{most} to {most}.")
        coordinates = np.column_stack(columns)
        return None if np.isnan(coordinates).any() else coordinates


def _or(values: Floats, fallback: Floats) -> Floats:
    return np.where(np.isnan(values), fallback, values)


def _cumulative(lengths: Floats) -> Floats:
    return np.concatenate([[0.0], lengths.cumsum()]).round(9)
