"""Which trips make a day, and the hours of service and the fleet that follow."""

import pytest

import turnback
from tests.feeds import HOUR, NAMES, Feed
from turnback.basics.clock import hhmmss, span_label

ALL = tuple(NAMES.values())


def hours(scenario):
    return span_label(*scenario.settings.day.service)


def starts(scenario):
    return sorted({hhmmss(trip.departures[0]) for trip in turnback.simulate(scenario).trips})


def test_every_service_of_a_date_counts(tmp_path):
    feed = Feed().all_day().service("PK", "1111100").service("SU", "0000001")
    feed.both_ways(start=7 * HOUR + 50, every=100, until=9 * HOUR, service_id="PK").all_day(every=60, service_id="SU")
    scenario, _ = feed.scenario(tmp_path)
    # A trip and its turnaround take 640 s, in which 8 trains can leave each end; 2 without the peak service.
    assert (scenario.trains.fleet, turnback.simulate(scenario).timetabled_trips) == (2 * 8, 2 * (97 + 72))


def test_a_rare_long_pattern_sets_neither_hours_nor_terminals(tmp_path):
    scenario, notes = Feed().all_day("ABCD").both_ways(start=6 * HOUR + 300).scenario(tmp_path)
    assert (scenario.line.stations, hours(scenario), "Few trips go on to Elm" in notes) == (
        ALL[:4],
        "06:00-22:00",
        True,
    )
    result = turnback.simulate(scenario)
    assert result.timetabled_trips == 2 * 98
    assert any("2 trips of the feed call at stations in current.leave_out" in text for text in result.assumptions)


def test_an_end_that_is_served_only_at_the_peak_does_not_set_the_hours(tmp_path):
    scenario, _ = Feed().all_day("ABCD").both_ways(start=7 * HOUR + 300, every=600, until=9 * HOUR).scenario(tmp_path)
    assert (scenario.line.stations, hours(scenario)) == (ALL, "06:00-22:00")


@pytest.mark.parametrize("spelling", ["24:30", "00:30", "on the next day's night service", "a frequency that wraps"])
def test_trips_after_midnight_close_the_day(tmp_path, spelling):
    feed = Feed().both_ways(every=1800, until=1801 if "wraps" in spelling else 24 * HOUR + 1)
    if "night" in spelling:
        feed.service("N", "0111110").both_ways(start=1800, service_id="N")
    elif ":" in spelling:
        feed.both_ways(start=1800 + 24 * HOUR * (spelling == "24:30"))
    scenario, _ = feed.scenario(tmp_path, current__date="2031-01-06")
    assert (hours(scenario), starts(scenario)[0], starts(scenario)[-1]) == ("06:00-24:30", "06:00:00", "24:30:00")


def test_an_early_first_train_opens_the_day(tmp_path):
    assert hours(Feed().all_day(start=3 * HOUR + 1800).scenario(tmp_path)[0]) == "03:30-22:00"


def test_times_that_wrap_within_a_trip_go_on(tmp_path):
    feed = Feed().all_day().both_ways(start=24 * HOUR - 240)
    for row in feed.tables["stop_times"]:
        row |= {key: row[key].replace("24:", "00:", row[key].startswith("24:")) for key in row if key.endswith("_time")}
    scenario, notes = feed.scenario(tmp_path)
    assert (hours(scenario), scenario.line.run_s.tolist()) == ("06:00-23:55", [100] * 4)
    assert max(trip.arrivals[-1] for trip in turnback.simulate(scenario).trips) == 24 * HOUR + 220
    assert "start again from 00:00" in notes and "row 14" in notes


@pytest.fixture
def week(tmp_path):
    """Weekdays start at 06:00 and Sundays at 08:00. Wednesday 8 January is a holiday, and Saturdays have no trains."""
    feed = Feed().both_ways().service("SU", "0000001").both_ways(start=8 * HOUR, service_id="SU")
    for service, kind in (("WK", 2), ("SU", 1)):
        feed.add("calendar_dates", service_id=service, date=20310108, exception_type=kind)
    return feed.scenario(tmp_path)[0]


@pytest.mark.parametrize(
    ("keys", "start"),
    [
        ({}, "06"),
        ({"demand.date": "2031-01-08"}, "08"),
        ({"demand.date": "2025-08-06"}, "06"),
        ({"demand.date": "2025-08-10"}, "08"),
        ({"demand.date": ["2031-01-07", "2031-01-08", "2031-01-09"]}, "06"),
        ({"demand.date": "2031-01-07", "current.date": "2031-01-12"}, "08"),
    ],
)
def test_the_date_that_is_taken(week, keys, start):
    assert starts(week.with_settings(keys)) == [f"{start}:00:00"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"current.date": "2031-01-11"}, "no trips on Sat 2031-01-11.*Fri 2031-01-10 and Sun 2031-01-12"),
        ({"current.date": "2040-01-02"}, "covers 2031-01-01 to 2031-12-31.*Wed 2031-12-31"),
        ({"demand.date": "2025-08-09"}, "no trips on any Saturday.*Set current.date"),
    ],
)
def test_a_date_with_no_trips_gets_the_nearest(week, keys, words):
    with pytest.raises(turnback.InputError, match=words):
        turnback.simulate(week.with_settings(keys))


def test_a_calendar_of_single_dates(tmp_path):
    feed = Feed().all_day().add("calendar_dates", service_id="WK", date=20310304, exception_type=1)
    del feed.tables["calendar"]
    assert turnback.simulate(feed.scenario(tmp_path)[0]).to_dict()["feed_date"] == "2031-03-04"


def with_a_thin_sunday():
    return Feed().all_day().service("SU", "0000001").all_day(every=1200, service_id="SU")


def test_stale_added_dates_give_neither_the_usual_weekday_nor_cover(tmp_path):
    feed = with_a_thin_sunday().add("calendar_dates", service_id="SU", date=20271125, exception_type=1)
    scenario, notes = feed.scenario(tmp_path)
    assert "such as 2031-01-01" in notes
    between = scenario.with_settings({"demand.date": "2029-03-07"})
    assert turnback.simulate(scenario).timetabled_trips == turnback.simulate(between).timetabled_trips == 2 * 97


def test_feed_info_sets_aside_an_old_edition_of_the_calendar(tmp_path):
    feed = Feed().all_day().service("OLD", "1111100", 20250101, 20301231).all_day(every=1200, service_id="OLD")
    feed.add("feed_info", feed_start_date=20310101, feed_end_date="never")
    assert turnback.simulate(feed.scenario(tmp_path)[0]).timetabled_trips == 2 * 97
