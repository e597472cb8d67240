"""Recognising a matrix, and telling its counts from its labels, titles, totals and notes."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from turnback.basics.text import fold, quote
from turnback.errors import InputError
from turnback.readers.demand.context import Reading
from turnback.readers.demand.matrix_orientation import is_axis_label
from turnback.readers.spellings.station_names import StationNames, name_key
from turnback.readers.tables.headers import is_rule, is_total, is_units
from turnback.readers.tables.numbers import is_number
from turnback.readers.tables.table import Row, Table

_ROW_NUMBERS = ("no", "no.", "#", "index", "序号")
NOBODY = ("-", "–", "—", "/", "\\")
"""Marks that stand for no trips."""


@dataclass(frozen=True)
class Matrix:
    """Where a matrix stands: its row of labels and its column of labels, either of which may be missing."""

    table: Table
    header: Row | None
    label_column: int | None


@dataclass(frozen=True)
class Grid:
    """The rows and columns that hold counts, the rows of titles, and each total's label with whether it adds rows."""

    rows: list[Row]
    columns: list[int]
    titles: list[Row]
    totals: list[tuple[str, bool]]
    asides: list[str]
    """The rows and columns with numbers that are no part of the matrix."""


def find_matrix(table: Table, reading: Reading) -> Matrix | None:
    """Recognise a matrix by the stations along its edges, or by being all numbers."""
    names = reading.names
    wide = [row for row in table.head if len(_filled(row.cells)) > 1]
    if not wide:
        return None
    wide = [row for row in wide if not is_rule(row) or set(_filled(row.cells)) <= set(NOBODY)] or wide
    used = _columns_used(wide)
    numeric = [row for row in wide if all(map(_is_count, _filled(row.cells)))]
    # Where stations are named by numbers, only its size tells a bare matrix from a labelled one.
    is_bare = len(numeric) == len(wide) == len(used) == len(reading.line_stations)
    # A long, narrow list of numbers has no header either.
    is_list = len(numeric) == len(wide) > 2 * len(used) and all(len(_filled(row.cells)) == len(used) for row in wide)
    if not is_bare and not is_list:
        for position, row in enumerate(wide[:20]):
            if found := _with_header(table, row, wide[position + 1 :], names):
                return found
    labelled = [row for row in wide if row not in numeric and names.find(row.at(used[0])) is not None]
    if len(labelled) > 1 and all(map(_is_count, _filled(labelled[0].cells[used[0] + 1 :]))):
        return Matrix(table, None, used[0]) if len(used) >= len(labelled) else None
    return Matrix(table, None, None) if 2 * len(numeric) >= len(wide) else None


def _with_header(table: Table, row: Row, below: list[Row], names: StationNames) -> Matrix | None:
    edge = {text for other in below if not _is_count(text := _filled(other.cells)[0])}
    cells = {i: cell for i, cell in enumerate(row.cells) if cell and not _adds_up(cell, names)}
    # Whatever stands past the last station and an empty cell is beside the matrix.
    last = max((i for i, cell in cells.items() if names.find(cell) is not None), default=len(row.cells))
    cells = {i: cell for i, cell in cells.items() if all(row.cells[last:i])}
    labels = [i for i, cell in cells.items() if names.find(cell) is not None or cell in edge]
    under = _filled(other.at(i) for other in below[:5] for i in labels)
    if len({cells[i] for i in labels}) < 2 or sum(map(_is_count, under)) < 0.6 * len(under) or not under:
        return None
    if any(is_number(cells[i]) for i in labels) and len({cells[i] for i in labels}) < len(cells) - 1 - len(cells) // 10:
        return None

    def label_count(index: int) -> float:
        texts = _filled(other.at(index) for other in below)
        return sum(1.0 if names.find(text) is not None else 0.5 * (not _is_count(text)) for text in texts)

    others = [i for i in _columns_used(below) if i not in labels and not is_total(row.at(i))]
    side = max(others, key=label_count, default=None)
    return Matrix(table, row, side if side is not None and label_count(side) else None)


def grid_of(matrix: Matrix, names: StationNames) -> Grid:
    """Read the whole table and find its counts."""
    grid, rows = Grid([], [], [], [], []), matrix.table.rows()
    beside = _columns_beside(matrix, rows, names)

    def within(row: Row) -> Row:
        return Row(row.number, [cell * (i not in beside) for i, cell in enumerate(row.cells)])

    matrix = replace(matrix, header=matrix.header and within(matrix.header))
    _sort_rows(matrix, list(map(within, rows)), grid, names)
    if not grid.rows:
        raise InputError(f"{matrix.table.name} has station names but no counts. Export it again.")
    grid.asides.extend(f"column {i + 1}" for i in beside if any(is_number(row.at(i)) for row in rows))
    _sort_columns(matrix, grid, names)
    return grid


def _columns_beside(matrix: Matrix, rows: list[Row], names: StationNames) -> list[int]:
    """Return the columns of notes and summaries: those that an empty column, or the totals, part from the matrix."""
    header, side = matrix.header, matrix.label_column
    if header is None:
        return []
    below = [row for row in rows if row.number >= header.number]
    used, edge = _columns_used(below), {name_key(row.at(side)) for row in below[1:]} - {""}
    labels = [i for i in used if i != side and (names.find(header.at(i)) is not None or name_key(header.at(i)) in edge)]
    labels = [i for i in labels if not _adds_up(header.at(i), names)]
    # A summary may name a few stations again. A second matrix names them all, and is refused.
    keys = [name_key(header.at(i)) for i in labels]
    if 3 * len(set(keys)) > 2 * len(keys):
        firsts = [i for k, i in enumerate(labels) if keys[k] not in keys[:k]]
        labels = labels if set(range(firsts[-1], labels[-1])) <= set(labels) else firsts
    first, last = min(*labels, labels[0] if side is None else side), max(*labels, side or 0)
    while first - 1 in used:
        first -= 1
    while last + 1 in used and not _adds_up(header.at(last), names):
        last += 1
    return [i for i in used if not first <= i <= last]


def _sort_rows(matrix: Matrix, rows: list[Row], grid: Grid, names: StationNames) -> None:
    header = matrix.header
    side = matrix.label_column
    body = grid.rows
    wanted = {name_key(cell) for cell in header.cells if cell} if header and side is not None else set()
    closed, seen = False, set[str]()
    for row in (row for row in rows if any(row.cells)):
        label, filled = row.at(side), _filled(row.cells)
        # Dashes are a line under the header, unless they may be a station's row in a matrix with no labels.
        if is_rule(row) and (side is not None or not set(filled) <= set(NOBODY)):
            continue
        if side is not None and not label and filled[0] in NOBODY and not any(map(is_number, filled)):
            continue
        counts = sum(_is_count(cell) for i, cell in enumerate(row.cells) if i != side)
        is_new = name_key(label) not in seen and (name_key(label) in wanted or names.find(label) is not None)
        # Below an empty row, a note or the totals, only a station that has had no row yet is still the matrix's.
        closed = bool(wanted and body) and (closed or row.number > body[-1].number + 1) and not is_new
        numbering = not (header or body) and side is not None and names.find(label) is None and _counts_up(filled)
        if numbering or (header and row.number <= header.number):
            grid.titles.append(row)
        elif _adds_up(label, names) and (counts or (len(filled) > 1 and bool(body))):
            grid.totals.append((label, False))
        elif closed and not (name_key(label) in seen and counts >= max(len(seen), 3)):
            grid.asides.extend([f"row {row.number}"] * bool(counts))
        elif wanted and names.find(label) is None and _is_sum(row.cells, [r.cells for r in body], bool(label)):
            grid.asides.append(f"row {row.number}, which adds up the others")
        elif (
            names.find(label) is not None
            or (counts and (body or header or _is_count(filled[-1])) and not is_units(row))
            or (body and len(filled) > 1 and (label or side is None))  # not a note, so its cells get reported
        ):
            body.append(row)
            seen.add(name_key(label))
        else:
            grid.titles.append(row)


def _sort_columns(matrix: Matrix, grid: Grid, names: StationNames) -> None:
    header, body = matrix.header, grid.rows

    def cells(index: int) -> list[str]:
        return [row.at(index) for row in body]

    for index in _columns_used([*body, *([header] if header else [])]):
        label = header.at(index) if header else ""
        counted, unknown = next((row for row in body if is_number(row.at(index))), None), names.find(label) is None
        if index == matrix.label_column or (header and unknown and (not counted or fold(label) in _ROW_NUMBERS)):
            continue
        if _adds_up(label, names):
            grid.totals.append((label, True))
        elif header and unknown and _is_sum(cells(index), list(map(cells, grid.columns)), bool(label)):
            grid.asides.append(f"column {index + 1}, which adds up the others")
        elif header and counted and not label:
            raise InputError(
                f"{matrix.table.place(counted.number)}: {quote(counted.at(index))} is in a column with no station "
                "above it. Label the column, or put quotes around any cell that holds the separator."
            )
        else:
            grid.columns.append(index)


def _is_sum(totals: list[str], parts: list[list[str]], labelled: bool) -> bool:
    """Return whether most of some cells are the sums of those in the same places, up to their rounding.

    Cells that are `labelled` may be an unknown station's, so all of them must be.
    """

    def value(cells: list[str], index: int, mark: str) -> float:
        text = cells[index] if index < len(cells) and is_number(cells[index]) else "0"
        return float(re.sub(rf"[^0-9eE{mark}-]", "", text).replace(",", ".") or 0) if text.count(mark) < 2 else math.nan

    places = [i for i, cell in enumerate(totals) if is_number(cell)]
    for mark in ".,":
        pairs = [(value(totals, i, mark), sum(value(part, i, mark) for part in parts)) for i in places]
        fits = sum(abs(total - added) <= min(len(parts) / 2, 0.02 * added) for total, added in pairs)
        enough = fits == len(places) > 2 if labelled else fits > max(0.8 * len(places) - 1, 1)
        if enough and len(parts) > 1 + labelled and any(added > 0 for _, added in pairs):
            return True
    return False


def _counts_up(cells: list[str]) -> bool:
    numbers = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,4}", cell)]
    return len(numbers) >= max(len(cells) - 1, 2) and all(b == a + 1 for a, b in itertools.pairwise(numbers))


def _adds_up(label: str, names: StationNames) -> bool:
    return bool(label) and names.find(label) is None and (is_total(label) or is_axis_label(label))


def _is_count(cell: str) -> bool:
    return cell.isdigit() or cell in NOBODY or is_number(cell)


def _filled(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _columns_used(rows: Sequence[Row]) -> list[int]:
    return sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
