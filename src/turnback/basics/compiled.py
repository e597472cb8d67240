"""Inner loops, compiled by Numba on first use and kept on disk."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from importlib import resources
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from turnback._version import __version__

_Function = TypeVar("_Function", bound=Callable[..., Any])
_COMPILED_FOLDERS = ("schedule", "timetable")


def compiled(function: _Function) -> _Function:
    """Compile a function of arrays and numbers. It runs outside Python's lock, so threads can use every core."""
    return _compile(function)


def compiled_in_place(function: _Function) -> _Function:
    """Compile a function that makes no new array. It is inlined and counts no references, so its arguments are free."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: _Function, **more: bool) -> _Function:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **more}
    # Numba names the files on disk after this. It would not see that a function in another file has changed.
    function.__qualname__ += f"_{_source_digest()}"
    try:
        return cast("_Function", numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder in which to keep it
        return cast("_Function", numba.njit(**options)(function))


@cache
def _source_digest() -> str:
    """Return a mark of this release and of all the source that is compiled."""
    digest = hashlib.sha256(__version__.encode())
    folders = [resources.files("turnback") / name for name in _COMPILED_FOLDERS]
    while folders:
        for entry in sorted(folders.pop().iterdir(), key=lambda entry: entry.name):
            if entry.is_dir() and entry.name != "__pycache__":
                folders.append(entry)
            elif entry.name.endswith(".py") and b"\n@compiled" in (source := entry.read_bytes()):
                digest.update(source)
    return digest.hexdigest()[:10]


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, tell: Callable[[], None]) -> None:
        self.tell, self.told = tell, False

    def on_start(self, _: object) -> None:
        if not self.told:
            self.told = True
            self.tell()

    def on_end(self, _: object) -> None:
        pass


def on_compiling(tell: Callable[[], None]) -> AbstractContextManager[object]:
    """Return a context in which `tell` is called once, if a function has to be compiled because it is not on disk."""
    return event.install_listener("numba:compile", _Listener(tell))
