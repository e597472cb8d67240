"""Timetables as a scenario reads them. Its own is read only once a command asks for it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from turnback.basics.remarks import Remarks
from turnback.readers.gtfs.feed import Feed, is_feed
from turnback.readers.tables.sources import Source
from turnback.readers.timetable.feed_day import Wanted, dates_alike
from turnback.readers.timetable.files import read_timetable
from turnback.timetable.timetable import Timetable

Shelf = dict[object, tuple[Timetable, Remarks]]
"""The last timetable that was read, under all that its reading depends on."""


@dataclass(frozen=True, eq=False)
class Timetables:
    """`file` is ``current.timetable``."""

    wanted: Wanted
    file: Path | Source | None
    shelf: Shelf = field(default_factory=dict)

    def on(self, dates: Sequence[dt.date]) -> Timetables:
        """Return the timetables for demand of these dates."""
        return replace(self, wanted=replace(self.wanted, demand_dates=dates))

    def alike(self, dates: Sequence[dt.date]) -> list[dt.date]:
        """Return the most of these dates on which today's timetable runs the same trips."""
        if self.file is None or not is_feed(self.file):
            return list(dates)
        return dates_alike(Feed(self.file, Remarks()), self.wanted, dates)

    def today(self, remarks: Remarks) -> Timetable | None:
        """Return the timetable that runs today, if the scenario names one."""
        if self.file is None:
            return None
        wanted, line = self.wanted, self.wanted.line
        choices = repr([wanted.routes, wanted.date, wanted.demand_dates, wanted.aliases, wanted.leave_out])
        key = (self.file, choices, line.stations, line.runs_s.tobytes(), line.dwells_s.tobytes())
        if (found := self.shelf.get(key)) is None:
            said = Remarks()
            found = read_timetable(self.file, wanted, said, f"{wanted.place}.timetable"), said
        if found[0].line is not line:
            found = replace(found[0], line=line), found[1]
        self.shelf.clear()
        self.shelf[key] = found
        remarks.take(found[1])
        return found[0]

    def is_today(self, path: Path) -> bool:
        """Return whether a path is ``current.timetable``."""
        return isinstance(self.file, Path) and self.file.resolve() == path.resolve()

    def read(self, path: Path, remarks: Remarks) -> Timetable:
        """Return any timetable. ``current.date`` is a date of ``current.timetable``, and holds for no other."""
        other = self.file is not None and not self.is_today(path)
        return read_timetable(path, replace(self.wanted, date=None) if other else self.wanted, remarks)
