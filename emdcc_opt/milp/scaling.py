"""The model as a solver gets it: scaled, and always minimised.

Each flow is measured as a share of its pair's capacity, and each row is divided by its largest term. A solver's
absolute tolerances then act as relative ones, whatever the units and however light a vertex is. Where a number
is changed beyond that, it is in the direction that relaxes the model, so bounds stay true.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..plan import Pair
from .program import Goal, Program, Row, less
from .transport import Transport

OBJECTIVE_SIZE = 100.0
CHEAPEST = 2e-7  # a solver cannot see smaller objective coefficients
DEAREST = 1e6  # no coefficient exceeds this multiple of the scale of its row, or of the objective
HUGE = 1e15
SMALLEST = 2e-9  # solvers drop smaller entries without a word


class Scaled:
    """Columns and rows only ever grow, so a back end loads those that it has not seen.

    `units` gives the size of any continuous columns beside the flows.
    """

    def __init__(
        self,
        transport: Transport,
        program: Program | None = None,
        units: Mapping[int, float] | None = None,
        goal: Goal | None = None,
    ) -> None:
        self.program = program = program or Program()
        self.room, self.pairs = transport.room, list(transport.flow)
        self.flows = [program.column(variable) for variable in transport.flow.values()]
        self.edges = [program.column(variable) for variable in transport.active.values()]
        self.watched = self.edges or self.flows  # the columns of a solution that must be filled in
        self.units = {k: float(transport.capacity[pair]) or 1.0 for k, pair in zip(self.flows, self.pairs)}
        self.units.update(units or {})
        self.rows: list[Row] = []
        self.dropped: set[int] = set()
        self.contradictory = False
        self.goal = goal or program.goal(transport.model.objective)
        self.weights: dict[int, float] = {}
        self.objective_unit = 1.0

    def __len__(self) -> int:
        return len(self.program.variables)

    def bounds(self, column: int) -> tuple[float, float]:
        unit = self.units.get(column, 1.0)
        return _tame(self.program.lower[column] / unit, self.program.upper[column] / unit)

    def add_all(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> Row:
        return self.add_scaled(self.scaled(row))

    def add_scaled(self, row: Row) -> Row:
        if row.lower > row.upper or not (row.columns or row.lower <= 0 <= row.upper):
            self.contradictory = True
        elif row.columns:
            self.rows.append(row)
        return row

    def scaled(self, row: Row) -> Row:
        lower, upper, units = self.program.lower, self.program.upper, self.units
        columns, terms, amounts, constant = [], [], [], 0.0
        for k, coefficient in zip(row.columns, row.coefficients):
            if lower[k] == upper[k]:
                constant += coefficient * lower[k]
                continue
            columns.append(k)
            terms.append(coefficient * units.get(k, 1.0))
            if k in units:
                amounts.append(abs(terms[-1]))
        sides, largest = (
            (less(row.lower, constant), less(row.upper, constant)),
            max(map(abs, terms), default=0.0),
        )
        if amounts:
            side = max((abs(side) for side in sides if math.isfinite(side)), default=0.0)
            size = max(*amounts, min(side, sum(amounts)), largest / DEAREST)
        else:
            size = 1.0 if 1 <= largest <= DEAREST else largest
        least, most = (side / (size or 1.0) for side in sides)
        room = self.room if amounts else 0.0
        bounds = _tame(least and least - room, most and most + room)
        return self._without_tiny(Row(tuple(columns), tuple(term / (size or 1.0) for term in terms), *bounds))

    def _without_tiny(self, row: Row) -> Row:
        """The row makes room for all that its tiny terms could add."""
        if min(map(abs, row.coefficients), default=1.0) >= SMALLEST:
            return row
        kept, lower, upper = {}, row.lower, row.upper
        for k, factor in zip(row.columns, row.coefficients):
            if abs(factor) >= SMALLEST:
                kept[k] = factor
            elif factor:
                least, most = sorted(factor * bound for bound in self.bounds(k))
                lower, upper = lower - most, upper - least
        return Row(tuple(kept), tuple(kept.values()), lower, upper)

    def sizes(self) -> dict[int, float]:
        """What one unit of each column adds to the objective that is minimised."""
        goal, lower, upper = self.goal, self.program.lower, self.program.upper
        return {
            k: goal.sign * coefficient * self.units.get(k, 1.0)
            for k, coefficient in zip(goal.columns, goal.coefficients)
            if lower[k] or upper[k]
        }

    def set_objective(self, scale: float) -> None:
        """Make a value of this size OBJECTIVE_SIZE."""
        sizes, lower = self.sizes(), self.program.lower
        kept_whole = (abs(size) for k, size in sizes.items() if size < 0 or lower[k] < 0)
        self.objective_unit = max(scale, max(kept_whole, default=0.0) / DEAREST) / OBJECTIVE_SIZE
        self.weights = {}
        for k, size in sizes.items():
            weight = size / self.objective_unit
            if lower[k] >= 0 and abs(weight) < CHEAPEST:
                weight = -CHEAPEST if weight < 0 else 0.0
            if weight:
                self.weights[k] = min(weight, DEAREST * OBJECTIVE_SIZE)

    def to_solver(self, objective: float) -> float:
        return self.goal.sign * (objective - self.goal.constant) / self.objective_unit

    def from_solver(self, objective: float) -> float:
        return self.goal.sign * objective * self.objective_unit + self.goal.constant

    def support(self, values: Any) -> frozenset[Pair]:
        chosen = values[self.edges] > 0.5 if self.edges else values[self.flows] > 0
        return frozenset(self.pairs[k] for k in np.flatnonzero(chosen))


def scaled_model(transport: Transport) -> Scaled:
    scaled = Scaled(transport)
    scaled.add_all(rows_of(transport, scaled.program))
    return scaled


def rows_of(transport: Transport, program: Program) -> Iterator[Row]:
    """Those of the model, without a bound on edges or cost that cannot bind."""
    question, model = transport.question, transport.model
    idle = [model.component("edge_bound")] * (question.edge_limit >= len(transport.pairs))
    idle += [model.component("cost_bound")] * (not question.budget)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        transport.poll()
        if not any(constraint is other for other in idle):
            yield program.row(constraint)


def _tame(lower: float, upper: float) -> tuple[float, float]:
    """Solvers take a huge bound for an infinite one, which on the wrong side is an error."""
    return (-math.inf if lower < -HUGE else min(lower, HUGE), math.inf if upper > HUGE else max(upper, -HUGE))
