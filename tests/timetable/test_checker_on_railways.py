"""The checker on railways worked on paper, each with one thing wrong. Runs take 100 s, stops 20 s and turns 180 s."""

from dataclasses import replace

import pytest

from tests.railways import even_trips, line, railway, timetable
from tests.timetable.test_shared_trains import run
from turnback.model.line import Depot
from turnback.model.problem import Rules
from turnback.model.railway import Railway, Track
from turnback.timetable.checker import find_faults, not_checked
from turnback.timetable.standards import missed_standards

RULES = Rules(min_headway_s=120, max_headway_s=600)
TRUNK = railway("trunk")


def broken(made, trips, trains_from="chaining", fleet=99):
    return {fault.rule for fault in find_faults(timetable(made, trips, trains_from), RULES, fleet)}


def missed(made, trips, service=None):
    return [miss.rule for miss in missed_standards(timetable(made, trips), RULES, service)]


def duty(made, *legs, train="1", leaves_s=1000, turn_s=220):
    """Return a train's trips, each given as its route, its direction and its calls."""
    trips = []
    for route, direction, calls in legs:
        trips.append(run(made, calls, leaves_s, train, route, direction=direction))
        leaves_s = trips[-1].arrivals[-1] + turn_s
    return trips


def on_trunk(made, **track):
    links = [tuple(map(made.stations.index, pair)) for pair in ("BC", "CD", "DE")]
    return replace(made, tracks=dict.fromkeys(links, Track(**track)))


@pytest.mark.parametrize("shape", ["trunk", "branch", "ring", "crossing"])
def test_even_headways_pass(shape):
    made = railway(shape)
    trips = even_trips(made, 600, stagger_s=300)
    assert broken(made, trips) == set() and missed(made, trips, (6 * 3600, 10 * 3600)) == []


@pytest.mark.parametrize("fixed", [(), ("Blue",)])
@pytest.mark.parametrize(("after_s", "rules"), [(120, set()), (119, {"min_headway"})])
def test_routes_keep_their_headway_on_shared_track(fixed, after_s, rules):
    made = railway("trunk", fixed)
    assert (
        broken(made, [run(made, "ABCDEF", 1000, route="Red"), run(made, "GBCDEH", 1000 + after_s, route="Blue")])
        == rules
    )


def test_the_fixed_routes_own_faults_and_trains_are_not_ours():
    made = railway("trunk", ("Blue",))
    others = [run(made, "GBCDEH", leaves_s, route="Blue", hop_s=50) for leaves_s in (3000, 3001)]
    assert broken(made, [run(made, "ABCDEF", route="Red"), *others], fleet=1) == set()


def test_lines_that_cross_do_not_conflict():
    made = railway("crossing")
    assert broken(made, [run(made, "ABCDE", route="Red"), run(made, "FGCHI", route="Blue")]) == set()


@pytest.mark.parametrize(("comes_s", "rules"), [(1220, set()), (1219, {"min_headway"}), (980, {"overtaking"})])
def test_trains_reach_a_junction_a_headway_apart_and_leave_it_in_order(comes_s, rules):
    red = run(TRUNK, "ABC", 1000, route="Red")
    blue = replace(run(TRUNK, "GBC", route="Blue"), arrivals=(comes_s - 120, comes_s, 1500))
    assert broken(TRUNK, [red, replace(blue, departures=(comes_s - 100, 1400, 1520))]) == rules


@pytest.mark.parametrize(
    ("track", "after_s", "rules"),
    [
        ({"count": 2}, (0,), set()),
        ({"count": 2}, (0, 120), set()),
        ({"count": 2}, (0, 119), {"min_headway"}),
        ({"least_headway_s": 90}, (90,), set()),
        ({"least_headway_s": 90}, (89,), {"min_headway"}),
    ],
)
def test_a_link_may_have_more_tracks_or_its_own_headway(track, after_s, rules):
    made = on_trunk(TRUNK, **track)
    blues = [run(made, "BCDE", 1120 + each_s, route="Blue") for each_s in after_s]
    assert broken(made, [run(made, "ABCDEF", 1000, route="Red"), *blues]) == rules


@pytest.mark.parametrize(("count", "rules"), [(1, {"overtaking"}), (2, set())])
def test_overtaking_needs_a_second_track(count, rules):
    made = on_trunk(TRUNK, count=count)
    assert broken(made, [run(made, "CD", 1000, route="Red", hop_s=600), run(made, "CD", 1200, route="Blue")]) == rules


@pytest.mark.parametrize(
    ("shape", "calls", "changes"),
    [
        ("crossing", "AI", {}),
        ("crossing", "BCH", {}),
        ("trunk", "ABG", {}),
        ("trunk", "CBA", {}),
        ("trunk", "ABCDEH", {"kind": "full"}),
        ("trunk", "ABA", {"kind": "empty"}),
    ],
)
def test_a_trip_keeps_to_the_track_and_its_route(shape, calls, changes):
    made = railway(shape)
    assert broken(made, [replace(run(made, calls, route="Red"), **changes)]) == {"route"}


@pytest.mark.parametrize(("slower", "rule"), [({"run_s": 101}, "run_time"), ({"dwell_s": 21}, "dwell")])
def test_a_trip_keeps_its_own_courses_times(slower, rule):
    made = Railway.of_lines([line("Red", "ABCDEF"), line("Blue", "GBCDEH", **slower)])
    assert broken(made, [run(made, "BCDE", route="Red")]) == set()
    assert broken(made, [run(made, "BCDE", route="Blue")]) == {rule}


@pytest.mark.parametrize(("dwell_s", "rules"), [(20, set()), (19, {"dwell"})])
@pytest.mark.parametrize("kind", ["full", "empty"])
def test_a_trip_may_reverse_on_its_way_as_its_course_does(kind, dwell_s, rules):
    made = railway({"Red": "ABCBD"})
    assert broken(made, [run(made, "ABCBD", route="Red", kind=kind, dwell_s=dwell_s)]) == rules


ROUND = (("Red", 0, "ABCDE"), ("Green", 0, "EDCFGH"), ("Blue", 1, "HGFBA"))


@pytest.mark.parametrize(("turn_s", "rules"), [(220, set()), (219, {"turnaround"})])
def test_a_train_that_changes_route_reverses_by_geometry(turn_s, rules):
    made = railway("triangle")
    assert broken(made, duty(made, *ROUND, turn_s=turn_s), "timetable", fleet=1) == rules


def test_laps_need_no_turnaround_but_cannot_stand_on_the_ring():
    made = railway("ring")
    assert broken(made, duty(made, *[("Ring", 0, "ABCDEFA")] * 2, turn_s=40), "timetable") == set()
    halves = ("Ring", 0, "ABCD"), ("Ring", 0, "DEFA")
    assert broken(made, duty(made, *halves, turn_s=161), "timetable") == {"turnback"}


@pytest.mark.parametrize(("turnbacks", "rules"), [("B", set()), ("", {"turnback"})])
def test_going_from_one_branch_to_the_other_is_a_reversal(turnbacks, rules):
    made = railway("trunk", turnbacks=turnbacks)
    legs = ("Red", 0, "AB"), ("Blue", 1, "BG"), ("Blue", 0, "GB"), ("Red", 1, "BA")
    assert broken(made, duty(made, *legs), "timetable") == rules


def test_one_lines_terminal_is_no_turnback_for_a_line_that_passes_it():
    made = railway({"Red": "ABC", "Blue": "DCE"}, depots="AD")
    assert broken(made, duty(made, ("Blue", 0, "DC"), ("Blue", 1, "CD")), "timetable") == {"turnback"}


def test_no_train_passes_between_lines_that_cross():
    made = railway("crossing")
    trips = duty(made, ("Red", 0, "ABC"), ("Blue", 1, "CGF"), ("Blue", 0, "FGC"), ("Red", 1, "CBA"))
    assert broken(made, trips, "timetable") == {"continuity"}


@pytest.mark.parametrize(
    ("shape", "blue", "rules"), [("trunk", "GBC", {"turnback_tracks"}), ("crossing", "FGC", set())]
)
def test_routes_share_a_stations_tracks_only_if_they_share_track(shape, blue, rules):
    made = railway(shape, turnbacks="C")
    made = Railway.of_lines([replace(course.line, turnback_tracks=1) for course in made.courses])
    reds = duty(made, ("Red", 0, "ABC"), ("Red", 1, "CBA"), turn_s=600)
    blues = duty(made, ("Blue", 0, blue), ("Blue", 1, blue[::-1]), train="2", leaves_s=1200, turn_s=600)
    assert broken(made, [*reds, *blues], "timetable") == rules


@pytest.mark.parametrize(("shape", "blue", "rules"), [("trunk", "CBG", set()), ("crossing", "CGF", {"depot_balance"})])
def test_a_depot_balances_for_each_pool_of_trains(shape, blue, rules):
    made = railway(shape, depots="AC" + blue[-1])
    faults = find_faults(
        timetable(
            made, [run(made, "ABC", 1000, "1", "Red"), run(made, blue, 1000, "2", "Blue", direction=1)], "timetable"
        ),
        RULES,
        2,
    )
    assert {fault.rule for fault in faults if "depot at C" in fault.message} == rules


@pytest.mark.parametrize(
    ("depots", "fleet", "rules"),
    [
        ((Depot(0, berths=2),), 2, set()),
        ((Depot(0, berths=1),), 2, {"berths"}),
        ((Depot(0),), 1, {"fleet"}),
        ((Depot(1),), 2, {"depot"}),
    ],
)
def test_routes_share_depots_and_the_fleet(depots, fleet, rules):
    made = replace(railway("triangle"), depots=depots)
    blues = duty(made, ("Blue", 0, "ABFGH"), ("Blue", 1, "HGFBA"), train="2", leaves_s=1200)
    assert broken(made, [*duty(made, *ROUND), *blues], "timetable", fleet) == rules


def test_the_standards_count_every_routes_trains_at_a_platform():
    reds = [run(TRUNK, "BCDE", leaves_s, route="Red") for leaves_s in (1000, 2200)]
    assert missed(TRUNK, [*reds, run(TRUNK, "BCDE", 1600, route="Blue")], (400, 2800)) == []
    assert missed(TRUNK, [*reds, run(TRUNK, "BCDE", 1601, route="Blue")]) == ["max_headway"]
    assert missed(TRUNK, [*reds, run(TRUNK, "BCDE", 1600, route="Blue")], (399, 2801)) == ["service"] * 2
    assert missed(TRUNK, reds[:1]) == ["service"]
    assert missed(TRUNK, [reds[0], run(TRUNK, "GCD", 1400, route="Blue")]) == ["skipped_stop"]


def test_a_junctions_trains_count_for_its_platform_and_a_branchs_only_for_the_branch():
    made = railway("branch")
    trips = [run(made, calls, 1000 + 500 * k, route="Red") for k, calls in enumerate(("BCDE", "BCFG", "BCDE"))]
    (miss,) = missed_standards(timetable(made, trips), RULES, None)
    assert "leave D 1000 s apart" in miss.message
    assert (
        missed(made, [run(made, calls, 1000 + 500 * k, route="Red") for k, calls in enumerate(("CD", "CF", "CD"))])
        == []
    )


def test_what_is_not_checked_depends_on_the_railway():
    def words(made):
        return " ".join(not_checked(timetable(made, even_trips(made))))

    assert "flat crossings" in words(railway("line")) and "junction" not in words(railway("line"))
    assert "junction" in words(TRUNK) and "fixed" not in words(TRUNK) and "fixed" in words(railway("trunk", ("Blue",)))
