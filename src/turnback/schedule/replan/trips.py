"""What the trains did, as trips."""

from __future__ import annotations

import itertools
import string
from collections.abc import Iterable, Sequence
from dataclasses import replace

from turnback.model.railway import Railway
from turnback.schedule.replan.trains import Piece, Train
from turnback.timetable.passing import through_every_station
from turnback.timetable.trip import Trip, kind_of


def trips_of(railway: Railway, trains: Iterable[Train], names: set[str]) -> tuple[dict[Trip, Trip], list[Trip]]:
    """Return each new trip with the part of a published one that it runs, and the empty runs that are added.

    The later part of a cut trip gets a name that is not among `names`, and is added to them.
    """
    parts = dict[Trip, Trip]()
    added = list[Trip]()
    used = set[str]()
    pieces = []
    for train in trains:
        pieces += train.pieces
        for name, trip in train.kept:
            parts[trip if trip.train == name else replace(trip, train=name)] = trip
    for piece in sorted(pieces, key=lambda piece: (piece.calls[0].index, piece.arrivals[0])):
        new, old = _as_trips(railway, piece)
        if piece.calls[0].block is None:
            added.append(new)
            continue
        parts[replace(new, name=unused_name(new.name, names)) if new.name in used else new] = old
        used.add(new.name)
    return parts, added


def unused_name(name: str, names: set[str]) -> str:
    """Return a name with an ending that makes it new, and note it."""
    endings = itertools.chain(string.ascii_lowercase[1:], map("-{}".format, itertools.count(2)))
    names.add(new := next(name + ending for ending in endings if name + ending not in names))
    return new


def _as_trips(railway: Railway, piece: Piece) -> tuple[Trip, Trip]:
    """Return a piece as it is run, and as it was published."""
    calls = piece.calls
    old = piece.calls[0].trip
    is_whole = calls[0].came is None and calls[-1].goes is None
    is_as_published = (tuple(piece.arrivals), tuple(piece.departures)) == (old.arrivals, old.departures)
    if is_whole and is_as_published and (old.kind == "empty") == piece.is_empty:
        return replace(old, train=piece.train), old
    ends = 0, len(calls) - 1
    stops = [
        i for i, call in enumerate(calls) if call.is_listed or i in ends or piece.departures[i] > piece.arrivals[i]
    ]
    new, part = _listing(railway, piece, stops)
    # Passing times are left out only if they can be worked out from the rest, since headways depend on them.
    if len(stops) < len(calls) and list(through_every_station(railway, new).departures) != piece.departures:
        return _listing(railway, piece, range(len(calls)))
    return new, part


def _listing(railway: Railway, piece: Piece, listed: Sequence[int]) -> tuple[Trip, Trip]:
    """Return some of a piece's calls as they are run, and as published. No rider uses one that was only a pass."""
    calls = piece.calls
    old = piece.calls[0].trip
    is_whole = calls[0].came is None and calls[-1].goes is None
    stations = tuple(calls[i].station for i in listed)
    passed = frozenset(calls[i].station for i in listed if not calls[i].is_listed)
    part = replace(
        old,
        stations=stations,
        arrivals=tuple(calls[i].arrives_s for i in listed),
        departures=tuple(calls[i].departs_s for i in listed),
    )
    new = replace(
        part,
        train=piece.train,
        kind="empty" if piece.is_empty else kind_of(stations, railway, old.route),
        arrivals=tuple(piece.arrivals[i] for i in listed),
        departures=tuple(piece.departures[i] for i in listed),
        no_boarding=frozenset() if piece.is_empty else (old.no_boarding | passed) & set(stations[:-1]),
        no_alighting=frozenset() if piece.is_empty else (old.no_alighting | passed) & set(stations[1:-1]),
    )
    if is_whole and not piece.is_empty:
        new = replace(new, kind=old.kind, no_boarding=old.no_boarding | passed, no_alighting=old.no_alighting | passed)
    return new, part
