"""Let compiled code reach a record or a named tuple through one pointer, and its arrays through bare ones.

Numba's own arrays carry strides and an owner, and test each index for a negative sign. Without all that the hot
loops compile and run faster. So an index must lie within its array, and two fields must never share memory
unless they have the same name. NUMBA_BOUNDSCHECK=1 tests the indices.

Numba learns a new type in three steps, which are the three parts of this file: how a value of it is laid out,
which type each operation on it has, and which LLVM instructions do that operation.
"""

import hashlib
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import models, register_model

from .access import fields_of

_WORD = ir.IntType(64)
_POINTER = ir.IntType(8).as_pointer()


# The types, and their layout.


class Fields(types.Type):
    """The address of a record or a named tuple, whose own type is `whole`."""

    def __init__(self, whole: Any) -> None:
        self.whole = whole
        self.is_record = isinstance(whole, types.Record)
        # Numba takes two types of one name for the same, so the name must stand for the whole layout.
        layout = f"{whole} {list(whole.fields)}"
        super().__init__(f"Fields{hashlib.sha256(layout.encode()).hexdigest()[:12]}")

    def type_of(self, name: str) -> Any:
        """As the field is stored."""
        if self.is_record:
            return self.whole.typeof(name)
        return self.whole[self.whole.fields.index(name)]


class BareArray(types.Type):
    """A contiguous array in the field `field`: its address, and then its extents. A record's has a known `shape`."""

    def __init__(self, field: str, array: Any) -> None:
        self.field, self.item, self.ndim = field, array.dtype, array.ndim
        self.shape = getattr(array, "shape", None)
        super().__init__(f"BareArray({field}, {self.item}, {self.shape or self.ndim})")

    @property
    def index_type(self) -> Any:
        return types.int64 if self.ndim == 1 else types.UniTuple(types.int64, self.ndim)


@register_model(Fields)
class _FieldsLayout(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Fields) -> None:
        super().__init__(manager, kind, _POINTER)


@register_model(BareArray)
class _BareArrayLayout(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: BareArray) -> None:
        extents = [_WORD] * kind.ndim
        super().__init__(manager, kind, ir.LiteralStructType([_POINTER, *extents]))


# The type of each operation. Numba writes a signature as result(operand, …).


def declare(operation: Any, signature_for: Callable[..., Any]) -> None:
    """Give a function or an operator a signature, which `signature_for` derives from the operands' types, or None."""

    class Template(AbstractTemplate):
        key = operation

        def generic(self, operands: Any, keywords: Any) -> Any:
            return signature_for(*operands)

    infer_global(operation)(Template)


def _widened(kind: Any) -> Any:
    """Every integer is read as an int64, so that no mixture of widths turns into a float."""
    return types.int64 if isinstance(kind, types.Integer) else kind


def _signature_of_fields_of(whole: Any) -> Any:
    is_array_of_records = isinstance(whole, types.Array)
    return Fields(whole.dtype if is_array_of_records else whole)(whole)


def _signature_of_len(array: Any) -> Any:
    return types.int64(array) if isinstance(array, BareArray) else None


def _signature_of_getitem(array: Any, index: Any) -> Any:
    return _widened(array.item)(array, array.index_type) if isinstance(array, BareArray) else None


def _signature_of_setitem(array: Any, index: Any, value: Any) -> Any:
    return types.none(array, array.index_type, _widened(array.item)) if isinstance(array, BareArray) else None


declare(fields_of, _signature_of_fields_of)
declare(len, _signature_of_len)
declare(operator.getitem, _signature_of_getitem)
declare(operator.setitem, _signature_of_setitem)


@infer_getattr
class _AttributesOfFields(AttributeTemplate):
    key = Fields

    def generic_resolve(self, fields: Fields, name: str) -> Any:
        stored = fields.type_of(name)
        if isinstance(stored, types.BaseNamedTuple):
            return Fields(stored)
        return BareArray(name, stored) if isinstance(stored, types.Array) else _widened(stored)


@infer_getattr
class _AttributesOfBareArrays(AttributeTemplate):
    key = BareArray

    def resolve_shape(self, array: BareArray) -> Any:
        return types.UniTuple(types.int64, array.ndim)


# The instructions. `builder` appends them, and `context` knows how each of Numba's types is laid out.


def tagged(builder: Any, access: Any, field: str) -> Any:
    """Tell LLVM that this load or store touches that field alone, so that it may keep the others in registers."""
    module = builder.module
    all_fields = module.add_metadata(["fields"])
    this_field = module.add_metadata([field, all_fields, _WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([this_field, this_field, _WORD(0)]))
    return access


def _load(context: Any, builder: Any, address: Any, kind: Any, field: str) -> Any:
    layout = context.data_model_manager[kind]
    typed_address = builder.bitcast(address, layout.get_data_type().as_pointer())
    stored = tagged(builder, builder.load(typed_address), field)
    return context.cast(builder, layout.from_data(builder, stored), kind, _widened(kind))


def _store(context: Any, builder: Any, address: Any, kind: Any, field: str, value: Any, given: Any) -> None:
    """`value` has the type `given`, and is stored as a `kind`."""
    narrowed = context.cast(builder, value, given, kind)
    stored = context.data_model_manager[kind].as_data(builder, narrowed)
    typed_address = builder.bitcast(address, stored.type.as_pointer())
    tagged(builder, builder.store(stored, typed_address), field)


@lower_builtin(fields_of, types.Any)
def _address_of_whole(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (kind,), (whole,) = signature.args, arguments
    if isinstance(kind, types.Array):
        address = context.make_array(kind)(context, builder, whole).data
    else:  # a tuple has no address until it is put on the stack
        address = cgutils.alloca_once_value(builder, whole)
    return builder.bitcast(address, _POINTER)


def _address_of_field(context: Any, builder: Any, kind: Fields, whole: Any, name: str) -> Any:
    if kind.is_record:
        return builder.gep(whole, [_WORD(kind.whole.offset(name))], inbounds=True)
    named_tuple = builder.bitcast(whole, context.get_value_type(kind.whole).as_pointer())
    return cgutils.gep_inbounds(builder, named_tuple, 0, kind.whole.fields.index(name))


@lower_getattr_generic(Fields)
def _get_field(context: Any, builder: Any, kind: Fields, whole: Any, name: str) -> Any:
    stored = kind.type_of(name)
    address = _address_of_field(context, builder, kind, whole, name)
    if isinstance(stored, types.NestedArray):  # its items lie in the record itself
        return cgutils.make_anonymous_struct(builder, [address, *map(_WORD, stored.shape)])
    if isinstance(stored, types.Array):
        return _from_header(context, builder, stored, address)
    if isinstance(stored, types.BaseNamedTuple):
        return builder.bitcast(address, _POINTER)
    if kind.is_record:
        return _load(context, builder, address, stored, name)
    return tagged(builder, builder.load(address), name)


def _from_header(context: Any, builder: Any, kind: Any, header: Any) -> Any:
    """A bare array, from the header of one of Numba's own."""
    position = context.data_model_manager[kind].get_field_position

    def read(*path: int) -> Any:
        return tagged(builder, builder.load(cgutils.gep_inbounds(builder, header, 0, *path)), "array header")

    address = builder.bitcast(read(position("data")), _POINTER)
    extents = [read(position("shape"), axis) for axis in range(kind.ndim)]
    return cgutils.make_anonymous_struct(builder, [address, *extents])


@lower_setattr_generic(Fields)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (kind, value_kind), (whole, value) = signature.args, arguments
    address = _address_of_field(context, builder, kind, whole, name)
    _store(context, builder, address, kind.type_of(name), name, value, value_kind)


def _extent(builder: Any, array: Any, axis: int) -> Any:
    return builder.extract_value(array, 1 + axis)


@lower_getattr_generic(BareArray)
def _get_shape(context: Any, builder: Any, kind: BareArray, array: Any, _: str) -> Any:
    return cgutils.pack_array(builder, [_extent(builder, array, axis) for axis in range(kind.ndim)])


@lower_builtin(len, BareArray)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _extent(builder, arguments[0], 0)


def item_address(context: Any, builder: Any, kind: BareArray, array: Any, offset: Any) -> Any:
    """That of the item so many places from the first."""
    first = builder.bitcast(builder.extract_value(array, 0), context.get_data_type(kind.item).as_pointer())
    return builder.gep(first, [offset], inbounds=True)


def _address_at(context: Any, builder: Any, kind: BareArray, array: Any, index: Any) -> Any:
    places = [index] if kind.ndim == 1 else cgutils.unpack_tuple(builder, index)
    offset: Any = _WORD(0)
    for axis, place in enumerate(places):
        extent = _extent(builder, array, axis)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, place, extent, axis)
        offset = builder.add(builder.mul(offset, extent), place)
    return item_address(context, builder, kind, array, offset)


@lower_builtin(operator.getitem, BareArray, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (kind, _), (array, index) = signature.args, arguments
    return _load(context, builder, _address_at(context, builder, kind, array, index), kind.item, kind.field)


@lower_builtin(operator.setitem, BareArray, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (kind, _, value_kind), (array, index, value) = signature.args, arguments
    address = _address_at(context, builder, kind, array, index)
    _store(context, builder, address, kind.item, kind.field, value, value_kind)
    return context.get_dummy_value()
