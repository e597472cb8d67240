"""Feeds that cannot be meant as written."""

import datetime as dt
import itertools
import random
from dataclasses import replace

import pytest

import turnback
from tests.feeds import HOUR, Feed
from tests.writers.feeds_out import departures, errors, tables, write
from turnback.basics.clock import hhmmss
from turnback.basics.remarks import Remarks

MONDAY = dt.date(2031, 3, 3)
STARTS = range(7 * HOUR, 9 * HOUR, 600)


def today(feed, folder, **keys):
    """Return the feed's day, and all that is said of it."""
    folder.mkdir(exist_ok=True)
    scenario, remarks = feed.scenario(folder, **keys)[0], Remarks()
    return scenario.timetables.today(remarks), remarks


def calls(timetable):
    return sorted((trip.stations, trip.arrivals, trip.departures) for trip in timetable.given)


def shuttles(feed=None, block="b{}".format, **fields):
    """Three trains, which each take half an hour there and back."""
    feed = feed or Feed()
    for number, start in enumerate(STARTS):
        feed.trip("ABCDE", start, block_id=block(number % 3), **fields)
        feed.trip("EDCBA", start + 900, block_id=block(number % 3), **fields)
    return feed


def in_parts(cuts=lambda: [2], block="b{}".format, transfer_type=None, stand_s=0):
    """The same trains, each trip cut at some of its calls."""
    feed = Feed()
    for number, first in enumerate(STARTS):
        for stops, start in (("ABCDE", first), ("EDCBA", first + 900)):
            for begin, end in itertools.pairwise([0, *cuts(), 4]):
                leaves = start + 120 * begin + stand_s * bool(begin)
                feed.trip(stops[begin : end + 1], leaves, block_id=block(number % 3))
                if begin and transfer_type:
                    one, other = (row["trip_id"] for row in feed.tables["trips"][-2:])
                    feed.add("transfers", from_trip_id=one, to_trip_id=other, transfer_type=transfer_type)
    return feed


@pytest.mark.parametrize("copy", [{"service_id": "X"}, {"block": "other{}".format}, {"block": lambda _: ""}, {}])
def test_the_same_trip_twice_is_one(tmp_path, copy):
    feed = shuttles(shuttles(Feed().service("X", "1111100")), **copy)
    timetable, remarks = today(feed, tmp_path / "twice")
    assert calls(timetable) == calls(today(shuttles(), tmp_path / "once")[0])
    assert (timetable.trains_from, len({trip.train for trip in timetable.trips})) == ("block_id", 3)
    assert [text[:28] for text in remarks.warnings] == ["Left out: 24 duplicate trips"]


@pytest.mark.parametrize(
    ("later_s", "times", "trips", "warning"),
    [
        (0, {"run": 90, "dwell": 30}, 24, "12 duplicate trips"),
        (1, {}, 36, "12 trips under 30 s behind"),
        (30, {}, 36, ""),
        (0, {"run": 110}, 36, ""),
    ],
)
def test_trips_that_are_nearly_the_same(tmp_path, later_s, times, trips, warning):
    feed = shuttles(block=lambda _: "")
    for start in STARTS:
        feed.trip("ABCDE", start + later_s, **times)
    timetable, remarks = today(feed, tmp_path)
    assert len(timetable.given) == trips
    assert [warning in text for text in remarks.warnings] == [True] * bool(warning)


def test_init_and_the_feed_that_goes_out_count_a_duplicate_once(tmp_path):
    feed = shuttles(shuttles(Feed().service("X", "1111100")), service_id="X", block="x{}".format)
    scenario, notes = feed.scenario(tmp_path)
    assert scenario.trains.fleet == 3 and "24 duplicate trips" in notes
    assert departures(tables(write(scenario, tmp_path / "out")[0]), MONDAY, 1).total() == 24


@pytest.mark.parametrize("seed", range(4))
def test_however_a_through_train_is_cut_it_reads_as_if_whole(tmp_path, seed):
    rng = random.Random(seed)
    linked = {"block": lambda _: "", "transfer_type": 4} if seed % 2 else {}
    feed = in_parts(lambda: sorted(rng.sample([1, 2, 3], rng.randint(0, 3))), **linked)
    timetable, remarks = today(feed, tmp_path / "cut")
    assert calls(timetable) == calls(today(shuttles(), tmp_path / "whole")[0])
    assert list(timetable.line.turnback) == [True, False, False, False, True]
    assert any("riders stay on board" in text for text in remarks.assumptions) and not remarks.warnings


@pytest.mark.parametrize(
    ("keys", "trips"),
    [
        ({"transfer_type": 5}, 48),
        ({"block": lambda _: ""}, 48),
        ({"block": lambda _: "all"}, 48),
        ({"stand_s": 200}, 48),
        ({"stand_s": 200, "transfer_type": 4}, 24),
    ],
)
def test_riders_stay_on_board_only_where_the_feed_shows_it(tmp_path, keys, trips):
    assert len(today(in_parts(**keys), tmp_path)[0].given) == trips


def test_a_train_that_turns_back_at_stops_of_its_own_is_no_through_train(tmp_path):
    feed = Feed()
    for north_km, stop in enumerate("abcd"):
        feed.stop(stop, north_km, 0.05, name=f"Opposite {north_km}")
    for number, start in enumerate(STARTS):
        feed.trip("ABCDE", start, block_id=number).trip("Edcba", start + 600, block_id=number)
    timetable, _ = today(feed, tmp_path)
    assert timetable.line.size == 5 and [len(trip.stations) for trip in timetable.trips] == [5] * 2 * len(STARTS)


def test_through_trains_go_out_whole_and_none_of_their_parts_stays(tmp_path):
    feed = in_parts(transfer_type=4)
    for row in feed.tables["trips"]:
        row["trip_headsign"] = feed.rows("stop_times", trip_id=row["trip_id"])[-1]["stop_id"]
    path = write(feed.scenario(tmp_path)[0], tmp_path / "out")[0]
    written = tables(path)
    assert sorted(row["trip_headsign"] for row in written["trips"]) == ["A"] * 12 + ["E"] * 12
    assert len(written["stop_times"]) == 24 * 5 and not errors(path, MONDAY)


def test_two_trips_that_we_write_are_not_read_back_as_one(tmp_path):
    def halves(trips):
        for trip, (name, part) in itertools.product(trips, (("a", slice(3)), ("b", slice(2, 5)))):
            own = {field: getattr(trip, field)[part] for field in ("stations", "arrivals", "departures")}
            yield replace(trip, name=trip.name + name, kind="short", **own)

    scenario = shuttles().scenario(tmp_path)[0]
    path = write(scenario, tmp_path / "out", halves)[0]
    assert len(scenario.timetables.read(path, Remarks()).given) == 48 and not errors(path, MONDAY)


def test_a_through_train_of_two_routes_is_one_on_one_line_and_is_pointed_out_on_two(tmp_path):
    feed = in_parts()
    feed.add("routes", route_id="S", agency_id="op", route_short_name="S", route_type=1)
    for row in feed.tables["trips"]:
        row["route_id"] = "S" if feed.rows("stop_times", trip_id=row["trip_id"], stop_id="D") else "R"
    _, remarks = today(feed, tmp_path / "two", route=["R", "S"])
    assert any("go on as another route 24 times" in text for text in remarks.warnings)
    one, _ = today(
        shuttles(), tmp_path / "one", current__timetable=str(feed.write(tmp_path)), current__route=["R", "S"]
    )
    assert [trip.kind for trip in one.given] == ["full"] * 24


def test_a_block_id_that_names_no_train_is_not_used(tmp_path):
    timetable, remarks = today(shuttles(block=lambda _: "weekday"), tmp_path)
    assert (timetable.trains_from, len({trip.train for trip in timetable.trips})) == ("chaining", 3)
    assert 'trip "t1" reaches Elm at 07:07:40, and "t3" leaves Alder at 07:10:00' in remarks.warnings[0]


def test_one_impossible_block_leaves_the_others_as_they_are(tmp_path):
    timetable, remarks = today(shuttles().trip("ABCDE", 7 * HOUR + 300, block_id="b0"), tmp_path)
    assert timetable.trains_from == "block_id"
    assert {trip.train for trip in timetable.trips} == {"b1", "b2", "chained-1", "chained-2"}
    assert "could not work 1 block" in remarks.warnings[0] and "Their 9 trips" in remarks.warnings[0]


def twelve_hours_early(feed, trips):
    for start in trips:
        early = dict.fromkeys(("arrival_time", "departure_time"), hhmmss(start - 12 * HOUR))
        feed.trip("ABCDE", start, calls={"A": early})
    return feed


def test_sections_of_twelve_hours_are_refused_by_row(tmp_path):
    feed = twelve_hours_early(Feed(), range(14 * HOUR, 15 * HOUR, 600))
    with pytest.raises(turnback.InputError, match=r"stop_times.txt, row 2, .* 12.0 hours .* from Alder to Birch"):
        feed.scenario(tmp_path)


def test_one_trip_with_such_a_section_is_left_out_and_a_long_way_is_believed(tmp_path):
    timetable, remarks = today(twelve_hours_early(shuttles(), [14 * HOUR]), tmp_path / "one")
    assert len(timetable.given) == 24 and "row 122" in remarks.warnings[0] and ": 1 trip." in remarks.warnings[0]
    timetable, remarks = today(Feed().stop("Z", 150).both_ways("AZ", run=2 * HOUR), tmp_path / "far")
    assert len(timetable.given) == 2 and not remarks.warnings


@pytest.mark.parametrize("one_trip", [True, False])
@pytest.mark.parametrize(
    ("exact", "end", "minutes"),
    [
        (("", ""), "07:15:00", [0, 7, 14, 21, 28]),
        (("0", "0"), "07:14:59", [0, 7, 14, 21, 28]),
        (("1", "0"), "07:15:00", [0, 7, 14, 21, 28]),
        (("0", "1"), "07:15:00", [0, 7, 15, 22, 29]),
        (("1", "1"), "07:15:00", [0, 7, 14, 15, 22, 29]),
    ],
)
def test_only_exact_times_can_break_the_headway_at_a_seam(tmp_path, one_trip, exact, end, minutes):
    feed = Feed().trip("EDCBA").trip("ABCDE")
    feed = feed if one_trip else feed.trip("ABCDE")
    rows = (("t2", "07:00:00", end), ("t2" if one_trip else "t3", "07:15:00", "07:30:00"))
    for (trip, start, until), flag in zip(rows, exact, strict=True):
        feed.add("frequencies", trip_id=trip, start_time=start, end_time=until, headway_secs=420, exact_times=flag)
    starts = [trip.departures[0] for trip in today(feed, tmp_path)[0].given if trip.departures[0] >= 7 * HOUR]
    assert starts == [7 * HOUR + 60 * minute for minute in minutes]
