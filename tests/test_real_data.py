"""Reference values and outside answers on the real data."""

import numpy as np
import openpyxl
import pytest

import turnback
from tests.commands.test_day_by_hours import assert_sound
from tests.files import DATA, PEAK, needs_data

pytestmark = needs_data
MAJESTIC, WHITEFIELD = "Nadaprabhu Kempegowda Station, Majestic", "Whitefield (Kadugodi)"


def mathorcup(path):
    stations, sections, demand = (file.as_posix() for file in sorted((DATA / "mathorcup").glob("*.xlsx"))[:3])
    (path / "mathorcup.toml").write_text(
        f'[line]\nstations = "{stations}"\nsections = "{sections}"\ndepots = [{{ station = "车站1" }}]\n'
        f'[trains]\nfleet = 70\ncapacity = 1860\n[demand]\nfile = "{demand}"\n',
        encoding="utf-8",
    )
    return turnback.load(path / "mathorcup.toml")


@pytest.fixture(scope="module")
def peak():
    return turnback.load(PEAK)


@pytest.mark.parametrize(
    ("options", "short_turn", "frequencies", "objective"),
    [
        ({}, (WHITEFIELD, "Mysore Road"), (5, 8, 5, 7), 63_730.161),
        ({"mode": "ratio"}, (WHITEFIELD, MAJESTIC), (6, 10, 6, 5), 63_824.960),
        ({"paired": True}, ("Garudacharpalya", MAJESTIC), (9, 9, 6, 6), 66_485.456),
        ({"no_short_turn": True}, None, (8, 15, 0, 0), 63_966.273),
    ],
)
def test_whole_train_references(peak, options, short_turn, frequencies, objective):
    result = turnback.plan(peak, **options)
    assert (result.status, result.short_turn, result.plan.full + result.plan.short) == (
        "optimal",
        short_turn,
        frequencies,
    )
    assert result.objective == pytest.approx(objective, abs=5e-4)


def test_the_flexible_reference(peak):
    # The reference is SCIP's at its default tolerance, which lets a constraint slip by a millionth.
    result = turnback.plan(peak, mode="flexible")
    assert (result.status, result.short_turn) == ("optimal", (WHITEFIELD, "Mysore Road"))
    assert result.lower_bound <= 61_607.995 == pytest.approx(result.objective, abs=0.01)
    assert result.plan.full + result.plan.short == pytest.approx((6.634, 9.453, 4.102, 4.649), abs=0.01)


def test_the_other_references(peak):
    figures = turnback.plan(peak).to_dict()
    assert [figures[key] for key in ("waiting_h", "train_km", "trains")] == pytest.approx(
        [2596.575, 971.908, 33], abs=5e-4
    )
    assert figures["load_variance"] == pytest.approx(0.0678827, abs=5e-8)
    assert (figures["trips"]["used"], *map(max, figures["section_flows"].values())) == (58_027, 12_076, 25_435)
    assert [figures["tide"], *figures["sectional_imbalance"].values()] == pytest.approx(
        [2.0604, 2.5005, 2.5561], abs=5e-5
    )
    current = turnback.evaluate(peak)
    assert (round(current.objective, 3), current.trains, current.violations) == (70_698.971, 31, ("capacity",))
    assert turnback.plan(peak, paired=True, no_short_turn=True).status == "infeasible"
    assert turnback.plan(peak.with_settings({"trains.fleet": 20})).diagnosis.remedies[0].value == 26


def test_the_published_file_gives_the_peak_matrix_exactly(peak):
    scenario = turnback.load(PEAK.with_name("purple.toml"), {"demand.time": "boarding"})
    assert np.array_equal(scenario.od, peak.od)
    assert [periods[0].line.name for periods in turnback.analyze(scenario).lines] == ["Purple", "Green", "Yellow"]


def test_section_flows_equal_the_organisers(tmp_path):
    answers = openpyxl.load_workbook(sorted((DATA / "mathorcup").glob("*.xlsx"))[3]).worksheets[0]
    flows = turnback.analyze(mathorcup(tmp_path)).periods[0].flows
    assert flows[0].tolist() == [row[1] for row in list(answers.values)[1:30]]
    assert not flows[1].any()


@pytest.mark.parametrize(
    ("feed", "route", "stations", "km", "lines"),
    [("hyderabad", "BLUE", 23, 27, 3), ("hyderabad", "GREEN", 9, 8.5, 3), ("kuala-lumpur", "KJ", 37, 46, 7)],
)
@pytest.mark.slow
def test_the_operators_feeds(tmp_path, feed, route, stations, km, lines):
    scenario = turnback.load(turnback.init(tmp_path, gtfs=DATA / "gtfs" / f"{feed}.zip", route=route).scenario)
    assert (scenario.line.size, len(turnback.analyze(scenario).lines)) == (stations, lines)
    assert scenario.line.length_km == pytest.approx(km, rel=0.03)
    for date in ("2026-03-04", "2026-03-07", "2026-03-08"):
        faults = turnback.check(scenario.with_settings({"current.date": date})).faults
        assert [fault for fault in faults if fault.rule in ("run_time", "dwell")] == []


def test_purples_published_timetable_against_a_separate_simulation():
    result = turnback.simulate(turnback.load(PEAK.with_name("purple-today.toml"), date="2025-08-12"))
    assert (result.timetabled_trips, round(result.train_km - result.empty_km)) == (343, 12_934)
    assert (result.waiting_h, result.left_behind) == (pytest.approx(32_600, rel=0.02), pytest.approx(6_500, rel=0.1))


@pytest.mark.parametrize("line", ["purple", "green"])
@pytest.mark.slow
def test_a_real_day(line):
    assert_sound(result := turnback.day(turnback.load(PEAK.with_name(f"{line}.toml")), mode="integer"))
    assert result.left_behind <= 0.02 * result.passengers
    assert result.unserved <= 0.01 * result.passengers
