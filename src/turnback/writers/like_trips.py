"""New trips' rows of a feed, which take all but their times from the most like trips of today."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from turnback.basics.clock import hhmmss
from turnback.timetable.timetable import Identity
from turnback.timetable.trip import Trip
from turnback.writers.gtfs import Row

Pattern = tuple[int, ...]

_NOT_HERE = "1"


@dataclass(frozen=True)
class _Known:
    """A trip of today, with its row of trips.txt and a row of stop_times.txt for each call."""

    trip: Trip
    row: Row
    calls: tuple[Row, ...]


@dataclass(frozen=True)
class Rows:
    """A trip's row of trips.txt and its rows of stop_times.txt, still without ids of its own."""

    trip: Row
    calls: tuple[Row, ...]
    named_after: str | None
    """The trip_id whose headsign it has."""


class LikeTrips:
    """Today's trips, as models for new ones. `stop_at` gives a stop_id for a station that none of them serves."""

    def __init__(
        self,
        identity: Identity,
        trips: Mapping[str, Row],
        calls: Mapping[str, Sequence[Row]],
        names: Sequence[str],
        stop_at: Callable[[int], str],
    ) -> None:
        self._names, self._stop_at = names, stop_at
        self._patterns: dict[tuple[str, Pattern], list[_Known]] = defaultdict(list)
        self._nearest: dict[tuple[str, Pattern], tuple[list[_Known], list[_Known]]] = {}
        self._platforms: dict[tuple[int | None, int, int | None], Counter[str]] = defaultdict(Counter)
        self._allowed: dict[tuple[str, str, int, int], bool] = defaultdict(bool)
        for trip, id_ in identity.trips.items():
            row, own = trips[id_], calls[id_]
            for later in identity.later_parts.get(trip, ()):
                row, own = _run_through(row, own, trips[later], calls[later])
            places = _within(trip.stations, [identity.stations.get(call["stop_id"]) for call in own])
            if places is not None:
                self._learn(_Known(trip, row, tuple(own[place] for place in places)))

    def rows(self, trip: Trip) -> Rows:
        """Return a trip's rows."""
        like, bound_alike = (_nearest_in_time(trip, known) for known in self._models(trip))
        assert like is not None
        places = _within(trip.stations, like.trip.stations)
        row = dict(like.row)
        if like.trip.name != trip.name:
            row |= dict.fromkeys(row.keys() & {"trip_short_name"}, "")
        if places is None:
            row |= dict.fromkeys(row.keys() & {"shape_id"}, "")
            if not set(itertools.pairwise(trip.stations)) & set(itertools.pairwise(like.trip.stations)):
                row |= _turned_round(row) if trip.direction != like.trip.direction else {}
        if row.get("trip_headsign") or bound_alike:
            headsign = bound_alike.row.get("trip_headsign") if bound_alike else self._names[trip.stations[-1]]
            row |= {} if headsign is None else {"trip_headsign": headsign}
        calls = tuple(self._calls(trip, like, places))
        return Rows(row, calls, bound_alike.row["trip_id"] if bound_alike else None)

    def _learn(self, known: _Known) -> None:
        trip = known.trip
        self._patterns[trip.route, trip.stations].append(known)
        for call, row in enumerate(known.calls):
            for key in _approaches(trip.stations, call):
                self._platforms[key][row["stop_id"]] += 1
        for here, there in itertools.pairwise(trip.stations):
            route = known.row["route_id"]
            self._allowed["pickup_type", route, here, there] |= here not in trip.no_boarding
            self._allowed["drop_off_type", route, here, there] |= there not in trip.no_alighting

    def _models(self, trip: Trip) -> tuple[list[_Known], list[_Known]]:
        """Return today's trips of the most like pattern, and of the most like that has the same end, if any has."""
        key = trip.route, trip.stations
        if key not in self._nearest:
            links = set(itertools.pairwise(trip.stations))

            def likeness(other: tuple[str, Pattern]) -> tuple[int, ...]:
                route, stations = other
                return (
                    not (route and trip.route) or route == trip.route,
                    _within(trip.stations, stations) is not None,
                    len(links.intersection(itertools.pairwise(stations))),
                    stations[-1] == trip.stations[-1],
                    -abs(len(stations) - len(trip.stations)),
                )

            ranked = sorted(self._patterns, key=likeness, reverse=True)
            same_route = (other for other in ranked if likeness(other)[0])
            same_end = (self._patterns[other] for other in same_route if other[1][-2:] == trip.stations[-2:])
            self._nearest[key] = self._patterns[ranked[0]], next(same_end, [])
        return self._nearest[key]

    def _calls(self, trip: Trip, like: _Known, places: Sequence[int] | None) -> Iterator[Row]:
        last = len(trip.stations) - 1
        is_bound_alike = like.trip.stations[-1] == trip.stations[-1]
        # With no trip that makes all its calls, only what holds for a whole trip is taken.
        common = {key: value for key, value in like.calls[0].items() if all(r[key] == value for r in like.calls)}
        for call in range(last + 1):
            row = dict(like.calls[places[call]]) if places else dict.fromkeys(like.calls[0], "") | common
            if not places:
                row["stop_id"] = self._platform(trip.stations, call)
            if row.get("stop_headsign") and not is_bound_alike:
                row["stop_headsign"] = ""
            if row.get("timepoint"):
                row["timepoint"] = "1"
            row["arrival_time"] = hhmmss(trip.arrivals[call])
            row["departure_time"] = hhmmss(trip.departures[call])
            if like.trip.stations != trip.stations or not row["stop_sequence"]:
                row["stop_sequence"] = str(call + 1)
            yield row | self._rules(trip, call, like, row)

    def _rules(self, trip: Trip, call: int, like: _Known, row: Row) -> Row:
        """Bar boarding or alighting where the trip does, or where every trip of today does on that section."""
        stations = trip.stations
        route = like.row["route_id"]
        rules = {}
        for name, barred, link, end in (
            ("pickup_type", trip.no_boarding, stations[call : call + 2], -1),
            ("drop_off_type", trip.no_alighting, stations[max(call - 1, 0) : call + 1], 0),
        ):
            if len(link) < 2:
                rule = like.calls[end].get(name, "")
            elif stations[call] in barred or not self._allowed.get((name, route, link[0], link[1]), True):
                rule = _NOT_HERE
            else:
                rule = "0" if row.get(name, "").strip() == _NOT_HERE else row.get(name, "")
            if rule or name in row:
                rules[name] = rule
        return rules

    def _platform(self, stations: Pattern, call: int) -> str:
        for key in _approaches(stations, call):
            if key in self._platforms:
                return self._platforms[key].most_common(1)[0][0]
        return self._stop_at(stations[call])


def _run_through(row: Row, calls: Sequence[Row], next_row: Row, next_calls: Sequence[Row]) -> tuple[Row, list[Row]]:
    """Return the rows of a through train's two parts as one trip's. Neither part's shape is that of the whole."""
    meeting = calls[-1] | {name: next_calls[0][name] for name in next_calls[0].keys() & {"pickup_type"}}
    joined = [*calls[:-1], meeting, *next_calls[1:]]
    no_distance = dict.fromkeys(meeting.keys() & {"shape_dist_traveled"}, "")
    whole = row | dict.fromkeys(row.keys() & {"shape_id"}, "")
    whole |= {name: next_row[name] for name in next_row.keys() & {"trip_headsign", "trip_id"}}
    return whole, [call | no_distance | {"stop_sequence": str(number)} for number, call in enumerate(joined, start=1)]


def _approaches(stations: Pattern, call: int) -> Iterator[tuple[int | None, int, int | None]]:
    """Yield what may decide a call's platform, the most telling first: the next station, the last, or neither."""
    if call + 1 < len(stations):
        yield None, stations[call], stations[call + 1]
    if call:
        yield stations[call - 1], stations[call], None
    yield None, stations[call], None


def _nearest_in_time(trip: Trip, known: Sequence[_Known]) -> _Known | None:
    """Return the trip of the same name, or else the one that is nearest in time at the first station they share."""
    if not known:
        return None
    theirs = known[0].trip.stations
    call = next((call for call, station in enumerate(trip.stations) if station in theirs), None)
    own_s, place = (
        (trip.departures[0], 0) if call is None else (trip.departures[call], theirs.index(trip.stations[call]))
    )
    return min(known, key=lambda each: (each.trip.name != trip.name, abs(each.trip.departures[place] - own_s)))


def _turned_round(row: Row) -> Row:
    opposite = {"0": "1", "1": "0"}.get(row.get("direction_id", "").strip())
    return {"direction_id": opposite} if opposite else {}


def _within(wanted: Pattern, stations: Sequence[int | None]) -> list[int] | None:
    """Return where some stations come among others, in order and as close together as can be; or None."""
    found = []
    for start in (place for place, station in enumerate(stations) if station == wanted[0]):
        places = [start]
        for place in range(start + 1, len(stations)):
            if len(places) < len(wanted) and stations[place] == wanted[len(places)]:
                places.append(place)
        if len(places) == len(wanted):
            found.append(places)
    return min(found, key=lambda places: places[-1] - places[0], default=None)
