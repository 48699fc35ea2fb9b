"""A user's expressions in exact numbers.

Pyomo adds up constants in floats, so that `cap + 1e12 * (1 - y)` would lose most digits of `cap`.
"""

import math
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from pyomo.core.expr import DivisionExpression, NegationExpression, ProductExpression, SumExpression

from ...numerics.masses import Masses
from ...numerics.rational import as_fraction, is_simple
from ..program import Program, Row
from .tableau import Number, plain, size_of


class ExactRow(NamedTuple):
    """lower ≤ Σ terms ≤ upper. An objective keeps its constant in `lower`."""

    terms: dict[int, Number]
    lower: Number | None
    upper: Number | None
    measured: Number  # the size of its largest number that is no simple rational, or 0
    name: str | None = None  # our own rows have none


class _Sum(NamedTuple):
    terms: dict[int, Number]
    constant: Number
    measured: Number

    def times(self, factor: Number, is_measured: bool = False) -> "_Sum":
        terms = {k: factor * value for k, value in self.terms.items()}
        largest = max(map(size_of, [self.constant, *self.terms.values()])) if is_measured else self.measured
        return _Sum(terms, factor * self.constant, size_of(factor) * largest)


class _NotFinite(Exception):
    pass


class ExactReader:
    """Each float is taken for the mass or the simple rational that it stands for, if there is one."""

    def __init__(self, program: Program, masses: Masses) -> None:
        self.program, self._are_masses_rational = program, masses.rational
        self._masses = {masses.real(count): count * masses.unit for count in (*masses.supply, *masses.demand)}
        self._number = cache(self._recognise)

    def bound(self, value: float) -> Number | None:
        return self._number(value).constant if math.isfinite(value) else None

    def row(self, row: Row, name: str | None = None) -> ExactRow:
        numbers = [value for value in (*row.coefficients, row.lower, row.upper) if math.isfinite(value)]
        terms = {k: self._number(value).constant for k, value in zip(row.columns, row.coefficients)}
        measured = max((self._number(value).measured for value in numbers), default=0)
        return ExactRow(terms, self.bound(row.lower), self.bound(row.upper), measured, name)

    def constraint(self, constraint: Any) -> ExactRow:
        body = self._read(constraint.body, constraint)
        lower = None if constraint.lb is None else self._read(constraint.lower, constraint)
        upper = None if constraint.ub is None else self._read(constraint.upper, constraint)
        return ExactRow(
            {k: plain(value) for k, value in body.terms.items() if value},
            None if lower is None else plain(lower.constant - body.constant),
            None if upper is None else plain(upper.constant - body.constant),
            max(part.measured for part in (body, lower, upper) if part is not None),
            constraint.name,
        )

    def objective(self, objective: Any) -> ExactRow:
        total = self._read(objective.expr, objective)
        terms = {k: plain(value) for k, value in total.terms.items() if value}
        return ExactRow(terms, total.constant, None, total.measured, objective.name)

    def _recognise(self, value: float) -> _Sum:
        if not math.isfinite(value):
            raise _NotFinite
        size = abs(value)
        exact = plain(Fraction(self._masses[size] if size in self._masses else as_fraction(size)))
        is_exact = is_simple(size) or (size in self._masses and self._are_masses_rational)
        return _Sum({}, exact if value > 0 else -exact, 0 if is_exact else exact)

    def _read(self, node: Any, owner: Any) -> _Sum:
        if isinstance(node, int | float):
            return self._number(float(node))
        if isinstance(node, SumExpression):
            return _added([self._read(part, owner) for part in node.args])
        if isinstance(node, NegationExpression):
            return self._read(node.arg(0), owner).times(-1)
        if isinstance(node, ProductExpression | DivisionExpression):
            return self._product(node, owner) or self._as_pyomo_reads(node, owner)
        if not hasattr(node, "is_variable_type"):  # such as a NumPy integer
            return self._number(float(node))
        if node.is_named_expression_type():
            return self._read(node.expr, owner)
        if node.is_variable_type() and not node.fixed:
            return _Sum({self.program.column(node): 1}, 0, 0)
        return self._as_pyomo_reads(node, owner)

    def _product(self, node: Any, owner: Any) -> _Sum | None:
        """None unless it is a finite number times, or under, something linear."""
        try:
            left, right = (self._read(part, owner) for part in node.args)
        except _NotFinite:
            return None
        if isinstance(node, DivisionExpression):
            is_number = not right.terms and right.constant
            return left.times(1 / Fraction(right.constant), bool(right.measured)) if is_number else None
        number, other = (right, left) if left.terms else (left, right)
        return None if number.terms else other.times(number.constant, bool(number.measured))

    def _as_pyomo_reads(self, node: Any, owner: Any) -> _Sum:
        if node.is_parameter_type():
            return self._number(float(node.value))
        columns, coefficients, constant = self.program.linear(node, owner)
        row = self.row(Row(columns, coefficients, constant))
        return _Sum(row.terms, row.lower or 0, row.measured)


def _added(parts: list[_Sum]) -> _Sum:
    terms: dict[int, Number] = {}
    for part in parts:
        for k, value in part.terms.items():
            terms[k] = terms.get(k, 0) + value
    constant = sum(part.constant for part in parts)
    return _Sum(terms, constant, max((part.measured for part in parts), default=0))
