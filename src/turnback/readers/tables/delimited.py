"""CSV and its relatives, as batches of text cells."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator

import polars as pl

from turnback.basics import limits
from turnback.errors import InputError
from turnback.readers.tables.text_frames import ROW, frame_of

_SEPARATORS = ("\t", ";", "|", ",")
_QUOTED = re.compile(r'"[^"]*"')
_PADDED = re.compile(r"(?<![ \t])[ \t]*([,;|])[ \t]*")
_SMALL_CHUNK = 256 * 1024


def separator_of(text: str) -> str:
    """Return the separator: the one that a ``sep=`` line names, else the first that splits most of the lines."""
    if named := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return named[1]
    lines = [line for line in _QUOTED.sub("q", text[:_SMALL_CHUNK]).split("\n")[:200] if line.strip()]
    # A tab beside another separator, or at a line's end, only pads a cell.
    unpadded = [_PADDED.sub(r"\1", line).strip() for line in lines]
    split = {separator: sum(separator in line for line in unpadded) for separator in _SEPARATORS}
    if not any(split.values()) and any("\t" in line for line in lines):
        return "\t"
    # Commas come last because decimal commas and names put them in every kind of file.
    return next((s for s in _SEPARATORS if split[s] and split[s] >= 0.7 * max(split.values())), ",")


def delimited_frames(name: str, chunks: Iterable[str], separator: str) -> Iterator[pl.DataFrame]:
    """Yield each chunk's rows, numbered as a spreadsheet would show them."""
    done = 0
    width = 1
    open_quote = ""
    for chunk in chunks:
        text, open_quote = open_quote + chunk, ""
        frame = _fast(text, separator, width, done + 1) if len(text) > _SMALL_CHUNK else None
        if frame is None:
            rows, open_quote = _lenient(name, text, separator, done + 1)
            frame = frame_of(name, rows, done + 1)
        done, width = done + frame.height, max(width, frame.width - 1)
        yield frame
    if open_quote:
        raise _unclosed(name, done + 1)


def _fast(text: str, separator: str, width: int, first_row: int) -> pl.DataFrame | None:
    """Read regular text with Polars, or return None to leave it to the lenient reader."""
    if width < 2 or ('"' in text and (f'{separator} "' in text or text.count('"') % 2)):
        return None
    # A made-up first row fixes the width, whatever the chunk begins with.
    content = (separator.join(str(i) for i in range(width)) + "\n" + text).encode()
    try:
        frame = pl.read_csv(content, separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    # Anything but one row for each line means line breaks in quotes, or stray quotes.
    if frame.height != text.count("\n") + (not text.endswith("\n")):
        return None
    return frame.with_row_index(ROW, first_row)


def _lenient(name: str, text: str, separator: str, first_row: int) -> tuple[list[list[str]], str]:
    """Return the whole rows, and the text of a last row whose quote is still open."""
    lines = io.StringIO(text if text.endswith("\n") else text + "\n", newline="\n").readlines()
    # An open quote swallows this last line, which is how it is told from a closed one.
    reader = csv.reader([*lines, "end\n"], delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    last_start = used = 0
    try:
        for row in reader:
            if len(row) > limits.COLUMNS:
                return [*rows, row], ""
            rows.append(row)
            last_start, used = used, reader.line_num
    except csv.Error:
        raise _unclosed(name, first_row + len(rows)) from None
    return rows[:-1], "".join(lines[last_start:])


def _unclosed(name: str, row: int) -> InputError:
    return InputError(
        f'{name}, row {row}: a cell never ends, most likely at an unclosed quote ("). Close or remove it.'
    )
