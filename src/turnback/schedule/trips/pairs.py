"""Terms of a railway's cost that each depend on the time between two trips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import compiled


class Pairs(NamedTuple):
    """Terms in the time from an `earlier` trip to a `later` one."""

    earlier: Ints
    later: Ints
    weight: Floats
    least_s: Floats


@compiled
def empty_pairs(size: int) -> Pairs:
    """Return room for so many, to be filled in."""
    return Pairs(np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size), np.empty(size))


@compiled
def first_pairs(pairs: Pairs, count: int) -> Pairs:
    """Return those that have been filled in."""
    return Pairs(pairs.earlier[:count], pairs.later[:count], pairs.weight[:count], pairs.least_s[:count])
