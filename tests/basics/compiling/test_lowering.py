"""Elements and arithmetic in compiled code, against NumPy's and against Numba's own compiler."""

import itertools
import os

import numba
import numpy as np
import pytest
from numba.core import config
from numba.core.caching import NullCache

from tests.files import run
from turnback.basics import compiled as compiling
from turnback.basics.compiled import no_negative_indexes
from turnback.basics.compiling.pipeline import IS_SUPPORTED

needs_shortcuts = pytest.mark.skipif(not IS_SUPPORTED, reason="this version of Numba uses its own compiler alone")


@pytest.fixture
def compiled(monkeypatch):
    monkeypatch.setattr(compiling, "CheckedCache", lambda _: NullCache())
    return compiling.compiled


def swapped(array, index, value):
    old = array[index]
    array[index] = value
    return old


def every_index(shape):
    return itertools.product(*(range(-size, size) for size in shape))


@pytest.mark.parametrize(
    "array",
    [
        np.arange(5),
        np.arange(6, dtype=np.float32).reshape(2, 3),
        np.arange(24).reshape(2, 3, 4) % 3 == 0,
        np.arange(6, dtype=np.int8).reshape(2, 3).T,
        np.arange(12.0).reshape(3, 4)[:, ::2],
    ],
    ids=["one axis", "two", "three", "transposed", "every other column"],
)
def test_each_element_is_read_and_written_as_numpy_does_from_either_end(compiled, array):
    swap = compiled(swapped)
    expected = array.copy()
    for number, index in enumerate(every_index(array.shape)):
        value = number % 7 * 1.5
        assert swap(array, index, value) == swapped(expected, index, value)
        assert array.tolist() == expected.tolist()


def test_an_index_may_be_a_constant_or_narrow_or_unsigned_or_pick_a_row(compiled):
    def picked(table, narrow, unsigned):
        return table[-1, 0], table[1, narrow], table[0, unsigned], table[1][-2]

    given = np.arange(600.0).reshape(2, 300), np.int8(-3), np.uint8(200)
    assert compiled(picked)(*given) == picked(*given) == (300, 597, 200, 598)


def test_arithmetic_is_to_the_last_bit_what_numbas_own_compiler_gives(compiled):
    def worked(a, b):
        total = a
        total += b
        return a - b, a * b, a / b, a // b, a % b, a**2, a**8, a < b, a == b, 3 - a, b / 7, total

    ours = compiled(worked)
    numbas = numba.njit(error_model="numpy")(worked)
    rng = np.random.default_rng(0)
    for left, right in ((np.int64, np.int64), (np.float32, np.int32), (np.float64, np.float32)):
        for a, b in [*rng.uniform(-50, 50, (50, 2)), (1, 0), (0, 0)]:
            assert repr(ours(left(a), right(b))) == repr(numbas(left(a), right(b)))


@needs_shortcuts
def test_with_bounds_checked_a_negative_index_is_an_error_just_where_none_is_promised(compiled, monkeypatch):
    monkeypatch.setattr(config, "BOUNDSCHECK", 1)
    monkeypatch.setattr(config, "reload_config", lambda: None)
    usual = compiled(lambda table, row, column: table[row, column])
    marked = compiled(no_negative_indexes(lambda table, row, column: table[row, column]))
    table = np.arange(6).reshape(2, 3)
    assert usual(table, 1, -1) == marked(table, 1, 2) == 5
    for function, row, column in ((marked, 1, -1), (marked, 0, 3), (usual, 0, 3), (usual, -3, 0)):
        with pytest.raises(IndexError):
            function(table, row, column)


@pytest.mark.slow
@needs_shortcuts
def test_no_search_of_a_line_or_a_railway_leaves_an_array_or_breaks_that_promise(tmp_path):
    """Compiled code checks no index, so a stray one would otherwise only misread."""
    checked = {**os.environ, "NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def printed(*words, environment=None):
        done = run(*words, cwd=tmp_path, env=environment)
        assert done.returncode == 0, done.stderr
        return done.stdout

    printed("init", "metro", "--example", "railway")
    for scenario in ((), ("--set", "day.step_s=30"), ("metro/scenario.toml",)):
        day = "day", *scenario, "--effort", "quick"
        assert printed(*day, environment=checked) == printed(*day)
