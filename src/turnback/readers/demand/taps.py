"""One row for each tap of a card: each entry is paired with the same card's next tap, if that is an exit."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from turnback.basics import limits
from turnback.basics.arrays import Ints
from turnback.basics.clock import DAY_S
from turnback.basics.text import counted, listing, quote
from turnback.errors import InputError
from turnback.model.counts import Trips
from turnback.readers.demand.context import Ends, Reading
from turnback.readers.demand.gate_words import ENTRY, EXIT
from turnback.readers.demand.non_trip_rows import data_rows
from turnback.readers.demand.row_filter import RowFilter, passing
from turnback.readers.demand.station_columns import StationColumns
from turnback.readers.demand.tap_order import LONGEST_TRIP_H, in_order, trip_starts
from turnback.readers.demand.time_columns import NONE, MomentReader, Place
from turnback.readers.demand.time_zones import instants_of, stated_instants
from turnback.readers.tables.text_frames import ROW, column, distinct

_SHARES = 8
"""Cards are sorted in so many parts, which keeps the memory down."""


@dataclass
class Taps:
    """The taps of all the files. A card may enter in one and leave in another."""

    reading: Reading
    unmatched: int = 0
    _frames: list[pl.DataFrame] = field(default_factory=list)
    _labels: dict[str, int] = field(default_factory=dict)
    _places: list[str] = field(default_factory=list)
    _dated: dict[bool, str] = field(default_factory=dict)
    _others: dict[str, int] = field(default_factory=dict)

    def read(self, shape: StationColumns) -> None:
        """Keep a table's taps, as numbers."""
        layout, header = shape.layout, next(iter(shape.parts.values())).header
        if "time" not in header.columns and "date" not in header.columns:
            raise InputError(
                f"{layout.place()}: taps need their times to be paired. Name demand.columns.time.",
                keys=["demand.columns"],
            )
        moments = MomentReader(self.reading)
        rows = RowFilter(layout)
        frames = []
        for batch in layout.table.batches(header.last_row):
            frame, dropped = rows.split(data_rows(batch, header, self.reading.names))
            gates = {gate: passing(frame, part.part or {}) for gate, part in shape.parts.items()}
            enters, exits = (gates.get(gate, pl.repeat(False, frame.height, eager=True)) for gate in (ENTRY, EXIT))
            usable = (enters | exits) & (column(frame, shape.roles["card"]).str.strip_chars() != "")
            self._leave_out("with no card, or neither entries nor exits", int((~usable).sum()))
            self._leave_out("that demand.where does not keep", dropped.height)
            if usable.any():
                frames.append(
                    self._numbers(frame.filter(usable), shape, moments).with_columns(enters=enters.filter(usable))
                )
        rows.finish()
        days = np.append(moments.ordinals(), 0).astype(np.int64)  # a tap with no date has the last
        while frames:
            frame = frames.pop(0)
            time_s = days[frame["date"].to_numpy()] * DAY_S + frame["time_s"].to_numpy()
            timezone = self.reading.timezone if True in self._dated else None
            instant_s, repeat_s = instants_of(time_s, frame["instant_s"], timezone)
            self._frames.append(frame.drop("date").with_columns(time_s=time_s, instant_s=instant_s, repeat_s=repeat_s))

    def _leave_out(self, why: str, taps: int) -> None:
        if taps:
            self._others[why] = self._others.get(why, 0) + taps

    def _numbers(self, frame: pl.DataFrame, shape: StationColumns, reader: MomentReader) -> pl.DataFrame:
        header = next(iter(shape.parts.values())).header

        def place(index: int) -> Place:
            return lambda position: header.table.place(frame[ROW][position], header.row.cells[index])

        index = header.columns.get("time", header.columns.get("date", 0))
        when = reader.read(column(frame, index), place(index), header.row.cells[index])
        stated = stated_instants(column(frame, index), header.row.cells[index])
        if (odd := np.flatnonzero((when.name != NONE) | (when.end_s != NONE))).size:
            cell = quote(column(frame, index)[int(odd[0])])
            raise InputError(f"{place(index)(int(odd[0]))}: {cell} is no time of a tap. Write it like 08:15:30.")
        if (other := header.columns.get("date", index)) != index:
            when.date = np.where(when.date == NONE, reader.read(column(frame, other), place(other)).date, when.date)
        for dated, rows in ((True, when.date != NONE), (False, when.date == NONE)):
            if rows.any():
                self._dated.setdefault(dated, place(index)(int(rows.argmax())))
        if len(self._dated) > 1:
            raise InputError(f"{self._dated[False]}: this tap has no date, but {self._dated[True]} has. Give it one.")
        labels, codes = distinct(column(frame, shape.roles["station"]))
        for code, label in enumerate(labels):
            if label not in self._labels:
                self._labels[label] = len(self._labels)
                self._places.append(place(shape.roles["station"])(int((codes == code).argmax())))
            if len(self._labels) > limits.DISTINCT_LABELS:
                raise InputError(
                    f"{self._places[-1]}: this column has more different names than the limit of "
                    f"{limits.DISTINCT_LABELS:,}. If it does not hold stations, name demand.columns.station.",
                    keys=["demand.columns"],
                )
        return pl.DataFrame(
            {
                "card": column(frame, shape.roles["card"]).str.strip_chars().hash(),
                "station": np.array([self._labels[label] for label in labels], dtype=np.int16)[codes],
                "date": when.date.astype(np.int16),
                "time_s": np.maximum(when.start_s, 0),
                "instant_s": pl.repeat(None, frame.height, dtype=pl.Int64, eager=True)
                if stated is None
                else stated.dt.epoch("s"),
            }
        )

    def paired(self) -> list[Trips]:
        """Return the trips, and say what became of every other tap."""
        if not self._frames:
            if self._others:
                raise InputError(
                    "No tap has a card and is an entry or an exit. Name the words that mark them with "
                    "demand.columns.entries and demand.columns.exits.",
                    keys=["demand.columns"],
                )
            return []
        taps = pl.concat(self._frames, rechunk=False)
        trips = []
        lone = np.zeros(2, dtype=np.int64)
        repeats = 0
        for share in range(_SHARES):
            given = taps.filter(pl.col("card") % _SHARES == share)
            own = in_order(given)
            station = own["station"].to_numpy()
            time_s = own["time_s"].to_numpy()
            first = trip_starts(own)
            entries = int(given["enters"].sum())
            lone += np.array([entries, given.height - entries]) - len(first)
            repeats += given.height - own.height
            if first.size:
                timed_by = first + (self.reading.settings.time == "exit")
                trips.append(self._trips(station[first], station[first + 1], time_s[timed_by]))
        self._remark(taps.height, repeats, *lone.tolist())
        return trips

    def _trips(self, origins: Ints, destinations: Ints, time_s: Ints) -> Trips:
        ends = [Ends(list(self._labels), c, lambda i, c=c: self._places[c[i]]) for c in (origins, destinations)]  # type: ignore[misc]
        origin, destination, known = self.reading.stations(ends[0], ends[1], np.ones(len(origins)))
        day, start_s = (part.astype(np.int32) for part in np.divmod(time_s[known], DAY_S))
        ones, instants = np.broadcast_to(1.0, len(day)), np.broadcast_to(np.int32(0), len(day))
        if True not in self._dated:
            return Trips(origin[known], destination[known], ones, None, start_s + day * DAY_S, instants)
        return Trips(origin[known], destination[known], ones, day, start_s, instants)

    def _remark(self, taps: int, repeats: int, entries: int, exits: int) -> None:
        remarks, self.unmatched = self.reading.remarks, entries + exits
        remarks.assume(
            f"{counted(taps, 'tap')} make {counted((taps - self.unmatched) // 2, 'trip')}: each is an entry, and the "
            f"same card's next tap if that is an exit within {LONGEST_TRIP_H} hours."
        )
        if self.unmatched:
            remarks.warn(
                f"Left out {counted(self.unmatched, 'unmatched tap')} ({self.unmatched / taps:.1%}), with no partner: "
                f"{entries:,} in and {exits:,} out."
                + f" Of those, {repeats:,} only repeat another tap."
                * bool(repeats)
            )
        if self._others:
            parts = (f"{counted(count, 'tap')} {why}" for why, count in self._others.items())
            remarks.warn(f"Left out {listing(parts)}.")
