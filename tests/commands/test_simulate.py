import pytest

import turnback
from tests.feeds import HOUR, NAMES, Feed

ALL = tuple(NAMES.values())


def test_an_even_service_on_paper(tmp_path):
    # 900 riders come evenly over an hour to trains 600 s apart.
    result = turnback.simulate(Feed().all_day().scenario(tmp_path)[0])
    # Each of four trains leaves a depot and enters one, over a km of access track.
    assert (result.timetabled_trips, result.train_km, result.empty_km, result.current) == (194, 194 * 4 + 8, 8, None)
    assert (result.waiting_h, result.mean_wait_s, result.p95_wait_s) == pytest.approx((75, 300, 570), abs=0.01)
    assert result.objective == pytest.approx(20 * 75 + 12 * (194 * 4 + 8) + 2000 * result.load_variance)
    # A trip and its turnaround take 640 s, so a train misses the next departure.
    assert (result.trains, result.trains_from, "the fewest" in result.summary()) == (4, "chaining", True)


def test_load_variance_on_paper(tmp_path):
    scenario, _ = Feed().all_day().scenario(tmp_path)
    (tmp_path / "new" / "od.csv").write_text("time,origin,destination,count\n08:00-08:50,Alder,Birch,1200")
    result = turnback.simulate(turnback.load(tmp_path / "new" / "scenario.toml"))
    # That hour's six trains are a fifth full on one of four sections.
    assert result.load_variance == pytest.approx(0.2**2 * 3 / 16)
    assert scenario.trains.capacity == 1000


def test_trains_come_from_blocks_only_if_every_trip_has_one(tmp_path):
    feed = (
        Feed().trip("ABCDE", block_id="x").trip("EDCBA", 7 * HOUR, block_id="y").trip("ABCDE", 8 * HOUR, block_id="y")
    )
    scenario, _ = feed.scenario(tmp_path)
    result = turnback.simulate(scenario)
    assert (result.trains, result.trains_from, [trip.train for trip in result.trips]) == (
        1,
        "block_id",
        ["x", "y", "y"],
    )
    other = turnback.simulate(scenario, feed.trip("EDCBA", 9 * HOUR).write(tmp_path, "other.zip"))
    assert (other.trains, other.trains_from, other.current.trains) == (1, "chaining", 1)


def test_another_timetable_is_set_beside_todays(tmp_path):
    scenario, _ = Feed().all_day().scenario(tmp_path)
    result = turnback.simulate(scenario, Feed().all_day(every=300).write(tmp_path, "twice.zip"))
    assert "riders wait 50.0% less (38 h against 75)" in result.summary()
    assert list(result.charts())[:3] == ["service_up", "service_down", "gains"]
    assert {z for row in result.charts()["gains"].data[0].z for z in row} == {None, -150}
    assert next(iter(result.tables().values()))["waiting_h"].to_list() == pytest.approx([37.5, 75])


def test_a_day_scores_the_same_from_its_csv_and_from_its_feed(tmp_path):
    scenario, _ = Feed().all_day().scenario(tmp_path, day__service="07:00-10:00")
    day = turnback.day(scenario)
    day.write(tmp_path / "out")
    today, csv, feed = (
        turnback.simulate(scenario, f and tmp_path / "out" / f) for f in (None, "timetable.csv", "gtfs.zip")
    )
    figures = day.to_dict()
    for result, expected in ((today, figures["current"]), (csv, figures["scored"])):
        assert {key: result.to_dict()[key] for key in expected} == expected
    assert (feed.waiting_h, feed.train_km) == pytest.approx((csv.waiting_h, csv.train_km))
    assert day.summary().split("\n")[1].startswith("Against today's timetable")
    assert turnback.check(scenario, tmp_path / "out" / "gtfs.zip").faults == ()


def test_frequencies_are_counted_from_the_timetable(tmp_path):
    feed = Feed().all_day().both_ways("ABC", 7 * HOUR + 300, every=600, until=10 * HOUR).trip("BCD", 8 * HOUR + 100)
    scenario, _ = feed.scenario(tmp_path)
    result = turnback.evaluate(scenario)
    assert (result.plan.full, result.plan.short, result.short_turn) == ((6, 6), (7, 6), ("Alder", "Cedar"))
    assert any("1 of the 13 short trips really have other ends" in text for text in result.assumptions)
    assert turnback.plan(scenario).current.plan == result.plan
    assert turnback.evaluate(scenario.with_settings({"demand.period": "12:00-12:30"})).plan == turnback.Plan((6, 6))
    assert turnback.evaluate(scenario.with_settings({"current.full": {"up": 5, "down": 5}})).plan.full == (5, 5)
    night = scenario.with_settings({"demand.period": "03:00-04:00"})
    assert turnback.plan(night).current is None
    with pytest.raises(turnback.InputError, match="no full-length train up in 03:00-04:00"):
        turnback.evaluate(night)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"current.route": "RR"}, 'no route "RR". Did you mean "R"'),
        ({"current.route": "W"}, "is another line's.*Did you mean R"),
        ({"current.timetable": "../fed.zip"}, 'current.timetable.*Did you mean "feed.zip"'),
        (
            {"current.timetable": "../renamed.zip"},
            '"Cedar Road": the nearest name is "Cedar"\nMap them in current.aliases',
        ),
        ({"current.timetable": None}, "has no current.timetable"),
        ({"current.aliases.X": "Ceder"}, 'current.aliases: there is no station "Ceder"'),
    ],
)
def test_a_timetable_that_is_not_this_lines(tmp_path, keys, words):
    feed = Feed().stop("P", 2, 1).stop("Q", 2, 2).all_day().all_day("CPQ", route="W")
    scenario, _ = feed.scenario(tmp_path)
    feed.rows("stops", stop_id="C")[0]["stop_name"] = "Cedar Road"
    feed.write(tmp_path, "renamed.zip")
    with pytest.raises(turnback.InputError, match=words):
        turnback.simulate(scenario.with_settings(keys))
    mended = {"current.timetable": "../renamed.zip", "current.aliases.Cedar Road": "Cedar", "current.route": None}
    assert turnback.simulate(scenario.with_settings(mended)).timetabled_trips == 194


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,a,short,up,Birch,8:00,8:00\n1,a,short,up,Alder,8:02,8:02", "which is not up"),
        ("1,a,short,up,Alder,23:59,23:59\n1,a,short,up,Birch,0:01,0:01", "goes back in time at Birch"),
        ("", "no trips"),
    ],
)
def test_trips_that_nobody_could_ride_are_refused(tmp_path, rows, words):
    (tmp_path / "t.csv").write_text(f"train,trip,kind,direction,station,arrival,departure\n{rows}")
    with pytest.raises(turnback.InputError, match=words):
        turnback.simulate(Feed().all_day().scenario(tmp_path)[0], tmp_path / "t.csv")


def test_the_timetable_is_an_input_and_is_never_overwritten(tmp_path):
    scenario, _ = Feed().all_day().scenario(tmp_path, day__service="08:00-09:00")
    Feed().all_day().write(tmp_path, "gtfs.zip")
    with pytest.raises(turnback.InputError, match="is an input"):
        turnback.day(scenario.with_settings({"current.timetable": "../gtfs.zip"})).write(tmp_path)
