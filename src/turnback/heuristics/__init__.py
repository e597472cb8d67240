"""Minimisers over a box. They know nothing of trains.

Each takes a function from an array of shape (points, dimensions) to one value for each point, the box's two
corners, and a seed:

>>> import numpy as np
>>> best = igoose(lambda x: ((x - 3) ** 2).sum(axis=1), [-10, -10], [10, 10], seed=1)
>>> bool(np.allclose(best.x, 3, atol=0.05))
True
"""

from turnback.heuristics._ga import ga
from turnback.heuristics._goose import goose, igoose
from turnback.heuristics._gwo import gwo
from turnback.heuristics._pso import pso
from turnback.heuristics._run import Minimum, Stop

__all__ = ["Minimum", "Stop", "ga", "goose", "gwo", "igoose", "pso"]
