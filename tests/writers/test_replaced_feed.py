"""The feed that goes out is the one that came in, but for the planned trips."""

import datetime as dt
import random
from collections import Counter
from dataclasses import replace

import pytest

import turnback
from tests.feeds import HOUR, Feed
from tests.files import DATA, needs_data
from tests.writers.feeds_out import contents, departures, errors, shifted, tables, write

MONDAY, DAY = dt.date(2031, 3, 3), 86400


def with_a_bus(feed):
    feed.stop("X", 9).stop("Y", 10).trip("XY", 7 * HOUR, route="9")
    feed.rows("routes", route_id="9")[0]["route_type"] = 3
    return feed


def moved(before, days, by_s=7, route="R"):
    """Return departures with a route's later on some days, each of which lasts until 03:00."""
    return Counter(
        {
            (r, stop, at + by_s * (r == route and (at - 3 * HOUR) // DAY in days)): n
            for (r, stop, at), n in before.items()
        }
    )


def cut(trip, first, last):
    times = {name: getattr(trip, name)[first:last] for name in ("stations", "arrivals", "departures")}
    return replace(trip, name=f"{trip.name} cut", train=f"{trip.train} cut", kind="short", **times)


def test_all_else_stays_as_it_was(tmp_path):
    feed = with_a_bus(Feed().all_day(wheelchair_accessible=1, Livery="red"))
    feed.add("fare_attributes", fare_id="f", price=1, currency_type="EUR", payment_method=0, transfers=0)
    feed.add("transfers", from_stop_id="A", to_stop_id="X", transfer_type=2, min_transfer_time=60)
    feed.add("Notes", about="anything")
    scenario, _ = feed.scenario(tmp_path, demand__date=str(MONDAY))
    path, remarks = write(scenario, tmp_path / "out")
    old, new = contents(tmp_path / "feed.zip"), contents(path)
    assert {name for name in old if old[name] != new.get(name)} == {
        "trips.txt",
        "stop_times.txt",
        "calendar.txt",
        "frequencies.txt",
    }
    assert new.keys() <= old.keys() and not errors(path, MONDAY) and not remarks.warnings
    trips = Counter((t["route_id"], t["wheelchair_accessible"], t["Livery"]) for t in tables(path)["trips"])
    assert trips == {("R", "1", "red"): 2 * 97, ("9", "", ""): 1}
    assert "replaced on 261 dates from 2031-01-01 to 2031-12-31" in remarks.assumptions[0]
    assert write(scenario, tmp_path / "again")[0].read_bytes() == path.read_bytes()


def test_a_weekday_and_then_a_sunday_make_a_week(tmp_path):
    feed = Feed().service("ALL", "1111111").all_day(every=1800, service_id="ALL")
    with_a_bus(feed.both_ways(start=8 * HOUR + 600)).rows("trips", route_id="9")[0]["service_id"] = "ALL"
    scenario, _ = feed.scenario(tmp_path, current__date=str(MONDAY))
    before = departures(tables(tmp_path / "feed.zip"), MONDAY, 7)
    weekday, _ = write(scenario, tmp_path / "weekday")
    assert departures(tables(weekday), MONDAY, 7) == moved(before, range(5))
    again = scenario.with_settings({"current.timetable": str(weekday), "current.date": "2031-03-09"})
    week, _ = write(again, tmp_path / "week", lambda trips: [shifted(trip, 11) for trip in trips])
    assert departures(tables(week), MONDAY, 7) == moved(moved(before, range(5)), (5, 6), 11)
    assert not errors(week, MONDAY)


@pytest.mark.parametrize("seed", range(12))
def test_just_the_dates_with_the_same_trips_change(tmp_path, seed):
    """Services overlap, have exceptions, repeat each other's trips under other ids, and close the night before."""
    draw, feed = random.Random(seed), with_a_bus(Feed().both_ways(start=6 * HOUR))
    for name in ("a", "b", "c", "night"):
        feed.service(name, [draw.choice("01") for _ in range(7)], 20310201, draw.choice([20310312, 20311231]))
        for day in draw.sample(range(3, 24), 3):
            feed.add("calendar_dates", service_id=name, date=20310300 + day, exception_type=draw.choice("12"))
        start = 1200 if name == "night" else draw.choice([9, 9, 23]) * HOUR
        feed.both_ways(start=start, service_id=name, **draw.choice([{}, {"every": 900, "until": start + 1000}]))
    feed.service("base", "1111111").both_ways(start=22 * HOUR, service_id="base")
    day, one_day = draw.randrange(5), seed % 4 == 0
    scenario, _ = feed.scenario(tmp_path, current__date=str(MONDAY + dt.timedelta(day)))
    path, _ = write(scenario, tmp_path / "out", one_day=one_day)

    def within(found, days):
        return Counter({key: n for key, n in found.items() if (key[2] - 3 * HOUR) // DAY in days})

    before, after = (within(departures(tables(p), MONDAY, 22), range(21)) for p in (tmp_path / "feed.zip", path))
    each = [{(s, at - d * DAY): n for (r, s, at), n in within(before, [d]).items() if r == "R"} for d in range(21)]
    changed = [day] if one_day else [d for d in range(21) if each[d] == each[day]]
    # A trip that two services repeat on a changed day is replaced by one.
    repeats = Counter({key: n - 1 for key, n in within(before, changed).items() if key[0] == "R"})
    assert after == moved(before - repeats, changed)
    assert not errors(path, MONDAY)


def test_a_new_trip_takes_after_the_nearest_like_trip(tmp_path):
    feed = Feed().both_ways(start=5 * HOUR)
    ends = {"A": {"drop_off_type": 1}, "B": {"pickup_type": 3}, "E": {"pickup_type": 1}}
    feed.trip("ABCDE", 8 * HOUR, calls=ends, trip_headsign="Elm Park", bikes_allowed=2, trip_short_name="801")
    feed.trip("ABCDE", 12 * HOUR, calls=ends, trip_headsign="Elm Park", bikes_allowed=1)
    feed.trip("ABC", 15 * HOUR, trip_headsign="Cedar Road", bikes_allowed=1)
    scenario, _ = feed.scenario(tmp_path)

    def change(trips):
        model = next(trip for trip in trips if trip.name == "t3")
        late = replace(shifted(model, 3 * HOUR), name="late", train="L", no_boarding=frozenset({2}))
        return [shifted(model, 60), late, replace(cut(model, 1, 3), name="to C", train="C"), cut(model, 0, 4)]

    new = tables(write(scenario, tmp_path / "out", change)[0])
    assert [(t["trip_headsign"], t["bikes_allowed"], t["trip_short_name"]) for t in new["trips"]] == [
        ("Elm Park", "2", ""),
        ("Elm Park", "1", ""),
        ("Cedar Road", "1", ""),
        ("Damson", "2", ""),
    ]
    rules = {
        trip: [(c["pickup_type"], c["drop_off_type"]) for c in new["stop_times"] if c["trip_id"] == trip]
        for trip in ("late", "t3 cut")
    }
    assert rules["late"] == [("", "1"), ("3", ""), ("1", ""), ("", ""), ("1", "")]
    assert rules["t3 cut"] == [("", "1"), ("3", ""), ("", ""), ("1", "")]


def test_a_platform_where_no_train_takes_up_stays_so(tmp_path):
    feed = Feed().trip("ABCDE", calls={"D": {"pickup_type": 1}}).trip("EDCBA")
    scenario, _ = feed.scenario(tmp_path)
    path, _ = write(scenario, tmp_path / "out", lambda trips: [replace(t, no_boarding=frozenset()) for t in trips])
    assert [(c["trip_id"], c["stop_id"]) for c in tables(path)["stop_times"] if c["pickup_type"] == "1"] == [
        ("t1", "D")
    ]


def test_rows_about_trips_that_go_are_counted_and_those_about_unchanged_trips_stay(tmp_path):
    feed = with_a_bus(Feed().both_ways(trip_headsign="Town"))
    feed.add("feed_info", feed_publisher_name="Toy", feed_publisher_url="https://example.org", feed_lang="en")
    for trip in ("t1", "t2"):
        feed.add("transfers", from_stop_id="C", to_stop_id="X", from_trip_id=trip, to_trip_id="t3", transfer_type=1)
        about = {"table_name": "trips", "field_name": "trip_headsign", "language": "fr"}
        feed.add("translations", **about, translation=f"Ville {trip}", record_id=trip)
    scenario, _ = feed.scenario(tmp_path)
    path, remarks = write(
        scenario, tmp_path / "out", lambda trips: [shifted(t, 7) if t.name == "t1" else t for t in trips]
    )
    new = tables(path)
    assert [row["from_trip_id"] for row in new["transfers"]] == ["t2"]
    assert {row["record_id"]: row["translation"] for row in new["translations"]} == {
        "t1+": "Ville t1",
        "t2": "Ville t2",
    }
    assert "1 row of transfers.txt and 1 row of translations.txt" in remarks.warnings[0]
    assert not errors(path, MONDAY)


def test_names_that_the_feed_has_are_not_used_again(tmp_path):
    feed = with_a_bus(Feed().both_ways())
    feed.rows("trips", route_id="9")[0]["block_id"] = "T"
    scenario, _ = feed.scenario(tmp_path)
    path, _ = write(scenario, tmp_path / "out", lambda trips: [replace(shifted(trips[0], HOUR), name="t3", train="T")])
    assert [(t["trip_id"], t["block_id"]) for t in tables(path)["trips"]] == [("t3", "T"), ("planned-t3", "planned-T")]


def test_a_part_of_the_day_in_place_of_the_whole_is_warned_of(tmp_path):
    scenario, _ = Feed().all_day(every=3600).scenario(tmp_path)
    _, remarks = write(scenario, tmp_path / "out", lambda trips: [t for t in trips if t.departures[0] <= 9 * HOUR])
    assert "from 06:00 to 09:00" in remarks.warnings[0] and "24 trips" in remarks.warnings[0]


def test_a_calendar_may_run_to_the_year_9999(tmp_path):
    feed = Feed().service("ALL", "1111111", end=99991231).both_ways(service_id="ALL").both_ways(start=9 * HOUR)
    scenario, _ = feed.scenario(tmp_path, current__date="2031-03-09")
    new = tables(write(scenario, tmp_path / "out")[0])
    assert departures(new, MONDAY, 7) == moved(departures(tables(tmp_path / "feed.zip"), MONDAY, 7), (5, 6))
    assert departures(new, dt.date(9999, 12, 1), 1) == {("R", stop, 6 * HOUR + 7): 1 for stop in "AE"}


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "route", "date"),
    [
        ("bart/timetable-2016.zip", "01", "2016-03-28"),
        ("bart/timetable-2016.zip", "all", "2016-03-28"),
        ("gtfs/hyderabad.zip", "all", "2026-03-09"),
        ("gtfs/kuala-lumpur.zip", "AG", "2025-03-03"),
        ("taipei/taipei.zip", "O", "2018-12-03"),
        ("beijing/line-2.zip", "2", "2024-06-03"),
        ("bengaluru/timetable-2024.zip", "PURPLE", "2024-06-03"),
        ("gtfs/hyderabad.zip", "RED", "2026-03-09"),
        ("gtfs/kuala-lumpur.zip", "KJ", "2025-03-03"),
        ("taipei/taipei.zip", "R", "2018-12-03"),
        ("beijing/line-5.zip", "5", "2024-06-03"),
    ],
)
def test_an_operators_feed_gains_no_error(tmp_path, file, route, date):
    made = turnback.init(tmp_path / "new", gtfs=DATA / file, route=route)
    scenario = turnback.load(made.scenario, {"current.date": date})
    path, _ = write(scenario, tmp_path / "out")
    assert not errors(path, date) - errors(DATA / file, date)
    before, after = (departures(tables(feed), dt.date.fromisoformat(date), 1) for feed in (DATA / file, path))
    assert after == Counter({(r, stop, at + 7 * (route in (r, "all"))): n for (r, stop, at), n in before.items()})


@pytest.mark.slow
def test_replan_changes_just_its_own_date(tmp_path):
    scenario, _ = with_a_bus(Feed().all_day()).scenario(tmp_path, current__date="2031-03-04")
    result = turnback.replan(scenario, at="08:00", minutes=20, block="Birch", to="Cedar")
    result.write(tmp_path / "out")
    before, after = (departures(tables(p), MONDAY, 7) for p in (tmp_path / "feed.zip", tmp_path / "out" / "gtfs.zip"))
    assert {(route, at // DAY) for route, _, at in (before - after) + (after - before)} == {("R", 1)}
    assert not errors(tmp_path / "out" / "gtfs.zip", MONDAY)
