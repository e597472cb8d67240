"""A GTFS feed for a railway that has none, and what any feed that is written needs."""

from __future__ import annotations

import datetime as dt
import io
import itertools
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from turnback._version import __version__
from turnback.basics.clock import hhmmss
from turnback.basics.text import csv_text
from turnback.model.railway import Railway
from turnback.timetable.incident import INCIDENT_COLUMNS, INCIDENTS_FILE, Incident
from turnback.timetable.replacement import Service, days_without
from turnback.timetable.through import LONGEST_THROUGH_STOP_S, goes_on
from turnback.timetable.trip import Trip, blocks_of

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SERVICE = "day"
_METRO = "1"
_ALL_ALIGHT = "5"
_PLACEHOLDER_URL = "https://example.org"

Row = dict[str, str]


@dataclass(frozen=True)
class Publisher:
    """Whose feed it is, as the scenario says. What neither it nor the operator's feed gives gets a placeholder."""

    name: str | None = None
    url: str | None = None
    timezone: str | None = None

    def agency(self, railway: Railway, own: Mapping[str, str]) -> Row:
        """Return a row of agency.txt, with this laid over the feed's own."""
        return {
            **own,
            "agency_name": self.name or own.get("agency_name") or f"{', '.join(railway.routes)} (planned service)",
            "agency_url": self.url or own.get("agency_url") or _PLACEHOLDER_URL,
            "agency_timezone": self.timezone or own.get("agency_timezone") or "Etc/UTC",
        }


@dataclass(frozen=True)
class TripIds:
    """What a feed calls a trip, its train, and the stop at each of its calls."""

    route: str
    trip: str
    block: str
    stops: tuple[str, ...]


@dataclass(frozen=True)
class WrittenFeed:
    """A feed's files, and its ids for a day's trips. Empty runs have ids too, though the files leave them out."""

    files: Mapping[str, bytes]
    service: str
    ids: Mapping[Trip, TripIds]

    def zipped(self) -> bytes:
        """Return the files as a zip file."""
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for name, content in self.files.items():
                # A member with no date of its own makes the same day give the same bytes.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return stream.getvalue()


def new_feed(railway: Railway, trips: Sequence[Trip], dates: Sequence[dt.date], publisher: Publisher) -> WrittenFeed:
    """Return a feed of the trips alone, valid on some dates. Stations with no coordinates are written without."""
    agency = publisher.agency(railway, {"agency_id": "1"})
    about = {
        "feed_publisher_name": agency["agency_name"],
        "feed_publisher_url": agency["agency_url"],
        "feed_lang": "en",
        "feed_start_date": f"{dates[0]:%Y%m%d}",
        "feed_end_date": f"{dates[-1]:%Y%m%d}",
        "feed_version": f"Turnback {__version__}",
        "feed_contact_url": agency["agency_url"],
    }
    route_ids = {route: str(number) for number, route in enumerate(railway.routes, start=1)}
    routes = [
        {"route_id": id_, "agency_id": "1", "route_short_name": "", "route_long_name": route, "route_type": _METRO}
        for route, id_ in route_ids.items()
    ]
    stops = [stop_row(railway, station, f"S{station + 1}") for station in range(railway.size)]
    ids = {
        trip: TripIds(
            route_ids.get(trip.route, "1"), trip.name, trip.train, tuple(stops[s]["stop_id"] for s in trip.stations)
        )
        for trip in trips
    }
    public = {trip: own for trip, own in ids.items() if trip.kind != "empty"}
    weekly, exceptions = calendar_rows(_SERVICE, Service.on(dates))
    tables = {
        "agency": [agency],
        "feed_info": [about],
        "routes": routes,
        "calendar": weekly,
        "calendar_dates": exceptions,
        "stops": stops,
        **_trips(railway, public, stops),
        "transfers": changes_of_trip(public),
    }
    files = {
        f"{name}.txt": csv_text([list(rows[0]), *(list(row.values()) for row in rows)], for_spreadsheets=False).encode()
        for name, rows in tables.items()
        if rows
    }
    return WrittenFeed(files, _SERVICE, ids)


def with_incidents(
    feed: WrittenFeed, railway: Railway, incidents: Sequence[Incident], of_other_days: Sequence[Row]
) -> WrittenFeed:
    """Return a feed that lists the incidents that its new trips were replanned for, with trains named by block_id."""
    if not incidents:
        return feed
    columns = ("service_id", *INCIDENT_COLUMNS)
    blocks: dict[str | None, str] = {trip.train: own.block for trip, own in feed.ids.items()}
    rows = [columns, *([row.get(name, "") for name in columns] for row in of_other_days)]
    for each in incidents:
        stuck, withdrawn = (blocks.get(train, train) for train in (each.stuck, each.withdrawn))
        rows.append((feed.service, *replace(each, stuck=stuck, withdrawn=withdrawn).cells(railway)))
    return replace(feed, files={**feed.files, INCIDENTS_FILE: csv_text(rows, for_spreadsheets=False).encode()})


def changes_of_trip(ids: Mapping[Trip, TripIds]) -> list[Row]:
    """Return rows of transfers.txt that put riders off between two trips which would be taken for a through train."""
    return [
        {
            "from_stop_id": ids[one].stops[-1],
            "to_stop_id": ids[other].stops[0],
            "from_trip_id": ids[one].trip,
            "to_trip_id": ids[other].trip,
            "transfer_type": _ALL_ALIGHT,
        }
        for block in blocks_of(ids).values()
        for one, other in itertools.pairwise(block)
        if other.departures[0] - one.arrivals[-1] <= LONGEST_THROUGH_STOP_S and goes_on(one.stations, other.stations)
    ]


def stop_row(railway: Railway, station: int, stop: str) -> Row:
    """Return a station's row of stops.txt."""
    lat, lon = ("", "") if railway.coordinates is None else map(repr, railway.coordinates[station].tolist())
    return {"stop_id": stop, "stop_name": railway.stations[station], "stop_lat": lat, "stop_lon": lon}


def calendar_rows(name: str, service: Service) -> tuple[list[Row], list[Row]]:
    """Return the rows of calendar.txt and calendar_dates.txt that give just a service's days.

    Within its weekly span, each day of the week runs if it mostly does. All else is an exception.
    """
    inside = service.days[(service.days >= service.weekly.start) & (service.days < service.weekly.stop)]
    span = np.arange(inside[0], inside[-1] + 1) if len(inside) else inside
    runs = 2 * np.bincount((inside - 1) % 7, minlength=7) > np.bincount((span - 1) % 7, minlength=7)
    usual = span[runs[(span - 1) % 7]]
    added, removed = days_without(service.days, usual).tolist(), days_without(usual, service.days).tolist()
    kinds = dict.fromkeys(added, "1") | dict.fromkeys(removed, "2")
    exceptions = [{"service_id": name, "date": _date(day), "exception_type": kinds[day]} for day in sorted(kinds)]
    if not runs.any():
        return [], exceptions
    week = {day: str(int(flag)) for day, flag in zip(_WEEK, runs, strict=True)}
    return [{"service_id": name, **week, "start_date": _date(span[0]), "end_date": _date(span[-1])}], exceptions


def _date(day: int) -> str:
    return dt.date.fromordinal(day).isoformat().replace("-", "")


def _trips(railway: Railway, ids: Mapping[Trip, TripIds], stops: Sequence[Row]) -> dict[str, list[Row]]:
    patterns = dict.fromkeys(trip.stations for trip in ids)
    shapes = {stations: str(number) for number, stations in enumerate(patterns, start=1)}
    km = {stations: _km_from_start(railway, stations) for stations in patterns}
    return {
        "trips": [
            {
                "route_id": own.route,
                "service_id": _SERVICE,
                "trip_id": own.trip,
                "trip_headsign": railway.stations[trip.stations[-1]],
                "direction_id": str(trip.direction),
                "block_id": own.block,
                "shape_id": shapes[trip.stations],
            }
            for trip, own in ids.items()
        ],
        "stop_times": [
            {
                "trip_id": own.trip,
                "arrival_time": hhmmss(trip.arrivals[call]),
                "departure_time": hhmmss(trip.departures[call]),
                "stop_id": own.stops[call],
                "stop_sequence": str(call + 1),
                "pickup_type": str(int(station in trip.no_boarding)),
                "drop_off_type": str(int(station in trip.no_alighting)),
                "shape_dist_traveled": km[trip.stations][call],
                "timepoint": "1",
            }
            for trip, own in ids.items()
            for call, station in enumerate(trip.stations)
        ],
        "shapes": [
            {
                "shape_id": shape,
                "shape_pt_lat": stops[station]["stop_lat"],
                "shape_pt_lon": stops[station]["stop_lon"],
                "shape_pt_sequence": str(call + 1),
                "shape_dist_traveled": km[stations][call],
            }
            for stations, shape in shapes.items()
            for call, station in enumerate(stations)
        ],
    }


def _km_from_start(railway: Railway, stations: tuple[int, ...]) -> list[str]:
    hops = [railway.km_over(railway.through(hop) or ()) for hop in itertools.pairwise(stations)]
    return [repr(round(km, 6)) for km in itertools.accumulate(hops, initial=0.0)]
