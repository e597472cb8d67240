import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.timetable.test_checker import LINE, trip
from turnback.model.railway import railway_of_line
from turnback.timetable.chaining import chain_trips
from turnback.timetable.trip import blocks_of


def can_follow(one, other):
    here, there = one.stations[-1], other.stations[0]
    ways = [one.direction, *([int(there < here)] if here != there else []), other.direction]
    return other.departures[0] - one.arrivals[-1] >= 100 * abs(here - there) + 180 * np.abs(np.diff(ways)).sum()


def fewest(trips, blocks=()):
    """Try every way of giving each trip, in order of time, to a train."""
    if not trips:
        return len(blocks)
    first, *rest = trips
    choices = [(*blocks[:i], first, *blocks[i + 1 :]) for i, last in enumerate(blocks) if can_follow(last, first)]
    return min(fewest(rest, choice) for choice in [*choices, (*blocks, first)])


@given(st.integers(0, 10_000))
def test_the_trains_are_as_few_as_brute_force_finds(seed):
    rng = np.random.default_rng(seed)
    times = np.sort(rng.integers(0, 2400, 8)).tolist()
    trips = [trip("", str(i), "short", *rng.choice(4, 2, replace=False).tolist(), t) for i, t in enumerate(times)]
    blocks = blocks_of(chain_trips(railway_of_line(LINE), trips))
    assert len(blocks) == fewest(trips)
    assert sorted(t.name for block in blocks.values() for t in block) == [t.name for t in trips]
    assert all(can_follow(*pair) for block in blocks.values() for pair in itertools.pairwise(block))
