"""What runs on a railway's track and is not part of it: other routes of its feed, and branches that it lacks."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Iterable, Mapping, Sequence

from turnback.basics.text import counted, listing
from turnback.errors import InputError
from turnback.model.railway import Railway
from turnback.readers.gtfs.calendar import Calendar, Run
from turnback.readers.gtfs.routes import Route, labels
from turnback.readers.gtfs.stops import Station
from turnback.readers.gtfs.trips import FeedTrip, TripReader

_LONGEST_PARALLEL = 2
"""Separate lines run side by side for up to this many sections, to give changes across a platform."""

Section = tuple[int, int]
"""Two of the railway's stations, in the order in which a trip calls at them."""
Platforms = dict[Section, set[tuple[str, str]]]
"""The stop_ids at both ends of each section that some trips run over."""


def company_of(
    reader: TripReader, railway: Railway, position: Mapping[Station, int], runs: Sequence[Run], date: dt.date | None
) -> str | None:
    """Say why a day's `runs` are not all that runs on the railway, among the `reader`'s routes; or return None."""
    own = list(dict.fromkeys(run.trip.route for run in runs))
    platforms = _platforms((run.trip for run in runs), position)
    others = [route for route in reader.routes if route not in own and route.is_rail]
    sharing = [route for route in others if _shares_track(reader, route, date, position, platforms)]
    facts = []
    if sharing:
        facts.append(f"shares track with {'routes' if sharing[1:] else 'route'} {labels(sharing)}")
    inner = {came[1] for came, following in railway.onward.items() if following}
    if junctions := [places for run in runs if (places := _junctions(run.trip, position) & inner)]:
        names = listing(railway.stations[place] for place in sorted(set().union(*junctions)))
        facts.append(f"has a branch at {names} that is left out, with {counted(len(junctions), 'trip')} on it")
    return f"Route {labels(own)} {', and '.join(facts)}." if facts else None


def _shares_track(
    reader: TripReader, route: Route, date: dt.date | None, position: Mapping[Station, int], own: Platforms
) -> bool:
    try:
        if len(reader.stations(route) & position.keys()) < 2:
            return False
        calendar = Calendar(reader.feed, trips := reader.of(route))
        runs = calendar.runs(date if calendar.dated else None) if trips else []
    except InputError:  # a fault in another route is no reason to refuse this one
        return False
    return _are_one_track(own, _platforms((run.trip for run in runs), position))


def share_track(one: Iterable[Run], other: Iterable[Run], position: Mapping[Station, int]) -> bool:
    """Return whether two routes' trips share track."""
    return _are_one_track(*(_platforms((run.trip for run in runs), position) for runs in (one, other)))


def _are_one_track(own: Platforms, theirs: Platforms) -> bool:
    """Return whether trips run between the same two platforms, or side by side for longer than separate lines do."""
    common = own.keys() & theirs.keys()
    if any(own[section] & theirs[section] for section in common):
        return True
    return len({frozenset(section) for section in common}) > _LONGEST_PARALLEL


def _platforms(trips: Iterable[FeedTrip], position: Mapping[Station, int]) -> Platforms:
    found: Platforms = {}
    for stops, stations in {trip.stops: trip.stations for trip in trips}.items():
        for pair, (here, there) in zip(itertools.pairwise(stops), itertools.pairwise(stations), strict=True):
            if here in position and there in position:
                found.setdefault((position[here], position[there]), set()).add(pair)
    return found


def _junctions(trip: FeedTrip, position: Mapping[Station, int]) -> set[int]:
    """Return where a trip joins the railway from stations that it lacks, or leaves it for them."""
    places = [position[station] for station in trip.stations if station in position]
    if not places:
        return set()
    ends = ((trip.stations[0], places[0]), (trip.stations[-1], places[-1]))
    return {place for station, place in ends if station not in position}
