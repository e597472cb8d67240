"""Drivers' duties in the Transit Operational Data Standard, version 2, as an addition to the day's GTFS feed."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

from turnback.basics.clock import hhmmss
from turnback.basics.text import csv_text
from turnback.timetable.crew_duty import Crew, Duty, Piece
from turnback.timetable.trip import Trip, blocks_of
from turnback.writers.gtfs import TripIds, WrittenFeed

_EVENTS = (
    "service_id", "run_id", "event_sequence", "piece_id", "block_id", "job_type", "event_type", "trip_id",
    "start_location", "start_time", "start_mid_trip", "end_location", "end_time", "end_mid_trip",
)  # fmt: skip
_MID_TRIP, _AT_AN_END = 1, 2

_Event = dict[str, object]


def tods_files(crew: Crew, feed: WrittenFeed) -> dict[str, bytes]:
    """Return ``run_events.txt``, and the supplements that hold the empty runs, which a public feed leaves out."""
    by_train = blocks_of(crew.trips)
    empty = {trip: feed.ids[trip] for trip in crew.trips if trip.kind == "empty"}
    events = [
        event | {"service_id": feed.service, "run_id": duty.name, "event_sequence": 10 * number, "job_type": "Driver"}
        for duty in crew.duties
        for number, event in enumerate(_events(duty, by_train, feed.ids), start=1)
    ]
    trips = [(ids.route, feed.service, ids.trip, ids.block, "deadhead") for ids in empty.values()]
    times = [
        (ids.trip, hhmmss(trip.arrivals[i]), hhmmss(trip.departures[i]), stop, i + 1)
        for trip, ids in empty.items()
        for i, stop in enumerate(ids.stops)
    ]
    tables: dict[str, list[Sequence[object]]] = {
        "run_events.txt": [_EVENTS, *([event.get(key) for key in _EVENTS] for event in events)],
        "trips_supplement.txt": [("route_id", "service_id", "trip_id", "block_id", "TODS_trip_type"), *trips],
        "stop_times_supplement.txt": [
            ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"),
            *times,
        ],
    }
    return {name: csv_text(rows, for_spreadsheets=False).encode() for name, rows in tables.items()}


def _events(duty: Duty, by_train: Mapping[str, list[Trip]], ids: Mapping[Trip, TripIds]) -> Iterator[_Event]:
    pieces = [list(_on_trips(piece, by_train[piece.train], ids)) for piece in duty.pieces]

    def off_train(kind: str, stop: object, start_s: int, end_s: int) -> _Event:
        times = {"start_time": hhmmss(start_s), "end_time": hhmmss(end_s)}
        return {"event_type": kind, "start_location": stop, "end_location": stop, **times}

    yield off_train("Sign-on", pieces[0][0]["start_location"], duty.sign_on_s, duty.pieces[0].start_s)
    for number, (piece, after) in enumerate(itertools.zip_longest(duty.pieces, duty.pieces[1:])):
        yield from (event | {"piece_id": f"{duty.name}-{number + 1}"} for event in pieces[number])
        if after is None or (piece.end_s, after.start_s) in duty.breaks:
            kind, until_s = ("Break", after.start_s) if after else ("Sign-off", duty.sign_off_s)
            yield off_train(kind, pieces[number][-1]["end_location"], piece.end_s, until_s)


def _on_trips(piece: Piece, trips: Sequence[Trip], ids: Mapping[Trip, TripIds]) -> Iterator[_Event]:
    """Yield an event for the part of each trip that is in a piece."""
    calls = [(trip, i) for trip in trips for i in range(len(trip.stations) - 1)]
    first = [(t.stations[i], t.departures[i]) for t, i in calls].index((piece.origin, piece.start_s))
    last = [(t.stations[i + 1], t.arrivals[i + 1]) for t, i in calls].index((piece.destination, piece.end_s), first)
    for trip, own in itertools.groupby(calls[first : last + 1], lambda call: call[0]):
        start, end = (places := [i for _, i in own])[0], places[-1] + 1
        yield {
            "block_id": ids[trip].block,
            "event_type": "Ride" if piece.activity == "ride" else "Deadhead" if trip.kind == "empty" else "Drive",
            "trip_id": ids[trip].trip,
            "start_location": ids[trip].stops[start],
            "start_time": hhmmss(trip.departures[start]),
            "start_mid_trip": _MID_TRIP if start else _AT_AN_END,
            "end_location": ids[trip].stops[end],
            "end_time": hhmmss(trip.arrivals[end]),
            "end_mid_trip": _MID_TRIP if end < len(trip.stations) - 1 else _AT_AN_END,
        }
