"""The files of a new timetable, and of its drivers' duties."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from pathlib import Path

from turnback.basics.remarks import Remarks
from turnback.model.railway import Railway
from turnback.readers.scenario.scenario import Scenario
from turnback.timetable.crew_duty import Crew
from turnback.timetable.timetable import Identity, Timetable
from turnback.timetable.trip import Trip
from turnback.writers.csv_files import crew_csv, timetable_csv
from turnback.writers.gtfs import Publisher, WrittenFeed, new_feed
from turnback.writers.tods import tods_files


def timetable_files(
    scenario: Scenario, timetable: Timetable, folder: Path, remarks: Remarks, one_day: bool = False
) -> dict[str, bytes]:
    """Return a new timetable's files, by name. With `one_day`, its feed changes only the date that it was made for."""
    return _files(scenario, timetable, timetable.trips, folder, remarks, one_day)[0]


def crew_files(
    scenario: Scenario, timetable: Timetable, crew: Crew | None, folder: Path, remarks: Remarks
) -> dict[str, bytes]:
    """Return the duties' files, and the feed that they refer to. A feed's trains and empty runs are written out too."""
    if crew is None:
        return {}
    files, feed = _files(scenario, timetable, crew.trips, folder, remarks, one_day=False)
    if not timetable.published:
        del files["timetable.csv"]
    return files | {"crew.csv": crew_csv(timetable.railway, crew.duties)} | tods_files(crew, feed)


def has_feed(railway: Railway, identity: Identity | None) -> bool:
    """Return whether a feed can be written: GTFS needs coordinates for every station that the operator's lacks."""
    known = set(identity.stations.values()) if identity else set()
    needed = {station for course in railway.courses if course.planned for station in course.stations}
    return railway.coordinates is not None or needed <= known


def _files(
    scenario: Scenario, timetable: Timetable, trips: Sequence[Trip], folder: Path, remarks: Remarks, one_day: bool
) -> tuple[dict[str, bytes], WrittenFeed]:
    railway, settings = timetable.railway, scenario.settings.day
    identity = (timetable if timetable.identity else scenario.timetables.today(Remarks()) or timetable).identity
    publisher = Publisher(settings.agency_name, settings.agency_url, settings.timezone)
    dates = scenario.dates or [dt.date.today() + dt.timedelta(days) for days in range(-1, 366)]
    feed = new_feed(railway, trips, dates, publisher)
    files = {"timetable.csv": timetable_csv(railway, trips)}
    if has_feed(railway, identity):
        files["gtfs.zip"] = feed.zipped()
    elif (folder / "gtfs.zip").exists():
        remarks.warn(f"{folder / 'gtfs.zip'} is not from this run, and does not match its timetable.")
    return files, feed
