"""The constraint handler for a user's variant: our formulation, and their rows, variables and objective.

Nothing here rests on the objective or on symmetry. The rows of ours that it adds hold for every admissible plan.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ...core.run import PROOF_GAP, Incumbent, Run
from ...errors import SolverError
from ...plan import Pair, plan_of
from ...valuation.offer import verdict
from ...valuation.worth import Valuation
from ..cuts import UP_FRONT
from ..handler import ConstraintHandler
from ..program import Move, Program, Row
from ..scaling import Scaled, rows_of
from ..solvers import open_backend
from ..solvers.interface import Hooks
from ..transport import ELBOW_ROOM, formulate, is_spread
from .assignment import Assignment, Point
from .branching import Branching
from .escape import Escape
from .exact_rows import ExactRows
from .reading import Reading
from .separation import disconnections, largest_first
from .tableau import size_of
from .units import MOST_STEPS, for_solver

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
        """The first bound has each variable at its best end."""
        goal, program, self.sign = reading.exact_goal, reading.program, reading.goal.sign
        ends = {
            k: (program.lower if price * self.sign > 0 else program.upper)[k]
            for k, price in goal.terms.items()
        }
        if all(map(math.isfinite, ends.values())):
            terms = (goal.terms[k] * (reading.exact.bound(end) or 0) for k, end in ends.items() if end)
            self.bound = float((goal.lower or 0) + sum(terms))
        else:
            self.bound = -self.sign * math.inf

    @property
    def proved(self) -> bool:
        if self.best is None:
            return self.infeasible
        return self.sign * (self.best.value - self.bound) <= PROOF_GAP * min(
            abs(self.best.value), self.best.size
        )


class VariantHandler(ConstraintHandler[Choice]):
    run: VariantRun

    def __init__(self, run: VariantRun, reading: Reading, known_cuts: Iterable[Any]) -> None:
        self.reading, self.system = reading, ExactRows(reading)
        question, compact = reading.question, reading.record.compact
        transport = formulate(
            question,
            compact=compact and not reading.uses_auxiliaries,
            every_pair=True,
            with_edges=True,
            poll=run.poll,
        )
        transport.model.switches = pyo.VarList(within=pyo.Binary)
        for k, variable in enumerate([*transport.flow.values(), *transport.active.values()]):
            reading.program.alias(variable, k)
            reading.program.upper[k] = float(variable.ub)  # the budget may now allow less
        program, rows, goal, units, self.relaxed = for_solver(reading, run.poll)
        scaled = Scaled(transport, program, units, goal)
        if any(_is_delicate(row, program, scaled.units) for row in rows):
            scaled.room = transport.room = ELBOW_ROOM
        theirs = rows + (reading.auxiliary_rows if reading.uses_auxiliaries else [])
        scaled.add_all([*rows_of(transport, program), *theirs])
        scaled.watched = [*range(2 * reading.pairs), *self.system.integers, *self.system.reals]
        up_front = () if compact or question.problem == "emd" else UP_FRONT
        super().__init__(run, transport, scaled, not compact, up_front)
        self.rows_at: dict[int, list[Row]] = defaultdict(list)
        for row in map(scaled.scaled, theirs):
            for k in row.columns:
                self.rows_at[k].append(row)
        self.proposed: dict[Choice, np.ndarray] = {}
        self.guides_tried = 0
        self.improvements: dict[Choice, Callable[[], Escape]] = {}
        self.note_cuts(cut for cut in known_cuts if not (isinstance(cut, Escape) and self._too_far([cut])))

    def try_new_guides(self) -> None:
        while self.guides_tried < len(self.guides):
            self.guides_tried += 1
            self._try_support(self.guides[self.guides_tried - 1])

    def _try_support(self, support: Collection[Pair]) -> None:
        """Offer the best solution on exactly these edges, if the user's model has one."""
        self.rescale()
        scaled = copy(self.scaled)
        scaled.rows = list(scaled.rows)
        scaled.add_all(edges_fixed_to(scaled, support))
        if scaled.contradictory:
            return
        if (values := open_backend("highs", {}, scaled, self.run).solve(Hooks()).values) is not None:
            self.violated_cuts(self.choice(values))

    def ways_past(self, cut: Any, values: np.ndarray) -> list[Move] | None:
        return cut.ways_past() if isinstance(cut, Escape) else super().ways_past(cut, values)

    def choice(self, values: np.ndarray) -> Choice:
        integers = tuple(0 if k in self.scaled.units else round(values[k]) for k in self.system.integers)
        choice = Choice(self.scaled.support(values), integers)
        self.proposed.setdefault(choice, values)
        return choice

    def best_columns(self) -> dict[int, float]:
        columns = self.run.best.columns if self.run.best else {}
        program = self.scaled.program
        whole = [k for k in (*self.scaled.edges, *self.system.integers) if program.integer[k]]
        return {k: min(max(columns.get(k, 0.0), program.lower[k]), program.upper[k]) for k in whole}

    def _objective_size(self) -> float:
        if self.run.best:
            return self.run.best.size
        return float(np.median([abs(size) for size in self.scaled.sizes().values()] or [0.0]))

    def _is_well_scaled(self, bound: float) -> bool:
        terms = self.run.best.size / self.scaled.objective_unit if self.run.best else 0.0
        return super()._is_well_scaled(max(abs(bound), terms))

    def _inequalities(self, cut: Any) -> Iterable[Any]:
        if isinstance(cut, Escape):
            return cut.rows(self.scaled.program, self.transport.model.switches.add)
        return super()._inequalities(cut)

    def _violated_cuts(self, choice: Choice) -> Iterable[Hashable]:
        if cuts := disconnections(self.reading, choice.support, self.run.poll_in_overtime):
            return cuts
        lean = self._without_idle_ghosts(choice)
        return [] if lean != choice and not self.violated_cuts(lean) else self._judge(choice)

    def to_improve(self, choice: Choice) -> Hashable:
        if violated_cuts := self._judge(choice):
            return violated_cuts[0]
        cut = self.improvements[choice]()
        return self._branch(choice, self._too_far([cut])).cut if self._too_far([cut]) else cut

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
        """The cuts that a choice violates. If there are none, its best solution has been offered to the run."""
        if defects := Valuation(self.question, choice.support).defects:
            return defects
        free = set(self.relaxed)
        if not free:
            cuts = self._judge_as_proposed(choice)
            if not (free := self._too_far(cuts)):
                return cuts
        branching = self._branch(choice, free)
        self.improvements[choice] = lambda: branching.cut
        return [] if branching.best else [branching.cut]

    def _judge_as_proposed(self, choice: Choice) -> list[Escape]:
        assignment = Assignment(self.system, *self._flows_and_integers(choice), self.run.poll)
        self.improvements[choice] = assignment.to_improve
        if assignment.conflicts or self.run.is_worse(float(assignment.value)):
            return assignment.conflicts
        point = assignment.positive_point()
        if isinstance(point, list):
            return point
        self._offer(assignment, point)
        return []

    def _branch(self, choice: Choice, free: set[int]) -> Branching:
        """Over these integers, and any others that the resulting cut could not move."""
        while True:
            branching = Branching(self.system, *self._flows_and_integers(choice), sorted(free), self.run.poll)
            if branching.best:
                self._offer(*branching.best)
            if not (more := self._too_far([branching.cut])):
                return branching
            free = free | more

    def _too_far(self, cuts: Iterable[Escape]) -> set[int]:
        return {move.column for cut in cuts for move in cut.too_far(self.scaled.program, MOST_STEPS)}

    def _flows_and_integers(self, choice: Choice) -> tuple[list[int], dict[int, int]]:
        values, width = self.proposed[choice], self.question.shape[1]
        amounts = {i * width + j: values[i * width + j] for i, j in sorted(choice.support)}
        return largest_first(amounts), dict(zip(self.system.integers, choice.integers))

    def _offer(self, assignment: Assignment, point: Point) -> None:
        question, width = self.question, self.question.shape[1]
        columns = {k: float(value) for k, value in point.values.items()}
        plan = plan_of({divmod(k, width): columns[k] for k in sorted(assignment.flows)})
        report = verdict(question, plan)
        if not report.admissible:
            raise SolverError(f"the checker rejected a plan that the model accepts: {report.violations[0]}")
        exact = Fraction(assignment.value) if self.system.is_rational else None
        own_value = float(assignment.objective_at(point.values))
        size = float(sum(size_of(assignment.terms.get(k, 0)) for k in self.scaled.goal.columns))
        self.run.accept(
            Solution(float(assignment.value), plan, report, point.reached, exact, columns, own_value, size)
        )


def edges_fixed_to(scaled: Scaled, support: Collection[Pair]) -> list[Row]:
    chosen = (float(pair in support) for pair in scaled.pairs)
    return [Row((edge,), (1.0,), value, value) for edge, value in zip(scaled.edges, chosen)]


def _holds(row: Row, values: np.ndarray) -> bool:
    return bool(row.lower - NOTHING <= values[list(row.columns)] @ row.coefficients <= row.upper + NOTHING)


def _is_delicate(row: Row, program: Program, units: Mapping[int, float]) -> bool:
    """Is a term, a side, or what one step of an integer leaves of a side, near a solver's tolerances?"""
    terms = {k: abs(factor) * units.get(k, 1.0) for k, factor in zip(row.columns, row.coefficients)}
    sides = [abs(side) for side in (row.lower, row.upper) if math.isfinite(side)]
    left = [abs(side - term) for side in sides for k, term in terms.items() if program.integer[k]]
    largest = max(terms.values(), default=0.0)
    left = [rest for rest in left if rest > 1e-15 * largest]  # or else it is only rounding
    return is_spread(np.array([*terms.values(), *sides, *left]), largest)
