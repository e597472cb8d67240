"""Delays spread as worked on paper, and alike in a feed and in a timetable.csv of the same trips and trains."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

import turnback
from tests import railways
from tests.feeds import HOUR, NAMES, Feed
from turnback.model.railway import Track, railway_of_line
from turnback.timetable.knock_on import knock_on_of
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip
from turnback.writers.csv_files import timetable_csv

DWELL_S, RUN_S = 20, 100


def shuttles(rng):
    """Return four trains' trips, 320 s apart, with turns that have little or no slack. Some end short, at C."""
    trips = []
    for train in range(4):
        leaves_s = 7 * HOUR + 320 * train
        for k in range(rng.randint(8, 11)):
            if k % 2 == 0:
                stations = (0, 1, 2) if rng.random() < 0.2 else (0, 1, 2, 3, 4)
            else:
                stations = stations[::-1]
                leaves_s += 2 * (RUN_S + DWELL_S) * (5 - len(stations))
            departures = tuple(leaves_s + (RUN_S + DWELL_S) * i for i in range(len(stations)))
            arrivals = tuple(time_s - DWELL_S for time_s in departures)
            kind = "full" if len(stations) == 5 else "short"
            trips.append(Trip(f"T{train}", f"{train}-{k}", kind, k % 2, stations, arrivals, departures))
            leaves_s = departures[-1] + 180 + DWELL_S + rng.choice([0, 0, 10])
    return trips


def as_feed(trips, rng):
    """Return a feed of the trips in another order, with other names, and with no dwell at their ends."""
    feed, blocks = Feed(), rng.sample("wxyz", 4)
    for trip in rng.sample(trips, len(trips)):
        stops = "".join(list(NAMES)[station] for station in trip.stations)
        feed.trip(stops, trip.departures[0], block_id=blocks[int(trip.train[1])], direction_id=trip.direction)
        first, *_, last = feed.tables["stop_times"][-len(stops) :]
        first["arrival_time"], last["departure_time"] = first["departure_time"], last["arrival_time"]
    return feed


@pytest.mark.parametrize("seed", range(6))
def test_a_feed_and_a_csv_of_the_same_trips_and_trains(tmp_path, seed):
    rng = random.Random(seed)
    trips = shuttles(rng)
    scenario, _ = Feed().all_day().scenario(tmp_path, line__turnaround_s=180)
    (tmp_path / "timetable.csv").write_bytes(timetable_csv(railway_of_line(scenario.line), trips))
    feed, csv = (
        turnback.simulate(scenario, path, delays=True, runs=5, seed=seed, delay_s=10)
        for path in (as_feed(trips, rng).write(tmp_path, "same.zip"), tmp_path / "timetable.csv")
    )
    assert (feed.trains_from, csv.trains_from) == ("block_id", "timetable")
    assert feed._score.figures() == pytest.approx(csv._score.figures())
    assert csv.delays.extra_waiting_h > 0
    for name in ("punctuality", "mean_delay_s", "extra_waiting_h", "left_behind"):
        assert getattr(feed.delays, name) == pytest.approx(getattr(csv.delays, name)), name


def test_an_empty_run_at_night_does_not_change_the_draws(tmp_path):
    trips = shuttles(random.Random(0))
    scenario, _ = Feed().all_day().scenario(tmp_path, line__turnaround_s=180)
    times_s = (3 * HOUR, 3 * HOUR + 400)
    early = replace(trips[0], name="early", kind="empty", direction=1, stations=(4, 0))
    early = replace(early, arrivals=times_s, departures=times_s)
    without, with_it = (
        turnback.simulate(scenario, Timetable(scenario.line, tuple(each)), delays=True, runs=5, delay_s=10).delays
        for each in (trips, [early, *trips])
    )
    assert without.mean_delay_s == with_it.mean_delay_s > 0


def test_six_trains_whose_turns_have_no_slack(folder):
    """They run 320 s apart on six stations, and the feed's turns get no free slack."""
    names = "ABCDEF"
    folder.write(
        "stations.csv", [("name", "km", "run_s", "dwell_s"), *((s, 1.2 * i, 120, 30) for i, s in enumerate(names))]
    )
    demand = [(hour, a, b, 100) for hour in (6, 7, 8) for a in names for b in names if a != b]
    feed = Feed()
    feed.tables["stops"] = []
    trips = []
    for i, name in enumerate(names):
        feed.stop(name, 1.2 * i)
    for number in range(30):
        for way, stops in enumerate((names, names[::-1])):
            leaves_s = 6 * HOUR + 320 * number + 960 * way
            feed.trip(stops, leaves_s, run=120, dwell=30, block_id=f"T{number % 6}", direction_id=way)
            departures = tuple(range(leaves_s, leaves_s + 900, 150))
            times = tuple(time_s - 30 for time_s in departures), departures
            trips.append(Trip(f"T{number % 6}", f"{way}-{number}", "full", way, tuple(map(names.index, stops)), *times))
    scenario = folder.load(
        [("hour", "origin", "destination", "count"), *demand],
        line__depots=[{"station": "A"}, {"station": "F"}],
        current__timetable=feed.write(folder.path).name,
    )
    path = folder.write("timetable.csv", timetable_csv(railway_of_line(scenario.line), trips))
    found = turnback.simulate(scenario, path, delays=True, runs=20).to_dict()
    assert found["delays"]["punctuality"] < 0.97
    for name in ("punctuality", "extra_waiting_h"):
        assert found["current_delays"][name] == pytest.approx(found["delays"][name])


@pytest.mark.parametrize("shape", railways.SHAPES)
def test_delays_on_any_railway(shape):
    railway = railways.railway(shape)
    timetable = railways.timetable(railway, railways.even_trips(railway, until_s=7 * HOUR))
    trips = sorted(timetable.trips, key=lambda trip: trip.departures[0])
    knock_on, rng = knock_on_of(railway, trips, 90), np.random.default_rng(0)
    assert not knock_on.lateness_s(np.zeros(knock_on.events, dtype=int)).any()
    late_s = knock_on.lateness_s(rng.choice([0, 0, 0, 400], knock_on.events))
    runs = {}
    for trip, events in zip(trips, knock_on.arrivals, strict=True):
        arrivals, departures = trip.arrivals + late_s[events], trip.departures + late_s[events + 1]
        assert (arrivals[1:] - departures[:-1] >= RUN_S).all() and (departures - arrivals >= DWELL_S).all()
        for call, link in enumerate(itertools.pairwise(trip.stations)):
            runs.setdefault(link, []).append((trip.departures[call], departures[call], arrivals[call + 1]))
    for passages in runs.values():
        planned, left, came = np.diff(sorted(passages), axis=0).T
        assert (np.minimum(left, came) >= np.minimum(planned, 90))[planned > 0].all()


def late_at_the_end(railway, trips, overrun_s):
    """Return each trip's delay at its last station, when the first overstays its first stop."""
    knock_on = knock_on_of(railway, trips, 90)
    overruns_s = np.zeros(knock_on.events, dtype=int)
    overruns_s[knock_on.arrivals[0][0] + 1] = overrun_s
    return knock_on.lateness_s(overruns_s)[[events[-1] for events in knock_on.arrivals]].tolist()


@pytest.mark.parametrize(
    ("shape", "tracks", "passed_on_s"), [("trunk", 1, 300 - (150 - 90)), ("trunk", 2, 0), ("crossing", 1, 0)]
)
def test_a_delay_passes_to_another_route_only_on_the_same_track(shape, tracks, passed_on_s):
    railway = railways.railway(shape)
    railway = replace(railway, tracks=dict.fromkeys(railway.sections, Track(tracks)))
    trips = [railways.trip(course, 0, HOUR + 150 * number) for number, course in enumerate(railway.courses)]
    assert late_at_the_end(railway, trips, 300) == [300, passed_on_s]


def test_a_turn_passes_on_what_its_slack_cannot_take_and_a_ring_all_of_it():
    railway = railways.railway("line")
    out = railways.trip(railway.courses[0], 0, HOUR, "T")
    back = railways.trip(railway.courses[0], 1, out.departures[-1] + int(railway.turnaround_s) + DWELL_S + 70, "T")
    assert late_at_the_end(railway, [out, back], 300) == [300, 230]
    ring = railways.railway("ring")
    lap = railways.trip(ring.courses[0], 0, HOUR, "T")
    again = railways.trip(ring.courses[0], 0, lap.departures[-1] + DWELL_S, "T")
    assert late_at_the_end(ring, [lap, again], 300) == [300, 300]
