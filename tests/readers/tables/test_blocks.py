"""Tables with other things in their sheet."""

import csv

import pytest

from tests.files import NAMES, OD, STATIONS, matrix_rows, pairs
from tests.readers.tables.test_table import xlsx
from tests.readers.told import told
from turnback.basics import limits

LONG = [("origin", "destination", "riders"), *pairs()]
STATION_ROWS = list(csv.reader(STATIONS.splitlines()))
SECTIONS = [("from", "to", "length_km", "run_s"), *((*NAMES[i : i + 2], 1.2, 100 + i) for i in range(4))]
SIDES = [
    [[], ["note", 0], ["note", 1]],
    [["Area", "Trips"], ["North", 12], ["Total", 12]],
    [["Hour", "Total"], *([hour, 5] for hour in range(30))],
    [[], [7], [9]],
]


def joined(left, right):
    height, width = max(len(left), len(right)), max(map(len, left)) + 1
    left, right = ([*rows, *[[]] * height][:height] for rows in (left, right))
    return [[*one, *[""] * (width - len(one)), *other] for one, other in zip(left, right, strict=True)]


def with_sections(folder, content):
    folder.write("stations.csv", [("name", "dwell_s"), *((name, 30) for name in NAMES)])
    folder.write("sections.csv", content)
    return {"line__sections": "sections.csv"}


@pytest.mark.parametrize("side", SIDES, ids=range(len(SIDES)))
def test_a_side_table_is_left_out_and_named(folder, side):
    folder.write("stations.csv", joined(STATION_ROWS, side))
    scenario = folder.load(joined(LONG, side))
    assert scenario.od == pytest.approx(OD) and scenario.line.km[-1] == 10.125
    assert "od.csv: left out column" in told(scenario) and "stations.csv: left out column" in told(scenario)
    assert folder.load(**with_sections(folder, joined(SECTIONS, side))).line.km[-1] == pytest.approx(4.8)


@pytest.mark.parametrize("side", SIDES, ids=range(len(SIDES)))
def test_a_side_table_on_the_left(folder, side):
    assert folder.load(joined(side, LONG)).od == pytest.approx(OD)


def test_an_empty_column_within_a_table_parts_nothing(folder):
    marks = [["turnback", "tracks"], [], ["yes", 1]]
    folder.write("stations.csv", joined([row[:4] for row in STATION_ROWS], marks))
    scenario = folder.load([(row[0], "", row[1], "", row[2]) for row in LONG])
    assert scenario.od == pytest.approx(OD) and scenario.line.turnback[1]
    assert told(scenario) == told(folder.load(LONG))


@pytest.mark.parametrize("mark", ["-", "–", "-----", "===", ":--:"])
def test_a_row_of_dashes_makes_no_difference(folder, mark):
    def ruled(rows):
        return [rows[0], [mark * bool(cell) for cell in rows[0]], *rows[1:], [mark] * len(rows[0])]

    folder.write("stations.csv", ruled(STATION_ROWS))
    for rows in (matrix_rows(), LONG, [("a", "b", "c"), *LONG[1:]]):
        assert folder.load(ruled(rows)).od == pytest.approx(OD)
    assert folder.load(**with_sections(folder, ruled(SECTIONS))).line.km[-1] == pytest.approx(4.8)


def test_a_row_of_dashes_with_a_remark(folder):
    rows = matrix_rows()
    assert folder.load([[*rows[0], "Remarks"], ["", *"-----", "checked"], *rows[1:]]).od == pytest.approx(OD)


def test_sections_with_a_table_for_each_direction(folder):
    down = [SECTIONS[0], *((to, start, km, run_s + 50) for start, to, km, run_s in SECTIONS[:0:-1])]
    for content in (
        xlsx(("Up", SECTIONS), ("Down", down)),
        [["Up"], *SECTIONS, [], ["Down"], *down],
        joined(SECTIONS, down),
    ):
        line = folder.load(**with_sections(folder, content)).line
        assert line.runs_s.tolist() == [[100, 101, 102, 103], [150, 151, 152, 153]]
    assert "line.sections_sheet" in folder.refusal(**with_sections(folder, xlsx(("Old", SECTIONS), ("New", SECTIONS))))


def test_too_many_tables_in_a_sheet(folder):
    rows = [row for k in range(limits.TABLES_IN_SHEET + 1) for row in matrix_rows(corner=f"Survey {k}")]
    assert "the limit is 500" in folder.refusal(rows)
