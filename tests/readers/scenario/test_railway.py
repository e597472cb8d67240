"""Scenarios of railways, written by hand."""

import numpy as np
import pytest

import turnback
from tests.railways import SHAPES
from turnback import InputError, study
from turnback.basics import limits
from turnback.model.railway import Track

SCENARIO = """
[line]
routes = {routes}
stations = "stations.csv"
depots = [{{ station = "A" }}]
[trains]
fleet = 30
capacity = 1000
[demand]
file = "od.csv"
"""


def scenario_of(folder, shape, demand="hour,origin,destination,count\n8,A,C,60\n", **keys):
    courses = SHAPES[shape] if isinstance(shape, str) else shape
    rows = [
        f"{name},{name.split()[0]},{station},{km},100,20,no"
        for name, stations in courses.items()
        for km, station in enumerate(stations)
    ]
    (folder / "stations.csv").write_text("\n".join(["line,route,name,km,run_s,dwell_s,turnback", *rows]), "utf-8")
    (folder / "od.csv").write_text(demand, "utf-8")
    routes = list(dict.fromkeys(name.split()[0] for name in courses))
    (folder / "scenario.toml").write_text(SCENARIO.format(routes=routes), "utf-8")
    return turnback.load(folder / "scenario.toml", {key.replace("__", "."): value for key, value in keys.items()})


def test_depots_turnbacks_and_tracks_may_be_anywhere(tmp_path):
    tracks = [{"stations": ["G", "D"], "count": 2}, {"stations": ["C", "D"], "least_headway_s": 80}]
    depots = [{"station": "H", "berths": 4}, {"station": "A"}]
    railway = scenario_of(tmp_path, "trunk", line__depots=depots, line__turnbacks="B", line__tracks=tracks).railway
    assert railway.stations == tuple("ABCDEFGH")
    assert {(depot.station, depot.berths) for depot in railway.depots} == {(7, 4), (0, None)}
    assert np.flatnonzero(railway.can_turn).tolist() == [0, 1, 5, 6, 7]
    assert railway.tracks == {(6, 1): Track(2), (1, 2): Track(2), (2, 3): Track(2, 80)}


def test_the_named_line_comes_first_and_brings_its_route(tmp_path):
    scenario = scenario_of(tmp_path, "branch", line__routes=None, line__name="red 2")
    assert [course.line.name for course in scenario.railway.courses] == ["Red 2", "Red"]
    assert (scenario.railway.routes, scenario.line.name) == (("Red",), "Red 2")


@pytest.mark.parametrize(
    ("shape", "keys", "words"),
    [
        ("trunk", {"line__routes": ["Red", "Blew"]}, 'line.routes.*no line "Blew". Did you mean "Blue"'),
        ("trunk", {"line__fixed": ["Green"]}, 'line.fixed.*no route "Green"'),
        ("trunk", {"line__change_s": [270, 90]}, r"line.change_s.*like \[90, 270\]"),
        ("trunk", {"line__change_s": True}, "line.change_s"),
        ("trunk", {"line__walks": [{"stations": "Z", "change_s": 0}]}, 'line.walks.*no station "Z"'),
        ("trunk", {"line__tracks": [{"stations": ["A", "B"], "count": 0}]}, "line.tracks.0.count"),
        ("crossing", {"line__tracks": [{"stations": ["A", "I"], "count": 2}]}, "line.tracks.*no train can run"),
        ({"Red": "ABCDB"}, {}, "row 6.*also in row 3"),
        ({"Red": "ABA"}, {}, "ring of three stations or more"),
        ({f"R{n}": ["A", f"S{n}"] for n in range(limits.RAILWAY_COURSES + 1)}, {}, "101 lines.*limit is 100"),
        ({f"R{n}": ["A", *(f"S{n}.{i}" for i in range(100))] for n in range(5)}, {}, "501 stations.*limit is 500"),
    ],
)
def test_what_cannot_be_used_is_named(tmp_path, shape, keys, words):
    with pytest.raises(InputError, match=words):
        scenario_of(tmp_path, shape, **keys)


def test_a_line_is_in_one_route(tmp_path):
    scenario, table = scenario_of(tmp_path, "trunk"), tmp_path / "stations.csv"
    table.write_text(table.read_text("utf-8").replace("Red,Red,C", "Red,Blue,C"), "utf-8")
    with pytest.raises(InputError, match='row 4, column "route": "Blue" cannot be used'):
        scenario.with_settings({})


@pytest.mark.parametrize(
    ("shape", "words"), [("trunk", "2 routes are planned"), ("branch", "branches"), ("ring", "is a ring")]
)
@pytest.mark.parametrize(
    "command",
    [
        turnback.plan,
        turnback.evaluate,
        study.pareto,
        study.compare,
        study.sensitivity,
        lambda scenario: turnback.day(scenario, mode="integer"),
    ],
)
def test_what_needs_a_chain_says_so(tmp_path, shape, words, command):
    with pytest.raises(InputError, match=f"needs a single chain of stations, but .*{words}"):
        command(scenario_of(tmp_path, shape))


def test_a_chain_among_fixed_routes_is_planned_as_if_alone(tmp_path):
    alone = scenario_of(tmp_path, "trunk", line__routes="Red")
    among = turnback.plan(alone.with_settings({"line.fixed": "Blue"})).to_dict()
    assert among["objective"] == turnback.plan(alone).to_dict()["objective"]
    assert any("the trains of Blue are not seen" in warning for warning in among["warnings"])


@pytest.mark.parametrize("shape", SHAPES)
def test_station_counts_give_an_od_with_their_totals(tmp_path, shape):
    stations = scenario_of(tmp_path, shape).railway.stations
    entries = [100 + 10 * i for i in range(len(stations))]
    rows = (f"8,{name},{on},{off}\n" for name, on, off in zip(stations, entries, entries[::-1], strict=True))
    od = scenario_of(tmp_path, shape, "hour,station,entries,exits\n" + "".join(rows), demand__mean_trip_km=2).od
    assert od.sum(axis=1) == pytest.approx(entries, rel=0.01)
    assert od.sum(axis=0) == pytest.approx(entries[::-1], rel=0.01)


def test_on_a_ring_counts_by_direction_are_added_up_and_section_loads_refused(tmp_path):
    rows = "".join(f"8,{name},{way},{count},{count}\n" for name in "ABCDEF" for way, count in (("in", 30), ("out", 20)))
    scenario = scenario_of(tmp_path, "ring", "hour,station,direction,boardings,alightings\n" + rows)
    assert scenario.od == pytest.approx(10 - 10 * np.eye(6))
    assert "added up as entries and exits" in " ".join(scenario.remarks.warnings)
    with pytest.raises(InputError, match="section loads"):
        scenario_of(tmp_path, "ring", "origin,destination,count\nA,B,5\nB,C,7\nC,D,9\nF,A,4\n")


def test_riders_between_stations_that_no_train_joins_are_counted(tmp_path):
    scenario = scenario_of(tmp_path, {"Red": "ABC", "Blue": "DE"}, "hour,origin,destination,count\n8,A,E,70\n")
    assert any("70 trips" in text and 'joins "Red" and "Blue"' in text for text in scenario.remarks.warnings)
