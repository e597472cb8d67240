from dataclasses import replace

import numpy as np
import pytest

from tests import railways
from tests.railways import trip
from turnback.timetable.gain import ROOMY_CASE, gain_cases, gain_of
from turnback.timetable.periods import counted_periods
from turnback.timetable.riders import riders_of
from turnback.timetable.score import hourly_service, score

SEVEN = 7 * 3600


def test_links_and_routes_on_paper():
    railway = railways.railway("trunk", fixed=["Blue"])
    red, blue = railway.courses
    day = railways.day(railway, [railways.od(railway, AF=60, AH=20, GB=12)], capacity=100)
    usual = trip(blue, 0, SEVEN + 300)
    express = replace(usual, **{key: np.delete(getattr(usual, key), 2).tolist() for key in ("arrivals", "departures")})
    express = replace(express, stations=(6, 1, 3, 4, 7))
    scored = score(day, railways.timetable(railway, [trip(red, 0, SEVEN), express]), riders_of(day))
    assert scored.passengers == pytest.approx(80)
    # One rider from G comes over an hour before the train.
    loads = [scored.links[link] for link in ((0, 1), (6, 1), (2, 3), (3, 2))]
    assert np.array(loads) == pytest.approx(np.array([(1, 80, 80), (1, 11, 11), (2, 80, 60), (0, 0, 0)]))
    own, other = scored.routes.values()
    assert (own.trips, own.trains, own.passenger_km, other.trains, other.passenger_km) == (1, 1, 5, None, 5)
    assert (own.boardings, own.mean_wait_s, own.peak_load) == pytest.approx((80, 1800, 0.8))
    assert (other.planned, other.boardings, other.mean_wait_s) == pytest.approx((False, 20, 260))
    assert scored.load_variance == pytest.approx(np.var([0.8, 0.4, 0.4, 0.4, 0.6]))
    trains, carried = hourly_service(scored.timetable, scored.riders, course=blue)
    assert (trains[0, 7].tolist(), carried[0, 7].tolist()) == ([1, 2, 2, 2, 1], pytest.approx([11, 80, 80, 80, 20]))


@pytest.mark.parametrize("shape", railways.SHAPES)
def test_the_parts_add_up_and_twice_the_trains_gain_about_half(shape):
    railway = railways.railway(shape, change_s=(30, 150))
    day = railways.day(railway)
    today, own = (
        score(day, railways.timetable(railway, railways.even_trips(railway, s, 5 * 3600, 11 * 3600)), riders_of(day))
        for s in (600, 300)
    )
    assert own.unserved == 0
    assert sum(route.waiting_h for route in own.routes.values()) == pytest.approx(own.waiting_h)
    boardings = sum(route.boardings for route in own.routes.values())
    assert boardings == pytest.approx(own.passengers + sum(change.riders for change in own.riders.changes))
    periods = counted_periods(own, 1000, [(6 * 3600, 8 * 3600), (8 * 3600, 10 * 3600)], [0, 0])
    assert sum(period.waiting_h for period in periods) == pytest.approx(own.waiting_h)
    assert gain_of(own, today) == pytest.approx(0.5, abs=0.12)
    assert gain_cases(own, today)[ROOMY_CASE] == gain_of(own, today)
