"""Dates, periods and gate times."""

import datetime as dt

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import turnback
from tests.files import STATIONS

HEADER = ("date", "time", "origin", "destination", "count")
NETWORK = "".join(f"{'Test' if i else 'line'},{row}\n" for i, row in enumerate(STATIONS.splitlines()))
NETWORK += "Spur,Far,0,570,30,yes,,\nSpur,Near,5,120,30,no,,\nSpur,Centre,6,,30,yes,,\n"


def trips(folder, rows=None, **keys):
    """Return the mean day's trips in the period."""
    result = turnback.plan(folder.load(rows, **keys))
    return result.problem.od.sum() * result.problem.hours


def dated(*cells):
    return [HEADER, *((date, time, "Dock", "End", count) for date, time, count in cells)]


@pytest.mark.parametrize(
    "date",
    ["2025-08-17", "2025/8/17", "17/08/2025", "8/17/25", "17.08.2025", "17 Aug 2025", "Sunday, August 17th, 2025",
     "17-AUG-25", "20250817", "2025年8月17日", "45886", "2025-08-17 00:00:00", "2025-08-17T00:00:00"],
)  # fmt: skip
def test_spellings_of_dates(folder, date):
    assert folder.load(dated((date, 9, 1))).dates == (dt.date(2025, 8, 17),)


@pytest.mark.parametrize(
    "time",
    ["17", "17.0", "17:00", "17:00:00", "5 PM", "5pm", "1700", "17h", "17时", "17:00-18:00", "17:00–17:59", "17-18",
     "5-6pm", "5:00 PM to 6:00 PM", "1700-1800", "17：00～18：00", "0.708333333333", "PM Peak (17:00-18:00)"],
)  # fmt: skip
def test_spellings_of_an_hour(folder, time):
    assert trips(folder, dated(("2025-08-17", time, 60)), period="17:15-17:45") == 30


def test_day_or_month_first(folder):
    rows = dated(("06/08/2025", 9, 1))
    assert "demand.date_order" in folder.refusal(rows)
    assert folder.load(date_order="month-first").dates == (dt.date(2025, 6, 8),)
    assert folder.load(dated(("06/08/2025", 9, 1), ("13/08/2025", 9, 1))).dates[0] == dt.date(2025, 8, 6)
    assert "Write all dates one way" in folder.refusal(dated(("08/13/2025", 9, 1), ("13/08/2025", 9, 1)))


def test_dates_give_their_mean_day(folder):
    folder.write(
        "od.csv", dated(("2025-08-01", 9, 10), ("2025-08-02", 9, 100), ("2025-08-03", 9, 200), ("2025-08-04", 9, 30))
    )
    choices = ["2025-08-01", dt.date(2025, 8, 2), ["2025-08-01", "2025-08-02"], "weekdays", "Weekends", None]
    assert [trips(folder, date=date) for date in choices] == [10, 100, 55, 20, 150, 85]
    assert "from 2025-08-01 to 2025-08-04" in folder.refusal(date="2025-09-01")


def test_periods_across_bands_and_midnight(folder):
    folder.write(
        "od.csv",
        dated(("2025-08-01", "22:00-24:00", 80), ("2025-08-02", "00:00-01:00", 8), ("2025-08-01", "00:00-01:00", 1)),
    )
    assert trips(folder, date="2025-08-01", period="23:30-00:30") == 20 + 4
    assert trips(folder, [HEADER[1:], ("23:30-00:30", "Dock", "End", 60)], period="00:00-01:00") == 30


def test_bands_given_by_their_starts(folder):
    rows = dated(*(("2025-08-01", f"08:{minute:02d}", 10) for minute in (0, 15, 45)))
    assert trips(folder, rows, period="08:10-08:50") == pytest.approx(10 / 3 + 10 + 10 / 3)
    assert trips(folder, period="08:10-08:50", band_minutes=0) == 20
    rows = [("start time", "end time", *HEADER[2:]), ("07:00", "10:00", "Dock", "End", 90)]
    assert trips(folder, rows, period="08:00-09:00") == 30


@pytest.mark.parametrize(
    "rows",
    [
        [("period", *HEADER[2:]), ("AM Peak", "Dock", "End", 90), ("Midday", "Dock", "End", 50)],
        [("origin", "destination", "AM Peak", "Midday", "Total"), ("Dock", "End", 90, 50, 140)],
    ],
    ids=["long", "wide"],
)
def test_named_periods(folder, rows):
    assert "demand.hours" in folder.refusal(rows, period="AM Peak")
    assert folder.load(period="am peak", hours=3).od.sum() == 30
    assert 'Did you mean "Midday"' in folder.refusal(period="Miday", hours=3)
    clocks = {"AM Peak": "07:00-10:00", "Midday": "10:00-15:00"}
    assert [trips(folder, periods=clocks, period=p) for p in ("AM Peak", "09:00-11:00")] == [90, 40]
    assert [p.boardings for p in turnback.analyze(folder.load(hours=3)).periods] == [90, 50]


def test_a_column_for_each_hour(folder):
    rows = [("origin", "destination", "7", "8", "h09", "total"), ("Dock", "End", 1, "", 4, 5)]
    assert [p.boardings for p in turnback.analyze(folder.load(rows)).periods] == [1, 0, 4]


def test_with_no_period_the_busiest_hour_is_planned_and_said(folder):
    result = turnback.plan(folder.load(dated(("2025-08-01", 7, 1), ("2025-08-01", 18, 5))))
    assert (result.account.used, "18:00-19:00" in result.warnings[0]) == (5, True)


def test_a_matrix_takes_its_length_from_the_period(folder):
    assert (
        folder.load(period="07:00-09:00").od.sum() * 2 == folder.load().od.sum() == folder.load(hours=0.5).od.sum() / 2
    )
    assert "disagrees" in folder.refusal(period="07:00-09:00", hours=1)


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %I:%M:%S %p", "%Y%m%d%H%M%S", "%Y-%m-%dT%H:%M:%S.250+05:30"]
)
def test_one_row_for_each_trip(folder, form):
    stamps = [dt.datetime(2025, 8, 17, 11, 30) + dt.timedelta(seconds=2 * i + 1) for i in range(3000)]
    rows = [
        ("card", "timestamp", "from", "to"),
        *((i, stamp.strftime(form), "Dock", "End") for i, stamp in enumerate(stamps)),
    ]
    assert trips(folder, rows, period="12:00-13:00", date="2025-08-17", day__timezone="Asia/Kolkata") == 1800


def test_utc_timestamps_are_moved_to_the_time_zone(folder):
    rows = [("timestamp", "from", "to"), ("2025-08-17T02:41:07Z", "Dock", "End")]
    assert trips(folder, rows, period="08:00-09:00", day__timezone="Asia/Kolkata") == 1
    assert "day.timezone" in turnback.plan(folder.load()).warnings[0]


def test_gate_times_move_to_boarding(folder):
    # Far to Centre is 600 + 150 s and the change 300 s. Centre to End is 315 + 250 s.
    folder.write("stations.csv", NETWORK)
    folder.write("od.csv", [HEADER[1:], (8, "Far", "End", 3600)])
    hours = {
        time: [p.boardings for p in turnback.analyze(folder.load(time=time)).periods]
        for time in ("boarding", "entry", "exit")
    }
    assert hours == {"boarding": [3600], "entry": pytest.approx([2550, 1050]), "exit": pytest.approx([565, 3035])}
    assert folder.load().od[2, 4] == 3600


@given(
    st.lists(
        st.tuples(
            st.integers(1, 3),
            st.integers(0, 23),
            *[st.sampled_from(["Far", "Near", "Centre", "End", "?"])] * 2,
            st.integers(1, 99),
        ),
        min_size=1,
    ),
    st.sampled_from(["boarding", "entry", "exit"]),
    st.integers(0, 23),
)
def test_every_trip_is_accounted_for(folder, rows, time, hour):
    folder.write("stations.csv", NETWORK)
    table = [HEADER, ("2025-08-02", 0, "Dock", "End", 0), *((f"2025-08-0{day}", *rest) for day, *rest in rows)]
    period = f"{hour}:00-{(hour + 3) % 24}:00"
    result = turnback.plan(folder.load(table, time=time, date="2025-08-02", period=period, allow_unknown=True))
    parts = result.to_dict()["trips"]
    assert parts.pop("total") == sum(row[-1] for row in rows) == pytest.approx(sum(parts.values()))
    assert parts["used"] == pytest.approx(result.problem.od.sum() * 3)
    assert parts["unknown_station"] == sum(row[-1] for row in rows if "?" in row)
    if time == "boarding":
        inside = [row for row in rows if 0 <= (row[0] - 2) * 24 + row[1] - hour < 3 and "?" not in row]
        assert parts["used"] == sum(n for *_, o, d, n in inside if o != d and "End" in (o, d))
        assert parts["same_station"] == sum(n for *_, o, d, n in inside if o == d)


def test_the_last_night_of_an_export_is_not_a_day_of_the_mean(folder):
    assert trips(folder, dated(("2025-08-04", 9, 10), ("2025-08-05", 0, 1)), date="weekdays", period="9-10") == 10


def test_kinds_of_day_are_not_added_up_in_silence(folder):
    rows = [("day type", *HEADER[1:]), ("Weekday", 9, "Dock", "End", 50), ("Sunday", 9, "Dock", "End", 5)]
    assert 'whatever is in "day type"' in turnback.plan(folder.load(rows)).warnings[0]


def test_a_workbook_with_typed_dates_and_times(folder):
    book = openpyxl.Workbook()
    book.active.append(("日期", "时间", "进站", "出站", "人数"))
    for time in (dt.time(8), dt.time(8, 30), dt.timedelta(hours=24, minutes=30)):
        book.active.append((dt.date(2025, 8, 4), time, "Dock", "End", 10))
    book.save(folder.path / "od.xlsx")
    assert [trips(folder, file="od.xlsx", period=p) for p in ("08:15-09:00", "24:00-25:00")] == [15, 10]
