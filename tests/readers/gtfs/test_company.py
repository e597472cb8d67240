import pytest

import turnback
from tests.feeds import HOUR, Feed
from tests.files import DATA, needs_data
from turnback.basics.remarks import Remarks


def company(feed, folder, on_other_days=False):
    """Return what is said with the other routes left out, which `init` takes in if they share track on any day."""
    scenario = feed.scenario(folder)[0]
    assert scenario.timetables.today(Remarks()).company is None
    found = scenario.with_settings({"line.fixed": []}).timetables.today(Remarks()).company
    assert scenario.railway.is_one_line == (found is None and not on_other_days)
    return found


def with_other(stops, **options):
    return Feed().all_day().stop("X", 2, 1).stop("Y", 3, 1).both_ways(stops, route="S", **options)


def test_a_route_over_one_of_the_lines_sections_shares_its_track(tmp_path):
    assert company(with_other("XBCY"), tmp_path) == "Route R shares track with route S."


@pytest.mark.parametrize("stops", ["XCY", "BXD"])
def test_a_route_that_only_meets_the_line_does_not(tmp_path, stops):
    assert company(with_other(stops), tmp_path) is None


def test_nor_does_a_bus_or_a_route_of_other_days(tmp_path):
    feed = with_other("ABC", service_id="SUN").service("SUN", "0000001").both_ways("ABC", route="Bus")
    feed.rows("routes", route_id="Bus")[0]["route_type"] = 3
    assert company(feed, tmp_path, on_other_days=True) is None


@pytest.mark.parametrize(("stops", "shared"), [("bc", False), ("abcd", True)])
def test_other_platforms_are_other_track_for_a_short_way_only(tmp_path, stops, shared):
    feed = Feed().all_day()
    for north_km, stop in enumerate("abcd"):
        feed.stop(stop, north_km, parent_station=stop.upper())
    assert bool(company(feed.both_ways(stops, route="S"), tmp_path)) == shared


def test_a_fault_in_another_route_stops_nothing(tmp_path):
    assert company(with_other("ABC", calls={"B": {"arrival_time": "soon"}}), tmp_path) is None


def test_a_branch_that_is_left_out(tmp_path):
    feed = Feed().all_day().service("SUN", "0000001").all_day(service_id="SUN").stop("X", 2, 1)
    scenario = feed.both_ways("ABCX", 9 * HOUR, service_id="SUN").scenario(tmp_path, current__date="2031-01-05")[0]
    found = scenario.timetables.today(Remarks()).company
    assert found == "Route R has a branch at Cedar that is left out, with 2 trips on it."


def test_a_rare_trip_past_the_terminal_is_no_branch(tmp_path):
    scenario = Feed().all_day().stop("F", 5).trip("ABCDEF", 9 * HOUR).scenario(tmp_path)[0]
    assert scenario.settings.current.leave_out == ["F"]
    assert scenario.timetables.today(Remarks()).company is None


@needs_data
@pytest.mark.parametrize(
    ("feed", "route", "words"),
    [
        ("bart/timetable-2016.zip", "01", "shares track"),
        ("gtfs/kuala-lumpur.zip", "AG", "shares track with route PH"),
        ("taipei/taipei.zip", "O", None),
        ("taipei/taipei.zip", "G", None),
    ],
)
@pytest.mark.slow
def test_real_routes(tmp_path, feed, route, words):
    scenario = turnback.load(turnback.init(tmp_path, gtfs=DATA / feed, route=route).scenario)
    assert scenario.timetables.today(Remarks()).company is None
    found = scenario.with_settings({"line.fixed": []}).timetables.today(Remarks()).company
    assert words in found if words else found is None
