"""Which moves are tried together, and how often."""

from __future__ import annotations

import numpy as np

from turnback.basics.arrays import Ints
from turnback.schedule.trips.layout import Layout
from turnback.schedule.trips.parameters import PARAMETERS

_NAMES = ("add", "drop", "turn", "swap", "pattern", "stock", "open", "cycle", "trim", "shift")
ADD, DROP, TURN, SWAP, PATTERN, STOCK, OPEN, CYCLE, TRIM, SHIFT = range(len(_NAMES))
NO_MOVE = -1


def recipes_for(layout: Layout, is_line: bool) -> Ints:
    """Return the recipes to draw from, each as a row of two moves. The second is NO_MOVE where there is only one."""
    mix = PARAMETERS.line_mix if is_line else PARAMETERS.railway_mix
    can_turn = not layout.tracks.is_ring[: layout.planned].all()
    names = [
        *mix.adding,
        *(mix.turning if can_turn else ()),
        *(mix.trimming if layout.options.empty_parts else ()),
        *mix.shifting,
    ]
    recipes = [[_NAMES.index(move) for move in name.split("+")] for name in names]
    singles = [[*recipe, NO_MOVE] for recipe in recipes if len(recipe) == 1]
    pairs = [recipe for recipe in recipes if len(recipe) == 2]
    return np.array(singles + pairs, dtype=np.int64)
