"""Demand that names its stations by the ids and codes of today's feed."""

import pytest

import turnback
from tests.feeds import Feed
from tests.files import write_csv


def loaded(folder, feed, rows, header=("hour", "origin", "destination", "count"), **overrides):
    made = turnback.init(folder / "new", gtfs=feed.write(folder), route="R")
    write_csv(folder / "new" / "od.csv", [header, *rows])
    return turnback.load(made.scenario, overrides)


def trips(scenario):
    return {(o, d): count for o, row in enumerate(scenario.od.tolist()) for d, count in enumerate(row) if count}


def coded():
    feed = Feed().all_day().stop("B1", 1, name="Platform 1", parent_station="B", stop_code="b-up")
    for stop, code in {"A": "7", "C": "8", "D": "twice", "E": "twice"}.items():
        feed.rows("stops", stop_id=stop)[0]["stop_code"] = code
    return feed


def test_ids_and_codes_of_parents_and_platforms(tmp_path):
    rows = [(8, "A", "E", 1), (8, "B1", "Damson", 2), (8, "b-up", "8", 3), (8, "7", "B", 4)]
    assert trips(loaded(tmp_path, coded(), rows)) == {(0, 4): 1, (1, 3): 2, (1, 2): 3, (0, 1): 4}


def test_a_matrix_by_ids(tmp_path):
    rows = [(origin, *(9 * (origin + other == "AC") for other in "ABCDE")) for origin in "ABCDE"]
    assert trips(loaded(tmp_path, coded(), rows, ("", *"ABCDE"))) == {(0, 2): 9}


def test_a_code_of_two_stations_is_unknown(tmp_path):
    with pytest.raises(turnback.InputError, match=r'1 unknown station, with 5 trips:\n  "twice"'):
        loaded(tmp_path, coded(), [(8, "A", "E", 1), (8, "A", "twice", 5)])


def test_the_scenarios_own_alias_comes_first(tmp_path):
    assert trips(loaded(tmp_path, coded(), [(8, "A", "E", 1)], **{"demand.aliases.E": "Birch"})) == {(0, 1): 1}


def test_namesakes_keep_their_own_ids(tmp_path):
    feed = Feed().all_day()
    feed.rows("stops", stop_id="D")[0]["stop_name"] = "Birch"
    assert trips(loaded(tmp_path, feed, [(8, "B", "D", 1)])) == {(1, 3): 1}


def test_the_codes_go_with_the_feed(tmp_path):
    scenario = loaded(tmp_path, coded(), [(8, "A", "E", 1)])
    for timetable in (None, "absent.zip"):
        with pytest.raises(turnback.InputError, match="2 unknown stations"):
            scenario.with_settings({"current.timetable": timetable})
