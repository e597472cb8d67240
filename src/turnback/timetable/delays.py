"""A timetable run many times, with random delays at its stops."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turnback.basics.arrays import Ints
from turnback.basics.progress import Progress
from turnback.model.day import Day
from turnback.timetable.disruption import score_changed
from turnback.timetable.fragility import PUNCTUAL_S, Fragility, Turn
from turnback.timetable.knock_on import KnockOn, knock_on_of
from turnback.timetable.layovers import with_usual_ends
from turnback.timetable.riders import Riders
from turnback.timetable.score import Score
from turnback.timetable.trip import Trip

_SHARE_OF_STOPS = 0.05
"""The stops that are delayed at all, each by an exponential time."""
_TURNS_LISTED = 10


def fragility_of(
    day: Day, scored: Score, riders: Riders, runs: int, seed: int, delay_s: float, progress: Progress
) -> Fragility:
    """Return what delays do to the planned routes. Other routes' trains are delayed too, and get in their way.

    No trip is cancelled and no spare comes out. The first train ready takes each trip.
    """
    timetable, railway = scored.timetable, scored.timetable.railway
    others = (replace(trip, train="") for trip in timetable.others)
    trips = sorted((*with_usual_ends(railway, timetable.trips), *others), key=_by_time)
    knock_on = knock_on_of(railway, trips, day.rules.min_headway_s)
    trains = _trains(trips, knock_on)
    ends = [knock_on.arrivals[k][-1] for k, trip in enumerate(trips) if trip.train and trip.kind != "empty"]
    turns = sorted(knock_on.came_from)
    rng = np.random.default_rng(seed)
    ends_late_s = []
    results = []
    passed_s = np.zeros(len(turns))
    for done in range(runs):
        late_s = knock_on.lateness_s(_overruns_s(trips, knock_on, railway.size, delay_s, rng))
        as_run = [_delayed(*each, late_s) for each in zip(trips, trains, knock_on.arrivals, strict=True)]
        parts = {new: old for new, old in zip(as_run, trips, strict=True) if old.train}
        others_as_run = tuple(trip for trip in as_run if not trip.train)
        changed = replace(timetable, given=tuple(parts), trains_from="block_id", others=others_as_run)
        each = score_changed(day, changed, parts, riders, 0.0).scored
        results.append((each.waiting_h, each.left_behind))
        ends_late_s.append(late_s[ends])
        passed_s += late_s[[knock_on.arrivals[k][0] for k in turns]] / runs
        progress("Running with delays", done + 1, runs)
    waiting_h, left_behind = np.array(results).T
    worst = [(trips[turns[i]], passed_s[i]) for i in np.argsort(-passed_s, kind="stable")[:_TURNS_LISTED]]
    return Fragility(
        runs=runs,
        seed=seed,
        delay_s=delay_s,
        punctuality=float((np.array(ends_late_s) <= PUNCTUAL_S).mean()),
        mean_delay_s=float(np.mean(ends_late_s)),
        waiting_h=float(waiting_h.mean()),
        extra_waiting_h=float(waiting_h.mean() - scored.waiting_h),
        extra_range_h=(float(waiting_h.min() - scored.waiting_h), float(waiting_h.max() - scored.waiting_h)),
        left_behind=float(left_behind.mean()),
        turns=tuple(Turn(t.name, t.stations[0], t.departures[0], float(mean_s)) for t, mean_s in worst if mean_s > 0),
    )


def _by_time(trip: Trip) -> tuple[int, tuple[int, ...], int]:
    return trip.departures[0], trip.stations, trip.arrivals[-1]


def _trains(trips: Sequence[Trip], knock_on: KnockOn) -> list[str]:
    """Return the train that works each trip, when the first that is ready takes it."""
    trains: dict[int, str] = {}
    for k, trip in enumerate(trips):
        trains[k] = trip.train and trains.get(knock_on.came_from.get(k, k), f"T{k}")
    return list(trains.values())


def _overruns_s(
    trips: Sequence[Trip], knock_on: KnockOn, stations: int, delay_s: float, rng: np.random.Generator
) -> Ints:
    """Draw each departure's overrun. Trips draw in order of time, so trains and empty runs do not change the draws."""
    carrying = [k for k, trip in enumerate(trips) if trip.kind != "empty"]
    shape = (len(carrying), stations)
    drawn = (rng.random(shape) < _SHARE_OF_STOPS) * rng.exponential(1, shape) * delay_s / _SHARE_OF_STOPS
    overruns_s = np.zeros(knock_on.events, dtype=int)
    for k, row in zip(carrying, np.rint(drawn), strict=True):
        by_station = row[::-1] if trips[k].direction else row
        overruns_s[knock_on.arrivals[k][:-1] + 1] = by_station[list(trips[k].stations[:-1])]
    return overruns_s


def _delayed(trip: Trip, train: str, arrivals: Ints, late_s: Ints) -> Trip:
    return replace(
        trip,
        train=train,
        arrivals=tuple((trip.arrivals + late_s[arrivals]).tolist()),
        departures=tuple((trip.departures + late_s[arrivals + 1]).tolist()),
    )
