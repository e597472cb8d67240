"""Origin-destination matrices: labelled or bare, square or triangular, with or without totals."""

from __future__ import annotations

import numpy as np
import polars as pl

from turnback.basics.arrays import Floats
from turnback.basics.text import listing, quote
from turnback.errors import InputError
from turnback.model.counts import Trips
from turnback.readers.demand.context import Ends, Reading
from turnback.readers.demand.matrix_layout import NOBODY, Grid, Matrix, grid_of
from turnback.readers.demand.matrix_orientation import rows_are_destinations
from turnback.readers.spellings.station_names import name_key
from turnback.readers.tables.table import Table


def read_matrix(matrix: Matrix, reading: Reading) -> Trips:
    """Read a matrix as counts. An empty cell is no trips."""
    table = matrix.table
    header = matrix.header
    side = matrix.label_column
    grid = grid_of(matrix, reading.names)
    values = _values(matrix, grid)
    if grid.asides:
        reading.remarks.assume(f"{table.name}: left out as no part of the matrix: {listing(grid.asides, 6)}.")
    row_labels = [row.at(side) for row in grid.rows] if side is not None else None
    column_labels = [header.at(i) for i in grid.columns] if header else None
    if row_labels is None or column_labels is None:
        values, row_labels = _label_by_order(table, values, row_labels or column_labels, reading)
        column_labels = row_labels
    for edge, labels in (("row", row_labels), ("column", column_labels)):
        _check_labels(table, edge, labels, reading)
    if row_labels == column_labels and (_empty_below(values) or _empty_below(values.T)):
        reading.remarks.assume(f"{table.name} is a triangle, so it holds the trips of one direction only.")

    r, c = (index.ravel() for index in np.indices(values.shape))
    ends = [
        Ends(row_labels, r, lambda i: table.place(grid.rows[min(r[i], len(grid.rows) - 1)].number)),
        Ends(column_labels, c, lambda i: table.place((header or grid.rows[0]).number)),
    ]
    if rows_are_destinations(table, grid.titles, side, grid.totals, reading):
        ends.reverse()
    count = np.nan_to_num(values).ravel()
    origin, destination, known = reading.stations(ends[0], ends[1], count)
    return Trips(origin[known], destination[known], count[known])


def _values(matrix: Matrix, grid: Grid) -> Floats:
    table = matrix.table
    header = matrix.header
    width = len(grid.columns)

    def place(position: int) -> str:
        row, column = grid.rows[position // width], grid.columns[position % width]
        return table.place(row.number, header.at(column) if header else str(column + 1))

    cells = [row.at(i) for row in grid.rows for i in grid.columns]
    series = pl.Series(["" if cell in NOBODY else cell for cell in cells], dtype=pl.String)
    return table.numbers.read(series, place, "the count", counts=True).reshape(len(grid.rows), width)


def _label_by_order(
    table: Table, values: Floats, labels: list[str] | None, reading: Reading
) -> tuple[Floats, list[str]]:
    """Label a matrix that lacks labels on one edge or both: its stations are in the same order both ways."""
    stations = reading.names.stations
    choices = [labels] if labels else [[stations[i] for i in reading.line_stations], list(stations)]
    for choice in choices:
        if (square := _fit(values, len(choice))) is not None:
            if not labels:
                reading.remarks.assume(f"{table.name} has no labels, so it follows the order of the stations table.")
            return square, choice
    raise InputError(
        f"{table.name} has {len(values)} rows and {values.shape[1]} columns of numbers without labels on both edges, "
        f"and the line has {len(reading.line_stations)} stations. If it is a matrix, give each station one row and one "
        "column, or label them. If each row is a pair of stations, give the columns' positions, like "
        "demand.columns = { origin = 1, destination = 2, count = 3 }.",
        keys=["demand.columns"],
    )


def _fit(values: Floats, size: int) -> Floats | None:
    """Return the square of `size` that the values hold, with totals dropped or a triangle's empty edges restored."""
    filled = np.nan_to_num(values)

    def fits(cells: Floats) -> bool:
        width = cells.shape[1]
        return width == size or (width == size + 1 and np.allclose(cells[:size, :size].sum(axis=1), cells[:size, size]))

    if fits(filled) and fits(filled.T):
        return values[:size, :size]
    if size > 2 and {*values.shape} <= {size - 1, size}:
        rows, columns = size - len(values), size - values.shape[1]
        for padding, flip in ((((0, rows), (columns, 0)), False), (((rows, 0), (0, columns)), True)):
            square = np.pad(values, padding, constant_values=np.nan)
            if _empty_below(square.T if flip else square) and np.isnan(square.diagonal()).all():
                return square
    return None


def _empty_below(values: Floats) -> bool:
    return bool(np.isnan(values[np.tril_indices(len(values), -1)]).all())


def _check_labels(table: Table, edge: str, labels: list[str], reading: Reading) -> None:
    seen = set()
    for label in filter(None, labels):
        if name_key(label) in seen:
            raise InputError(
                f"{table.name}: two {edge}s are labelled {quote(label)}. Merge them, or correct the label. If "
                "they are of two matrices, give each its own header, with its period in the corner or a title."
            )
        seen.add(name_key(label))
    present = set(map(reading.names.find, labels))
    if missing := [reading.names.stations[i] for i in reading.line_stations if i not in present]:
        more = f" or {len(missing) - 1} more station(s)" if missing[1:] else ""
        reading.remarks.warn(f"{table.name} has no {edge} for {quote(missing[0])}{more}; that is read as no trips.")
