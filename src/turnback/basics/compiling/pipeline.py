"""Numba's compiler, less the work that it would repeat or that inner loops have no use for.

This reaches into Numba, so it is used only in versions that it was tested with. Others give the same results, and are
slower.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core import types
from numba.core.compiler import Compiler, Flags
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.typed_passes import NativeLowering, NopythonTypeInference

from turnback.basics.compiling.lowering import Lower

_TESTED_VERSIONS = ((0, 68),)
IS_SUPPORTED = tuple(numba.version_info.short) in _TESTED_VERSIONS


class Pipeline(Compiler):  # type: ignore[misc]
    """Numba's usual passes, with quicker ones for finding the types and for writing LLVM's text."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        """Compile a function."""
        self.state.flags = _Flags(self.state.flags)
        return super().compile_extra(function)

    def define_pipelines(self) -> list[PassManager]:
        """Return the one list of passes."""
        [usual] = super().define_pipelines()
        quicker = {NopythonTypeInference: _Typing, NativeLowering: _Lowering}
        passes = PassManager("turnback")
        for each, description in usual.passes:
            passes.add_pass(quicker.get(each, each), description)
        passes.finalize()
        return [passes]


class _Flags(Flags):  # type: ignore[misc]
    """The compiler's options. Numba builds its own functions, such as `np.zeros`, again for each set of these.

    All that matters to those is whether references are counted.
    """

    def __hash__(self) -> int:
        return hash(self.nrt)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self.nrt == other.nrt


@register_pass(mutates_CFG=True, analysis_only=False)
class _Typing(NopythonTypeInference):  # type: ignore[misc]
    _name = "turnback_typing"

    def run_pass(self, state: Any) -> bool:
        usual = state.typingctx
        state.typingctx = _RememberedOperators(usual)
        try:
            return bool(super().run_pass(state))
        finally:
            state.typingctx = usual


class _RememberedOperators:
    """A typing context that works out only once what an operator gives for some kinds of number, or of index."""

    def __init__(self, usual: Any) -> None:
        self._usual = usual

    def __getattr__(self, name: str) -> Any:
        return getattr(self._usual, name)

    def resolve_function_type(self, function: Any, arguments: Any, named: Any) -> Any:
        is_operator = getattr(getattr(function, "typing_key", function), "__module__", None) == "_operator"
        if is_operator and not named:
            return _signature_of(self._usual, function, tuple(arguments))
        return self._usual.resolve_function_type(function, arguments, named)


@cache
def _signature_of(context: Any, operator: Callable[..., Any], arguments: tuple[types.Type, ...]) -> Any:
    return context.resolve_function_type(operator, arguments, {})


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):  # type: ignore[misc]
    _name = "turnback_lowering"
    lowering_class = Lower
