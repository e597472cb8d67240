"""Which stops are stations, in what order, and where lines meet."""

import pytest

import turnback
from tests.feeds import HOUR, NAMES, Feed
from turnback.basics.clock import span_label
from turnback.basics.remarks import Remarks

ALL = tuple(NAMES.values())


def lines(scenario):
    return {line.name: line.stations for line in scenario.ridership.demand.network.lines}


def assert_own_feed_fits(scenario):
    assert [f for f in turnback.check(scenario).faults if f.rule in ("run_time", "dwell", "route", "fleet")] == []


@pytest.mark.parametrize(("east_km", "walks"), [(0.6, []), (0.1, [("Cedar", "Cedar (wC)")])])
def test_two_parent_stations_with_one_name_stay_two(tmp_path, east_km, walks):
    feed = Feed().stop("sC", 2, name="Cedar", location_type=1).stop("wC", 2, east_km, "Cedar", location_type=1)
    feed.rows("stops", stop_id="C")[0]["parent_station"] = "sC"
    feed.stop("P", 2, east_km, "Platform", parent_station="wC").stop("Q", 2, 3).all_day("PQ", route="W").all_day()
    scenario, _ = feed.scenario(tmp_path)
    assert (lines(scenario), scenario.line.length_km) == ({"R": ALL, "W": ("Cedar (wC)", "Q")}, 4)
    assert scenario.settings.line.interchanges == walks


def test_namesakes_on_one_line_are_told_apart_in_its_timetable(tmp_path):
    feed = Feed().all_day()
    feed.rows("stops", stop_id="E")[0]["stop_name"] = "Birch"
    scenario, _ = feed.scenario(tmp_path)
    assert scenario.line.stations[-1] == "Birch (E)"
    assert {trip.stations for trip in turnback.simulate(scenario).trips} == {(0, 1, 2, 3, 4), (4, 3, 2, 1, 0)}


def test_transfers_decide_interchanges(tmp_path):
    feed = Feed().stop("P", 2, 0.45).stop("Q", 3, 0.2).stop("U", 4, 0.2).all_day().all_day("PQU", route="W")
    feed.add("transfers", from_stop_id="C", to_stop_id="P", transfer_type=2)
    feed.add("transfers", from_stop_id="U", to_stop_id="E", transfer_type=3)
    feed.add("transfers", from_stop_id="A", to_stop_id="nowhere", transfer_type=0)
    assert feed.scenario(tmp_path)[0].settings.line.interchanges == [("Cedar", "P"), ("Damson", "Q")]


@pytest.mark.parametrize("drop_off", [0, 1])
def test_a_stop_where_nobody_boards_is_no_terminal(tmp_path, drop_off):
    gate = {"X": {"pickup_type": 1, "drop_off_type": drop_off}}
    feed = Feed().stop("X", 5).trip("ABCDEX", every=600, until=22 * HOUR + 1, calls=gate, direction_id=0)
    scenario, _ = feed.trip("EDCBA", every=600, until=22 * HOUR + 1, direction_id=1).scenario(tmp_path)
    assert (scenario.line.stations, span_label(*scenario.settings.day.service)) == (ALL, "06:00-22:00")
    assert {trip.kind for trip in turnback.simulate(scenario).trips} == {"full"}


@pytest.mark.parametrize(
    "patterns",
    [
        ("ABDE", "EDCA"),
        ("ACE", "ECA", "ABDE", "EDBA"),
        ("ABCD", "DCBA", "BCDE", "EDCB"),
        ("ABCDEDCBA",),
        ("ABCDECA", "ABCDE"),
        ("ABC", "CDE"),
    ],
    ids=["served one way", "skip-stop", "overlapping", "out and back", "back with fewer stops", "end to end"],
)
def test_what_is_no_branch(tmp_path, patterns):
    feed = Feed()
    for stops in patterns:
        feed.trip(stops, direction_id=int(stops[0] > stops[-1]))
    scenario, notes = feed.scenario(tmp_path)
    assert (scenario.line.stations, scenario.line.length_km, "branches" in notes) == (ALL, 4, False)
    assert_own_feed_fits(scenario)


@pytest.mark.parametrize(
    ("up", "down", "name"),
    [
        ("Cedar Northbound", "Cedar Southbound", "Cedar"),
        ("Cedar (up)", "Cedar (down)", "Cedar"),
        ("Cedar", "Oak", "Cedar"),
    ],
)
def test_a_name_that_differs_by_direction_is_one_station(tmp_path, up, down, name):
    feed = Feed().stop("c", 2.03, 0.05, down).trip("EDcBA", direction_id=1).trip("ABCDE", direction_id=0)
    feed.rows("stops", stop_id="C")[0]["stop_name"] = up
    scenario, _ = feed.scenario(tmp_path)
    assert scenario.line.stations == (*ALL[:2], name, *ALL[3:])
    assert [len(trip.stations) for trip in turnback.simulate(scenario).trips] == [5, 5]
    assert scenario.settings.demand.aliases[down] == name


@pytest.mark.parametrize("other", ["ABCXY", "ABXYE"], ids=["fork", "two ways round"])
def test_a_real_branch_is_a_course_and_its_trips_are_whole(tmp_path, other):
    feed = (
        Feed()
        .stop("X", 2.5, 1.2)
        .stop("Y", 3.2, 1.9)
        .all_day()
        .both_ways(other, 6 * HOUR + 300, every=1200, until=22 * HOUR)
    )
    scenario, notes = feed.scenario(tmp_path)
    assert (scenario.line.stations, scenario.settings.current.leave_out, "branches" in notes) == (ALL, [], True)
    assert [course.route for course in scenario.railway.courses] == ["R", "R"]
    assert {(len(trip.stations), trip.kind) for trip in scenario.timetables.today(Remarks()).given} == {(5, "full")}
    assert_own_feed_fits(scenario)


@pytest.mark.parametrize("route", ["R", "S", None])
@pytest.mark.parametrize("own_stops", [False, True])
def test_a_route_for_each_direction_is_one_line(tmp_path, route, own_stops):
    feed, back = Feed(), "edcba" if own_stops else "EDCBA"
    for i, stop in enumerate("abcde"):
        feed.stop(stop, i, 0.03, f"{ALL[i]} SB")
    feed.trip("ABCDE", every=120, until=22 * HOUR, direction_id=0).trip(
        back[:4], 7 * HOUR + 60, route="S", direction_id=1
    )
    scenario, notes = feed.trip(back, every=120, until=22 * HOUR, route="S", direction_id=1).scenario(tmp_path, route)
    assert (list(lines(scenario).values()), sorted(scenario.settings.current.route)) == ([ALL], ["R", "S"])
    assert (scenario.line.turnback.tolist(), "are one line" in notes) == ([True, True, False, False, True], True)
    assert turnback.simulate(scenario).timetabled_trips == 2 * 480 + 1
    assert turnback.simulate(scenario.with_settings({"current.route": None})).timetabled_trips == 2 * 480 + 1


@pytest.mark.parametrize(
    "spoil",
    [
        lambda feed: feed.add("stops", stop_id="bus", stop_name="Bus", stop_lat="N/A"),
        lambda feed: feed.tables.update(frequencies=[]),
        lambda feed: feed.tables.update(transfers=[{"what": "ever"}]),
        lambda feed: feed.trip("AB", route="W", calls={"B": {"arrival_time": "noon"}}),
        lambda feed: feed.trip(["A", "nowhere"], route="W"),
        lambda feed: feed.trip("AB", route="W", every=-5, until=7 * HOUR),
        lambda feed: feed.service("X", "1111111", start="soon").trip("AB", route="W", service_id="X"),
        lambda feed: feed.add("stop_times", trip_id="ghost", stop_id="A", stop_sequence="first"),
    ],
)
def test_a_fault_in_a_row_that_the_route_does_not_use_stops_nothing(tmp_path, spoil):
    spoil(feed := Feed().both_ways())
    scenario, _ = feed.scenario(tmp_path)
    assert (lines(scenario), turnback.simulate(scenario).timetabled_trips) == ({"R": ALL}, 2)
