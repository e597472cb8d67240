"""One name for several compiled functions, of which only the one in use is compiled."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from numba import typeof
from numba.core import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


def by_first_argument(*choices: tuple[type, Callable[..., Any]]) -> Callable[..., Any]:
    """Return a function that calls the one that is paired with the class of its first argument, a named tuple."""

    def either(first: object, *others: object) -> Any:
        return dict(choices)[type(first)](first, *others)

    def chosen(arguments: Sequence[Any]) -> Any:
        return typeof(dict(choices)[arguments[0].instance_class])

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = either

        def generic(self, arguments: Sequence[Any], named: Any) -> Any:
            return chosen(arguments).get_call_type(self.context, arguments, named)

    def call(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        return context.get_function(chosen(signature.args), signature)(builder, values)

    infer_global(either, types.Function(Typing))
    lower_builtin(either, types.VarArg(types.Any))(call)
    return either
