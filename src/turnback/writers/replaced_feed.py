"""The operator's whole feed, with new trips in the place of the planned routes' own."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from turnback.basics.clock import hhmmss
from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, fold, listing
from turnback.model.railway import Railway
from turnback.timetable.incident import INCIDENTS_FILE
from turnback.timetable.replacement import Replacement, Service
from turnback.timetable.timetable import Identity
from turnback.timetable.trip import Trip, blocks_of
from turnback.writers.feed_tables import FeedTables
from turnback.writers.gtfs import Publisher, Row, TripIds, WrittenFeed, calendar_rows, changes_of_trip, stop_row
from turnback.writers.like_trips import LikeTrips, Rows

_TRIPS = "trips.txt"
_CALLS = "stop_times.txt"
_STOPS = "stops.txt"
_TRANSLATIONS = "translations.txt"
_CALENDARS = ("calendar.txt", "calendar_dates.txt")
_OF_A_SERVICE = (*_CALENDARS, INCIDENTS_FILE)
_OF_A_TRIP = (_TRIPS, _CALLS, "frequencies.txt")


def replaced_feed(
    feed: FeedTables,
    identity: Identity,
    replacement: Replacement,
    railway: Railway,
    trips: Sequence[Trip],
    publisher: Publisher,
    remarks: Remarks,
) -> WrittenFeed:
    """Change the feed, and return it. The remarks say what could not be carried over."""
    like = _like_trips(feed, identity, railway, remarks)
    rows = {trip: like.rows(trip) for trip in trips}
    headsigns = _headsign_translations(feed, identity.trip_ids)
    gone = {id_ for id_, service in replacement.left.items() if not len(service.days)}
    repeated = feed.values("frequencies.txt", "trip_id")
    as_today = {
        _run(trip): id_
        for trip, id_ in identity.trips.items()
        if id_ in gone and id_ not in repeated and trip not in identity.later_parts
    }
    services_before = feed.values(_TRIPS, "service_id")
    service = _add_service(feed, replacement.name, replacement.service)
    _shorten_services(feed, {id_: left for id_, left in replacement.left.items() if id_ not in gone})
    for file in _OF_A_TRIP:
        feed.remove(file, trip_id=gone)

    ids = _ids(feed, rows, service, as_today)
    unchanged = {own.trip for trip, own in ids.items() if as_today.get(_run(trip)) == own.trip}
    _remove_references(feed, gone - unchanged, remarks)
    _remark_on_references(feed, replacement.left.keys() - gone, remarks)
    public = {trip: own for trip, own in ids.items() if trip.kind != "empty"}
    _add_trips(feed, public, rows, service)
    feed.add("transfers.txt", changes_of_trip(public))
    translated = [
        row | {"record_id": own.trip}
        for trip, own in public.items()
        if own.trip not in unchanged
        for row in headsigns.get(rows[trip].named_after or "", ())
    ]
    feed.add(_TRANSLATIONS, translated)
    _remove_unused_services(feed, services_before)
    _complete(feed, railway, {own.route for own in ids.values()}, identity, publisher, remarks)
    return WrittenFeed(feed.written(), service, ids)


def _run(trip: Trip) -> tuple[tuple[int, ...], ...]:
    return trip.stations, trip.arrivals, trip.departures


def _free(name: str, taken: Collection[str]) -> str:
    names = (name if number == 1 else f"{name}-{number}" for number in itertools.count(1))
    return next(each for each in names if each not in taken)


def _like_trips(feed: FeedTables, identity: Identity, railway: Railway, remarks: Remarks) -> LikeTrips:
    today = identity.trip_ids
    trips = {row["trip_id"]: row for row in reversed(feed.rows(_TRIPS, "trip_id", today))}
    calls: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(feed.rows(_CALLS, "trip_id", today), key=lambda row: float(row["stop_sequence"].strip() or 0)):
        calls[row["trip_id"]].append(row)
    stops = {row["stop_id"]: row for row in feed.rows(_STOPS)}
    beyond = {
        stops[row["stop_id"]]["stop_name"]
        for row in itertools.chain(*calls.values())
        if row["stop_id"] not in identity.stations and (row.get("pickup_type"), row.get("drop_off_type")) != ("1", "1")
    } - {stops[stop]["stop_name"] for stop in identity.stations}
    if beyond:
        remarks.warn(
            f"In gtfs.zip the new trips do not call at {listing(sorted(beyond), 6)}, as those that they replace did. "
            "Add those stations to the scenario before publishing the feed."
        )
    platforms = {
        fold(row["stop_name"]): stop for stop, row in stops.items() if row.get("location_type", "").strip() in ("", "0")
    }

    def stop_at(station: int) -> str:
        name = fold(railway.stations[station])
        if name not in platforms:
            platforms[name] = _free(f"S{station + 1}", feed.values(_STOPS, "stop_id"))
            feed.add(_STOPS, [stop_row(railway, station, platforms[name])])
            remarks.warn(f"gtfs.zip has a new stop for {railway.stations[station]}, with no fare zone or platforms.")
        return platforms[name]

    return LikeTrips(identity, trips, calls, railway.stations, stop_at)


def _add_service(feed: FeedTables, name: str, service: Service) -> str:
    name = _free(name, set().union(*(feed.values(*place) for place in feed.referring("service_id"))))
    for file, rows in zip(_CALENDARS, calendar_rows(name, service), strict=True):
        feed.add(file, rows)
    return name


def _shorten_services(feed: FeedTables, left: Mapping[str, Service]) -> None:
    """Give the trips that still run on other dates a service of those dates, since others may share the old one."""
    names: dict[Service, str] = {}
    for row in feed.rows(_TRIPS, "trip_id", left):
        if (service := left[row["trip_id"]]) not in names:
            names[service] = _add_service(feed, f"{row['service_id']}-rest", service)
    feed.change(_TRIPS, "trip_id", "service_id", {id_: names[service] for id_, service in left.items()})


def _remove_unused_services(feed: FeedTables, used_before: set[str]) -> None:
    users = [(file, name) for file, name in feed.referring("service_id") if file not in _OF_A_SERVICE]
    unused = used_before.difference(*(feed.values(*place) for place in users))
    for file in _OF_A_SERVICE:
        feed.remove(file, service_id=unused)


def _ids(
    feed: FeedTables, rows: Mapping[Trip, Rows], service: str, as_today: Mapping[tuple[tuple[int, ...], ...], str]
) -> dict[Trip, TripIds]:
    """Name trips and trains as the timetable does, unless the feed has the name. An unchanged trip keeps its id."""
    taken_trips, taken_blocks = feed.values(_TRIPS, "trip_id"), feed.values(_TRIPS, "block_id")

    def claim(name: str, taken: set[str]) -> str:
        name = _free(f"{service}-{name}", taken) if name in taken else name
        taken.add(name)
        return name

    blocks = {train: claim(train, taken_blocks) for train in dict.fromkeys(trip.train for trip in rows)}
    kept = {trip: as_today[_run(trip)] for trip in rows if _run(trip) in as_today and trip.kind != "empty"}
    names = {trip: claim(id_, taken_trips) for trip, id_ in kept.items()}
    names |= {trip: claim(trip.name, taken_trips) for trip in rows if trip not in kept}
    return {
        trip: TripIds(own.trip["route_id"], names[trip], blocks[trip.train], tuple(c["stop_id"] for c in own.calls))
        for trip, own in rows.items()
    }


def _add_trips(feed: FeedTables, ids: Mapping[Trip, TripIds], rows: Mapping[Trip, Rows], service: str) -> None:
    rows = dict(rows)
    for block in blocks_of(ids).values():
        for one, following in itertools.pairwise(block):
            # Some feeds give both trips the whole of a stand between them, but a block's trips may not overlap.
            if following.arrivals[0] < one.departures[-1] and one.arrivals[-1] <= following.departures[0]:
                change = hhmmss(max(following.arrivals[0], one.arrivals[-1]))
                *before, last = rows[one].calls
                rows[one] = replace(rows[one], calls=(*before, last | {"departure_time": change}))
                first, *after = rows[following].calls
                rows[following] = replace(rows[following], calls=(first | {"arrival_time": change}, *after))
    named = [
        rows[trip].trip | {"service_id": service, "trip_id": own.trip, "block_id": own.block}
        for trip, own in ids.items()
    ]
    feed.add(_TRIPS, named)
    feed.add(_CALLS, [call | {"trip_id": own.trip} for trip, own in ids.items() for call in rows[trip].calls])


def _headsign_translations(feed: FeedTables, trips: set[str]) -> dict[str, list[Row]]:
    found = defaultdict(list)
    for row in feed.rows(_TRANSLATIONS, "record_id", trips):
        if (row.get("table_name"), row.get("field_name")) == ("trips", "trip_headsign"):
            found[row["record_id"]].append(row)
    return found


def _references(feed: FeedTables) -> list[tuple[str, str]]:
    return [(file, name) for file, name in feed.referring("trip_id") if file not in _OF_A_TRIP]


def _remove_references(feed: FeedTables, gone: set[str], remarks: Remarks) -> None:
    removed = Counter[str]()
    for file, name in _references(feed):
        removed[file] += feed.remove(file, **{name: gone})
    removed[_TRANSLATIONS] += feed.remove(_TRANSLATIONS, table_name=("trips", "stop_times"), record_id=gone)
    if removed.total():
        counts = listing(f"{counted(count, 'row')} of {file}" for file, count in removed.items() if count)
        remarks.warn(
            f"gtfs.zip leaves out {counts}, about trips that no longer run. Write any that the new trips need."
        )


def _remark_on_references(feed: FeedTables, shortened: set[str], remarks: Remarks) -> None:
    if files := dict.fromkeys(file for file, name in _references(feed) if feed.values(file, name) & shortened):
        remarks.warn(
            f"In gtfs.zip, the rows of {listing(files)} about today's trips hold only on the dates that keep those "
            "trips. Write any that the new trips need."
        )


def _complete(
    feed: FeedTables, railway: Railway, routes: set[str], identity: Identity, publisher: Publisher, remarks: Remarks
) -> None:
    """Lay the scenario's publisher over the routes' agency, and supply the coordinates that their stops lack."""
    agencies = feed.rows("agency.txt") or [{}]
    ours = {row.get("agency_id", "") for row in feed.rows("routes.txt", "route_id", routes)}
    named = [
        publisher.agency(railway, row) if len(agencies) == 1 or row.get("agency_id") in ours else row
        for row in agencies
    ]
    if publisher.timezone:
        named = [row | {"agency_timezone": publisher.timezone} for row in named]
    elif not agencies[0].get("agency_timezone"):
        remarks.warn("day.timezone is not set, so the GTFS feed says UTC. Set it before publishing the feed.")
    if named != agencies:
        if not agencies[0] and (id_ := max(ours)):
            named[0]["agency_id"] = id_
        feed.clear("agency.txt")
        feed.add("agency.txt", named)
    if railway.coordinates is not None:
        stops = [row for row in feed.rows(_STOPS, "stop_id", identity.stations) if not row.get("stop_lat", "").strip()]
        places = {row["stop_id"]: stop_row(railway, identity.stations[row["stop_id"]], "") for row in stops}
        for name in ("stop_lat", "stop_lon"):
            feed.change(_STOPS, "stop_id", name, {stop: row[name] for stop, row in places.items()})
