"""On the paper line A, B, C, D, a km apart, with depots at A and D."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from tests.timetable.test_checker import GOOD, LINE, trip
from turnback.model.line import Depot
from turnback.timetable.running import out_of_balance, running_of
from turnback.timetable.timetable import Timetable

FORMS = pytest.mark.parametrize("form", ["timetable", "block_id"])


def running(trips, form="timetable", line=LINE):
    return running_of(Timetable(line, tuple(trips), form))


def ends(found):
    return sorted(run.stations for run in found.implied)


@FORMS
def test_a_complete_timetable_implies_nothing(form):
    assert running(GOOD, form).implied == ()


@FORMS
def test_a_train_leaves_a_depot_joins_its_trips_and_goes_back(form):
    trips = [trip("1", "a", "short", 1, 3, 1000), trip("1", "b", "short", 2, 1, 2000)]
    found = running(trips, form, replace(LINE, depots=(Depot(0, 0.5), Depot(3))))
    assert ends(found) == [(0, 1), (1, 0), (3, 2)] and found.trips == tuple(trips)
    assert (found.passenger_km, found.empty_km) == (3, 3 + 2 * 0.5)


@FORMS
def test_a_train_that_ends_at_another_depot_is_brought_back_at_night(form):
    (run,) = running([trip("1", "a", "full", 0, 3, 1000)], form).implied
    assert (run.stations, run.departures[0], run.arrivals[-1]) == ((3, 0), 1340 + 180, 1340 + 180 + 300)


@FORMS
def test_a_long_stand_makes_no_detour(form):
    assert running([trip("1", "a", "short", 0, 2, 1000), trip("1", "b", "short", 2, 0, 20000)], form).empty_km == 0


def test_blocks_that_do_not_overlap_share_a_train_and_named_trains_do_not():
    trips = [trip("1", "a", "short", 0, 2, 1000), trip("2", "b", "short", 2, 0, 2000)]
    blocks, named = running(trips, "block_id"), running(trips)
    assert (blocks.trains, blocks.empty_km) == (1, 0)
    assert (named.trains, ends(named)) == (2, [(2, 3), (3, 2)])


@pytest.mark.parametrize(("leaves_s", "trains"), [(1340 + 180 + 300 + 179, 2), (1340 + 180 + 300 + 180, 1)])
def test_blocks_share_a_train_only_if_it_can_get_from_one_to_the_other(leaves_s, trains):
    trips = [trip("1", "a", "full", 0, 3, 1000), trip("2", "b", "full", 0, 3, leaves_s)]
    assert running(trips, "block_id").trains == trains


@pytest.mark.parametrize("seed", range(20))
def test_no_choice_of_depots_that_balances_has_fewer_km(seed):
    rng = random.Random(seed)
    trips = [trip(str(k), str(k), "short", *rng.sample(range(4), 2), 1000 + k) for k in range(4)]
    places = [each.stations[0] for each in trips] + [each.stations[-1] for each in trips]
    least = min(
        sum(abs(place - depot) for place, depot in zip(places, depots, strict=True))
        for depots in itertools.product((0, 3), repeat=8)
        if sorted(depots[:4]) == sorted(depots[4:])
    )
    found = running(trips, line=replace(LINE, turnback=np.ones(4, dtype=bool)))
    assert found.empty_km == least and not out_of_balance([*trips, *found.implied])


def test_a_train_on_its_way_to_a_depot_runs_on_to_where_it_can_reverse():
    only_the_ends = replace(LINE, turnback=np.zeros(4, dtype=bool), depots=(Depot(0),))
    assert running([trip("1", "a", "short", 0, 1, 1000)], line=only_the_ends).empty_km == 2 + 3
