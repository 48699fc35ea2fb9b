"""The rows that bear on the amounts of a user's model, and how far each may give way."""

import math
from fractions import Fraction

from ...numerics.masses import FIT_DIGITS
from ..program import Program
from .linear import ExactRow
from .reading import Reading
from .tableau import Number, size_of

GIVE = Fraction(1, 2 * 10**FIT_DIGITS)  # the share by which each side of a measured fit may give way
MOST_CANCELLED = 1000  # times a row's other terms; GIVE of that keeps the row within 10⁻⁹ of them


class ExactRows:
    """The user's rows, and ours on flows. The checker answers for ours on edges alone."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.program, question = reading, reading.program, reading.question
        ours = [
            row
            for row, name in reading.record.stated.items()
            if name != "flow_needs_edge" and min(row.columns, default=math.inf) < reading.pairs
        ]
        ours += [reading.limits["cost_bound"]] if question.budget is not None else []
        ours += reading.auxiliary_rows if reading.uses_auxiliaries else []
        self.rows = [*map(reading.exact.row, ours), *reading.rows]
        self.cancelled = [cancelled_size(row, self.program) for row in self.rows]
        self.goal = reading.exact_goal
        others = sorted({k for row in (*self.rows, self.goal) for k in row.terms} | set(reading.own_columns))
        others = [k for k in others if k >= 2 * reading.pairs]
        self.integers = [k for k in others if self.program.integer[k]]
        self.reals = [k for k in others if not self.program.integer[k]]
        self.is_rational = question.masses.simple_unit and not any(
            row.measured for row in (*self.rows, self.goal)
        )

    def bounds(self, column: int) -> tuple[Number | None, Number | None]:
        exact, program = self.reading.exact, self.program
        return exact.bound(program.lower[column]), exact.bound(program.upper[column])


def cancelled_size(row: ExactRow, program: Program) -> Number:
    """The size of the measured numbers that may cancel once the integers are put in, and leave their rounding.

    A big M that is switched off cancels too, and must give no room. So they count only up to the row's other terms.
    """
    if not row.measured or not row.terms:
        return row.measured
    reach = {k: max(abs(program.lower[k]), abs(program.upper[k])) for k in row.terms}
    amounts = sum(abs(float(factor)) * reach[k] for k, factor in row.terms.items() if not program.integer[k])
    if math.isinf(amounts):
        return row.measured
    most = MOST_CANCELLED * (Fraction(amounts) or min(map(size_of, row.terms.values())))
    steps = max([1.0, *(reach[k] for k in row.terms if program.integer[k])])  # each one adds its rounding
    return most if math.isinf(steps) else min(row.measured * round(steps), most)
