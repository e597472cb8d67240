"""The gain, its range and the commitments. today's trains leave each terminal every 600 s from 06:00 to 22:00."""

import pytest

import turnback
from tests.feeds import HOUR, Feed
from tests.files import run, strict_json
from turnback.timetable.gain import DAYTIME_CASE, ROOMY_CASE, TIMED_CASE


def scenario_with(tmp_path, rows, feed=None, header="hour", **keys):
    scenario, _ = (feed or Feed().all_day()).scenario(tmp_path, **keys)
    lines = [f"{header},origin,destination,count", *(f"{when},Alder,Elm,{count}" for when, count in rows)]
    (tmp_path / "new" / "od.csv").write_text("\n".join(lines))
    return turnback.load(scenario.paths[0], {key.replace("__", "."): value for key, value in keys.items()})


def other(tmp_path, every, until=22):
    return Feed().both_ways(every=every, until=until * HOUR + 1).write(tmp_path, "other.zip")


def test_a_gain_that_strands_the_last_riders_is_a_loss(tmp_path):
    # Today 630 riders wait 300 s: 52.5 h. Now 600 wait 150 s, and 30 have no train: 25 h and 30 h.
    scenario = scenario_with(tmp_path, [(8, 600), (21, 30)])
    result = turnback.simulate(scenario, other(tmp_path, 300, until=21))
    assert result.gain == pytest.approx(1 - 55 / 52.5)
    assert result.gain_cases == pytest.approx({DAYTIME_CASE: 0.5, ROOMY_CASE: result.gain, TIMED_CASE: result.gain})
    assert result.gain_range == pytest.approx((result.gain, 0.5))
    assert "4.8% longer" in result.summary() and "That is a loss." in result.summary()
    assert "the last train is earlier at 8 platforms" in result.summary()
    assert result.to_dict()["commitments"][0] == {
        "kind": "last_train",
        "station": "Alder",
        "direction": "up",
        "toward": "Birch",
        "destination": None,
        "today_s": 22 * HOUR,
        "own_s": 21 * HOUR,
        "today": "22:00:00",
        "own": "21:00:00",
    }
    checked = turnback.check(scenario.with_settings({"trains.fleet": 9}), tmp_path / "other.zip")
    assert checked.runnable and checked.commitments == result.commitments
    assert any("breaks today's commitments" in text for text in checked.warnings)
    assert turnback.check(scenario.with_settings({"day.keep": ["gaps"]}), tmp_path / "other.zip").commitments == ()


def test_a_gain_in_long_gaps_could_be_nothing(tmp_path):
    scenario = scenario_with(tmp_path, [(8, 600)], Feed().all_day(every=1200))
    result = turnback.simulate(scenario, other(tmp_path, 600))
    assert (result.gain, *result.gain_range) == pytest.approx((0.5, 0, 0.5))
    assert f"The gain could be nothing: it is 0.0% {TIMED_CASE}." in result.summary()
    assert result.commitments == () and "It keeps today's commitments" in result.summary()


def test_each_date_alone_and_trains_that_never_fill(tmp_path):
    # On the 7th, today's six trains then leave 50, 100, ... 300 riders behind, then 200 and 100, for 600 s each.
    rows = [("2031-01-06,8", 120), ("2031-01-07,8", 900)]
    scenario = scenario_with(tmp_path, rows, header="date,hour", trains__capacity=100, demand__date="weekdays")
    cases = turnback.simulate(scenario, other(tmp_path, 300)).gain_cases
    assert cases["on 2031-01-06 alone"] == pytest.approx(0.5)
    assert cases["on 2031-01-07 alone"] == pytest.approx(1 - 900 * 150 / (900 * 300 + 1350 * 600))
    busy = turnback.simulate(scenario.with_settings({"demand.date": "2031-01-07"}), tmp_path / "other.zip")
    assert busy.gain_cases[ROOMY_CASE] == pytest.approx(0.5)
    assert busy.gain_range == pytest.approx((0.5, 0.875))


def test_todays_own_timetable_has_no_gain(tmp_path):
    found = turnback.simulate(scenario_with(tmp_path, [(8, 600)])).to_dict()
    assert [found[key] for key in ("gain", "gain_range", "gain_cases", "commitments")] == [None, None, [], []]


def test_a_route_on_shared_track_is_compared_with_the_other_routes_running(tmp_path):
    feed = Feed().all_day().both_ways("ABCD", 9 * HOUR + 150, route="S")
    result = turnback.simulate(scenario_with(tmp_path, [(8, 600)], feed), other(tmp_path, 300))
    assert result.gain == pytest.approx(0.5)
    assert (result.routes["S"].planned, result.routes["S"].trips) == (False, 2)


def test_leaving_out_a_route_on_the_track_gives_a_warning_in_place_of_a_gain_and_of_no_faults(tmp_path):
    feed = Feed().all_day().both_ways("ABCD", 9 * HOUR + 300, route="S")
    scenario = scenario_with(tmp_path, [(8, 600)], feed, trains__fleet=9, day__service="08:00-09:00", line__fixed=[])
    path = other(tmp_path, 300)
    compared = [turnback.simulate(scenario, path), turnback.day(scenario, mode="integer")]
    assert all(result.gain is None and result.gain_range is None for result in compared)
    for result in (*compared, turnback.simulate(scenario), turnback.check(scenario), turnback.check(scenario, path)):
        text = " ".join([result.summary(), *result.page.notes])
        assert "no faults" not in text.lower() and "only this route's own trains" in text
        assert any("no gain is given" in warning for warning in result.warnings)

    (tmp_path / "alone").mkdir()
    alone = scenario_with(tmp_path / "alone", [(8, 600)], trains__fleet=9, day__service="08:00-09:00")
    for result in (turnback.simulate(alone, path), turnback.day(alone, mode="integer"), turnback.check(alone)):
        assert "no faults" in " ".join([result.summary(), *result.page.notes]).lower()


def test_the_terminal_keeps_to_one_screen_unless_details_are_asked_for(tmp_path):
    scenario = scenario_with(tmp_path, [(8, 600)])
    guessed = ("--set", "trains.capacity=700", "--set", "guesses.capacity=700")
    command = ("simulate", scenario.paths[0], other(tmp_path, 300), *guessed)
    brief, whole = run(*command).stdout, run(*command, "--details").stdout
    assert "riders wait 50.0% less" in brief and "700 riders a train" in brief and len(brief.splitlines()) < 30
    for words in ("Energy (kWh)", "Objective", "Assumed:", "How firm the gain is"):
        assert words in whole and words not in brief
    assert strict_json(run(*command, "--json").stdout)["gain_range"] == pytest.approx([0.5, 0.5])
