"""Inner loops, compiled by Numba on first use and kept on disk."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from numba.core.caching import NullCache
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from turnback.basics.compiling.cache import CheckedCache
from turnback.basics.compiling.callees import callee_of
from turnback.basics.compiling.choices import by_first_argument
from turnback.basics.compiling.interpreter import briskly
from turnback.basics.compiling.links import link_to
from turnback.basics.compiling.lowering import no_negative_indexes
from turnback.basics.compiling.pipeline import IS_SUPPORTED, Pipeline
from turnback.basics.compiling.references import by_reference
from turnback.basics.stopping import interrupt_allowed, interrupt_deferred

__all__ = [
    "by_first_argument",
    "by_reference",
    "compiled",
    "compiled_apart",
    "compiled_in_place",
    "no_negative_indexes",
    "on_compiling",
]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile a function of arrays and numbers. It runs outside Python's lock, so threads can use every core."""
    # These are the defaults, but Numba would take them from the first caller, which may be compiled in place.
    return _compile(function, callee_of, _nrt=True, forceinline=False)


def compiled_apart(function: _Function) -> _Function:
    """Compile a module's large function only once, for Python and for all its compiled callers. It is never inlined."""
    return _compile(function, link_to, _nrt=True, forceinline=False)


def compiled_in_place(function: _Function) -> _Function:
    """Compile a function that makes no new array. It is inlined and counts no references, so its arguments are free."""
    return _compile(function, callee_of, _nrt=False, forceinline=True)


def _compile(function: _Function, make_callee: Callable[..., Any], **more: bool) -> _Function:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **more}
    dispatcher = numba.njit(pipeline_class=Pipeline if IS_SUPPORTED else Compiler, **options)(function)
    if isinstance(dispatcher, CPUDispatcher):  # it is not under NUMBA_DISABLE_JIT
        dispatcher.__class__ = _Dispatcher
        dispatcher.callee = make_callee(function, **options) if IS_SUPPORTED else dispatcher
        with suppress(RuntimeError, OSError):  # there is no folder in which to keep it
            dispatcher._cache = CheckedCache(function)
    return cast("_Function", dispatcher)


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """Numba runs Python code to hand a result back, and crashes if a `KeyboardInterrupt` is raised in that."""

    callee: CPUDispatcher
    """What other compiled functions call in its place."""

    @property
    def _numba_type_(self) -> types.Dispatcher:
        return types.Dispatcher(self.callee)

    def __call__(self, *arguments: object, **named: object) -> object:
        with interrupt_deferred():
            return super().__call__(*arguments, **named)

    def compile(self, signature: object) -> object:
        """Load or compile within a call. That may take many seconds, and is safe to interrupt."""
        with interrupt_allowed(), global_compiler_lock, ExitStack() as stack:
            if not isinstance(self._cache, NullCache) and signature not in self.overloads:
                stack.enter_context(self._cache.claimed(signature, self.targetctx))
            return briskly(partial(super().compile, signature))

    def prepare(self, signature: object) -> None:
        """Compile the function for its compiled callers, before any of them asks for it."""
        briskly(partial(self.callee.compile, signature))


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, tell: Callable[[], None]) -> None:
        self.tell = tell
        self.told = False

    def on_start(self, _: object) -> None:
        if not self.told:
            self.told = True
            self.tell()

    def on_end(self, _: object) -> None:
        pass


def on_compiling(tell: Callable[[], None]) -> AbstractContextManager[object]:
    """Return a context in which `tell` is called once, if a function has to be compiled because it is not on disk."""
    return event.install_listener("numba:compile", _Listener(tell))
