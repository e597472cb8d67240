"""A route's stations in one column, as a working timetable and a time–distance diagram list them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from turnback.basics.arrays import Floats
from turnback.model.railway import Link, Railway

_GAP = 0.05
"""The space before a branch, as a share of the route's track."""


@dataclass(frozen=True, eq=False)
class Strip:
    """Rows in the order of travel up. A ring's first station has two rows, and so has the one where a branch parts."""

    route: str
    stations: tuple[int, ...]
    km: Floats
    rows: dict[Link, tuple[int, int]]
    """The rows at the two ends of each of the route's links."""

    def pieces(self, path: tuple[int, ...]) -> list[list[tuple[int, int]]]:
        """Return each unbroken part of a path that is on the strip, as places in the path and their rows."""
        pieces: list[list[tuple[int, int]]] = []
        for place, link in enumerate(itertools.pairwise(path)):
            if link in self.rows:
                here, there = self.rows[link]
                if not pieces or pieces[-1][-1] != (place, here):
                    pieces.append([(place, here)])
                pieces[-1].append((place + 1, there))
        return pieces


def strip_of(railway: Railway, route: str) -> Strip:
    """Lay out a route: its first course whole, with the branches that join it before it and those that part after."""
    first, *others = railway.courses_of(route)
    chains = [first.stations]
    for course in others:
        for branch in list(_branches(course.stations, chains)):
            known = set(itertools.chain(*chains))
            chains.insert(0 if branch[-1] in known and branch[0] not in known else len(chains), branch)
    lengths = [[railway.sections[link].km for link in itertools.pairwise(chain)] for chain in chains]
    gap_km = _GAP * sum(itertools.chain(*lengths))
    stations: list[int] = []
    rows = {}
    for chain in chains:
        for row, (here, there) in enumerate(itertools.pairwise(chain), len(stations)):
            rows[here, there] = row, row + 1
            rows[there, here] = row + 1, row
        stations += chain
    km = np.cumsum([step for own in lengths for step in (gap_km, *own)]) - gap_km
    return Strip(route, tuple(stations), first.line.km[0] + km, rows)


def _branches(path: tuple[int, ...], chains: list[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
    """Yield the parts of a path that no chain has."""
    laid = {frozenset(link) for chain in chains for link in itertools.pairwise(chain)}
    for is_laid, group in itertools.groupby(itertools.pairwise(path), lambda link: frozenset(link) in laid):
        if not is_laid:
            links = list(group)
            yield (links[0][0], *(there for _, there in links))
