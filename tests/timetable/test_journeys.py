"""Riders on railways. Runs take 100 s and dwells 20 s, so a train leaves its nth stop 120n s after its first."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests import railways
from tests.oracles.journeys import PENALTY_S, door_to_door, soonest_s
from tests.railways import SHAPES, od, trip
from turnback.basics import limits
from turnback.errors import InputError
from turnback.timetable import boarding
from turnback.timetable.riders import Riders
from turnback.timetable.simulation import simulate

RAILWAYS = [shape for shape in SHAPES if shape != "line"]


def riders(matrix, until_s=100, from_s=0):
    offsets = np.zeros((2, len(matrix)), dtype=int)
    return Riders(np.array([from_s, until_s]), matrix[None].astype(float), offsets, (0, 86_400), matrix.sum())


def crossing(change_s, blue_leaves_c_s, capacity=1000, **pairs):
    """Run riders who come from 0 to 100 s. Red leaves A at 100 s and reaches C at 320 s."""
    railway = railways.railway("crossing", change_s=change_s)
    red, blue = railway.courses
    trips = [trip(red, 0, 100), *(trip(blue, 0, time_s - 240) for time_s in blue_leaves_c_s)]
    return simulate(railway, capacity, trips, riders(od(railway, **pairs)))


def test_a_timed_change_has_no_wait_and_the_walk_is_not_waiting():
    run = crossing((60, 60), [380, 980], AI=10)
    assert (run.delivered, run.changed_trains, run.mean_wait_s) == pytest.approx((10, 10, 50))
    assert run.changes == ((2, "Red", 2, "Blue", 10, 0),)
    assert crossing((61, 61), [380, 980], AI=10).mean_wait_s == pytest.approx(50 + 599)


def test_slow_walkers_miss_the_train_that_quick_ones_catch():
    run = crossing((0, 200), [370, 970], AI=100)
    # A quarter reach the platform by 370 s, at 345 s on average. The others come at 445 s on average.
    at_change_s = (25 * 25 + 75 * 525) / 100
    assert run.mean_wait_s == pytest.approx(50 + at_change_s)
    assert run.loads["Blue-0-130"].tolist() == pytest.approx([0, 0, 25, 25])
    assert run.changes[0].mean_wait_s == pytest.approx(at_change_s)
    assert run.routes["Red"] == pytest.approx((100, 100 * 50 / 3600, 0))
    assert run.routes["Blue"].mean_wait_s == pytest.approx(at_change_s)


def test_riders_who_miss_the_last_connection_are_unserved():
    some = crossing((0, 200), [370], AI=100)
    assert (some.delivered, some.unserved, some.outside_service, some.mean_wait_s) == pytest.approx((25, 75, 0, 75))
    everyone = crossing((60, 200), [370], AI=100, AE=1)
    assert (everyone.delivered, everyone.unserved, everyone.outside_service) == pytest.approx((1, 100, 100))
    assert everyone.unjoined == {(0, 8): 100}


def test_a_full_train_refuses_those_who_change_behind_those_already_there():
    run = crossing((0, 100), [500, 1100], capacity=100, AI=80, FH=30, CI=50)
    # 20 places are left. The first 20 changers come at 332.5 s on average, and the other 60 at 382.5 s.
    assert run.left_behind_at == pytest.approx({(2, 0): 60})
    assert run.loads["Blue-0-260"].tolist() == pytest.approx([30, 30, 100, 70])
    assert run.waiting_h * 3600 == pytest.approx(30 * 210 + 50 * 450 + 80 * 50 + 20 * 167.5 + 60 * 717.5)
    assert (run.routes["Red"].left_behind, run.routes["Blue"].left_behind) == pytest.approx((0, 60))


@pytest.mark.parametrize(("later_s", "changes"), [(PENALTY_S - 10, 0), (PENALTY_S + 10, 10)])
def test_riders_change_only_to_save_more_than_the_penalty(later_s, changes):
    railway = railways.railway("triangle", change_s=(0, 0))
    red, blue, green = railway.courses
    # From B to G: by Red to C and then Green, which leaves F at 460 s; or by Blue alone.
    trips = [trip(red, 0, -20), trip(green, 0, 100), trip(blue, 0, 220 + later_s)]
    assert simulate(railway, 99, trips, riders(od(railway, BG=10))).changed_trains == changes


def test_a_short_trips_riders_go_on_by_the_same_route_with_no_walk():
    railway = railways.railway("trunk", change_s=(200, 200))
    red, blue = railway.courses
    trips = [trip(red, 0, 100, last=2), trip(blue, 0, 130), trip(red, 0, 160)]
    run = simulate(railway, 99, trips, riders(od(railway, AE=10)))
    assert run.changes == ((2, "Red", 2, "Red", 10, 60),)
    assert run.mean_wait_s == pytest.approx(50 + 60)


def test_riders_go_round_a_ring_the_way_that_arrives_first():
    railway = railways.railway("ring")
    (ring,) = railway.courses
    for short_way_s, loads in ((330, [0] * 6), (350, [10, 10, 10, 10, 0, 0])):
        run = simulate(railway, 99, [trip(ring, 0, 100), trip(ring, 1, short_way_s)], riders(od(railway, AE=10)))
        assert run.loads["Ring-0-100"].tolist() == loads


@pytest.mark.parametrize(("next_train", "stand_s", "changes"), [("1", 0, 0), ("1", 90, 0), ("2", 90, 10)])
def test_riders_stay_on_board_into_the_next_lap(next_train, stand_s, changes):
    railway = railways.railway("ring")
    laps = [trip(railway.courses[0], 0, 100, "1"), trip(railway.courses[0], 0, 820 + stand_s, next_train)]
    run = simulate(railway, 99, laps, riders(od(railway, FB=10)))
    assert (run.changed_trains, run.mean_wait_s) == pytest.approx((changes, 650 + stand_s))
    assert (run.loads[laps[1].name][0], run.staying[laps[1].name][0]) == (10, 10 - changes)


def test_a_train_that_goes_on_as_another_route_keeps_its_riders_unless_it_reverses():
    railway = railways.railway("trunk", change_s=(300, 300))
    red, blue = railway.courses
    first = trip(red, 0, 100, "1", last=2)
    through = simulate(railway, 99, [first, trip(blue, 0, 100, "1", first=2)], riders(od(railway, AH=10)))
    assert (through.delivered, through.changed_trains) == (10, 0)
    back = simulate(railway, 99, [first, trip(blue, 1, 160, "1", first=3)], riders(od(railway, AG=10)))
    assert back.changes == ((1, "Red", 1, "Blue", 10, 140),)


def test_nobody_rides_the_long_way_to_the_same_connection():
    railway = railways.railway("ring with a spur")
    ring, spur = railway.courses
    trips = [trip(ring, 1, 100), trip(ring, 0, 200), trip(spur, 1, 2000)]
    run = simulate(railway, 99, trips, riders(od(railway, AG=10)))
    assert (run.loads["Ring-1-100"].sum(), run.loads["Ring-0-200"].sum()) == (0, 10)


def test_a_station_has_its_own_walk_and_may_have_one_to_another():
    apart = replace(railways.railway({"Red": "ABC", "Blue": "DEF"}), walks={(1, 4): (200, 200)})
    trips = [trip(course, way, time_s) for course in apart.courses for way in (0, 1) for time_s in (100, 700)]
    run = simulate(apart, 99, trips, riders(od(apart, AF=10, DC=3)))
    assert run.changes == ((1, "Red", 4, "Blue", 10, 420),)
    assert run.unjoined == {(3, 2): 3}
    timed = replace(railways.railway("trunk"), walks={(3, 3): (0, 0)})
    trips = [trip(course, 0, 100) for course in timed.courses]
    assert simulate(timed, 99, trips, riders(od(timed, AH=10))).changes == ((3, "Red", 3, "Blue", 10, 20),)


def test_riders_change_only_where_they_may_get_off_and_on():
    railway = railways.railway("trunk")
    red = replace(trip(railway.courses[0], 0, 100), no_alighting=frozenset([1]))
    blue = replace(trip(railway.courses[1], 0, 400), no_boarding=frozenset([2]))
    assert simulate(railway, 99, [red, blue], riders(od(railway, AH=10))).changes[0].station == 3


def test_other_routes_carry_riders_and_those_who_do_not_count_take_up_room():
    railway = railways.railway("trunk", fixed=["Blue"])
    others = [trip(railway.courses[1], 0, time_s) for time_s in (100, 700)]
    everyone = replace(riders(od(railway, GH=90, BC=30)), total=30, counted=od(railway, BC=1) > 0)
    run = simulate(railway, 100, [], everyone, others)
    assert (run.passengers, run.delivered, run.left_behind) == pytest.approx((30, 30, 20))
    assert run.other_loads["Blue-0-100"].tolist() == pytest.approx([90, 100, 90, 90, 90])
    assert not run.loads


def test_runs_that_take_no_time_lose_nobody():
    railway = railways.railway("crossing", change_s=(0, 0), run_s=0, dwell_s=0)
    trips = [trip(course, 0, time_s) for time_s in (100, 200) for course in railway.courses]
    run = simulate(railway, 99, trips, riders(od(railway, AI=10, FE=10)))
    assert (run.delivered, run.unserved) == pytest.approx((20, 0))


def test_with_no_trains_everyone_is_unserved():
    railway = railways.railway("ring")
    assert simulate(railway, 99, [], riders(od(railway, AC=10))).unserved == 10


def test_the_store_of_waiting_riders_grows_up_to_its_limit(monkeypatch):
    railway = railways.railway("triangle", change_s=(0, 200))
    trips, everyone = railways.even_trips(railway, 600, 0, 7200), riders(railways.random_ods(railway)[1], 3600)
    expected = simulate(railway, 5, trips, everyone)
    monkeypatch.setattr(boarding, "_PARCELS_PER_PAIR", 1)
    assert simulate(railway, 5, trips, everyone).waiting_h == expected.waiting_h
    monkeypatch.setattr(limits, "WAITING_GROUPS", 100)
    with pytest.raises(InputError, match=r"Over 100 groups .* check trains.capacity"):
        simulate(railway, 5, trips, everyone)


def random_trips(railway, rng, short_share):
    """Return an hour of trips at uneven times, each with its own pace, so that some overtake."""
    trips = []
    for course, direction in itertools.product(railway.courses, (0, 1)):
        for leaves_s in 10 * rng.choice(360, 7, replace=False):
            ends = sorted(rng.choice(course.line.size, 2, replace=False)) if rng.random() < short_share else (0, None)
            each = trip(course, direction, int(leaves_s), "", *ends)
            late_s = 10 * rng.integers(0, 6, len(each.stations)).cumsum()
            arrivals, departures = (tuple((times + late_s).tolist()) for times in (each.arrivals, each.departures))
            trips.append(replace(each, arrivals=arrivals, departures=departures))
    return trips


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", RAILWAYS)
def test_riders_arrive_as_soon_as_any_journey_allows(shape, seed):
    """Waits, rides, walks and penalties add up to the best journeys' costs, however ties are broken."""
    rng, railway = np.random.default_rng(seed), railways.railway(shape)
    trips = [each for each in random_trips(railway, rng, 0) if each.stations[0] != each.stations[-1]]
    # A lap that stops short of its start offers no change without a walk, which this planner does not know.
    laps = [course for course in railway.courses if course.is_ring]
    trips += [
        trip(ring, way, 10 * int(s), last=5) for ring in laps for way in (0, 1) for s in rng.choice(360, 7, False)
    ]
    trips = [replace(each, route=each.name) for each in trips]
    matrix, from_s = railways.random_ods(railway, seed)[1], 10 * int(rng.integers(100, 250))
    run = simulate(railway, np.inf, trips, riders(matrix, from_s + 10, from_s))
    costs_s = np.array([soonest_s(trips, 60, o, from_s + 5, d) for o, d in np.ndindex(matrix.shape)]) - from_s - 5
    served = np.isfinite(costs_s)
    on_board_s = sum(
        run.loads[t.name] @ np.subtract(t.arrivals[1:], t.departures[:-1]) + 20 * run.staying[t.name].sum()
        for t in trips
    )
    assert run.delivered == pytest.approx(matrix.ravel()[served].sum())
    total_s = run.waiting_h * 3600 + on_board_s + run.changed_trains * (60 + PENALTY_S)
    assert total_s == pytest.approx(matrix.ravel()[served] @ costs_s[served])


@pytest.mark.parametrize(
    ("seed", "change_s", "capacity"), [(0, (60, 60), 9999), (1, (30, 150), 9999), (2, (30, 150), 150)]
)
@pytest.mark.parametrize("shape", RAILWAYS)
def test_any_railway_agrees_with_single_riders(shape, seed, change_s, capacity):
    rng, railway = np.random.default_rng(seed), railways.railway(shape, change_s=change_s)
    trips = random_trips(railway, rng, 0.3)
    matrix = rng.integers(40, 80, (railway.size,) * 2) * (1 - np.eye(railway.size, dtype=int))
    singles = [(2400 * (n + 0.5) / count, o, d) for (o, d), count in np.ndenumerate(matrix) for n in range(count)]
    waits, refused, changes = door_to_door(railway, capacity, trips, singles)
    run = simulate(railway, capacity, trips, riders(matrix, 2400))
    found = (run.delivered, run.left_behind, run.changed_trains)
    assert found == pytest.approx((len(waits), refused, changes), abs=0.006 * matrix.sum())
    assert run.waiting_h * 3600 == pytest.approx(sum(waits), rel=0.01)
    assert run.p95_wait_s == pytest.approx(np.percentile(waits, 95), rel=0.02)
    assert run.delivered + run.unserved == pytest.approx(matrix.sum())
    assert max(loads.max() for loads in run.loads.values()) <= capacity + 1e-6
    assert (refused > 0) == (capacity < 9999)
