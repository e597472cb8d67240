"""Functions that compiled code calls."""

import numpy as np
import pytest
from numba.core.caching import NullCache

from turnback.basics import compiled as compiling
from turnback.basics.compiling.pipeline import IS_SUPPORTED


@pytest.mark.parametrize("shortcut", sorted({False, IS_SUPPORTED}))
def test_a_callee_gives_the_same_answer_from_compiled_code_and_from_python(monkeypatch, shortcut):
    monkeypatch.setattr(compiling, "IS_SUPPORTED", shortcut)
    monkeypatch.setattr(compiling, "CheckedCache", lambda _: NullCache())

    @compiling.compiled
    def doubled(values):
        if not len(values):
            raise ValueError("nothing to double")
        return 2 * values

    @compiling.compiled
    def total(values):
        return doubled(values).sum()

    assert total(np.arange(4)) == 12
    assert bool(doubled.signatures) != shortcut, "machine code is made only for what Python calls"
    assert doubled(np.arange(4)).tolist() == [0, 2, 4, 6]
    with pytest.raises(ValueError, match="nothing to double"):
        total(np.arange(0))
