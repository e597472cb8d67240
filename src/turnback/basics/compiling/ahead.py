"""Compiling on a second core: another process builds some functions onto the disk before this one needs them.

Nothing depends on that process. Whichever of the two comes to a function first builds it, and the other waits for it.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from turnback.basics.compiling.annotations import annotated_types
from turnback.basics.compiling.cache import CheckedCache
from turnback.basics.compiling.links import name_of
from turnback.basics.compiling.pipeline import IS_SUPPORTED
from turnback.basics.stopping import tidied_by


@contextmanager
def compiling_ahead(functions: Sequence[Any], meanwhile: Sequence[Any] = ()) -> Iterator[None]:
    """Have those of some functions that are not on disk built beside the work in this context, in order.

    They are built for the types that their annotations give. Any that compiled code calls must be `compiled_apart`.
    If the first is missing, this process would soon be waiting for it. So it begins on `meanwhile`: functions that its
    own compiled code is going to call.
    """
    is_python = sys.executable and not getattr(sys, "frozen", False)
    can_help = IS_SUPPORTED and is_python and _cores() > 1
    names = [name_of(function) for function in functions if can_help and _is_missing(function)]
    with ExitStack() as stack:
        if names and (process := _builder(names)):
            stack.enter_context(process)
            stack.callback(process.kill)
            stack.enter_context(tidied_by(process.kill))
            for function in meanwhile if names[0] == name_of(functions[0]) else ():
                function.prepare(annotated_types(function))
        yield


def _builder(names: Sequence[str]) -> subprocess.Popen[bytes] | None:
    try:
        return subprocess.Popen(
            # With -P and this path it imports what this process does, and nothing from the user's folder.
            [sys.executable, "-P", "-m", "turnback.basics.compiling.builder", *names],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None


def _is_missing(function: Any) -> bool:
    """Return whether a function could be kept on disk, and is not there."""
    cache = getattr(function, "_cache", None)
    if not isinstance(cache, CheckedCache) or function.overloads:
        return False
    return not cache.kept(annotated_types(function), function.targetctx)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
