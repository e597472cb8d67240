"""Periods, dates and directions in titles, corners and names, and files with several tables."""

import numpy as np
import pytest

import turnback
from tests.files import NAMES, OD, matrix_rows, pairs
from tests.readers.tables.test_table import xlsx
from tests.readers.told import by_band, told, total, warned
from turnback.model.flows import section_flows

LONG = ("origin", "destination", "count")
WAYS = (np.triu(OD), np.tril(OD))


def long(od):
    return [LONG, *pairs(od)]


def ons_and_offs(od):
    return [("stop", "ons", "offs"), *((name, od[i].sum(), od[:, i].sum()) for i, name in enumerate(NAMES))]


def side_by_side(left, right):
    width = max(map(len, left)) + 1
    left, right = ([*rows, *[[]] * 30][:30] for rows in (left, right))
    return [[*one, *[""] * (width - len(one)), *other] for one, other in zip(left, right, strict=True)]


@pytest.mark.parametrize(
    "rows",
    [
        matrix_rows(corner="07:00-09:00"),
        matrix_rows(corner="7-9"),
        matrix_rows(corner="From/To 0700-0900"),
        [["Trips on 2025-08-06, 7-9am"], [], *matrix_rows()],
        [["Line 1-2, 2024-25"], ["From", "07:00", "to", "09:00"], *matrix_rows()],
        [["早高峰（7:00至9:00）客流"], *matrix_rows()],
        [["Weekday AM peak"], *matrix_rows()],
        [["Between 7.00 and 9.00"], *long(OD)],
        [("origin", "destination", "trips (7h-9h)"), *pairs()],
        [["07:00 - 08:59"], *(row[1:] for row in matrix_rows()[1:])],
        [["Period:", "07:00", "09:00"], *matrix_rows()],
    ],
    ids=range(11),
)
def test_a_period_in_a_title_or_a_corner(folder, rows):
    scenario = folder.load(rows, periods={"AM Peak": "07:00-09:00"})
    assert by_band(scenario) == {"07:00-09:00": OD.sum()} and scenario.od == pytest.approx(OD / 2)


@pytest.mark.parametrize(
    "title",
    [
        "Lines 1-2",
        "2024-01",
        "2019-2020",
        "2015-2030",
        "1-18 August",
        "Made 2025-08-07 14:30",
        "14:30",
        "Gates 100-200",
    ],
)
def test_titles_that_are_no_periods(folder, title):
    scenario = folder.load([[title], *matrix_rows()])
    assert scenario.ridership.counts.timing == "none" and not scenario.dates


def test_a_title_that_leaves_the_period_open_is_warned_of(folder):
    assert "several periods" in warned(folder.load([["07:00-09:00 and 17:00-19:00"], *matrix_rows()]))
    assert '"AM peak", whose length' in warned(folder.load([["AM peak"], *matrix_rows()]))
    assert folder.load([["AM and PM"], *matrix_rows()], periods={"AM": "7-9", "PM": "16-19"}).od == pytest.approx(OD)
    assert folder.load(hours=2).od == pytest.approx(OD / 2)


@pytest.mark.parametrize(
    "rows", [[["2-hour peak"], *matrix_rows()], [["Daily trips"], *long(OD)], [*matrix_rows(), [], ["For 07:00-09:00"]]]
)
def test_a_text_that_may_be_the_period_is_warned_of(folder, rows):
    assert "may say what period" in warned(folder.load(rows))
    assert not warned(folder.load(hours=2))


def test_the_time_of_an_export_is_no_period_and_starts_no_table(folder):
    stamp = ["Printed 2025-08-07 14:30"]
    scenario = folder.load([stamp, LONG, *pairs()[:5], stamp, *pairs()[5:], stamp])
    assert scenario.od == pytest.approx(OD) and not warned(scenario)


def test_subheadings_share_the_title_above_the_header(folder):
    scenario = folder.load([["07:00-09:00"], LONG, ["2025-08-04"], *pairs(OD), ["2025-08-05"], *pairs(3 * OD)])
    assert len(scenario.dates) == 2 and scenario.od == pytest.approx(OD)


def test_sheets_named_by_the_ends_of_each_direction(folder):
    scenario = folder.load(xlsx(("Café Nord-End", ons_and_offs(WAYS[0])), ("End-Café Nord", ons_and_offs(WAYS[1]))))
    assert np.array(section_flows(scenario.od)) == pytest.approx(np.array(section_flows(OD)))


def test_sections_named_in_two_rows(folder):
    loads = [120, 300, 250, 40]
    scenario = folder.load([["from", *NAMES[:-1]], ["to", *NAMES[1:]], ["07:00-08:00", *loads]])
    assert section_flows(scenario.od)[0] == pytest.approx(loads)


def test_a_scenario_may_call_the_titles_period_by_a_name(folder):
    assert folder.load(matrix_rows(corner="07:00-09:00"), period="Rush").od == pytest.approx(OD / 2)


def under_one_header(times):
    rows = [[time if k == 0 else "", *row] for time, od in times.items() for k, row in enumerate(matrix_rows(od)[1:])]
    return [["hour", "origin", *NAMES], *rows]


@pytest.mark.parametrize(
    "content",
    [
        [*matrix_rows(OD, corner="07:00-08:00"), [], *matrix_rows(2 * OD, corner="08:00-09:00")],
        [*matrix_rows(OD, corner="07:00"), *matrix_rows(2 * OD[::-1, ::-1], NAMES[::-1], corner="08:00")],
        [["Survey"], [], ["Hour", 7], *matrix_rows(), ["Source: gates"], [], ["Hour", 8], *matrix_rows(2 * OD)],
        [["7-8"], [], *matrix_rows(), ["8-9"], [], *matrix_rows(2 * OD), [], ["Total"], *matrix_rows(3 * OD)],
        [row for k, t in enumerate(("7-8", "8-9", "7-9"), 1) for row in matrix_rows(k * OD, corner=t)],
        [["07:00-08:00"], *long(OD), [], ["08:00-09:00"], *long(2 * OD)],
        side_by_side(matrix_rows(OD, corner="7-8"), matrix_rows(2 * OD, corner="8-9")),
        side_by_side([["07:00-08:00"], *long(OD)], [["08:00-09:00"], *long(2 * OD)]),
        under_one_header({7: OD, 8: 2 * OD}),
        [["", "", *NAMES], *under_one_header({"07:00-08:00": OD, "08:00-09:00": 2 * OD})[1:]],
        xlsx(("0700-0800", matrix_rows()), ("0800-0900", matrix_rows(2 * OD))),
        [matrix_rows()[0], ["07:00-08:00"], *matrix_rows()[1:], [], ["08:00-09:00"], *matrix_rows(2 * OD)[1:]],
        [["Survey"], LONG, ["Hour 7"], *pairs(OD), ["Hour 8"], *pairs(2 * OD), ["Made 2025-08-07"]],
        [["7-8am"], LONG, *pairs(OD), ["8-9am"], *pairs(2 * OD)],
    ],
    ids=range(14),
)
def test_a_table_for_each_period(folder, content):
    scenario = folder.load(content, period="08:00-09:00")
    assert by_band(scenario) == {"07:00-08:00": OD.sum(), "08:00-09:00": 2 * OD.sum()}
    assert scenario.od == pytest.approx(2 * OD)


def test_stacked_triangles_keep_their_last_rows(folder):
    triangle = [["" if cell == "0" else cell for cell in row] for row in matrix_rows(WAYS[0])]
    scenario = folder.load([["07:00"], *triangle, ["07:15"], *triangle])
    assert by_band(scenario) == dict.fromkeys(("07:00-07:15", "07:15-07:30"), WAYS[0].sum())
    assert not scenario.remarks.warnings


def test_tables_with_named_periods(folder):
    book = xlsx(("AM Peak", matrix_rows()), ("PM Peak", matrix_rows(OD.T)))
    assert "[demand.periods]" in folder.refusal(book)
    assert folder.load(hours=2, period="pm peak").od == pytest.approx(OD.T / 2)
    assert folder.load(periods={"AM Peak": "7-9", "PM Peak": "16-19"}, period="PM Peak").od == pytest.approx(OD.T / 3)


def test_dates_in_the_names_of_files(folder):
    for day in (4, 5):
        folder.write(f"od_2025-08-0{day}.csv", [("hour", *LONG), *((8, *pair) for pair in pairs(OD * day))])
    assert folder.load(file="od_*.csv").od == pytest.approx(4.5 * OD)
    assert not folder.load(file="od_2025-08-04.csv").dates


@pytest.mark.parametrize("table", [matrix_rows, long])
def test_tables_that_nothing_tells_apart_are_a_question(folder, table):
    assert "not added up" in folder.refusal([["Weekday"], *table(OD), [], ["Saturday"], *table(OD / 2)])
    assert "demand.sheet" in folder.refusal(xlsx(("Weekday", table(OD)), ("Saturday", table(OD / 2))))


def test_a_header_that_comes_again_over_the_same_pairs_is_warned_of(folder):
    assert "another copy of its header" in warned(folder.load([*long(OD), ["Part B"], *long(OD)]))


def test_the_pages_of_a_report_are_one_table(folder):
    rows = long(OD)
    scenario = folder.load([["Page 1"], *rows[:9], [], ["Page 2"], LONG, *rows[9:]])
    assert scenario.od == pytest.approx(OD) and told(scenario) == told(folder.load(rows))
    rows = matrix_rows()
    scenario = folder.load([["07:00-08:00"], *rows[:3], [], ["Continued"], rows[0], *rows[3:]])
    assert by_band(scenario) == {"07:00-08:00": OD.sum()} and not warned(scenario)


@pytest.mark.parametrize("table", [matrix_rows, long, ons_and_offs])
@pytest.mark.parametrize(
    "names", [("Up", "Down"), ("Southbound", "Northbound"), ("上行", "下行"), ("To End", "To Centre")]
)
def test_a_table_for_each_direction(folder, table, names):
    tables = [(name, table(od)) for name, od in zip(names, WAYS, strict=True)]
    for content in (xlsx(*tables), [row for name, rows in tables for row in ([name], *rows, [])]):
        scenario = folder.load(content)
        assert section_flows(scenario.od) == pytest.approx(section_flows(OD))
        assert total(scenario) == pytest.approx(OD.sum())


def test_sheets_of_opposite_trips_need_no_names(folder):
    assert folder.load(xlsx(("1", matrix_rows(WAYS[0])), ("2", matrix_rows(WAYS[1])))).od == pytest.approx(OD)


@pytest.mark.parametrize("title", ["Broken down by stop", "Up to June", "By direction and stop", "Both directions"])
def test_ordinary_words_are_no_directions(folder, title):
    assert "from entries and exits" in told(folder.load([[title], *ons_and_offs(OD)]))


def test_entries_above_exits(folder):
    rows = ons_and_offs(OD)[1:]
    blocks = [
        [[word], ["Station", "7-8", "8-9"], *((r[0], r[k], r[k]) for r in rows), []]
        for k, word in ((1, "Entries"), (2, "Exits"))
    ]
    assert folder.load([*blocks[0], *blocks[1]], period="7-8").od.sum(axis=1) == pytest.approx(OD.sum(axis=1))


def labels(join, way=1):
    return [join.join(NAMES[i : i + 2][::way]) for i in range(4)]


@pytest.mark.parametrize("join", ["->", " - ", "→", " to ", "_"])
def test_sections_as_columns_or_as_labels(folder, join):
    up, down = section_flows(OD)
    both, loads = [*labels(join), *labels(join, -1)], [*up, *down]
    for content in (
        [("time", *both, "Total"), ("08:00-09:00", *loads, sum(loads))],
        [("", *both), ("", *"-" * 8), (8, *loads), (9, *[""] * 7, 5)],
        [("section", "load"), *zip(both, loads, strict=True)],
        [("link", "08:00", "09:00"), *zip(both, loads, [1] * 8, strict=True)],
        xlsx(("a", [("hour", *both[:4]), (8, *up)]), ("b", [("hour", *both[4:]), (8, *down)])),
    ):
        scenario = folder.load(content, period="08:00-09:00")
        assert section_flows(scenario.od) == pytest.approx(section_flows(OD))
    assert turnback.analyze(scenario).to_dict()["estimated"]


def test_a_section_with_a_misspelt_station_is_not_dropped(folder):
    assert '"Dok"' in folder.refusal([("hour", *labels("->")[:2], "Centre->Dok"), (8, 5, 6, 7)])


@pytest.mark.parametrize("ways", [("Up", "Down"), ("上行", "下行"), ("To End", "To Café Nord")])
def test_sections_that_are_named_alike_in_both_directions(folder, ways):
    up, down = section_flows(OD)
    loads = list(zip(ways, (up, down), strict=True))
    long = [(label, way, load) for way, own in loads for label, load in zip(labels("-"), own, strict=True)]
    for content in (
        [("hour", "direction", *labels("-")), *((8, way, *own) for way, own in loads)],
        [("section", "direction", "load"), *long],
        xlsx(*((way, [("hour", *labels("-")), (8, *own)]) for way, own in loads)),
    ):
        scenario = folder.load(content)
        assert section_flows(scenario.od) == pytest.approx(section_flows(OD))
        assert ["demand.rows" in text for text in scenario.remarks.warnings] == [True]


def test_directions_that_do_not_say_which_way_are_a_question(folder):
    rows = [("hour", "direction", *labels("-")), (8, "Northbound", 1, 2, 3, 4), (8, "Southbound", 4, 3, 2, 1)]
    assert '"northbound" does not say which way' in folder.refusal(rows)


def test_a_section_with_no_load_is_named(folder):
    scenario = folder.load([("hour", *labels("->")[:3]), (8, 5, 6, 7)])
    assert "no load from Dock to End" in warned(scenario)


def test_a_wrong_load_is_not_placed_in_a_column_that_the_file_lacks(folder):
    assert 'od.csv, row 2: the count "x1"' in folder.refusal([("hour", *labels("->")), (8, 5, "x1", 7, 8)])


def test_a_japanese_range_of_hours(folder):
    assert by_band(folder.load([["7時〜9時"], *matrix_rows()])) == {"07:00-09:00": OD.sum()}
