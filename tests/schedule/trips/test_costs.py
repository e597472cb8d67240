from dataclasses import replace

import numpy as np
import pytest

from tests.lines import day_of, random_problem
from turnback.model.problem import Weights
from turnback.schedule.trips.budget import Budget
from turnback.schedule.trips.costs import terms_of
from turnback.schedule.trips.duties import trips_of
from turnback.schedule.trips.limits import limits_of
from turnback.schedule.trips.planner import Effort, Task, open_search
from turnback.schedule.trips.retiming import band_for, cost_at
from turnback.timetable.riders import riders_of
from turnback.timetable.simulation import simulate


def searched(seed, first_hour):
    problem = replace(random_problem(seed, "by_direction", stations=7), weights=Weights())
    line = replace(problem.line, turnback=np.ones(7, dtype=bool))
    day = day_of(replace(problem, line=line), [0.3, 0.8, 0.5, -0.6], first_hour)
    search = open_search(task := Task(day, riders_of(day))).search
    *_, last = search.rounds(Effort(3, 200_000), 0, 0.0, Budget)
    return task, search, search.polished(last)


def cost_and_slope(search, prices, draft, time_s):
    terms, limits = terms_of(search.railway, search.curves, prices, draft), limits_of(search.railway, draft)
    slope = np.zeros(len(time_s))
    return cost_at(search.curves, prices, terms, limits, time_s, slope, *band_for(terms, limits)), slope


@pytest.mark.parametrize("first_hour", [6, 20], ids=["morning", "to midnight"])
@pytest.mark.parametrize("seed", range(4))
def test_the_searchs_waiting_is_the_simulations(seed, first_hour):
    task, search, draft = searched(seed, first_hour)
    trips = trips_of(task.day.line, search.railway, draft)
    riders = simulate(task.day.line, 1e9, trips, task.riders)
    only_waiting = search.prices._replace(crowding=search.prices.crowding * [1, 0, 1], unevenness=0.0, stiffness=0.0)
    cost = cost_and_slope(search, only_waiting, draft, draft.time_s)[0]
    assert cost / 20 == pytest.approx(riders.waiting_h + riders.unserved, rel=0.02)


def test_trains_after_the_riders_day_has_ended_save_nothing():
    _, search, draft = searched(0, 19)
    prices = search.prices._replace(unevenness=0.0, stiffness=0.0)
    costs = [cost_and_slope(search, prices, draft, draft.time_s + late_s)[0] for late_s in (0, 6 * 3600, 9 * 3600)]
    assert 0 < costs[0] < costs[1] == pytest.approx(costs[2], rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_slope_is_that_of_the_cost(seed):
    _, search, draft = searched(seed, 6)
    rng, size = np.random.default_rng(seed), len(draft.time_s)
    prices = search.prices._replace(crowding=search.prices.crowding * [0.3, 1, 1])
    time_s, step = draft.time_s + rng.uniform(-40, 40, size), rng.normal(size=size) * 1e-3
    ahead, behind = (cost_and_slope(search, prices, draft, time_s + way * step)[0] for way in (1, -1))
    assert (ahead - behind) / 2 == pytest.approx(cost_and_slope(search, prices, draft, time_s)[1] @ step, rel=1e-3)
