"""The quickest ways for an empty train to get about a railway. It does not stop, except to reverse."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.model.railway import Link, Railway

Place = Link | int
"""A train at a station: the link by which it came or will leave, or just the station if it may face either way."""


@dataclass(frozen=True, order=True)
class Deadhead:
    """A way between two places. Its time includes a turnaround for each reversal, those at its ends too."""

    seconds: float
    km: float
    links: tuple[Link, ...] = ()


NO_WAY = Deadhead(math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class DeadheadTable:
    """The ways from each of many places to each of many others, worked out once for those that are the same."""

    seconds: Floats
    km: Floats
    row: Ints
    """Each origin's row in `seconds` and `km`."""
    column: Ints

    def spread(self, figures: Floats) -> Floats:
        """Return `seconds` or `km` as [origin, destination]."""
        return figures[:, self.column][self.row]


def deadhead(railway: Railway, origin: Place, destination: Place, at_turnbacks: bool = False) -> Deadhead:
    """Return the quickest way, or NO_WAY. It may reverse on the way wherever trains can.

    At its two ends it may reverse anywhere, unless it is to do so only `at_turnbacks`.
    """
    station = destination if isinstance(destination, int) else destination[0]
    if origin == station:
        return Deadhead(0.0, 0.0)
    best = NO_WAY
    for came, way in _arrivals(railway, origin, at_turnbacks).get(station, {}).items():
        turn_s = 0.0 if isinstance(destination, int) else railway.turn_s(came, destination)
        may_turn = isinstance(destination, int) or not at_turnbacks or _may_take(railway, came, destination)
        if turn_s < math.inf and may_turn:
            best = min(best, Deadhead(way.seconds + turn_s, way.km, way.links))
    return best


def deadhead_table(
    railway: Railway, origins: Sequence[Place], destinations: Sequence[Place], at_turnbacks: bool = False
) -> DeadheadTable:
    """Return the time and km of every `deadhead`. Both are infinite where there is none."""
    rows = {place: row for row, place in enumerate(dict.fromkeys(origins))}
    columns = {place: column for column, place in enumerate(dict.fromkeys(destinations))}
    ways = [deadhead(railway, *pair, at_turnbacks) for pair in itertools.product(rows, columns)]
    return DeadheadTable(
        np.reshape([way.seconds for way in ways], (len(rows), len(columns))),
        np.reshape([way.km for way in ways], (len(rows), len(columns))).round(9),
        np.array([rows[place] for place in origins], dtype=int),
        np.array([columns[place] for place in destinations], dtype=int),
    )


def between_reversals(railway: Railway, links: Sequence[Link]) -> list[tuple[int, ...]]:
    """Return the stations of each run that a train makes over some links. It reverses between one and the next."""
    runs = [list(links[0])]
    for came, goes in itertools.pairwise(links):
        if railway.reverses(came, goes):
            runs.append([goes[0]])
        runs[-1].append(goes[1])
    return [tuple(stations) for stations in runs]


def _may_take(railway: Railway, came: Link, goes: Link) -> bool:
    return not railway.reverses(came, goes) or railway.can_reverse(came)


@lru_cache(maxsize=1024)
def _arrivals(railway: Railway, origin: Place, at_turnbacks: bool) -> dict[int, dict[Link, Deadhead]]:
    """Return the quickest way to reach each station by each link, by Dijkstra's method over the links."""
    found: dict[int, dict[Link, Deadhead]] = {}
    queue: list[tuple[float, float, tuple[Link, ...]]] = []

    def run(way: Deadhead, turn_s: float, link: Link) -> None:
        if turn_s < math.inf and link not in found.get(link[1], ()):
            section = railway.sections[link]
            heapq.heappush(queue, (way.seconds + turn_s + section.least_run_s, way.km + section.km, (*way.links, link)))

    standing = Deadhead(0.0, 0.0)
    if isinstance(origin, int):
        for link in railway.leaving[origin]:
            run(standing, 0.0, link)
    else:
        found[origin[1]] = {origin: standing}
        for link in railway.leaving[origin[1]]:
            if not at_turnbacks or _may_take(railway, origin, link):
                run(standing, railway.turn_s(origin, link), link)
    while queue:
        way = Deadhead(*heapq.heappop(queue))
        came = way.links[-1]
        if found.setdefault(came[1], {}).setdefault(came, way) is way:
            for link in railway.leaving[came[1]]:
                if _may_take(railway, came, link):
                    run(way, railway.turn_s(came, link), link)
    return found
