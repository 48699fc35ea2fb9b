"""The rows that bear on the amounts of a user's model, in the exact numbers that their floats stand for."""

import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ...numerics.rational import as_fraction, is_simple
from ..program import Row
from .reading import Reading
from .tableau import Number, plain


class ExactRow(NamedTuple):
    terms: dict[int, Number]
    lower: Number | None
    upper: Number | None
    measured: bool  # it holds a number that is no simple rational, so it may give way as measured masses do
    theirs: bool


class ExactRows:
    """The user's rows, and ours on flows. The checker answers for ours on edges alone."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.program, question = reading, reading.program, reading.question
        masses = question.masses
        self._masses = {masses.real(count): count * masses.unit for count in (*masses.supply, *masses.demand)}
        self.number = cache(self._number)
        ours = [
            row
            for row, name in reading.record.stated.items()
            if name != "flow_needs_edge" and min(row.columns, default=math.inf) < reading.pairs
        ]
        ours += [reading.limits["cost_bound"]] if question.budget is not None else []
        ours += reading.auxiliary_rows if reading.uses_auxiliaries else []
        self.rows = [
            *(self._row(row, False) for row in ours),
            *(self._row(row, True) for row in reading.rows),
        ]
        goal = reading.goal
        self.goal = self._row(Row(goal.columns, goal.coefficients, goal.constant), True)
        others = sorted({k for row in (*self.rows, self.goal) for k in row.terms} | set(reading.own_columns))
        others = [k for k in others if k >= 2 * reading.pairs]
        self.integers = [k for k in others if self.program.integer[k]]
        self.reals = [k for k in others if not self.program.integer[k]]
        self.is_rational = masses.simple_unit and not any(row.measured for row in (*self.rows, self.goal))

    def bound(self, value: float) -> Number | None:
        return self.number(value)[0] if math.isfinite(value) else None

    def _number(self, value: float) -> tuple[Number, bool]:
        """The exact number, and whether that is a simple rational or one of the masses."""
        size = abs(value)
        exact = self._masses[size] if size in self._masses else as_fraction(size)
        return plain(Fraction(exact if value > 0 else -exact)), size in self._masses or is_simple(size)

    def _row(self, row: Row, theirs: bool) -> ExactRow:
        numbers = [value for value in (*row.coefficients, row.lower, row.upper) if math.isfinite(value)]
        measured = (
            not all(self.number(value)[1] for value in numbers) or not self.reading.question.masses.rational
        )
        terms = {k: self.number(value)[0] for k, value in zip(row.columns, row.coefficients)}
        return ExactRow(terms, self.bound(row.lower), self.bound(row.upper), measured, theirs)
