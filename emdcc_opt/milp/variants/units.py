"""A user's model as a solver gets it: presolved, and with a unit for each of their variables, as the flows have.

An integer with more steps than a solver can tell apart goes to it as a real. `branching.py` makes it whole again.
"""

import math
from collections.abc import Callable, Mapping
from copy import copy
from typing import NamedTuple

from ...errors import InputError
from ..program import Goal, Program, Row
from ..scaling import DEAREST
from ..transport import DELICATE
from .linear import ExactRow
from .presolve import Presolved
from .reading import Reading
from .tableau import Number

MOST_STEPS = round(1 / DELICATE)


class ForSolver(NamedTuple):
    program: Program  # the reading's columns, with other bounds
    rows: list[Row]
    goal: Goal
    units: dict[int, float]
    relaxed: list[int]  # the integers that are reals here


def for_solver(reading: Reading, poll: Callable[[], None]) -> ForSolver:
    presolved, program = Presolved(reading, poll), copy(reading.program)
    rows, own = list(presolved.rows()), reading.own_columns
    # A variable that cannot be near 0 is measured from its bound, or its changes would drown in its size.
    origins = {k: _nearest_to_zero(presolved.ends[k][-1], presolved.ends[k][1]) for k in own}
    for k in own:
        lower, upper = presolved.ends[k][-1], presolved.ends[k][1]
        program.lower[k] = -math.inf if lower is None else float(lower - origins[k])
        program.upper[k] = math.inf if upper is None else float(upper - origins[k])
    goal = _goal(reading, program, origins)
    sizes = _usual_sizes(reading, program, [_row(row, origins) for row in rows], goal)
    for row in rows:
        _require_in_range(row, program, sizes)
    relaxed = [k for k in own if program.integer[k] and sizes[k] + abs(float(origins[k])) > MOST_STEPS]
    for k in own:
        program.integer[k] = program.integer[k] and k not in relaxed
        if program.integer[k]:  # cuts and branches name its values
            origin = float(origins.pop(k))
            program.lower[k], program.upper[k] = program.lower[k] + origin, program.upper[k] + origin
    units = {k: sizes[k] for k in origins}
    return ForSolver(
        program, [_row(row, origins) for row in rows], _goal(reading, program, origins), units, relaxed
    )


def _nearest_to_zero(lower: Number | None, upper: Number | None) -> Number:
    return max(lower or 0, 0) + min(upper or 0, 0)


def _at_origins(row: ExactRow, origins: Mapping[int, Number]) -> Number:
    return sum(factor * origins[k] for k, factor in row.terms.items() if origins.get(k))


def _row(row: ExactRow, origins: Mapping[int, Number]) -> Row:
    shift = _at_origins(row, origins)
    lower = -math.inf if row.lower is None else float(row.lower - shift)
    upper = math.inf if row.upper is None else float(row.upper - shift)
    return Row(tuple(row.terms), tuple(map(float, row.terms.values())), lower, upper)


def _goal(reading: Reading, program: Program, origins: Mapping[int, Number]) -> Goal:
    """A fixed variable is part of the constant."""
    goal = reading.exact_goal
    fixed = {k: round(program.lower[k]) for k in goal.terms if program.lower[k] == program.upper[k]}
    constant = (goal.lower or 0) + _at_origins(goal, origins) + _at_origins(goal, fixed)
    terms = {k: float(price) for k, price in goal.terms.items() if k not in fixed}
    return Goal(tuple(terms), tuple(terms.values()), float(constant), reading.goal.sign)


def _usual_sizes(reading: Reading, program: Program, rows: list[Row], goal: Goal) -> dict[int, float]:
    """A variable is as large as it must be to matter in its rows beside the flows, or beside one already sized."""
    widest = [max(abs(lower), abs(upper)) for lower, upper in zip(program.lower, program.upper)]
    known = {k: widest[k] for k in range(reading.pairs)}
    wanted = {k for k in reading.own_columns if widest[k] > (1 if program.integer[k] else 0)}

    def size_from(rows: list[Row], columns: set[int], beside_integers: bool) -> dict[int, float]:
        found: dict[int, float] = {}
        for row in rows:
            terms = list(zip(row.columns, map(abs, row.coefficients)))
            sizes = [
                factor * known.get(k, float(beside_integers and program.integer[k])) for k, factor in terms
            ]
            sizes += [abs(side) for side in (row.lower, row.upper) if beside_integers and math.isfinite(side)]
            largest = max(sizes, default=0.0)
            for k, factor in terms if largest else ():
                if k in columns:
                    found[k] = min(max(found.get(k, 0.0), largest / factor), widest[k])
        return found

    for beside_integers in (False, True, False):  # a big M is a poor guide, so it comes late
        while found := size_from(rows, wanted - known.keys(), beside_integers):
            known.update(found)
            if beside_integers:
                break
    # A slight reward may still carry a variable far.
    rewarded = {
        k
        for k, price in zip(goal.columns, goal.coefficients)
        if k in wanted and (program.upper if price * goal.sign < 0 else program.lower)[k]
    }
    for k, size in size_from([Row(goal.columns, goal.coefficients)], rewarded, True).items():
        known[k] = max(known[k], size * DELICATE) if k in known else size
    sizes = {k: known.get(k) or min(widest[k], 1.0) or 1.0 for k in range(len(widest))}
    return {k: max(size, 1.0) if program.integer[k] else size for k, size in sizes.items()}


def _require_in_range(row: ExactRow, program: Program, sizes: Mapping[int, float]) -> None:
    """A term may be too small for a solver to see, but only if it can never matter to the row."""
    terms = {k: abs(float(factor)) * sizes[k] for k, factor in row.terms.items()}
    largest = max(terms, key=terms.__getitem__, default=None)
    for k, term in terms.items():
        assert largest is not None
        span = abs(float(row.terms[k])) * (program.upper[k] - program.lower[k])
        if term * DEAREST < terms[largest] < span / DELICATE:
            large, small = program.variables[largest].name, program.variables[k].name
            raise InputError(
                f"in {row.name}, the term of {large} is {terms[largest] / term:.0e} times that of {small}, which is "
                f"past a solver's precision; give {small} tight bounds, or make the large coefficient smaller"
            )
