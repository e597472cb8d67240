from dataclasses import replace

import pytest

from tests.lines import random_problem
from tests.oracles import plain
from turnback.model.problem import Scope
from turnback.solve.diagnosis import diagnose

STEPS = {
    "fleet": 1,
    "capacity": 1,
    "max_load": 0.01,
    "min_headway_s": -1,
    "max_headway_s": 1,
    "min_coverage": -0.01,
    "min_tide": -0.01,
}


def changed(problem, key, value):
    group, name = key.split(".")
    return replace(problem, **{group: replace(getattr(problem, group), **{name: value})})


def feasible(problem):
    return next(plain.every_plan(problem, Scope()), None) is not None


@pytest.mark.parametrize("seed", range(12))
def test_each_remedy_works_and_one_step_less_does_not(seed):
    problem = random_problem(seed, "tight_fleet")
    problem = changed(problem, "trains.fleet", problem.trains.fleet + 4)
    while feasible(problem):
        problem = changed(problem, "trains.fleet", problem.trains.fleet - 1)
    found = diagnose(changed(problem, "trains.fleet", max(problem.trains.fleet, 1)), Scope())
    assert "fleet" in found.conflict
    assert (found.remedies[0].key, found.remedies[0].value) == ("trains.fleet", problem.trains.fleet + 1)
    for remedy in (remedy for remedy in found.remedies if "." in remedy.key):
        assert feasible(changed(problem, remedy.key, remedy.value))
        assert not feasible(changed(problem, remedy.key, remedy.value - STEPS[remedy.key.split(".")[1]]))


@pytest.mark.parametrize("times", [4, 1000])
def test_demand_beyond_the_headway_is_not_blamed_on_the_fleet(times):
    problem = random_problem(1)
    found = diagnose(changed(replace(problem, od=problem.od * times), "trains.fleet", 1000), Scope())
    assert found.conflict == ("min_headway", "capacity")


def test_a_fleet_too_small_for_the_thinnest_service():
    problem = changed(random_problem(0, "no_demand"), "trains.fleet", 2)
    assert diagnose(problem, Scope()).conflict == ("max_headway", "fleet")
