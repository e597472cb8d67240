"""Timetables as a scenario reads them. Its own is read only once a command asks for it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from turnback.basics.remarks import Remarks
from turnback.model.railway import Course
from turnback.readers.gtfs.feed import Feed, is_feed
from turnback.readers.tables.sources import Source
from turnback.readers.timetable.feed_day import dates_alike
from turnback.readers.timetable.files import read_timetable
from turnback.readers.timetable.wanted import Wanted
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, with_distinct_names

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
        wanted = self.wanted
        choices = repr([wanted.routes, wanted.date, wanted.demand_dates, wanted.aliases, wanted.leave_out])
        key = (self.file, choices, *map(_fingerprint, wanted.railway.courses))
        if (found := self.shelf.get(key)) is None:
            said = Remarks()
            found = read_timetable(self.file, wanted, said, f"{wanted.place}.timetable"), said
        if found[0].line is not wanted.line:
            found = replace(found[0], line=wanted.line, on=wanted.on), found[1]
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
        if not other:
            return read_timetable(path, self.wanted, remarks)
        fixed = self._fixed_today()
        timetable = read_timetable(path, replace(self.wanted, date=None, has_fixed_trips=bool(fixed)), remarks)
        return _among(timetable, fixed)

    def _fixed_today(self) -> tuple[Trip, ...]:
        is_all_planned = all(course.planned for course in self.wanted.railway.courses)
        today = None if is_all_planned else self.today(Remarks())
        return today.others if today else ()


def _among(timetable: Timetable, fixed: Sequence[Trip]) -> Timetable:
    """Return a timetable with today's trips of each fixed route that it has none of."""
    stated = {trip.route for trip in timetable.others}
    if not (added := [trip for trip in fixed if trip.route not in stated]):
        return timetable
    named = with_distinct_names([*timetable.given, *timetable.others, *added])
    return replace(timetable, others=named[len(timetable.given) :])


def _fingerprint(course: Course) -> object:
    """Return all of a course that the reading of a timetable depends on."""
    line = course.line
    return course.route, course.planned, line.stations, line.runs_s.tobytes(), line.dwells_s.tobytes()
