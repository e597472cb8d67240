"""A duty as the search keeps it: a tuple of *steps*, each of which drives or rides one leg.

A step is one number, as the search hashes and compares duties by the million. Only this module knows how it is made up.
The functions of one step take arrays of steps too.
"""

from __future__ import annotations

from typing import Any

Steps = tuple[int, ...]


def step_of(leg: int, drives: bool) -> int:
    """Return the step that drives a leg, or rides it."""
    return 2 * leg + drives


def leg_of(step: Any) -> Any:
    """Return the number of a step's leg."""
    return step >> 1


def is_drive(step: Any) -> Any:
    """Return whether a step drives its leg."""
    return step & 1 == 1


def driven(steps: Steps) -> list[int]:
    """Return the legs that a duty drives."""
    return [step >> 1 for step in steps if step & 1]
