"""Functions that compiled code calls, kept as LLVM's text until the outermost one is built.

Numba makes optimised machine code and a Python wrapper for every function, each with a copy of all that it calls. In a
tree as deep as the planner's, most of the time for compiling goes on copies that never run.
Like `pipeline`, this is done only in versions of Numba that it was tested with.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import llvmlite.binding
import numba
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import CPUDispatcher

from turnback.basics.compiling.pipeline import Pipeline


def callee_of(function: Callable[..., Any], **options: object) -> Any:
    """Return a dispatcher that only compiled code can call."""
    dispatcher = numba.njit(pipeline_class=_CalleePipeline, no_cpython_wrapper=True, **options)(function)
    dispatcher.__class__ = Callee
    return dispatcher


class Callee(CPUDispatcher):  # type: ignore[misc]
    """A dispatcher that only compiled code can call."""

    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """Compile once for a kind of number, and not again for each constant that a caller gives."""
        return super().get_call_template(tuple(map(types.unliteral, arguments)), named)

    def add_overload(self, result: Any) -> None:
        """Know the code for some types of arguments, and offer Python no way to call it."""
        self.overloads[tuple(result.signature.args)] = result


class _CalleePipeline(Pipeline):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        """Compile a function as far as LLVM's text, and tell Numba where callers will find that."""
        context = self.state.targetctx
        library = Unbuilt(context.codegen(), function.__qualname__)
        self.state.library = library
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        context.insert_user_function(library, result.fndesc, [library])
        return result._replace(entry_point=library)


class Unbuilt(JITCodeLibrary):  # type: ignore[misc]
    """Code that is linked with what it calls, and is neither optimised as a whole nor made into machine code."""

    def _optimize_functions(self, module: Any) -> None:
        """Only tidy the code, as it is optimised once more in the function that is built."""
        module.data_layout = self._codegen._data_layout
        passes = llvmlite.binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_refprune_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
