"""Days of synthetic railways, planned against timetables at even headways on exactly their trains and km."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tests import railways
from tests.oracles.promises import broken_direct
from tests.schedule.trips.test_costs import cost_and_slope, with_crowding
from tests.schedule.trips.test_today import against
from turnback.basics.progress import silent
from turnback.schedule.trips import search
from turnback.schedule.trips.duties import trips_of
from turnback.schedule.trips.never_worse import no_worse
from turnback.schedule.trips.openings import lower_bound, open_search
from turnback.schedule.trips.planner import plan_trips
from turnback.schedule.trips.search import Effort
from turnback.timetable.checker import find_faults
from turnback.timetable.commitments import KEEP_ALL, broken_commitments
from turnback.timetable.score import ride, score

pytestmark = pytest.mark.slow

SHAPES = [shape for shape in railways.SHAPES if shape != "line"]


def running_today(railway, seed=0, headway_s=900, stagger_s=170, shares=(0.5, 1, 0.7, 0.4)):
    """Return a task and today's score. Today's trains have time for a dwell before and after each turnaround."""
    trips = railways.even_trips(railway, headway_s, stagger_s=stagger_s)
    day = railways.day(railway, railways.random_ods(railway, seed, shares))
    turn_s = railway.turnaround_s + 2 * day.line.dwell_s.max()
    unhurried = [replace(course, line=replace(course.line, turnaround_s=turn_s)) for course in railway.courses]
    worked = railways.timetable(replace(railway, courses=tuple(unhurried)), trips)
    task, today = against(day, railways.timetable(railway, worked.trips + worked.others, "block_id"))
    return replace(task, effort=Effort(3, 60_000)), today


def planned(task, today):
    opening = open_search(task)
    searched = score(task.day, plan_trips(task, opening).timetable, task.riders)
    day = no_worse(task, opening, searched, today, silent)
    assert lower_bound(task, opening) is None
    assert find_faults(day.timetable, task.day.rules, today.trains) == []
    assert day.passenger_km <= today.passenger_km + 1e-6 and day.train_km <= today.train_km + 1e-6
    assert broken_commitments(today.timetable, day.timetable, KEEP_ALL) == []
    return day


@pytest.mark.parametrize("seed", range(50))
def test_a_railway_whose_timetable_runs_gets_a_day_that_is_no_worse(seed):
    rng, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
    times = {"run_s": int(rng.integers(80, 200)), "dwell_s": int(rng.integers(20, 45))}
    railway = railways.railway(shape, change_s=(60, int(rng.choice([60, 180]))), **times)
    task, today = running_today(railway, seed, int(rng.choice([600, 720, 900])), int(rng.integers(150, 200)))
    day = planned(task, today)
    assert day.riders.cost_h <= today.riders.cost_h
    assert "ring" in shape or broken_direct(today.trips, day.trips) == set()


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
