"""Times and distances."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import turnback
from tests.feeds import HOUR, NAMES, Feed

ALL = tuple(NAMES.values())


UNTIMED = {"arrival_time": "", "departure_time": ""}


def test_each_direction_has_its_own_times(tmp_path):
    feed = Feed().trip("ABCDE", direction_id=0).trip("ABCDE", 7 * HOUR, direction_id=0)
    line = feed.trip("EDCBA", run=160, dwell=35, direction_id=1).scenario(tmp_path)[0].line
    assert (line.runs_s.tolist(), line.dwells_s[:, 1:-1].tolist()) == ([[100] * 4, [160] * 4], [[20] * 3, [35] * 3])


def test_timepoints_are_kept(tmp_path):
    at = {stop: dict.fromkeys(UNTIMED, time) for stop, time in (("C", "06:02:00"), ("E", "06:12:00"))}
    scenario, _ = Feed().trip("ABCDE", dwell=0, calls=at | {"B": UNTIMED, "D": UNTIMED}).scenario(tmp_path)
    assert scenario.line.run_s.tolist() == [60, 60, 300, 300]
    assert turnback.simulate(scenario).trips[0].departures == tuple(6 * HOUR + s for s in (0, 60, 120, 420, 720))


@pytest.mark.parametrize(("phases", "trip_s"), [((0, 20, 40), 160), ((0,), 120)])
def test_whole_minutes_add_up_to_the_real_trip(tmp_path, phases, trip_s):
    feed = Feed()
    for i, phase in enumerate(phases):
        feed.both_ways(start=(6 + i) * HOUR + phase, run=40, dwell=0)
    for row in feed.tables["stop_times"]:
        row |= {key: row[key][:6] + "00" for key in UNTIMED}
    scenario, _ = feed.scenario(tmp_path)
    assert scenario.line.runs_s.tolist() == [[trip_s / 4] * 4] * 2
    assert turnback.check(scenario).faults == ()


@pytest.mark.parametrize(
    ("step", "km", "words"),
    [(0.901, 5.8, "in miles"), (100_000, 4, "in centimetres"), (1.1, 4.4, "in km"), (37, 4, "in no known unit")],
)
def test_the_unit_of_distance_must_fit_the_map(tmp_path, step, km, words):
    calls = {stop: {"shape_dist_traveled": i * step} for i, stop in enumerate("ABCDE")}
    scenario, notes = Feed().trip("ABCDE", calls=calls).scenario(tmp_path)
    assert (scenario.line.length_km, words in notes) == (pytest.approx(km, abs=0.005), True)


@given(st.integers(0, 10_000))
@pytest.mark.slow
def test_a_feed_has_no_faults_of_time_against_its_own_scenario(tmp_path_factory, seed):
    rng, feed = np.random.default_rng(seed), Feed().all_day(every=3600).service("SU", "0000001")
    for i in range(8):
        stops = [stop for stop in "ABCDE" if rng.random() < 0.8][:: rng.choice([1, -1])]
        calls = {stop: UNTIMED for stop in stops[1:-1] if rng.random() < 0.3}
        run, dwell = rng.integers([30, 0], [200, 50]).tolist()
        feed.trip(stops, (7 + i) * HOUR + 900, run, dwell, calls=calls, service_id=rng.choice(["WK", "SU"]))
    scenario, _ = feed.both_ways(service_id="SU").scenario(tmp_path_factory.mktemp("feed"))
    for date in ("2031-01-05", "2031-01-06"):
        faults = turnback.check(scenario.with_settings({"current.date": date})).faults
        assert [fault for fault in faults if fault.rule in ("run_time", "dwell")] == []


def test_a_trip_faster_than_any_in_the_feed_is_a_fault(tmp_path):
    scenario, _ = Feed().all_day().both_ways(start=6 * HOUR + 300, run=90).scenario(tmp_path)
    edited = Feed().all_day().trip("ABCDE", 6 * HOUR + 300, run=89).write(tmp_path, "edited.zip")
    assert {fault.rule for fault in turnback.check(scenario, edited).faults} == {"run_time"}


def test_turns_quicker_than_the_guess_are_pointed_out(tmp_path):
    feed = Feed().trip("ABCDE", block_id="x").trip("EDCBA", 6 * HOUR + 460 + 75, block_id="x")
    assert "1 of the feed's 1 turns are quicker than that, with a median of 75 s" in feed.scenario(tmp_path)[1]
