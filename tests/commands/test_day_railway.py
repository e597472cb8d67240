"""A day for two routes that cross, from a feed in to a feed out. All riders go from Red's A to Blue's H."""

import pytest

import turnback
from tests.commands.test_simulate_railway import crossing_scenario
from turnback import InputError


@pytest.mark.slow
def test_the_connection_is_timed_and_both_files_give_the_days_figures(tmp_path):
    scenario = crossing_scenario(tmp_path)
    day = turnback.day(scenario, effort="quick")
    found = day.to_dict()
    (change,), (todays,) = (each["simulation"]["changes"] for each in (found, turnback.simulate(scenario).to_dict()))
    assert change["mean_wait_s"] < todays["mean_wait_s"] / 2
    assert (found["lower_bound"], found["gap"], found["paired"], found["commitments"]) == (None, None, None, [])
    assert day.trains <= day.current.trains and day.train_km <= day.current.train_km + 1e-6

    day.write(tmp_path / "out")
    for name in ("timetable.csv", "gtfs.zip"):
        assert not turnback.check(scenario, tmp_path / "out" / name).faults
        assert turnback.simulate(scenario, tmp_path / "out" / name).gain == pytest.approx(day.gain)


def test_a_railway_with_no_timetable_of_today_is_refused(tmp_path):
    scenario = crossing_scenario(tmp_path)
    alone = scenario.with_settings({"current.timetable": None, "current.route": None, "day.max_train_km": None})
    with pytest.raises(InputError, match=r"current\.timetable.*a railway is planned from the timetable that runs"):
        turnback.day(alone)
