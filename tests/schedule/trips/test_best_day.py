import pytest
from numba import typeof

import turnback
from tests.schedule.trips.test_costs import searched
from turnback.basics.compiling.annotations import annotated_types
from turnback.basics.compiling.pipeline import IS_SUPPORTED
from turnback.schedule.trips.best_day import BUILT_AHEAD, LINE_MEANWHILE


@pytest.mark.skipif(not IS_SUPPORTED, reason="this version of Numba compiles in one process")
def test_what_is_built_ahead_is_built_for_the_types_that_the_planner_uses():
    """With any others, the first run would compile it twice."""
    turnback.day(turnback.load(), effort="quick")
    assert [f.__name__ for f in BUILT_AHEAD if annotated_types(f) not in f.signatures] == []


@pytest.mark.skipif(not IS_SUPPORTED, reason="this version of Numba compiles in one process")
def test_what_is_prepared_meanwhile_is_prepared_for_the_types_that_the_planner_uses():
    _, opening, draft = searched(0, 6)
    layout, curves, prices, window = opening.search.model
    given = tuple(map(typeof, (curves, layout, prices, window, draft, 0.0)))
    assert [annotated_types(function) for function in LINE_MEANWHILE] == [given]
