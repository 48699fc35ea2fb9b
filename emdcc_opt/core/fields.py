"""Let compiled code reach a record or a named tuple through one pointer, and its arrays through bare ones.

Numba's own arrays carry strides and an owner, and test each index for a negative sign. Without all that the hot
loops compile and run faster. So an index must lie within its array, and two fields must never share memory
unless they have the same name. NUMBA_BOUNDSCHECK=1 tests the indices.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import models, register_model

_WORD, _POINTER = ir.IntType(64), ir.IntType(8).as_pointer()


class Fields(types.Type):
    """The address of a record or a named tuple."""

    def __init__(self, whole: Any) -> None:
        self.whole = whole
        is_record = isinstance(whole, types.Record)
        super().__init__(f"Fields{whole.size if is_record else whole.instance_class.__name__}")

    def stored(self, name: str) -> Any:
        whole = self.whole
        return whole.typeof(name) if isinstance(whole, types.Record) else whole[whole.fields.index(name)]


class Table(types.Type):
    """A contiguous array: its address and its extents. `shape` is known for a record's."""

    def __init__(self, field: str, array: Any) -> None:
        self.field, self.item, self.ndim = field, array.dtype, array.ndim
        self.shape = getattr(array, "shape", None)
        super().__init__(f"Table({field}, {self.item}, {self.shape or self.ndim})")


@register_model(Fields)
class _FieldsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Fields) -> None:
        super().__init__(manager, kind, _POINTER)


@register_model(Table)
class _TableModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Table) -> None:
        super().__init__(manager, kind, ir.LiteralStructType([_POINTER, *[_WORD] * kind.ndim]))


def declare(operation: Any, signature_for: Any) -> None:
    """Give a function or an operator a signature, which `signature_for` derives from the operands' types, or None."""

    def generic(_: Any, given: Any, named: Any) -> Any:
        return signature_for(*given)

    infer_global(operation)(type("_Template", (AbstractTemplate,), {"key": operation, "generic": generic}))


def fields_of(whole: Any) -> Any:
    """The fields of a named tuple of contiguous arrays and numbers, or of the first record of an array.

    A tuple's last only until the function that asked for them returns.
    """
    return whole


declare(fields_of, lambda whole: Fields(whole.dtype if isinstance(whole, types.Array) else whole)(whole))


@lower_builtin(fields_of, types.Any)
def _address_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (kind,), (whole,) = signature.args, arguments
    if isinstance(kind, types.Array):
        return builder.bitcast(context.make_array(kind)(context, builder, whole).data, _POINTER)
    return builder.bitcast(cgutils.alloca_once_value(builder, whole), _POINTER)


def _widened(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) else kind


def tagged(builder: Any, access: Any, field: str) -> Any:
    """Tell LLVM that this load or store touches that field alone."""
    module = builder.module
    kind = module.add_metadata([field, module.add_metadata(["fields"]), _WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, _WORD(0)]))
    return access


def _load(context: Any, builder: Any, address: Any, kind: Any, field: str) -> Any:
    model = context.data_model_manager[kind]
    value = builder.load(builder.bitcast(address, model.get_data_type().as_pointer()))
    return context.cast(
        builder, model.from_data(builder, tagged(builder, value, field)), kind, _widened(kind)
    )


def _store(context: Any, builder: Any, address: Any, kind: Any, field: str, value: Any, given: Any) -> None:
    value = context.data_model_manager[kind].as_data(builder, context.cast(builder, value, given, kind))
    tagged(builder, builder.store(value, builder.bitcast(address, value.type.as_pointer())), field)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Fields

    def generic_resolve(self, fields: Fields, name: str) -> Any:
        stored = fields.stored(name)
        return Table(name, stored) if isinstance(stored, types.Array) else _widened(stored)


def _field_address(context: Any, builder: Any, kind: Fields, whole: Any, name: str) -> Any:
    if isinstance(kind.whole, types.Record):
        return builder.gep(whole, [_WORD(kind.whole.offset(name))], inbounds=True)
    whole = builder.bitcast(whole, context.get_value_type(kind.whole).as_pointer())
    return cgutils.gep_inbounds(builder, whole, 0, kind.whole.fields.index(name))


@lower_getattr_generic(Fields)
def _get_field(context: Any, builder: Any, kind: Fields, whole: Any, name: str) -> Any:
    stored, address = kind.stored(name), _field_address(context, builder, kind, whole, name)
    if not isinstance(stored, types.Array):
        if isinstance(kind.whole, types.Record):
            return _load(context, builder, address, stored, name)
        return tagged(builder, builder.load(address), name)
    if isinstance(stored, types.NestedArray):
        parts = [address, *map(_WORD, stored.shape)]
    else:
        position = context.data_model_manager[stored].get_field_position
        paths = [(position("data"),), *((position("shape"), axis) for axis in range(stored.ndim))]
        loads = (builder.load(cgutils.gep_inbounds(builder, address, 0, *path)) for path in paths)
        parts = [tagged(builder, load, "array header") for load in loads]
        parts[0] = builder.bitcast(parts[0], _POINTER)
    return cgutils.make_anonymous_struct(builder, parts)


@lower_setattr_generic(Fields)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, given = signature.args
    address = _field_address(context, builder, kind, arguments[0], name)
    _store(context, builder, address, kind.stored(name), name, arguments[1], given)


@infer_getattr
class _TableTypes(AttributeTemplate):
    key = Table

    def resolve_shape(self, table: Table) -> Any:
        return types.UniTuple(types.int64, table.ndim)


@lower_getattr_generic(Table)
def _get_shape(context: Any, builder: Any, kind: Table, table: Any, _: str) -> Any:
    return cgutils.pack_array(builder, [builder.extract_value(table, 1 + axis) for axis in range(kind.ndim)])


def _index_type(table: Table) -> Any:
    return types.int64 if table.ndim == 1 else types.UniTuple(types.int64, table.ndim)


def _for_tables(operation: Any, signature_for: Any) -> None:
    declare(operation, lambda table, *_: signature_for(table) if isinstance(table, Table) else None)


_for_tables(len, lambda table: types.int64(table))
_for_tables(operator.getitem, lambda table: _widened(table.item)(table, _index_type(table)))
_for_tables(operator.setitem, lambda table: types.none(table, _index_type(table), _widened(table.item)))


def item_address(context: Any, builder: Any, kind: Table, table: Any, offset: Any) -> Any:
    first = builder.bitcast(builder.extract_value(table, 0), context.get_data_type(kind.item).as_pointer())
    return builder.gep(first, [offset], inbounds=True)


def _indexed(context: Any, builder: Any, kind: Table, table: Any, index: Any) -> Any:
    offset: Any = _WORD(0)
    for axis, place in enumerate([index] if kind.ndim == 1 else cgutils.unpack_tuple(builder, index)):
        extent = builder.extract_value(table, 1 + axis)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, place, extent, axis)
        offset = builder.add(builder.mul(offset, extent), place)
    return item_address(context, builder, kind, table, offset)


@lower_builtin(len, Table)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


@lower_builtin(operator.getitem, Table, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    return _load(context, builder, _indexed(context, builder, kind, *arguments), kind.item, kind.field)


@lower_builtin(operator.setitem, Table, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, address = signature.args[0], _indexed(context, builder, signature.args[0], *arguments[:2])
    _store(context, builder, address, kind.item, kind.field, arguments[2], signature.args[2])
    return context.get_dummy_value()
