"""The shapes of demand."""

import numpy as np
import pytest

import turnback
from tests.files import NAMES, OD, STATIONS, matrix_rows, pairs

UPPER = np.triu(OD)


def with_totals(od, names=NAMES):
    wide = np.column_stack([od, od.sum(axis=1)])
    return matrix_rows(np.vstack([wide, wide.sum(axis=0)]), [*names, "Total"])


def blanked(rows):
    return [["" if cell == "0" else cell for cell in row] for row in rows]


def bare(rows):
    return [row[1:] for row in rows[1:]]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (bare(matrix_rows()), OD),
        (blanked(matrix_rows()), OD),
        (with_totals(OD), OD),
        (bare(with_totals(OD)), OD),
        (matrix_rows()[1:], OD),
        ([row[1:] for row in matrix_rows()], OD),
        (matrix_rows(OD[::-1, ::-1], NAMES[::-1]), OD),
        (matrix_rows(corner="From \\ To"), OD),
        ([[i or "No.", *row] for i, row in enumerate(matrix_rows())], OD),
        ([["Origin", "Destination"], *matrix_rows(), ["Counted in August"]], OD),
        (blanked(matrix_rows(UPPER)), UPPER),
        (blanked(bare(matrix_rows(UPPER))), UPPER),
        (blanked(bare(matrix_rows(UPPER.T))), UPPER.T),
    ],
    ids=range(13),
)
def test_matrices(folder, rows, expected):
    assert folder.load(rows).od.tolist() == expected.tolist()


def test_a_bare_matrix_of_the_wrong_size(folder):
    assert "3 rows and 3 columns" in folder.refusal([[0, 1, 2]] * 3)


@pytest.mark.parametrize(
    "rows",
    [
        matrix_rows(OD.T, corner="Exit \\ Entry"),
        matrix_rows(OD.T, corner="destination"),
        matrix_rows(OD.T, corner="出站/进站"),
        [["Exit stations", "Entry stations->"], *matrix_rows(OD.T)],
        [["", "Entry station"], *matrix_rows(OD.T)],
        [["Rows are exit stations"], *matrix_rows(OD.T)],
        [[*row, total] for row, total in zip(matrix_rows(OD.T), ["Exits", *OD.sum(axis=0)], strict=True)],
    ],
    ids=range(7),
)
def test_rows_labelled_as_exits_are_never_read_the_wrong_way_in_silence(folder, rows):
    assert 'demand.rows = "destination"' in folder.refusal(rows)
    assert folder.load(rows="destination").od.tolist() == OD.tolist()
    assert "suggests that rows are destinations" in turnback.plan(folder.load(rows="origin")).warnings[0]


@pytest.mark.parametrize(
    "names", [["12", "NA", "null", "007", "Total"], ["1", "2", "3", "4", "5"], ["9", "O", "D", "N", "Exit"]]
)
@pytest.mark.parametrize("shape", ["matrix", "bare", "long"])
def test_any_name_is_a_station(folder, names, shape):
    stations = STATIONS.replace('"', "")
    for old, new in zip(NAMES[::-1], names[::-1], strict=True):
        stations = stations.replace(f"\n{old},", f"\n{new},")
    folder.write("stations.csv", stations)
    rows = {
        "matrix": matrix_rows(OD, names, "origin"),
        "bare": bare(matrix_rows()),
        "long": [("o", "d", "n"), *pairs(OD, names)],
    }
    assert folder.load(rows[shape], line__depots=[{"station": int(names[0])}]).od.tolist() == OD.tolist()


@pytest.mark.parametrize(
    "header",
    [
        ("Origin Station", "Destination Station", "Ridership"),
        ("FROM", "TO", "pax"),
        ("进站车站", "出站车站", "客流量/人"),
    ],
)
def test_usual_headers(folder, header):
    assert folder.load([header, *pairs(), ("Total", "", OD.sum())]).od.tolist() == OD.tolist()


def test_named_columns_and_aliases(folder):
    rows = [("a", "b", "c"), ("CTR", "Old Dock", 7)]
    assert "[demand.columns]" in folder.refusal(rows)
    keys = {
        "columns": {"origin": "a", "destination": "b", "count": "c"},
        "aliases": {"CTR": "Centre", "old dock": "Dock"},
    }
    assert folder.load(**keys).od[2, 3] == 7


def test_a_column_that_may_be_the_count_or_the_time_is_not_ignored(folder):
    assert "demand.columns.count" in folder.refusal(
        [("origin", "destination", "hour", "bodies"), ("Dock", "End", 8, 70)]
    )
    assert "demand.columns.time" in folder.refusal(
        [("origin", "destination", "count", "when"), ("Dock", "End", 8, "07:00")]
    )


@pytest.mark.parametrize(
    ("value", "words"), [("-3", "is negative"), ("many", "is not a number"), ("nan", "is not a number")]
)
def test_bad_counts(folder, value, words):
    rows = matrix_rows()
    rows[4][2] = value
    assert f'od.csv, row 5, column "Bay, East": the count "{value}" {words}' in folder.refusal(rows)


def test_unknown_stations_stop_the_run_or_are_counted(folder):
    rows = [
        ("origin", "destination", "count"),
        ("Center", "Dock", 30),
        ("End", "Center", 12),
        ("Dock", "End", 5),
        ("End", "End", 2),
    ]
    message = folder.refusal(rows)
    assert '"Center": 42 trips' in message and 'nearest known name is "Centre"' in message
    figures = turnback.plan(folder.load(allow_unknown=True)).to_dict()
    assert figures["trips"] == {
        "total": 49,
        "used": 5,
        "same_station": 2,
        "other_lines": 0,
        "outside_period": 0,
        "unknown_station": 42,
    }
    assert figures["unknown_stations"] == [{"name": "Center", "trips": 42, "nearest": "Centre"}]


def test_a_misspelt_label_of_a_matrix(folder):
    message = folder.refusal(matrix_rows(OD, [*NAMES[:3], "Dok", "End"]))
    assert f'"Dok": {OD[3].sum() + OD[:, 3].sum():,.0f} trips' in message


def test_a_trip_that_never_tapped_out_is_counted(folder):
    rows = [("entry station", "exit station", "exit time"), ("Dock", "End", "08:21:07"), ("Dock", "", "")]
    account = turnback.plan(folder.load(rows, allow_unknown=True, time="exit")).account
    assert (account.used, account.unknown_station) == (1, 1)
