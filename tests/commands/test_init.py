"""`init --demand`, on a line of five stations with a train each way every ten minutes from 06:00 to 22:00.

A trip takes 460 s from departure to arrival.
"""

import json

import pytest

import turnback
from tests.feeds import HOUR, Feed
from tests.files import DATA, needs_data, run, write_csv
from turnback.basics.clock import hhmmss

HEADER = ("hour", "origin", "destination", "count")
RIDERS = [(8, "Alder", "Elm", 3000), (8, "Birch", "Damson", 900), (17, "Elm", "Alder", 600)]


def made(folder, rows=RIDERS, feed=None, header=HEADER, **options):
    write_csv(folder / "riders.csv", [header, *rows])
    gtfs = (feed or Feed().all_day()).write(folder)
    result = turnback.init(folder / "new", gtfs=gtfs, route="R", demand=folder / "riders.csv", **options)
    return turnback.load(result.scenario), " ".join(result.assumptions)


def dated(folder, riders_by_day, feed=None):
    rows = [(f"2031-03-{day:02}", 8, "Alder", "Elm", riders) for day, riders in riders_by_day.items()]
    return [date.day for date in made(folder, rows, feed, ("date", *HEADER))[0].dates]


def test_the_scenario_is_ready_on_todays_trains_and_km(tmp_path):
    scenario, _ = made(tmp_path)
    settings = scenario.settings
    assert (settings.demand.file, settings.day.service, settings.day.max_train_km) == (
        ["../riders.csv"],
        None,
        "current",
    )
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == ["scenario.toml", "stations.csv"]
    # At 180 s a train misses the departure 140 s after it arrives, and takes the one 740 s after: 4 trains to the cap.
    assert (scenario.trains.fleet, scenario.line.turnaround_s) == (4, 600)
    assert (scenario.rules.min_headway_s, scenario.rules.max_headway_s) == (120, 900)
    # Six trains share the hour's 3,900 riders between Birch and Damson, which is 650 each.
    assert scenario.trains.capacity == 700
    assert turnback.check(scenario).runnable and turnback.simulate(scenario).left_behind == 0
    assert turnback.simulate(scenario.with_settings({"trains.capacity": 600})).left_behind > 0
    assert scenario.guesses == (
        "a fleet of 4 trains",
        "700 riders a train",
        "a 600 s turnaround",
        "depots at Alder and Elm",
        "demand counted at boarding",
    )


@pytest.mark.parametrize(("every", "fleet", "turnaround_s"), [(705, 2, 200), (400, 4, 300), (320, 4, 180)])
def test_the_turnaround_is_the_longest_that_costs_no_train(tmp_path, every, fleet, turnaround_s):
    """The first two leave 245 s and 340 s from arrival to departure, of which the dwells take 40."""
    scenario, _ = made(tmp_path, feed=Feed().all_day(every=every))
    assert (scenario.trains.fleet, scenario.line.turnaround_s) == (fleet, turnaround_s)


def test_a_day_on_the_guesses_can_run_as_often_as_today(tmp_path):
    day = turnback.day(made(tmp_path, feed=Feed().all_day(every=705))[0], effort="quick")
    assert day.to_dict()["commitments"] == [] and day.gain >= 0


def test_blocks_give_their_own_turnaround(tmp_path):
    feed = Feed()
    for leg in range(12):
        feed.trip("EDCBA" if leg % 2 else "ABCDE", 8 * HOUR + leg * (460 + 145), block_id="one", direction_id=leg % 2)
    scenario, _ = made(tmp_path, RIDERS[:2], feed)
    assert (scenario.trains.fleet, scenario.line.turnaround_s) == (1, 100)  # 145 s, less two dwells
    assert scenario.rules.max_headway_s == 1260  # a round of 1,210 s, in whole minutes
    assert turnback.check(scenario).runnable


@pytest.mark.parametrize(("until", "least_s"), [(8 * HOUR + 100, 120), (10 * HOUR, 90)])
def test_the_least_headway_is_lowered_only_for_what_is_regular(tmp_path, until, least_s):
    feed = Feed().all_day().both_ways(start=8 * HOUR + 95, every=600, until=until)
    scenario, notes = made(tmp_path, feed=feed)
    assert scenario.rules.min_headway_s == least_s
    assert ("as close as 95 s" in notes) == (least_s == 120)


def test_a_given_capacity_is_no_guess(tmp_path):
    (tmp_path / "guessed").mkdir()
    guessed, _ = made(tmp_path / "guessed")
    scenario, _ = made(tmp_path, capacity=450)
    [spared] = set(guessed.guesses) - set(scenario.guesses)
    assert scenario.trains.capacity == 450 and f"{guessed.trains.capacity:,.0f}" in spared
    assert set(scenario.guesses) < set(guessed.guesses)


def test_without_demand_the_first_guesses_are_recorded(tmp_path):
    result = turnback.init(tmp_path / "new", gtfs=Feed().all_day().write(tmp_path), capacity=450)
    scenario = turnback.load(result.scenario)
    assert scenario.trains.capacity == 450
    assert scenario.guesses == ("a fleet of 4 trains", "a 180 s turnaround", "depots at Alder and Elm")


def test_dates_are_ordinary_weekdays_with_one_timetable(tmp_path):
    # 3 March 2031 is a Monday. Fridays have more trains, and the 5th has half the riders.
    feed = Feed().all_day().service("FRI", "0000100").both_ways(start=23 * HOUR, service_id="FRI")
    assert dated(tmp_path, dict.fromkeys(range(3, 12), 1000) | {5: 500}, feed) == [3, 4, 6, 10, 11]


def test_dates_are_the_latest_ten(tmp_path):
    assert dated(tmp_path, dict.fromkeys(range(3, 22), 1000)) == [*range(10, 15), *range(17, 22)]


def test_a_weekend_alone_is_planned_on_its_own_timetable(tmp_path):
    feed = Feed().all_day().service("SAT", "0000010").all_day(every=1200, service_id="SAT")
    assert dated(tmp_path, {1: 900, 2: 900, 8: 1000}, feed) == [1, 8]


@pytest.mark.parametrize(
    ("late", "time", "words"),
    [("22:02-22:07", "exit", "seem to be of exit"), ("21:02-21:07", "boarding", "cannot tell")],
)
def test_riders_counted_after_the_last_train_left_were_counted_at_the_exit(tmp_path, late, time, words):
    rows = [("08:00-08:05", "Alder", "Elm", 500), (late, "Alder", "Elm", 50)]
    scenario, notes = made(tmp_path, rows, header=("time", *HEADER[1:]))
    assert scenario.settings.demand.time == time and words in notes


def test_misspelt_stations_are_mapped_and_unknown_ones_counted(tmp_path):
    rows = [*RIDERS, (9, "Cedar Station", "Elm", 40), (9, "Yew", "Elm", 25)]
    scenario, notes = made(tmp_path, rows)
    assert scenario.settings.demand.aliases == {"Cedar Station": "Cedar"}
    assert "WARNING: 25 of the demand's 4,565 trips" in notes and '"Yew"' in notes
    assert turnback.simulate(scenario).passengers == pytest.approx(4540)


@pytest.mark.parametrize("names", [("Cedar North", "Cedar South"), ("Cedar 2",), ("Dam",)])
def test_a_name_that_may_be_another_station_is_not_mapped(tmp_path, names):
    scenario, _ = made(tmp_path, [*RIDERS, *((9, name, "Elm", 40) for name in names)])
    assert scenario.settings.demand.aliases == {}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rows": [*RIDERS, (9, "Yew", "Oak", 5000)]}, "5,000 of the demand's 9,500 trips are at 2 stations"),
        ({"rows": [row[1:] for row in RIDERS], "header": HEADER[1:]}, "no clock times"),
        ({"rows": [*RIDERS, (9, "Alder", "Elm", "many")]}, 'row 5, column "count"'),
        ({"rows": [(8, "Alder", "Alder", 9)]}, "none of its trips rides"),
        ({"capacity": 0}, "capacity: "),
        ({"capacity": float("nan")}, "capacity: "),
    ],
)
def test_what_cannot_be_used_writes_nothing(tmp_path, options, words):
    with pytest.raises(turnback.InputError, match=words):
        made(tmp_path, **options)
    assert not (tmp_path / "new").exists()


def test_demand_needs_a_feed(tmp_path):
    with pytest.raises(turnback.InputError, match="--gtfs"):
        turnback.init(tmp_path, demand="riders.csv")


def test_the_command_line_with_the_demand_in_the_scenarios_folder(tmp_path):
    Feed().all_day().write(tmp_path)
    write_csv(tmp_path / "od.csv", [HEADER, *RIDERS])
    done = run("init", ".", "--gtfs", "feed.zip", "--demand", "od.csv", "--capacity", "800", "--json", cwd=tmp_path)
    scenario = turnback.load(tmp_path / json.loads(done.stdout)["scenario"])
    assert (scenario.trains.capacity, turnback.simulate(scenario).passengers) == (800, pytest.approx(4500))


@needs_data
@pytest.mark.slow
def test_purple_is_found_to_be_counted_at_the_exit_and_its_holidays_are_left_out(tmp_path):
    feed, demand = (DATA / "bengaluru" / name for name in ("timetable-2024.zip", "stationpair-hourly.parquet"))
    scenario = turnback.load(turnback.init(tmp_path, gtfs=feed, route="PURPLE", demand=demand).scenario)
    assert scenario.settings.demand.time == "exit"
    assert [date.day for date in scenario.dates] == [1, 4, 5, 6, 7, 11, 12, 13, 14, 18]
    assert turnback.simulate(scenario).left_behind == 0


@needs_data
@pytest.mark.slow
def test_barts_riders_need_no_aliases_and_get_a_weekday(tmp_path):
    feed, demand = (DATA / "bart" / name for name in ("timetable-2016.zip", "od-2016-03-31.parquet"))
    scenario = turnback.load(turnback.init(tmp_path, gtfs=feed, route="01", demand=demand).scenario)
    assert not scenario.settings.demand.aliases and not scenario.ridership.counts.unknown
    assert turnback.simulate(scenario).timetabled_trips == 192


@pytest.mark.parametrize(("run_s", "turnaround_s", "is_runnable"), [(235, 90, True), (120, 60, False)])
def test_a_turn_of_no_time_is_in_the_last_run_or_is_not_believed(tmp_path, run_s, turnaround_s, is_runnable):
    feed, leaves_s = Feed().trip("ABCDE", 6 * HOUR, block_id="a").trip("EDCBA", 6 * HOUR, block_id="b"), 8 * HOUR
    for stops in ["ABCDE", "EDCBA"] * 3:
        ends_s = leaves_s + 3 * 120 + run_s
        last = dict.fromkeys(("arrival_time", "departure_time"), hhmmss(ends_s))
        feed.trip(stops, leaves_s, block_id="one", calls={stops[-1]: last})
        leaves_s = ends_s
    scenario, _ = made(tmp_path, RIDERS[:2], feed)
    assert (scenario.line.turnaround_s, turnback.check(scenario).runnable) == (turnaround_s, is_runnable)
