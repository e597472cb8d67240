"""Marks that change whenever a function's machine code would.

That code holds a copy of the functions that it calls, every constant that those read, and the order of the fields of
every named tuple that they use. Numba's own cache looks only at the function's own file.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from functools import cache, cached_property
from importlib import import_module
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import config, types
from numba.core.dispatcher import Dispatcher

from turnback._version import __version__
from turnback.basics.compiling.references import Reference

_CONSTANTS = (int, float, complex, str, bytes, np.generic, np.dtype, Enum, type(None))
_COMPILERS = (
    "compiled",
    *(f"compiling.{name}" for name in ("callees", "choices", "links", "lowering", "pipeline", "references")),
)
"""The modules in `basics` that shape the code of every function."""


class Stamp:
    """The marks of one function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function: Any = function
        with suppress(AttributeError):  # code that was typed at a prompt has no file, and is never kept
            _source_digest(function.__module__)  # read now, as the file may be changed before the first call

    @cached_property
    def of_source(self) -> str:
        """A mark of all that goes into the code. It waits for the first call, as a callee may be defined later."""
        compilers = (_source_digest(f"turnback.basics.{name}") for name in _COMPILERS)
        return digest_of(__version__, *compilers, *_ingredients(self._function))

    def of_code(self, arguments: Any, codegen: Any) -> str:
        """Return a mark of the code for some types of arguments, on this kind of processor."""
        machine = repr((codegen.magic_tuple(), config.BOUNDSCHECK))
        return digest_of(self.of_source, machine, *map(_described, arguments))


def digest_of(*parts: str | bytes) -> str:
    """Return a checksum of some texts and bytes."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part.encode() if isinstance(part, str) else part)
        digest.update(b"\0")
    return digest.hexdigest()


@cache
def _source_digest(module_name: str) -> str:
    module = import_module(module_name)
    loader: Any = module.__loader__
    return digest_of(loader.get_data(module.__file__))


def _described(kind: Any) -> str:
    """Describe an argument's type, with the names of its fields, which Numba's own name for it leaves out."""
    if isinstance(kind, Reference):
        return f"Reference({_described(kind.contents)})"
    if isinstance(kind, types.BaseTuple):
        return f"{kind}{getattr(kind, 'fields', '')}{[_described(each) for each in kind.types]}"
    return str(kind)


def _ingredients(function: FunctionType) -> Iterator[str | bytes]:
    """Yield the source, the constants and the named tuples that a function reaches, within its own package."""
    package = function.__module__.partition(".")[0]
    waiting: list[Any] = [function]
    seen: set[FunctionType] = set()
    while waiting:
        value = waiting.pop()
        if isinstance(value, Dispatcher):
            waiting.append(value.py_func)
        elif isinstance(value, FunctionType):
            if value not in seen and value.__module__.partition(".")[0] == package:
                seen.add(value)
                yield _source_digest(value.__module__)
                waiting += _used_by(value, package)
        elif isinstance(value, type):
            yield f"{value.__qualname__}{getattr(value, '_fields', '')}"
            waiting += getattr(value, "_field_defaults", {}).values()
            waiting += list(value) if issubclass(value, Enum) else []
        elif isinstance(value, tuple):
            yield str(len(value))
            waiting += [type(value), *value]
        elif isinstance(value, np.ndarray):
            yield f"{value.dtype}{value.shape}"
            yield value.tobytes()
        elif isinstance(value, _CONSTANTS):
            yield repr(value)


def _used_by(function: FunctionType, package: str) -> list[object]:
    """Return the values that a function names outside itself, be that through one of the package's modules."""
    names = sorted(_names_in(function.__code__))
    used = [*(function.__defaults__ or ()), *(cell.cell_contents for cell in function.__closure__ or ())]
    scopes = [function.__globals__]
    for scope in scopes:
        for value in (scope[name] for name in names if name in scope):
            if not isinstance(value, ModuleType):
                used.append(value)
            elif value.__name__.partition(".")[0] == package and all(vars(value) is not each for each in scopes):
                scopes.append(vars(value))
    return used


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)
