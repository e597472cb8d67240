"""A page from plain values, with no scenario and no result."""

from tests.lines import random_problem
from turnback.model.evaluation import evaluate_plan
from turnback.model.plan import Plan
from turnback.model.problem import Scope
from turnback.model.railway import railway_of_line
from turnback.views.page import Basis
from turnback.views.plan import Search, plan_page

PROBLEM = random_problem(0)
BASIS = Basis(
    railway_of_line(PROBLEM.line), PROBLEM.trains, PROBLEM.rules, PROBLEM.weights, when="08:00-09:00", synthetic=True
)
CHOSEN = evaluate_plan(PROBLEM, Plan((8, 6)))


def page(search):
    return plan_page(BASIS, PROBLEM, CHOSEN, (), CHOSEN, None, search)


def test_only_a_proof_makes_a_plan_the_best():
    proven, found = (
        page(Search("exact", Scope(), True, CHOSEN.objective, None)),
        page(Search("ga", Scope(), False, None, 3)),
    )
    assert (proven.title, proven.notes[-1]) == ("The best plan", "Proven optimal among all integer plans.")
    assert (found.title, found.notes[-1].endswith("A better plan may exist.")) == ("A feasible plan", True)


def test_the_current_plan_is_not_compared_with_itself():
    current = page(None)
    assert (current.title, current.subtitle) == ("The current plan", "Synthetic, 08:00-09:00, synthetic demand")
    assert [row[0] for row in current.tables[1].rows] == ["current", "best paired"]
    assert current.lead[0].startswith("It runs full-length trains at 8 trains an hour up and 6 down")
