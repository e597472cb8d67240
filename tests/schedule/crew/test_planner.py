from dataclasses import replace

import numpy as np
import pytest

import turnback
from tests.oracles.crew import RAILWAY, RULES, best_crew, random_day, trip
from tests.railways import even_trips, railway, timetable
from tests.railways import trip as run
from turnback.basics import limits
from turnback.basics.progress import silent
from turnback.schedule.crew import cutting, narrowing
from turnback.schedule.crew.covering import Cover, primal_dual
from turnback.schedule.crew.legs import legs_of
from turnback.schedule.crew.parameters import Efforts, Proving
from turnback.schedule.crew.planner import plan_crew
from turnback.schedule.linear_program import Solver
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.crew_checker import crew_faults
from turnback.timetable.crew_duty import Crew, Piece
from turnback.timetable.relief_runs import with_relief_runs

UP, DOWN = (0, 1, 2), (2, 1, 0)


def shuttle(count, train="T1", start_min=360, every_min=45):
    """Trips of 41 minutes, up and down."""
    return [trip(train, f"{train}-{k}", (UP, DOWN)[k % 2], start_min + k * every_min) for k in range(count)]


def cut(trips, **changes):
    return plan_crew(RAILWAY, trips, replace(RULES, **changes), silent)


def assert_no_duties_for_good_reason(found):
    """Its conflict names the settings that would help. Duties that failed their check would name the rules broken."""
    assert isinstance(found, Diagnosis)
    assert found.conflict == tuple(remedy.key.removeprefix("crew.") for remedy in found.remedies)


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_is_that_of_brute_force(seed):
    trips, rules = random_day(seed)
    found, best = plan_crew(RAILWAY, trips, rules, silent), best_crew(trips, rules)
    if best is None:
        assert_no_duties_for_good_reason(found)
    else:
        assert (len(found.duties), round(found.paid_h * 3600)) == best
        assert found.proven and found.lower_bound == best[0]


@pytest.mark.parametrize("seed", range(60))
def test_the_bound_of_a_large_day_is_never_above_brute_force(seed, monkeypatch):
    monkeypatch.setattr(cutting, "_PROVING", Proving(small_legs=0))
    trips, rules = random_day(seed)
    found, best = plan_crew(RAILWAY, trips, rules, silent), best_crew(trips, rules)
    if best is None:
        assert_no_duties_for_good_reason(found)
    else:
        assert not found.proven and best[0] - 1 <= found.lower_bound <= best[0] <= len(found.duties) <= best[0] + 1


def test_a_round_trip_is_one_drive_with_its_stand():
    (duty,) = cut(shuttle(2)).duties
    assert duty.pieces == (Piece("drive", "T1", 0, 360 * 60, 0, 446 * 60),)
    assert (duty.sign_on_s, duty.sign_off_s) == (350 * 60, 456 * 60)


def test_a_driver_rides_home_unless_they_may_sign_off_anywhere():
    trips = [trip("T1", "a", UP, 360), trip("T2", "b", DOWN, 410), trip("T3", "c", UP, 361)]
    found = cut(trips)
    assert sorted([piece.activity for piece in duty.pieces] for duty in found.duties) == [
        ["drive", "drive"],
        ["drive", "ride"],
    ]
    assert cut(trips, sign_off_anywhere=True).hours("ride") == 0


def test_a_long_stand_at_a_relief_station_is_a_break():
    trips = [*shuttle(2), *(replace(t, name=t.name + "'") for t in shuttle(2, start_min=476))]
    (duty,) = cut(trips, max_continuous_s=110 * 60).duties
    assert duty.breaks == ((446 * 60, 476 * 60),) and duty.seconds("drive") == 2 * 86 * 60
    assert len(cut(trips, max_continuous_s=110 * 60, min_break_s=31 * 60).duties) == 2


def test_work_too_long_is_named_with_the_station_and_the_limit_that_would_do():
    found = cut(shuttle(4), relief=frozenset({0}), max_continuous_s=100 * 60)
    assert "train T1 from A at 06:00 to A at 07:26 (86 minutes), or 1 other piece" in found.reason
    assert [(r.key, r.value) for r in found.remedies] == [("crew.relief", "B"), ("crew.max_continuous_min", 106)]
    assert isinstance(cut(shuttle(4), relief=frozenset({0}), max_continuous_s=106 * 60), Crew)
    assert isinstance(cut(shuttle(4), relief=frozenset({0}), max_continuous_s=105 * 60), Diagnosis)


def test_a_driver_with_no_way_home_and_a_depot_with_no_relief_are_told_apart():
    assert [r.key for r in cut(shuttle(1)).remedies] == ["crew.sign_off_anywhere"]
    found = cut(shuttle(2), relief=frozenset({2}))
    assert "starts or ends at A" in found.reason and found.remedies[0].value == "A"


def test_two_limits_may_have_to_rise_together():
    (remedy,) = cut(shuttle(2), max_duty_s=3600, max_continuous_s=3600, relief=frozenset({0})).remedies
    assert remedy.text == "crew.max_duty_min = 106 with crew.max_continuous_min = 106"


def test_nobody_rides_an_empty_train():
    trips = [trip("T1", "a", UP, 360), trip("T3", "c", UP, 361), trip("T2", "b", DOWN, 410, kind="empty")]
    assert "needs a train to ride" in cut(trips).reason


@pytest.mark.parametrize("changes", [{}, {"max_driving_s": 200 * 60}, {"relief": frozenset({0, 1, 2})}])
@pytest.mark.slow
def test_a_larger_day_is_near_its_bound_and_the_same_each_time(changes):
    trips = [t for k in range(8) for t in shuttle(20 // len(changes.get("relief", "AC")) * 2, f"T{k}", 330 + 10 * k)]
    found = cut(trips, **changes)
    assert found.lower_bound <= len(found.duties) <= 1.25 * found.lower_bound
    assert changes or cut(trips).duties == found.duties


def test_too_many_pieces_are_refused():
    with pytest.raises(turnback.InputError, match=r"3,200 pieces of work.*limit is 3,000.*crew.relief"):
        cut([t for k in range(160) for t in shuttle(20, f"T{k}")])


def test_the_first_order_method_agrees_with_highs():
    rng = np.random.default_rng(0)
    duty, leg = np.nonzero((rng.random((300, 40)) < 0.15) | (np.arange(300)[:, None] % 40 == np.arange(40)))
    cover = Cover(rng.uniform(1, 1.2, 300), duty.copy(), leg.copy(), rng.random(40) < 0.8)
    shares, duals = np.zeros(300), np.zeros(40)
    for _ in range(20):
        shares, duals = primal_dual(cover, shares, duals, 300)
    assert [shares @ cover.costs, duals.sum()] == pytest.approx([Solver(cover.program()).solve()] * 2, rel=1e-3)


@pytest.mark.parametrize("shape", ["trunk", "triangle", "ring with a spur", "crossing"])
def test_a_railways_trains_all_get_drivers(shape):
    made = railway(shape, run_s=400)
    relief = frozenset(depot.station for depot in made.depots)
    trips = with_relief_runs(timetable(made, even_trips(made, 1800, until_s=8 * 3600)), relief)
    rules = replace(RULES, relief=relief, sign_off_anywhere=True)
    found = plan_crew(made, trips, rules, silent)
    assert crew_faults(made, trips, found.duties, rules) == []
    assert found.hours("drive") * 3600 >= sum(trip.arrivals[-1] - trip.departures[0] for trip in trips) - 1e-6


def test_a_driver_rides_home_on_another_route():
    made = railway("triangle", run_s=400)
    red, blue, green = made.courses
    out, on, home = run(red, 0, 30_000, "1"), run(green, 0, 33_000, "2"), run(blue, 1, 36_000, "3")
    back = run(blue, 0, 30_000, "4")
    rules = replace(RULES, relief=frozenset(depot.station for depot in made.depots))
    found = plan_crew(made, [out, on, home, back], rules, silent)
    assert sorted([piece.train for piece in duty.pieces] for duty in found.duties) == [["1", "2", "3"], ["4", "3"]]
    assert found.hours("ride") * 3600 == 4 * 420 - 20


@pytest.mark.parametrize(
    ("relief", "most", "words"),
    [
        ({0, 1, 2}, 0.2, "drivers do not change at B"),
        ({0, 2}, 0.4, "drivers keep to one of 2 groups of trains"),
        ({0, 1, 2}, 0.05, "drivers do not change at B, and keep to one of 2 groups of trains"),
    ],
)
def test_a_day_too_large_to_search_whole_is_narrowed_and_keeps_every_rule(monkeypatch, relief, most, words):
    trips = [t for k in range(4) for t in shuttle(9, f"T{k}", 330 + 10 * k)]
    rules = replace(RULES, relief=frozenset(relief), sign_off_anywhere=True)
    whole = plan_crew(RAILWAY, trips, rules, silent)
    limit = most * narrowing.effort(legs_of(trips, relief), rules)
    monkeypatch.setattr(narrowing, "_EFFORTS", Efforts(whole=limit, narrowed=limit))
    found = plan_crew(RAILWAY, trips, rules, silent)
    assert (whole.narrowed, found.narrowed, found.proven) == (None, words, False)
    assert crew_faults(RAILWAY, trips, found.duties, rules) == []
    assert 4 <= found.lower_bound <= whole.lower_bound <= len(found.duties) <= 8  # two drivers for each train


def test_lines_that_share_no_relief_station_lose_nothing_by_being_searched_apart(monkeypatch):
    made = railway("crossing", run_s=400)
    relief = frozenset(course.stations[end] for course in made.courses for end in (0, -1))
    trips = with_relief_runs(timetable(made, even_trips(made, 1800, until_s=8 * 3600)), relief)
    rules = replace(RULES, relief=relief, sign_off_anywhere=True)
    whole = plan_crew(made, trips, rules, silent)
    monkeypatch.setattr(narrowing, "_EFFORTS", Efforts(whole=narrowing.effort(legs_of(trips, relief), rules) - 1))
    assert len(narrowing.parts_of(trips, rules)) == 2
    apart = plan_crew(made, trips, rules, silent)
    assert (apart.narrowed, apart.lower_bound, len(apart.duties)) == (None, whole.lower_bound, len(whole.duties))


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_that_needs_no_search_is_never_above_brute_force(seed):
    trips, rules = random_day(seed)
    best = best_crew(trips, rules)
    assert best is None or 1 <= narrowing.plain_bound(legs_of(trips, rules.relief), rules) <= best[0]


@pytest.mark.slow
def test_a_day_at_the_limit_gets_its_duties():
    trips = [t for k in range(75) for t in shuttle(20, f"T{k}", 330 + k)]
    rules = replace(RULES, relief=frozenset({0, 1, 2}))
    assert len(legs_of(trips, rules.relief)) == limits.CREW_LEGS
    found = plan_crew(RAILWAY, trips, rules, silent)
    assert found.narrowed and found.lower_bound <= len(found.duties) <= 1.5 * found.lower_bound
