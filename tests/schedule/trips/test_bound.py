import itertools
import math

import numpy as np
import pytest

from tests.oracles.tiny_days import timetables, tiny_day
from turnback.schedule.trips.bound import cheapest_trains
from turnback.schedule.trips.budget import Budget
from turnback.schedule.trips.line_hours import leeways
from turnback.schedule.trips.openings import open_search, relaxation_of
from turnback.schedule.trips.planner import plan_trips
from turnback.schedule.trips.search import Effort
from turnback.schedule.trips.task import Task
from turnback.timetable.riders import riders_of
from turnback.timetable.score import score


@pytest.mark.parametrize("seed", range(12))
def test_one_stretch_is_solved_exactly(seed):
    rng = np.random.default_rng(seed)
    size, least, most, opens = 15, int(rng.integers(1, 4)), int(rng.integers(4, 7)), int(rng.integers(0, 5))
    rate, price = rng.random(size) * (rng.random(size) < 0.7), rng.uniform(-1, 6, size)
    best = np.full(size, np.inf)
    for count in range(1, size):
        for trains in itertools.combinations(range(1, size), count):
            gaps = list(itertools.pairwise((0, *trains)))
            if all(b - a >= least and b - max(a, opens) <= most for a, b in gaps):
                cost = sum(price[b] + sum(rate[s] * (b - s - 0.5) for s in range(a, b)) for a, b in gaps)
                best[trains[-1]] = min(best[trains[-1]], cost)
    assert cheapest_trains(rate, price, least, most, opens)[1:] == pytest.approx(best[1:])


def on_time(day, timetable):
    ways = [[t.departures[0] for t in timetable.trips if (t.kind, t.direction) == ("full", way)] for way in (0, 1)]
    return all((min(times), max(times)) == day.service for times in ways)


def bounds(day, riders, most_km=math.inf):
    """Return the bound for each leeway in the hours of service, beginning with none."""
    task = Task(day, riders, budget=Budget(most_km), max_stand_s=1200)
    return [(each := relaxation_of(task, day, leeway)).bound(each.duals()) for leeway in leeways(day)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("stations", "homes", "steps", "last_step"),
    [(2, [0], 12, 16), (3, [0], 12, 17), (2, [0, 0], 6, 8), (2, [0, 1], 6, 8), (3, [0, 2], 3, 6)],
)
@pytest.mark.slow
def test_no_timetable_of_a_tiny_line_beats_the_bound(seed, stations, homes, steps, last_step):
    day = tiny_day(seed, stations, homes, steps)
    riders = riders_of(day)
    every = [score(day, each, riders) for each in timetables(day, homes, last_step)]
    best, loosest = min(each.objective for each in every), min(bounds(day, riders))
    assert 0 < loosest <= best

    punctual = [each.objective for each in every if on_time(day, each)]
    assert bool(punctual) == (len(set(homes)) == 2)
    assert not punctual or 0.4 * min(punctual) < bounds(day, riders)[0] <= min(punctual)
    least_km = min(each.train_km for each in every)
    assert min(bounds(day, riders, least_km)) <= min(each.objective for each in every if each.train_km <= least_km)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_does_as_well_as_brute_force(seed):
    day = tiny_day(seed, 2, [0, 1], 6)
    task = Task(day, riders_of(day), effort=Effort(6, 400_000))

    def cost(timetable):
        return (each := score(day, timetable, task.riders)).objective + day.weights.waiting * each.unserved

    same_hours = (t for t in timetables(day, [0, 1], 6) if on_time(day, t))
    assert cost(plan_trips(task, open_search(task)).timetable) <= 1.005 * min(map(cost, same_hours))
