"""How much work a search for duties takes. It grows with the cube of the legs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from turnback.model.crew_rules import CrewRules
from turnback.schedule.crew.legs import Leg


def effort(legs: Sequence[Leg], rules: CrewRules) -> float:
    """Return the work of one search for duties: over all legs, those within a duty of it times those within a spell."""
    starts_s = np.array([leg.start_s for leg in legs])
    in_duty, in_spell = (
        np.searchsorted(starts_s, starts_s + reach_s, side="right") - np.arange(len(legs))
        for reach_s in (rules.max_duty_s, min(rules.max_continuous_s, rules.max_duty_s))
    )
    return float(in_duty.astype(float) @ in_spell)
