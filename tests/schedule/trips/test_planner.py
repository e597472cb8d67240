from dataclasses import replace

import pytest

from tests import railways
from tests.lines import ordinary_day
from tests.oracles.day_by_trips import complaints, longest_stand_s
from turnback.schedule.trips.budget import Budget
from turnback.schedule.trips.openings import open_search
from turnback.schedule.trips.planner import plan_trips
from turnback.schedule.trips.search import Effort
from turnback.schedule.trips.task import Task
from turnback.timetable.riders import riders_of
from turnback.timetable.score import score
from turnback.timetable.timetable import Timetable

BRIEF = Effort(3, 100_000)


def planned(day, **options):
    task = Task(day, riders_of(day), effort=BRIEF, **options)
    opening = open_search(task)
    return score(day, plan_trips(task, opening).timetable, task.riders), opening.relaxation.bound(opening.duals)


@pytest.mark.parametrize("seed", range(100))
@pytest.mark.slow
def test_an_ordinary_line_has_a_day_that_keeps_every_rule_and_the_bound(seed):
    day, short_turns = ordinary_day(seed), seed % 5 > 0
    scored, bound = planned(day, short_turns=short_turns)
    assert complaints(day, scored.timetable) == []
    assert longest_stand_s(scored.timetable) <= 1200
    assert {trip.kind for trip in scored.trips} <= {"full", "short" if short_turns else "empty"}
    assert 0 < bound <= scored.objective + day.weights.waiting * (scored.unserved - scored.riders.outside_service)


@pytest.mark.parametrize("seed", [117, 137, 182, 225, 242, 263, 301, 322, 398])
def test_a_fleet_that_only_just_keeps_the_maximum_headway(seed):
    day = ordinary_day(seed)
    line = day.line
    round_trip_s = line.runs_s.sum() + line.dwells_s.sum() + 2 * line.turnaround_s
    assert round_trip_s > (day.trains.fleet - 1) * day.rules.max_headway_s  # so one train fewer could not
    scored, _ = planned(day, short_turns=seed % 5 > 0)
    assert complaints(day, scored.timetable) == []
    assert scored.trains == day.trains.fleet


def test_the_rules_that_these_days_are_held_to_can_be_broken():
    day = ordinary_day(0)
    line, rules, timetable = day.line, day.rules, planned(day)[0].timetable
    stricter = {
        "fleet": {"trains": replace(day.trains, fleet=1)},
        "min_headway": {"rules": replace(rules, min_headway_s=rules.max_headway_s)},
        "max_headway": {"rules": replace(rules, max_headway_s=rules.min_headway_s)},
        "service": {"service": (day.service[0] - 3600, day.service[1])},
    }
    harder = {
        "run_time": replace(line, run_s=line.run_s + 1),
        "dwell": replace(line, dwell_s=line.dwell_s + 1),
        "turnaround": replace(line, turnaround_s=3600),
        "depot": replace(line, depots=()),
        "berths": replace(line, depots=tuple(replace(depot, berths=0) for depot in line.depots)),
        "turnback_tracks": replace(line, depots=(), turnback_tracks=0),
    }
    for rule, change in stricter.items():
        assert rule in complaints(replace(day, **change), timetable)
    for rule, other in harder.items():
        assert rule in complaints(replace(day, line=other), timetable)
    one_less = [trip for trip in timetable.trips if trip is not timetable.trips[1]]
    assert "continuity" in complaints(day, replace(timetable, given=tuple(one_less)))


def test_so_can_the_rules_of_platforms_stands_and_depots_by_day():
    line = railways.line("Red", "ABCDE")
    course = railways.railway("line").courses[0]
    day = replace(ordinary_day(0), line=line, rules=replace(ordinary_day(0).rules, min_headway_s=90))

    def broken(*trips, line=line):
        return complaints(replace(day, line=line), Timetable(line, trips))

    ahead, behind = railways.trip(course, 0, 30_000, "1"), railways.trip(course, 0, 30_100, "2")
    comes_early = replace(behind, arrivals=(30_050, *behind.arrivals[1:]))
    assert "min_headway" in set(broken(ahead, comes_early)) - set(broken(ahead, behind))

    to_c = railways.trip(course, 0, 30_000, "1", last=2)
    soon, late = (railways.trip(course, 0, leaves_s, "1", first=2) for leaves_s in (30_140, 30_141))
    assert "turnback" in set(broken(to_c, late)) - set(broken(to_c, soon))

    small = replace(line, depots=tuple(replace(depot, berths=1) for depot in line.depots), turnback_tracks=1)
    ups = [railways.trip(course, 0, 30_000 + 100 * train, str(train)) for train in range(3)]
    assert "berths_by_day" in set(broken(*ups, line=small)) - set(broken(*ups[:2], line=small))


@pytest.mark.parametrize("seed", [51, 53, 107, 203])
def test_crowds_get_their_trains_where_km_cost_far_more_than_waiting(seed):
    scored, _ = planned(ordinary_day(seed))
    assert scored.left_behind < 0.01 * scored.passengers


@pytest.mark.parametrize("seed", [0, 5, 13, 24])
def test_a_budget_of_km_and_a_longest_stand_hold(seed):
    day = ordinary_day(seed, hours=8)
    day = replace(day, rules=replace(day.rules, max_headway_s=2400))
    free, _ = planned(day)
    held, _ = planned(day, budget=Budget(0.9 * free.train_km), max_stand_s=day.line.turnaround_s + 30)
    assert 0.7 * free.train_km < held.train_km <= 0.9 * free.train_km
    assert longest_stand_s(held.timetable) <= day.line.turnaround_s + 30
    assert complaints(day, held.timetable) == []
