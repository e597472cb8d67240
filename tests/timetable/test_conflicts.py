"""Conflicts between random trips, against an oracle that tries every pair."""

import itertools
import random
import re
from dataclasses import replace

import pytest

from tests.oracles.conflicts import links_in_conflict, stations_in_conflict
from tests.railways import SHAPES, railway, timetable, trip
from turnback.model.railway import Track
from turnback.timetable.conflicts import conflicts, tracks_needed

CASES = pytest.mark.parametrize(("shape", "seed"), list(itertools.product(SHAPES, range(8))))


def random_trips(made, rng, count):
    """Return trips that run within 20 minutes, and lose time here and there."""
    trips = []
    for number in range(count):
        course, first = rng.choice(made.courses), rng.randrange(3)
        usual = trip(course, rng.randrange(2), 30 * rng.randrange(40) + 1000, first=first)
        lost_s = list(itertools.accumulate(rng.choice([0, 0, 0, 0, 30, 240]) for _ in range(2 * len(usual.stations))))
        arrivals = tuple(map(sum, zip(usual.arrivals, lost_s[::2], strict=True)))
        departures = tuple(map(sum, zip(usual.departures, lost_s[1::2], strict=True)))
        trips.append(replace(usual, name=str(number), arrivals=arrivals, departures=departures))
    return trips


def parts(trips, start, length):
    """Return each trip's calls from a place on, as a trip of its own, since two trips are reported only once."""
    calls = slice(start, start + length)
    return [
        replace(
            t,
            name=f"{t.name}/{start}",
            stations=t.stations[calls],
            arrivals=t.arrivals[calls],
            departures=t.departures[calls],
        )
        for t in trips
        if len(t.stations[calls]) == length
    ]


def places(made, trips, pattern):
    found = (re.search(pattern, fault.message) for fault in conflicts(timetable(made, trips), 120))
    return {tuple(map(made.stations.index, match.groups())) for match in found if match}


@CASES
def test_links_are_in_conflict_just_where_the_oracle_finds(shape, seed):
    rng = random.Random(seed)
    made = railway(shape, fixed=("Blue", "Spur"))
    tracks = {link: Track(rng.choice([1, 1, 2, 3]), rng.choice([None, 0, 60])) for link in made.sections}
    made = replace(made, tracks=tracks)
    whole = random_trips(made, rng, 16)
    trips = [part for start in range(7) for part in parts(whole, start, 2)]
    assert places(made, trips, r"on (\w) → (\w)") == links_in_conflict(made, trips, 120)


@CASES
def test_stations_are_in_conflict_just_where_the_oracle_finds(shape, seed):
    made = railway(shape, fixed=("Blue", "Spur"))
    whole = random_trips(made, random.Random(seed), 12)
    for start, route_start in itertools.product(range(4), repeat=2):
        trips = [*parts(whole[:6], start, 3), *parts(whole[6:], route_start, 3)]
        # Two trips that also clash on a link beside the station may be reported there instead.
        expected = stations_in_conflict(made, trips, 120)
        found = {station for (station,) in places(made, trips, r" at (\w) at ")}
        on_links = {station for link in links_in_conflict(made, trips, 120) for station in link}
        assert expected - on_links <= found <= expected


@CASES
def test_the_tracks_needed_are_enough_and_no_more(shape, seed):
    made = railway(shape)
    trips = random_trips(made, random.Random(seed), 14)
    needed = tracks_needed(timetable(made, trips), 120)
    assert needed and not conflicts(timetable(replace(made, tracks=needed), trips), 120)
    for link, (count, least_s) in ((link, (each.count, each.least_headway_s)) for link, each in needed.items()):
        tighter = [Track(count - 1, 60)] * (count > 1) + ([Track(count, least_s + 1)] if least_s else [])
        for track in tighter:
            assert conflicts(timetable(replace(made, tracks=needed | {link: track}), trips), 120)
