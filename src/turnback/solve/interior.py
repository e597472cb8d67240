"""Many small convex programs at once, each with a bound that holds whether or not it has converged.

General solvers take one program at a time, and their call overhead would be most of flexible mode's time.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from turnback.basics.arrays import Floats, Ints

Convex = Callable[[Ints, Floats], tuple[Floats, Floats, Floats]]
"""Takes program numbers and a point for each; returns values, gradients and Hessians."""

_ITERATIONS = 70
_TO_BOUNDARY = 0.995


def minimise_convex(
    function: Convex, rows: Floats, limits: Floats, slack: Floats, low: Floats, high: Floats, cutoff: float
) -> tuple[Floats, Floats]:
    """Minimise each function over ``rows @ x <= limits`` and ``low <= x <= high`` (primal-dual interior point).

    Returns the last points, and lower bounds that also hold with the limits widened by `slack`. A bound is the
    least that the Lagrangian's tangent plane takes on the box, which convexity makes valid for any multipliers.
    Work on a program stops once its bound passes `cutoff`, as that of an infeasible program does.
    """
    count, general, size = rows.shape
    box = np.broadcast_to(np.vstack([np.eye(size), -np.eye(size)]), (count, 2 * size, size))
    hair = 1e-11 * (1 + np.abs(high))  # gives a box of no width an inside
    matrix = np.concatenate([rows, box], axis=1)
    right = np.concatenate([limits, high + hair, hair - low], axis=1)

    points = (low + high) / 2
    bounds = np.full(count, -np.inf)
    live = np.arange(count)
    x = points.copy()
    room = right - _times(matrix, x)
    room[:, :general] = np.maximum(room[:, :general], 1.0)
    value, gradient, hessian = function(live, x)
    duals = (0.02 * np.abs(value) + 1e-6)[:, None] / room

    for _ in range(_ITERATIONS):
        a, prices = matrix[live], duals[:, :general]
        excess = _times(a, x) - right[live]
        slope = gradient + _times(a[:, :general].transpose(0, 2, 1), prices)
        bound = value + (prices * (excess[:, :general] - slack[live])).sum(axis=1)
        bound += np.minimum(slope * (low[live] - x), slope * (high[live] - x)).sum(axis=1)
        bounds[live], points[live] = np.fmax(bounds[live], bound), x
        gap = (duals * room).sum(axis=1)
        scale = np.abs(value) + 1e-3
        settled = (gap < 1e-11 * scale) & (excess.max(axis=1) < 1e-10)
        going = ~settled & (bounds[live] < cutoff) & (gap > 1e-16 * scale)
        if not going.any():
            break
        live = live[going]
        x = x[going]
        room = room[going]
        duals = duals[going]
        a = a[going]
        step = _newton_step(a, gradient[going], hessian[going], excess[going] + room, room, duals)
        x = x + step[0]
        room = room + step[1]
        duals = duals + step[2]
        value, gradient, hessian = function(live, x)
    return np.clip(points, low, high), bounds


def _newton_step(
    a: Floats, gradient: Floats, hessian: Floats, residual: Floats, room: Floats, duals: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return Mehrotra's predictor-corrector step for the point, the slacks and the multipliers."""
    transposed, weight = a.transpose(0, 2, 1), duals / room
    system = hessian + transposed @ (a * weight[..., None])
    diagonal = np.arange(system.shape[1])
    system[:, diagonal, diagonal] *= 1 + 1e-13  # keeps a degenerate system solvable

    def direction(target: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        pull = target / room + weight * residual
        dx = np.linalg.solve(system, -(gradient + _times(transposed, pull))[..., None])[..., 0].astype(float)
        d_room = -residual - _times(a, dx)
        d_duals = target / room - duals - weight * d_room
        shrink = np.maximum(-d_room / room, -d_duals / duals).max(axis=1, keepdims=True)
        return dx, d_room, d_duals, _TO_BOUNDARY / np.maximum(shrink, _TO_BOUNDARY)

    _, d_room, d_duals, length = direction(np.zeros_like(room))
    now = (duals * room).mean(axis=1, keepdims=True)
    then = ((duals + length * d_duals) * (room + length * d_room)).mean(axis=1, keepdims=True)
    centring = np.clip((then / now) ** 3, 0.01, 1)
    dx, d_room, d_duals, length = direction(centring * now - length * d_room * d_duals)
    return length * dx, length * d_room, length * d_duals


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("nij,nj->ni", matrices, vectors)
