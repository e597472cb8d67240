"""The published work as the planner sees it. A block is what one train was to do: its calls, from morning to night."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from turnback.model.railway import Link, Railway
from turnback.schedule.replan.parameters import PARAMETERS
from turnback.timetable.chaining import link_s
from turnback.timetable.empty_runs import by_pool, can_follow
from turnback.timetable.passing import through_every_station
from turnback.timetable.running import LONGEST_STAND_S
from turnback.timetable.trip import Trip, path_of, pool_of

_WAITS = PARAMETERS.waits


class Group(NamedTuple):
    """Trains that can do each other's work."""

    pool: int
    is_planned: bool


@dataclass(eq=False, slots=True)
class Call:
    """A trip at one station on its path, with its published times and the least times of a late train."""

    trip: Trip
    station: int
    arrives_s: int
    departs_s: int
    came: Link | None
    goes: Link | None
    dwell_s: int
    run_s: int
    """Until the next call's arrival. At a trip's end, that is the time between the two trips."""
    is_listed: bool
    """Whether the trip stops here, and does not just pass."""
    can_turn: bool
    next: Call | None = None
    block: Block | None = None
    """None on an empty run that the planner adds. The times of such a call mean nothing."""
    index: int = 0
    least_s: int = 0
    """The least time from the block's start to this departure."""
    stays: bool = False
    """At a trip's end: whether the train stays at the platform for its next."""
    out_of_sight: bool = False
    """At a trip's end: whether the train then goes where the timetable does not show, and takes no track."""
    new_block: bool = False
    """Whether a train that comes to this call along the block takes the name of the trip's train."""


@dataclass(eq=False)
class Block:
    """`starts` has the first call of each trip."""

    group: Group
    is_feed: bool
    calls: list[Call] = field(default_factory=list)
    starts: list[Call] = field(default_factory=list)


def calls_of(railway: Railway, trip: Trip) -> list[Call]:
    """Return a call at each station that a trip passes. A late train keeps the usual times, where those are shorter."""
    path = path_of(railway, trip)
    passing = through_every_station(railway, trip)
    arrivals = np.array(passing.arrivals)
    departures = np.array(passing.departures)
    dwells_s = departures - arrivals
    runs_s = arrivals[1:] - departures[:-1]
    usual_runs_s = path.runs_s + path.dwells_s[1:] if trip.hides_dwells else path.runs_s
    dwells_s = np.minimum(dwells_s, np.ceil(path.dwells_s).astype(int))
    runs_s = np.minimum(runs_s, np.ceil(usual_runs_s).astype(int))
    links = [None, *path.links, None]
    listed = set(path.calls)
    calls = []
    for i, (dwell_s, run_s) in enumerate(zip(dwells_s.tolist(), [*runs_s.tolist(), 0], strict=True)):
        station = path.stations[i]
        can_turn = i in listed and railway.can_reverse(links[i] or (path.stations[1], station))
        times_s = passing.arrivals[i], passing.departures[i]
        calls.append(Call(trip, station, *times_s, links[i], links[i + 1], dwell_s, run_s, i in listed, can_turn))
    return calls


def linked(railway: Railway, trips: Sequence[Trip], is_feed: bool) -> list[Call]:
    """Return the calls of one train's trips, each pointing to the next."""
    calls = [call for trip in trips for call in calls_of(railway, trip)]
    for call, following in itertools.pairwise(calls):
        call.next = following
        if call.goes is None:
            _join(railway, call, following, is_feed)
        following.index = call.index + 1
        following.least_s = call.least_s + call.run_s + following.dwell_s
    return calls


def _join(railway: Railway, end: Call, start: Call, is_feed: bool) -> None:
    """Say how a train gets from one trip to its next. What is published is taken to be possible."""
    gap_s = start.arrives_s - end.departs_s
    least_s = link_s(railway, end.trip, start.trip)
    end.run_s = math.ceil(min(gap_s, least_s))
    start.new_block = start.trip.train != end.trip.train
    in_place = end.station == start.station and not start.new_block
    end.stays = in_place and least_s == 0 and (gap_s <= _WAITS.halt_s or not end.can_turn)
    end.out_of_sight = not in_place or (is_feed and gap_s > LONGEST_STAND_S)
    end.stays = end.stays and not end.out_of_sight


def block_of(railway: Railway, trips: Sequence[Trip], is_feed: bool, is_planned: bool) -> Block:
    """Lay out one train's trips."""
    block = Block(Group(pool_of(railway, trips[0]), is_planned), is_feed, linked(railway, trips, is_feed))
    for call in block.calls:
        call.block = block
    block.starts = [call for call in block.calls if call.came is None]
    block.calls[-1].out_of_sight = is_feed
    return block


def joined_blocks(
    railway: Railway, blocks: Sequence[list[Trip]], gone: Collection[str], never_out: Collection[str]
) -> list[list[Trip]]:
    """Return a feed's blocks as the days of the fewest trains, with the time between blocks shared evenly.

    No block follows one whose train is `gone`, or comes before one that is `never_out`.
    """
    from scipy.optimize import linear_sum_assignment

    days = []
    for pool in by_pool(railway, sorted(blocks, key=lambda block: block[0].departures[0])):
        may_follow = can_follow(railway, pool)
        may_follow[[block[0].train in gone for block in pool]] = False
        may_follow[:, [block[0].train in never_out for block in pool]] = False
        starts_s = np.array([block[0].departures[0] for block in pool], dtype=float)
        ends_s = np.array([block[-1].arrivals[-1] for block in pool], dtype=float)
        squares = (starts_s - ends_s[:, None]) ** 2
        costs = np.where(may_follow, squares - len(pool) * (squares.max() + 1), 0)
        following = {one: other for one, other in zip(*linear_sum_assignment(costs), strict=True) if costs[one, other]}
        for number in sorted(set(range(len(pool))) - set(following.values())):
            days.append(list(pool[number]))
            while number in following:
                number = following[number]
                days[-1] += pool[number]
    return days
