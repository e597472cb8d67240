"""Cases worked on paper, and incidents at random on ordinary lines."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests.lines import ordinary_day, ridership_of
from tests.schedule.trips.test_planner import planned
from turnback.model.day import Day
from turnback.model.line import Depot, Line
from turnback.model.problem import Rules, Trains, Weights
from turnback.model.railway import railway_of_line
from turnback.schedule.replan.bad_day import BadDay
from turnback.schedule.replan.planner import replan_day
from turnback.schedule.replan.tactics import JUST_WAIT, Tactics
from turnback.schedule.rostering import with_trains
from turnback.timetable.checker import find_faults
from turnback.timetable.empty_runs import completed
from turnback.timetable.incident import Incident, incident_faults
from turnback.timetable.layovers import with_layovers
from turnback.timetable.riders import riders_of
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, blocks_of, with_distinct_names

SIX, MINUTE = 6 * 3600, 60
LINE = Line(
    name="Paper",
    stations=tuple("ABCD"),
    km=np.arange(4) * 2.0,
    run_s=np.full(3, 270.0),
    dwell_s=np.full(4, 30.0),
    turnback=np.ones(4, dtype=bool),
    turnaround_s=120.0,
    depots=(Depot(0, 0.0), Depot(3, 0.0)),
)


def paper(od, fleet=4, line=LINE):
    """Trains leave A and D every 10 minutes from 06:00 to 09:00, and each next station 5 minutes later."""
    trips = []
    for start_s in range(SIX, SIX + 3 * 3600 + 1, 600):
        leaves = tuple(start_s + 300 * i for i in range(4))
        for way, stations in enumerate([(0, 1, 2, 3), (3, 2, 1, 0)]):
            trips.append([Trip("", "", "full", way, stations, tuple(s - 30 for s in leaves), leaves)])
    day = Day(line, Trains(fleet, 5000, 1.0), Rules(), Weights(), ridership_of(line, [od] * 3), (SIX, SIX + 3 * 3600))
    return day, Timetable(line, with_trains(line, trips))


def replanned(day, timetable, incident, patience_s=1e9):
    """Return the answers to an incident, having checked what must hold of any."""
    bad = BadDay(day, timetable, incident, everyone := riders_of(day), patience_s)
    found = replan_day(bad)
    assert found.best, found.faults
    for each in filter(None, (found.best, found.held)):
        scored = each.changed.scored
        assert incident_faults(day.railway, timetable.trips, scored.trips, *timetable.incidents, incident) == []
        assert scored.delivered + scored.unserved == pytest.approx(everyone.total)
    assert find_faults(found.best.changed.scored.timetable, day.rules, day.trains.fleet) == []
    assert found.best.changed.riders_h <= found.plain.changed.riders_h + 1e-9
    if not any(obstacle.is_dead_end for obstacle in bad.situation.obstacles.all):
        assert found.best.changed.riders_h <= found.held.changed.riders_h + 1e-9
    under_orders = [each for order in found.best.outcome.orders for each in order.instructions]
    assert sorted(under_orders, key=lambda each: each[:3]) == sorted(
        found.best.outcome.instructions, key=lambda each: each[:3]
    )
    return found


def riding(*pairs):
    od = np.zeros((4, 4))
    for origin, destination in pairs:
        od[origin, destination] = 600
    return od


def test_a_short_hold_delays_one_train_and_nothing_else():
    """The 07:00 from A is held at B for 2 minutes with 100 riders on board, and has 150 s to spare at D."""
    day, timetable = paper(riding((0, 3)))
    trip = next(t for t in timetable.trips if (t.direction, t.departures[0]) == (0, 7 * 3600))
    found = replanned(day, timetable, Incident(7 * 3600 + MINUTE, 7 * 3600 + 7 * MINUTE, stuck=trip.train))
    [late] = set(found.best.changed.scored.trips) - set(timetable.trips)
    assert np.subtract(late.departures, trip.departures).tolist() == [0, 120, 120, 120]
    assert found.best.changed.held_on_board_h == pytest.approx(100 * 2 / 60)
    assert found.best.changed.scored.waiting_h == pytest.approx(1800 * 5 / 60 + 100 * 2 / 60)


def test_trains_turn_on_either_side_of_a_closure_and_local_riders_lose_nothing():
    """Each train reaches B or C 5 minutes before the other direction's is due to leave there."""
    day, timetable = paper(riding((0, 1), (1, 0), (2, 3), (3, 2)))
    incident = Incident(7 * 3600 + 2 * MINUTE, 8 * 3600 + 2 * MINUTE, closed=(1, 2))
    found = replanned(day, timetable, incident)
    outcome = found.best.outcome
    assert (outcome.cancelled_km, outcome.imbalance, found.best.changed.held_on_board_h) == (12 * 2, {}, 0)
    assert outcome.back_s == 8 * 3600 - 30
    normal_h = replanned(day, timetable, replace(incident, at_s=SIX, until_s=SIX + 1)).best.changed.scored.waiting_h
    assert (
        found.best.changed.scored.waiting_h == pytest.approx(normal_h)
        and found.held.changed.scored.waiting_h > 2 * normal_h
    )
    turns = [each for each in outcome.instructions if each.text.startswith("turn at")]
    assert len(turns) == 12 and turns[0].time_s == 7 * 3600 + 5 * MINUTE - 30
    assert [f"{order.when}: {order.text}" for order in outcome.orders] == [
        "07:04 to 07:54: turn every train from A at B",
        "07:04 to 07:54: turn every train from D at C",
    ]
    assert [len(order.instructions) for order in outcome.orders] == [12, 12] and found.best is found.plain


def test_riders_give_up_if_the_closure_has_too_long_to_run():
    """Of a closure of an hour, those who reach it in the first 40 minutes would wait over 20."""
    day, timetable = paper(riding((0, 3), (0, 1)))
    found = replanned(day, timetable, Incident(7 * 3600, 8 * 3600, closed=(1, 2)), 20 * MINUTE)
    assert found.best.changed.gave_up == found.held.changed.gave_up == pytest.approx(400)


@pytest.mark.parametrize(("fleet", "cancelled"), [(4, True), (6, False)])
def test_a_spare_takes_a_withdrawn_trains_trips(fleet, cancelled):
    day, timetable = paper(riding((0, 3), (3, 0)), fleet)
    train = timetable.trips[0].train
    found = replanned(day, timetable, Incident(7 * 3600, 7 * 3600, withdrawn=train))
    outcome = found.best.outcome
    assert max(t.arrivals[-1] for t in found.best.changed.scored.trips if t.train == train) < 7 * 3600 + 20 * MINUTE
    assert outcome.imbalance == {} and any(each.text.startswith("leave service") for each in outcome.instructions)
    assert (outcome.cancelled_km > 0, "S01" not in {t.train for t in found.best.changed.scored.trips}) == (
        cancelled,
        cancelled,
    )


def test_a_late_train_is_turned_short_to_catch_up():
    """The 07:00 from A leaves B 10 minutes late. With 2 to spare at D it would stay late, but from C it need not."""
    day, timetable = paper(riding((0, 1), (1, 0)))
    trip = next(t for t in timetable.trips if (t.direction, t.departures[0]) == (0, 7 * 3600))
    bad = BadDay(
        day, timetable, Incident(7 * 3600 + MINUTE, 7 * 3600 + 13 * MINUTE, stuck=trip.train), riders_of(day), 0
    )
    plan = bad.plan(Tactics(turn_until_s=-np.inf))
    assert [order.text for order in plan.outcome.orders] == [
        f"hold {trip.train} at platforms until the line ahead is clear",
        f"turn {trip.train} from A at C",
    ]
    assert (plan.outcome.cancelled_km, plan.outcome.back_on_time) == (2 * 2, "07:25") and bad.faults(plan) == []


@pytest.mark.parametrize("turnback", [[1, 1, 1, 1], [1, 0, 0, 1], [1, 1, 0, 1]], ids=str)
@pytest.mark.parametrize("depots", [(0, 3), (0,)], ids=str)
def test_nobody_is_sent_into_a_closure_that_outlasts_the_service(turnback, depots):
    line = replace(LINE, turnback=np.array(turnback, dtype=bool), depots=tuple(map(Depot, depots)))
    day, timetable = paper(riding((0, 1), (0, 2), (0, 3), (3, 2), (3, 0)), 6, line)
    # Empty runs are timed for trips that spend no time at their end stations, so they need a margin here.
    roomy = railway_of_line(replace(line, turnaround_s=150.0))
    blocks = completed(roomy, list(blocks_of(timetable.trips).values()), from_feed=False)
    timetable = replace(timetable, given=with_distinct_names(itertools.chain(*blocks)))
    assert find_faults(timetable, day.rules, day.trains.fleet) == []
    incident = Incident(7 * 3600 + 2 * MINUTE, 17 * 3600, closed=(1, 2))
    found = replanned(day, timetable, incident, 30 * MINUTE)
    carrying = [trip for trip in found.best.changed.scored.trips if trip.kind != "empty"]
    assert max(trip.arrivals[-1] - trip.departures[0] for trip in carrying) <= 15 * MINUTE
    assert max(trip.arrivals[-1] for trip in carrying) <= 9 * 3600 + 15 * MINUTE
    assert found.best.changed.held_on_board_h == 0 < found.held.changed.held_on_board_h + found.held.changed.riders_h
    # The side that has a turnback keeps its trains.
    assert any(t.stations == (0, 1) and t.departures[0] == 9 * 3600 for t in carrying) == bool(turnback[1])


def test_a_late_express_keeps_its_headway_at_the_stations_that_it_passes():
    """Every second train from A passes B and C. One that is slowed between them shows when it passes each."""
    line = replace(LINE, turnback=np.array([1, 0, 0, 1], dtype=bool))
    day, timetable = paper(riding((0, 3)), 4, line)

    def express(trip):
        if trip.direction or trip.departures[0] % 1200:
            return trip
        return replace(trip, stations=(0, 3), arrivals=trip.arrivals[::3], departures=trip.departures[::3])

    timetable = replace(timetable, given=tuple(map(express, timetable.trips)))
    bad = BadDay(
        day, timetable, Incident(7 * 3600 - MINUTE, 7 * 3600 + 25 * MINUTE, closed=(2, 3)), riders_of(day), 1e9
    )
    plan = bad.plan(JUST_WAIT)
    assert bad.old_faults == [] and find_faults(plan.timetable, day.rules, day.trains.fleet) == []
    assert any(trip.no_boarding == trip.no_alighting == {1, 2} for trip in plan.timetable.trips)


def test_a_withdrawn_train_stays_out_and_a_closure_stays_closed():
    day, timetable = paper(riding((0, 3), (3, 0), (0, 1)), 5)
    first, second = list(blocks_of(timetable.trips))[:2]
    for incident in (
        Incident(SIX + 20 * MINUTE, SIX + 20 * MINUTE, withdrawn=first),
        Incident(7 * 3600, 8 * 3600, closed=(1, 2)),
        Incident(7 * 3600 + 10 * MINUTE, 7 * 3600 + 10 * MINUTE, withdrawn=second),
    ):
        timetable = replanned(day, timetable, incident).best.changed.scored.timetable
    assert len(timetable.incidents) == 3 and len(blocks_of(timetable.trips)) <= 5
    assert max(t.arrivals[-1] for t in timetable.trips if t.train == first) < 7 * 3600
    crossing_s = [
        t.departures[i]
        for t in timetable.trips
        for i in range(len(t.stations) - 1)
        if {*t.stations[i : i + 2]} == {1, 2}
    ]
    assert not [time_s for time_s in crossing_s if 7 * 3600 <= time_s < 8 * 3600]


def test_a_train_that_was_withdrawn_before_it_came_out_is_not_taken_for_a_spare():
    day, timetable = paper(riding((0, 3), (3, 0)))
    last_out, other = sorted(blocks_of(timetable.trips).items(), key=lambda each: -each[1][0].departures[0])[:2]
    for at_s, train in ((SIX, last_out[0]), (7 * 3600, other[0])):
        timetable = replanned(day, timetable, Incident(at_s, at_s, withdrawn=train)).best.changed.scored.timetable
    assert len(blocks_of(timetable.trips)) == 3


def test_layovers_in_a_feeds_end_stops_delay_nothing_and_are_kept():
    """Each trip is shown at its first stop from 12 minutes before it leaves, and so over the one before it."""
    day, timetable = paper(riding((0, 3)))
    trips = tuple(replace(t, arrivals=(t.departures[0] - 720, *t.arrivals[1:])) for t in timetable.trips)
    feed, incident = Timetable(LINE, trips, "block_id"), Incident(7 * 3600 + 60, 7 * 3600 + 120, closed=(1, 2))
    changed, outcome = replan_day(BadDay(day, feed, incident, riders_of(day), 0)).best
    assert set(with_layovers(changed.scored.trips, changed.parts, feed)) == set(trips) and outcome.orders == []


def test_the_incidents_checker_sees_each_kind_of_fault():
    _, timetable = paper(riding())
    trips, at_s = timetable.trips, 7 * 3600
    first = replace(trips[0], departures=tuple(s + 1 for s in trips[0].departures))
    last = max(trips, key=lambda t: (t.departures[0], t.direction))
    lingering = replace(
        before := next(t for t in trips if (t.direction, t.departures[0]) == (1, last.departures[0] - 600)),
        departures=(*before.departures[:-1], last.departures[-1]),
    )
    for rule, new, incident in (
        ("past", (first, *trips[1:]), Incident(at_s, at_s)),
        ("closure", trips, Incident(at_s, at_s + 600, closed=(1, 2))),
        ("stuck", trips, Incident(at_s, at_s + 1200, stuck=trips[0].train)),
        ("withdrawn", trips, Incident(at_s, at_s, withdrawn=trips[0].train)),
        ("platform", [lingering if t is before else t for t in trips], Incident(at_s, at_s)),
    ):
        assert {fault.rule for fault in incident_faults(timetable.railway, trips, new, incident)} == {rule}


def random_incident(rng, timetable, after_s=0):
    size, ends = timetable.line.size, {t.train: t.arrivals[-1] for t in timetable.trips}
    at_s = int(rng.integers(max(timetable.span[0], after_s), max(timetable.span[1], after_s + 1)))
    until_s, low = at_s + 60 * int(rng.integers(10, 121)), int(rng.integers(size - 1))
    train, kind = str(rng.choice([name for name, end_s in ends.items() if end_s >= at_s])), rng.integers(4)
    if kind < 2:
        return Incident(at_s, until_s, closed=(low, min(low + int(rng.integers(1, 4)), size - 1)))
    return Incident(at_s, until_s, stuck=train) if kind == 2 else Incident(at_s, at_s, withdrawn=train)


@pytest.mark.parametrize("seed", range(32))
@pytest.mark.slow
def test_any_incident_on_an_ordinary_line_and_another_after_it(seed):
    day, rng = ordinary_day(seed, hours=5), np.random.default_rng(seed)
    timetable = planned(day, short_turns=seed % 5 > 0)[0].timetable
    incident = random_incident(rng, timetable)
    timetable = replanned(day, timetable, incident, 1800).best.changed.scored.timetable
    if incident.closed:
        replanned(day, timetable, replace(incident, at_s=incident.until_s - 300, until_s=incident.until_s + 900), 1800)
    elif incident.stuck and incident.at_s < timetable.span[1]:
        replanned(day, timetable, random_incident(rng, timetable, incident.at_s), 1800)
