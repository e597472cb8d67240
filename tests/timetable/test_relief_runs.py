import pytest

from tests.oracles.crew import LINE, trip
from turnback.timetable.relief_runs import with_relief_runs
from turnback.timetable.timetable import Timetable


def added(trips, trains_from="block_id", relief=(0, 2)):
    found = with_relief_runs(Timetable(LINE, tuple(trips), trains_from), relief)[len(trips) :]
    return [(t.stations, t.departures[0] / 60, t.arrivals[-1] / 60) for t in found]


def test_a_feeds_train_comes_from_a_relief_station_and_goes_to_one():
    assert added([trip("T", "a", (1, 2), 400), trip("T", "b", (2, 1), 430)]) == [((0, 1), 380, 400), ((1, 0), 450, 470)]


@pytest.mark.parametrize(
    ("stations", "minute", "runs"),
    [
        ((1, 0), 400, []),
        ((1, 0), 500, [((1, 0), 383, 403), ((0, 1), 477, 497)]),  # a long wait is spent at a relief station
        ((2, 1, 0), 500, [((1, 2), 380, 400)]),
        ((2, 1, 0), 390, [((1, 2), 380, 390)]),  # faster than the line allows, but the feed says so
    ],
)
def test_trips_are_joined(stations, minute, runs):
    assert added([trip("T", "a", (0, 1), 360), trip("T", "b", stations, minute)]) == runs


def test_a_timetable_of_our_own_is_taken_as_it_stands():
    assert added([trip("T", "a", (0, 1), 360), trip("T", "b", (1, 0), 500)], "timetable", relief=(2,)) == []
