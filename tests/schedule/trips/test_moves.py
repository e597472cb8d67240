"""Every proposal is again a draft: its trips lie on their ways, and its trains can end the day where they began."""

import numpy as np
import pytest

from tests import railways
from tests.schedule.trips.test_costs import searched
from tests.schedule.trips.test_railways import running_today
from turnback.basics.compiled import compiled
from turnback.schedule.trips import recipes
from turnback.schedule.trips.draft import part
from turnback.schedule.trips.openings import open_search
from turnback.schedule.trips.proposals import propose

TRIES = 150


@compiled
def seed_the_moves(seed):
    np.random.seed(seed)  # noqa: NPY002


def assert_is_a_draft(layout, draft):
    tracks = layout.tracks
    places = layout.places
    planned = draft.way < layout.planned
    starts = tracks.place[draft.way, draft.first][planned]
    ends = tracks.place[draft.way, draft.last][planned]
    assert ((draft.first >= 0) & (draft.first < draft.last) & (draft.last <= tracks.ends[draft.way])).all()
    assert np.isfinite(draft.time_s).all() and (np.diff(draft.time_s) >= 0).all()
    assert sorted(starts) == sorted(ends) and places.usable[starts].all()
    assert ((draft.stock >= 0) & (draft.stock <= places.berths)).all() and draft.stock.sum() <= layout.fleet


def moves_that_changed_trips(layout, draft, is_line):
    """Try each recipe, check what it proposes, and return the single moves that did anything."""
    seed_the_moves(0)
    free = part(draft, True)
    held = part(draft, False)
    given = [column.copy() for column in free]
    changed = set()
    for recipe in np.unique(recipes.recipes_for(layout, is_line), axis=0):
        for _ in range(TRIES):
            new = propose(layout, free, held, recipe, np.nan)
            assert_is_a_draft(layout, new)
            assert np.array_equal(part(new, False).time_s, held.time_s)
            is_same = all(np.array_equal(getattr(new, name), getattr(draft, name)) for name in ("time_s", "last"))
            if recipe[1] == recipes.NO_MOVE and not is_same:
                changed.add(int(recipe[0]))
    assert all(map(np.array_equal, given, free))
    return changed


@pytest.mark.parametrize("seed", range(3))
def test_on_a_line(seed):
    _, opening, draft = searched(seed, 6)
    changed = moves_that_changed_trips(opening.search.model.layout, draft, is_line=True)
    assert changed >= {recipes.ADD, recipes.DROP, recipes.CYCLE, recipes.TURN, recipes.PATTERN, recipes.OPEN}


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["trunk", "triangle", "ring", "ring with a spur", "crossing"])
def test_on_a_railway(shape):
    task, _ = running_today(railways.railway(shape))
    search = open_search(task).search
    changed = moves_that_changed_trips(search.model.layout, search.start.draft, is_line=False)
    assert changed >= {recipes.ADD, recipes.DROP, recipes.CYCLE, recipes.SHIFT}
