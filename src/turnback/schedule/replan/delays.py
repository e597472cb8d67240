"""A timetable run many times, with random delays at stops that spread through headways, platforms and turnarounds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from turnback.basics.progress import Progress
from turnback.model.day import Day
from turnback.schedule.replan.board import setup_of
from turnback.schedule.replan.duties import trips_of
from turnback.schedule.replan.timing import NONE, timing_of
from turnback.timetable.disruption import ON_TIME_S, score_changed
from turnback.timetable.fragility import PUNCTUAL_S, Fragility, Turn
from turnback.timetable.incident import Incident
from turnback.timetable.riders import Riders
from turnback.timetable.score import Score
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip, duties_of, train_names

_SHARE_OF_STOPS = 0.05
"""The stops that are delayed at all, each by an exponential time."""
_TURNS_LISTED = 10


def _by_time(trip: Trip) -> tuple[int, tuple[int, ...], int]:
    return trip.departures[0], trip.stations, trip.arrivals[-1]


def _as_blocks(timetable: Timetable) -> Timetable:
    """Return any timetable in one form: as a feed's blocks, which are named in the order in which they start."""
    duties = sorted(duties_of(timetable.trips).values(), key=lambda duty: _by_time(duty[0]))
    named = zip(train_names(len(duties)), duties, strict=True)
    trips = tuple(replace(trip, train=train) for train, duty in named for trip in duty)
    return Timetable(timetable.line, trips, "block_id")


def fragility_of(
    day: Day, scored: Score, riders: Riders, runs: int, seed: int, delay_s: float, progress: Progress
) -> Fragility | None:
    """Return what delays do, or None if the timetable's own order of trains cannot be kept.

    No time is made up on the way, no trip is cancelled and no spare comes out. The first train ready takes each trip.
    """
    old = _as_blocks(scored.timetable)
    rng = np.random.default_rng(seed)
    setup = setup_of(old, day.rules, Incident(0, 0), 0)
    board, every = setup.board, np.arange(len(setup.trips))
    stops, carries = np.zeros_like(setup.runs), np.array([trip.kind != "empty" for trip in setup.trips])
    # Delays are drawn for the passenger trips in order of time, so trains and empty runs do not change the draws.
    drawn = sorted(np.flatnonzero(carries).tolist(), key=lambda k: _by_time(setup.trips[k]))
    for k in drawn:
        stations = np.array(setup.trips[k].stations[:-1])
        stops[k, day.line.size - 1 - stations if board.way[k] else stations] = True
    calm = timing_of(board, setup.runs)
    if not calm.works or (calm.departs_s - board.departs_s)[setup.runs].max() > ON_TIME_S:
        return None
    late, results, passed_s = [], [], np.zeros(len(every))
    for done in range(runs):
        shape = (len(drawn), day.line.size)
        extra_s = np.zeros(stops.shape)
        extra_s[drawn] = stops[drawn] * (rng.random(shape) < _SHARE_OF_STOPS) * rng.exponential(1, shape)
        timing = timing_of(
            board._replace(dwell_s=board.dwell_s + np.rint(extra_s * delay_s / _SHARE_OF_STOPS)), setup.runs
        )
        if not timing.works:
            return None
        parts = trips_of(old, setup, setup.runs, timing)
        new = replace(old, given=tuple(parts))
        each = score_changed(day, new, parts, riders, 0.0).scored
        results.append((each.waiting_h, each.left_behind))
        late.append((timing.arrives_s - board.arrives_s)[every, board.last][carries])
        turned = timing.source[every, board.first] != NONE
        passed_s += turned * (timing.arrives_s - board.arrives_s)[every, board.first] / runs
        progress("Running with delays", done + 1, runs)
    waiting_h, left_behind = np.array(results).T
    worst = [k for k in np.argsort(-passed_s, kind="stable")[:_TURNS_LISTED] if passed_s[k] > 0]
    return Fragility(
        runs=runs,
        seed=seed,
        delay_s=delay_s,
        punctuality=float((np.array(late) <= PUNCTUAL_S).mean()),
        mean_delay_s=float(np.mean(late)),
        waiting_h=float(waiting_h.mean()),
        extra_waiting_h=float(waiting_h.mean() - scored.waiting_h),
        extra_range_h=(float(waiting_h.min() - scored.waiting_h), float(waiting_h.max() - scored.waiting_h)),
        left_behind=float(left_behind.mean()),
        turns=tuple(
            Turn((t := setup.trips[k]).name, t.stations[0], t.departures[0], float(passed_s[k])) for k in worst
        ),
    )
