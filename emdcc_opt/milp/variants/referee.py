"""The referee for a user's variant: our formulation, and their rows, variables and objective.

Nothing here rests on the objective or on symmetry. The rows of ours that it adds hold for every admissible plan.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from copy import copy
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...core.run import PROOF_GAP, Incumbent, Run
from ...errors import SolverError
from ...plan import Pair, plan_of
from ...valuation.offer import verdict
from ...valuation.worth import Valuation
from ..cuts import UP_FRONT
from ..program import Move, Row
from ..referee import Referee
from ..scaling import Scaled, rows_of
from ..solvers import open_backend
from ..solvers.interface import Hooks
from ..transport import ELBOW_ROOM, formulate, is_spread
from .assignment import Assignment
from .escape import Escape
from .exact_rows import ExactRows
from .reading import Reading
from .separation import assign, disconnections
from .units import units_of_own_variables

NOTHING = 1e-9  # a scaled flow or violation below this is a solver's rounding


class Choice(NamedTuple):
    support: frozenset[Pair]
    integers: tuple[int, ...]


@dataclass(frozen=True)
class Solution(Incumbent):
    columns: dict[int, float] = field(default_factory=dict)
    own_value: float = 0.0  # of these very columns, which `value` may only be the limit of
    size: float = 0.0  # of the objective's terms


class VariantRun(Run):
    """The objective is the user's, so it may have either sense, any sign, and a constant."""

    best: Solution | None

    def aim_at(self, reading: Reading) -> None:
        goal, program = reading.goal, reading.program
        self.sign = goal.sign
        self.bound = goal.constant + sum(
            price * (program.lower if price * goal.sign > 0 else program.upper)[k]
            for k, price in zip(goal.columns, goal.coefficients)
        )

    @property
    def proved(self) -> bool:
        if self.best is None:
            return self.infeasible
        return self.sign * (self.best.value - self.bound) <= PROOF_GAP * min(
            abs(self.best.value), self.best.size
        )


class VariantReferee(Referee[Choice]):
    run: VariantRun

    def __init__(self, run: VariantRun, reading: Reading, known_cuts: Iterable[Any]) -> None:
        self.reading, self.system, program = reading, ExactRows(reading), reading.program
        question, compact = reading.question, reading.record.compact
        theirs = reading.rows + (reading.auxiliary_rows if reading.uses_auxiliaries else [])
        transport = formulate(
            question,
            compact=compact and not reading.uses_auxiliaries,
            every_pair=True,
            with_edges=True,
            poll=run.poll,
        )
        for k, variable in enumerate([*transport.flow.values(), *transport.active.values()]):
            program.alias(variable, k)
            program.upper[k] = float(variable.ub)  # the budget may now allow less
        units = units_of_own_variables(reading)
        scaled = Scaled(transport, program, units, reading.goal)
        if any(_is_delicate(scaled.scaled(row)) for row in reading.rows):
            scaled.room = transport.room = ELBOW_ROOM
        scaled.add_all([*rows_of(transport, program), *theirs])
        scaled.watched = [*range(2 * reading.pairs), *self.system.integers, *self.system.reals]
        up_front = () if compact or question.problem == "emd" else UP_FRONT
        super().__init__(run, transport, scaled, not compact, up_front)
        self.rows_at: dict[int, list[Row]] = defaultdict(list)
        for row in map(scaled.scaled, theirs):
            for k in row.columns:
                self.rows_at[k].append(row)
        self.proposed: dict[Choice, np.ndarray] = {}
        self.assignments: dict[Choice, Assignment] = {}
        self.note_cuts(known_cuts)

    def try_support(self, support: Collection[Pair]) -> bool:
        """Offer the best solution on exactly these edges. Say whether the user's model has one."""
        self.rescale()
        scaled = copy(self.scaled)
        scaled.rows = list(scaled.rows)
        scaled.add_all(edges_fixed_to(scaled, support))
        if scaled.contradictory:
            return False
        values = open_backend("highs", {}, scaled, self.run).solve(Hooks()).values
        return values is not None and not self.objections(self.choice(values))

    def ways_past(self, cut: Any, values: np.ndarray) -> list[Move] | None:
        return cut.ways_past() if isinstance(cut, Escape) else super().ways_past(cut, values)

    def choice(self, values: np.ndarray) -> Choice:
        choice = Choice(self.scaled.support(values), tuple(round(values[k]) for k in self.system.integers))
        self.proposed.setdefault(choice, values)
        return choice

    def best_columns(self) -> dict[int, float]:
        columns = self.run.best.columns if self.run.best else {}
        return {k: columns.get(k, 0.0) for k in (*self.scaled.edges, *self.system.integers)}

    def _objective_size(self) -> float:
        if self.run.best:
            return self.run.best.size
        return float(np.median([abs(size) for size in self.scaled.sizes().values()] or [0.0]))

    def _is_well_scaled(self, bound: float) -> bool:
        terms = self.run.best.size / self.scaled.objective_unit if self.run.best else 0.0
        return super()._is_well_scaled(max(abs(bound), terms))

    def _inequalities(self, cut: Any) -> Iterable[Any]:
        return (
            cut.rows(self.reading, self.transport.model)
            if isinstance(cut, Escape)
            else super()._inequalities(cut)
        )

    def _objections(self, choice: Choice) -> Iterable[Hashable]:
        if cuts := disconnections(self.reading, choice.support):
            return cuts
        lean = self._without_idle_ghosts(choice)
        return [] if lean != choice and not self.objections(lean) else self._judge(choice)

    def to_improve(self, choice: Choice) -> Hashable:
        return next(iter(self._judge(choice)), None) or self.assignments[choice].to_improve()

    def _without_idle_ghosts(self, choice: Choice) -> Choice:
        """Drop the edges that carry nothing, and that neither connectivity nor the user's model needs."""
        values, support, scaled = self.proposed[choice].copy(), set(choice.support), self.scaled
        values[scaled.edges] = values[scaled.edges].round()
        ghosts = {
            pair: edge
            for pair, flow, edge in zip(scaled.pairs, scaled.flows, scaled.edges)
            if pair in support and values[flow] <= NOTHING and scaled.weights.get(edge, 0.0) >= 0
        }

        def drop(pairs: list[Pair]) -> bool:
            self.run.poll()
            edges = [ghosts[pair] for pair in pairs]
            values[edges] = 0
            holds = all(_holds(row, values) for row in {row for edge in edges for row in self.rows_at[edge]})
            if holds and not disconnections(self.reading, support.difference(pairs)):
                support.difference_update(pairs)
                return True
            values[edges] = 1
            return False

        if ghosts and not drop(list(ghosts)):
            while sum(drop([pair]) for pair in ghosts if pair in support):
                pass
        lean = Choice(frozenset(support), choice.integers)
        self.proposed.setdefault(lean, values)
        return lean

    def _judge(self, choice: Choice) -> list[Any]:
        run, question = self.run, self.question
        if defects := Valuation(question, choice.support).defects:
            return defects
        values, width = self.proposed[choice], question.shape[1]
        amounts = {i * width + j: values[i * width + j] for i, j in sorted(choice.support)}
        assignment = assign(self.system, amounts, dict(zip(self.system.integers, choice.integers)), run.poll)
        self.assignments[choice] = assignment
        if assignment.conflicts or run.is_worse(float(assignment.value)):
            return assignment.conflicts
        point = assignment.positive_point()
        if isinstance(point, list):
            return point
        columns = {k: float(value) for k, value in point.values.items()}
        plan = plan_of({divmod(k, width): columns[k] for k in amounts})
        report = verdict(question, plan)
        if not report.admissible:
            raise SolverError(f"the checker rejected a plan that the model accepts: {report.violations[0]}")
        exact = Fraction(assignment.value) if self.system.is_rational else None
        own_value, size = float(assignment.objective_at(point.values)), float(assignment.size)
        run.accept(
            Solution(float(assignment.value), plan, report, point.reached, exact, columns, own_value, size)
        )
        return []


def edges_fixed_to(scaled: Scaled, support: Collection[Pair]) -> list[Row]:
    chosen = (float(pair in support) for pair in scaled.pairs)
    return [Row((edge,), (1.0,), value, value) for edge, value in zip(scaled.edges, chosen)]


def _holds(row: Row, values: np.ndarray) -> bool:
    return bool(row.lower - NOTHING <= values[list(row.columns)] @ row.coefficients <= row.upper + NOTHING)


def _is_delicate(row: Row) -> bool:
    sizes = np.abs([*row.coefficients, *(side for side in (row.lower, row.upper) if abs(side) < 1)])
    return is_spread(sizes, max(map(abs, row.coefficients), default=0.0))
