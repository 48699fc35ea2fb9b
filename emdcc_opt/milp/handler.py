"""What the rounds and the tree share: the model, its cuts, and the verdict on each solution that they propose."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
import pyomo.environ as pyo

from ..core.run import Run
from ..plan import Pair
from ..valuation.clause import Clause
from .cuts.clauses import clause_row
from .program import Move, Row
from .scaling import OBJECTIVE_SIZE, Scaled
from .transport import Transport

SOLVER_NOISE = 1e-8 * OBJECTIVE_SIZE  # taken off every bound that a solver reports
CLOSE_ENOUGH = 9e-8  # relative; the tree does not look for a smaller gain
RESCALE = 8  # the objective is scaled anew when the optimum turns out this much smaller or larger
ROW_WORK = 5e-5  # to state one in Pyomo, and to scale it

Choice = TypeVar("Choice", bound=Hashable)  # the integer part of a solution
AddRows = Callable[[Transport], None]


class ConstraintHandler(ABC, Generic[Choice]):
    """A solver only proposes solutions and bounds. With `eager`, cuts are strengthened.

    `up_front` adds the valid rows that pay in a MILP solver, and not in our tree.
    """

    def __init__(
        self, run: Run, transport: Transport, scaled: Scaled, eager: bool, up_front: Sequence[AddRows] = ()
    ) -> None:
        self.run, self.transport, self.scaled, self.eager = run, transport, scaled, eager
        self.question, self.up_front = transport.question, up_front
        self.stated_rows, self.stated_columns = len(scaled.rows), len(scaled)
        self.cuts = transport.rows("cuts")
        self.verdicts: dict[Choice, list[Hashable]] = {}
        self.known: dict[Hashable, list[Row] | None] = {}  # each cut, with its rows once a solver needs them
        self.improvement_rows: list[int] = []
        # Supports that may be close to good plans. Any thread may add one.
        self.guides: list[Collection[Pair]] = []
        self.seeks_attainment = False
        self.scale = 0.0
        run.stats.setdefault("cuts", 0)
        run.spend(ROW_WORK * self.stated_rows)

    @abstractmethod
    def choice(self, values: np.ndarray) -> Choice:
        """`values` has the scaled columns of a solution."""

    @abstractmethod
    def _violated_cuts(self, choice: Choice) -> Iterable[Hashable]: ...

    @abstractmethod
    def to_improve(self, choice: Choice) -> Hashable:
        """A cut that this choice violates, and every better one obeys."""

    @abstractmethod
    def _objective_size(self) -> float:
        """About how large the optimum is."""

    @abstractmethod
    def best_columns(self) -> dict[int, float]:
        """The integer columns of the run's incumbent."""

    @property
    def is_done(self) -> bool:
        return not self.run.attainment_open if self.seeks_attainment else self.run.proved

    @property
    def cutoff(self) -> float:
        """In the solver's units, the bound at which a node is of no more interest."""
        best, scaled = self.run.best, self.scaled
        if best is None:
            return math.inf
        if self.seeks_attainment:
            return scaled.to_solver(best.value) + 10 * SOLVER_NOISE
        negligible = CLOSE_ENOUGH * min(abs(best.value), self._objective_size()) / scaled.objective_unit
        return scaled.to_solver(best.value) + SOLVER_NOISE - negligible

    def try_new_guides(self) -> None:
        """Offer the run the best solution on each, if the model has one."""

    def is_worth_a_look(self, choice: Choice) -> bool:
        """For a solution that a solver passes on its way."""
        return True

    def violated_cuts(self, choice: Choice) -> list[Hashable]:
        """The cuts that a choice violates. If there are none, it has been offered to the run."""
        if choice not in self.verdicts:
            self.verdicts[choice] = self.note_cuts(self._violated_cuts(choice))
        return self.verdicts[choice]

    def note_cuts(self, cuts: Iterable[Hashable]) -> list[Hashable]:
        cuts = list(cuts)
        for cut in cuts:
            if cut not in self.known:
                self.known[cut] = None
                self.run.count("cuts")
        return cuts

    def rows_for(self, cuts: Iterable[Hashable]) -> list[Row]:
        """The scaled rows of known cuts, which are added to the model if they are not in it yet."""
        rows = []
        for cut in cuts:
            if (own := self.known[cut]) is None:
                self.run.spend(ROW_WORK)
                self.run.poll_in_overtime()
                own = self.known[cut] = self._add(cut)
            rows += own
        return rows

    def demand_better_than(self, choice: Choice) -> bool:
        """Add the cut `to_improve`. False if nothing can satisfy it."""
        scaled, first = self.scaled, len(self.scaled.rows)
        self._add(self.to_improve(choice))
        self.improvement_rows += range(first, len(scaled.rows))
        is_possible = not scaled.contradictory
        scaled.contradictory = False  # which says nothing about plans that are as good
        return is_possible

    def ways_past(self, cut: Any, values: np.ndarray) -> list[Move] | None:
        """A solution that obeys the cut differs from `values` by one of these. None if `values` obeys it."""
        if isinstance(cut, Clause):
            row = clause_row(self.transport, cut)
            return [] if row is False else _ways_past(self.scaled.program.inequality(row), values)
        return _ways_past(self.rows_for([cut])[0], values)

    def state_all(self) -> None:
        """Put the rows that a MILP solver wants into the model: those up front, and every known cut."""
        model, scaled = self.transport.model, self.scaled
        before = set(model.component_map(pyo.Constraint))
        for add_rows in self.up_front:
            add_rows(self.transport)
        self.up_front = ()
        for name, rows in model.component_map(pyo.Constraint).items():
            for row in () if name in before else rows.values():
                self.run.advance(ROW_WORK)
                scaled.add(scaled.program.row(row))
        for cut in list(self.known):
            self.run.poll()
            self.rows_for([cut])

    def note_bound(self, bound: float) -> None:
        """In the solver's units."""
        if math.isfinite(bound) and not self.seeks_attainment:
            # Far below its usual size, the objective is mostly rounding. It is scaled anew before any proof.
            noise = SOLVER_NOISE if self._is_well_scaled(bound) else 1e4 * SOLVER_NOISE
            self.run.tighten(self.scaled.from_solver(bound - noise))

    def exhausted(self) -> None:
        """Note that no solution is left to propose."""
        if not self.seeks_attainment:
            self.run.exhausted()
        elif self.run.attainment_open:
            self.run.unattained = True

    def _is_well_scaled(self, bound: float) -> bool:
        return abs(bound) > OBJECTIVE_SIZE / (2 * RESCALE)

    def rescale(self) -> bool:
        """Keep the optimum near OBJECTIVE_SIZE, where a solver's absolute tolerances are harmless."""
        wanted = self._objective_size() or min(
            filter(None, map(abs, self.scaled.sizes().values())), default=1.0
        )
        if self.scale / RESCALE <= wanted <= self.scale * RESCALE**3:
            return False
        self.scale = wanted
        self.scaled.set_objective(wanted)
        return True

    def _add(self, cut: Any) -> list[Row]:
        return [
            self.scaled.add(Row((), (), 1.0) if row is False else self.scaled.program.row(self.cuts.add(row)))
            for row in self._inequalities(cut)
        ]

    def _inequalities(self, cut: Any) -> Iterable[Any]:
        """A cut as Pyomo expressions. False stands for one that nothing satisfies."""
        if isinstance(cut, Clause):
            return [clause_row(self.transport, cut)]
        return cut.rows(self.transport, self.eager)


def _ways_past(row: Row, values: np.ndarray) -> list[Move] | None:
    """For a row of whole columns."""
    total = sum(factor * values[k] for k, factor in zip(row.columns, row.coefficients))
    if row.lower - 1e-9 <= total <= row.upper + 1e-9:
        return None
    way = 1 if total < row.lower else -1
    return [
        Move(k, round(values[k]), way if factor > 0 else -way)
        for k, factor in zip(row.columns, row.coefficients)
    ]
