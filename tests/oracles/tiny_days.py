"""Every timetable of a tiny line, on a grid of two minutes."""

import itertools

import numpy as np

from tests.lines import ridership_of
from tests.oracles.day_by_trips import complaints
from turnback.model.day import Day
from turnback.model.line import Depot, Line
from turnback.model.problem import Rules, Trains, Weights
from turnback.model.railway import railway_of_line
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, kind_of

OPENS, STEP = 6 * 3600, 120


def tiny_day(seed, stations, homes, steps):
    """Return a day with a train at each of `homes`. A section takes one step, and so does a turn."""
    rng = np.random.default_rng(seed)
    line = Line(
        name="Tiny",
        stations=tuple("ABC"[:stations]),
        km=np.arange(stations) * 1.5,
        run_s=np.full(stations - 1, 90.0),
        dwell_s=np.full(stations, 30.0),
        turnback=np.ones(stations, dtype=bool),
        turnaround_s=90.0,
        depots=tuple(Depot(home, 0.5) for home in set(homes)),
    )
    od = rng.random((stations, stations)) ** 3 * (1 - np.eye(stations)) * rng.choice([100, 3000])
    rules, weights = Rules(min_headway_s=STEP, max_headway_s=2 * stations * STEP), Weights(20, 12, 0)
    return Day(
        line, Trains(len(homes), 5000, 1.0), rules, weights, ridership_of(line, [od]), (OPENS, OPENS + steps * STEP)
    )


def duties(day, train, home, last_step):
    """Yield each way in which one train can leave its depot and be back, turning anywhere and waiting for any time."""

    def onward(at, way, ready, trips):
        if trips and at == home:
            yield trips
        for leaves, end in itertools.product(range(ready, last_step + 1), range(day.line.size)):
            if end != at and way in (None, int(end < at)):
                calls = tuple(range(at, end - 1, -1) if end < at else range(at, end + 1))
                departs = tuple(OPENS + (leaves + i) * STEP for i in range(len(calls)))
                kind, arrives = kind_of((at, end), railway_of_line(day.line)), tuple(s - 30 for s in departs)
                trip = Trip(train, f"{train}-{len(trips)}", kind, int(end < at), calls, arrives, departs)
                yield from onward(end, int(end > at), leaves + len(calls), (*trips, trip))

    return onward(home, None, 0, ())


def timetables(day, homes, last_step):
    """Yield those that can be run, and that keep the hours of service and the maximum headway."""
    for chosen in itertools.product(*(list(duties(day, f"T{n}", home, last_step)) for n, home in enumerate(homes))):
        trips = tuple(itertools.chain(*chosen))
        fulls = [trip.departures[0] for trip in trips if trip.kind == "full"] or [0]
        if (min(fulls) == OPENS and max(fulls) >= day.service[1]) and not complaints(
            day, made := Timetable(day.line, trips)
        ):
            yield made
