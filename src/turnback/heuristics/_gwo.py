"""The grey wolf optimiser (Mirjalili, Mirjalili and Lewis 2014)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from turnback.heuristics._run import Function, Minimum, Run, Stop, fittest


def gwo(
    function: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    seed: int = 0,
    population: int = 50,
    stop: Stop | None = None,
) -> Minimum:
    """Minimise with GWO: each wolf moves to the mean of L - A·|C·L - x| over the three best points L so far.

    A is uniform in [-a, a] with a falling from 2 to 0, and C is uniform in [0, 2].
    """
    run = Run(function, lower, upper, seed, population, stop)
    x, f = run.start()
    leaders, leader_f = fittest(3, x, f, x[:0], f[:0])
    for done in run.iterate(population):
        r1, r2 = run.rng.random((2, 3, *run.shape))
        lead = leaders[:, None]
        moves = lead - (2 - 2 * done) * (2 * r1 - 1) * np.abs(2 * r2 * lead - x)
        x, f = run.evaluate(moves.sum(axis=0) / 3)
        leaders, leader_f = fittest(3, leaders, leader_f, x, f)
    return run.result()
