"""Stops that are one station under two names, one for each direction."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection

import numpy as np

from turnback.basics.text import fold
from turnback.readers.gtfs.distances import apart_km, flat_km
from turnback.readers.gtfs.stops import Station

Pattern = tuple[Station, ...]

_OPPOSITE_KM, _NAMESAKE_KM = 0.3, 0.7
_WAY = re.compile(
    r"[\s,:–-]*[(\[]?\s*(\b((north|south|east|west|in|out)-?bound|[nsewio]b|up|down|platform \w+"
    r"|(towards?|direction) .+)|[上下]行)\s*[)\]]?$",
    re.IGNORECASE,
)


def plain_name(name: str) -> str:
    """Return a stop's name without the direction or the platform at its end."""
    return _WAY.sub("", name) or name


def find_twins(patterns: Collection[Pattern]) -> dict[Station, Station]:
    """Map one of each two twins to the other.

    Twins share no trip and are passed in opposite directions. They face each other, or are near and named alike.
    """
    stations = list(dict.fromkeys(station for pattern in patterns for station in pattern))
    number, points = {s: i for i, s in enumerate(stations)}, np.array([s.point for s in stations])
    together = np.eye(len(stations), dtype=bool)
    heading = np.zeros_like(points)
    passes = np.zeros(len(stations))
    for pattern in patterns:
        at = np.array([number[station] for station in pattern])
        together[np.ix_(at, at)] = True
        steps = flat_km(points[np.append(at[1:], at[-1])], points[np.append(at[0], at[:-1])])
        np.add.at(heading, at, steps / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-9))
        np.add.at(passes, at, 1)
    heading /= passes[:, None]
    apart, names = apart_km(points[:, None], points[None]), np.array([fold(plain_name(s.name)) for s in stations])
    alike = names[:, None] == names
    # Without coordinates, every comparison with NaN is false and the names alone decide.
    opposite = (heading @ heading.T < -0.3) & (apart < _OPPOSITE_KM)
    possible = ~together & (opposite | (alike & ~(apart > _NAMESAKE_KM)))
    twins: dict[Station, Station] = {}
    for i, j in sorted(
        np.argwhere(np.triu(possible)).tolist(), key=lambda ij: (~alike[*ij], np.nan_to_num(apart[*ij]))
    ):
        if not {stations[i], stations[j]} & set(itertools.chain(*twins.items())):
            twins[stations[j]] = stations[i]
    return twins
