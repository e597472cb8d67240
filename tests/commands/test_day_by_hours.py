"""The day of whole hourly plans."""

import pytest

import turnback
from tests.files import OD
from tests.oracles.hourly_day import assert_sound_hours

TIDAL = [0.4, 1.5, 1.5, 0.5, -1.4, -0.5]


def by_hours(scenario, mode="integer", **options):
    return turnback.day(scenario, mode=mode, **options)


def assert_sound(result):
    assert result.status == "feasible", result.summary()
    assert_sound_hours(result.frame, result.schedule)
    assert (result.objective, result.train_km) == (result.schedule.objective, result.schedule.train_km)
    assert (
        result.delivered + result.unserved
        == pytest.approx(result.passengers)
        == result.account.used * result.scenario.settings.demand.scale
    )
    if result.paired:
        assert_sound_hours(result.frame, result.paired)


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
    ],
    ids=lambda keys: next(iter(keys)),
)
@pytest.mark.slow
def test_limits_and_odd_settings(folder, keys):
    assert_sound(by_hours(folder.hourly(TIDAL, **keys)))


@pytest.mark.slow
def test_paired_no_short_turn_and_ratio(folder):
    scenario = folder.hourly(TIDAL, trains__fleet=10)
    free, paired, through, ratio = (
        by_hours(scenario, **only) for only in ({}, {"paired": True}, {"no_short_turn": True}, {"mode": "ratio"})
    )
    for result in (free, paired, through, ratio):
        assert_sound(result)
    assert free.paired.objective == paired.objective
    assert free.gain_over_paired == pytest.approx(1 - free.objective / paired.objective)
    assert all(plan.paired for plan in paired.periods.values())
    assert not any(trip.kind == "short" for trip in through.trips)
    assert all(s % f == 0 or f % s == 0 for p in ratio.periods.values() for f, s in zip(p.full, p.short, strict=True))
    assert by_hours(scenario).trips == free.trips


def test_surplus_trains_cannot_pile_up_beyond_the_fleet(folder):
    """Each hour alone sends more trains up than down; over five hours they must come back."""
    scenario = folder.hourly(
        [1.5] * 5, line__depots=[{"station": "Café Nord"}, {"station": "End"}], weights__distance=60
    )
    hour = turnback.plan(scenario).plan
    assert hour.full[0] + hour.short[0] > hour.full[1] + hour.short[1]
    assert_sound(result := by_hours(scenario))
    crossing = [t.direction for t in result.trips if {1, 2} <= set(t.stations)]
    assert crossing.count(0) == crossing.count(1)


def test_a_day_past_midnight(folder):
    assert_sound(result := by_hours(folder.hourly([1, 1, 0.5], first_hour=22)))
    assert max(trip.departures[0] for trip in result.trips if trip.kind == "full") == 25 * 3600


def test_simulated_waiting_agrees_with_the_model_in_a_steady_one_to_one_day(folder):
    keys = {"rules__min_headway_s": 450, "trains__capacity": 1100, "trains__fleet": 20, "weights__distance": 100}
    result = by_hours(folder.hourly([1] * 16, **keys), paired=True)
    assert {(plan.full, plan.short) for plan in list(result.periods.values())[1:-1]} == {((4, 4), (4, 4))}
    assert result.simulation.waiting_h == pytest.approx(result.waiting_h, rel=0.01)


def test_the_limit_on_section_changes(folder):
    rows = [("hour", "origin", "destination", "count")]
    for hour in range(7, 13):
        ends = ("Café Nord", "Bay, East") if hour < 10 else ("Dock", "End")
        rows += [(hour, *ends, 9000), (hour, *ends[::-1], 9000)]
    keys = {"day__service": "07:00-13:00", "trains__fleet": 30, "weights__distance": 60}
    free, fixed = (by_hours(folder.load(rows, day__max_section_changes=n, **keys)) for n in (2, 0))
    assert [result.to_dict()["section_changes"] for result in (free, fixed)] == [1, 0]
    assert free.objective < fixed.objective
    assert by_hours(folder.load(day__min_change_gain=0.5, **keys)).to_dict()["section_changes"] == 0


@pytest.mark.parametrize(
    ("keys", "conflict"),
    [
        ({"trains__fleet": 3}, "fleet"),
        ({"scale": 9}, "capacity"),
        ({"line__depots__0__berths": 2}, "berths"),
        (
            {"line__turnaround_s": 1500, "line__turnback_tracks": 1, "trains__fleet": 30, "scale": 0.2},
            "turnback_tracks",
        ),
    ],
)
@pytest.mark.slow
def test_no_runnable_day_says_why_and_what_helps(folder, keys, conflict):
    scenario = folder.hourly([1, -1], **keys)
    result = by_hours(scenario)
    assert (result.status, result.trips) == ("infeasible", ())
    assert conflict in result.diagnosis.conflict
    remedy = result.diagnosis.remedies[0]
    if conflict in ("fleet", "turnback_tracks"):
        assert_sound(by_hours(scenario.with_settings({remedy.key: remedy.value})))


def test_what_a_day_refuses(folder):
    with pytest.raises(turnback.InputError, match="demand by time of day"):
        by_hours(folder.load())
    with pytest.raises(turnback.InputError, match="whole trains"):
        by_hours(folder.hourly([1]), mode="flexible")
    with pytest.raises(turnback.InputError, match="before 00:00"):
        by_hours(folder.hourly([1], first_hour=0))


def test_riders_outside_the_service_are_unserved_not_lost(folder):
    result = by_hours(folder.hourly([0.5] * 6, day__service="07:00-09:00"))
    assert result.passengers == pytest.approx(3 * OD.sum())
    assert 1.9 * OD.sum() < result.unserved == result.simulation.outside_service
    assert any("outside day.service" in warning for warning in result.warnings)
