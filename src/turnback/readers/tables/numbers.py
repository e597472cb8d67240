"""Numbers as people write them: decimal points or commas, with or without thousands separators."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np
import polars as pl

from turnback.basics import limits
from turnback.basics.arrays import Floats
from turnback.basics.text import clean, quote
from turnback.errors import InputError
from turnback.readers.tables.text_frames import distinct

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?")
_OTHER = {".": ",", ",": "."}
_FORMS = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{other}]\d{{2,3}})*[{other}]\d{{3}}|(?=[{mark}]\d))([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_ENOUGH_WHOLE_NUMBERS = 8


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", clean(text)).replace("−", "-")
    return re.sub("[ '’]", "", text) if _SPACED.fullmatch(text) else text


def _marks(text: str) -> list[str]:
    """Return the decimal marks under which the text is a number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(text)]


def is_number(text: str) -> bool:
    """Return whether the text is a number in any spelling."""
    return bool(_marks(_tidy(text)))


def add_up(totals: Floats, sums: Floats, parts: Floats | int) -> bool:
    """Return whether totals are the sums of so many parts each, but for the rounding of those parts."""
    apart = np.abs(totals - sums)
    rounding = np.where(np.asarray(parts) > 1, (parts + 1) / 2, 1e-6)
    return bool((apart <= rounding).all() and apart.sum() <= 0.02 * sums.sum())


class NumberReader:
    """Reads one table's numbers. Only those like 1,234 need a decision, which the table's other numbers make."""

    def __init__(self, decimal: str | None, usual: str | None, setting: str) -> None:
        self.decimal = decimal
        self.usual = usual
        self.setting = setting
        self.seen: set[str] = set()
        self.guessed: tuple[str, str] | None = None

    def learn(self, texts: Iterable[str]) -> None:
        """Take note of every number that can be read only one way."""
        self.seen.update(marks[0] for text in texts if len(marks := _marks(_tidy(text))) == 1)

    def read(
        self, cells: pl.Series, place: Callable[[int], str], what: str, counts: bool = False, signed: bool = False
    ) -> Floats:
        """Return the cells' values, NaN where empty. `place` names the cell at a position, for errors."""
        whole = cells.cast(pl.UInt32, strict=False)
        if not whole.null_count():
            return whole.to_numpy().astype(float)
        texts, codes = distinct(cells)
        texts = [_tidy(text) for text in texts]
        self.learn(texts)
        values = np.full(len(texts), np.nan)
        mark = ""
        for i, text in enumerate(texts):
            if not text:
                continue
            marks = _marks(text)
            if _EITHER_WAY.fullmatch(text):
                mark = mark or self._decide(text, texts if counts else [], place(int((codes == i).argmax())))
                marks = [mark]
            values[i] = float(text.replace(_OTHER[marks[0]], "").replace(",", ".")) if marks else math.inf
            if abs(values[i]) > limits.LARGEST_NUMBER or (values[i] < 0 and not signed):
                fault = "is not a number" if not marks else "is negative" if values[i] < 0 else "is too large"
                wanted = "a number" if signed else f"a number from 0 to {limits.LARGEST_NUMBER:.0e}"
                if text.startswith("="):
                    wanted += ", or open the workbook and save it, so that its formulas are calculated"
                raise InputError(f"{place(int((codes == i).argmax()))}: {what} {quote(text)} {fault}. Write {wanted}.")
        if self.guessed and self.seen - {self.guessed[0]}:
            raise InputError(self.guessed[1], keys=[self.setting])
        return values[codes]

    def _decide(self, text: str, counts: list[str], place: str) -> str:
        if self.decimal:
            return self.decimal
        if len(self.seen) == 1:
            return next(iter(self.seen))
        written = text[-4]
        doubt = (
            f"{place}: {quote(text)} could be {text.replace(written, '')} or {text.replace(',', '.')}, since "
            f'"{written}" may separate thousands or decimals. Say which is the decimal mark with '
            f'{self.setting} = "." or ",".'
        )
        # Counts that are otherwise all whole and below 1000 have separators, not three decimals each.
        whole = [int(count) for count in counts if count.isascii() and count.isdigit() and len(count) < 16]
        separators = len(whole) >= _ENOUGH_WHOLE_NUMBERS and 100 <= max(whole) < 1000
        mark = self.guessed[0] if self.guessed else self.usual or (_OTHER[written] if separators else None)
        if self.seen or mark is None or (separators and mark == written):
            raise InputError(doubt, keys=[self.setting])
        self.guessed = (mark, doubt)
        return mark
