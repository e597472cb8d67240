"""The checker on a timetable written on paper, then on that timetable with one thing wrong."""

from dataclasses import replace

import numpy as np
import pytest

from turnback.model.line import Depot, Line
from turnback.model.problem import Rules
from turnback.timetable.checker import find_faults
from turnback.timetable.fault import OvernightFault
from turnback.timetable.standards import missed_standards
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip

# A, B, C, D: 100 s apart with 20 s stops. A and D have depots, and C can turn trains.
LINE = Line(
    "Paper",
    tuple("ABCD"),
    np.arange(4.0),
    np.full(3, 100.0),
    np.full(4, 20.0),
    np.array([True, False, True, True]),
    turnaround_s=180,
    turnback_tracks=1,
    depots=(Depot(0, berths=2), Depot(3)),
)
RULES = Rules(min_headway_s=120, max_headway_s=600)


def trip(train, name, kind, first, last, leaves):
    stations = tuple(range(first, last + 1) if first < last else range(first, last - 1, -1))
    departures = tuple(leaves + 120 * i for i in range(len(stations)))
    return Trip(train, name, kind, int(last < first), stations, tuple(t - 20 for t in departures), departures)


GOOD = [
    trip("1", "u1", "full", 0, 3, 1000),
    trip("1", "d2", "full", 3, 0, 1600),
    trip("2", "d1", "full", 3, 0, 1000),
    trip("2", "u2", "full", 0, 3, 1600),
    trip("3", "s", "short", 0, 2, 1300),
    trip("3", "e", "empty", 2, 0, 1900),
]


STANDARDS = {"service", "max_headway", "spacing", "skipped_stop"}


def rules_broken(changes=None, more=(), line=LINE, rules=RULES, fleet=3, service=(1000, 1600), trains_from="timetable"):
    trips = (*filter(None, ((changes or {}).get(each.name, each) for each in GOOD)), *more)
    faults = {fault.rule for fault in find_faults(Timetable(line, trips, trains_from), rules, fleet)}
    misses = {miss.rule for miss in missed_standards(Timetable(line, trips), rules, service)}
    assert not faults & STANDARDS and misses <= STANDARDS
    return faults | misses


def test_the_good_timetable_passes():
    assert rules_broken() == set()


@pytest.mark.parametrize(
    ("rule", "arguments"),
    [
        ("fleet", {"fleet": 2}),
        ("service", {"service": (999, 1600)}),
        ("service", {"service": (1000, 1700)}),
        ("max_headway", {"rules": Rules(120, 599)}),
        ("min_headway", {"changes": {"e": trip("3", "e", "empty", 2, 0, 1839)}}),
        ("spacing", {"changes": {"s": trip("3", "s", "short", 0, 2, 1130)}}),
        ("run_time", {"line": replace(LINE, run_s=np.array([100, 100.5, 100]))}),
        ("dwell", {"line": replace(LINE, dwell_s=np.array([20, 20, 20, 21]))}),
        ("run_time", {"line": replace(LINE, run_down_s=np.array([100, 100, 101]))}),
        ("dwell", {"line": replace(LINE, dwell_down_s=np.array([20, 21, 20, 20]))}),
        ("turnaround", {"line": replace(LINE, turnaround_s=221)}),
        ("turnback", {"line": replace(LINE, turnback=np.zeros(4, dtype=bool))}),
        ("continuity", {"changes": {"e": trip("3", "e", "empty", 1, 0, 2020)}}),
        ("depot", {"changes": {"e": trip("3", "e", "empty", 2, 1, 1900)}, "also": "depot_balance"}),
        ("depot_balance", {"changes": {"e": trip("3", "e", "empty", 2, 3, 2100)}}),
        ("berths", {"line": replace(LINE, depots=(Depot(0, berths=1), Depot(3)))}),
        ("route", {"changes": {"e": replace(GOOD[5], direction=0)}}),
        ("run_time", {"changes": {"e": Trip("3", "e", "empty", 1, (2, 0), (1900, 2099), (1900, 2099))}}),
        ("skipped_stop", {"changes": {"s": Trip("3", "s", "short", 0, (0, 2), (1280, 1520), (1300, 1540))}}),
        ("route", {"changes": {"e": replace(GOOD[5], kind="full")}, "rules": Rules(120, 900)}),
        (
            "turnback_tracks",
            {"more": [trip("4", "a", "empty", 3, 2, 1300), trip("4", "b", "empty", 2, 3, 2100)], "fleet": 4},
        ),
    ],
)
def test_each_fault_is_caught_alone(rule, arguments):
    arguments = dict(arguments)
    expected = {rule, arguments.pop("also", rule)}
    assert rules_broken(**arguments) == expected


@pytest.mark.parametrize(
    "times",
    [((1400, 2000, 2120), (1400, 2020, 2120)), ((1420, 1520, 2100), (1420, 2000, 2100))],
    ids=["moving", "standing"],
)
def test_overtaking(times):
    slow = Trip("4", "slow", "empty", 1, (3, 2, 1), *times)
    assert "overtaking" in rules_broken(more=[slow], fleet=4)


def test_a_station_that_no_rider_may_use_needs_no_dwell():
    passing = Trip("3", "s", "short", 0, (0, 1, 2), (1280, 1410, 1520), (1300, 1410, 1540), no_boarding=frozenset({1}))
    assert "dwell" in rules_broken({"s": passing})
    assert "dwell" not in rules_broken({"s": replace(passing, no_alighting=frozenset({1}))})


def test_berths_count_trains_that_gather_during_the_day():
    visits = [
        trip(str(k), f"{way}{k}", "empty", *ends, start + 200 * k)
        for k in (4, 5)
        for way, ends, start in (("in", (3, 0), 2000), ("out", (0, 3), 5000))
    ]
    assert rules_broken(more=visits, fleet=5) == {"berths"}


def test_a_trip_that_skips_a_station_keeps_its_headway_there_too():
    express = Trip("3", "s", "short", 0, (0, 2), (1100, 1320), (1120, 1340))
    assert "min_headway" in rules_broken({"s": express})


def test_the_least_times_are_what_is_checked():
    slow = replace(LINE, run_s=np.full(3, 130.0), dwell_s=np.full(4, 45.0))
    assert rules_broken(line=slow) == {"run_time", "dwell"}
    assert rules_broken(line=replace(slow, min_runs_s=LINE.runs_s, min_dwells_s=LINE.dwells_s)) == set()


def test_a_station_has_its_own_tracks():
    more = [trip("4", "a", "empty", 3, 2, 1300), trip("4", "b", "empty", 2, 3, 2100)]
    assert rules_broken(more=more, fleet=4, line=replace(LINE, tracks=np.array([0, 0, 2, 0]))) == set()


@pytest.mark.parametrize(("late_s", "missed"), [(600, False), (601, True)])
def test_one_terminal_may_open_a_headway_late(late_s, missed):
    trips = [trip("1", "u", "full", 0, 3, 1000), trip("1", "d", "full", 3, 0, 1000 + late_s)]
    assert bool(missed_standards(Timetable(LINE, tuple(trips)), RULES, (1000, 1000))) == missed


@pytest.mark.parametrize("trains_from", ["block_id", "chaining"])
def test_a_feed_is_not_blamed_for_its_missing_empty_runs(trains_from):
    assert rules_broken({"e": None}) == {"depot", "depot_balance"}
    assert rules_broken({"e": None}, trains_from=trains_from) == set()
    assert rules_broken({"e": None}, trains_from=trains_from, fleet=2) == {"fleet"}


@pytest.mark.parametrize(("leaves", "broken"), [(2080, set()), (2079, {"continuity"})])
def test_a_block_needs_time_for_the_empty_run_that_it_does_not_show(leaves, broken):
    # The short trip is at C at 1520. Two turnarounds and two sections back to A take 560 s.
    again = {"e": trip("3", "e", "short", 0, 2, leaves)}
    assert rules_broken(again, trains_from="block_id") == broken


def test_a_feed_may_put_its_dwells_in_its_run_times_and_its_turnarounds_in_its_last_stops():
    bare = {t.name: replace(t, arrivals=t.departures) for t in GOOD} | {"e": None}
    assert rules_broken(bare, trains_from="block_id") == set()
    assert rules_broken(bare, trains_from="block_id", line=replace(LINE, turnaround_s=241)) == {"turnaround"}


@pytest.mark.parametrize(("halt_s", "expected"), [(0, set()), (120, set()), (121, {"turnback"})])
def test_a_train_may_come_empty_to_any_station_and_go_on_with_riders_but_not_stand_there(halt_s, expected):
    lead_in = Trip("3", "in", "empty", 0, (0, 1), (1280 - halt_s, 1400 - halt_s), (1300 - halt_s, 1400 - halt_s))
    changes = {"s": trip("3", "s", "short", 1, 2, 1420)}
    assert rules_broken(changes, more=[lead_in]) == expected


@pytest.mark.parametrize(("leaves_s", "expected"), [(880, set()), (881, {"min_headway"}), (1150, {"fleet"})])
def test_the_last_trains_meet_the_next_days_first(leaves_s, expected):
    """At 00:21:40 the three trains are all out again, so the late one must be in by then."""
    night = [trip("1", "out", "empty", 0, 3, 80_000), trip("1", "late", "empty", 3, 0, 86_400 + leaves_s)]
    assert rules_broken(more=night) == expected
    assert all(isinstance(fault, OvernightFault) for fault in find_faults(Timetable(LINE, (*GOOD, *night)), RULES, 3))


def test_a_fault_by_day_is_no_overnight_one_whatever_its_trips_are_called():
    too_close = trip("3", "s of the night before", "short", 0, 2, 1100)
    (fault,) = find_faults(Timetable(LINE, (*GOOD[:4], too_close, GOOD[5])), RULES, 3)
    assert fault.rule == "min_headway" and not isinstance(fault, OvernightFault)
