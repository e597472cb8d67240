"""Two habits of Python's that slow Numba's compiler, which recurses deeply and makes objects by the million."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

_Result = TypeVar("_Result")
_FRAME_WORDS = 1 << 16


def briskly(work: Callable[[], _Result]) -> _Result:
    """Do some compiling with the garbage collector paused, and with room for its frames."""
    with _no_collecting():
        return _in_a_large_frame(work)


@contextmanager
def _no_collecting() -> Iterator[None]:
    """Pause Python's garbage collector, which would spend a sixth of the time going over Numba's objects."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():
            # This makes all the new objects old at no cost, so that they are not gone over once as young ones.
            gc.freeze()
            gc.unfreeze()
        if was_on:
            gc.enable()


def _in_a_large_frame(work: Callable[[], _Result]) -> _Result:
    """Have Python keep the frames of some work in one large block.

    It usually keeps them in small blocks, and gives each back to the system as soon as it is empty. The compiler would
    cross their edges 160,000 times. A frame that asks for much room gets a block with as much again to spare.
    """
    return work()


_in_a_large_frame.__code__ = _in_a_large_frame.__code__.replace(co_stacksize=_FRAME_WORDS)
