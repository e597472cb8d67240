"""A day of hourly plans, recounted from its trips with none of the builder's own figures."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests.oracles import plain
from turnback.model.problem import Rules, Trains
from turnback.timetable.checker import find_faults
from turnback.timetable.standards import missed_standards
from turnback.timetable.timetable import Timetable


def assert_sound_hours(grid, day):
    line, common, trips = grid.line, grid.common, day.trips
    assert find_faults(Timetable(line, trips), common.rules, common.trains.fleet) == []
    assert missed_standards(Timetable(line, trips), common.rules, (grid.edges[0], grid.edges[-1])) == []
    assert day.trains == len({trip.train for trip in trips})

    km = {
        kind: sum(np.ptp(line.km[list(t.stations)]) for t in trips if t.kind == kind)
        for kind in ("full", "short", "empty")
    }
    assert day.train_km - day.empty_km == pytest.approx(km["full"] + km["short"])
    assert day.empty_km >= km["empty"] + 2 * day.trains * min(d.access_km for d in line.depots) - 1e-6

    plans = [period.plan for period in day.periods]
    anything_goes = replace(grid.early, trains=Trains(10**6, 10**9), rules=Rules(30, 86_400, 0, 1))
    waiting, variance = plain.score(anything_goes, plans[0])[1], 0
    for (start, end), problem, plan in zip(grid.spans, grid.problems, plans, strict=True):
        _, hourly_wait, _, hourly_variance, _ = plain.score(
            replace(problem, trains=replace(problem.trains, fleet=10**6)), plan
        )
        waiting, variance = waiting + hourly_wait * problem.hours, variance + hourly_variance * problem.hours
        for d, (kind, frequency) in itertools.product((0, 1), (("full", plan.full), ("short", plan.short))):
            paths = [
                t.departures[0] - grid.times[1][d, t.stations[0]] for t in trips if (t.kind, t.direction) == (kind, d)
            ]
            assert sum(start <= path < end for path in paths) == pytest.approx(frequency[d] * problem.hours)
    weights = common.weights
    assert day.objective == pytest.approx(
        weights.waiting * waiting + weights.distance * day.train_km + weights.balance * variance
    )
