"""A real-coded genetic algorithm with Deb's operators."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from turnback.heuristics._run import Function, Minimum, Run, Stop, fittest

_CROSSOVER = 0.9
_CROSSOVER_INDEX = 15.0
_MUTATION_INDEX = 20.0


def ga(
    function: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    seed: int = 0,
    population: int = 50,
    stop: Stop | None = None,
) -> Minimum:
    """Minimise with a genetic algorithm.

    Binary tournaments pick the parents. Simulated binary crossover (probability 0.9, index 15) and polynomial
    mutation (one gene in each child on average, index 20) make the children. The best of both generations survive.
    """
    run = Run(function, lower, upper, seed, population, stop)
    rng = run.rng
    pairs = (population + 1) // 2
    size = run.shape[1]
    x, f = run.start()
    for _ in run.iterate(population):
        one, other = rng.integers(population, size=(2, 2, pairs))
        parents = x[np.where(f[one] <= f[other], one, other)]

        u, crossed, swapped = rng.random((3, pairs, size))
        spread = np.where(u <= 0.5, 2 * u, 0.5 / (1 - u)) ** (1 / (_CROSSOVER_INDEX + 1))
        spread = np.copysign(spread, swapped - 0.5)
        spread[(crossed < 0.5) | (rng.random((pairs, 1)) >= _CROSSOVER)] = 1
        middle, half = (parents[0] + parents[1]) / 2, spread * (parents[0] - parents[1]) / 2
        children = np.concatenate([middle + half, middle - half])[:population]

        u, mutated = rng.random((2, *run.shape))
        shift = np.copysign(1 - (2 * np.minimum(u, 1 - u)) ** (1 / (_MUTATION_INDEX + 1)), u - 0.5)
        children += (mutated < 1 / size) * shift * (run.upper - run.lower)
        x, f = fittest(population, x, f, *run.evaluate(children))
    return run.result()
