"""A Pyomo model read as numbers: its variables as columns, and its constraints as rows."""

import math
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ..errors import InputError


class Row(NamedTuple):
    """lower ≤ Σ coefficients · columns ≤ upper"""

    columns: tuple[int, ...]
    coefficients: tuple[float, ...]
    lower: float = -math.inf
    upper: float = math.inf


class Goal(NamedTuple):
    """Minimise sign · (Σ coefficients · columns + constant)."""

    columns: tuple[int, ...]
    coefficients: tuple[float, ...]
    constant: float
    sign: float


class Move(NamedTuple):
    """An integer column leaves a value."""

    column: int
    value: int
    way: int  # 1 for above that value, and −1 for below


class Program:
    """The columns, numbered in the order in which their variables are met."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.integer: list[bool] = []
        self._columns: dict[int, int] = {}

    def __copy__(self) -> "Program":
        twin = Program()
        twin.__dict__ = {name: part.copy() for name, part in vars(self).items()}
        return twin

    def column(self, variable: Any) -> int:
        if (known := self._columns.get(id(variable))) is not None:
            return known
        if variable.fixed and variable.value is None:
            raise InputError(f"{variable.name} is fixed, but has no value; give one, as in fix(0)")
        if not (variable.is_continuous() or _takes_integers(variable)):
            raise InputError(f"{variable.name} has a domain with gaps; use reals, integers or binaries")
        lower, upper = _or_infinite(*((variable.value,) * 2 if variable.fixed else variable.bounds))
        column = self.new_column(variable, lower, upper, variable.is_integer() and not variable.fixed)
        self.alias(variable, column)
        return column

    def new_column(self, variable: Any, lower: float, upper: float, integer: bool) -> int:
        if integer:
            lower, upper = (
                float(rounded(bound)) if math.isfinite(bound) else bound
                for rounded, bound in ((math.ceil, lower - 1e-9), (math.floor, upper + 1e-9))
            )
        self.variables.append(variable)
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.variables) - 1

    def alias(self, variable: Any, column: int) -> None:
        """Let a variable of another model stand for a column."""
        self._columns[id(variable)] = column

    def row(self, constraint: Any) -> Row:
        columns, coefficients, constant = self.linear(constraint.body, constraint)
        lower, upper = _or_infinite(constraint.lb, constraint.ub)
        return Row(columns, coefficients, less(lower, constant), less(upper, constant))

    def inequality(self, expression: Any) -> Row:
        """One of ours, left ≤ right, that is in no model."""
        left, right = expression.args
        columns, coefficients, constant = self.linear(left - right, expression)
        return Row(columns, coefficients, upper=-constant)

    def goal(self, objective: Any) -> Goal:
        return Goal(*self.linear(objective.expr, objective), 1.0 if objective.sense == pyo.minimize else -1.0)

    def linear(self, expression: Any, owner: Any) -> tuple[tuple[int, ...], tuple[float, ...], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if form.nonlinear_expr is not None:
            raise InputError(
                f"{owner.name} is not linear; state it with more variables, or write your own loop"
            )
        columns, coefficients = map(self.column, form.linear_vars), map(float, form.linear_coefs)
        terms = [term for term in zip(columns, coefficients) if term[1]]
        if not math.isfinite(sum(value for _, value in terms)):  # the cost of a forbidden pair is infinite
            terms = [(k, value) for k, value in terms if self.lower[k] or self.upper[k]]
        if not math.isfinite(sum(value for _, value in terms) + form.constant):
            raise InputError(f"{owner.name} holds a number that is not finite; remove that term")
        return tuple(k for k, _ in terms), tuple(value for _, value in terms), float(form.constant)


def less(bound: float, constant: float) -> float:
    """The difference, where one that is only rounding is none."""
    return 0.0 if abs(bound - constant) <= 1e-15 * abs(constant) else bound - constant


def _takes_integers(variable: Any) -> bool:
    """Pyomo says so of any domain with steps of 1, such as 0.5, 1.5, 2.5."""
    if variable.is_binary():
        return True
    ends = variable.domain.bounds() if variable.is_integer() else (0.5,)
    return all(end is None or end == int(end) for end in ends)


def _or_infinite(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)
