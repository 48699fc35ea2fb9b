"""Solve, separate, add the cuts, and solve again. The solver only proposes solutions and bounds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any, Generic, TypeVar

import numpy as np

from ..core.run import Run, Stop
from ..errors import SolverError
from ..valuation.clause import Clause
from .cuts.clauses import clause_row
from .program import Row
from .scaling import OBJECTIVE_SIZE, Scaled
from .solvers import open_backend
from .solvers.interface import Hooks, Round, unvetted
from .transport import Transport

SOLVER_NOISE = 1e-8 * OBJECTIVE_SIZE  # taken off every bound that the solver reports
RESCALE = 8  # the objective is scaled anew when the optimum turns out this much smaller or larger
CUTOFF_MARGIN = 1e-5
# How often the solver reports back in a round after its first rejected solution, at least. A clock would not repeat.
PATIENCE = 1500

Choice = TypeVar("Choice", bound=Hashable)  # the integer part of a solution


class Rounds(ABC, Generic[Choice]):
    """With `eager`, cuts are strengthened, taken from every incumbent, and end a hopeless round early."""

    def __init__(self, run: Run, transport: Transport, scaled: Scaled, eager: bool, in_tree: bool) -> None:
        self.run, self.transport, self.scaled, self.eager = run, transport, scaled, eager
        self.question, settings = transport.question, run.settings
        self.backend = open_backend(settings.solver, settings.solver_options, scaled, run, eager, in_tree)
        self.cuts = transport.rows("cuts")
        self.verdicts: dict[Choice, list[Row]] = {}
        self.known: dict[Hashable, list[Row]] = {}
        self.improvement_rows: list[int] = []
        self.scale = 0.0
        self.ticks, self.give_up_at = 0, math.inf
        run.stats.setdefault("rounds", 0)
        run.stats.setdefault("cuts", 0)

    @abstractmethod
    def _choice(self, values: np.ndarray) -> Choice: ...

    @abstractmethod
    def _objections(self, choice: Choice) -> Iterable[Hashable]:
        """The cuts that a choice violates. If there are none, it has been offered to the run."""

    @abstractmethod
    def _to_improve(self, choice: Choice) -> Hashable:
        """A cut that this choice violates, and every better one obeys."""

    @abstractmethod
    def _objective_size(self) -> float:
        """About how large the optimum is."""

    @abstractmethod
    def _best_columns(self) -> dict[int, float]:
        """The integer columns of the run's incumbent."""

    def prove(self) -> None:
        """Close the gap between the run's incumbent and its bound."""
        run = self.run
        while not run.proved:
            self._rescale()
            outcome, choice = self._round(from_best=self.eager or run.settings.start is not None)
            if outcome.infeasible:
                return run.exhausted()
            settled = outcome.finished and choice is not None and not self._examine(choice)
            if choice is not None and settled and not run.proved and not self._rescale():
                if outcome.loose:
                    self._stop_as_asked()
                # The solver's tolerances made this choice look better than it is.
                run.count("numerical_cuts")
                first = len(self.scaled.rows)
                self._add(self._to_improve(choice))
                if self.scaled.contradictory:  # which says nothing about plans that are as good
                    self.scaled.contradictory = False
                    return run.exhausted()
                self.improvement_rows += range(first, len(self.scaled.rows))

    def _round(self, from_best: bool = False) -> tuple[Round, Choice | None]:
        run = self.run
        run.poll()
        if self.scaled.contradictory:
            return Round(finished=True, infeasible=True), None
        run.count("rounds")
        run.log(f"round {run.stats['rounds']}, with {run.stats['cuts']} cuts")
        self.ticks, self.give_up_at = 0, math.inf
        cut_off_before = {choice for choice, rows in self.verdicts.items() if rows}
        hooks = Hooks(self._found, self._note_bound, self._hopeless)
        if from_best and run.best:
            best = self.scaled.to_solver(run.best.value)
            hooks.cutoff = best + CUTOFF_MARGIN * max(abs(best), OBJECTIVE_SIZE / RESCALE)
            hooks.start = self._best_columns()
        outcome = self._solve(hooks)
        choice = None if outcome.values is None else self._choice(outcome.values)
        violates = choice is not None and self._examine(choice)
        if self.backend.proves and outcome.bound is not None:
            self._note_bound(outcome.bound)
        if outcome.limited and not self._is_done():
            self._stop_as_asked()
        if not self.backend.proves:
            if not violates or choice in cut_off_before:
                self._hand_over()
            return Round(finished=False), None
        if choice in cut_off_before:
            raise SolverError("the MILP solver returned a solution that violates a cut in its model")
        if choice is None and outcome.finished and not outcome.infeasible:
            raise SolverError("the MILP solver reported an optimum but gave no solution")
        return outcome, choice

    def _solve(self, hooks: Hooks) -> Round:
        return self.backend.solve(hooks)

    def _stop_as_asked(self) -> None:
        self.run.stats["stopped"] = "limit in solver_options"
        raise Stop

    def _hand_over(self) -> None:
        """A solver whose word is no proof only proposes solutions. Once it has no more, HiGHS gets the model."""
        settings = self.run.settings
        changed = unvetted(settings.solver_options)
        whose = f"under the option {changed[0]}" if changed else f"of {settings.solver}"
        self.run.notes.append(
            f"HiGHS took over{' with our own options' * bool(changed)}, since a verdict {whose} counts as no proof"
        )
        self.backend = open_backend("highs", {}, self.scaled, self.run, self.eager)

    def _found(self, values: np.ndarray) -> list[Row]:
        rows = self._examine(self._choice(values))
        if rows and self.eager and math.isinf(self.give_up_at):
            self.give_up_at = self.ticks + max(PATIENCE, self.ticks)
        return rows

    def _is_done(self) -> bool:
        return self.run.proved

    def _hopeless(self) -> bool:
        self.ticks += 1
        return self._is_done() or self.ticks > self.give_up_at

    def _note_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            # Far below its usual size, the objective is mostly rounding. It is scaled anew before any proof.
            noise = SOLVER_NOISE if self._is_well_scaled(bound) else 1e4 * SOLVER_NOISE
            self.run.tighten(self.scaled.from_solver(bound - noise))

    def _is_well_scaled(self, bound: float) -> bool:
        return abs(bound) > OBJECTIVE_SIZE / (2 * RESCALE)

    def _rescale(self) -> bool:
        """Keep the optimum near OBJECTIVE_SIZE, where the solver's absolute tolerances are harmless."""
        wanted = self._objective_size() or min(
            filter(None, map(abs, self.scaled.sizes().values())), default=1.0
        )
        if self.scale / RESCALE <= wanted <= self.scale * RESCALE**3:
            return False
        self.scale = wanted
        self.scaled.set_objective(wanted)
        return True

    def _examine(self, choice: Choice) -> list[Row]:
        """The rows that cut off a choice, all of them added; none if it is a true solution."""
        if choice not in self.verdicts:
            self.verdicts[choice] = self._rows_for(self._objections(choice))
        return self.verdicts[choice]

    def _rows_for(self, cuts: Iterable[Hashable]) -> list[Row]:
        rows = []
        for cut in cuts:
            if cut not in self.known:
                self.known[cut] = self._add(cut)
                self.run.count("cuts", len(self.known[cut]))
            rows += self.known[cut]
        return rows

    def _add(self, cut: Any) -> list[Row]:
        return [
            self.scaled.add(Row((), (), 1.0) if row is False else self.scaled.program.row(self.cuts.add(row)))
            for row in self._inequalities(cut)
        ]

    def _inequalities(self, cut: Any) -> Iterable[Any]:
        """A cut as Pyomo expressions. False stands for one that nothing satisfies."""
        return (
            [clause_row(self.transport, cut)]
            if isinstance(cut, Clause)
            else cut.rows(self.transport, self.eager)
        )
