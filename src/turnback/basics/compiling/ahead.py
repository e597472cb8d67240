"""Compiling on a second core: another process builds some functions onto the disk before this one needs them.

Nothing depends on that process. Whichever of the two comes to a function first builds it, and the other waits for it.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from turnback.basics.compiled import on_compiling
from turnback.basics.compiling.annotations import annotated_types
from turnback.basics.compiling.cache import CheckedCache
from turnback.basics.compiling.callees import IS_SUPPORTED
from turnback.basics.compiling.links import name_of
from turnback.basics.stopping import tidied_by


@contextmanager
def compiling_ahead(functions: Sequence[Callable[..., Any]]) -> Iterator[None]:
    """Once anything has to be compiled in this context, have these functions built beside it, in order.

    They are `compiled_apart`, and are built for the types that their annotations give.
    """
    with ExitStack() as stack, on_compiling(lambda: _start(functions, stack)):
        yield


def _start(functions: Sequence[Any], stack: ExitStack) -> None:
    is_python = sys.executable and not getattr(sys, "frozen", False)
    names = [name_of(function) for function in functions if _is_missing(function)]
    if not (IS_SUPPORTED and is_python and names and _cores() > 1):
        return
    with suppress(OSError):
        process = subprocess.Popen(
            # With -P and this path it imports what this process does, and nothing from the user's folder.
            [sys.executable, "-P", "-m", "turnback.basics.compiling.builder", *names],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        stack.enter_context(tidied_by(process.kill))


def _is_missing(function: Any) -> bool:
    """Return whether a function could be kept on disk, and is not there."""
    cache = function._cache
    return isinstance(cache, CheckedCache) and not cache.kept(annotated_types(function), function.targetctx)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
