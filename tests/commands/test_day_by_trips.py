"""The day planned trip by trip."""

import os

import pytest

import turnback
from tests.feeds import HOUR, Feed
from tests.files import DATA, OD, needs_data, pairs, run, strict_json, write_csv
from tests.oracles.day_by_trips import complaints, longest_stand_s, rough_share
from tests.oracles.promises import broken
from turnback.basics.remarks import Remarks
from turnback.commands import day_by_trips
from turnback.readers.scenario.service import day_of
from turnback.writers.terminal import show

TIDAL = [0.4, 1.5, 1.5, 0.5, -1.4, -0.5]


def quick(scenario, **options):
    result = turnback.day(scenario, effort="quick", **options)
    assert (result.status, result.mode) == ("feasible", "trips"), result.summary()
    assert complaints(day_of(scenario, Remarks()), result.scored.timetable) == []
    return result


@pytest.mark.parametrize(
    "keys",
    [
        {"trains__fleet": 9},
        {"line__turnback_tracks": 1, "line__turnaround_s": 60},
        {"line__depots": [{"station": "Centre"}]},
        {"line__depots": [{"station": "Café Nord", "berths": 4}, {"station": "End", "berths": 6}]},
        {"day__period_minutes": 30},
        {"day__service": "07:20-12:40"},
        {"rules__min_headway_s": 150.5, "line__turnaround_s": 170.2},
        {"weights__distance": 0},
        {"weights__waiting": 0},
    ],
    ids=lambda keys: next(iter(keys)),
)
@pytest.mark.slow
def test_limits_and_odd_settings(folder, keys):
    result = quick(folder.hourly(TIDAL, **keys))
    assert result.delivered + result.unserved == pytest.approx(result.passengers)
    assert result.gap >= 0 and rough_share(result.scored) <= 0.05


def test_every_figure_is_that_of_the_written_timetable(folder):
    scenario = folder.hourly(TIDAL)
    (result := quick(scenario)).write(folder.path / "out")
    again, found = turnback.simulate(scenario, folder.path / "out" / "timetable.csv"), result.to_dict()
    for name in ("objective", "waiting_h", "train_km", "empty_km", "load_variance", "trains", "left_behind"):
        assert found[name] == pytest.approx(getattr(again, name)), name
    assert found["objective"] == pytest.approx(20 * again.waiting_h + 12 * again.train_km + 2000 * again.load_variance)
    assert found["paired"]["waiting_h"] == found["paired"]["simulated_waiting_h"]
    assert found["gain_over_paired"] == pytest.approx(1 - found["objective"] / found["paired"]["objective"])
    assert found["lower_bound"] < found["objective"] < found["paired"]["objective"]
    fulls = sum(t.kind == "full" and 8 * 3600 <= t.departures[0] < 9 * 3600 and not t.direction for t in result.trips)
    assert result.periods["08:00-09:00"].full[0] == fulls


def test_the_paired_day_is_planned_once_and_only_when_it_is_read(folder, monkeypatch):
    calls, plan_paired = [], day_by_trips.plan_paired
    monkeypatch.setattr(day_by_trips, "plan_paired", lambda *given: calls.append(given) or plan_paired(*given))
    result = quick(folder.hourly([1, -1]))
    show(result.page)
    assert result.summary() and not calls
    assert result.gain_over_paired == result.to_dict()["gain_over_paired"]
    assert result.tables()["comparison"]["plan"].to_list() == ["this day", "paired day"]
    assert len(calls) == 1


@pytest.mark.slow
def test_the_seed_sets_the_day_on_any_number_of_cores(folder):
    folder.hourly(TIDAL)
    written = []
    for seed, cores in ((3, None), (3, {0}), (4, None)):
        pin = (
            {"preexec_fn": lambda c=cores: os.sched_setaffinity(0, c)}
            if cores and hasattr(os, "sched_setaffinity")
            else {}
        )
        done = run("day", folder.toml, "--effort", "quick", "--seed", seed, "--out", folder.path / "out", **pin)
        assert "Planning the day" in done.stderr
        written.append((folder.path / "out" / "timetable.csv").read_bytes())
    assert written[0] == written[1] != written[2]


def test_which_mode_a_scenario_gets(folder):
    scenario = folder.hourly([1, -1], day__max_section_changes=1)
    assert (result := turnback.day(scenario)).mode == "integer"
    assert any("day.max_section_changes" in text and "--mode trips" in text for text in result.warnings)
    assert any("does not keep to day.max_section_changes" in text for text in quick(scenario, mode="trips").warnings)
    assert quick(scenario.with_settings({"day.mode": "trips"})).lower_bound > 0
    paired = turnback.day(folder.hourly([1, -1], day__max_stand_s=900), paired=True)
    assert (paired.mode, paired.lower_bound) == ("integer", None)
    assert any("does not keep to day.max_stand_s" in text for text in paired.warnings)
    with pytest.raises(turnback.InputError, match="quick"):
        turnback.day(scenario, effort="hard")


def test_trains_from_a_mid_line_depot_carry_riders_unless_short_turns_are_barred(folder):
    scenario = folder.hourly(TIDAL, line__depots=[{"station": "Centre"}])
    free, through = quick(scenario), quick(scenario, no_short_turn=True)
    assert {t.kind for t in free.trips} == {"full", "short"} and free.empty_km == 0
    assert {t.kind for t in through.trips} == {"full", "empty"} and through.empty_km > 0


def test_todays_km_as_the_budget():
    result = quick(turnback.load(overrides={"day.max_train_km": "current", "day.max_stand_s": 300}))
    assert 0.99 * result.current.train_km < result.train_km <= result.current.train_km
    assert result.waiting_h < 0.95 * result.current.waiting_h and result.left_behind < result.current.left_behind
    assert longest_stand_s(result.scored.timetable) <= 300
    assert "Against today's timetable" in result.summary()


def test_todays_km_need_todays_timetable(folder):
    with pytest.raises(turnback.InputError, match=r"day\.max_train_km.*current\.timetable"):
        turnback.day(folder.hourly([1], day__max_train_km="current"))


def test_several_dates_guard_against_the_busier_one(folder):
    folder.hourly([1] * 4)
    shares = {"2025-08-04": 0.5, "2025-08-05": 0.5, "2025-08-06": 2}
    rows = [(date, hour, *pair) for date, s in shares.items() for hour in range(7, 11) for pair in pairs(OD * s)]
    keys = {"trains__fleet": 20, "trains__capacity": 600, "weights__distance": 200}
    plans = {
        "dates": folder.load([("date", "hour", "origin", "destination", "count"), *rows], **keys),
        "mean": folder.load(date="2025-08-04", scale=2, **keys),
    }
    left = {}
    for name, scenario in plans.items():
        quick(scenario).write(folder.path / name)
        left[name] = turnback.simulate(folder.load(date="2025-08-06", **keys), folder.path / name / "timetable.csv")
    assert left["dates"].left_behind < 0.2 * left["mean"].left_behind


def test_too_few_trains_for_the_crowds_give_a_day_and_the_fleet_that_would_do(folder):
    scenario = folder.hourly(TIDAL, trains__fleet=4)
    result = quick(scenario)
    assert result.left_behind > 0.05 * result.passengers
    assert any(f"a fleet of {result.fleet_needed} would do" in text for text in result.warnings)
    enough = quick(scenario.with_settings({"trains.fleet": result.fleet_needed}))
    assert enough.left_behind < 0.005 * enough.passengers and enough.fleet_needed is None


@pytest.mark.parametrize(
    ("keys", "conflict"),
    [
        ({"trains__fleet": 2}, "fleet"),
        ({"line__depots__0__berths": 2}, "berths"),
        ({"line__turnaround_s": 1500, "line__turnback_tracks": 1, "trains__fleet": 30}, "turnback_tracks"),
        ({"day__max_stand_s": 100}, "max_stand"),
        ({"day__max_train_km": 50}, "max_train_km"),
    ],
)
@pytest.mark.slow
def test_no_runnable_day_says_why_and_what_helps(folder, keys, conflict):
    scenario = folder.hourly([0.3, -0.3], **keys)
    result = turnback.day(scenario, effort="quick")
    assert (result.status, result.trips, result.lower_bound) == ("infeasible", (), None)
    assert conflict in result.diagnosis.conflict and result.diagnosis.remedies
    for remedy in result.diagnosis.remedies:
        more_berths = remedy.key == "line.depots.berths" and {"line.depots.0.berths": 2 + int(remedy.value)}
        quick(scenario.with_settings(more_berths or {remedy.key: remedy.value}))


def test_a_one_train_shuttle_opens_its_far_terminal_late(folder):
    result = quick(folder.hourly([0.1] * 4, trains__fleet=1, rules__max_headway_s=2700))
    assert result.trains == 1
    assert any("The nearest from End" in text for text in result.warnings)


@pytest.mark.parametrize("first_hour", [0, 22])
def test_days_at_midnight(folder, first_hour):
    depots = [{"station": "Café Nord"}, {"station": "End"}]
    scenario = folder.hourly([1, 1, 0.5], first_hour=first_hour, line__depots=depots)
    if first_hour:
        assert max(t.departures[0] for t in quick(scenario).trips if t.kind == "full") == 25 * 3600
    else:
        with pytest.raises(turnback.InputError, match="before 00:00"):
            turnback.day(scenario)


@needs_data
@pytest.mark.parametrize(
    "proof", sorted((DATA.parent / "cases" / "day").glob("*/proof.csv")), ids=lambda p: p.parent.name
)
@pytest.mark.slow
def test_lines_that_have_a_known_good_timetable(proof):
    scenario = turnback.load(proof.with_name("scenario.toml"))
    ours, known = (20 * r.waiting_h + 12 * r.train_km for r in (quick(scenario), turnback.simulate(scenario, proof)))
    assert ours <= 1.01 * known


@needs_data
@pytest.mark.slow
def test_the_operators_timetable_is_beaten_on_a_later_day(tmp_path):
    path = DATA / "bengaluru" / "purple-today.toml"
    quick(turnback.load(path)).write(tmp_path)
    later = strict_json(run("simulate", path, tmp_path / "timetable.csv", "--date", "2025-08-12", "--json").stdout)
    today = later["current"]
    assert later["waiting_h"] + later["unserved"] < 0.9 * (today["waiting_h"] + today["unserved"])
    assert all(later[name] <= today[name] for name in ("train_km", "trains", "left_behind"))


def test_a_day_that_serves_fewer_hours_is_not_passed_off_as_better(folder):
    quick(folder.hourly([0.5] * 5)).write(folder.path / "today")
    whole = folder.load(current__timetable="today/timetable.csv")
    assert "like for like" not in quick(whole).summary()
    assert "This is not like for like" in quick(whole.with_settings({"day.service": "07:00-09:00"})).summary()


def all_night_feed():
    feed = Feed().both_ways(start=60, every=1200, until=6 * HOUR)
    return feed.both_ways(start=6 * HOUR + 60, every=400, until=24 * HOUR)


def test_a_line_that_runs_all_night(tmp_path):
    all_night_feed().scenario(tmp_path)
    rows = [
        (hour, *pair, 40 + 400 * (7 <= hour < 10))
        for hour in range(24)
        for pair in (("Alder", "Elm"), ("Elm", "Birch"))
    ]
    write_csv(tmp_path / "new" / "od.csv", [("hour", "origin", "destination", "count"), *rows])
    settings = {"day.service": None, "day.max_train_km": "current", "rules.max_headway_s": 1200}
    result = quick(turnback.load(tmp_path / "new" / "scenario.toml", settings))
    assert max(trip.arrivals[-1] for trip in result.trips) > 24 * HOUR + 60
    assert broken(result.current.trips, result.trips) == set() and result.commitments == ()
    assert result.gain > 0.05


def test_the_grid_is_a_setting(folder):
    result = quick(folder.hourly(TIDAL, day__step_s=60))
    assert {trip.departures[0] % 60 for trip in result.trips} == {0}
    with pytest.raises(turnback.InputError, match=r"day\.step_s"):
        folder.hourly(TIDAL, day__step_s=0)
