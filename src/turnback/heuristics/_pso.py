"""Particle swarm optimisation with a falling inertia weight (Shi and Eberhart)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from turnback.heuristics._run import Function, Minimum, Run, Stop, keep_better

_FIRST_INERTIA = 0.9
_LAST_INERTIA = 0.4
_PULL = 2.0
_TOP_SPEED = 0.2


def pso(
    function: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    seed: int = 0,
    population: int = 50,
    stop: Stop | None = None,
) -> Minimum:
    """Minimise with a global-best swarm: inertia from 0.9 to 0.4, c1 = c2 = 2, speeds up to a fifth of the box."""
    run = Run(function, lower, upper, seed, population, stop)
    top_speed = _TOP_SPEED * (run.upper - run.lower)
    x, f = run.start()
    own = x
    own_f = f
    speed = run.rng.uniform(-top_speed, top_speed, run.shape)
    for done in run.iterate(population):
        inertia = _FIRST_INERTIA + (_LAST_INERTIA - _FIRST_INERTIA) * done
        to_own, to_best = _PULL * run.rng.random((2, *run.shape))
        speed = np.clip(inertia * speed + to_own * (own - x) + to_best * (run.best - x), -top_speed, top_speed)
        wanted = x + speed
        x, f = run.evaluate(wanted)
        speed[x != wanted] = 0  # a wall stops a particle
        own, own_f = keep_better(own, own_f, x, f)
    return run.result()
