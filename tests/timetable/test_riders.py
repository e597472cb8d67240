from dataclasses import replace

import numpy as np
import pytest

from tests import railways
from turnback.timetable.riders import riders_of


@pytest.mark.parametrize("shape", railways.SHAPES)
def test_riders_go_door_to_door(shape):
    railway = railways.railway(shape)
    ods = railways.random_ods(railway)
    riders = riders_of(railways.day(railway, ods))
    assert riders.trips.sum(axis=0) == pytest.approx(sum(ods))
    assert riders.by_station_and_hour[:, 6:10] == pytest.approx(np.sum(ods, axis=2).T, rel=0.1 * (shape == "line"))
    assert riders.total == pytest.approx(np.sum(ods))


def test_a_ride_on_another_line_is_cut_off_and_its_time_is_allowed_for():
    railway = railways.railway("crossing")
    od = np.zeros((11, 11))
    od[10, railway.stations.index("I")], od[10, 9] = 60, 5
    day = railways.day(railway, [od], time="entry", outside=[railways.line("Grey", "AXY", run_s=130)])
    riders = riders_of(day)
    assert riders.trips.sum(axis=0) == pytest.approx(railways.od(railway, AI=60))
    # Two stops of 150 s from Y to A, and 300 s to change there.
    assert riders.edges[riders.trips.sum(axis=(1, 2)).nonzero()[0][0]] == 6 * 3600 + 600
    account = day.ridership.account(day.window)
    assert (account.used, account.other_lines) == pytest.approx((60, 5))


def test_a_walk_joins_two_rides():
    railway = replace(railways.railway({"Red": "ABC", "Blue": "DEF"}), walks={(1, 4): (60, 60), (4, 1): (60, 60)})
    od = railways.od(railway, AF=10, DC=4)
    assert riders_of(railways.day(railway, [od])).trips.sum(axis=0) == pytest.approx(od)


def test_only_riders_who_can_use_the_planned_routes_count():
    railway = railways.railway("trunk", fixed=["Blue"])
    riders = riders_of(railways.day(railway, [railways.od(railway, GB=1, EH=2, GH=4, BC=8, AG=16)]))
    assert (riders.total, riders.by_station_and_hour.sum(), riders.trips.sum()) == pytest.approx((28, 28, 31))
