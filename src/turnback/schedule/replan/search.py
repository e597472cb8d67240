"""Which sections to cancel. As many are cancelled up as down, so trains that turn short simply trade their duties."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Ints
from turnback.basics.compiled import compiled
from turnback.schedule.replan.board import POOL, Board, Setup, station_at
from turnback.schedule.replan.rider_time import Zones, rider_time_s
from turnback.schedule.replan.timing import timing_of

_STEP_WORK = 3000
_LATE_S = 300
"""A trip that is this late costs as much as one that is changed, and one four times as late twice as much."""


class Choices(NamedTuple):
    """What the search may do. A *stretch* joins two `places` that are next to each other, in line order."""

    places: Ints
    free: Bools
    """[trip, stretch]: whether it may be cancelled there."""
    around: Ints
    """The places on either side of the incident."""
    span_s: float
    """How long after the incident begins changes are mostly looked for."""
    change_s: float
    """The price of a changed trip, in riders' seconds."""
    most_s: float
    """Riders' time over this, which is that of just waiting, is priced many times over."""


def free_stretches(setup: Setup, places: Ints) -> Bools:
    """Return where each trip may be cancelled: not in the past, and not at an end that a certain train must work."""
    board, size = setup.board, setup.runs.shape[1]
    down = board.way[:, None] == 1
    low, high = np.where(down, size - 1 - places[1:], places[:-1]), np.where(down, size - 1 - places[:-1], places[1:])
    first, last, trips = board.first[:, None], board.last[:, None], np.arange(len(board.way))[:, None]
    calls = np.array([np.isin(places, trip.stations) & (trip.kind != "empty") for trip in setup.trips])
    return (
        (calls[:, :-1] & calls[:, 1:] & (board.departs_s[trips, low] >= board.now_s))
        & ((low > first) | (board.after[:, None] == POOL))
        & ((high < last) | board.to_pool[:, None])
    )


@compiled
def _set(board: Board, places: Ints, runs: Bools, trip: int, low: int, high: int, running: bool) -> None:
    size = runs.shape[1]
    one, other = station_at(board.way[trip], places[low], size), station_at(board.way[trip], places[high], size)
    runs[trip, min(one, other) : max(one, other)] = running


@compiled
def _pick(
    board: Board, choices: Choices, runs: Bools, way: int, low: int, high: int, running: bool, time_s: float
) -> int:
    """Return the trip nearest to a time that is free on some stretches and runs all of them, or none; or -1."""
    best, nearest_s, size = -1, np.inf, runs.shape[1]
    for trip in range(len(runs)):
        fits = board.way[trip] == way
        for stretch in range(low, high if fits else low):
            at = station_at(way, choices.places[stretch + way], size)
            fits = fits and choices.free[trip, stretch] and runs[trip, at] == running
        off_s = abs(board.departs_s[trip, station_at(way, choices.places[high if way else low], size)] - time_s)
        if fits and off_s < nearest_s:
            best, nearest_s = trip, off_s
    return best


@compiled
def cost_of(board: Board, zones: Zones, choices: Choices, runs: Bools) -> tuple[float, float, int]:
    """Return riders' time with the prices of changes and of lateness, riders' time alone, and the work done."""
    timing, changes = timing_of(board, runs), 0.0
    if not timing.works:
        return np.inf, np.inf, timing.work
    for trip in range(len(runs)):
        late_s, cut = 0.0, False
        for at in range(board.first[trip], board.last[trip]):
            cut = cut or not runs[trip, at]
            late_s = max(late_s, timing.departs_s[trip, at] - board.departs_s[trip, at] if runs[trip, at] else 0.0)
        changes += cut + np.sqrt(late_s / _LATE_S)
    riders_s = rider_time_s(zones, runs, timing)
    return riders_s + choices.change_s * changes + 20 * max(riders_s - choices.most_s, 0.0), riders_s, timing.work


@compiled
def _moved(board: Board, choices: Choices, runs: Bools) -> Bools:
    """Cancel a pair of trips on some stretches, restore a pair, or pass a cancellation to another trip."""
    runs, places, draw = runs.copy(), len(choices.places), np.random.random()
    low, high = np.random.randint(0, places - 1), np.random.randint(1, places)
    if draw < 0.35:
        low, high = choices.around[0], choices.around[1]
    elif draw < 0.8:
        low, high = low * (np.random.random() < 0.4), high if np.random.random() < 0.4 else places - 1
    low, high = min(low, high - 1), max(high, low + 1)
    way, kind = np.random.randint(0, 2), np.random.randint(0, 3)
    time_s = board.now_s + choices.span_s * np.random.random() * (1.0 if np.random.random() < 0.9 else 4.0)
    other_s = time_s + np.random.normal() * (600.0 if np.random.random() < 0.5 else choices.span_s / 3)
    one = _pick(board, choices, runs, way, low, high, kind == 0, time_s)
    other = _pick(board, choices, runs, way if kind == 2 else 1 - way, low, high, kind != 1, other_s)
    if min(one, other) >= 0:
        _set(board, choices.places, runs, one, low, high, kind != 0)
        _set(board, choices.places, runs, other, low, high, kind == 1)
    return runs


@compiled
def anneal(board: Board, zones: Zones, choices: Choices, runs: Bools, seed: int, work: int) -> Bools:
    """Return the cheapest choice that simulated annealing sees, from these sections on."""
    np.random.seed(seed)
    cost = least = cost_of(board, zones, choices, runs)[0]
    best, done = runs, 0
    while done < work:
        new, done = _moved(board, choices, runs), done + _STEP_WORK
        new = _moved(board, choices, new) if np.random.random() < 0.25 else new
        if (new != runs).any():
            new_cost, _, spent = cost_of(board, zones, choices, new)
            done += spent
            if new_cost < cost - choices.change_s * (1 - done / work) ** 2 * np.log(1 - np.random.random()):
                runs, cost = new, new_cost
                if cost < least:
                    best, least = runs, cost
    return best


def openings(setup: Setup, choices: Choices, until_s: float) -> Iterator[Bools]:
    """Yield what a controller would try first: turn trains on either side for a while, or cover lost trips."""
    board, places, size = setup.board, choices.places, setup.runs.shape[1]
    yield setup.runs
    for first in range(len(setup.dropped)):
        runs = setup.runs.copy()
        for trip in setup.dropped[first:]:
            runs[trip, board.first[trip] : board.last[trip]] = True
        if not first or board.parked[setup.trips[setup.dropped[first]].stations[0]]:
            yield runs
    low, high = choices.around.tolist()
    spans = {(max(low - a, 0), min(high + b, len(places) - 1)) for a in (0, 1, low) for b in (0, 1, len(places))}
    for low, high in sorted(spans, key=lambda span: (span[1] - span[0], span)) if until_s > board.now_s else ():
        # Trips are taken in the order in which they would reach the first of the stretches.
        enters = np.where(board.way, size - 1 - places[high], places[low])
        due_s = board.departs_s[np.arange(len(enters)), np.clip(enters, board.first, board.last)]
        for whole in (True, False):
            free = choices.free & (choices.free[:, low:high].all(axis=1, keepdims=True) | (not whole))
            for end_s in np.linspace(board.now_s, until_s + 1200, 8)[1:]:
                runs = setup.runs.copy()
                for stretch in range(low, high):
                    ways = [np.flatnonzero(free[:, stretch] & (board.way == way)) for way in (0, 1)]
                    count = min(*map(len, ways), max(int((due_s[each] < end_s).sum()) for each in ways))
                    for trip in np.concatenate([each[np.argsort(due_s[each])[:count]] for each in ways]):
                        _set(board, places, runs, int(trip), stretch, stretch + 1, False)
                yield runs
