"""Days planned against a synthetic timetable of today, whose first and last trains start anywhere."""

from dataclasses import replace

import numpy as np
import pytest

from tests.lines import day_of, random_problem
from tests.oracles.promises import broken, departures
from turnback.basics.progress import silent
from turnback.model.problem import Rules, Weights
from turnback.model.railway import railway_of_line
from turnback.schedule.trips.budget import Budget
from turnback.schedule.trips.never_worse import no_worse, todays_budget
from turnback.schedule.trips.openings import lower_bound, open_search
from turnback.schedule.trips.planner import plan_trips
from turnback.schedule.trips.search import Effort
from turnback.schedule.trips.task import Task
from turnback.schedule.trips.today import Today
from turnback.timetable.checker import find_faults
from turnback.timetable.commitments import KEEP_ALL
from turnback.timetable.path_time import stop_times
from turnback.timetable.riders import riders_of
from turnback.timetable.score import score
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, kind_of

HOUR = 3600
SHARES = [0.2, 0.6, 1, 0.5, 0.3, -0.5, -1, 0.3]


def feed_trip(line, way, path_s, skipped=0):
    """Return a trip at the usual times, which starts so many stations down the line."""
    stations = tuple(range(line.size))[:: -1 if way else 1][skipped:]
    arrivals, departures = (tuple(int(path_s + each[way, s]) for s in stations) for each in stop_times(line))
    return Trip("", f"{way}-{path_s}", kind_of(stations, railway_of_line(line)), way, stations, arrivals, departures)


def running_today(seed, shares=SHARES, first_hour=5):
    """Return a task on exactly today's trains and km, and today's score."""
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, ("plain", "mid_depot", "by_direction")[seed % 3], stations=int(rng.integers(5, 12)))
    problem = replace(problem, rules=Rules(120, 1200), weights=Weights(), od=problem.od / 2)
    day = day_of(replace(problem, line=replace(problem.line, tracks=None, turnback_tracks=3)), shares, first_hour)
    (opens_s, closes_s), line, trips = day.service, day.line, []
    for way in (0, 1):
        paths_s = [opens_s]
        while paths_s[-1] < closes_s - 900:
            paths_s.append(paths_s[-1] + (900 if paths_s[-1] < 6 * HOUR else int(rng.choice([420, 480, 600]))))
        trips += [feed_trip(line, way, path_s) for path_s in [*paths_s, closes_s]]
        skips = np.sort(rng.choice(np.arange(1, line.size - 1), 2, replace=False)).tolist()
        trips += [feed_trip(line, way, opens_s - 600 * n, skipped) for n, skipped in enumerate(skips, 1)]
        trips.append(feed_trip(line, way, closes_s + 700, skips[0]))
    return against(day, Timetable(line, tuple(trips), "chaining"))


def against(day, timetable):
    today = score(day, timetable, riders := riders_of(day))
    day = replace(day, trains=replace(day.trains, fleet=today.trains))
    options = {"budget": todays_budget(today), "spend": True, "effort": Effort(4, 150_000)}
    return Task(day, riders, today=Today(timetable, KEEP_ALL), **options), today


def planned(task, today):
    opening = open_search(task)
    searched = score(task.day, plan_trips(task, opening).timetable, task.riders)
    assert lower_bound(task, opening) <= searched.objective + task.day.weights.waiting * searched.unserved
    day = no_worse(task, opening, searched, today, silent)
    assert find_faults(day.timetable, task.day.rules, task.day.trains.fleet) == []
    assert day.train_km <= task.budget.total_km + 1e-6
    assert day.passenger_km <= task.budget.total_km - task.budget.empty_km + 1e-6
    return day


def rider_hours(scored):
    return scored.waiting_h + scored.unserved


@pytest.mark.parametrize("seed", [*range(9), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(9, 60))])
def test_on_todays_trains_and_km_every_promise_is_kept_and_riders_are_no_worse_off(seed):
    task, today = running_today(seed)
    day = planned(task, today)
    assert broken(today.trips, day.trips) == set()
    assert rider_hours(day) <= rider_hours(today)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_a_day_that_is_hard_to_beat_is_not_made_worse(seed):
    task, today = running_today(seed)
    best = planned(replace(task, effort=Effort(12, 400_000)), today)
    task, today = against(task.day, best.timetable)
    assert rider_hours(planned(replace(task, effort=Effort(1, 20_000), seed=1), today)) <= rider_hours(best)


def test_weights_that_would_save_km_do_not_make_riders_wait_longer():
    task, today = running_today(0)
    task = replace(task.with_day(weights=Weights(waiting=1, distance=200)), budget=Budget(), spend=False)
    unbound = replace(task, today=Today(today.timetable, ()))
    assert rider_hours(planned(task, today)) <= rider_hours(today) < rider_hours(planned(unbound, today))


def test_only_the_promises_that_are_asked_for_are_kept():
    task, today = running_today(1)
    day = planned(replace(task, today=Today(today.timetable, ("first_last",))), today)
    assert broken(today.trips, day.trips) - {"longest_gap"} == {"longest_daytime_gap"}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("less", ["trains", "km"])
@pytest.mark.slow
def test_with_too_little_for_the_gaps_the_first_and_last_trains_are_still_kept(seed, less):
    task, today = running_today(seed)
    task = task.with_day(rules=Rules(120, 2400))
    if less == "trains":
        task = task.with_day(trains=replace(task.day.trains, fleet=int(0.6 * today.trains)))
    else:
        task = replace(task, budget=Budget(0.65 * today.train_km))
    kinds = broken(today.trips, planned(task, today).trips)
    assert "longest_daytime_gap" in kinds and not kinds & {"first_train", "last_train"}


@pytest.mark.parametrize("seed", range(3))
def test_a_later_opening_breaks_only_the_promise_of_the_first_trains(seed):
    task, today = running_today(seed)
    later = replace(task.day, service=(7 * HOUR, task.day.service[1]))
    day = planned(replace(task, day=later, riders=riders_of(later)), today)
    assert broken(today.trips, day.trips) == {"first_train"}


@pytest.mark.parametrize("step_s", [30, 60])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_a_grid_takes_no_more_trains_and_breaks_no_promise(seed, step_s):
    task, today = running_today(seed)
    day = planned(replace(task, step_s=step_s), today)
    assert {trip.departures[0] % step_s for trip in day.trips if trip.kind != "empty"} == {0}
    assert day.trains <= today.trains and broken(today.trips, day.trips) == set()


@pytest.mark.parametrize("seed", range(3))
def test_with_no_short_turns_the_first_trains_that_start_mid_line_are_given_up(seed):
    task, today = running_today(seed)
    day = planned(replace(task, short_turns=False), today)
    assert {trip.kind for trip in day.trips} <= {"full", "empty"}
    assert broken(today.trips, day.trips) - {"last_train"} == {"first_train"}
    assert departures(day.trips)[0, 0][0] <= departures(today.trips)[0, 0][0]
