"""Four floats side by side, for compiled code: +, −, × and / work lane by lane, and a float stands for four of itself.

The loops over a supply's demands are too short for LLVM to do this by itself.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model

from .fields import declare, item_address, tagged

_INDEX, _FOUR = ir.IntType(32), ir.VectorType(ir.DoubleType(), 4)


class Quad(types.Type):
    def __init__(self) -> None:
        super().__init__("Quad")


@register_model(Quad)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Quad) -> None:
        super().__init__(manager, kind, _FOUR)


def _spread(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(ir.VectorType(value.type, 4)(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, 4)([0] * 4))


def _address(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    return builder.bitcast(item_address(context, builder, signature.args[0], *given[:2]), _FOUR.as_pointer())


def _operand(kind: Any) -> Any:
    return kind if isinstance(kind, Quad) else types.float64


@intrinsic
def four(_: Any, table: Any, first: Any) -> Any:
    """table[first : first + 4]"""

    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return tagged(
            builder, builder.load(_address(context, builder, signature, given), align=8), table.field
        )

    return Quad()(table, types.int64), code


@intrinsic
def put_four(_: Any, table: Any, first: Any, values: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        address = _address(context, builder, signature, given)
        tagged(builder, builder.store(_spread(builder, given[2]), address, align=8), table.field)
        return context.get_dummy_value()

    return types.none(table, types.int64, _operand(values)), code


@intrinsic
def where(_: Any, members: Any, first: Any, values: Any, otherwise: Any) -> Any:
    """Lane k of `values` if `first` + k is one of the `members`."""

    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        shift = builder.zext(given[1], given[0].type)
        bits = _spread(builder, builder.trunc(builder.lshr(given[0], shift), ir.IntType(64)))
        own = bits.type([1, 2, 4, 8])
        chosen = builder.icmp_unsigned("==", builder.and_(bits, own), own)
        return builder.select(chosen, _spread(builder, given[2]), _spread(builder, given[3]))

    return Quad()(members, types.int64, _operand(values), types.float64), code


def _by_lane(name: str, build: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return build(builder, *(_spread(builder, value) for value in given))

    def typer(_: Any, a: Any, b: Any) -> Any:
        return Quad()(_operand(a), _operand(b)), code

    typer.__name__ = name
    return intrinsic(typer)


def _across(name: str, build: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        a, b, c, d = (builder.extract_element(given[0], _INDEX(k)) for k in range(4))
        return build(builder, build(builder, a, c), build(builder, b, d))

    def typer(_: Any, values: Any) -> Any:
        return types.float64(values), code

    typer.__name__ = name
    return intrinsic(typer)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


smaller, smallest = _by_lane("smaller", _smaller), _across("smallest", _smaller)
larger = _by_lane("larger", _larger)
above = _by_lane("above", lambda b, a, limit: b.select(b.fcmp_ordered(">", a, limit), a, _FOUR([0.0] * 4)))
largest = _across("largest", _larger)
total = _across("total", lambda builder, a, b: builder.fadd(a, b))


def _arithmetic(operation: Any, instruction: str) -> None:
    def code(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return getattr(builder, instruction)(*(_spread(builder, value) for value in given))

    declare(operation, lambda *given: Quad()(*map(_operand, given)) if Quad() in given else None)
    for operands in ((Quad, Quad), (Quad, types.Float), (types.Float, Quad)):
        lower_builtin(operation, *operands)(code)


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")
