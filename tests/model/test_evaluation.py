from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.lines import KINDS, random_problem
from tests.oracles import plain
from turnback.model import flows
from turnback.model.evaluation import binding, evaluate_plan
from turnback.model.line import Depot, Line
from turnback.model.plan import Plan
from turnback.model.problem import Problem, Rules, Trains

# Four stations 10 km and 10 minutes apart, with a depot 2 km from the first.
LINE = Line(
    "Paper",
    ("A", "B", "C", "D"),
    np.array([0.0, 10, 20, 30]),
    np.full(3, 600.0),
    np.zeros(4),
    np.array([True, True, True, True]),
    turnaround_s=300,
    depots=(Depot(0, 2.0),),
)
OD = np.array([[0, 0, 0, 400.0], [0, 0, 1200, 0], [0, 600, 0, 0], [200, 0, 0, 0]])
PAPER = Problem(LINE, OD, Trains(14, 200))
PLAN = Plan((5, 4), (5, 4), (1, 2))


def test_a_case_worked_on_paper():
    scored = evaluate_plan(PAPER, PLAN)
    assert PAPER.flows.tolist() == [[400, 1600, 400], [200, 800, 200]]
    assert scored.waiting_h == pytest.approx(400 / 10 + 1200 / 20 + 200 / 8 + 600 / 16)
    # One surplus full train runs D to A and 2 km more; one short train C to A and 2 km more.
    assert scored.deadhead_km == pytest.approx(32 + 22)
    assert scored.train_km == pytest.approx(30 * 9 + 10 * 9 + 54)
    # Loads are .4 .8 .4 up and .25 .5 .25 down.
    assert scored.load_variance == pytest.approx(0.4**2 * 2 / 9 + 0.25**2 * 2 / 9)
    # Round trips of 70 and 30 minutes: ceil(4 * 7/6 + 1) + ceil(4 / 2 + 1).
    assert scored.trains == 6 + 3
    assert scored.full_train_load == pytest.approx((400 / 5 + 1200 / 10) / 200)
    assert scored.objective == pytest.approx(20 * 162.5 + 12 * 414 + 2000 * scored.load_variance)
    assert [(s.service, s.per_hour, s.station, s.depot) for s in scored.surplus] == [
        ("full", 1, 3, 0),
        ("short", 1, 2, 0),
    ]
    assert scored.violations == {}


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("min_headway", {"rules": Rules(min_headway_s=361)}),
        ("max_headway", {"rules": Rules(max_headway_s=899)}),
        ("capacity", {"trains": Trains(14, 200, 0.79)}),
        ("fleet", {"trains": Trains(8, 200)}),
        ("turnback", {"line": replace(LINE, turnback=np.array([True, False, True, True]))}),
        ("coverage", {"rules": Rules(min_coverage=0.67)}),
        ("tide", {"rules": Rules(min_tide=2.01)}),
    ],
)
def test_each_constraint_is_reported_alone(name, change):
    assert list(evaluate_plan(replace(PAPER, **change), PLAN).violations) == [name]


def test_a_plan_exactly_at_every_limit_is_feasible_and_they_bind():
    tight = replace(PAPER, trains=Trains(9, 200, 0.8), rules=Rules(360, 900, 2 / 3, 2))
    assert evaluate_plan(tight, PLAN).violations == {}
    assert binding(tight, PLAN, whole=True) == ("min_headway", "max_headway", "capacity", "fleet")


def test_a_paired_plan_needs_no_tide():
    assert evaluate_plan(replace(PAPER, rules=Rules(min_tide=9)), Plan((4, 4), (4, 4), (1, 2))).violations == {}


def test_indicators():
    assert flows.tide(PAPER.flows.sum(axis=1)) == 2
    assert flows.sectional_imbalance(PAPER.flows).tolist() == [2, 2]
    assert flows.tide(np.array([5.0, 0])) == np.inf


def test_the_six_rider_types_follow_the_direction_of_travel():
    od = np.zeros((6, 6))
    for count, (origin, destination) in enumerate([(0, 1), (1, 2), (0, 5), (2, 3), (3, 4), (4, 5)], start=1):
        od[origin, destination], od[5 - origin, 5 - destination] = count, 10 * count
    assert flows.rider_types(od, 2, 3).tolist() == [[1, 2, 3, 4, 5, 6], [10, 20, 30, 40, 50, 60]]


@given(st.integers(0, 10_000), st.sampled_from(KINDS), st.lists(st.floats(2, 8), min_size=4, max_size=4), st.data())
def test_any_plan_scores_as_in_plain_loops(seed, kind, frequencies, data):
    problem = random_problem(seed, kind)
    problem = replace(problem, trains=Trains(500, 10_000), rules=Rules(60, 3600, 0, 1))
    section = data.draw(st.sampled_from([route.section for route in plain.routes(problem)]))
    plan = Plan(tuple(frequencies[:2]), tuple(frequencies[2:]) if section else (0, 0), section)
    scored = evaluate_plan(problem, plan)
    found = (scored.objective, scored.waiting_h, scored.train_km, scored.load_variance, scored.trains)
    assert found == pytest.approx(plain.score(problem, plan), rel=1e-9, abs=1e-12)
