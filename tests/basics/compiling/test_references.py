"""Named tuples that are passed by their address must behave as those that are not, and keep no memory."""

import gc
import sys
from typing import NamedTuple

import numpy as np
import pytest
from numba.core.caching import NullCache
from numba.core.runtime import _nrt_python, rtsys

from turnback.basics import compiled as compiling
from turnback.basics.compiled import by_first_argument, by_reference


@by_reference
class Inner(NamedTuple):
    values: np.ndarray
    count: int
    is_new: bool


@by_reference
class Outer(NamedTuple):
    inner: Inner
    table: np.ndarray


@pytest.fixture
def compiled(monkeypatch):
    monkeypatch.setattr(compiling, "CheckedCache", lambda _: NullCache())
    return compiling.compiled


@pytest.fixture
def blocks_in_use():
    was_on = _nrt_python.memsys_stats_enabled()
    _nrt_python.memsys_enable_stats()

    def count():
        gc.collect()
        stats = rtsys.get_allocation_stats()
        return stats.mi_alloc - stats.mi_free

    yield count
    if not was_on:
        _nrt_python.memsys_disable_stats()


def test_tuples_are_made_nested_and_handed_back_and_leave_nothing_behind(compiled, blocks_in_use):
    @compiled
    def grown(inner):
        return Inner(inner.values + 1, inner.count + 1, True)

    @compiled
    def after(outer, steps):
        for _ in range(steps):
            outer = Outer(grown(outer.inner), outer.table)
        field_of_one_that_is_gone = grown(outer.inner).values
        grown(grown(outer.inner))  # this would take its memory, if that had been freed
        return outer, field_of_one_that_is_gone

    given = Outer(Inner(np.arange(3.0), 0, False), np.eye(2))
    after(given, 1)
    before = blocks_in_use(), sys.getrefcount(given.table), sys.getrefcount(given.inner.values)
    for steps in (0, 1, 5):
        outer, field = after(given, steps)
        assert (type(outer), type(outer.inner)) == (Outer, Inner) and outer.table is given.table
        assert (outer.inner.values.tolist(), *outer.inner[1:]) == ([steps, steps + 1, steps + 2], steps, steps > 0)
        assert field.tolist() == [steps + 1, steps + 2, steps + 3]
    assert blocks_in_use() > before[0]
    del outer, field
    assert (blocks_in_use(), sys.getrefcount(given.table), sys.getrefcount(given.inner.values)) == before


def test_a_tuple_from_python_that_is_handed_back_is_not_freed_twice(compiled, blocks_in_use):
    """Numba lets go of the arguments before it hands the result back."""

    @compiled
    def again(outer):
        return outer, outer.inner, Outer(outer.inner, outer.table[1:])

    given = Outer(Inner(np.arange(3.0), 0, False), np.eye(2))
    again(given)
    before = blocks_in_use(), sys.getrefcount(given), sys.getrefcount(given.inner), sys.getrefcount(given.table)
    for _ in range(3):
        outer, inner, rebuilt = again(given)
        assert outer is given and inner is given.inner and rebuilt.inner is given.inner
        assert rebuilt.table.tolist() == [[0, 1]]
    del outer, inner, rebuilt
    after = blocks_in_use(), sys.getrefcount(given), sys.getrefcount(given.inner), sys.getrefcount(given.table)
    assert after == before


class Plain(NamedTuple):
    pair: tuple[np.ndarray, np.ndarray]
    label: str


@by_reference
class Mixed(NamedTuple):
    plain: Plain
    inner: Inner
    share: float


def test_plain_tuples_within_one_from_python_arrive_whole_and_are_let_go(compiled, blocks_in_use):
    @compiled
    def read(mixed):
        return mixed.plain.pair[1][::2], len(mixed.plain.label), mixed.inner.is_new, mixed.share

    given = Mixed(Plain((np.zeros(2), np.arange(4.0)), "north"), Inner(np.zeros(1), 0, True), 0.5)
    read(given)
    before = blocks_in_use(), [sys.getrefcount(each) for each in (*given.plain.pair, given.plain.label)]
    every_other, *others = read(given)
    assert (every_other.tolist(), others) == ([0, 2], [5, True, 0.5])
    del every_other
    after = blocks_in_use(), [sys.getrefcount(each) for each in (*given.plain.pair, given.plain.label)]
    assert after == before


def test_an_array_in_a_tuple_is_changed_in_place(compiled):
    @compiling.compiled_in_place
    def mark(outer):
        outer.inner.values[outer.inner.count] = outer.table[1, 1]

    given = Outer(Inner(np.zeros(3), 2, False), np.eye(2))
    mark(given)
    assert given.inner.values.tolist() == [0, 0, 1]


def test_the_first_arguments_class_chooses_the_function(compiled):
    size = by_first_argument(
        (Inner, compiled(lambda inner, more: inner.count + more)),
        (Outer, compiled(lambda outer, more: outer.table.size + more)),
    )
    both = compiled(lambda outer: (size(outer, 10), size(outer.inner, 20)))
    given = Outer(Inner(np.zeros(3), 2, False), np.eye(2))
    assert both(given) == both.py_func(given) == (14, 22)
