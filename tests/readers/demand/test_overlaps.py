"""The same riders are never counted twice."""

import numpy as np
import pytest

from tests.files import NAMES, OD, matrix_rows, pairs
from tests.readers.dated import HEADER, dated
from tests.readers.told import by_band, told, total, warned
from turnback.basics.clock import span_label

ENDS = ("origin", "destination")
HOURS = {"07:00-08:00": 100, "08:00-09:00": 300, "09:00-10:00": 100}


def wide(counts):
    return [(*ENDS, *counts), ("Dock", "End", *counts.values())]


def long(counts):
    return [("time", *ENDS, "count"), *((time, "Dock", "End", count) for time, count in counts.items())]


@pytest.mark.parametrize("shape", [wide, long])
@pytest.mark.parametrize(
    "subtotals",
    [
        {"07:00-10:00": 500},
        {"7-10": 501},
        {"07:00-09:00": 400, "08:00-10:00": 400, "00:00-24:00": 500},
        {"AM Peak": 400},
        {"Total": 500},
        {"All day": 500},
    ],
    ids=str,
)
def test_subtotals_are_left_out(folder, shape, subtotals):
    scenario = folder.load(shape(subtotals | HOURS), periods={"AM Peak": "07:00-09:00"})
    assert by_band(scenario) == HOURS and total(scenario) == 500
    assert "left out" in told(scenario) or (shape is wide and "Total" in subtotals)


@pytest.mark.parametrize("shape", [wide, long])
@pytest.mark.parametrize("other", [{"07:00-10:00": 650}, {"07:30-08:30": 200}, {"06:00-07:30": 100}], ids=str)
def test_any_other_overlap_is_a_question(folder, shape, other):
    message = folder.refusal(shape(HOURS | other))
    assert next(iter(other)) in message and "demand.ignore" in message and "overlap" in message
    assert total(folder.load(overlap="add")) == 500 + sum(other.values())


@pytest.mark.parametrize("shape", [wide, long])
def test_a_subtotal_over_midnight(folder, shape):
    assert total(folder.load(shape({"23:00-24:00": 5, "00:00-01:00": 7, "23:00-01:00": 12}))) == 12


def test_two_columns_of_one_hour(folder):
    assert "ignore = [5]" in folder.refusal([(*ENDS, 7, 8, 7), ("Dock", "End", 3, 4, 9)])
    assert total(folder.load(ignore=5)) == 7


def test_bands_that_differ_between_pairs_or_dates_do_not_overlap(folder):
    rows = [*dated(("2025-08-04", "7-10", 9), ("2025-08-05", "7-8", 5)), ("2025-08-04", "7-8", "End", "Dock", 2)]
    assert total(folder.load(rows)) == 16


def test_single_rides_with_a_start_and_an_end_do_not_overlap(folder):
    rows = [("08:01", "08:22", "Dock", "End", 1), ("08:04", "08:19", "Dock", "End", 1)]
    later = [("start time", "end time", *ENDS, "count"), ("08:06", "08:21", "Dock", "End", 1)]
    assert total(folder.load(**two(folder, [later[0], *rows], later))) == 3
    assert total(folder.load([("start time", "end time", *ENDS, "count"), *rows])) == 2


def gate_counts():
    """Quarters of an hour from 05:00, with codes, a total and named subtotals, rounded as they are published."""
    riders = np.random.default_rng(0).uniform(0, 90, (5, 96))
    quarters = [span_label(s % 86400, (s + 900) % 86400).replace(":", "") for s in range(18000, 104400, 900)]
    runs = {"Total": (0, 96), "Early": (0, 8), "AM Peak": (8, 20), "Midday": (20, 44), "Late": (68, 78)}
    rows = [
        [500 + k, name, 1, *(round(own[a:b].sum()) for a, b in runs.values()), *own.round()]
        for k, (name, own) in enumerate(zip(NAMES, riders, strict=True))
    ]
    return [["NLC", "Station", "Zone", *runs, *quarters], *rows], riders.round().sum()


@pytest.mark.parametrize("periods", [{}, {"AM Peak": "07:00-10:00", "Late": "22:00-00:30"}])
def test_gate_counts_with_named_subtotals(folder, periods):
    rows, riders = gate_counts()
    for name in ("entries.csv", "exits.csv"):
        folder.write(name, rows)
    scenario = folder.load(file=["entries.csv", "exits.csv"], periods=periods)
    assert total(scenario) == pytest.approx(riders)
    assert '"Early", "AM Peak", "Midday" and "Late", as subtotals' in told(scenario)
    assert '"NLC" and "Zone" are not used' in told(scenario)


def test_a_subtotal_is_checked_in_every_row(folder):
    rows = [(*ENDS, 7, 8, "AM Peak"), *[("Dock", "End", 1, 2, 3)] * 150, ("End", "Dock", 1, 2, 40)]
    assert 'row 152, column "AM Peak"' in folder.refusal(rows)


def test_rows_that_add_up_kinds_of_rider(folder):
    rows = [("ticket", *ENDS, "count"), ("Adult", "Dock", "End", 70), ("Child", "Dock", "End", 30)]
    assert total(folder.load([*rows, ("All", "Dock", "End", 100)])) == 100
    assert total(folder.load(where={"ticket": "All"}, demand=[*rows, ("All", "Dock", "End", 140)])) == 240
    assert 'marked "All"' in folder.refusal()
    assert total(folder.load([rows[0], ("All", "Dock", "End", 100)])) == 100


def two(folder, one, other):
    folder.write("a.csv", one)
    folder.write("b.csv", other)
    return {"file": ["a.csv", "b.csv"]}


def test_a_date_in_two_files_is_counted_once(folder):
    days = [(f"2025-06-0{day}", 8, 100) for day in (2, 3, 4)]
    scenario = folder.load(**two(folder, dated(*days[:2]), dated(*days[1:])))
    assert scenario.od.sum() == 100 and total(scenario) == 300
    assert "b.csv repeats 100 riders of" in warned(scenario) and "2025-06-03" in warned(scenario)


def test_a_date_with_other_counts_in_two_files_is_a_question(folder):
    files = two(folder, dated(("2025-06-03", 8, 100)), dated(("2025-06-03", 8, 101)))
    assert all(words in folder.refusal(**files) for words in ("a.csv has 100", "b.csv has 101", "2025-06-03"))
    assert total(folder.load(**files, overlap="add")) == 201


def test_hours_in_one_file_and_their_halves_in_another(folder):
    files = two(folder, long({8: 30}), long({"08:00-08:30": 10, "08:30-09:00": 20}))
    assert by_band(folder.load(**files)) == {"08:00-08:30": 10, "08:30-09:00": 20}


def test_files_that_share_a_date_but_no_pair_are_added_up(folder):
    rows = [("2025-06-03", 8, *pair) for pair in pairs()]
    in_one = folder.load([HEADER, *rows])
    scenario = folder.load(**two(folder, [HEADER, *rows[:7]], [HEADER, *rows[7:]]))
    assert scenario.od == pytest.approx(OD) and warned(scenario) == warned(in_one)


def test_files_with_no_times_are_added_up_with_a_warning(folder):
    assert "added up" in warned(folder.load(**two(folder, matrix_rows(), matrix_rows(OD.T))))


def test_gate_counts_of_one_date_in_two_files(folder):
    rows = [("date", "hour", "station", "entries", "exits"), *(("2025-06-03", 8, name, 9, 9) for name in NAMES)]
    assert total(folder.load(**two(folder, rows, rows))) == pytest.approx(45)


def test_single_trips_in_two_exports(folder):
    def export(minutes):
        return [("time", *ENDS), *((f"2025-06-03 08:{minute:02d}:07", "Dock", "End") for minute in minutes)]

    assert total(folder.load(**two(folder, export(range(30)), export(range(20, 50))))) == 50
    other_riders = folder.load(**two(folder, export(range(0, 60, 2)), export(range(0, 60, 5))))
    assert total(other_riders) == 42 and "6 of them are alike" in warned(other_riders)
    hourly = two(folder, export(range(30)), dated(("2025-06-03", 8, 30)))
    assert total(folder.load(**hourly)) == 30


@pytest.mark.parametrize("seed", range(8))
def test_no_subtotals_or_copies_change_the_riders(folder, seed):
    random = np.random.default_rng(seed)
    riders = random.integers(0, 50, (2, 3, 6))
    files = [[HEADER], [HEADER], [HEADER]]
    for day, pair in np.ndindex(2, 3):
        bands = [(h, h + 1) for h in range(6)] + [sorted(random.choice(7, 2, replace=False)) for _ in range(2)]
        for first, end in {tuple(band) for band in bands}:
            band, count = f"{7 + first}:00-{7 + end}:00", riders[day, pair, first:end].sum()
            for file in random.choice(3, random.integers(1, 3), replace=False):
                files[file].append((f"2025-06-0{day + 2}", band, NAMES[pair], "End", count))
    for number, rows in enumerate(files):
        folder.write(f"part{number}.csv", rows)
    found = by_band(folder.load(file="part*.csv"))
    assert [found[f"{7 + h:02d}:00-{8 + h:02d}:00"] for h in range(6)] == riders.sum(axis=(0, 1)).tolist()
    assert sum(found.values()) == riders.sum()


@pytest.mark.parametrize("titles", [("start", "end"), ("From", "To")])
def test_bands_under_names_that_stations_also_have(folder, titles):
    bands = [("07:00", "08:00", 10), ("08:00", "09:00", 20), ("07:00", "09:00", 30)]
    scenario = folder.load([(*titles, "count", *ENDS), *((*band, "Dock", "End") for band in bands)])
    assert by_band(scenario) == {"07:00-08:00": 10, "08:00-09:00": 20}


def test_counts_at_stations_in_bands_with_a_start_and_an_end(folder):
    rows = [("station", "from", "to", "entries", "exits"), *((name, "07:00", "07:30", 4, 4) for name in NAMES)]
    assert by_band(folder.load(rows)) == {"07:00-07:30": pytest.approx(20)}


@pytest.mark.parametrize("label", ["Bay, East Total", "Total Bay, East", "Bay, East 汇总"])
def test_the_subtotals_of_a_pivot_table(folder, label):
    rows = [("Bay, East", "End", 10), ("Bay, East", "Dock", 20), (label, "", 30), ("Grand Total", "", 30)]
    assert total(folder.load([(*ENDS, "count"), *rows])) == 30


def test_two_exports_pasted_together_are_warned_of(folder):
    def export(*days):
        return [(f"2025-08-0{day}", 8, *pair) for day in days for pair in pairs()]

    header = ("date", "hour", *ENDS, "count")
    assert "same rows twice on 2025-08-05," in warned(folder.load([header, *export(4, 5), *export(5, 6)]))
    [only_of_the_dates] = folder.load(overlap="add").remarks.warnings
    assert "--date" in only_of_the_dates and warned(folder.load([header, *export(4, 5, 6)])) == only_of_the_dates
    assert not warned(folder.load([header, *[("2025-08-04", 8, "Dock", "End", 1)] * 2]))


@pytest.mark.parametrize(("labels", "riders"), [(("7", "8", "24h"), 30), (("22h", "23h", "24h"), 60)])
def test_24h_is_the_whole_day_unless_it_follows_23h(folder, labels, riders):
    counts = (10, 20, 30)
    rows = [(label, "Dock", "End", count) for label, count in zip(labels, counts, strict=True)]
    assert total(folder.load([("hour", "origin", "destination", "count"), *rows])) == riders
    assert total(folder.load([("origin", "destination", *labels), ("Dock", "End", *counts)])) == riders
