import itertools
import zipfile

import pytest

import turnback
from tests.files import DATA, Folder, needs_data, run, strict_json
from tests.writers.test_round_trip import random_scenario
from turnback.basics.remarks import Remarks

TIDAL = [0.4, 1.5, 1.5, 0.5, -1.4, -0.5]
CLOSURE = {"at": "08:30", "minutes": 45, "block": "Bay, East", "to": "centre"}


def written(folder, mode="trips", **keys):
    scenario = folder.hourly(TIDAL, **keys)
    turnback.day(scenario, mode=mode, effort="quick").write(folder.path / "day")
    return scenario, folder.path / "day" / "timetable.csv"


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    return written(Folder(tmp_path_factory.mktemp("planned")))


@pytest.mark.parametrize("mode", ["trips", "integer"])
@pytest.mark.parametrize(
    "incident", [CLOSURE, {"at": "9:10", "minutes": 25, "hold": "t02"}, {"at": "08:00", "withdraw": "T03"}], ids=list
)
@pytest.mark.slow
def test_the_new_timetable_passes_check_and_can_be_replanned(folder, mode, incident):
    scenario, path = written(folder, mode, line__depots=[{"station": "Café Nord"}, {"station": "Dock"}])
    (result := turnback.replan(scenario, path, **incident)).write(folder.path / "new")
    new = folder.path / "new" / "timetable.csv"
    assert turnback.check(scenario, new).faults == ()
    assert result.waiting_h + result.unserved <= result.if_held.waiting_h + result.if_held.unserved
    assert result.delivered + result.unserved == pytest.approx(result.passengers) == result.published.passengers
    times = [each["time"] for each in result.to_dict()["instructions"]]
    assert times == sorted(times) and times[0] >= incident["at"].zfill(5)
    turnback.replan(scenario, new, **CLOSURE | {"at": "09:15"}).write(folder.path / "newer")
    assert turnback.check(scenario, folder.path / "newer" / "timetable.csv").faults == ()


@pytest.mark.slow
def test_the_command(folder):
    _, path = written(folder)
    words = ("replan", folder.toml, path, "--at", "08:30", "--minutes", 45, "--block", "Dock", "--to", "End")
    assert "turn at Dock" in run(*words, "--out", folder.path / "new").stdout
    found, again = strict_json((folder.path / "new" / "result.json").read_text("utf-8")), run(*words, "--json")
    assert found["instructions"] == strict_json(again.stdout)["instructions"]
    assert found["cancelled_km"] > 0 and "09:15" <= found["back_on_time"] < "11:00" and found["gave_up"] > 0
    assert 1 <= len(found["orders"]) <= 10 and {each["order"] for each in found["instructions"]} == set(
        range(1, len(found["orders"]) + 1)
    )
    for rival in (found["if_turned"], found["if_held"]):
        lost_h = rival["waiting_h"] + rival["unserved"] - found["waiting_h"] - found["unserved"]
        assert rival["saved_h"] == pytest.approx(lost_h) and lost_h >= 0
    assert found["waiting_h"] < found["if_held"]["waiting_h"] and found["out_of_balance"] == []
    with zipfile.ZipFile(folder.path / "new" / "gtfs.zip") as feed:
        assert "stop_times.txt" in feed.namelist()
    assert run(*words, "--out", path.parent).returncode == 2


def test_the_file_remembers_its_incidents(planned, tmp_path):
    scenario, path = planned
    stuck = {"at": "08:40", "minutes": 10, "hold": "T01"}
    for number, incident in enumerate(
        ({"at": "08:00", "withdraw": "T03"}, CLOSURE, stuck, {"at": "09:00", "withdraw": "T02"})
    ):
        (result := turnback.replan(scenario, path, **incident)).write(tmp_path / str(number))
        path = tmp_path / str(number) / "timetable.csv"
        assert not [t for t in result.trips if t.train == "T03" and t.kind != "empty" and t.departures[0] > 8 * 3600]
        assert turnback.check(scenario, path).faults == ()
    assert result.to_dict()["earlier_incidents"] == [
        {"at": "08:00", "until": None, "block": None, "hold": None, "withdraw": "T03"},
        {"at": "08:30", "until": "09:15", "block": ["Bay, East", "Centre"], "hold": None, "withdraw": None},
        {"at": "08:40", "until": "08:50", "block": None, "hold": "T01", "withdraw": None},
    ]
    again = turnback.replan(scenario, path, **CLOSURE | {"at": "09:05", "minutes": 10})
    assert again.orders == () and set(again.trips) == set(result.trips) and again.unserved == again.published.unserved
    with pytest.raises(turnback.InputError, match="T03 was already withdrawn at 08:00"):
        turnback.replan(scenario, path, at="10:00", withdraw="t03")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("block,", "flood,", 'row 2.*"flood" cannot be used. Write block, hold or withdraw'),
        ('09:15:00,"Bay', '08:15:00,"Bay', "row 2.*incident_end.*is not after the start"),
        ('East",Centre', 'East",', "row 2.*needs a value for incident_to"),
        ('East",Centre', 'East",Center', 'row 2.*Did you mean "Centre"'),
    ],
)
def test_a_damaged_incident_is_refused(planned, tmp_path, old, new, words):
    turnback.replan(*planned, **CLOSURE).write(tmp_path)
    path = tmp_path / "timetable.csv"
    path.write_text(path.read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(turnback.InputError, match=words):
        turnback.check(planned[0], path)


@pytest.mark.parametrize("seed", [0, 1], ids=["no blocks", "blocks"])
@pytest.mark.parametrize("name", ["timetable.csv", "gtfs.zip", "plan.xlsx"])
@pytest.mark.slow
def test_a_feed_is_replanned_again_and_again_through_each_file(tmp_path, name, seed):
    scenario, path = random_scenario(seed, tmp_path), None
    incidents = (
        {"at": "07:20", "withdraw": turnback.check(scenario).trips[0].train},
        {"at": "07:40", "minutes": 30, "block": "Birch", "to": "Cedar"},
        {"at": "07:50", "minutes": 5, "block": "Alder", "to": "Birch"},
    )
    for number, incident in enumerate(incidents):
        turnback.replan(scenario, path, **incident).write(tmp_path / str(number))
        path = tmp_path / str(number) / name
        assert turnback.check(scenario, path).faults == ()
    last = scenario.timetables.read(path, Remarks())
    assert [(each.at_s, each.closed) for each in last.incidents] == [(26400, None), (27600, (1, 2)), (28200, (0, 1))]
    gone = [trip for trip in last.trips if trip.train == last.incidents[0].withdrawn and trip.kind != "empty"]
    assert gone and max(trip.departures[0] for trip in gone) <= 26400
    crossing_s = [
        leaves_s
        for trip in last.trips
        for link, leaves_s in zip(itertools.pairwise(trip.stations), trip.departures, strict=False)
        if set(link) == {1, 2}
    ]
    assert not [time_s for time_s in crossing_s if 27600 <= time_s < 29400]


def test_a_feeds_incidents_hold_only_on_the_date_that_was_replanned(tmp_path):
    scenario = random_scenario(1, tmp_path)
    turnback.replan(scenario, at="07:40", minutes=30, block="Birch", to="Cedar").write(tmp_path / "out")
    for date, count in (("2031-03-04", 1), ("2031-03-05", 0)):
        dated = scenario.with_settings({"demand.date": date})
        assert len(dated.timetables.read(tmp_path / "out" / "gtfs.zip", Remarks()).incidents) == count


def test_a_feed_is_replanned():
    result = turnback.replan(turnback.load(), at="08:10", minutes=40, block="Station 12", to="Station 14")
    assert result.waiting_h < 0.8 * result.if_held.waiting_h and result.back_on_time < "14:00"
    figure = result.charts()["time_distance"]
    assert [shape.name for shape in figure.layout.shapes] == ["closed"] and figure.data[-1].name == "as published"


@pytest.mark.parametrize(
    ("incident", "words"),
    [
        (CLOSURE | {"to": "Center"}, 'Did you mean "Centre"'),
        (CLOSURE | {"to": None}, "--block FROM --to TO"),
        (CLOSURE | {"to": "bay, east"}, "two ends"),
        (CLOSURE | {"at": "03:00"}, "Choose a time from"),
        (CLOSURE | {"at": "soon"}, "like 08:30"),
        (CLOSURE | {"minutes": None}, "--minutes 30"),
        (CLOSURE | {"minutes": 0}, "from 1 to 720"),
        (CLOSURE | {"hold": "T01"}, "--block and --hold are different incidents"),
        ({"at": "08:30"}, "No incident"),
        ({"at": "08:30", "withdraw": "T99"}, "there are T01"),
        ({"at": "08:30", "withdraw": "T01", "minutes": 5}, "leave out --minutes"),
    ],
)
def test_what_is_refused(planned, incident, words):
    with pytest.raises(turnback.InputError, match=words):
        turnback.replan(*planned, **incident)


@needs_data
@pytest.mark.slow
def test_the_operators_feed():
    scenario = turnback.load(DATA / "bengaluru" / "purple-today.toml", date="2025-08-12")
    calm = turnback.simulate(scenario, delays=True, runs=1, delay_s=0).delays
    assert (calm.mean_delay_s, calm.extra_waiting_h) == pytest.approx((0, 0), abs=1e-6)
    result = turnback.replan(scenario, at="18:00", minutes=45, block="Trinity", to="Halasuru")
    assert result.waiting_h < result.if_held.waiting_h and result.back_on_time is not None


def test_delays(folder):
    scenario, path = written(folder)
    none, some, same, other, more = (
        turnback.simulate(scenario, path, delays=True, runs=6, delay_s=delay_s, seed=seed)
        for delay_s, seed in ((0, 0), (4, 0), (4, 0), (4, 1), (20, 0))
    )
    assert (none.delays.punctuality, none.delays.turns) == (1, ()) and none.delays.extra_waiting_h == pytest.approx(0)
    assert some.delays == same.delays != other.delays
    assert 0 < some.delays.extra_waiting_h < more.delays.extra_waiting_h and more.delays.punctuality < 0.9
    assert more.to_dict()["delays"]["turns"][0]["passed_on_s"] > 0 and len(more.tables()["turns"]) == 10
    assert turnback.simulate(scenario, path).to_dict()["delays"] is None
