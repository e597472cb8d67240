from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.oracles.riders import one_by_one
from tests.timetable.test_checker import LINE, trip
from turnback.model.evaluation import evaluate_plan
from turnback.model.plan import Plan
from turnback.model.problem import Problem, Trains
from turnback.timetable.path_time import stop_times
from turnback.timetable.riders import Riders
from turnback.timetable.simulation import simulate
from turnback.timetable.trip import Trip


def riders(od, until_s):
    return Riders(np.array([0, until_s]), np.array([od], dtype=float), stop_times(LINE)[1], (0, 86_400), od.sum())


def only(**counts):
    od = np.zeros((4, 4))
    for pair, count in counts.items():
        od["ABCD".index(pair[0]), "ABCD".index(pair[1])] = count
    return od


def test_a_full_train_leaves_the_latest_comers_behind():
    # One rider a second for 300 s. Trains of 100 leave at 150, 300 and 450 s.
    trains = [trip("1", str(t), "full", 0, 3, t) for t in (150, 300, 450)]
    run = simulate(LINE, 100, trains, riders(only(AD=300), 300))
    assert (run.delivered, run.unserved) == pytest.approx((300, 0))
    assert run.left_behind == pytest.approx(50 + 100)
    assert run.left_behind_at == pytest.approx({(0, 0): 150})
    assert run.mean_wait_s == pytest.approx((100 + 150 + 200) / 3)
    assert run.p95_wait_s == pytest.approx(235, abs=0.01)
    assert run.loads["300"].tolist() == pytest.approx([100] * 3)


def test_the_manuals_worked_example():
    run = simulate(LINE, 150, [trip("1", str(t), "full", 0, 3, t) for t in (300, 480)], riders(only(AD=288), 480))
    assert (run.waiting_h * 60, run.left_behind, run.delivered) == pytest.approx((702, 30, 288))


def test_riders_refused_twice_count_once_and_the_rest_are_unserved():
    run = simulate(LINE, 10, [trip("1", str(t), "full", 0, 3, t) for t in (100, 300)], riders(only(AB=100), 100))
    assert (run.left_behind, run.delivered, run.unserved) == pytest.approx((90, 20, 80))


def test_a_rider_who_changes_queues_behind_those_already_there():
    trains = [trip("1", "short", "short", 0, 2, 100), trip("2", "full", "full", 0, 3, 400)]
    run = simulate(LINE, 80, trains, riders(only(AD=60, CD=50), 100))
    assert (run.changed_trains, run.left_behind, run.unserved) == pytest.approx((60, 30, 30))
    assert run.loads["full"].tolist() == pytest.approx([0, 0, 80])
    assert list(run.left_behind_at) == [(2, 0)]


def test_steady_demand_waits_as_the_model_says():
    od = np.random.default_rng(0).uniform(100, 900, (4, 4)) * (1 - np.eye(4))
    trains = [trip("", f"u{t}", *(("short", 0, 2) if t % 600 else ("full", 0, 3)), t) for t in range(0, 7201, 300)]
    trains += [
        trip("", f"d{t}", *(("short", 2, 0, t + 120) if t % 600 else ("full", 3, 0, t))) for t in range(0, 7201, 300)
    ]
    run = simulate(LINE, 1e6, trains, riders(2 * od, 7200))
    model = evaluate_plan(Problem(LINE, od, Trains(99, 1e6)), Plan((6, 6), (6, 6), (0, 2)))
    assert run.waiting_h == pytest.approx(2 * model.waiting_h, rel=1e-9)
    assert run.left_behind == 0


def test_riders_let_a_train_go_that_skips_their_stop():
    express = Trip("1", "express", "full", 0, (0, 2, 3), (100, 300, 400), (100, 300, 400))
    run = simulate(LINE, 1000, [express, trip("2", "local", "full", 0, 3, 400)], riders(only(AB=10, AD=30), 100))
    assert (run.loads["express"].tolist(), run.loads["local"].tolist()) == ([30, 30], [10, 0, 0])
    assert (run.waiting_h * 3600, run.left_behind) == pytest.approx((10 * 350 + 30 * 50, 0))


def test_a_train_that_is_overtaken_comes_second_from_there_on():
    slow = Trip("1", "slow", "full", 0, (0, 1, 2, 3), (100, 200, 900, 1000), (100, 800, 900, 1000))
    run = simulate(LINE, 1000, [slow, trip("2", "fast", "full", 0, 3, 300)], riders(only(AD=10, CD=30), 100))
    assert (run.loads["slow"].tolist(), run.loads["fast"].tolist()) == ([10, 10, 10], [0, 0, 30])


def test_a_train_that_only_sets_down_takes_nobody():
    first = replace(trip("1", "first", "full", 0, 3, 100), no_boarding=frozenset([1]), no_alighting=frozenset([2]))
    run = simulate(LINE, 99, [first, trip("2", "next", "full", 0, 3, 400)], riders(only(AB=1, AC=2, BD=4), 100))
    assert (run.loads["first"].tolist(), run.loads["next"].tolist()) == ([1, 0, 0], [2, 6, 4])


def test_riders_too_early_too_late_or_with_no_train_are_unserved():
    run = simulate(LINE, 1e4, [trip("1", "only", "full", 0, 3, 5000)], riders(only(AD=7200, DA=10), 7200))
    assert (run.delivered, run.outside_service, run.unserved) == pytest.approx((3600, 3610, 3610))
    assert run.delivered_from[0, :2].tolist() == pytest.approx([2200, 1400])


@given(st.integers(0, 10_000))
def test_any_timetable_agrees_with_single_riders(seed):
    """Trips start anywhere, skip stops, dawdle and overtake. Some 1,200 single riders come close to the fluid."""
    rng = np.random.default_rng(seed)
    trips = []
    for k in range(24):
        down = k % 2
        stations = sorted(rng.choice(4, rng.integers(2, 5), replace=False).tolist(), reverse=down)
        times = tuple((rng.integers(0, 60) * 48 + k + (48 * rng.integers(1, 9, len(stations))).cumsum()).tolist())
        trips.append(Trip("", str(k), "short", down, tuple(stations), times, times))
    od, capacity = rng.integers(60, 140, (4, 4)) * (1 - np.eye(4, dtype=int)), int(rng.integers(40, 150))
    offsets = stop_times(LINE)[1]
    singles = [
        (offsets[int(d < o), o] + 1800 * (n + 0.5) / count, o, d)
        for (o, d), count in np.ndenumerate(od)
        for n in range(count)
    ]
    waits, refused = one_by_one(LINE, capacity, trips, singles)
    run = simulate(LINE, capacity, trips, riders(od, 1800))
    assert (run.delivered, run.left_behind) == pytest.approx((len(waits), refused), abs=12)
    assert run.waiting_h * 3600 == pytest.approx(sum(waits), rel=0.025)
    assert run.delivered + run.unserved == pytest.approx(od.sum())
    assert max(loads.max() for loads in run.loads.values()) <= capacity + 1e-6
