"""Days of synthetic railways, planned against timetables at even headways on exactly their trains and km."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tests import railways
from tests.oracles.promises import broken_direct
from tests.schedule.trips.test_costs import cost_and_slope, with_crowding
from tests.schedule.trips.test_today import against
from turnback.basics.progress import silent
from turnback.model.problem import Rules
from turnback.schedule.trips import search
from turnback.schedule.trips.annealing import settled
from turnback.schedule.trips.best_day import best_day
from turnback.schedule.trips.blocks import trips_of
from turnback.schedule.trips.calibration import fitted, waiting_h
from turnback.schedule.trips.draft import Window
from turnback.schedule.trips.openings import open_search
from turnback.schedule.trips.search import Effort
from turnback.schedule.trips.todays_draft import todays_draft
from turnback.timetable.checker import find_faults
from turnback.timetable.commitments import KEEP_ALL, broken_commitments
from turnback.timetable.score import ride
from turnback.timetable.trip import blocks_of

pytestmark = pytest.mark.slow

SHAPES = [shape for shape in railways.SHAPES if shape != "line"]


def running_today(railway, seed=0, headway_s=900, stagger_s=170, shares=(0.5, 1, 0.7, 0.4), hurried=False):
    """Return a task and today's score. Unless `hurried`, today's trains have a dwell on each side of a turnaround."""
    trips = railways.even_trips(railway, headway_s, until_s=(6 + len(shares)) * 3600, stagger_s=stagger_s)
    day = railways.day(railway, railways.random_ods(railway, seed, shares))
    timetable = railways.timetable(railway, trips)
    if not hurried:
        turn_s = railway.turnaround_s + 2 * day.line.dwell_s.max()
        unhurried = [replace(course, line=replace(course.line, turnaround_s=turn_s)) for course in railway.courses]
        worked = railways.timetable(replace(railway, courses=tuple(unhurried)), trips)
        timetable = railways.timetable(railway, worked.trips + worked.others, "block_id")
    task, today = against(replace(day, service=timetable.service), timetable)
    return replace(task, effort=Effort(3, 60_000)), today


def planned(task, today):
    best = best_day(task, today, silent)
    day = best.scored
    assert best.lower_bound is None
    assert find_faults(day.timetable, task.day.rules, today.trains) == []
    assert day.passenger_km <= today.passenger_km + 1e-6 and day.train_km <= today.train_km + 1e-6
    assert broken_commitments(today.timetable, day.timetable, KEEP_ALL) == []
    return day


def shortest_halt_s(day):
    """Return the least time from a train's arrival on one trip to its departure on the next."""
    pairs = (pair for block in blocks_of(day.trips).values() for pair in itertools.pairwise(block))
    return min(after.departures[0] - before.arrivals[-1] for before, after in pairs)


@pytest.mark.parametrize("hurried", [False, True])
@pytest.mark.parametrize("seed", range(50))
def test_a_railway_whose_timetable_runs_gets_a_day_that_is_no_worse(seed, hurried):
    rng, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
    times = {"run_s": int(rng.integers(80, 200)), "dwell_s": int(rng.integers(20, 45))}
    railway = railways.railway(shape, change_s=(60, int(rng.choice([60, 180]))), **times)
    headway_s, stagger_s = int(rng.choice([600, 720, 900])), int(rng.integers(150, 200))
    task, today = running_today(railway, seed, headway_s, stagger_s, hurried=hurried)
    while hurried and find_faults(today.timetable, task.day.rules, today.trains):
        stagger_s += 40
        task, today = running_today(railway, seed, headway_s, stagger_s, hurried=True)
    day = planned(task, today)
    assert day.riders.cost_h <= today.riders.cost_h
    assert "ring" in shape or broken_direct(today.trips, day.trips) == set()
    # A ring's trains go on round with no turnaround, so they too may lack the time for a dwell in each of two laps.
    assert hurried or shortest_halt_s(today) < 2 * times["dwell_s"] or not day.timetable.published


def test_a_feed_whose_turns_leave_no_time_for_dwells_is_given_back_as_it_is():
    # A trip takes 460 s, so two trains run every 640 s only if each turns in just 180 s from arriving to leaving.
    railway = railways.railway({"Red": "ABCDE", "Blue": "FGCHI"})
    trips = railways.even_trips(railway, 640)
    task, today = against(railways.day(railway), railways.timetable(railway, trips))
    assert today.trains == 4
    task = replace(task.with_day(rules=Rules(120, 640)), today=replace(task.today, gap_leeway_s=0))
    assert planned(replace(task, effort=Effort(3, 60_000)), today) is today


@pytest.mark.parametrize("shape", SHAPES)
def test_every_window_of_a_day_that_runs_is_seen_to_run(shape):
    task, _ = running_today(railways.railway(shape), shares=[0.5] * 12)
    start = open_search(task).search
    for from_s in range(6 * 3600, 18 * 3600, 2 * 3600):
        window, draft = Window(float(from_s), from_s + 2 * 3600.0), start.start.draft
        is_inside = (window.from_s <= draft.time_s) & (draft.time_s < window.until_s)
        assert settled(start.model._replace(window=window), draft._replace(free=is_inside)).runs


def test_a_long_day_is_searched_in_windows_and_its_trains_move_to_the_peak():
    task, today = running_today(railways.railway("trunk"), headway_s=600, shares=[0.2] * 5 + [3] * 2 + [0.2] * 5)
    task = replace(task.with_day(trains=replace(task.day.trains, fleet=99)), effort=Effort(6, 200_000))
    day = best_day(replace(task, today=replace(task.today, keep=("first_last",))), today, silent).scored
    ours, todays = (sum(11 <= trip.departures[0] / 3600 < 13 for trip in each.trips) for each in (day, today))
    assert ours > 1.3 * todays and day.train_km <= today.train_km + 1e-6


def test_full_trains_are_priced_at_what_they_cost_todays_riders():
    railway = railways.railway("trunk")
    task, today = running_today(railway)
    ods = [railways.od(railway, BE=riders, EB=300) for riders in (300, 6000, 300, 300)]
    task, today = against(railways.day(railway, ods), today.timetable)
    ways, pieces = task.ways()
    model = task.model(ways, task.layout(ways, pieces, None))
    draft = todays_draft(ways, model.layout, pieces)
    assert today.left_behind > 100
    unfitted_h, fitted_h = (waiting_h(each, draft) for each in (model, fitted(task, ways, model, draft)))
    assert abs(fitted_h - today.riders.cost_h) < abs(unfitted_h - today.riders.cost_h) / 2


def test_riders_stretches_are_not_cut_where_a_first_train_starts():
    railway = railways.railway("branch")
    early = railways.trip(railway.courses[0], 0, 6 * 3600 - 600, first=1)
    timetable = railways.timetable(railway, [early, *railways.even_trips(railway)])
    task, today = against(railways.day(railway, railways.random_ods(railway, shares=(0, 20, 14, 0))), timetable)
    ways, pieces = task.ways()
    model = task.model(ways, task.layout(ways, pieces, None))
    assert (len(ways.stretches), len(model.demand.load_share)) == (8, 6)
    assert waiting_h(model, todays_draft(ways, model.layout, pieces)) == pytest.approx(today.riders.cost_h, rel=0.05)


def test_branches_that_run_in_bunches_come_to_take_turns_on_their_trunk():
    railway = railways.railway("branch")
    task, today = running_today(railway, stagger_s=120)
    day = railways.day(railway, [railways.od(railway, AC=600, CA=600, AE=30, AG=30)] * 4)
    task, today = against(day, today.timetable)
    # Gaps of 120 and 780 s make a mean wait of 346 s, and even ones 225 s.
    assert planned(task, today).riders.cost_h < 0.8 * today.riders.cost_h


def test_a_connection_between_two_lines_is_timed():
    railway = railways.railway("crossing", change_s=(60, 120))
    day = railways.day(railway, [railways.od(railway, AI=600)] * 4)
    task, today = against(day, railways.timetable(railway, railways.even_trips(railway, 900, stagger_s=600)))
    # Today a rider waits 450 s to set out, and 530 s to change.
    assert planned(task, today).riders.cost_h < 0.7 * today.riders.cost_h


def test_a_route_that_stays_as_it_is_keeps_its_trips_and_its_room():
    railway = railways.railway("trunk", fixed=["Blue"])
    trunks_riders = railways.day(railway, [railways.od(railway, BE=600, EB=600, AF=30, GH=30)] * 4)
    task, today = against(trunks_riders, running_today(railway)[1].timetable)
    day = planned(task, today)
    assert day.timetable.others == today.timetable.others != ()
    assert {trip.route for trip in day.trips} == {"Red"}
    assert day.riders.cost_h < 0.9 * today.riders.cost_h


def test_a_seed_gives_the_same_day_on_one_core_as_on_two(monkeypatch):
    task, today = running_today(railways.railway("triangle"))
    on_two = planned(task, today).trips
    monkeypatch.setattr(search, "ThreadPoolExecutor", lambda _: ThreadPoolExecutor(1))
    assert planned(task, today).trips == on_two != planned(replace(task, seed=1), today).trips


@pytest.mark.parametrize("shape", SHAPES)
def test_the_searchs_waiting_is_near_the_simulations(shape):
    task, _ = running_today(railways.railway(shape, change_s=(60, 180), run_s=400), shares=(0, 20, 14, 0))
    opening = open_search(task)
    model, draft = opening.search.model, opening.search.polished(opening.search.start)
    prices = with_crowding(model.prices, load=1, price=0)._replace(unevenness=0.0, stiffness=0.0)
    cost_h = cost_and_slope(opening, prices, draft, draft.time_s)[0] / task.day.weights.waiting
    simulated = ride(task.timetable(trips_of(opening.ways, model, draft)), np.inf, task.riders)
    assert cost_h == pytest.approx(simulated.cost_h, rel=0.05)


def test_a_late_short_trip_may_not_open_a_gap_in_a_direct_service():
    railway = railways.railway("branch", turnbacks="F")
    main, branch = railway.courses
    trips = [railways.trip(main, way, s) for way in (0, 1) for s in range(6 * 3600, 10 * 3600, 900)]
    trips += [railways.trip(branch, way, s + 400) for way in (0, 1) for s in range(6 * 3600, 8 * 3600, 900)]
    task, today = against(railways.day(railway), railways.timetable(railway, trips))
    late = railways.trip(branch, 0, 9 * 3600 + 400, last=3)
    assert {
        each.destination
        for each in broken_commitments(today.timetable, railways.timetable(railway, [*trips, late]), KEEP_ALL)
    } > {None}
    first, last = (railway.stations.index(name) for name in "AF")
    assert any((each.platform.station, each.destination) == (first, last) for each in task.today.offered)
