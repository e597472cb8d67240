"""The cells of an xlsx sheet that have no value to trust. Calamine gives them as empty or as 0."""

from __future__ import annotations

import re
from functools import reduce
from xml.parsers import expat

_MAY_HAVE_ANY = re.compile(rb"""<(?:[^<>\s:]+:)?f[\s>/]|["']e["']|&#|\x00""")
"""A formula, an error, or a spelling that could hide either. Most large sheets have none, and need no parsing."""


def column_number(letters: str) -> int:
    """Return 1 for A, and 27 for AA."""
    return reduce(lambda number, letter: 26 * number + ord(letter) - 64, letters.upper(), 0)


def valueless_cells(xml: bytes, stale: bool) -> list[tuple[int, int, str]]:
    """Return the row and column, from 0, and the text of each error and each uncalculated formula.

    In a `stale` workbook, which asks to be calculated on opening, a formula's 0 is only a placeholder.
    """
    if not _MAY_HAVE_ANY.search(xml):
        return []
    sheet, parser = _Sheet(stale), expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.EndElementHandler = sheet.start, sheet.end
    parser.CharacterDataHandler, parser.buffer_text = sheet.text, True
    parser.Parse(xml, True)
    return sheet.found


class _Sheet:
    def __init__(self, stale: bool) -> None:
        self.placeholders = ("", "0") if stale else ("",)
        self.found: list[tuple[int, int, str]] = []
        self.row = self.column = 0
        self.kind = self.inside = ""
        self.parts: dict[str, str] = {}

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.inside = name.rpartition(" ")[2]
        if self.inside == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif self.inside == "c":
            self.kind = attributes.get("t", "")
            self.parts = {}
            self.column += 1
            if reference := re.fullmatch(r"([A-Za-z]{1,3})(\d{1,7})", attributes.get("r", "")):
                self.column, self.row = column_number(reference[1]), int(reference[2])
        elif self.inside in ("f", "v"):
            self.parts[self.inside] = ""

    def text(self, text: str) -> None:
        if self.inside in self.parts:
            self.parts[self.inside] += text

    def end(self, name: str) -> None:
        self.inside = ""
        if name.rpartition(" ")[2] == "c":
            value = self.parts.get("v", "").strip()
            if self.kind == "e":
                self.found.append((self.row - 1, self.column - 1, value or "#N/A"))
            elif "f" in self.parts and value in self.placeholders and self.kind not in ("str", "inlineStr"):
                self.found.append((self.row - 1, self.column - 1, f"={self.parts['f'] or '…'}"))
