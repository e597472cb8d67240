"""A day's departures as the trains that riders see: none twice, and one that runs through as one."""

from __future__ import annotations

import bisect
import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from turnback.basics import limits
from turnback.basics.clock import hhmm
from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, listing, quote
from turnback.readers.gtfs.calendar import Run
from turnback.readers.gtfs.distances import flat_km
from turnback.readers.gtfs.feed import Feed
from turnback.readers.gtfs.routes import Route
from turnback.readers.gtfs.trips import FeedTrip, reached_s
from turnback.timetable.through import LONGEST_THROUGH_STOP_S, goes_on

_STAYS, _ALIGHTS = "4", "5"
_LONGEST_STATED_STOP_S = 1800
_SHARPEST_BEND = -0.5
"""The cosine between the ways in and out of a station, below which a train has turned back."""

LineOf = Callable[[Route], Hashable]
"""Gives the same value for routes of a feed that are read as one."""


@dataclass(frozen=True)
class Trains:
    """Departures in order, and what there is to say of them."""

    runs: list[Run]
    copies: dict[str, str]
    """The trip_id of each duplicate that is left out, and that of the trip which stands for it."""
    remarks: Remarks


def trains_of(feed: Feed, runs: Sequence[Run], line_of: LineOf) -> Trains:
    """Leave out the copies among a day's departures, and join the trips of each through train."""
    runs = sorted(runs, key=lambda run: run.start_s)
    single, copies = _without_copies(runs, line_of)
    links = _through_links(feed, single)
    joined = {one: other for one, other in links.items() if line_of(one.trip.route) == line_of(other.trip.route)}
    later, whole = set(joined.values()), []
    for first in (run for run in single if run not in later):
        train, last = first, first
        while last in joined:
            last = joined[last]
            if goes_on(train.trip.stations, last.trip.stations):
                train = _joined(train, last)
            else:  # it has been right round a ring
                whole.append(train)
                train = last
        whole.append(train)
    warnings = [
        *_on_copies(feed, copies),
        *_on_near_copies(feed, single, line_of),
        *_on_other_routes([pair for pair in links.items() if pair[0] not in joined]),
    ]
    return Trains(
        sorted(whole, key=lambda run: run.start_s),
        {copy.trip.id: kept.trip.id for copy, kept in copies},
        Remarks(warnings, _on_through_trains(feed, whole, joined)),
    )


def _without_copies(runs: Sequence[Run], line_of: LineOf) -> tuple[list[Run], list[tuple[Run, Run]]]:
    """Return the departures once each, and each copy with the one that stands for it."""
    alike = defaultdict(list)
    for run in runs:
        # Copies may differ in their dwells and layovers. A single departure is too little to go by.
        times_s = (run.trip.departures[:-1] if len(run.trip.stations) > 2 else reached_s(run.trip)) + run.shift_s
        alike[line_of(run.trip.route), run.trip.stations, np.nan_to_num(times_s, nan=-1).tobytes()].append(run)
    single, copies = [], []
    for same in alike.values():
        # Choosing by the same rule each time keeps one service's blocks whole.
        kept, *others = sorted(same, key=lambda run: (not run.trip.block, run.trip.service, run.trip.block))
        single.append(kept)
        copies += [(other, kept) for other in others]
    return single, copies


def _end_s(run: Run) -> int:
    return round(run.trip.arrivals[-1]) + run.shift_s


def _through_links(feed: Feed, runs: Sequence[Run]) -> dict[Run, Run]:
    """Return, for each departure whose riders may stay on board at its end, the one that it goes on as."""
    stated, blocks = _stated_links(feed), _blocks_of_one_train(runs)
    if not stated and not blocks:
        return {}
    leaving = defaultdict(list)
    for run in runs:
        leaving[run.trip.stations[0]].append(run)
    links: dict[Run, Run] = {}
    taken: set[Run] = set()
    for run in sorted(runs, key=_end_s):
        one = run.trip
        end_s = _end_s(run)
        waiting = leaving[run.trip.stations[-1]]
        for other in waiting[bisect.bisect_left(waiting, end_s, key=lambda each: each.start_s) :]:
            if (stop_s := other.start_s - end_s) > _LONGEST_STATED_STOP_S:
                break
            stays = stated.get((one.id, other.trip.id))
            if stays is None and one.block == other.trip.block and one.block in blocks:
                stays = stop_s <= LONGEST_THROUGH_STOP_S and not _turns_back(one, other.trip)
            is_later = other.start_s > run.start_s
            if stays and is_later and other not in taken and goes_on(one.stations, other.trip.stations):
                links[run] = other
                taken.add(other)
                break
    return links


def _stated_links(feed: Feed) -> dict[tuple[str, str], bool]:
    """Return whether riders stay on board from one trip_id to another, where transfers.txt says."""
    rows = feed.transfers.select("transfer_type", "from_trip_id", "to_trip_id").iter_rows()
    return {(one, other): kind == _STAYS for kind, one, other in rows if kind in (_STAYS, _ALIGHTS)}


def _blocks_of_one_train(runs: Sequence[Run]) -> set[str]:
    """Return the block_ids whose trips do not overlap. Those of frequencies.txt stand for many trains, and may."""
    blocks: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        blocks[run.trip.block] += [run] if run.trip.repeats_s is None else []
    return {
        block
        for block, own in blocks.items()
        if block and all(_end_s(one) <= other.start_s for one, other in itertools.pairwise(own))
    }


def _turns_back(one: FeedTrip, other: FeedTrip) -> bool:
    """Return whether a train reverses though it calls at new stops, as where each direction has its own."""
    if one.route == other.route and {one.direction_id, other.direction_id} == {"0", "1"}:
        return True
    here = one.stations[-1].point
    came, goes = -flat_km(one.stations[-2].point, here), flat_km(other.stations[1].point, here)
    return bool(came @ goes < _SHARPEST_BEND * np.linalg.norm(came) * np.linalg.norm(goes))


def _joined(first: Run, second: Run) -> Run:
    """Return two departures as one, which arrives where they meet as the first does and leaves as the second."""
    one = first.trip
    other = second.trip
    shift_s = second.shift_s - first.shift_s
    trip = replace(
        one,
        stops=(*one.stops, *other.stops[1:]),
        stations=(*one.stations, *other.stations[1:]),
        arrivals=np.append(one.arrivals, other.arrivals[1:] + shift_s),
        departures=np.append(one.departures[:-1], other.departures + shift_s),
        distances=np.append(one.distances, other.distances[1:] - other.distances[0] + one.distances[-1]),
        boards=(*one.boards[:-1], *other.boards),
        alights=(*one.alights, *other.alights[1:]),
        shape=one.shape if one.shape == other.shape else "",
        goes_on_as=(*one.goes_on_as, other.id),
    )
    return Run(trip, first.shift_s)


def _on_copies(feed: Feed, copies: Sequence[tuple[Run, Run]]) -> list[str]:
    if not copies:
        return []
    copy, kept = copies[0]
    services = f", as the services {quote(kept.trip.service)} and {quote(copy.trip.service)} both run"
    return [
        f"Left out: {counted(len(copies), 'duplicate trip')} of {feed.name}, with the same stations and times as "
        f"others. The first is {quote(copy.trip.id)} at {hhmm(copy.start_s)}, which repeats {quote(kept.trip.id)}"
        f"{services if copy.trip.service != kept.trip.service else ''}. Check its trips and calendars."
    ]


def _on_near_copies(feed: Feed, runs: Sequence[Run], line_of: LineOf) -> list[str]:
    """Point out trips that could be two trains only on tracks of their own."""
    by_calls = defaultdict(list)
    for run in runs:
        by_calls[line_of(run.trip.route), run.trip.stations].append(run)
    near = [pair for own in by_calls.values() for pair in itertools.pairwise(own) if _are_side_by_side(*pair)]
    if not near:
        return []
    one, other = near[0]
    return [
        f"{feed.name} has {counted(len(near), 'trip')} under {limits.SHORTEST_HEADWAY_S} s behind another with the "
        f"same stations, all the way, such as {quote(other.trip.id)} behind {quote(one.trip.id)} at "
        f"{hhmm(one.start_s)}. Each is counted as a train. If they are duplicates, remove them from the feed."
    ]


def _are_side_by_side(one: Run, other: Run) -> bool:
    if other.start_s - one.start_s >= limits.SHORTEST_HEADWAY_S:
        return False
    one_s, other_s = (reached_s(run.trip) + run.shift_s for run in (one, other))
    return bool(np.nanmax(np.abs(one_s - other_s)) < limits.SHORTEST_HEADWAY_S)


def _on_through_trains(feed: Feed, runs: Sequence[Run], joined: dict[Run, Run]) -> list[str]:
    if not (through := [run.trip for run in runs if run.trip.goes_on_as]):
        return []
    places = listing(dict.fromkeys(run.trip.stations[-1].name for run in joined), 4)
    return [
        f"{feed.name} gives {counted(len(through), 'through train')} in parts that meet at {places}, such as "
        f"{quote(through[0].id)} and {quote(through[0].goes_on_as[0])}. Each is one trip, and its riders stay on board."
    ]


def _on_other_routes(links: Sequence[tuple[Run, Run]]) -> list[str]:
    if not links:
        return []
    one, other = (run.trip for run in links[0])
    return [
        f"Trains go on as another route {counted(len(links), 'time')}, as {quote(one.id)} of {one.route.label} does at "
        f"{one.stations[-1].name} as {quote(other.id)} of {other.route.label}. Riders who stay on board are counted as "
        "changing trains. To plan such routes as one line, give them one line in the stations table, and name both in "
        "current.route."
    ]
