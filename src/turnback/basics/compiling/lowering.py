"""LLVM's text for the commonest steps of a loop: reading an element, writing one, and arithmetic.

Numba's way suits any index and any operand. For one element it writes forty lines, of which LLVM keeps four.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import cgutils, lowering, types
from numba.cpython.slicing import fix_index
from numba.np.arrayobj import load_item, store_item

_Function = TypeVar("_Function", bound=Callable[..., Any])
_NEVER_NEGATIVE: set[Callable[..., Any]] = set()


def no_negative_indexes(function: _Function) -> _Function:
    """Mark a hot function that never counts from an array's end. Testing each index for that takes a quarter longer."""
    _NEVER_NEGATIVE.add(function)
    return function


class Lower(lowering.Lower):  # type: ignore[misc]
    """Writes one function."""

    def lower_getitem(self, kind: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        """Read ``array[index]``."""
        if not self._is_element(array, index):
            return super().lower_getitem(kind, expression, array, index, signature)
        array_type = self.typeof(array.name)
        element = load_item(self.context, self.builder, array_type, self._address(array, index))
        return self.context.cast(self.builder, element, array_type.dtype, kind)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> None:
        """Write ``array[index] = value``."""
        if not self._is_element(array, index):
            super().lower_setitem(array, index, value, signature)
            return
        array_type = self.typeof(array.name)
        element = self._loaded(value, array_type.dtype)
        store_item(self.context, self.builder, array_type, element, self._address(array, index))

    def lower_binop(self, kind: Any, expression: Any, function: Any) -> Any:
        """Apply an operator. Numba would first try it with each operand as a constant, which helps only a power."""
        signature = self.fndesc.calltypes[expression]
        are_numbers = all(isinstance(each, types.Integer | types.Float) for each in signature.args)
        if function is operator.pow or not are_numbers:
            return super().lower_binop(kind, expression, function)
        left = self._loaded(expression.lhs, signature.args[0])
        right = self._loaded(expression.rhs, signature.args[1])
        result = self.context.get_function(function, signature)(self.builder, (left, right))
        return self.context.cast(self.builder, result, signature.return_type, kind)

    def _loaded(self, variable: Any, kind: Any) -> Any:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), kind)

    def _is_element(self, array: Any, index: Any) -> bool:
        """Return whether an index picks one number from an array that is in the usual order."""
        array_type = self.typeof(array.name)
        if not isinstance(array_type, types.Array) or array_type.layout != "C":
            return False
        parts = _parts(self.typeof(index.name))
        is_of_numbers = isinstance(array_type.dtype, types.Number | types.Boolean)
        return is_of_numbers and len(parts) == array_type.ndim and all(isinstance(p, types.Integer) for p in parts)

    def _address(self, array: Any, index: Any) -> Any:
        builder = self.builder
        fields = self.context.data_model_manager[self.typeof(array.name)]
        words = self.loadvar(array.name)
        index_type = self.typeof(index.name)
        given = self.loadvar(index.name)
        parts = cgutils.unpack_tuple(builder, given) if isinstance(index_type, types.BaseTuple) else [given]
        may_be_negative = self.func_ir.func_id.func not in _NEVER_NEGATIVE

        offset = None
        for axis, (part, part_type) in enumerate(zip(parts, _parts(index_type), strict=True)):
            size = builder.extract_value(words, [fields.get_field_position("shape"), axis])
            along = self.context.cast(builder, part, part_type, types.intp)
            if may_be_negative and part_type.signed:
                along = fix_index(builder, along, size)
            if self.context.enable_boundscheck:
                cgutils.do_boundscheck(self.context, builder, along, size, axis)
            offset = along if offset is None else builder.add(builder.mul(offset, size), along)
        return builder.gep(fields.get(builder, words, "data"), [offset])


def _parts(index_type: Any) -> tuple[Any, ...]:
    return tuple(index_type) if isinstance(index_type, types.BaseTuple) else (index_type,)
