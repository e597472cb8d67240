"""Functions that are built once, on their own, and that other compiled code calls by a name.

Numba would build a copy into each caller. Without the copies there is less to compile, and two processes can share it.
Like `pipeline`, this is done only in versions of Numba that it was tested with.
"""

from __future__ import annotations

import copy
import pkgutil
from collections.abc import Callable
from functools import partial
from typing import Any

import llvmlite.binding
import numba

from turnback.basics.compiling.callees import Callee, Unbuilt
from turnback.basics.compiling.stamps import Stamp


def link_to(function: Callable[..., Any], **options: object) -> Any:
    """Return a dispatcher through which compiled code calls the machine code that Python calls too."""
    dispatcher = numba.njit(**options)(function)
    dispatcher.__class__ = _Link
    return dispatcher


def name_of(function: Callable[..., Any]) -> str:
    """Return the name by which another process, or a later run, finds a function."""
    return f"{function.__module__}:{function.__qualname__}"


class _Link(Callee):
    def compile(self, arguments: tuple[Any, ...]) -> object:
        """Have the function built or loaded, and tell Numba the name by which to call it."""
        if arguments not in self.overloads:
            make_known = partial(_make_known, name_of(self.py_func), arguments)
            built, symbol = make_known()
            described = copy.copy(built.fndesc)
            described.mangled_name = symbol
            library = _NoCode(self.targetctx.codegen(), symbol)
            library._reload_init.add(make_known)
            self.targetctx.insert_user_function(library, described, [library])
            self.add_overload(built._replace(entry_point=library, fndesc=described, library=library))
        return self.overloads[arguments].entry_point


class _NoCode(Unbuilt):
    """A library that hands on to each caller only its `_reload_init`: steps to take before loading that from disk."""

    def _get_module_for_linking(self) -> Any:
        return self._final_module


def _make_known(name: str, arguments: tuple[Any, ...]) -> tuple[Any, str]:
    """Return a function's code for some types, and a name for it that LLVM now knows and every process would give."""
    dispatcher = pkgutil.resolve_name(name)
    dispatcher.compile(arguments)
    built = dispatcher.overloads[arguments]
    symbol = f"{name}.{Stamp(dispatcher.py_func).of_code(arguments, built.codegen)}"
    llvmlite.binding.add_symbol(symbol, built.library.get_pointer_to_function(built.fndesc.mangled_name))
    return built, symbol
