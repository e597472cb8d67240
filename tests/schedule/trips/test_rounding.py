import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from turnback.schedule.trips.draft import blank
from turnback.schedule.trips.limits import Limits
from turnback.schedule.trips.rounding import _lower_to_keep, is_hopeless, whole_times


@pytest.mark.parametrize(("more_s", "expected"), [(0, [1000, 1180]), (1, [])])
def test_a_circle_of_limits_with_no_slack(more_s, expected):
    circle = np.array([0, 1]), np.array([1, 0]), np.array([180.0 + more_s, -180.0])
    limits = Limits(*circle, np.zeros(2), np.full(2, 2000.0), np.zeros(2), 1)
    assert whole_times(limits, np.array([1000.2, 1179.9])).tolist() == expected


@pytest.mark.parametrize("seed", range(40))
def test_times_on_a_grid_are_found_just_when_brute_force_finds_some(seed):
    rng, step_s = np.random.default_rng(seed), 60
    time_s, phase_s = rng.uniform(1000, 1500, 4), rng.integers(0, step_s, 4).astype(float)
    earlier, later = np.array([rng.choice(4, 2, replace=False) for _ in range(6)]).T.copy()
    shift_s = phase_s[later] - phase_s[earlier]
    least_s = np.ceil((time_s[later] - time_s[earlier] + shift_s + rng.uniform(-90, 20, 6)) / step_s) * step_s - shift_s
    limits = Limits(earlier, later, least_s, -phase_s, 6000 - phase_s, phase_s, step_s)
    nearest_s = np.round((time_s + phase_s) / step_s) * step_s - phase_s
    every = [nearest_s + steps for steps in itertools.product((-step_s, 0, step_s), repeat=4)]
    possible = [times.tolist() for times in every if (times[later] - times[earlier] >= least_s).all()]
    assert whole_times(limits, time_s).tolist() in (possible or [[]])


@pytest.mark.parametrize("seed", range(40))
def test_a_draft_is_hopeless_just_when_a_linear_program_finds_no_times(seed):
    rng, size = np.random.default_rng(seed), 5
    time_s = rng.integers(1000, 1500, size).astype(float)
    earlier, later = np.array([rng.choice(size, 2, replace=False) for _ in range(6)]).T.copy()
    least_s = time_s[later] - time_s[earlier] + rng.integers(-200, 200, 6)
    limits = Limits(earlier, later, least_s, time_s - 300, time_s + 300, np.zeros(size), 1)
    differences = np.eye(size)[earlier] - np.eye(size)[later]
    found = linprog(np.zeros(size), differences, -least_s, bounds=list(zip(limits.low_s, limits.high_s, strict=True)))
    assert found.status in (0, 2)
    assert is_hopeless(limits, blank(size, np.zeros(1, np.int64))._replace(time_s=time_s)) == (found.status == 2)


@pytest.mark.parametrize("seed", range(40))
def test_passing_over_the_kept_limits_lowers_the_times_as_plain_sweeps_do(seed):
    rng = np.random.default_rng(seed)
    size, count, sweeps = 12, 30, int(rng.integers(1, 6))
    earlier, later = rng.integers(0, size, (2, count))
    least_s = 100.0 * (later - earlier) - rng.integers(-5, 100, count)
    latest_s = rng.integers(0, 2000, size).astype(float)
    expected_s = latest_s.copy()
    for _ in range(sweeps):
        before_s = expected_s.copy()
        for c in reversed(range(count)):
            expected_s[earlier[c]] = min(expected_s[earlier[c]], expected_s[later[c]] - least_s[c])
    limits = Limits(earlier, later, least_s, *np.zeros((3, size)), 1)
    assert _lower_to_keep(limits, latest_s, np.full(size, -np.inf), sweeps) == (expected_s == before_s).all()
    assert latest_s.tolist() == expected_s.tolist()
