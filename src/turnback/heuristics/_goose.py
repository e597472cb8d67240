"""GOOSE (Hamad and Rashid 2024) and IGOOSE (Sustainability 2025, 17(13), 6178)."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from turnback.basics.arrays import Floats, Ints
from turnback.heuristics._run import Function, Minimum, Run, Stop, fittest, keep_better

_GRAVITY, _SOUND_SPEED = 9.81, 343.0
_TAU = (math.sqrt(5) - 1) / 2
_C1, _C2 = -math.pi + 2 * math.pi * (1 - _TAU), -math.pi + 2 * math.pi * _TAU


def goose(
    function: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    seed: int = 0,
    population: int = 50,
    stop: Stop | None = None,
) -> Minimum:
    """Minimise with GOOSE, which is `igoose` with none of its three improvements."""
    off = {"elite_opposition": False, "golden_sine": False, "probabilistic_exploration": False}
    return igoose(function, lower, upper, seed=seed, population=population, stop=stop, **off)


def igoose(
    function: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    seed: int = 0,
    population: int = 50,
    stop: Stop | None = None,
    elite_opposition: bool = True,
    golden_sine: bool = True,
    probabilistic_exploration: bool = True,
) -> Minimum:
    """Minimise with IGOOSE. Golden-sine mutation doubles the evaluations of each iteration."""
    run = Run(function, lower, upper, seed, population, stop)
    rng, column = run.rng, (population, 1)
    x, f = run.start()
    if elite_opposition:
        x, f = fittest(population, x, f, *run.evaluate(opposites(x, f, run.lower, run.upper)))
    own = x
    own_f = f
    least_time = math.inf

    for done in run.iterate(population * (2 if golden_sine else 1)):
        t_obj, t_snd = rng.random((2, *run.shape))
        pro, coefficient, branch, follow = rng.random((4, *column))
        least_time = min(least_time, float(total_time(t_obj, t_snd).min()))
        around = run.best
        if probabilistic_exploration:
            around = np.where(follow < 0.5, x[steepest_neighbours(x, f)], run.best)
        exploited = exploit(run.best, rng.uniform(5, 25, column), pro, t_obj, t_snd, coefficient)
        explored = explore(around, rng.standard_normal(run.shape), least_time, done)
        x, f = run.evaluate(np.where(branch < 0.5, exploited, explored))
        if golden_sine:
            own, own_f = keep_better(own, own_f, x, f)
            mutants = mutate(x, own, rng.uniform(0, 2 * math.pi, column), rng.uniform(0, math.pi, column))
            x, f = keep_better(x, f, *run.evaluate(mutants))
            own, own_f = keep_better(own, own_f, x, f)
    return run.result()


def opposites(x: Floats, f: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return lb + ub - x for the better half of the flock."""
    return lower + upper - x[np.argsort(f, kind="stable")[: len(x) // 2]]


def total_time(t_obj: Floats, t_snd: Floats) -> Floats:
    """Return T_tot = (Σt_obj + Σt_snd) / dim for each goose, as a column."""
    return (t_obj + t_snd).sum(axis=1, keepdims=True) / t_obj.shape[1]


def exploit(best: Floats, weight: Floats, pro: Floats, t_obj: Floats, t_snd: Floats, coefficient: Floats) -> Floats:
    """Return best - t_obj·√W·g + D·T_avg² if pro > 0.2 and W > 12, else best + t_obj·W·g·D·T_avg²·min(U, 0.17)."""
    reach = 0.5 * _SOUND_SPEED * t_snd * (total_time(t_obj, t_snd) / 2) ** 2
    heavy = reach - t_obj * np.sqrt(weight) * _GRAVITY
    light = t_obj * weight * _GRAVITY * reach * np.minimum(coefficient, 0.17)
    return best + np.where((pro > 0.2) & (weight > 12), heavy, light)


def explore(around: Floats, normal: Floats, least_time: float, done: float) -> Floats:
    """Return pos + normal · T_min · (2 - 2t/iterations)."""
    return around + normal * least_time * (2 - 2 * done)


def steepest_neighbours(x: Floats, f: Floats) -> Ints:
    """Return for each goose i the goose j with the largest (f_i - f_j) / (‖x_i - x_j‖ + ε); the best picks itself."""
    squares = sum((column[:, None] - column) ** 2 for column in x.T)
    finite = np.clip(f, -1e280, 1e280)
    return ((finite[:, None] - finite) / (np.sqrt(squares) + 1e-12)).argmax(axis=1)


def mutate(x: Floats, own_best: Floats, r1: Floats, r2: Floats) -> Floats:
    """Return the golden-sine move x·|sin r1| + r2·sin r1·|c1·p - c2·x|."""
    sine = np.sin(r1)
    return x * np.abs(sine) + r2 * sine * np.abs(_C1 * own_best - _C2 * x)
