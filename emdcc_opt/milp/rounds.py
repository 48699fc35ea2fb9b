"""Solve the MILP, separate, add the cuts, and solve again."""

import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from ..core.run import Stop
from ..errors import InputError, SolverError
from .handler import RESCALE, ROW_WORK, SOLVER_NOISE, ConstraintHandler
from .program import Row
from .scaling import OBJECTIVE_SIZE
from .solvers import open_backend
from .solvers.interface import UNBOUNDED, Hooks, Round, unvetted

CUTOFF_MARGIN = 1e-5
# How often the solver reports back in a round after its first rejected solution, at least. A clock would not repeat.
PATIENCE = 1500


class Rounds:
    """With an `eager` constraint handler, a hopeless round ends early. With `in_tree`, a solver that can takes cuts at its nodes."""

    def __init__(self, handler: ConstraintHandler[Any], in_tree: bool) -> None:
        self.handler, self.run, self.scaled = handler, handler.run, handler.scaled
        settings = self.run.settings
        self.backend = open_backend(
            settings.solver, settings.solver_options, self.scaled, self.run, handler.eager, in_tree
        )
        self.cut_off: set[Hashable] = set()  # the choices that the model no longer allows
        self.ticks, self.give_up_at = 0, math.inf
        self.until: Callable[[], bool] = lambda: False

    def prove(self, until: Callable[[], bool]) -> None:
        """Close the gap between the run's incumbent and its bound, unless `until` comes true first."""
        run, handler, self.until = self.run, self.handler, until
        handler.state_all()
        while not run.proved and not until():
            handler.try_new_guides()
            handler.rescale()
            outcome, choice = self._round(from_best=handler.eager or run.settings.start is not None)
            if outcome.infeasible:
                return handler.exhausted()
            settled = outcome.finished and choice is not None and not self._examine(choice)
            if settled and not run.proved and not handler.rescale():
                if outcome.loose:
                    self._stop_as_asked()
                # The solver's tolerances made this choice look better than it is.
                run.count("numerical_cuts")
                if not handler.demand_better_than(choice):
                    return handler.exhausted()

    def decide_attainment(self, until: Callable[[], bool]) -> None:
        """Look for a plan without ghosts among all the solutions that tie with the incumbent."""
        run, scaled, handler, self.until = self.run, self.scaled, self.handler, until
        assert run.best is not None
        handler.state_all()
        scaled.dropped.update(handler.improvement_rows)
        handler.rescale()
        tie = scaled.to_solver(run.best.value) + 10 * SOLVER_NOISE
        scaled.add_scaled(Row(tuple(scaled.weights), tuple(scaled.weights.values()), upper=tie))
        while not handler.is_done and not until():
            if self._round()[0].infeasible:
                return handler.exhausted()

    def _round(self, from_best: bool = False) -> tuple[Round, Any]:
        run, handler = self.run, self.handler
        run.advance(ROW_WORK * len(self.scaled.rows))
        if self.scaled.contradictory:
            return Round(finished=True, infeasible=True), None
        run.count("rounds")
        run.log(f"round {run.stats['rounds']}, with {run.stats['cuts']} cuts")
        self.ticks, self.give_up_at = 0, math.inf
        cut_off_before = set(self.cut_off)
        hooks = Hooks(self._found, handler.note_bound, self._hopeless)
        if from_best and run.best:
            best = self.scaled.to_solver(run.best.value)
            hooks.cutoff = best + CUTOFF_MARGIN * max(abs(best), OBJECTIVE_SIZE / RESCALE)
            hooks.start = handler.best_columns()
        outcome = self._solve(hooks)
        choice = None if outcome.values is None else handler.choice(outcome.values)
        violates = choice is not None and self._examine(choice)
        if self.backend.proves and outcome.bound is not None:
            handler.note_bound(outcome.bound)
        if outcome.limited and not handler.is_done:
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
        scaled, outcome = self.scaled, self.backend.solve(hooks)
        is_open = (math.isinf(scaled.bounds(k)[weight < 0]) for k, weight in scaled.weights.items())
        if outcome.maybe_unbounded and any(is_open):
            scaled.weights, self.handler.scale = {}, 0.0
            if not (outcome := self.backend.solve(Hooks())).infeasible:
                self.run.poll()
                raise InputError(UNBOUNDED)
        return outcome

    def _examine(self, choice: Hashable) -> list[Row]:
        """The rows that cut off a choice, all of them added; none if it is a true solution."""
        rows = self.handler.rows_for(self.handler.violated_cuts(choice))
        if rows:
            self.cut_off.add(choice)
        return rows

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
        self.backend = open_backend("highs", {}, self.scaled, self.run, self.handler.eager)

    def _found(self, values: np.ndarray) -> list[Row]:
        choice = self.handler.choice(values)
        rows = self._examine(choice) if self.handler.is_worth_a_look(choice) else []
        if rows and self.handler.eager and math.isinf(self.give_up_at):
            self.give_up_at = self.ticks + max(PATIENCE, self.ticks)
        return rows

    def _hopeless(self) -> bool:
        self.ticks += 1
        return self.handler.is_done or self.ticks > self.give_up_at or self.until()
