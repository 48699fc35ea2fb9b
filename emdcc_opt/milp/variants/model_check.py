"""Hold the values in a Pyomo model's variables to its active rows, bounds and domains, and to a claimed objective.

It evaluates the user's own objects in fractions, and shares no code with what reads them for a solver.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import DivisionExpression, NegationExpression, ProductExpression, SumExpression

TOLERANCE = 1e-9  # of the size that a row's real terms can have
ROUNDING = 2e-12  # of the numbers that floats may have rounded, in a row without such terms
OBJECTIVE_TOLERANCE = 1e-6

# A value, the size that its real terms can have, and the size of its numbers that floats may have rounded.
Evaluated = tuple[int | Fraction, float, float]


def violations(model: Any, objective: float) -> Iterator[str]:
    variables = list(model.component_data_objects(pyo.Var, active=True))
    amounts = (abs(variable.value or 0) for variable in variables if variable.is_continuous())
    evaluator = _Evaluator(largest_amount=max(amounts, default=0))
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        lower, body, upper = constraint.to_bounded_expression()
        for sign, side, limit in ((-1, lower, constraint.lb), (1, upper, constraint.ub)):
            if limit is not None and evaluator.passes(body, side, sign):
                yield constraint.name
    for goal in model.component_data_objects(pyo.Objective, active=True):
        value, size, numbers = evaluator.evaluate(goal.expr)
        if abs(value - objective) > OBJECTIVE_TOLERANCE * max(abs(objective), size) + ROUNDING * numbers:
            yield f"the value of {goal.name}"
    for variable in (evaluator.met | {id(variable): variable for variable in variables}).values():
        if variable.value is not None and not _is_allowed(variable):
            yield f"the bounds or domain of {variable.name}"


def _is_allowed(variable: Any) -> bool:
    value, (lower, upper) = variable.value, variable.bounds
    room = TOLERANCE * max(abs(lower or 0), abs(upper or 0)) if variable.is_continuous() else TOLERANCE
    if (lower is not None and value < lower - room) or (upper is not None and value > upper + room):
        return False
    return variable.is_continuous() or value in variable.domain


class _Evaluator:
    def __init__(self, largest_amount: float) -> None:
        self.largest_amount = largest_amount  # stands for the size of a variable without bounds
        self.met: dict[int, Any] = {}

    def passes(self, body: Any, side: Any, sign: int) -> bool:
        (value, amounts, numbers), (limit, _, side_numbers) = self.evaluate(body), self.evaluate(side)
        return sign * (value - limit) > (TOLERANCE * amounts or ROUNDING * (numbers + side_numbers))

    def evaluate(self, node: Any) -> Evaluated:
        if not hasattr(node, "is_expression_type"):
            return _number(node)
        if node.is_variable_type():
            return self._variable(node)
        if isinstance(node, SumExpression):
            values, amounts, numbers = zip(*map(self.evaluate, node.args), (0, 0.0, 0.0))
            return sum(values), sum(amounts), sum(numbers)
        if isinstance(node, ProductExpression):
            return self._product(*node.args)
        if isinstance(node, NegationExpression):
            value, amount, number = self.evaluate(node.arg(0))
            return -value, amount, number
        if isinstance(node, DivisionExpression) and abs(pyo.value(node.arg(1))) < float("inf"):
            (value, amount, number), (divisor, _, inexact) = map(self.evaluate, node.args)
            ratio, size = Fraction(value) / divisor, abs(float(divisor))
            return ratio, amount / size, (number + inexact * abs(float(ratio))) / size
        if node.is_named_expression_type():
            return self.evaluate(node.expr)
        value, _, number = _number(pyo.value(node))  # a parameter, or a function that Pyomo knows
        return value, 0.0 if node.is_fixed() else max(abs(float(value)), self.largest_amount), number

    def _product(self, left: Any, right: Any) -> Evaluated:
        try:
            (one, one_amount, one_number), (other, other_amount, other_number) = map(
                self.evaluate, (left, right)
            )
        except OverflowError:  # the infinite cost of a forbidden pair, times its flow
            if pyo.value(left) and pyo.value(right):
                raise
            return 0, 0.0, 0.0
        one_size, other_size = abs(float(one)), abs(float(other))
        return (
            one and other and one * other,
            one_size * other_amount + other_size * one_amount,
            one_size * other_number + other_size * one_number,
        )

    def _variable(self, variable: Any) -> Evaluated:
        value, _, number = _number(variable.value or 0)
        if variable.fixed:
            return value, 0.0, number
        self.met[id(variable)] = variable
        if not variable.is_continuous():
            return value, 0.0, 0.0
        lower, upper = variable.bounds
        reach = self.largest_amount if lower is None or upper is None else max(abs(lower), abs(upper))
        return value, max(reach, abs(variable.value or 0)), 0.0


def _number(number: float) -> Evaluated:
    if number == (whole := int(number)):
        is_rounded = isinstance(number, float) and abs(whole) > 2**53
        return whole, 0.0, abs(number) if is_rounded else 0.0
    return Fraction(float(number)), 0.0, abs(float(number))
