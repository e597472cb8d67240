"""Closures on shared track, on branches and on rings."""

import itertools
import random
from dataclasses import replace

import pytest

from tests import railways
from turnback.schedule.replan.bad_day import BadDay
from turnback.schedule.replan.planner import replan_day
from turnback.schedule.replan.tactics import JUST_WAIT, Tactics
from turnback.timetable.checker import find_faults
from turnback.timetable.conflicts import tracks_needed
from turnback.timetable.empty_runs import completed
from turnback.timetable.incident import Incident
from turnback.timetable.riders import riders_of
from turnback.timetable.trip import blocks_of, with_distinct_names

SEVEN, MINUTE = 7 * 3600, 60
TACTICS = (
    JUST_WAIT,
    Tactics(),
    Tactics(overflow="depot", borrows=True, swaps_anywhere=True, tolerance_s=120),
    Tactics(overflow="go on", by_entry=True, turn_until_s=-300, tolerance_s=600, fetches=False),
)


def running(shape, turnbacks, headway_s=600, fixed=(), spares=0, **riders):
    """Return a day and its timetable, on as many tracks as that needs."""
    railway = railways.railway(shape, fixed, turnbacks=turnbacks)
    timetable = railways.timetable(railway, railways.even_trips(railway, headway_s, until_s=9 * 3600))
    railway = replace(railway, tracks=tracks_needed(timetable, 120))
    ods = [railways.od(railway, **riders)] * 3 if riders else None
    return railways.day(railway, ods, fleet=len(blocks_of(timetable.trips)) + spares), replace(timetable, on=railway)


def closure(day, ends, minutes=60):
    return Incident(SEVEN, SEVEN + minutes * MINUTE, closed=tuple(map(day.railway.stations.index, ends)))


def answer(day, timetable, incident, patience_s=0):
    found = replan_day(BadDay(day, timetable, incident, riders_of(day), patience_s))
    assert find_faults(found.best.changed.scored.timetable, day.rules, day.trains.fleet) == []
    return found.best


def entering(timetable, incident):
    """Return the trips that enter a closure of one section, found with no help from the planner or its checker."""
    return [
        trip
        for trip in (*timetable.trips, *timetable.others)
        for link, leaves_s in zip(itertools.pairwise(trip.stations), trip.departures, strict=False)
        if set(link) == set(incident.closed) and incident.at_s <= leaves_s < incident.until_s
    ]


@pytest.mark.parametrize("fixed", [(), ("Blue",)], ids=str)
def test_a_closure_on_shared_track_turns_every_route(fixed):
    day, timetable = running("trunk", "CD", fixed=fixed, AC=300, CA=300, GC=300, DF=300, FD=300, HD=300, AF=60)
    incident = closure(day, "CD")
    assert {trip.route for trip in entering(timetable, incident)} == {"Red", "Blue"}
    changed, outcome = answer(day, timetable, incident)
    new = changed.scored.timetable
    assert entering(new, incident) == [] and changed.gave_up == pytest.approx(60)
    assert {trip.route for trip in (*new.trips, *new.others) if trip.kind == "short"} == {"Red", "Blue"}
    assert any(
        order.text in ("turn every train from A or G at C", "turn every train from G or A at C")
        for order in outcome.orders
    )


@pytest.mark.parametrize("spares", [0, 3])
def test_a_closure_on_a_branch_leaves_the_other_alone(spares):
    """But for the trips of trains that are shut in at G, if no spare can take them."""
    day, timetable = running("branch", "F", spares=spares, AF=300, FA=300, AE=300)
    changed, outcome = answer(day, timetable, closure(day, "FG"))
    end, beyond = map(day.railway.stations.index, "EG")
    before, after = (
        {(t.stations, t.departures[:-1]): t.train for t in trips if end in t.stations}
        for trips in (timetable.trips, changed.scored.trips)
    )
    shut_in = {t.train for t in timetable.trips if t.stations[0] == beyond and 0 <= t.departures[0] - SEVEN < 900}
    lost = {before[trip] for trip in before.keys() - after.keys()}
    assert after.keys() <= before.keys() and lost <= shut_in and bool(lost) == (not spares)
    assert "turn every train from A at F" in [order.text for order in outcome.orders]


def test_riders_go_round_a_ring_and_the_longer_way_is_counted():
    """B to C is one section of 2 minutes, and five the other way round. About 60 riders come while it is closed."""
    day, timetable = running("ring", "ABC", BC=60)
    changed, _ = answer(day, timetable, incident := closure(day, "BC"))
    assert entering(changed.scored.timetable, incident) == [] and changed.gave_up == 0
    assert changed.scored.unserved == pytest.approx(
        BadDay(day, timetable, incident, riders_of(day), 0).before.scored.unserved
    )
    assert changed.going_round_h == pytest.approx(60 * 8 / 60, rel=0.25)


def test_riders_give_up_only_if_they_have_no_way_round():
    """With C-D closed, A still reaches G by F. D is cut off from both."""
    day, timetable = running("triangle", "CD", AG=60, AD=30, GD=12, EG=6)
    assert answer(day, timetable, closure(day, "CD")).changed.gave_up == pytest.approx(48)
    assert answer(day, timetable, closure(day, "BF")).changed.gave_up == 0


@pytest.mark.parametrize("shape", railways.SHAPES)
def test_a_closure_that_touches_no_train_changes_nothing(shape):
    day, timetable = running(shape, "BC")
    closures = (replace(closure(day, "BC"), at_s=at_s, until_s=at_s + 20) for at_s in range(SEVEN, SEVEN + 600, 20))
    incident = next(each for each in closures if not entering(timetable, each))
    bad = BadDay(day, timetable, incident, riders_of(day), 0)
    changed, outcome = replan_day(bad).best
    assert set(changed.scored.trips) == set(bad.timetable.trips) and changed.riders_h == bad.before.riders_h
    assert (outcome.orders, outcome.cancelled_km, outcome.back_s) == ([], 0, incident.at_s)


def with_depot_runs(day, timetable):
    """Return a timetable with its runs to and from depots, as a planner writes it, if those are in no train's way."""
    blocks = completed(day.railway, list(blocks_of(timetable.trips).values()), from_feed=False)
    whole = replace(timetable, given=with_distinct_names(itertools.chain(*blocks)), trains_from="timetable")
    return timetable if find_faults(whole, day.rules, day.trains.fleet) else whole


def random_incident(rng, timetable, at_s):
    out = {trip.train for trip in timetable.trips if trip.arrivals[-1] >= at_s}
    train = rng.choice(sorted(out - {each.withdrawn for each in timetable.incidents}))
    stations = rng.choice(timetable.railway.courses).stations
    first, until_s = rng.randrange(len(stations) - 1), at_s + MINUTE * rng.choice([3, 10, 20, 45, 90, 300])
    closed = Incident(
        at_s, until_s, closed=(stations[first], stations[min(first + rng.choice([1, 2]), len(stations) - 1)])
    )
    return rng.choice([closed, closed, Incident(at_s, until_s, stuck=train), Incident(at_s, at_s, withdrawn=train)])


@pytest.mark.parametrize("seed", [*range(14), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(14, 70))])
def test_three_incidents_in_a_row_on_any_shape_under_any_tactics(seed):
    rng, shape = random.Random(seed), list(railways.SHAPES)[seed % len(railways.SHAPES)]
    turnbacks = "A" + "".join(station for station in "BCDEFGH" if rng.random() < 0.5)
    fixed = ["Blue"] * (shape == "trunk" and seed % 2)
    day, timetable = running(shape, turnbacks, rng.choice([420, 600, 900]), fixed, spares=rng.choice([0, 2]))
    timetable, at_s = with_depot_runs(day, timetable) if seed % 3 == 0 else timetable, 6 * 3600
    for _ in range(3):
        at_s += MINUTE * rng.randrange(5, 50)
        bad = BadDay(day, timetable, random_incident(rng, timetable, at_s), riders_of(day), 30 * MINUTE)
        plans = [bad.plan(tactics) for tactics in TACTICS]
        assert [bad.faults(plan) for plan in plans] == [[]] * len(TACTICS)
        for new, old in (each for plan in plans for each in plan.parts.items()):
            assert all(now_s >= then_s for now_s, then_s in zip(new.departures[:-1], old.departures, strict=False))
        timetable = rng.choice(plans).timetable
