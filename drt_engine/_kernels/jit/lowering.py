"""Teaches Numba the views of `structs`: each access becomes one plain load or store."""

import functools
import operator
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from drt_engine._kernels.jit.structs import Array, Matrix, Struct, View, dtype_of, is_struct

_WORD = ir.IntType(64)


class StructType(types.Type):
    """The address of a struct."""

    def __init__(self, struct: type[Struct]) -> None:
        self.struct = struct
        super().__init__(f"{struct.__module__}.{struct.__qualname__}")

    @property
    def key(self) -> Any:
        """Numba takes types with equal keys for one, and the default key is the name."""
        return self.struct


class ViewType(types.Type):
    """The address of a table's or matrix's description: where it starts, its length and its width."""

    def __init__(self, element: Any, dimensions: int) -> None:
        self.element = StructType(element) if is_struct(element) else from_dtype(dtype_of(element))
        self.size, self.dimensions = dtype_of(element).itemsize, dimensions
        super().__init__(f"view{dimensions}d.{self.element}")

    @property
    def key(self) -> Any:
        return self.element, self.dimensions


register_model(StructType)(models.OpaqueModel)
register_model(ViewType)(models.OpaqueModel)


@functools.cache
def stored_type(annotation: Any) -> Any:
    if get_origin(annotation) in (Array, Matrix):
        return ViewType(get_args(annotation)[0], 1 if get_origin(annotation) is Array else 2)
    return StructType(annotation) if is_struct(annotation) else from_dtype(dtype_of(annotation))


@typeof_impl.register(Struct)
@typeof_impl.register(View)
def type_of_link(value: Any, _: Any) -> Any:
    declared: Any = value.declared if isinstance(value, View) else type(value)
    return stored_type(declared)


def widened(kind: Any) -> Any:
    """Signed integers are 64 bits wide once loaded, so that no kernel compiles twice for their width."""
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


def tagged(builder: Any, access: Any, name: str) -> Any:
    """Tell LLVM that accesses under different names never overlap, so that loads leave loops."""
    module = builder.module
    kind = module.add_metadata([name, module.add_metadata(["drt_engine"]), _WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, _WORD(0)]))
    return access


def load(context: Any, builder: Any, address: Any, kind: Any, name: str) -> Any:
    model = context.data_model_manager[kind]
    pointer = builder.bitcast(address, model.get_data_type().as_pointer())
    value = model.from_data(builder, tagged(builder, builder.load(pointer), name))
    return context.cast(builder, value, kind, widened(kind))


def store(context: Any, builder: Any, address: Any, kind: Any, name: str, value: Any, given: Any) -> None:
    data = context.data_model_manager[kind].as_data(builder, context.cast(builder, value, given, kind))
    tagged(builder, builder.store(data, builder.bitcast(address, data.type.as_pointer())), name)


def offset(builder: Any, address: Any, distance: Any) -> Any:
    return builder.gep(address, [_WORD(distance) if isinstance(distance, int) else distance], inbounds=True)


@unbox(StructType)
@unbox(ViewType)
def unbox_address(_: Any, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class FieldTyping(AttributeTemplate):
    key = StructType

    def generic_resolve(self, owner: StructType, name: str) -> Any:
        field = owner.struct.fields.get(name)
        return widened(stored_type(field.annotation)) if field else None


@lower_getattr_generic(StructType)
def get_field(context: Any, builder: Any, owner: StructType, struct: Any, name: str) -> Any:
    field = owner.struct.fields[name]
    kind, address = stored_type(field.annotation), offset(builder, struct, field.offset)
    return address if isinstance(kind, ViewType) else load(context, builder, address, kind, f"{owner}.{name}")


@lower_setattr_generic(StructType)
def set_field(context: Any, builder: Any, call: Any, arguments: Any, name: str) -> None:
    (owner, given), (struct, value) = call.args, arguments
    field = owner.struct.fields[name]
    if field.links:
        raise TypeError(f"only Python may set {owner}.{name}, as it keeps the memory alive")
    address = offset(builder, struct, field.offset)
    store(context, builder, address, stored_type(field.annotation), f"{owner}.{name}", value, given)


def index_type(view: ViewType) -> Any:
    return types.int64 if view.dimensions == 1 else types.UniTuple(types.int64, 2)


@type_callable(operator.getitem)
def type_get_item(_: Any) -> Any:
    def typer(view: Any, index: Any) -> Any:
        return widened(view.element)(view, index_type(view)) if isinstance(view, ViewType) else None

    return typer


@type_callable(operator.setitem)
def type_set_item(_: Any) -> Any:
    def typer(view: Any, index: Any, value: Any) -> Any:
        if not isinstance(view, ViewType):
            return None
        return types.none(view, index_type(view), widened(view.element))

    return typer


@type_callable(len)
def type_length(_: Any) -> Any:
    return lambda view: types.int64 if isinstance(view, ViewType) else None


def extent(context: Any, builder: Any, view: Any, axis: int) -> Any:
    return load(context, builder, offset(builder, view, 8 * (1 + axis)), types.int64, "extent")


def locate(context: Any, builder: Any, kind: ViewType, view: Any, index: Any) -> Any:
    indices = [index] if kind.dimensions == 1 else cgutils.unpack_tuple(builder, index)
    if context.enable_boundscheck:
        for axis, value in enumerate(indices):
            cgutils.do_boundscheck(context, builder, value, extent(context, builder, view, axis), axis)
    start = load(context, builder, view, types.voidptr, "start")
    if kind.dimensions == 2:
        row = builder.mul(extent(context, builder, view, 1), _WORD(kind.size))
        start = offset(builder, start, builder.mul(indices[0], row))
    return offset(builder, start, builder.mul(indices[-1], _WORD(kind.size)))


@lower_builtin(operator.getitem, ViewType, types.Any)
def get_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    kind = call.args[0]
    address = locate(context, builder, kind, *arguments)
    return (
        address
        if isinstance(kind.element, StructType)
        else load(context, builder, address, kind.element, kind.name)
    )


@lower_builtin(operator.setitem, ViewType, types.Any, types.Any)
def set_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    (kind, _, given), (view, index, value) = call.args, arguments
    address = locate(context, builder, kind, view, index)
    if isinstance(kind.element, StructType):
        cgutils.raw_memcpy(builder, address, value, _WORD(1), kind.size)
    else:
        store(context, builder, address, kind.element, kind.name, value, given)
    return context.get_dummy_value()


@lower_builtin(len, ViewType)
def get_length(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return extent(context, builder, arguments[0], 0)
