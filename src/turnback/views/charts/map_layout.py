"""Where a railway's stations, and their names, go on a map. Places are in pixels, with y upwards."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.model.railway import Railway

_SPREAD = 0.35
"""A link's length on the map goes with this power of its true length, which opens up a dense centre."""
_ANCHOR = 1e-3
"""The pull of each station's true place, which keeps apart the parts of a railway that nothing joins."""
_ROUNDS = 200
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1))
_GAPS_PX = (2, 6, 16, 30, 45)
_BESIDE_PX = 6
_PLAINLY_PX = 5
_LONGEST_MEAN_LINK_PX = 90


class Label(NamedTuple):
    """The step from a station to the nearest point of its name, and the side that it is on, as signs across and up."""

    step: Floats
    side: Ints
    is_apart: bool
    """Whether it needs a line to its station."""


def joins(railway: Railway) -> Ints:
    """Return each pair of stations that track or a walk joins, once."""
    return np.array(
        sorted({(min(pair), max(pair)) for pair in (*railway.sections, *railway.walks) if len(set(pair)) > 1})
    )


def geographic(railway: Railway) -> Floats | None:
    """Return places that nearly keep each link's bearing; or None, if no coordinates show the shape."""
    if railway.coordinates is None:
        return None
    lat, lon = railway.coordinates.T
    east = (lon - lon[0] + 180) % 360 - 180
    points = np.column_stack([east * np.cos(np.radians(lat.mean())), lat - lat.mean()])
    breadth = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    if breadth[-1] <= 1e-3 * breadth[0]:
        return None
    pairs = joins(railway)
    steps = points[pairs[:, 1]] - points[pairs[:, 0]]
    lengths = np.linalg.norm(steps, axis=1, keepdims=True).clip(1e-9)
    wanted = steps * (lengths / lengths.mean()) ** (_SPREAD - 1)
    differences = np.eye(railway.size)[pairs[:, 1]] - np.eye(railway.size)[pairs[:, 0]]
    stiffness = differences.T @ differences + _ANCHOR * np.eye(railway.size)
    return np.linalg.solve(stiffness, differences.T @ wanted + _ANCHOR * points)


def schematic(railway: Railway) -> Floats:
    """Return places whose distances are as near as can be to the number of stops between them.

    This is stress majorisation, started from classical scaling, and turned to lie along the page.
    """
    size, pairs = railway.size, joins(railway)
    stops = np.full((size, size), np.inf)
    stops[pairs[:, 0], pairs[:, 1]] = stops[pairs[:, 1], pairs[:, 0]] = 1
    np.fill_diagonal(stops, 0)
    for via in range(size):
        stops = np.minimum(stops, stops[:, via, None] + stops[via])
    stops[np.isinf(stops)] = stops[np.isfinite(stops)].max() / 2 + 2
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centring @ stops**2 @ centring / 2)
    # A little noise parts the stations that scaling puts in one place, such as those of two like branches.
    points = vectors[:, -2:] * np.sqrt(values[-2:].clip(0)) + np.random.default_rng(0).normal(0, 0.01, (size, 2))
    weights = np.divide(1, stops**2, out=np.zeros_like(stops), where=stops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(_ROUNDS):
        pulls = weights * stops / np.linalg.norm(points[:, None] - points, axis=2).clip(1e-9)
        points = inverse @ (np.diag(pulls.sum(axis=1)) - pulls) @ points
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    return points * np.where(points[0] > 0, -1, 1)


def fitted(railway: Railway, points: Floats, width_px: float, most_height_px: float) -> Floats:
    """Return the places scaled alike each way about the middle of a frame, which they fill unless they are few."""
    low, high = points.min(axis=0), points.max(axis=0)
    scale = (np.array([width_px, most_height_px]) / (high - low).clip(1e-9)).min()
    mean_link = np.linalg.norm(np.diff(points[joins(railway)], axis=1), axis=2).mean()
    scale = min(scale, _LONGEST_MEAN_LINK_PX / mean_link)
    return (points - (low + high) / 2) * scale


def label_places(
    points: Floats,
    radii: Floats,
    sizes: Floats,
    ranks: Sequence[Sequence[int]],
    track: Sequence[tuple[int, int, float]],
    frame: Floats,
) -> dict[int, Label]:
    """Place each name that finds room, rank by rank: first beside its station, and then further off.

    `sizes` are the names' widths and heights, `track` has each link's stations and width, and `frame` is half the map.
    """
    along = np.linspace(0, 1, 12)[:, None]
    middles = np.vstack([points, *(points[one] + along * (points[other] - points[one]) for one, other, _ in track)])
    reach = np.array([*radii, *itertools.chain(*([width / 2] * len(along) for _, _, width in track))])
    halves = np.column_stack([reach, reach]) * 0.8
    labels: dict[int, Label] = {}
    for gap_px, station in itertools.chain(*(itertools.product(_GAPS_PX, rank) for rank in ranks)):
        half, is_apart = sizes[station] / 2, gap_px > _BESIDE_PX
        for side in () if station in labels else np.array(_SIDES):
            step = side * (radii[station] + gap_px) / np.linalg.norm(side)
            middle = points[station] + step + side * half
            is_clear = (np.abs(middles - middle) >= halves + half).any(axis=1)
            is_clear[station] = True
            # With no line to its station, a name must be plainly nearer to that one than to any other.
            away_px = np.linalg.norm((np.abs(points - middle) - half).clip(0), axis=1) - radii
            is_plain = is_apart or (away_px < away_px[station] + _PLAINLY_PX).sum() == 1
            if is_clear.all() and is_plain and (np.abs(middle) + half <= frame).all():
                labels[station] = Label(step, side, is_apart)
                middles, halves = np.vstack([middles, middle]), np.vstack([halves, half + 1])
                break
    return labels
