"""Named tuples that compiled code passes by their address.

Numba passes a tuple as all its words, seven or more for each array, and counts a reference to every array in it each
time that it is named. A railway's layout has forty arrays and goes to most of the planner's functions, so most of the
code to be compiled would only copy it about. By reference it is two words and one count.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any, TypeVar

from llvmlite import ir
from numba import typeof
from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    box,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

_Class = TypeVar("_Class", bound=type)
_MARKED: set[type] = set()
_usual_type_of_class = typeof_impl.dispatch(type)


def by_reference(kind: _Class) -> _Class:
    """Mark a named tuple. Compiled code makes one from all its fields in order, and reads those only by name."""

    def type_of_value(value: tuple[object, ...], _: object) -> Reference:
        return _reference(kind, [typeof(field) for field in value])

    def type_of_new(_: object) -> Callable[..., Reference]:
        def typer(*fields: types.Type) -> Reference:
            return _reference(kind, fields)

        typer.pysig = inspect.signature(kind)  # type: ignore[attr-defined]
        return typer

    _MARKED.add(kind)
    typeof_impl.register(kind)(type_of_value)
    type_callable(kind)(type_of_new)
    lower_builtin(kind, types.VarArg(types.Any))(_new)
    return kind


@typeof_impl.register(type)  # type: ignore[untyped-decorator]
def _type_of_class(kind: type, purpose: object) -> types.Type | None:
    """Keep Numba from taking a marked class for a plain named tuple's. It then looks for what `by_reference` gave."""
    return None if kind in _MARKED else _usual_type_of_class(kind, purpose)


class Reference(types.Type):  # type: ignore[misc]
    """Numba's type for a named tuple that is passed by its address."""

    def __init__(self, contents: types.BaseNamedTuple) -> None:
        self.contents = contents
        self.instance_class = contents.instance_class
        super().__init__(name=f"Reference({contents})")

    @property
    def key(self) -> types.BaseNamedTuple:
        return self.contents

    @property
    def mangling_args(self) -> tuple[str, tuple[types.Type]]:
        return "Reference", (self.contents,)


def _reference(kind: type, fields: Sequence[types.Type]) -> Reference:
    return Reference(types.BaseTuple.from_types([types.unliteral(field) for field in fields], kind))


@register_model(Reference)
class _Words(models.StructModel):  # type: ignore[misc]
    """The count of references, which is null for a tuple from Python, and the address."""

    def __init__(self, manager: Any, reference: Reference) -> None:
        members = [("count", types.MemInfoPointer(types.voidptr)), ("address", types.voidptr)]
        super().__init__(manager, reference, members)


def _words(context: Any, builder: Any, reference: Reference, count: Any, address: Any) -> Any:
    words = context.get_constant_undef(reference)
    words = builder.insert_value(words, count, 0)
    return builder.insert_value(words, builder.bitcast(address, cgutils.voidptr_t), 1)


def _typed(context: Any, builder: Any, reference: Reference, address: Any) -> Any:
    return builder.bitcast(address, context.get_value_type(reference.contents).as_pointer())


def _with_object(context: Any, reference: Reference) -> Any:
    """Return how a tuple from Python lies at its address: its fields, and then the object that they came from."""
    return ir.LiteralStructType([context.get_value_type(reference.contents), context.get_value_type(types.pyobject)])


def _new(context: Any, builder: Any, signature: Any, fields: Sequence[Any]) -> Any:
    """Put a tuple on the heap. It holds its fields until its own last reference is gone."""
    reference = signature.return_type
    contents = context.make_tuple(builder, reference.contents, fields)
    context.nrt.incref(builder, reference.contents, contents)
    size = context.get_constant(types.uintp, context.get_abi_sizeof(contents.type))
    count = context.nrt.meminfo_alloc_dtor(builder, size, _destructor(context, builder.module, reference))
    address = context.nrt.meminfo_data(builder, count)
    builder.store(contents, _typed(context, builder, reference, address))
    return _words(context, builder, reference, count, address)


def _destructor(context: Any, module: Any, reference: Reference) -> Any:
    parameters = [cgutils.voidptr_t, context.get_value_type(types.uintp), cgutils.voidptr_t]
    name = context.mangler("release", [reference])
    function = cgutils.get_or_insert_function(module, ir.FunctionType(ir.VoidType(), parameters), name)
    if function.is_declaration:
        function.linkage = "linkonce_odr"
        builder = ir.IRBuilder(function.append_basic_block())
        contents = builder.load(_typed(context, builder, reference, function.args[0]))
        context.nrt.decref(builder, reference.contents, contents)
        builder.ret_void()
    return function


@unbox(Reference)  # type: ignore[untyped-decorator]
def _from_python(reference: Reference, value: Any, call: Any) -> NativeValue:
    """Put a tuple on the stack of the call from Python, which holds its fields until it returns."""
    # The function that takes the arguments from Python is long and runs once, so it is not worth optimising.
    call.builder.function.attributes.add("noinline")
    call.builder.function.attributes.add("optnone")
    whole = cgutils.alloca_once(call.builder, _with_object(call.context, reference))
    address = cgutils.gep_inbounds(call.builder, whole, 0, 0)
    call.builder.store(value, cgutils.gep_inbounds(call.builder, whole, 0, 1))
    fields = list(_copied(call, reference.contents, value, address))

    def release() -> None:
        for field in fields:
            field.cleanup()

    is_error = reduce(call.builder.or_, (field.is_error for field in fields))
    words = _words(call.context, call.builder, reference, cgutils.voidptr_t(None), address)
    return NativeValue(words, is_error=is_error, cleanup=release)


def _copied(call: Any, kind: types.Type, value: Any, address: Any) -> Iterator[NativeValue]:
    """Copy a value from Python to an address. Yield, for each field, whether that failed and how to let go of it.

    Numba would hand a tuple up whole from each level within it, which takes several times the code.
    """
    if isinstance(kind, types.BaseTuple):
        for index, field in enumerate(kind):
            place = cgutils.gep_inbounds(call.builder, address, 0, index)
            yield from _copied(call, field, call.pyapi.tuple_getitem(value, index), place)
    elif isinstance(kind, types.Array) and call.context.enable_nrt:
        yield _copied_array(call, kind, value, address)
    else:
        native = call.unbox(kind, value)
        call.builder.store(native.value, address)

        def release() -> None:
            if native.cleanup:
                native.cleanup()
            if call.context.enable_nrt:
                call.context.nrt.decref(call.builder, kind, native.value)

        yield NativeValue(address, is_error=native.is_error, cleanup=release)


def _copied_array(call: Any, kind: types.Array, value: Any, address: Any) -> NativeValue:
    """Have Numba's runtime write an array's words straight to their place. The first is its count of references."""
    builder = call.builder
    count = cgutils.gep_inbounds(builder, address, 0, 0)
    builder.store(count.type.pointee(None), count)
    status = call.pyapi.nrt_adapt_ndarray_from_python(value, builder.bitcast(address, cgutils.voidptr_t))

    def release() -> None:
        call.context.nrt.decref(builder, types.MemInfoPointer(kind.dtype), builder.load(count))

    return NativeValue(address, is_error=cgutils.is_not_null(builder, status), cleanup=release)


@box(Reference)  # type: ignore[untyped-decorator]
def _to_python(reference: Reference, words: Any, call: Any) -> Any:
    """Hand a tuple back. One that came from Python goes back as the object that it was.

    Numba has let go of the arguments by now, and with them of that tuple's fields, which must not be touched again.
    """
    context = call.context
    builder = call.builder
    count = builder.extract_value(words, 0)
    address = builder.extract_value(words, 1)
    result = cgutils.alloca_once(builder, call.pyapi.pyobj)
    with builder.if_else(cgutils.is_null(builder, count)) as (from_python, made_here):
        with from_python:
            whole = builder.bitcast(address, _with_object(context, reference).as_pointer())
            given = builder.load(cgutils.gep_inbounds(builder, whole, 0, 1))
            call.pyapi.incref(given)
            builder.store(given, result)
        with made_here:
            contents = builder.load(_typed(context, builder, reference, address))
            # Numba's boxing uses up a reference to what it is given.
            context.nrt.incref(builder, reference.contents, contents)
            builder.store(call.box(reference.contents, contents), result)
            context.nrt.decref(builder, reference, words)
    return builder.load(result)


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> types.Type | None:
        return dict(zip(reference.contents.fields, reference.contents, strict=True)).get(name)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, reference: Reference, words: Any, name: str) -> Any:
    index = reference.contents.fields.index(name)
    address = _typed(context, builder, reference, builder.extract_value(words, 1))
    field = builder.load(cgutils.gep_inbounds(builder, address, 0, index))
    return impl_ret_borrowed(context, builder, reference.contents[index], field)
