"""Whatever a command writes reads back as the same timetable, with no faults or errors that the old one lacked."""

import datetime as dt
import itertools
import random
from collections import Counter

import pytest

import turnback
from tests.feeds import HOUR, Feed
from tests.files import DATA, needs_data
from tests.writers.feeds_out import errors
from turnback.basics.clock import hhmmss
from turnback.basics.remarks import Remarks
from turnback.timetable.trip import blocks_of

MONDAY = dt.date(2031, 3, 3)
DATES = [{}, {"demand__date": "2031-03-04"}, {"demand__date": "2035-03-06"}]
"""None, one that the feed covers, and one that it does not."""

COMMANDS = {
    "replan": lambda scenario: turnback.replan(scenario, at="07:40", minutes=15, block="Birch", to="Cedar"),
    "crew": turnback.crew,
    "simulate": lambda scenario: turnback.simulate(scenario, crew=True),
    "day": lambda scenario: turnback.day(scenario, mode="integer"),
}


def random_scenario(seed, folder):
    """A feed with or without blocks, whose trips hold layovers at their ends and bar some calls."""
    rng, feed = random.Random(seed), Feed()
    dwell = rng.choice([0, 20])
    layover_s = 200 if seed % 2 else 250  # only a feed with no blocks is valid if they overlap
    for number, first in enumerate(range(7 * HOUR, 9 * HOUR, 600)):
        for stops, start in (("ABCDE", first), ("EDCBA", first + 900)):
            calls = {stop: {rng.choice(["pickup_type", "drop_off_type"]): int(rng.random() < 0.2)} for stop in "BCD"}
            calls[stops[0]] = {"arrival_time": hhmmss(start - rng.choice([0, layover_s]))}
            calls[stops[-1]] = {"departure_time": hhmmss(start + 4 * (100 + dwell) + rng.choice([0, layover_s]))}
            feed.trip(stops, start, dwell=dwell, calls=calls, block_id=f"b{number % 3}" * (seed % 2))
    return feed.scenario(folder, trains__fleet=6, **DATES[seed % 3])[0]


def for_riders(trips):
    """Return each train's passenger trips, but for its stands at their ends, which a feed spells in its own way."""
    return sorted(
        [
            (
                trip.stations,
                trip.arrivals[1:],
                trip.departures[:-1],
                sorted(trip.no_boarding.intersection(trip.stations[:-1])),
                sorted(trip.no_alighting.intersection(trip.stations[1:])),
            )
            for trip in block
        ]
        for block in blocks_of(trip for trip in trips if trip.kind != "empty").values()
    )


def assert_round_trip(scenario, result, out, date):
    result.write(out)
    old = turnback.check(scenario)
    meant, known = getattr(result, "trips", old.trips), Counter(fault.rule for fault in old.faults)
    # The workbook of crew holds duties, and no working timetable.
    for name in ("timetable.csv", "gtfs.zip", *["plan.xlsx"] * hasattr(result, "trips")):
        again = scenario.timetables.read(out / name, Remarks())
        assert for_riders(again.trips) == for_riders(meant), name
        assert not Counter(fault.rule for fault in turnback.check(scenario, again).faults).keys() - known.keys(), name
        for block in blocks_of(again.trips).values():
            assert all(one.departures[-1] <= other.arrivals[0] for one, other in itertools.pairwise(block)), name
    assert not errors(out / "gtfs.zip", date)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.slow
def test_what_is_written_is_read_back(tmp_path, command, seed):
    scenario = random_scenario(seed, tmp_path)
    assert_round_trip(scenario, COMMANDS[command](scenario), tmp_path / "out", MONDAY)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_day_planned_trip_by_trip_is_read_back(tmp_path, seed):
    scenario = random_scenario(seed, tmp_path)
    assert_round_trip(scenario, turnback.day(scenario, effort="quick"), tmp_path / "out", MONDAY)


def test_a_replan_that_changed_nothing_can_be_checked_scored_and_replanned(tmp_path):
    scenario, path = random_scenario(0, tmp_path), tmp_path / "out" / "timetable.csv"
    incident = {"at": "07:08", "minutes": 1, "block": "Alder", "to": "Birch"}
    (first := turnback.replan(scenario, **incident)).write(path.parent)
    assert turnback.check(scenario, path).trains_from == "block_id" and turnback.check(scenario, path).runnable
    assert turnback.simulate(scenario, path).waiting_h == pytest.approx(first.waiting_h)
    assert turnback.replan(scenario, path, **incident).to_dict()["instructions"] == []


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize("command", ["replan", "crew"])
def test_purples_feed_is_read_back(tmp_path, command):
    scenario = turnback.load(DATA / "bengaluru" / "purple-today.toml")
    incident = {"at": "08:30", "minutes": 20, "block": "Indiranagar", "to": "Halasuru"}
    result = turnback.replan(scenario, **incident) if command == "replan" else turnback.crew(scenario)
    assert_round_trip(scenario, result, tmp_path, dt.date(2024, 3, 15))
