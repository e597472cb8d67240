"""Trains, km and energy on railways whose stations are 1 km and 100 s apart, with a turnaround of 180 s."""

import itertools
import math
import random

import pytest

from tests.railways import SHAPES, even_trips, railway, timetable
from turnback.model.traction import Traction
from turnback.timetable.chaining import link_s
from turnback.timetable.energy import energy_of
from turnback.timetable.passing import through_every_station
from turnback.timetable.routing import in_order
from turnback.timetable.running import out_of_balance, running_of
from turnback.timetable.trip import Trip, blocks_of, kind_of


def run(made, calls, leaves_s=1000, train="", route="", kind=None, direction=0, hop_s=120, dwell_s=20):
    """Return a trip that calls at some stations, given as letters."""
    stations = tuple(map(made.stations.index, calls))
    departures = tuple(leaves_s + hop_s * i for i in range(len(calls)))
    arrivals = tuple(time_s - dwell_s for time_s in departures)
    kind = kind or kind_of(stations, made, route)
    return Trip(train, f"{calls}-{leaves_s}", kind, direction, stations, arrivals, departures, route=route)


def letters(made, trip):
    return "".join(made.stations[station] for station in trip.stations)


@pytest.mark.parametrize(
    ("shape", "route", "calls", "kind"),
    [
        ("trunk", "Red", "FEDCBA", "full"),
        ("trunk", "Red", "ABCDEH", "short"),
        ("trunk", "Red", "GBCDEH", "short"),
        ("branch", "Red", "ACG", "full"),
        ("ring", "Ring", "CDEFABC", "full"),
        ("ring", "Ring", "ABCDEF", "short"),
    ],
)
def test_a_full_trip_runs_a_whole_course_of_its_route(shape, route, calls, kind):
    assert run(railway(shape), calls, route=route).kind == kind


@pytest.mark.parametrize(
    ("shape", "calls", "seconds"),
    [
        ("ring", ("EFA", "ABC"), 0),
        ("ring", ("EFA", "AFE"), 180),
        ("ring", ("DEF", "BCD"), 200),
        ("trunk", ("AB", "BG"), 180),
        ("trunk", ("DEF", "HED"), 180 + 500 + 180 + 500 + 180),
        ("triangle", ("ABC", "CFG"), 180),
        ("triangle", ("EDC", "CFG"), 0),
        ("crossing", ("ABC", "CHI"), math.inf),
        ("crossing", ("CDE", "FGC"), math.inf),
    ],
)
def test_the_time_between_two_trips(shape, calls, seconds):
    made = railway(shape)
    assert link_s(made, run(made, calls[0]), run(made, calls[1])) == seconds


def test_lines_that_meet_in_one_place_still_only_cross_in_another():
    made = railway({"Red": "ABCDE", "Blue": "ABFDG"})
    assert link_s(made, run(made, "CD"), run(made, "DG")) == 180 + 300 + 180 + 300


def test_an_empty_train_reverses_at_the_nearest_turnback():
    made = railway("branch", turnbacks="C", depots="A")
    trips = [run(made, "ABCDE", 1000, "1", "Red"), run(made, "GFCBA", 3000, "1", "Red", direction=1)]
    found = running_of(timetable(made, trips, "block_id"))
    runs = [(letters(made, each), each.departures[0], each.arrivals[-1]) for each in found.implied]
    assert runs == [("EC", 1640, 1840), ("CG", 2020, 2220)]
    assert (found.trains, found.passenger_km, found.empty_km) == (1, 8, 4)


def test_laps_follow_each_other_with_no_turnaround():
    made = railway("ring")
    laps = [run(made, "ABCDEFA", leaves_s, route="Ring") for leaves_s in range(1000, 5000, 360)]
    found = running_of(timetable(made, laps))
    assert (found.trains, found.train_km, found.implied) == (2, 6 * len(laps), ())


def test_an_empty_run_the_long_way_round_keeps_its_length():
    made = railway("ring", run_s=50)
    trips = [run(made, "FAB", 1000, "1", "Ring"), run(made, "FA", 3000, "1", "Ring")]
    between = [each for each in running_of(timetable(made, trips, "block_id")).implied if each.name.endswith("1000")]
    assert [made.km_over(made.through(each.stations)) for each in between if "after" in each.name] == [4]


def test_lines_that_cross_at_a_depot_each_get_their_own_trains_back():
    made = railway("crossing", depots="ACF")
    trips = [run(made, "ABC", 1000, "1", "Red"), run(made, "CGF", 2000, "2", "Blue", direction=1)]
    found = running_of(timetable(made, trips, "block_id"))
    assert found.trains == 2 and sorted(letters(made, each) for each in found.implied) == ["CA", "FC"]


def test_a_line_with_no_depot_leaves_its_trains_where_they_are():
    made = railway("crossing", depots="A")
    assert running_of(timetable(made, [run(made, "FGC", route="Blue")])).implied == ()


def test_a_train_passes_skipped_stations_on_its_own_branch():
    made = railway("trunk")
    passing = through_every_station(made, run(made, "GCH", route="Blue", hop_s=620))
    assert letters(made, passing) == "GBCDEH" and passing.arrivals[1:] == (1300, 1600, 1820, 2020, 2220)


def test_a_lap_takes_the_energy_of_a_line_as_long():
    def kwh(shape, calls):
        made = railway(shape, depots="AG")
        table = timetable(made, [run(made, calls, train="1", route="R")], "timetable")
        return energy_of(Traction(), table, running_of(table), {}).by_trip[f"{calls}-1000"]

    assert kwh({"R": "ABCDEFA"}, "ABCDEFA") == pytest.approx(kwh({"R": "ABCDEFG"}, "ABCDEFG"))


def fewest(made, trips, lasts=()):
    """Try every way of giving each trip, in order of time, to a train."""
    if not trips:
        return len(lasts)
    first, *rest = trips
    free = [i for i, last in enumerate(lasts) if first.departures[0] - last.arrivals[-1] >= link_s(made, last, first)]
    choices = [(*lasts[:i], first, *lasts[i + 1 :]) for i in free]
    return min(fewest(made, rest, choice) for choice in [*choices, (*lasts, first)])


@pytest.mark.parametrize(("shape", "seed"), list(itertools.product(SHAPES, range(3))))
def test_the_fewest_trains_run_from_depot_to_depot_over_real_track(shape, seed):
    made = railway(shape, turnbacks="C")
    trips = random.Random(seed).sample(even_trips(made, 400, 20_000, 24_000), 8)
    found = running_of(timetable(made, trips))
    every = [*found.trips, *found.implied]
    assert found.trains == fewest(made, sorted(trips, key=lambda trip: trip.departures[0]))
    assert not out_of_balance(every) and all(in_order(made, trip) for trip in every)
    for block in blocks_of(every).values():
        for one, other in itertools.pairwise(block):
            assert one.stations[-1] == other.stations[0]
            assert other.departures[0] - one.arrivals[-1] >= link_s(made, one, other)
