"""Which stations the demand's unknown names stand for, where their spelling leaves little doubt."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from turnback.basics.text import fold, nearest
from turnback.model.demand import Demand

_MOST_NAMES = 80
_ALIKE_UNUSED, _ALIKE_USED = 0.7, 0.9
"""How alike a name must be to a station that has no trips under its own name, and to one that has."""


def likely_stations(demand: Demand) -> dict[str, str | None]:
    """Return the likely station of each unknown name, or None. Only the names with most trips are looked at."""
    counts, stations = demand.counts, demand.network.stations
    used = {int(s) for batch in counts.batches for ends in (batch.origin, batch.destination) for s in np.unique(ends)}
    unused = [name for station, name in enumerate(stations) if station not in used]
    likely = {unknown.name: _likely(unknown.name, unused, stations) for unknown in counts.unknown[:_MOST_NAMES]}
    # Of several names that are all like one station, such as its neighbours "North" and "South", most are not it.
    claims = Counter(likely.values())
    return {name: station if claims[station] == 1 else None for name, station in likely.items()}


def _likely(name: str, unused: Sequence[str], stations: Sequence[str]) -> str | None:
    def same_numbers(others: Sequence[str]) -> list[str]:
        return [other for other in others if _numbers(other) == _numbers(name)]

    within = (other for other in same_numbers(unused) if len(other) > 2 and fold(other) in fold(name))
    # `nearest` also takes a name for a longer one that holds it, which is too bold where that one has its own trips.
    similar = [other for other in same_numbers(stations) if len(name) >= _ALIKE_USED * len(other)]
    return (
        nearest(name, same_numbers(unused), _ALIKE_UNUSED) or next(within, None) or nearest(name, similar, _ALIKE_USED)
    )


def _numbers(name: str) -> list[str]:
    """Return a name's numbers. "Terminal 2" is no misspelling of "Terminal 3"."""
    return [number.lstrip("0") for number in re.findall(r"\d+", fold(name))]
