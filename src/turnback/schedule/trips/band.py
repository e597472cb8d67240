"""Symmetric positive definite systems whose entries lie near the diagonal.

LAPACK would do this, but compiled code that calls it cannot be kept on disk, and it cannot skip the band's empty parts.
"""

from __future__ import annotations

from typing import NamedTuple

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import compiled_in_place, no_negative_indexes
from turnback.schedule.trips.parameters import PARAMETERS

_WORK = PARAMETERS.work


class NewtonSystem(NamedTuple):
    """A cost's slope in each time, and its curvature. Row i of `band` holds `reach[i]` entries from the diagonal on."""

    slope: Floats
    band: Floats
    reach: Ints


@compiled_in_place
@no_negative_indexes
def add_entry(band: Floats, reach: Ints, one: int, other: int, value: float) -> None:
    """Add to an entry and its mirror image. One outside the band is left out, which only slows Newton down."""
    row = min(one, other)
    along = abs(one - other)
    if along < band.shape[1]:
        band[row, along] += value
        reach[row] = max(reach[row], along + 1)


@compiled_in_place
@no_negative_indexes
def add_difference(system: NewtonSystem, earlier: int, later: int, gradient: float, curvature: float) -> None:
    """Add a term in the time from one trip to another, given its first and second derivatives."""
    slope, band, reach = system
    if earlier != later:
        slope[later] += gradient
        slope[earlier] -= gradient
        band[earlier, 0] += curvature
        band[later, 0] += curvature
        add_entry(band, reach, earlier, later, -curvature)


@compiled_in_place
@no_negative_indexes
def solve_band(band: Floats, reach: Ints, right: Floats) -> int:
    """Turn `right` into the solution by Gaussian elimination, and empty the band. Return the work that it took."""
    size = len(right)
    work = 0
    for i in range(size):
        width = reach[i]
        inverse = 1 / band[i, 0]
        for j in range(1, width):
            if band[i, j] != 0:
                factor = band[i, j] * inverse
                for k in range(width - j):
                    band[i + j, k] -= factor * band[i, j + k]
                reach[i + j] = max(reach[i + j], width - j)
                right[i + j] -= factor * right[i]
                work += width - j + _WORK.band_row
    for i in range(size - 1, -1, -1):
        total = right[i]
        for j in range(1, reach[i]):
            total -= band[i, j] * right[i + j]
            band[i, j] = 0
        right[i] = total / band[i, 0]
        band[i, 0] = 0
        reach[i] = 1
    return work
