import csv
import io
import itertools
import zipfile

import openpyxl
import pytest

import turnback
from tests.files import DATA, needs_data, run, strict_json

PRICES = {
    "costs.currency": "€",
    "costs.per_train_km": 2,
    "costs.per_kwh": 0.1,
    "costs.per_paid_hour": 30,
    "costs.per_train_day": 500,
}


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def planned(folder):
    """A scenario whose day is in day/."""
    folder.hourly([0.3, 0.2, -0.3, 0.1])
    folder.write("scenario.toml", folder.toml.read_text("utf-8") + '[crew]\nrelief = ["Café Nord", "Dock", "End"]\n')
    scenario = folder.load()
    turnback.day(scenario, mode="integer").write(folder.path / "day")
    return scenario


@pytest.mark.slow
def test_the_files_agree_with_each_other_and_with_the_feed(folder, planned):
    out = folder.path / "crew"
    done = run("crew", folder.toml, folder.path / "day" / "timetable.csv", "--json", "--out", out)
    found, pieces = strict_json(done.stdout), rows((out / "crew.csv").read_text("utf-8"))
    assert done.returncode == 0 and "Cutting drivers' duties" in done.stderr
    assert list(pieces[0]) == ["duty", "activity", "train", "from", "start", "to", "end"]
    assert found["lower_bound"] <= found["duties"] == len({piece["duty"] for piece in pieces})
    assert 0 < found["driving_h"] < found["paid_h"]

    calls = rows((folder.path / "day" / "timetable.csv").read_text("utf-8"))
    for call, after in itertools.pairwise(calls):
        drives = [p for p in pieces if (p["train"], p["activity"]) == (call["train"], "drive")]
        if call["trip"] == after["trip"]:
            assert sum(p["start"] <= call["departure"] and after["arrival"] <= p["end"] for p in drives) == 1

    book = openpyxl.load_workbook(out / "plan.xlsx")
    card = [row[0] for row in book["Duty D01"].iter_rows(min_row=2, values_only=True) if row[3]]
    assert sum(name.startswith("Duty D") for name in book.sheetnames) == found["duties"]
    assert card[0] == "sign on" and card[-1] == "sign off" and "drive" in card
    assert_tods(out, found["duties"])


def assert_tods(out, duties):
    """Hold run_events.txt to the standard's keys and references, in the feed with its supplements."""
    with zipfile.ZipFile(out / "gtfs.zip") as feed:
        tables = {name.removesuffix(".txt"): rows(feed.read(name).decode()) for name in feed.namelist()}
    for name in ("trips", "stop_times"):
        tables[name] += rows((out / f"{name}_supplement.txt").read_text("utf-8"))
    events, blocks = (
        rows((out / "run_events.txt").read_text("utf-8")),
        {t["trip_id"]: t["block_id"] for t in tables["trips"]},
    )
    calls = {trip: list(own) for trip, own in itertools.groupby(tables["stop_times"], lambda call: call["trip_id"])}
    assert len({(e["run_id"], int(e["event_sequence"])) for e in events}) == len(events)
    (service,) = {e["service_id"] for e in events}
    assert service in {row["service_id"] for row in tables["calendar"]}
    assert {e[f"{end}_location"] for e in events for end in ("start", "end")} <= {s["stop_id"] for s in tables["stops"]}
    driven = {e["trip_id"] for e in events if e["event_type"] in ("Drive", "Deadhead")}
    assert driven == {t["trip_id"] for t in tables["trips"] if t["service_id"] == service}
    for event in (e for e in events if e["trip_id"]):
        assert event["block_id"] == blocks[event["trip_id"]]
        for end, time, at in (("start", "departure_time", 0), ("end", "arrival_time", -1)):
            own = calls[event["trip_id"]]
            places = {"2": [own[at]], "1": own[1:-1]}[event[f"{end}_mid_trip"]]
            assert (event[f"{end}_location"], event[f"{end}_time"]) in [(c["stop_id"], c[time]) for c in places]
    runs = [list(own) for _, own in itertools.groupby(events, lambda event: event["run_id"])]
    assert len(runs) == duties
    for own in runs:
        times = [event[key] for event in own for key in ("start_time", "end_time")]
        assert times == sorted(times) and (own[0]["event_type"], own[-1]["event_type"]) == ("Sign-on", "Sign-off")


@pytest.mark.slow
def test_a_feed_is_crewed_and_its_trains_are_written_out(folder, planned):
    scenario = planned.with_settings({"crew.relief": ["café nord", "Centre", "End"]})
    result = turnback.crew(scenario, folder.path / "day" / "gtfs.zip")
    assert {"timetable.csv", "crew.csv"} <= {path.name for path in result.write(folder.path / "crew")}
    assert list(result.charts()) == ["crew"] and result.tables()["crew"].height == result.duties
    assert_tods(folder.path / "crew", result.duties)
    with pytest.raises(turnback.InputError, match="is an input"):
        result.write(folder.path / "day")


def test_no_duties_exits_3_with_the_work_and_the_remedy(folder, planned):
    out = folder.path / "crew"
    done = run(
        "crew", folder.toml, folder.path / "day" / "timetable.csv", "--set", "crew.max_driving_min=12", "--out", out
    )
    assert done.returncode == 3 and not out.exists()
    assert (
        "can drive train T" in done.stdout and "relief at " in done.stdout and "crew.max_driving_min = " in done.stdout
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"crew.relief": ["Staton 6"]}, 'crew.relief.*"Staton 6".*Did you mean "Station 6"'),
        ({"crew.max_duty_min": 0}, "crew.max_duty_min.*at least 1"),
        ({"crew.change_min": 40}, "change_min .40. is above min_break_min"),
        ({"energy.efficiency": 70}, "energy.efficiency.*limit is 1"),
        ({"energy.resistance_kn": 900}, "would hardly move"),
        ({"costs.per_kwh": "cheap"}, "costs.per_kwh.*Write a number"),
    ],
)
def test_bad_settings_are_named(keys, words):
    with pytest.raises(turnback.InputError, match=words):
        turnback.crew(turnback.load(overrides=keys))


def test_a_train_on_two_trips_at_once_is_refused(folder, planned):
    path = folder.path / "day" / "timetable.csv"
    path.write_text(path.read_text("utf-8").replace("T02,", "T01,"), "utf-8")
    with pytest.raises(turnback.InputError, match=r"train T01 starts trip .* before it ends"):
        turnback.crew(planned, path)


def test_costs_add_up_beside_todays(folder, planned):
    scenario = planned.with_settings(PRICES | {"current.timetable": "day/gtfs.zip"})
    result = turnback.day(scenario, effort="quick", crew=True)
    found = result.to_dict()
    for each in (found, found["current"]):
        items = {
            "train_km": 2 * each["train_km"],
            "energy": 0.1 * each["energy_kwh"],
            "crew": 30 * each["crew"]["paid_h"],
            "trains": 500 * each["trains"],
        }
        assert each["costs"]["items"] == pytest.approx(items) and each["costs"]["currency"] == "€"
        assert (
            each["costs"]["per_rider"] * each["delivered"]
            == pytest.approx(sum(items.values()))
            == each["costs"]["total"]
        )
    assert result.tables()["costs"]["total"].to_list() == [found["costs"]["total"], found["current"]["costs"]["total"]]
    assert "crew.csv" in [path.name for path in result.write(folder.path / "out")] and "crew" in result.charts()
    assert "€ a rider" in result.summary() and "Today's takes" in result.summary()


@pytest.mark.slow
def test_there_are_no_default_prices_and_drivers_cost_only_with_duties(folder, planned):
    path = folder.path / "day" / "timetable.csv"
    plain = turnback.simulate(planned, path)
    assert plain.to_dict()["costs"] is None and "costs" not in plain.tables()
    assert plain.tables()["duties"]["energy_kwh"].sum() < plain.energy_kwh  # the rest is the access track's
    assert any("default train" in text for text in plain.assumptions)
    priced = turnback.simulate(planned.with_settings(PRICES), path)
    assert priced.to_dict()["costs"]["items"]["crew"] is None and any("--crew" in text for text in priced.warnings)
    failed = turnback.simulate(planned.with_settings(PRICES | {"crew.max_driving_min": 12}), path, crew=True)
    assert failed.to_dict()["crew"] is None and any("There are no duties" in text for text in failed.warnings)


def test_a_slow_train_is_warned_of(folder, planned):
    result = turnback.simulate(
        planned.with_settings({"energy.max_speed_kmh": 30}), folder.path / "day" / "timetable.csv"
    )
    assert any("The train cannot make" in text and "and needs" in text for text in result.warnings)


@needs_data
@pytest.mark.slow
def test_the_operators_feed_is_crewed_near_its_bound(tmp_path):
    result = turnback.crew(turnback.load(DATA / "bengaluru" / "purple-today.toml", date="2025-08-12"))
    assert result.duties <= 1.03 * result.lower_bound
    result.write(tmp_path)
    assert_tods(tmp_path, result.duties)
