"""What a timetable costs: where trains wait, its km, and the day's objective."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from turnback.model.evaluation import Evaluation, evaluate_plan
from turnback.model.line import Line
from turnback.model.objective import weighted_sum
from turnback.model.plan import Plan
from turnback.schedule.frame import Frame
from turnback.schedule.timetable import Trip, duties_of

LONGEST_STAND_S = 1800
"""At a depot's station, a train that waits longer than this beyond its turnaround goes into the depot."""


@dataclass(frozen=True)
class Stabling:
    """A train's stay in a depot. An end that is None is the night."""

    train: str
    station: int
    from_s: int | None
    until_s: int | None


@dataclass(frozen=True, eq=False)
class Schedule:
    """A day's plans and trips, with their cost. Waiting and load variance are the model's, summed over the hours."""

    periods: tuple[Evaluation, ...]
    trips: tuple[Trip, ...]
    stablings: tuple[Stabling, ...]
    trains: int
    waiting_h: float
    train_km: float
    empty_km: float
    load_variance: float
    objective: float


def cost_day(frame: Frame, plans: Sequence[Plan], trips: tuple[Trip, ...]) -> Schedule:
    """Cost a day with every km that it runs, in place of the hourly model's estimate of deadhead."""
    line = frame.line
    periods = tuple(evaluate_plan(problem, plan) for problem, plan in zip(frame.problems, plans, strict=True))
    waiting = sum(e.waiting_h * problem.hours for e, problem in zip(periods, frame.problems, strict=True))
    waiting += evaluate_plan(frame.early, plans[0]).waiting_h
    variance = sum(e.load_variance * problem.hours for e, problem in zip(periods, frame.problems, strict=True))
    stablings = _stablings(line, trips)
    access = {depot.station: depot.access_km for depot in line.depots}
    access_km = sum(access[s.station] * ((s.from_s is not None) + (s.until_s is not None)) for s in stablings)
    km = access_km + sum(trip_km(line, trip) for trip in trips)
    empty_km = access_km + sum(trip_km(line, trip) for trip in trips if trip.kind == "empty")
    objective = weighted_sum(frame.common.weights, waiting, km, variance)
    return Schedule(periods, trips, stablings, len(duties_of(trips)), waiting, km, empty_km, variance, objective)


def trip_km(line: Line, trip: Trip) -> float:
    """Return a trip's length."""
    return float(abs(line.km[trip.stations[-1]] - line.km[trip.stations[0]]))


def _stablings(line: Line, trips: tuple[Trip, ...]) -> tuple[Stabling, ...]:
    """Return the nights, the long waits, and the short waits for which the station has no track free."""
    stabled, waits = [], []
    depots = {depot.station for depot in line.depots}
    for train, duty in duties_of(trips).items():
        stabled.append(Stabling(train, duty[0].stations[0], None, duty[0].arrivals[0]))
        stabled.append(Stabling(train, duty[-1].stations[-1], duty[-1].departures[-1], None))
        waits += [
            (after.arrivals[0] - before.departures[-1], before.departures[-1], after.stations[0], train)
            for before, after in itertools.pairwise(duty)
            if after.stations[0] in depots and after.arrivals[0] > before.departures[-1]
        ]
    standing: dict[int, list[tuple[int, int]]] = {station: [] for station in depots}
    for length_s, from_s, station, train in sorted(waits):
        until_s = from_s + length_s
        beside = [(a, b) for a, b in standing[station] if a < until_s and from_s < b]
        taken = max((sum(a <= max(t, from_s) < b for a, b in beside) for t, _ in beside), default=0)
        if length_s > line.turnaround_s + LONGEST_STAND_S or taken >= line.turnback_tracks:
            stabled.append(Stabling(train, station, from_s, until_s))
        else:
            standing[station].append((from_s, until_s))
    return tuple(stabled)
