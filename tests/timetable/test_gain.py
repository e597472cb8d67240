"""Gains on paper: A to D on the paper line, with trains that leave A at the times given."""

import numpy as np
import pytest

from tests.timetable.test_checker import LINE, trip
from tests.timetable.test_simulation import only, riders
from turnback.timetable.path_time import stop_times
from turnback.timetable.riders import Riders
from turnback.timetable.simulation import simulate
from turnback.timetable.wait_changes import WaitChanges

HOUR = 3600


def trains(*times_s, last=3):
    return [trip("1", f"{last}-{time_s}", "full", 0, last, time_s) for time_s in times_s]


def test_riders_time_their_arrival_only_in_long_gaps():
    # A rider a second. The gaps are 600 s before the first train, which counts as an hour, then 600 s and 1,200 s.
    run = simulate(LINE, 1e6, trains(600, 1200, 2400), riders(only(AD=2400), 2400))
    assert run.waiting_h * HOUR == pytest.approx(600 * 300 + 600 * 300 + 1200 * 600)
    assert run.saved_by_timing_h * HOUR == pytest.approx(600 * 300 * 5 / 6 + 1200 * 600 / 2)


def test_timing_saves_nothing_of_a_wait_for_room_or_at_a_change_or_of_the_unserved():
    full = simulate(LINE, 100, trains(300, 3000), riders(only(AD=300), 300))
    assert full.unserved == pytest.approx(100)
    assert full.saved_by_timing_h * HOUR == pytest.approx(200 * 200 * 5 / 6)
    changing = simulate(LINE, 1e6, [*trains(300, last=2), *trains(3000)], riders(only(AD=300), 300))
    assert changing.saved_by_timing_h * HOUR == pytest.approx(300 * 150 * 5 / 6)


def test_unserved_riders_are_counted_where_and_when_they_come():
    # Riders reach B from 120 s on, one a second for two hours. Its only train leaves at 1,920 s.
    run = simulate(LINE, 1e6, trains(1800), riders(only(BD=7200), 7200))
    assert run.unserved_from[1, :3].tolist() == pytest.approx([1680, 3600, 120])
    assert run.cost_h_from.sum() == pytest.approx(run.cost_h) == pytest.approx(450 + 5400)


def test_who_is_worse_off():
    everyone = riders(only(AD=720), 2 * HOUR)
    today = simulate(LINE, 1e6, trains(*range(600, 7201, 600)), everyone)
    own = simulate(LINE, 1e6, trains(*range(300, 3601, 300), 4800, 6000, 7200), everyone)
    changes = WaitChanges.of(own, today)
    assert changes.share(changes.rise_s > 5) == pytest.approx(0.5)
    assert changes.worst(3) == [pytest.approx((0, 1, 360, 600, 300))]


@pytest.mark.parametrize(("first_s", "delivered"), [(1800, 60), (5 * HOUR, 0)])
def test_the_days_first_riders_take_last_nights_trains_if_the_line_runs_all_night(first_s, delivered):
    # Riders reach C in the day's first minute. The train that leaves A at 23:58 leaves C at 00:02.
    early = Riders(np.array([-240, -180]), np.array([only(CD=60)]), stop_times(LINE)[1], (0, 24 * HOUR), 60)
    run = simulate(LINE, 1e6, trains(first_s, 24 * HOUR - 120), early)
    assert (run.delivered, run.waiting_h * HOUR) == pytest.approx((delivered, delivered * 90))
    assert run.loads[f"3-{24 * HOUR - 120}"].tolist() == pytest.approx([0, 0, delivered])
    assert sum(run.waiting_h_on.values()) == pytest.approx(run.waiting_h)
