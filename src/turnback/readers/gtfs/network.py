"""A feed's rail lines as a network: which are to be planned, what its stations are called, and where lines meet."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from turnback.basics import limits
from turnback.basics.text import clean, fold
from turnback.errors import InputError
from turnback.readers.gtfs.distances import apart_km
from turnback.readers.gtfs.feed import Feed
from turnback.readers.gtfs.pairing import pair_routes
from turnback.readers.gtfs.route_line import RouteLines, lines_of
from turnback.readers.gtfs.routes import Route, labels, read_routes, routes_named
from turnback.readers.gtfs.stops import Station, Stops
from turnback.readers.gtfs.trips import FeedTrip, TripReader
from turnback.readers.gtfs.twins import plain_name

ALL = "all"
WALK_KM = 0.35

_Named = TypeVar("_Named", bound=Hashable)


def read_network(feed: Feed, wanted: Sequence[str]) -> tuple[list[RouteLines], list[RouteLines], Stops, list[str]]:
    """Return the wanted routes, the feed's other rail routes, their stops, and notes.

    A fault in one of the others leaves that out.
    """
    routes = read_routes(feed)
    rail = [route for route in routes if route.is_rail]
    is_all = any(fold(name) == ALL for name in wanted) and not any(route.id == ALL for route in routes)
    named = [routes_named(feed, routes, name) for name in wanted if not (is_all and fold(name) == ALL)]
    named = named if wanted else [rail or routes]
    if crowded := [each for each in named if not 0 < len(each) <= 2]:
        raise _ambiguous(feed, crowded[0])
    chosen = list(dict.fromkeys(itertools.chain(*named)))
    reader = TripReader(feed, [*chosen, *(rail or routes * is_all)])
    trips, left_out = dict[Route, list[FeedTrip]](), []
    for route in reader.routes:
        try:
            trips[route] = reader.of(route)
        except InputError as error:
            if is_all or route in chosen:
                raise
            left_out.append(f"Route {route.label} is left out of the network: {error}")
    pairs = pair_routes(trips)
    if apart := [each for each in named if not any(set(each) <= set(pair) for pair in pairs)]:
        raise _ambiguous(feed, apart[0])
    planned, others = list[RouteLines](), list[RouteLines]()
    for pair in pairs:
        own = [trip for route in pair for trip in trips[route]]
        is_planned = bool(set(pair) & set(chosen) or (is_all and own))
        try:
            found = lines_of(feed, pair, own)
        except InputError as error:
            if is_planned:
                raise
            left_out.append(f"Left out of the network: {error}")
            continue
        if sum(len(c.stations) for each in (*planned, *others, found) for c in each.courses) <= limits.NETWORK_STATIONS:
            (planned if is_planned else others).append(found)
        elif is_planned:
            raise InputError(
                f"{feed.name}: with route {labels(pair)} the stations table would have over "
                f"{limits.NETWORK_STATIONS:,} rows, which is the limit. Choose fewer routes with --route."
            )
        else:
            most = f"{limits.NETWORK_STATIONS:,} stations"
            left_out.append(f"Route {labels(pair)} is left out of the network, which is limited to {most}.")
    if not planned:
        raise InputError(f"{feed.name} has no route with trips that have times at two stops. Add them.")
    mended = [note for each in planned for route in each.routes for note in reader.notes.get(route.id, ())]
    return planned, others, reader.stops, [*mended, *left_out]


def _ambiguous(feed: Feed, routes: Sequence[Route]) -> InputError:
    return InputError(
        f"{feed.name} has {len(routes)} routes that could be meant: {labels(routes)}. "
        "Choose by id with --route, which can be repeated, or take every rail route with --route all."
    )


def _distinct(named: Iterable[tuple[_Named, str, str]]) -> dict[_Named, str]:
    """Give each thing its first name, or its second if an earlier thing has the first."""
    taken, names = set(), dict[_Named, str]()
    for thing, name, fuller in named:
        if thing not in names:
            names[thing] = fuller if fold(name) in taken else name
            taken.add(fold(name))
    return names


def route_names(lines: Sequence[RouteLines]) -> list[str]:
    """Return a different name for each route."""
    routes = [line.routes[0] for line in lines]
    return list(_distinct((r, r.title, f"{r.title} ({clean(r.id)})") for r in routes).values())


def station_names(lines: Sequence[RouteLines]) -> dict[Station, str]:
    """Return a different name for each station. Twins share one, without the words for their directions."""
    twins = {twin: station for line in lines[::-1] for twin, station in line.twins.items()}
    twins = {twin: station for twin, station in twins.items() if twin not in lines[0].stations and station not in twins}
    plain = {
        s: plain_name(s.name) for twin, s in twins.items() if fold(plain_name(s.name)) == fold(plain_name(twin.name))
    }
    stations = (twins.get(station, station) for line in lines for station in line.stations)
    names = _distinct((s, plain.get(s, s.name), s.full_name) for s in stations)
    return names | {twin: names[station] for twin, station in twins.items() if station in names}


def interchanges(lines: Sequence[RouteLines], stops: Stops, names: dict[Station, str]) -> list[tuple[str, str]]:
    """Return the walks between stations of different lines: as transfers.txt says, and where it is silent, if short."""
    stations = list(names)
    points = np.array([station.point for station in stations])
    near = np.argwhere(np.triu(apart_km(points[:, None], points[None]) < WALK_KM, 1))
    joined = {frozenset((names[stations[i]], names[stations[j]])): True for i, j in near}
    # Bans come first, so that a way between two other platforms of the same stations overrules them.
    for pair, possible in sorted(stops.transfers.items(), key=lambda item: item[1]):
        ends = [names[station] for stop in pair if (station := stops.used_station(stop)) and station in names]
        joined[frozenset(ends)] = possible
    order = {name: i for i, name in enumerate(dict.fromkeys(names.values()))}
    on_lines = [{names[station] for station in line.stations} for line in lines]
    walks = [
        sorted(pair, key=order.__getitem__)
        for pair, possible in joined.items()
        if possible and len(pair) == 2 and not any(pair <= own for own in on_lines)
    ]
    return [(one, other) for one, other in sorted(walks, key=lambda walk: [order[name] for name in walk])]
