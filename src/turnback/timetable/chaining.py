"""The fewest trains that can work some passenger trips: a matching of each trip with the next one of its train."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turnback.model.deadheads import DeadheadTable, deadhead, deadhead_table
from turnback.model.railway import Railway
from turnback.timetable.fault import HAIR_S
from turnback.timetable.trip import Trip, end_of, pool_of, start_of, train_names


def link_s(railway: Railway, one: Trip, other: Trip) -> float:
    """Return the least time from one trip's arrival to another's departure: infinite if no track joins them.

    Between two stations the train runs empty, without stopping. Each reversal takes a turnaround.
    """
    return deadhead(railway, end_of(railway, one), start_of(railway, other)).seconds


def links_between(railway: Railway, before: Sequence[Trip], after: Sequence[Trip]) -> DeadheadTable:
    """Return the `link_s`, and the km, from each of some trips to each of some others."""
    return deadhead_table(railway, [end_of(railway, t) for t in before], [start_of(railway, t) for t in after])


def chain_trips(railway: Railway, trips: Sequence[Trip]) -> tuple[Trip, ...]:
    """Give each trip a train. Of the ways with fewest trains, take one with least empty running, then least waiting."""
    trips = sorted(trips, key=lambda trip: (trip.departures[0], trip.arrivals[-1]))
    pools = defaultdict(list)
    for number, trip in enumerate(trips):
        pools[pool_of(railway, trip)].append(number)
    following = {
        numbers[before]: numbers[after]
        for numbers in pools.values()
        for before, after in _matched(railway, [trips[number] for number in numbers])
    }
    firsts = sorted(set(range(len(trips))) - set(following.values()))
    chained = []
    for train, first in zip(train_names(len(firsts)), firsts, strict=True):
        i: int | None = first
        while i is not None:
            chained.append(replace(trips[i], train=train))
            i = following.get(i)
    return tuple(chained)


def _matched(railway: Railway, trips: Sequence[Trip]) -> list[tuple[int, int]]:
    """Return the pairs of trips that follow each other on a train. The trips are in order of time."""
    from scipy.optimize import linear_sum_assignment

    links = links_between(railway, trips, trips)
    departures = np.array([trip.departures[0] for trip in trips])
    arrivals = np.array([trip.arrivals[-1] for trip in trips])
    longest_s = max(departures.max() - arrivals.min(), arrivals.max() - departures.min())
    # Every link saves a train, which outweighs all the costs together.
    saving = (links.km[np.isfinite(links.km)].max(initial=0) + np.sqrt(longest_s) / 1000 + 1) * len(trips)
    cost = np.zeros((len(trips), len(trips)))
    for before, row in enumerate(links.row):
        wait_s = departures - arrivals[before]
        after = np.flatnonzero(wait_s >= links.seconds[row, links.column] - HAIR_S)
        after = after[after > before]
        cost[before, after] = links.km[row, links.column[after]] + np.sqrt(wait_s[after]) / 1000 - saving
    return [pair for pair in zip(*linear_sum_assignment(cost), strict=True) if cost[pair] < 0]
