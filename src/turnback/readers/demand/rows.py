"""Tables with an origin and a destination in each row: counts, a column for each period, or single trips."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from turnback.arrays import Bools, Floats, Ints
from turnback.clock import DAY_S, HOUR_S
from turnback.errors import InputError
from turnback.model.counts import Trips
from turnback.readers.demand.columns import Columns
from turnback.readers.demand.moments import NONE, MomentReader, Moments, Place
from turnback.readers.demand.reading import Ends, Reading
from turnback.readers.frames import ROW, column, distinct
from turnback.readers.headers import is_total
from turnback.readers.times import close_span
from turnback.text import clean, fold, listing, quote

_ENDS = ("origin", "destination")
_SHORTEST_BAND_S = 300


@dataclass
class _Batch:
    origin: Ints
    destination: Ints
    count: Floats
    moments: Moments


def read_rows(columns: Columns, reading: Reading) -> list[Trips]:
    """Read a table a batch at a time, keeping only numbers."""
    return _RowReader(columns, reading).read()


class _RowReader:
    def __init__(self, columns: Columns, reading: Reading) -> None:
        self.columns, self.header, self.reading = columns, columns.header, reading
        self.table, self.roles = columns.header.table, columns.header.columns
        self.moments = MomentReader(reading)
        self.counted = "count" in self.roles or bool(columns.periods)

    def read(self) -> list[Trips]:
        frames = (self._data_rows(frame) for frame in self.table.batches(self.header.last_row))
        batches = [batch for frame in frames if frame.height for batch in self._batches(frame)]
        if not batches:
            raise InputError(f"{self.table.name} has a header but no rows of trips. Export it again.")
        ordinals = self.moments.ordinals()
        if "time" not in self.roles and not self.columns.periods:
            self._settle_times_in_dates(batches)
        band_s = self._band_s(batches)
        self._warn_of_repeats(batches)
        trips: list[Trips] = []
        while batches:  # frees each batch as it goes
            trips += self._as_trips(batches.pop(0), ordinals, band_s)
        return trips

    def _place(self, frame: pl.DataFrame, index: int) -> Place:
        return lambda position: self.table.place(frame[ROW][position], self.header.row.cells[index])

    def _data_rows(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Drop empty rows, totals, footnotes and repeats of the header, and refuse rows that are too wide."""
        header, names = self.header, self.reading.names
        ends = [column(frame, self.roles[role]) for role in ("origin", "destination")]
        odd = [[text for text in end.unique().to_list() if names.find(text) is None] for end in ends]
        suspect = np.flatnonzero((ends[0].is_in(odd[0]) | ends[1].is_in(odd[1])).to_numpy())
        drop = np.zeros(frame.height, dtype=bool)
        if suspect.size:
            rows = frame[suspect]

            def where(role: str, texts: list[str]) -> Bools:
                return column(rows, self.roles[role]).is_in(texts).to_numpy()

            blank = [where(role, [t for t in texts if not clean(t)]) for role, texts in zip(_ENDS, odd, strict=True)]
            for role, texts in zip(_ENDS, odd, strict=True):
                drop[suspect] |= where(role, [t for t in texts if is_total(t) or fold(t) == fold(header.title(role))])
            for i in suspect[blank[0] | blank[1]][:100_000]:
                cells = [cell for text in frame.row(int(i))[1:] if (cell := clean(text or ""))]
                footnote = (
                    len(cells) == 1 and frame.width > 3 and not cells[0][0].isdigit() and names.find(cells[0]) is None
                )
                drop[i] |= not cells or footnote or any(map(is_total, cells))
            drop |= frame.select(pl.all_horizontal(pl.exclude(ROW).fill_null("") == "")).to_series().to_numpy()
        frame = frame.filter(~drop)
        for index in range(header.width, frame.width - 1):
            if (filled := (column(frame, index).str.strip_chars() != "").arg_true()).len():
                raise header.too_wide(frame[ROW][filled[0]], [column(frame, index)[filled[0]]])
        return frame

    def _batches(self, frame: pl.DataFrame) -> Iterator[_Batch]:
        origins, destinations = (
            Ends(*distinct(column(frame, self.roles[role])), self._place(frame, self.roles[role])) for role in _ENDS
        )
        dates = self._read_moments(frame, "date")
        if dates is not None and (undated := np.flatnonzero(dates.date == NONE)).size:
            raise self._wrong(frame, "date", int(undated[0]), "a date. Write it like 2025-08-31")
        for count, moments in self._counts(frame):
            if dates is not None:
                moments = dates if moments is None else moments
                moments.date = np.where(moments.date == NONE, dates.date, moments.date)
            moments = moments or Moments(*np.full((4, frame.height), NONE, dtype=np.int32))
            origin, destination, known = self.reading.stations(origins, destinations, count)
            parts = (part[known] for part in (moments.date, moments.start_s, moments.end_s, moments.name))
            date, start_s, end_s, name = parts
            kept = count[known] if self.counted else np.broadcast_to(1.0, int(known.sum()))
            yield _Batch(
                origin[known],
                destination[known],
                kept,
                Moments(date.astype(np.int16), start_s, end_s, name.astype(np.int8)),
            )

    def _counts(self, frame: pl.DataFrame) -> Iterator[tuple[Floats, Moments | None]]:
        for index, label in self.columns.periods.items():
            when = self.moments.read(pl.Series([label]), lambda _: self.table.place(self.header.row.number))
            repeated = Moments(
                *(np.repeat(part, frame.height) for part in (when.date, when.start_s, when.end_s, when.name))
            )
            yield np.nan_to_num(self._numbers(frame, index)), repeated
        if self.columns.periods:
            return
        count = self._numbers(frame, self.roles["count"]) if self.counted else np.ones(frame.height)
        if (empty := np.flatnonzero(np.isnan(count))).size:
            raise self._wrong(frame, "count", int(empty[0]), "a count. Write a number, 0 for none")
        moments = self._read_moments(frame, "time")
        if moments is not None:
            # A timestamp at midnight may be written as its date alone.
            moments.start_s[(moments.start_s == NONE) & (moments.name == NONE)] = 0
            if (ends := self._read_moments(frame, "end")) is not None:
                moments.end_s = self._band_ends(frame, moments.start_s, ends)
        yield count, moments

    def _numbers(self, frame: pl.DataFrame, index: int) -> Floats:
        return self.table.numbers.read(column(frame, index), self._place(frame, index), "the count", counts=True)

    def _read_moments(self, frame: pl.DataFrame, role: str) -> Moments | None:
        if role not in self.roles:
            return None
        return self.moments.read(column(frame, self.roles[role]), self._place(frame, self.roles[role]))

    def _band_ends(self, frame: pl.DataFrame, start_s: Ints, ends: Moments) -> Ints:
        pairs, first, codes = np.unique(
            np.stack([start_s, ends.start_s]), axis=1, return_index=True, return_inverse=True
        )
        spans = [close_span(int(start), int(end)) if min(start, end) >= 0 else None for start, end in pairs.T]
        if None in spans:
            raise self._wrong(frame, "end", int(first[spans.index(None)]), "the end of its band. Write a later time")
        return np.array([span[1] for span in spans if span], dtype=np.int32)[codes.ravel()]

    def _wrong(self, frame: pl.DataFrame, role: str, position: int, wanted: str) -> InputError:
        index = self.roles[role]
        return InputError(
            f"{self._place(frame, index)(position)}: {quote(column(frame, index)[position])} is not {wanted}."
        )

    def _settle_times_in_dates(self, batches: list[_Batch]) -> None:
        """With no time column, the dates carry times only if some are not midnight."""
        timed = any((batch.moments.start_s > 0).any() for batch in batches)
        for batch in batches:
            batch.moments.start_s = (
                np.maximum(batch.moments.start_s, 0) if timed else np.full_like(batch.moments.start_s, NONE)
            )

    def _band_s(self, batches: list[_Batch]) -> int:
        """Return the length of a band that is given by its start alone: 0 if such times are instants."""
        settings = self.reading.settings
        starts: set[int] = set()
        for moments in (batch.moments for batch in batches):
            starts.update(np.unique(moments.start_s[(moments.end_s == NONE) & (moments.start_s != NONE)]).tolist())
        if settings.band_minutes is not None:
            return 60 * settings.band_minutes
        step = math.gcd(*(start - min(starts) for start in starts)) if starts and self.counted else 1
        if not starts or (not self.columns.hourly and (step % _SHORTEST_BAND_S or min(starts) % _SHORTEST_BAND_S)):
            return 0
        band_s = math.gcd(step, HOUR_S) if self.counted else HOUR_S
        # Evenly spaced starts that fill most of a day are longer bands, not a few chosen hours.
        if step > HOUR_S and len(starts) > 3 and (len(starts) - 1) * step == max(starts) - min(starts):
            band_s = min(step, DAY_S)
        self.reading.remarks.assume(
            f"Each time in {self.table.name} starts a band of {band_s // 60} minutes (demand.band_minutes sets another)."
        )
        return band_s

    def _warn_of_repeats(self, batches: list[_Batch]) -> None:
        if not self.counted or not self.columns.unused or "time" in self.roles or self.columns.periods:
            return
        first = batches[0]
        if np.unique(np.stack([first.origin, first.destination, first.moments.date]), axis=1).shape[1] < len(
            first.origin
        ):
            self.reading.remarks.warn(
                f"{self.table.name} repeats pairs of stations, and their counts were added up. If "
                f"{listing(map(quote, self.columns.unused), 4, 'or')} holds the time, name it with demand.columns.time."
            )

    def _as_trips(self, batch: _Batch, ordinals: Ints, band_s: int) -> Iterator[Trips]:
        moments = batch.moments
        # Rows are grouped by what they say of time, so that a mix of kinds is seen and refused.
        kind = 2 * np.where(moments.start_s != NONE, -2, moments.name).astype(np.int16) + (moments.date != NONE)
        kinds = np.unique(kind).tolist()
        for code in kinds:
            rows = np.flatnonzero(kind == code) if len(kinds) > 1 else slice(None)
            name, start_s, end_s = code >> 1, moments.start_s[rows], moments.end_s[rows]
            instants = band_s == 0 and (end_s == NONE).all()
            length_s = (
                np.broadcast_to(np.int32(0), len(start_s))
                if instants
                else np.where(end_s == NONE, band_s, end_s - start_s)
            )
            yield Trips(
                batch.origin[rows],
                batch.destination[rows],
                batch.count[rows],
                ordinals[moments.date[rows]] if code & 1 else None,
                start_s if name == -2 else None,
                length_s if name == -2 else None,
                self.moments.period_names[name] if name >= 0 else None,
            )
