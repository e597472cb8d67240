from dataclasses import replace

import numpy as np
import pytest

from tests.lines import day_of, random_problem
from turnback.model.problem import Weights
from turnback.schedule.trips.blocks import trips_of
from turnback.schedule.trips.budget import Budget
from turnback.schedule.trips.draft_limits import limits_of
from turnback.schedule.trips.openings import open_search
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.retiming import cost_at, system_for
from turnback.schedule.trips.search import Effort
from turnback.schedule.trips.task import Task
from turnback.schedule.trips.waiting import terms_of
from turnback.timetable.riders import riders_of
from turnback.timetable.simulation import simulate


def searched(seed, first_hour):
    problem = replace(random_problem(seed, "by_direction", stations=7), weights=Weights())
    line = replace(problem.line, turnback=np.ones(7, dtype=bool))
    day = day_of(replace(problem, line=line), [0.3, 0.8, 0.5, -0.6], first_hour)
    opening = open_search(task := Task(day, riders_of(day)))
    *_, last = opening.search.rounds(Effort(3, 200_000), 0, 0.0, Budget)
    return task, opening, opening.search.polished(last)


def cost_and_slope(opening, prices, draft, time_s):
    layout, demand, _, window = opening.search.model
    terms = terms_of(demand, layout, prices, window, draft, PARAMETERS.retiming.made_s)
    limits = limits_of(layout, window, draft)
    system = system_for(terms.width, limits, draft.free)
    return cost_at(demand, prices, terms, limits, time_s, system), system.slope


def with_crowding(prices, load, price):
    """Return the prices with each tier's load and price multiplied."""
    tiers = (tier._replace(load=load * tier.load, price=price * tier.price) for tier in prices.crowding)
    return prices._replace(crowding=tuple(tiers))


@pytest.mark.parametrize("first_hour", [6, 20], ids=["morning", "to midnight"])
@pytest.mark.parametrize("seed", range(4))
def test_the_searchs_waiting_is_the_simulations(seed, first_hour):
    task, opening, draft = searched(seed, first_hour)
    trips = trips_of(opening.ways, opening.search.model, draft)
    riders = simulate(task.day.line, 1e9, trips, task.riders)
    only_waiting = with_crowding(opening.search.model.prices, load=1, price=0)._replace(unevenness=0.0, stiffness=0.0)
    cost = cost_and_slope(opening, only_waiting, draft, draft.time_s)[0]
    assert cost / 20 == pytest.approx(riders.waiting_h + riders.unserved, rel=0.02)


def test_trains_after_the_riders_day_has_ended_save_nothing():
    _, opening, draft = searched(0, 19)
    prices = opening.search.model.prices._replace(unevenness=0.0, stiffness=0.0)
    costs = [cost_and_slope(opening, prices, draft, draft.time_s + late_s)[0] for late_s in (0, 6 * 3600, 9 * 3600)]
    assert 0 < costs[0] < costs[1] == pytest.approx(costs[2], rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_slope_is_that_of_the_cost(seed):
    _, opening, draft = searched(seed, 6)
    rng, size = np.random.default_rng(seed), len(draft.time_s)
    prices = with_crowding(opening.search.model.prices, load=0.3, price=1)
    time_s, step = draft.time_s + rng.uniform(-40, 40, size), rng.normal(size=size) * 1e-3
    ahead, behind = (cost_and_slope(opening, prices, draft, time_s + way * step)[0] for way in (1, -1))
    assert (ahead - behind) / 2 == pytest.approx(cost_and_slope(opening, prices, draft, time_s)[1] @ step, rel=1e-3)
