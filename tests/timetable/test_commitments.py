"""Promises at the two platforms of a three-station line, worked on paper. Times are in minutes."""

from dataclasses import replace

import pytest

from tests import railways
from turnback.timetable.commitments import KEEP_ALL, broken_commitments
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip

LINE = railways.line("Red", "ABC")
TODAY = [360, 380, 400, *range(420, 1261, 10), 1280, 1300]


def trips(minutes, stations=(0, 1, 2)):
    calls = [tuple(round(60 * minute) + 120 * station for station in stations) for minute in minutes]
    return [Trip("T", f"t{i}", "full", 0, stations, times, times) for i, times in enumerate(calls)]


def broken(own, today=None, keep=KEEP_ALL):
    found = broken_commitments(*(Timetable(LINE, tuple(each)) for each in (today or trips(TODAY), own)), keep)
    return [(each.kind, each.platform.station, each.today_s / 60, each.own_s and each.own_s / 60) for each in found]


def moved(changes):
    return trips(changes.get(minute, minute) for minute in TODAY)


@pytest.mark.parametrize("changes", [{}, {360: 362}, {1300: 1298}, {380: 381}, {600: 601}, {360: 359, 1300: 1301}])
def test_what_is_within_the_leeway_is_kept(changes):
    assert broken(moved(changes)) == []


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({360: 362.5}, [("first_train", 0, 360, 362.5), ("first_train", 1, 362, 364.5)]),
        ({1300: 1297}, [("last_train", 0, 1300, 1297), ("last_train", 1, 1302, 1299)]),
        ({380: 381.5}, [("longest_gap", 0, 20, 21.5), ("longest_gap", 1, 20, 21.5)]),
        ({600: 602}, [("longest_daytime_gap", 0, 10, 12), ("longest_daytime_gap", 1, 10, 12)]),
        # 20:50 to 21:05 is ten minutes of daytime at the first platform, and eight at the second.
        ({1260: 1265}, []),
        ({1250: 1245, 1260: 1262}, [("longest_daytime_gap", 0, 10, 15), ("longest_daytime_gap", 1, 10, 13)]),
    ],
)
def test_each_promise_is_broken_alone(changes, expected):
    assert broken(moved(changes)) == expected


def test_a_first_train_that_starts_mid_line_is_promised_only_there():
    today = trips(TODAY) + trips([345], stations=(1, 2))
    assert broken(trips(TODAY), today) == [("first_train", 1, 347, 362)]
    assert broken(trips(TODAY), today, keep=["gaps"]) == []


def test_a_train_that_takes_nobody_on_keeps_no_promise():
    first, *others = trips(TODAY)
    assert [kind for kind, *_ in broken([replace(first, kind="empty"), *others])] == ["first_train"] * 2
    assert broken([replace(first, no_boarding=frozenset([1])), *others]) == [("first_train", 1, 362, 382)]


def test_a_platform_with_no_train_breaks_every_promise():
    assert {(station, own) for _, station, _, own in broken(trips(TODAY, stations=(1, 2)))} == {(0, None)}


def test_on_a_line_that_runs_all_night_the_gap_over_midnight_counts():
    today = trips(range(0, 1440, 20))
    own = trips([2, *range(20, 1420, 20), 1418])
    assert broken(own, today) == [("longest_gap", 0, 20, 24), ("longest_gap", 1, 20, 24)]


def test_a_branchs_last_direct_train_is_promised_on_the_trunk_too():
    railway = railways.railway("branch")
    today = railways.even_trips(railway, stagger_s=-170)
    branchs_last = max((trip for trip in today if trip.stations[-1] == 6), key=lambda trip: trip.departures)
    only_the_branch = railways.trip(railway.courses[1], 0, 10 * 3600 - 170, first=2)
    own = [only_the_branch if trip is branchs_last else trip for trip in today]
    found = broken_commitments(railways.timetable(railway, today), railways.timetable(railway, own), ["first_last"])
    named = {(each.kind, "ABCDEFG"[each.platform.station], "ABCDEFG"[each.destination]) for each in found}
    assert named == {("last_train", origin, destination) for origin in "AB" for destination in "FG"}


@pytest.mark.parametrize(("later_s", "lost"), [(30, False), (200, True)])
def test_a_last_connection_that_works_today_is_promised(later_s, lost):
    railway = railways.railway("crossing")
    red, blue = railway.courses

    def timetable(red_s):
        return railways.timetable(railway, [railways.trip(red, 0, red_s), railways.trip(blue, 0, 80_100)])

    found = broken_commitments(timetable(80_000), timetable(80_000 + later_s), KEEP_ALL)
    assert ("last_connection" in {each.kind for each in found}) == lost
