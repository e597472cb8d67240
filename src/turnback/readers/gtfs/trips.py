"""A feed's trips with their calls. A route's rows are looked at only once it is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import DAY_S, HOUR_S, hhmmss
from turnback.basics.text import counted, quote
from turnback.errors import InputError
from turnback.readers.gtfs.distances import apart_km
from turnback.readers.gtfs.feed import Feed
from turnback.readers.gtfs.frequencies import departures_of, frequency_rows
from turnback.readers.gtfs.routes import Route
from turnback.readers.gtfs.stops import Station, Stops
from turnback.readers.tables.text_frames import ROW

_CALLS = "stop_times.txt"
_TIMES = ("arrival_time", "departure_time")
_RULES = ("pickup_type", "drop_off_type")
_SLOWEST_KMH = 5
"""A section that takes over an hour, at under this pace, has a wrong time."""
_LONGEST_SECTION_H = 3
"""The same, where there are no coordinates to give a pace."""
_ODD_SHARE = 0.05
"""Up to this share of a route's trips, or one of several, can be left out without making it another timetable."""


@dataclass(frozen=True, eq=False)
class FeedTrip:
    """A row of trips.txt, with the calls at which riders may board or alight. Times are NaN where it gives none."""

    id: str
    route: Route
    service: str
    direction_id: str
    shape: str
    block: str
    stops: tuple[str, ...]
    stations: tuple[Station, ...]
    arrivals: Floats
    departures: Floats
    distances: Floats
    boards: tuple[bool, ...]
    alights: tuple[bool, ...]
    repeats_s: tuple[int, ...] | None = None
    """Its departures by frequencies.txt, if that lists it."""
    goes_on_as: tuple[str, ...] = ()
    """If it has been joined into a through train, the trip_ids of its later parts."""

    @property
    def starts_s(self) -> tuple[int, ...]:
        """When it leaves its first stop, each time that it runs."""
        return (round(self.departures[0]),) if self.repeats_s is None else self.repeats_s


class TripReader:
    """The trips of some routes."""

    def __init__(self, feed: Feed, routes: Sequence[Route]) -> None:
        self.feed, self.stops = feed, Stops(feed)
        self.routes = list(dict.fromkeys(routes))
        about = ["service_id", "direction_id", "shape_id", "block_id"]
        trips = feed.table("trips.txt", ["route_id", "trip_id"], about, [route.id for route in routes])
        self._trips = trips.unique("trip_id", keep="first", maintain_order=True)
        ids = self._trips["trip_id"].to_list()
        required = ["trip_id", "stop_id", "stop_sequence"]
        calls = feed.table(_CALLS, required, [*_TIMES, *_RULES, "shape_dist_traveled"], ids)
        self._calls = calls.join(self._trips.select("trip_id", "route_id"), on="trip_id").partition_by(
            "route_id", as_dict=True
        )
        self._frequencies = frequency_rows(feed, ids)
        self._read: dict[str, list[FeedTrip]] = {}
        self.notes: dict[str, list[str]] = {}
        """For each route that was read, what had to be mended or left out."""

    def of(self, route: Route) -> list[FeedTrip]:
        """Return a route's trips. Those with fewer than two timed stops are counted in the notes."""
        if route.id not in self._read:
            self._read[route.id] = self._route(route) if (route.id,) in self._calls else []
        return self._read[route.id]

    def stations(self, route: Route) -> set[Station]:
        """Return the stations that a route calls at on any day, without reading its times."""
        stops = self._calls[(route.id,)]["stop_id"].unique(maintain_order=True) if (route.id,) in self._calls else ()
        return {self.stops.station(stop) for stop in stops if stop in self.stops}

    def _route(self, route: Route) -> list[FeedTrip]:
        feed = self.feed
        calls = self._calls[(route.id,)]
        notes = self.notes.setdefault(route.id, [])
        calls = calls.with_columns(feed.numbers(_CALLS, calls, "stop_sequence")).sort("trip_id", "stop_sequence", ROW)
        calls = calls.filter(~pl.all_horizontal(pl.col(_RULES) == "1"))
        stops, rows = calls["stop_id"].to_list(), calls[ROW].to_numpy()
        if (stray := next((i for i, stop in enumerate(stops) if stop not in self.stops), None)) is not None:
            place = feed.place(_CALLS, rows[stray], "stop_id")
            raise InputError(f"{place}: the stop {quote(stops[stray])} is not in stops.txt. Add it there.")
        stations = [self.stops.station(stop) for stop in stops]
        arrival, departure = (feed.seconds(_CALLS, calls, name) for name in _TIMES)
        times = np.column_stack([arrival.fill_null(departure).to_numpy(), departure.fill_null(arrival).to_numpy()])
        distances = feed.numbers(_CALLS, calls, "shape_dist_traveled").to_numpy()
        boards, alights = ((calls[name] != "1").to_list() for name in _RULES)
        about = self._trips.filter(pl.col("route_id") == route.id)
        runs = calls["trip_id"].rle()
        lengths, ids = runs.struct.field("len").to_numpy(), runs.struct.field("value").to_list()
        spans = {id_: (end - length, end) for id_, length, end in zip(ids, lengths, lengths.cumsum(), strict=True)}

        trips = []
        wrapped = []
        backwards = []
        call_rows: dict[str, Ints] = {}
        for _, _, id_, service, direction_id, shape, block in about.iter_rows():
            own = np.arange(*spans.get(id_, (0, 0)), dtype=int)
            timed = own[~np.isnan(times[own, 0])]
            if len(timed) < 2:
                continue
            flat = times[timed].ravel()
            days = np.append(0, np.diff(flat) < -DAY_S / 2).cumsum()
            rising = np.maximum.accumulate(flat + DAY_S * days)
            wrapped += [rows[timed[days.argmax() // 2]]] * bool(days[-1])
            backwards += rows[timed[np.flatnonzero(rising > flat + DAY_S * days)[:1] // 2]].tolist()
            times[timed] = rising.reshape(-1, 2)
            # Two calls in a row at one station, as at two of its platforms, are one stop.
            firsts = [i for i in range(timed[0], timed[-1] + 1) if i == timed[0] or stations[i] is not stations[i - 1]]
            lasts = [*(i - 1 for i in firsts[1:]), timed[-1]]
            if len(firsts) > 1:
                came, left = times[firsts], times[lasts]
                call_rows[id_] = rows[lasts]
                trips.append(
                    FeedTrip(
                        id_,
                        route,
                        service,
                        direction_id,
                        shape,
                        block,
                        tuple(stops[i] for i in firsts),
                        tuple(stations[i] for i in firsts),
                        np.fmin(came[:, 0], left[:, 0]),
                        np.fmax(came[:, 1], left[:, 1]),
                        distances[firsts],
                        tuple(boards[i] for i in lasts),
                        tuple(alights[i] for i in firsts),
                    )
                )
        for found, fault in (
            (wrapped, "start again from 00:00; they go on past 24:00"),
            (backwards, "run backwards; they stand still"),
        ):
            if found:
                first = feed.place(_CALLS, min(found), "arrival_time")
                notes.append(f"The times of {counted(len(found), 'trip')} {fault} here. The first is at {first}.")
        if left_out := about.height - len(trips):
            notes.append(
                f"Left out: {counted(left_out, 'trip')} of route {route.id} without two timed stops for riders."
            )
        return self._with_repeats(self._without_endless(trips, call_rows, notes), notes)

    def _without_endless(self, trips: list[FeedTrip], rows: Mapping[str, Ints], notes: list[str]) -> list[FeedTrip]:
        """Leave out the odd trip with a section that takes hours, and refuse many. `rows` are those of their calls."""
        endless = {trip: calls for trip in trips if (calls := _endless_section(trip))}
        if not endless:
            return trips
        trip, (start, end) = next(iter(endless.items()))
        from_s, until_s = round(trip.departures[start]), round(reached_s(trip)[end])
        fault = (
            f"{self.feed.place(_CALLS, rows[trip.id][start], 'departure_time')}: trip {quote(trip.id)} takes "
            f"{(until_s - from_s) / HOUR_S:.1f} hours over the section from {trip.stations[start].name} to "
            f"{trip.stations[end].name}, from {hhmmss(from_s)} to {hhmmss(until_s)}."
        )
        if len(endless) > max(_ODD_SHARE * len(trips), len(trips) > 2):
            raise InputError(
                f"{fault} In all, {counted(len(endless), 'trip')} of route {trip.route.id} have such a section. "
                "Correct the times, on the 24-hour clock."
            )
        notes.append(f"{fault} Left out for such a section: {counted(len(endless), 'trip')}. Correct the times.")
        return [trip for trip in trips if trip not in endless]

    def _with_repeats(self, trips: list[FeedTrip], notes: list[str]) -> list[FeedTrip]:
        if self._frequencies is None:
            return trips
        patterns = {trip.id: (trip.service, trip.stations) for trip in trips}
        repeats = departures_of(self.feed, self._frequencies, patterns, notes)
        return [replace(trip, repeats_s=repeats.get(trip.id)) for trip in trips]


def reached_s(trip: FeedTrip) -> Floats:
    """Return when a trip has each of its calls behind it. A layover at its end is no part of that."""
    return np.append(trip.departures[:-1], trip.arrivals[-1])


def _endless_section(trip: FeedTrip) -> tuple[int, int] | None:
    """Return the first two timed calls that are further apart in time than any train could mean."""
    if trip.arrivals[-1] - trip.departures[0] <= HOUR_S:
        return None
    times_s = reached_s(trip)
    timed = np.flatnonzero(~np.isnan(times_s))
    for section in np.flatnonzero(np.diff(times_s[timed]) > HOUR_S):
        start, end = timed[section : section + 2].tolist()
        points = np.array([station.point for station in trip.stations[start : end + 1]])
        km, hours = apart_km(points[1:], points[:-1]).sum(), (times_s[end] - times_s[start]) / HOUR_S
        if hours > (_LONGEST_SECTION_H if np.isnan(km) else km / _SLOWEST_KMH):
            return start, end
    return None
