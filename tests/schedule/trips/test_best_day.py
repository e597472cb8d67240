import pytest

import turnback
from turnback.basics.compiling.annotations import annotated_types
from turnback.basics.compiling.callees import IS_SUPPORTED
from turnback.schedule.trips.best_day import BUILT_AHEAD


@pytest.mark.skipif(not IS_SUPPORTED, reason="this version of Numba compiles in one process")
def test_what_is_built_ahead_is_built_for_the_types_that_the_planner_uses():
    """With any others, the first run would compile it twice."""
    turnback.day(turnback.load(), effort="quick")
    assert [f.__name__ for f in BUILT_AHEAD if annotated_types(f) not in f.signatures] == []
