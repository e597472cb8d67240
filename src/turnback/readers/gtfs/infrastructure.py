"""The depots and the tracks that today's trains suggest, since a feed shows neither."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping

from turnback.basics.text import counted, listing
from turnback.model.railway import Course, Link, Railway, Track
from turnback.timetable.running import LONGEST_STAND_S
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import blocks_of

_DEPOT_SHARE = 0.1
"""A ring has a depot where at least this share of its trains start or end their day."""
_SIDING_MOVES = 4


def guess_depots(today: Timetable) -> list[str]:
    """Return the planned courses' terminals, and the stations of a ring or a railway where trains come and go."""
    railway, stations = today.railway, []
    for course in railway.courses:
        if course.planned:
            stations += _ring_depots(today, course) if course.is_ring else [course.stations[0], course.stations[-1]]
    if not railway.is_one_line and not any(course.is_ring for course in railway.courses):
        stations += _sidings(today)
    return [railway.stations[station] for station in dict.fromkeys(stations)]


def _sidings(today: Timetable) -> list[int]:
    """Return the stations where trains often enter or leave service, as they do not just turn there."""
    moves = Counter[int]()
    for block in blocks_of(today.trips).values():
        moves.update([block[0].stations[0], block[-1].stations[-1]])
        for one, other in itertools.pairwise(block):
            if one.stations[-1] != other.stations[0] or other.departures[0] - one.arrivals[-1] > LONGEST_STAND_S:
                moves.update([one.stations[-1], other.stations[0]])
    return sorted(station for station, count in moves.items() if count >= _SIDING_MOVES)


def _ring_depots(today: Timetable, ring: Course) -> list[int]:
    blocks = blocks_of(today.given).values() if today.trains_from == "block_id" else [[trip] for trip in today.given]
    ends = Counter(
        station
        for block in blocks
        for trip, station in ((block[0], block[0].stations[0]), (block[-1], block[-1].stations[-1]))
        if trip.route == ring.route and station in ring.stations
    )
    usual = [station for station, count in ends.most_common() if count >= _DEPOT_SHARE * ends.total()]
    return usual or [ring.stations[0]]


def enough_for_all(needs: Iterable[Mapping[Link, Track]]) -> dict[Link, Track]:
    """Return the most tracks and the least headway that any of several days needs on each link."""
    tracks: dict[Link, Track] = {}
    for link, track in itertools.chain.from_iterable(each.items() for each in needs):
        before = tracks.get(link, track)
        headways_s = [each.least_headway_s for each in (before, track) if each.least_headway_s is not None]
        tracks[link] = Track(max(before.count, track.count), min(headways_s, default=None))
    return tracks


def track_entries(railway: Railway, tracks: Mapping[Link, Track]) -> list[dict[str, object]]:
    """Return ``line.tracks``, with links in a row that are alike as one entry."""
    left, entries = dict(tracks), []
    for course, direction in itertools.product(railway.courses, (0, 1)):
        for track, group in itertools.groupby(
            itertools.pairwise(course.path(direction)), lambda link: left.pop(link, None)
        ):
            if track is None:
                continue
            links = list(group)
            path = (links[0][0], *(link[1] for link in links))
            ends = (path[0], path[-1])
            calls = ends if railway.through(ends) == path else path
            entry = {
                "stations": [railway.stations[station] for station in calls],
                "count": track.count if track.count > 1 else None,
                "least_headway_s": None if track.least_headway_s is None else int(track.least_headway_s),
            }
            entries.append({key: value for key, value in entry.items() if value is not None})
    return entries


def notes_on_tracks(railway: Railway, tracks: Mapping[Link, Track]) -> list[str]:
    """Say where there are more tracks, and how close trains run."""
    notes = []
    if several := [link for link, track in tracks.items() if track.count > 1]:
        where = listing((f"{railway.stations[one]} → {railway.stations[other]}" for one, other in several), 4)
        notes.append(f"Today's trains run side by side or overtake on {where}, so line.tracks has more tracks there.")
    if close_s := [track.least_headway_s for track in tracks.values() if track.least_headway_s is not None]:
        notes.append(
            f"On {counted(len(close_s), 'section')} today's trains run closer than rules.min_headway_s, as close as "
            f"{min(close_s):g} s apart, so line.tracks allows that there."
        )
    return notes
