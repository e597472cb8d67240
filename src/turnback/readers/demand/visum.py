"""PTV Visum's text matrices: ``$O``, a list of pairs, and ``$V``, a square."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from turnback.basics import limits
from turnback.basics.arrays import Floats
from turnback.basics.clock import Span
from turnback.basics.text import counted, quote
from turnback.errors import InputError
from turnback.model.counts import Trips
from turnback.readers.demand.context import Ends, Reading
from turnback.readers.spellings.station_names import name_key
from turnback.readers.spellings.times import close_span, read_clock
from turnback.readers.tables.table import Table
from turnback.readers.tables.text_frames import distinct

_FORMAT = re.compile(r"\s*(?:\*.*\n\s*)*\$([OV])([MNR]*)\b", re.IGNORECASE)
_NAME = re.compile(r'\s*(\S+)\s+"(.*)"')
_MOST_VALUES = limits.NETWORK_STATIONS**2 + 10 * limits.NETWORK_STATIONS


@dataclass(frozen=True)
class Visum:
    """A matrix in the format O or V. Of its `options`, M adds a line for the mode, and N drops the times and factor."""

    table: Table
    form: str
    options: str


def find_visum(table: Table) -> Visum | None:
    """Recognise a matrix by its first line."""
    found = _FORMAT.match(next(table.text(), "")[:4096]) if table.text else None
    return Visum(table, found[1].upper(), found[2].upper()) if found else None


def read_visum(matrix: Visum, reading: Reading) -> Trips:
    """Read a matrix. A zone is the station with its name in ``$NAMES``, or else with its number."""
    table, (lines, names) = matrix.table, _parts(matrix.table)
    skipped = int("M" in matrix.options)
    span = None
    factor = 1.0
    if "N" not in matrix.options:
        if len(lines) < skipped + 2:
            raise InputError(f"{table.name} ends before its times and its factor. Export it again.")
        span, factor = _span(table, *lines[skipped]), float(_numbers(table, lines[skipped + 1 :][:1], "the factor")[0])
        skipped += 2
    lines = lines[skipped:]
    rows = [row for row, words in lines for _ in words]
    words = [word for _, own in lines for word in own]
    origins, destinations, values = (_pairs if matrix.form == "O" else _square)(table, lines, words)
    count = _numbers(table, [(rows[i], [words[i]]) for i in values], "the count") * factor
    if factor != 1:
        reading.remarks.assume(f"The counts of {table.name} are multiplied by its factor, {factor:g}.")

    def label(zone: str) -> str:
        name = names.get(name_key(zone))
        return name if name and (reading.names.find(name) is not None or reading.names.find(zone) is None) else zone

    def ends(positions: list[int]) -> Ends:
        zones, codes = distinct(pl.Series([words[i] for i in positions], dtype=pl.String))
        return Ends([label(zone) for zone in zones], codes, lambda i: table.place(rows[positions[i]]))

    origin, destination, known = reading.stations(ends(origins), ends(destinations), count)
    band = (np.full(known.sum(), span[0]), np.full(known.sum(), span[1] - span[0])) if span else (None, None)
    return Trips(origin[known], destination[known], count[known], None, *band)


def _lines(table: Table) -> Iterator[tuple[int, str]]:
    pieces = table.text() if table.text else ()
    return enumerate((line.strip() for piece in pieces for line in piece.removesuffix("\n").split("\n")), 1)


def _parts(table: Table) -> tuple[list[tuple[int, list[str]]], dict[str, str]]:
    """Return the words of each line of data, with its number, and the zones' names."""
    lines = []
    names = {}
    blocks = 0
    size = 0
    for number, line in _lines(table):
        blocks += line.startswith("$")
        if blocks > 1 and (named := _NAME.match(line)):
            names[name_key(named[1])] = named[2]
        elif blocks == 1 and line and line[0] not in "*$" and line != "-":
            lines.append((number, line.split()))
            if (size := size + len(lines[-1][1])) > _MOST_VALUES:
                raise InputError(f"{table.name} is past the limit of {_MOST_VALUES:,} values. Export fewer zones.")
        elif blocks > 1 and _FORMAT.match(line):
            raise InputError(f"{table.place(number)}: a second matrix begins here. Save each in a file of its own.")
    return lines, names


def _span(table: Table, row: int, words: list[str]) -> Span | None:
    """Read times written as hours and minutes, like 7.30. Two that are equal, or dashes, give no time."""
    if len(words) == 2 and words[0] == words[1]:
        return None
    times = [read_clock(re.sub(r"^(\d+)[.,](\d)$", r"\1.\g<2>0", word).replace(",", ".")) for word in words]
    if len(times) != 2 or times[0] is None or times[1] is None or not (span := close_span(times[0], times[1])):
        raise InputError(
            f"{table.place(row)}: {quote(' '.join(words))} is not the matrix's start and end. Write hours and minutes, "
            "like 7.30 9.00."
        )
    return span


def _numbers(table: Table, lines: list[tuple[int, list[str]]], what: str) -> Floats:
    # Visum writes no thousands separators, so 40.500 is never forty thousand.
    texts = pl.Series([" ".join(words) for _, words in lines], dtype=pl.String).str.replace(r"[.,](\d{3})$", ".${1}0")
    return table.numbers.read(texts, lambda i: table.place(lines[i][0]), what)


def _pairs(table: Table, lines: list[tuple[int, list[str]]], words: list[str]) -> tuple[list[int], ...]:
    if odd := next((line for line in lines if len(line[1]) != 3), None):
        raise InputError(
            f"{table.place(odd[0])}: {quote(' '.join(odd[1]))} is not an origin, a destination and a count. Correct it."
        )
    if not lines:
        raise InputError(f"{table.name} has no trips. Export it again.")
    return tuple(list(range(first, len(words), 3)) for first in range(3))


def _square(table: Table, lines: list[tuple[int, list[str]]], words: list[str]) -> tuple[list[int], ...]:
    size = int(words[0]) if words and re.fullmatch(r"[0-9]{1,6}", words[0]) else 0
    if not size or len(words) != 1 + size + size**2:
        raise InputError(
            f"{table.place(lines[0][0]) if lines else table.name}: a matrix of {counted(size, 'zone')} needs "
            f"{size + size**2:,} numbers after its size, and has {max(len(words) - 1, 0):,}. Export it again."
        )
    origins, destinations = (1 + index.ravel() for index in np.indices((size, size)))
    return origins.tolist(), destinations.tolist(), list(range(1 + size, len(words)))
