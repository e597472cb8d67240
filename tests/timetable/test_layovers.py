from dataclasses import replace

import pytest

from tests.timetable.test_checker import LINE, trip
from turnback.model.railway import railway_of_line
from turnback.timetable.layovers import with_usual_ends


@pytest.mark.parametrize(("turn_s", "dwells_s"), [(900, (20, 20)), (220, (20, 20)), (205, (20, 5)), (170, (0, 0))])
def test_ends_get_the_usual_dwell_as_far_as_the_turn_allows(turn_s, dwells_s):
    out = trip("1", "u", "full", 0, 3, 1000)
    back = trip("1", "d", "full", 3, 0, out.arrivals[-1] + turn_s)
    out, back = with_usual_ends(
        railway_of_line(LINE), [out, replace(back, arrivals=(out.arrivals[-1], *back.arrivals[1:]))]
    )
    assert (out.departures[-1] - out.arrivals[-1], back.departures[0] - back.arrivals[0]) == dwells_s
    assert out.departures[0] - out.arrivals[0] == back.departures[-1] - back.arrivals[-1] == 20
