"""The empty runs that a timetable implies but does not show. They take the least time, and may conflict with trips."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from turnback.basics.arrays import Bools, Floats
from turnback.model.deadheads import Place, between_reversals, deadhead, deadhead_table
from turnback.model.paths import direction_of
from turnback.model.railway import Link, Railway
from turnback.timetable.chaining import links_between
from turnback.timetable.fault import HAIR_S
from turnback.timetable.trip import Trip, end_of, pool_of, start_of

Block = list[Trip]

_ACCESS_WEIGHT = 1e-4
_MORNING_WEIGHT = 1e-7
"""Of ways with the same km on the line, take the shorter access tracks, and then run at night, not in the morning."""
_NO_WAY_KM = 1e5
"""The price of a run for which there is no track, as from a line with no depot. Such a train stays where it is."""


def completed(railway: Railway, blocks: Sequence[Block], from_feed: bool) -> list[Block]:
    """Return each train's day from depot to depot, with the fewest km of empty runs that let it be run daily.

    Where the blocks are `from_feed`, a train may go on from one to a later one, and the two come back as one.
    """
    days = []
    for pool in by_pool(railway, blocks):
        pool.sort(key=lambda block: (block[0].departures[0], block[0].stations, block[-1].arrivals[-1]))
        may_follow = can_follow(railway, pool) if from_feed else np.zeros((len(pool), len(pool)), dtype=bool)
        is_whole = not may_follow.any() and _start_and_end_in_balanced_depots(railway, pool)
        days += pool if is_whole else _from_depot_to_depot(railway, pool, may_follow)
    return [_joined(railway, block) for block in days]


def by_pool(railway: Railway, blocks: Iterable[Block]) -> list[list[Block]]:
    """Return the blocks of each pool of trains, in their order."""
    pools = defaultdict(list)
    for block in blocks:
        pools[pool_of(railway, block[0])].append(block)
    return list(pools.values())


def can_follow(railway: Railway, blocks: Sequence[Block]) -> Bools:
    """Return whether one block's train has time to start another, as [before, after]. They are in order of time."""
    links = links_between(railway, [block[-1] for block in blocks], [block[0] for block in blocks])
    latest_s = np.array([block[0].departures[0] for block in blocks]) - links.seconds[:, links.column] + HAIR_S
    return np.triu([block[-1].arrivals[-1] <= latest_s[row] for block, row in zip(blocks, links.row, strict=True)], 1)


def _start_and_end_in_balanced_depots(railway: Railway, blocks: Sequence[Block]) -> bool:
    starts = Counter(block[0].stations[0] for block in blocks)
    ends = Counter(block[-1].stations[-1] for block in blocks)
    return starts == ends and starts.keys() <= {depot.station for depot in railway.depots}


def _from_depot_to_depot(railway: Railway, blocks: Sequence[Block], may_follow: Bools) -> list[Block]:
    """Match each block's end with one block's start: later that day where it `may_follow`, or next day through a depot.

    Every train that enters a depot at night thus leaves it in the morning, so each depot balances. On those runs it
    reverses only where trains can turn, as a planned day's must.
    """
    from scipy.optimize import linear_sum_assignment

    depots = [depot.station for depot in railway.depots]
    if not depots:
        return list(blocks)
    ends = [end_of(railway, block[-1]) for block in blocks]
    starts = [start_of(railway, block[0]) for block in blocks]
    direct = deadhead_table(railway, ends, starts)
    by_depot = _by_depot(railway, ends, starts)
    cost = direct.spread(by_depot.min(axis=2))
    for before, row in enumerate(direct.row):
        cost[before, may_follow[before]] = direct.km[row, direct.column[may_follow[before]]] - _MORNING_WEIGHT
    next_block = linear_sum_assignment(cost)[1].tolist()

    def depot_between(before: int) -> int:
        return int(depots[by_depot[direct.row[before], direct.column[next_block[before]]].argmin()])

    days = []
    for before, first in enumerate(next_block):
        if may_follow[before, first]:
            continue
        last = first
        trips = list(blocks[first])
        while may_follow[last, next_block[last]]:
            last = next_block[last]
            trips += blocks[last]
        morning = run_before(railway, trips[0], depot_between(before), at_turnbacks=True)
        night = run_after(railway, trips[-1], depot_between(last), at_turnbacks=True)
        days.append([*morning, *trips, *night])
    return days


def _by_depot(railway: Railway, ends: Sequence[Place], starts: Sequence[Place]) -> Floats:
    """Return the price of a night in each depot, as [end, start, depot], with each place once."""
    depots = [int(depot.station) for depot in railway.depots]
    nights = deadhead_table(railway, ends, depots, at_turnbacks=True)
    mornings = deadhead_table(railway, depots, starts, at_turnbacks=True)
    night_km = nights.km[:, nights.column].clip(max=_NO_WAY_KM)
    morning_km = mornings.km[mornings.row].T.clip(max=_NO_WAY_KM)
    access_km = np.array([depot.access_km for depot in railway.depots])
    return night_km[:, None] + (1 + _MORNING_WEIGHT) * morning_km + _ACCESS_WEIGHT * access_km


def _joined(railway: Railway, block: Block) -> Block:
    joined = block[:1]
    for one, other in itertools.pairwise(block):
        joined += [*run_between(railway, one, other), other]
    return joined


def run_between(railway: Railway, one: Trip, other: Trip) -> list[Trip]:
    """Return the runs from the end of one trip to the start of the next. There is one from each reversal."""
    end, since_s = end_of(railway, one), one.arrivals[-1]
    links = deadhead(railway, end, start_of(railway, other)).links
    runs = _runs(railway, one, "after", links, since_s + _turn_s(railway, end, links[0])) if links else []
    if runs and runs[-1].arrivals[-1] > other.departures[0]:  # the timetable says that it can be done, so it is
        from_s = runs[0].departures[0]
        scale = (other.departures[0] - since_s) / max(runs[-1].arrivals[-1] - from_s, 1)
        return [_retimed(run, lambda time_s: since_s + round((time_s - from_s) * scale)) for run in runs]
    return runs


def run_after(railway: Railway, trip: Trip, to: int, at_turnbacks: bool = False) -> list[Trip]:
    """Return the runs from a trip's end to a station: none if it ends there, or if no track joins them."""
    end = end_of(railway, trip)
    if not (links := deadhead(railway, end, int(to), at_turnbacks).links):
        return []
    return _runs(railway, trip, "after", links, trip.arrivals[-1] + _turn_s(railway, end, links[0]))


def run_before(railway: Railway, trip: Trip, start: int, at_turnbacks: bool = False) -> list[Trip]:
    """Return the runs from a station to a trip's start: none if it starts there, or if no track joins them."""
    place = start_of(railway, trip)
    if not (links := deadhead(railway, int(start), place, at_turnbacks).links):
        return []
    runs = _runs(railway, trip, "before", links, 0)
    leaves_s = trip.departures[0] - _turn_s(railway, links[-1], place) - runs[-1].arrivals[-1]
    return [_retimed(run, lambda time_s: leaves_s + time_s) for run in runs]


def _turn_s(railway: Railway, came: Place, goes: Place) -> int:
    return 0 if isinstance(came, int) or isinstance(goes, int) else math.ceil(railway.turn_s(came, goes))


def _retimed(run: Trip, new_s: Callable[[int], int]) -> Trip:
    times = tuple(map(new_s, run.arrivals))
    return replace(run, arrivals=times, departures=times)


def _runs(railway: Railway, trip: Trip, when: str, links: Sequence[Link], leaves_s: int) -> list[Trip]:
    """Return the runs over some links, before or after a trip, with a turnaround between each and the next."""
    runs = []
    for stations in between_reversals(railway, links):
        stretch = list(itertools.pairwise(stations))
        elapsed_s = [0.0, *itertools.accumulate(railway.sections[link].least_run_s for link in stretch)]
        listed = _waypoints(railway, stations)
        times = tuple(leaves_s + math.ceil(round(elapsed_s[k], 6)) for k in listed)
        direction, calls = direction_of(railway, stretch[0], trip.route), tuple(stations[k] for k in listed)
        name = f"empty {when} {trip.name}"
        runs.append(Trip(trip.train, name, "empty", direction, calls, times, times, route=trip.route))
        leaves_s = times[-1] + math.ceil(railway.turnaround_s)
    return runs


def _waypoints(railway: Railway, stations: tuple[int, ...]) -> list[int]:
    """Return the places of a path's ends, and of enough stations between to tell it from any shorter path."""
    listed = [0]
    while (here := listed[-1]) < len(stations) - 1:
        ahead = range(len(stations) - 1, here, -1)
        listed.append(
            next(k for k in ahead if railway.through((stations[here], stations[k])) == stations[here : k + 1])
        )
    return listed
