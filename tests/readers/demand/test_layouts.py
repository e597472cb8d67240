"""Tables whose headers are missing or unknown, rows that are filtered, and matrices with things around them."""

import numpy as np
import pytest

import turnback
from tests.files import NAMES, OD, STATIONS, matrix_rows, pairs

TRIPS = [("2025-08-06", hour, *pair) for hour, od in ((8, OD), (9, OD.T * 2)) for pair in pairs(od)]


def told(scenario):
    result = turnback.analyze(scenario)
    return " ".join(result.warnings + result.assumptions)


@pytest.mark.parametrize(
    "header",
    [
        [],
        [["Counted in August"]],
        [["Tag", "Stunde", "Von", "Nach", "Fahrgäste"]],
        [["日期", "時段", "進站", "出站", "人次"]],
        [["일자", "시간", "승차역", "하차역", "인원"]],
        [["Export", "2025-08-07"], ["d", "h", "ENT", "EXT", "QTY_X"]],
        [["date", "hh", "origin", "where to", "n"]],
    ],
    ids=range(7),
)
def test_columns_are_found_from_their_cells(folder, header):
    scenario = folder.load([*header, *TRIPS], period="08:00-09:00")
    assert scenario.od == pytest.approx(OD)
    assert scenario.ridership.counts.total == pytest.approx(3 * OD.sum())


def test_a_row_of_totals_hides_no_date(folder):
    rows = [*TRIPS[:2], ("Total", 16, "", "", 460)]
    assert [str(date) for date in folder.load(rows).dates] == ["2025-08-06"]


def test_what_was_guessed_is_said(folder):
    assert "column 3 is taken for them" in told(folder.load(TRIPS))
    swapped = folder.load([("exit gate", "entry gate", "qty x"), *pairs(OD)])
    assert swapped.od == pytest.approx(OD.T)
    assert 'origin "entry gate"' in told(swapped) and not swapped.remarks.warnings


@pytest.mark.parametrize("header", [[], [list("abcde")]])
def test_columns_by_position_lose_no_row(folder, header):
    columns = {"date": 1, "time": 2, "origin": 4, "destination": 3, "count": 5}
    scenario = folder.load([*header, *TRIPS], period="08:00-09:00", columns=columns)
    assert scenario.od == pytest.approx(OD.T) and scenario.ridership.counts.total == pytest.approx(3 * OD.sum())
    assert "from 1 to 5" in folder.refusal(columns=columns | {"count": 6})


def test_a_first_row_at_unknown_stations_is_no_header(folder):
    scenario = folder.load([("2025-08-06", 8, "Quarry", "Pit", 20), *TRIPS], allow_unknown=True)
    assert scenario.ridership.counts.unknown_trips == 20


def test_stations_named_by_numbers_need_their_columns_named(folder):
    codes = ["1", "2", "3", "4", "5"]
    rows = [(1 + k % 5, *pair) for k, pair in enumerate(pairs(OD, codes))]
    aliases = dict(zip(codes, NAMES, strict=True))
    folder.refusal([list("wxyz"), *rows], aliases=aliases)
    rows = [(f"r{k}", *row[1:]) for k, row in enumerate(rows)]
    assert folder.load(rows, aliases=aliases, columns={"origin": 2, "destination": 3, "count": 4}).od == pytest.approx(
        OD
    )


def test_stations_further_down_a_sorted_file_are_seen(folder):
    rows = [("Quarry", NAMES[k % 5], 1) for k in range(150)] + pairs(OD)
    assert folder.load([("von", "nach", "zahl"), *rows], allow_unknown=True).od == pytest.approx(OD)


@pytest.mark.parametrize(("cell", "role"), [("08", "time"), (17, "time"), (20250806, "date")])
def test_a_column_like_a_time_is_never_ignored_in_silence(folder, cell, role):
    scenario = folder.load([("x", "origin", "destination", "count"), *((cell, *pair) for pair in pairs(OD))])
    assert any(f'demand.columns.{role} = "x"' in text for text in turnback.plan(scenario).warnings)


@pytest.mark.parametrize(("bad", "words"), [("n/a", "is not a time"), ("2025-08-06 09:00", "has no date")])
def test_a_bad_cell_among_the_hours_is_named(folder, bad, words):
    rows = [["hour", "origin", "destination", "count"], *([8, *pair] for pair in pairs(OD))]
    rows[4][0] = bad
    message = folder.refusal(rows)
    assert f'"{bad}"' in message and words in message and 'column "hour"' in message
    assert ("row 5" in message) == (bad == "n/a")


KINDS = [("Day type", "origin", "destination", "count")] + [
    (kind, *pair) for kind, od in (("WEEKDAY", OD), ("Sat", OD / 2), ("Sun", OD / 4)) for pair in pairs(od)
]


@pytest.mark.parametrize(("where", "share"), [({"day type": "weekday"}, 1), ({"1": ["SAT", "Sun"]}, 0.75)])
def test_where_keeps_rows_and_counts_the_others(folder, where, share):
    result = turnback.plan(scenario := folder.load([*KINDS, ("Holiday", "Quarry", "End", "n/a")], where=where))
    assert scenario.od == pytest.approx(OD * share) and not result.warnings
    assert (result.account.total, result.account.outside_period) == pytest.approx(
        OD.sum() * np.array([1.75, 1.75 - share])
    )


def test_where_says_what_there_is(folder):
    assert "demand.where" in told(folder.load(KINDS))
    assert '"Sat", "Sun" and "WEEKDAY"' in folder.refusal(where={"Day type": "Monday"})
    assert 'Did you mean "Day type"' in folder.refusal(where={"Daytype": "Sat"})
    assert '"Monday"' in told(folder.load(where={"Day type": ["Sat", "Monday"]}))
    assert "is a matrix" in folder.refusal(matrix_rows(), where={"Day type": "Sat"})


def test_a_period_of_untimed_demand_is_warned_of(folder):
    assert "every trip was put in 08:00-09:00" in turnback.plan(folder.load(period="08:00-09:00")).warnings[0]


def summed(title, rounding=None):
    wide = np.column_stack([OD, OD.sum(axis=1)])
    both = np.vstack([wide, wide.sum(axis=0)])
    both[-1], both[:, -1] = (part.round(rounding) if rounding is not None else part for part in (both[-1], both[:, -1]))
    return matrix_rows(both, [*NAMES, title])


def beside(rows, panel, gap=1):
    blank = [""] * len(rows[0])
    return [
        [*(rows[k] if k < len(rows) else blank), *[""] * gap, *(panel[k] if k < len(panel) else [])] for k in range(12)
    ]


PANEL = [["Area", "Trips"], ["North", 125], ["South", 155], [], [], [], [], ["Change", 0.04]]


@pytest.mark.parametrize(
    "rows",
    [
        summed(""),
        summed("", 0),
        summed("Totaal"),
        beside(matrix_rows(), PANEL),
        beside(summed("Total"), PANEL, gap=0),
        beside(summed(""), [[], ["Busiest", "Centre", 4500]]),
        beside(matrix_rows(), [["", "Centre"], ["Last year", 4100]]),
        beside(matrix_rows(), [["Station", "Rank"], *([name, k] for k, name in enumerate(NAMES))]),
        [[note, "", *row] for note, row in zip(["Week", 32, "Days", 5, "", ""], matrix_rows(), strict=True)],
        [*matrix_rows(), [], ["Summary"], ["Weekday mean", 14381], ["Centre", 3050]],
        [*summed("Total"), ["Last year", 1, 2, 3, 4, 5]],
        [*matrix_rows()[:3], [], *matrix_rows()[3:]],
    ],
    ids=range(12),
)
def test_a_matrix_with_things_around_it(folder, rows):
    scenario = folder.load(rows)
    assert scenario.od == pytest.approx(OD) and scenario.ridership.counts.total == pytest.approx(OD.sum())


def test_what_is_not_around_a_matrix(folder):
    assert "two rows" in folder.refusal([*matrix_rows(), [], *matrix_rows()[1:]])
    assert "two columns" in folder.refusal(beside(matrix_rows(), [row[1:] for row in matrix_rows()]))
    assert "no station above it" in folder.refusal(beside(matrix_rows(), [[], [7], [9]], gap=0))
    other = matrix_rows(np.ones((6, 6)), [*NAMES, "Quarry"])
    assert "Quarry" in folder.refusal([*other[:-1], [], other[-1]])


def test_numbers_padded_with_tabs(folder):
    padded = "\n".join(
        ";".join(f" \t{c} " if k and i else c for i, c in enumerate(r)) for k, r in enumerate(matrix_rows())
    )
    assert folder.load(padded).od == pytest.approx(OD)


def test_stations_on_other_lines_get_that_advice_first_and_no_far_name(folder):
    message = folder.refusal([("origin", "destination", "count"), ("Quarry", "End", 5), *pairs(OD)])
    assert message.index("other lines") < message.index("aliases") < message.index("allow_unknown")
    assert not any(f'"{name}"' in message for name in NAMES)
    lines = STATIONS.splitlines()
    network = [f"line,{lines[0]}", *(f"Test,{line}" for line in lines[1:]), "B,Quarry,0,99,30,,,", "B,Dock,1,,30,,,"]
    folder.write("stations.csv", "\n".join(network))
    assert folder.load().od[3, 4] == OD[3, 4] + 5


@pytest.mark.parametrize(
    ("hours", "service"),
    [([*range(6, 24), 0], "06:00-25:00"), (range(6, 26), "06:00-26:00"), ([0, 1], "00:01-02:00"), (range(24), None)],
)
def test_default_hours_of_service_past_midnight(folder, hours, service):
    rows = [("hour", "origin", "destination", "count"), *((h, *pair) for h in hours for pair in pairs(OD / 9))]
    depots = [{"station": NAMES[0]}, {"station": NAMES[-1]}]
    result = turnback.day(folder.load(rows, line__depots=depots), effort="quick")
    assert result.unserved < 0.02 * result.passengers
    assert service is None or any(service in text for text in result.warnings)
