"""Sets of vertices as integers of 64 or 256 bits, for compiled code: &, |, ~, != and truth all work.

Sets are stored as the rows of a fixed-shape uint64 table, whose width fixes their type.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model

from .fields import declare, tagged

_WORD, _FLAG = ir.IntType(64), ir.IntType(1)


class Bits(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Bits{width}")


@register_model(Bits)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Bits) -> None:
        super().__init__(manager, kind, ir.IntType(kind.width))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, data = signature.args[0], builder.extract_value(arguments[0], 0)
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, ir.IntType(64 * table.shape[-1]).as_pointer()), [row])


def _resized(builder: Any, value: Any, kind: Any) -> Any:
    return builder.zext(value, kind) if kind.width > value.type.width else builder.trunc(value, kind)


@intrinsic
def get(_: Any, table: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return tagged(
            builder, builder.load(_address(context, builder, signature, arguments), align=8), table.field
        )

    return Bits(64 * table.shape[-1])(table, row), code


@intrinsic
def put(_: Any, table: Any, row: Any, members: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        tagged(builder, builder.store(arguments[2], address, align=8), table.field)
        return context.get_dummy_value()

    return types.none(table, row, members), code


@intrinsic
def none(_: Any, table: Any) -> Any:
    """The empty set of a table's type."""
    kind = Bits(64 * table.shape[-1])
    return kind(table), lambda *_: ir.Constant(ir.IntType(kind.width), 0)


@intrinsic
def only(_: Any, table: Any, member: Any) -> Any:
    """The set of one member, of a table's type."""
    kind = Bits(64 * table.shape[-1])
    wide = ir.IntType(kind.width)

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.shl(ir.Constant(wide, 1), _resized(builder, arguments[1], wide))

    return kind(table, member), code


def _define(name: str, result: Any, build: Any, arity: int = 1) -> Any:
    """An operation on sets. `result` is its type, or None for another set."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *arguments)

    def unary(_: Any, a: Any) -> Any:
        return (result or a)(a), code

    def binary(_: Any, a: Any, b: Any) -> Any:
        return (result or a)(a, b), code

    typer: Any = unary if arity == 1 else binary
    typer.__name__ = name
    return intrinsic(typer)


lowest = _define("lowest", types.int64, lambda b, a: _resized(b, b.cttz(a, _FLAG(1)), _WORD))
size = _define("size", types.int64, lambda b, a: _resized(b, b.ctpop(a), _WORD))
rest = _define("rest", None, lambda b, a: b.and_(a, b.sub(a, a.type(1))))  # all but the lowest
has = _define("has", types.boolean, lambda b, a, k: b.trunc(b.lshr(a, _resized(b, k, a.type)), _FLAG), 2)


def _operator(operations: tuple[Any, ...], result: Any, build: Any, arity: int = 1) -> None:
    def signature_for(*given: Any) -> Any:
        return (result or given[0])(*given) if all(isinstance(kind, Bits) for kind in given) else None

    for operation in operations:
        declare(operation, signature_for)
        lower_builtin(operation, *[Bits] * arity)(lambda _, builder, __, given: build(builder, *given))


_operator((bool,), types.boolean, lambda b, a: b.icmp_unsigned("!=", a, a.type(0)))
_operator((operator.not_,), types.boolean, lambda b, a: b.icmp_unsigned("==", a, a.type(0)))
_operator((operator.invert,), None, lambda b, a: b.not_(a))
_operator((operator.ne,), types.boolean, lambda b, x, y: b.icmp_unsigned("!=", x, y), 2)
_operator((operator.and_, operator.iand), None, lambda b, x, y: b.and_(x, y), 2)
_operator((operator.or_, operator.ior), None, lambda b, x, y: b.or_(x, y), 2)
