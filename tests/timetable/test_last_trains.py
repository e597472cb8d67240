from dataclasses import replace

from tests import railways
from tests.railways import trip
from turnback.timetable.last_trains import last_connections


def found(railway, trips=None):
    """Return each connection's time to spare by its routes and three stations, such as "Red BCH Blue"."""
    timetable = railways.timetable(railway, railways.even_trips(railway) if trips is None else trips)

    def name(each):
        stations = "".join(railway.stations[station] for station in (*each.came.link, each.goes.link[1]))
        return f"{each.came.route} {stations} {each.goes.route}"

    return {name(each): each.spare_s for each in last_connections(timetable)}


def test_the_slowest_walker_catches_or_misses_the_last_train():
    railway = railways.railway("crossing", change_s=(30, 90))
    red, blue = railway.courses
    # Red's last reaches C at 1,220 s and leaves at 1,240 s. Blue's are 70 s later.
    trips = [trip(red, 0, 400), trip(red, 0, 1000), trip(blue, 0, 1070), replace(trip(blue, 0, 5000), kind="empty")]
    assert found(railway, trips) == {"Red BCH Blue": 0, "Blue GCD Red": -140}
    assert [each.connects for each in last_connections(railways.timetable(railway, trips))] == [False, True]


def test_a_train_that_only_sets_down_is_no_connection():
    railway = railways.railway("crossing", fixed=["Blue"])
    red, blue = railway.courses
    trips = [trip(red, 0, 1000), trip(blue, 0, 400), replace(trip(blue, 0, 2000), no_boarding=frozenset([2]))]
    assert found(railway, trips)["Red BCH Blue"] == 640 - 1220 - 60


def test_routes_on_one_track_connect_where_they_join_and_part_and_at_a_station_with_its_own_walk():
    railway = railways.railway("trunk")
    from_red = {"Red ABC Blue", "Red ABG Blue", "Red DEH Blue", "Red FED Blue", "Red FEH Blue", "Red CBG Blue"}
    assert {name for name in found(railway) if name.startswith("Red")} == from_red
    timed = replace(railway, walks={(2, 2): (0, 0)})
    assert found(timed)["Red BCD Blue"] == 170 + 20


def test_branches_connect_with_each_other_and_a_lone_line_or_ring_with_nothing():
    assert set(found(railways.railway("branch"))) == {"Red DCF Red", "Red FCD Red"}
    assert found(railways.railway("line")) == found(railways.railway("ring")) == {}
