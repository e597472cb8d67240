import gc

import pytest

from turnback.basics.compiling.interpreter import briskly


def test_the_collector_rests_during_the_work_and_comes_back_even_after_an_error():
    assert briskly(gc.isenabled) is False and gc.isenabled()
    with pytest.raises(ZeroDivisionError):
        briskly(lambda: 1 / 0)
    assert gc.isenabled()
