"""A feed's trips with their calls. A route's rows are looked at only once it is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from turnback.basics import limits
from turnback.basics.arrays import Floats
from turnback.basics.clock import DAY_S
from turnback.basics.text import counted, quote
from turnback.errors import InputError
from turnback.readers.gtfs.feed import Feed
from turnback.readers.gtfs.routes import Route
from turnback.readers.gtfs.stops import Station, Stops
from turnback.readers.tables.text_frames import ROW

_CALLS, _FREQUENCIES = "stop_times.txt", "frequencies.txt"
_TIMES = ("arrival_time", "departure_time")
_RULES = ("pickup_type", "drop_off_type")
_HEADWAYS = ("trip_id", "start_time", "end_time", "headway_secs")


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
    repeats_s: tuple[int, ...] | None
    """Its departures by frequencies.txt, if that lists it."""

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
        self._frequencies = feed.table(_FREQUENCIES, _HEADWAYS, among=ids) if feed.has(_FREQUENCIES) else None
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
        feed, calls, notes = self.feed, self._calls[(route.id,)], self.notes.setdefault(route.id, [])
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
        runs, repeats = calls["trip_id"].rle(), self._repeats(about["trip_id"].to_list(), notes)
        lengths, ids = runs.struct.field("len").to_numpy(), runs.struct.field("value").to_list()
        spans = {id_: (end - length, end) for id_, length, end in zip(ids, lengths, lengths.cumsum(), strict=True)}

        trips, wrapped, backwards = [], [], []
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
                        repeats.get(id_),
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
        return trips

    def _repeats(self, ids: list[str], notes: list[str]) -> dict[str, tuple[int, ...]]:
        if self._frequencies is None:
            return {}
        feed, rows = self.feed, self._frequencies.filter(pl.col("trip_id").is_in(ids))
        starts, ends = (feed.seconds(_FREQUENCIES, rows, name) for name in ("start_time", "end_time"))
        steps = feed.numbers(_FREQUENCIES, rows, "headway_secs")
        found: dict[str, set[int]] = {}
        for row, id_, start, end, step in zip(rows[ROW], rows["trip_id"], starts, ends, steps, strict=True):
            if (
                start is None
                or end is None
                or step is None
                or step < limits.SHORTEST_HEADWAY_S
                or end - start > 2 * DAY_S
            ):
                raise InputError(
                    f"{feed.place(_FREQUENCIES, row, 'headway_secs')}: the row needs a start, an end within two days "
                    f"of it, and a headway of at least {limits.SHORTEST_HEADWAY_S} s. Correct it."
                )
            if end < start:
                notes.append(f"{feed.place(_FREQUENCIES, row, 'end_time')} is before its start, so it is the next day.")
            found.setdefault(id_, set()).update(range(int(start), int(end + DAY_S * (end < start)), round(step)))
        return {id_: tuple(sorted(times)) for id_, times in found.items()}
