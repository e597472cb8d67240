"""The earliest times at which the sections that still run can be run. No train leaves before its published time.

A *call* is a trip's place at a station, numbered ``trip * stations + station``. A trip with sections cancelled is in
pieces. Each piece takes the first train that is ready where it starts, and one train at a time is at a platform.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.compiled import compiled
from turnback.schedule.replan.board import POOL, Board, station_at
from turnback.schedule.trips.draft import rising

NONE = -1


class Timing(NamedTuple):
    """Times as [trip, station], which are infinite from where trains would wait for each other for ever."""

    works: bool
    arrives_s: Floats
    departs_s: Floats
    order: Ints
    """[direction, station]: the trips that call there, in order, and then NONE."""
    source: Ints
    """For a call that starts a piece, the call at which its train arrives; NONE if it comes from a depot."""
    work: int
    """The calls that were looked at."""


@compiled
def starts(runs: Bools, trip: int, at: int) -> bool:
    """Return whether a piece starts at a call."""
    return bool(runs[trip, at] and (at == 0 or not runs[trip, at - 1]))


@compiled
def _orders(board: Board, runs: Bools) -> tuple[Ints, Floats]:
    """Return the order of trains at each platform, and about when each gets there. None overtakes on the way."""
    count, size = runs.shape
    order, about = np.zeros((2, size, count + 1), np.int64) + NONE, board.arrives_s.copy()
    new, keys = np.empty(count, np.int64), np.empty(count)
    for way in range(2):
        for at in range(size):
            through, found, latest_s = np.empty(count, np.int64), 0, -np.inf
            for trip in order[way, at - 1] if at else order[way, 0, :0]:
                if trip != NONE and runs[trip, at - 1]:
                    if board.reorder and board.departs_s[trip, at - 1] >= board.now_s:
                        leaves_s = max(
                            about[trip, at - 1], board.not_before_s[trip, at - 1], board.reopens_s[way, at - 1]
                        )
                        about[trip, at] = max(about[trip, at], leaves_s + board.run_s[trip, at - 1], latest_s)
                    through[found], found, latest_s = trip, found + 1, about[trip, at]
            starting = 0
            for trip in range(count):
                if board.way[trip] == way and starts(runs, trip, at):
                    if board.reorder and at == board.first[trip]:
                        before = board.after[trip]
                        about[trip, at] = max(about[trip, at], board.starts_s[trip])
                        if before >= 0 and board.way[before] == way and board.last[before] == at:
                            about[trip, at] = max(about[trip, at], about[before, at])
                    new[starting], keys[starting], starting = trip, about[trip, at], starting + 1
            taken = placed = 0
            for k in rising(keys[:starting]):
                while taken < found and about[through[taken], at] <= keys[k]:
                    order[way, at, placed], taken, placed = through[taken], taken + 1, placed + 1
                order[way, at, placed], placed = new[k], placed + 1
            for k in range(taken, found):
                order[way, at, placed + k - taken] = through[k]
    return order, about


@compiled
def _at_station(board: Board, runs: Bools, order: Ints, about: Floats, station: int, ending: bool, pool: bool) -> Ints:
    """Return, in order, the calls at which pieces end or start there: those of the pool, or those that take a track."""
    count, size = runs.shape
    calls, keys, found = np.empty(2 * count, np.int64), np.empty(2 * count), 0
    for way in range(2):
        at = station_at(way, station, size)
        for trip in order[way, at]:
            if trip == NONE:
                break
            if runs[trip, at] != ending and (ending or starts(runs, trip, at)):
                keys[found], counts = about[trip, at], True
                if at == (board.last[trip] if ending else board.first[trip]):
                    in_pool = board.to_pool[trip] if ending else board.after[trip] == POOL
                    counts = in_pool if pool else board.stands[trip, int(ending)]
                    keys[found] = max(keys[found], board.ready_s[trip] if ending and pool else -np.inf)
                if ending and board.reorder:
                    keys[found] += board.dwell_s[trip, at] + board.not_before_s[trip, at] - board.departs_s[trip, at]
                calls[found], found = trip * size + at, found + counts
    return calls[rising(keys[:found])]


@compiled
def _pools(board: Board, runs: Bools, order: Ints, about: Floats) -> tuple[bool, Ints, Floats, Ints]:
    """Return each start's source and earliest time, and the two starts that must free a track before each end."""
    count, size = runs.shape
    source, earliest_s = np.zeros(count * size, np.int64) + NONE, np.zeros(count * size) - np.inf
    frees = np.zeros((count * size, 2), np.int64) + NONE
    for station in range(size):
        leaving = _at_station(board, runs, order, about, station, False, True)
        coming = _at_station(board, runs, order, about, station, True, True) if len(leaving) else leaving
        stock, came = 0, 0
        for call in leaving:
            while stock < len(board.stock_at) and board.stock_at[stock] != station:
                stock += 1
            due_s = about[coming[came] // size, coming[came] % size] if came < len(coming) else np.inf
            if stock < len(board.stock_at) and board.stock_s[stock] <= due_s + board.turn_s[station]:
                earliest_s[call], stock = board.stock_s[stock], stock + 1
            elif came < len(coming):
                source[call], came = coming[came], came + 1
                if source[call] % size == board.last[source[call] // size]:
                    earliest_s[call] = board.ready_s[source[call] // size]
            else:
                return False, source, earliest_s, frees
        coming = _at_station(board, runs, order, about, station, True, False)
        if board.parked[station] + len(coming) > board.room[station]:
            leaving = _at_station(board, runs, order, about, station, False, False)
            gone, newest = 0, np.zeros(2, np.int64) + NONE
            for k in range(len(coming)):
                while board.parked[station] + k + 1 - gone > board.room[station]:
                    if gone == len(leaving):
                        return False, source, earliest_s, frees
                    newest[board.way[leaving[gone] // size]], gone = leaving[gone], gone + 1
                frees[coming[k], 0], frees[coming[k], 1] = newest[0], newest[1]
    return True, source, earliest_s, frees


@compiled
def _behind(times_s: Floats, planned_s: Floats, headway_s: float, trip: int, ahead: int, at: int) -> float:
    """Return the earliest time behind another train. Where the published gap is already shorter, that one will do."""
    if ahead == NONE:
        return -np.inf
    gap_s = planned_s[trip, at] - planned_s[ahead, at]
    return float(times_s[ahead, at] + (gap_s if 0 <= gap_s < headway_s else headway_s))


@compiled
def _platform_free_s(due_s: Floats, set_off_s: Floats, departs_s: Floats, trip: int, other: int, at: int) -> float:
    """Return when the train before has left a platform. Two that are there together as published may be so again."""
    if other == NONE or due_s[other, at] <= due_s[trip, at] < set_off_s[other, at]:
        return -np.inf
    return float(departs_s[other, at])


@compiled
def _queues(runs: Bools, order: Ints, about: Floats) -> tuple[Ints, Ints, Ints]:
    """Return the trip before each call at its platform and on its section, and the calls that start pieces, by time."""
    count, size = runs.shape
    at_platform, on_section = np.zeros((count, size), np.int64), np.zeros((count, size), np.int64)
    pieces, keys, found = np.empty(count * size, np.int64), np.empty(count * size), 0
    for way in range(2):
        for at in range(size):
            before = ahead = NONE
            for trip in order[way, at]:
                if trip == NONE:
                    break
                at_platform[trip, at], on_section[trip, at], before = before, ahead, trip
                ahead = trip if runs[trip, at] else ahead
                if starts(runs, trip, at):
                    pieces[found], keys[found], found = trip * size + at, about[trip, at], found + 1
    return at_platform, on_section, pieces[rising(keys[:found])]


@compiled
def timing_of(board: Board, runs: Bools) -> Timing:
    """Move each piece on as far as the trains ahead allow, and do so again until all have ended.

    A train leaves only when it will find the next platform free. If none can be sure of that, the first sets off.
    """
    size, (order, about) = runs.shape[1], _orders(board, runs)
    works, source, earliest_s, frees = _pools(board, runs, order, about)
    at_platform, on_section, pieces = _queues(runs, order, about)
    due, set_off, now_s, headway_s = board.arrives_s, board.departs_s, board.now_s, board.headway_s
    run_s, dwell_s, not_before_s, reopens_s = board.run_s, board.dwell_s, board.not_before_s, board.reopens_s
    arrives, departs, left = np.zeros(runs.shape) + np.inf, np.zeros(runs.shape) + np.inf, len(pieces)
    work = runs.size
    while works and left:
        works, waiting, unsure, unsure_s, work = False, 0, NONE, np.inf, work + left // 4
        for call in pieces[:left]:
            trip, at = call // size, call % size
            way, ended = board.way[trip], False
            if arrives[trip, at] == np.inf:
                time_s = _platform_free_s(due, set_off, departs, trip, at_platform[trip, at], at)
                time_s, gap_s = max(time_s, due[trip, at], earliest_s[call]), board.turn_s[station_at(way, at, size)]
                if at == board.first[trip] and board.after[trip] != POOL:
                    before, time_s, gap_s = board.after[trip], max(time_s, board.starts_s[trip]), board.link_s[trip]
                    source[call] = before * size + board.last[before] if before >= 0 else NONE
                if source[call] != NONE:
                    time_s = max(time_s, departs[source[call] // size, source[call] % size] + gap_s)
                arrives[trip, at] = due[trip, at] if due[trip, at] < now_s else time_s
                works = works or arrives[trip, at] < np.inf
            while arrives[trip, at] < np.inf and not ended:
                time_s, next_s = max(arrives[trip, at] + dwell_s[trip, at], not_before_s[trip, at]), -np.inf
                if runs[trip, at]:
                    ahead, other = on_section[trip, at], at_platform[trip, at + 1]
                    time_s = max(time_s, reopens_s[way, at], _behind(departs, set_off, headway_s, trip, ahead, at))
                    next_s = _behind(arrives, due, headway_s, trip, ahead, at + 1)
                    next_s = max(next_s, _platform_free_s(due, set_off, departs, trip, other, at + 1))
                    if departs[trip, at] == next_s == np.inf and time_s < unsure_s:
                        unsure, unsure_s = trip * size + at, time_s
                    time_s = max(time_s, next_s - (due[trip, at + 1] - set_off[trip, at]))
                else:
                    for start in frees[trip * size + at]:
                        time_s = max(time_s, arrives[start // size, start % size] if start != NONE else -np.inf)
                if departs[trip, at] == np.inf:
                    departs[trip, at] = set_off[trip, at] if set_off[trip, at] < now_s else time_s
                    works = works or departs[trip, at] < np.inf
                if departs[trip, at] == np.inf:
                    break
                if runs[trip, at]:
                    time_s = max(due[trip, at + 1], departs[trip, at] + run_s[trip, at], next_s)
                    arrives[trip, at + 1] = due[trip, at + 1] if due[trip, at + 1] < now_s else time_s
                    if arrives[trip, at + 1] == np.inf:
                        break
                    at, works = at + 1, True
                else:
                    ended = True
            if not ended:
                pieces[waiting], waiting = trip * size + at, waiting + 1
        left, works = waiting, works or not waiting
        if not works and unsure != NONE:
            departs[unsure // size, unsure % size], works = unsure_s, True
    return Timing(works, arrives, departs, order, source.reshape(runs.shape), work)
