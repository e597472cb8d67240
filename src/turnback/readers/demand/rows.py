"""Tables with an origin and a destination in each row: counts, a column for each period, or single trips."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import DAY_S, HOUR_S
from turnback.basics.text import listing, quote
from turnback.errors import InputError
from turnback.model.counts import Trips
from turnback.readers.demand.columns import Columns
from turnback.readers.demand.context import Ends, Reading
from turnback.readers.demand.header_names import names_ends
from turnback.readers.demand.non_trip_rows import data_rows
from turnback.readers.demand.row_filter import RowFilter, passing, riders_in
from turnback.readers.demand.slots import check_hours
from turnback.readers.demand.subtotals import Subtotals
from turnback.readers.demand.time_columns import NONE, MomentReader, Moments, Place
from turnback.readers.spellings.times import close_span
from turnback.readers.tables.text_frames import ROW, column, distinct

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
        self.columns = columns
        self.header = columns.header
        self.reading = reading
        self.table, self.roles = columns.header.table, columns.header.columns
        self.moments = MomentReader(reading)
        self._first: dict[tuple[str, bool], tuple[str, str]] = {}
        self.riders = 0.0
        self.headers_again = False
        self.gives_ends = "time" in self.roles and names_ends(self.header.title("time")) and not reading.settings.slot
        self.counted = "count" in self.roles or bool(columns.periods)

    def read(self) -> list[Trips]:
        batches: list[_Batch] = []
        rows = 0
        layout = self.columns.layout
        part = self.columns.part
        wanted, subtotals = RowFilter(layout), Subtotals(self.columns)
        for batch in self.table.batches(self.header.last_row):
            frame, dropped = wanted.split(data_rows(batch, self.header, self.reading.names))
            rows += frame.height + dropped.height
            self.headers_again |= (column(batch, self.roles["origin"]) == self.header.title("origin")).any()
            if part is None and dropped.height:
                self.reading.left_out += riders_in(dropped, layout, self.columns.counts)
            if (frame := subtotals.without(frame.filter(passing(frame, part)) if part else frame)).height:
                batches += self._batches(frame)
        if part is None:
            wanted.finish()
        if not rows:
            raise InputError(f"{self.table.name} has a header but no rows of trips. Export it again.")
        subtotals.finish(self.riders)
        if not batches:
            return []
        if "time" in self.roles:
            index = self.roles["time"]
            check_hours(self.moments.bare_numbers, layout.place(index), self.header.title("time"), self.reading)
        ordinals = self.moments.ordinals()
        if "time" not in self.roles and not self.columns.periods:
            self._settle_times_in_dates(batches)
        band_s = self._band_s(batches)
        self._warn_of_repeats(batches)
        self._warn_of_copies(batches, ordinals)
        trips: list[Trips] = []
        while batches:  # frees each batch as it goes
            trips += self._as_trips(batches.pop(0), ordinals, band_s)
        return trips

    def _place(self, frame: pl.DataFrame, index: int) -> Place:
        return lambda position: self.table.place(frame[ROW][position], self.header.row.cells[index])

    def _batches(self, frame: pl.DataFrame) -> Iterator[_Batch]:
        ends = [
            Ends(*distinct(column(frame, self.roles[role])), self._place(frame, self.roles[role])) for role in _ENDS
        ]
        dates = None
        for label, count in self._counts(frame):
            self.riders += float(count.sum())
            origin, destination, known = self.reading.stations(ends[0], ends[1], count)
            if self.columns.backwards is not None:
                back = passing(frame, self.columns.backwards).to_numpy()
                origin, destination = np.where(back, destination, origin), np.where(back, origin, destination)
            # A trip that never tapped out has no exit time either, so only the other rows' times are read.
            rows = frame if known.all() else frame.filter(known)
            if not rows.height:
                continue
            dates, moments = dates or self._dates(rows), self._times(rows, label)
            if dates and moments:
                moments.date = np.where(moments.date == NONE, dates.date, moments.date)
            if moments:
                self._refuse_mixed(rows, label, moments)
            moments = moments or dates or Moments(*np.full((4, rows.height), NONE, dtype=np.int32))
            compact = replace(moments, date=moments.date.astype(np.int16), name=moments.name.astype(np.int8))
            kept = count[known] if self.counted else np.broadcast_to(1.0, rows.height)
            yield _Batch(origin[known], destination[known], kept, compact)

    def _refuse_mixed(self, frame: pl.DataFrame, label: str | None, moments: Moments) -> None:
        """Stop at the first cell that lacks the clock time, or the date, which others in the table have."""
        for what, has in (("clock", moments.name == NONE), ("date", moments.date != NONE)):
            for value, rows in ((True, has), (False, ~has)):
                if (what, value) not in self._first and rows.any():
                    position, index = int(rows.argmax()), self.roles.get("time", 0)
                    place = self._place(frame, index)(position) if label is None else self.columns.layout.place()
                    self._first[what, value] = place, quote(label or column(frame, index)[position])
            if (what, True) in self._first and (what, False) in self._first:
                (place, cell), (_, other) = self._first[what, False], self._first[what, True]
                leave_out = "demand.where can leave its rows out" if label is None else "demand.ignore can leave it out"
                raise InputError(
                    f"{place}: {cell} is not a time, as {other} is. Correct it, or if it names a period, give it clock "
                    f"times in [demand.periods]. {leave_out}."
                    if what == "clock"
                    else f"{place}: {cell} has no date, but {other} has. Give every row one, or none.",
                    keys=["demand.periods", "demand.where", "demand.ignore"],
                )

    def _counts(self, frame: pl.DataFrame) -> Iterator[tuple[str | None, Floats]]:
        """Yield each column of counts, with its period if it has one of its own."""
        for index, label in self.columns.periods.labels.items():
            yield label, np.nan_to_num(self._numbers(frame, index))
        if not self.columns.periods:
            count = self._numbers(frame, self.roles["count"]) if self.counted else np.ones(frame.height)
            # Nobody alights at a first station, and agencies often leave that cell empty.
            count = count if self.columns.part is None else np.nan_to_num(count)
            if (empty := np.flatnonzero(np.isnan(count))).size:
                raise self._wrong(frame, "count", int(empty[0]), "a count. Write a number, 0 for none")
            yield None, count

    def _dates(self, frame: pl.DataFrame) -> Moments | None:
        dates = self._read_moments(frame, "date")
        if dates and (undated := np.flatnonzero(dates.date == NONE)).size:
            wanted = "a date. Write it like 2025-08-31, or list the column in demand.ignore if it means nothing here"
            raise self._wrong(frame, "date", int(undated[0]), wanted)
        return dates

    def _times(self, frame: pl.DataFrame, label: str | None) -> Moments | None:
        if label is not None:
            return self.moments.read(
                pl.repeat(label, frame.height, eager=True), lambda _: self.table.place(self.header.row.number)
            )
        if moments := self._read_moments(frame, "time"):
            # A timestamp at midnight may be written as its date alone.
            moments.start_s[(moments.start_s == NONE) & (moments.name == NONE)] = 0
            if ends := self._read_moments(frame, "end"):
                moments.end_s = self._band_ends(frame, moments.start_s, ends)
        return moments

    def _numbers(self, frame: pl.DataFrame, index: int) -> Floats:
        return self.table.numbers.read(column(frame, index), self._place(frame, index), "the count", counts=True)

    def _read_moments(self, frame: pl.DataFrame, role: str) -> Moments | None:
        if role not in self.roles:
            return None
        index = self.roles[role]
        return self.moments.read(column(frame, index), self._place(frame, index), self.header.title(role))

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
            f"Each time in {self.table.name} {'ends' if self.gives_ends else 'starts'} a band of {band_s // 60} "
            "minutes (demand.band_minutes sets another)."
        )
        return band_s

    def _warn_of_repeats(self, batches: list[_Batch]) -> None:
        """Point out a column that tells rows apart, such as a kind of day, and is not being used."""
        if not self.counted or not (self.columns.unused or self.headers_again):
            return
        keys = [(b.origin, b.destination, b.moments.date, b.moments.start_s, b.moments.name) for b in batches[:3]]
        ends_s = np.concatenate([batch.moments.end_s for batch in batches[:3]])
        if not pl.DataFrame([*map(np.concatenate, zip(*keys, strict=True)), ends_s]).is_duplicated().any():
            return
        repeats = f"{self.table.name} repeats {'pairs of ' * (self.columns.part is None)}stations"
        if self.columns.unused:
            self.reading.remarks.warn(
                f"{repeats}, and their counts were added up whatever is in "
                f"{listing(map(self.columns.layout.name, self.columns.unused), 4, 'or')}. If that holds the date, "
                "the time or the direction, name it in [demand.columns]; if it holds kinds of day, keep one with "
                "demand.where; if it means nothing here, list it in demand.ignore."
            )
        elif self.reading.settings.overlap != "add":
            self.reading.remarks.warn(
                f"{repeats} under another copy of its header, and their counts were added up. If they are the same "
                "riders, remove them. If not, give each part its date, period or direction, in a column or a title."
            )

    def _warn_of_copies(self, batches: list[_Batch], ordinals: Ints) -> None:
        """Point out a date whose rows all come twice, as where two exports that overlap are pasted together.

        Such a date repeats every station's rows, so those from one are enough to look at.
        """
        is_told = self.columns.unused or self.headers_again
        if not self.counted or is_told or self.reading.settings.overlap == "add":
            return
        frames = []
        for batch in batches:
            own = np.flatnonzero((batch.origin == batches[0].origin[0]) & (batch.count > 0))
            columns = {"destination": batch.destination, "count": batch.count, **vars(batch.moments)}
            frames.append(pl.DataFrame({name: values[own] for name, values in columns.items()}))
        rows = pl.concat(frames)
        by_date = rows.with_columns(twice=rows.is_duplicated()).group_by("date")
        # Counts of 1 are single riders, who may well be alike.
        dates = by_date.agg(copied=pl.col("twice").all() & (pl.col("count") != 1).any()).filter("copied")["date"]
        if dates.len():
            days = sorted(dt.date.fromordinal(ordinals[date]) for date in dates if date != NONE)
            when = f" on {listing(days, 3)}" if days else ""
            self.reading.remarks.warn(
                f"{self.table.name} has the same rows twice{when}, counts and all, and they were added up. If they are "
                'the same riders, remove the copies; if not, demand.overlap = "add" ends this warning.'
            )

    def _as_trips(self, batch: _Batch, ordinals: Ints, band_s: int) -> Iterator[Trips]:
        moments = batch.moments
        # Rows are grouped by what they say of time, so that a mix of kinds is seen and refused.
        kind = 2 * np.where(moments.start_s != NONE, -2, moments.name).astype(np.int16) + (moments.date != NONE)
        kinds = np.unique(kind).tolist()
        for code in kinds:
            rows = np.flatnonzero(kind == code) if len(kinds) > 1 else slice(None)
            name = code >> 1
            start_s = moments.start_s[rows]
            end_s = moments.end_s[rows]
            instants = band_s == 0 and (end_s == NONE).all()
            length_s = (
                np.broadcast_to(np.int32(0), len(start_s))
                if instants
                else np.where(end_s == NONE, band_s, end_s - start_s)
            )
            days = ordinals[moments.date[rows]] if code & 1 else None
            if self.gives_ends and name == -2:
                began_eve = (start_s < length_s).astype(np.int32)
                start_s = start_s - length_s + DAY_S * began_eve
                days = None if days is None else days - began_eve
            yield Trips(
                batch.origin[rows],
                batch.destination[rows],
                batch.count[rows],
                days,
                start_s if name == -2 else None,
                length_s if name == -2 else None,
                self.moments.period_names[name] if name >= 0 else None,
            )
