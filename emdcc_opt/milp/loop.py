"""Solve, separate, add the cuts, and solve again, on one persistent model.

The solver only proposes supports and bounds. Each support is valued in exact arithmetic; one that is
disconnected, cannot carry its flow, or is worth less than the solver believed, is cut off.
"""

import math
import time
from collections.abc import Iterable
from typing import Any

from ..core.run import Run
from ..errors import SolverError
from ..support.offer import offer_valuation
from ..support.valuation import Clause, Valuation
from .cuts import Cut, violated_cuts
from .cuts.clauses import clause_row
from .model import OBJECTIVE_SIZE, Transport
from .solvers import open_backend
from .solvers.interface import Hooks, Round, Support

SOLVER_NOISE = 1e-8 * OBJECTIVE_SIZE  # taken off every bound that the solver reports
RESCALE = 8  # the objective is scaled anew when the optimum turns out this much smaller or larger
CUTOFF_MARGIN = 1e-5
PATIENCE = 0.1  # seconds that a round goes on after its first rejected solution, at least


class CutLoop:
    """With `eager`, cuts are strengthened, taken from every incumbent, and end a hopeless round early."""

    def __init__(self, run: Run, transport: Transport, eager: bool) -> None:
        self.run, self.transport, self.eager = run, transport, eager
        self.question = transport.question
        self.backend = open_backend(run.settings.solver, transport, run, eager)
        self.cuts, self.improvement_cuts = transport.rows("cuts"), transport.rows("improvement_cuts")
        self.verdicts: dict[Support, list[Any]] = {}
        self.known: dict[Cut | Clause, list[Any]] = {}
        self.valuations: dict[Support, Valuation] = {}
        self.pending: list[Any] = []
        self.seeking_attainment = False
        self.scale = 0.0
        self.round_started = self.give_up_at = math.inf
        run.stats.setdefault("rounds", 0)
        run.stats.setdefault("cuts", 0)

    def prove(self) -> None:
        """Close the gap between the run's incumbent and its bound."""
        run = self.run
        while not run.proved:
            self._rescale()
            cutoff = None
            if self.eager and run.best:
                cutoff = run.best.value * (1 + run.sign * CUTOFF_MARGIN) / self.transport.objective_unit
            outcome = self._round(cutoff)
            if outcome.infeasible:
                return run.exhausted()
            if outcome.bound is not None:
                self._note_bound(outcome.bound)
            settled = outcome.finished and outcome.support is not None and not self._examine(outcome.support)
            if settled and not run.proved and not self._rescale():
                # The solver's tolerances made this support look better than it is.
                run.count("numerical_cuts")
                row = clause_row(self.transport, self.valuations[outcome.support].to_improve())  # type: ignore[index]
                if row is False:
                    return run.exhausted()
                self.improvement_cuts.add(row)

    def decide_attainment(self) -> None:
        """Look for a plan without ghosts among all the supports that tie with the incumbent."""
        run, model = self.run, self.transport.model
        assert run.best is not None
        self.seeking_attainment = True
        for row in self.improvement_cuts.values():
            row.deactivate()
        self._rescale()
        tie = run.best.value / self.transport.objective_unit + run.sign * 10 * SOLVER_NOISE
        if (
            not isinstance(model.objective.expr, int | float)
            and model.objective.expr.is_potentially_variable()
        ):
            self.cuts.add(run.sign * model.objective.expr <= run.sign * tie)
        self.verdicts.clear()
        self._examine(frozenset((i, j) for i, j, _ in run.best.plan if self.question.usable[i, j]))
        while not run.best.reached:
            if self._round(None).infeasible and not run.best.reached:
                run.unattained = True
                return

    def add_cuts_from(self, supports: Iterable[Support]) -> None:
        """Start with the cuts that the run already knows, and those that these supports violate."""
        self._rows_for([cut for cut in self.run.memory.cuts if cut.applies_to(self.question)])
        for support in supports:
            self._rows_for(violated_cuts(self.question, support))

    def _round(self, cutoff: float | None) -> Round:
        self.run.poll()
        pending, self.pending = self.pending, []
        if any(row is False for row in pending):
            return Round(finished=True, infeasible=True)
        for row in pending:
            self.cuts.add(row)
        self.run.count("rounds")
        self.round_started, self.give_up_at = time.perf_counter(), math.inf
        cut_off_before = {support for support, rows in self.verdicts.items() if rows}
        outcome = self.backend.solve(Hooks(self._found, self._note_bound, self._hopeless), cutoff)
        violates = outcome.support is not None and self._examine(outcome.support)
        if not self.backend.proves:
            if not violates or outcome.support in cut_off_before:
                self._hand_over()
            return Round(finished=False)
        if outcome.support in cut_off_before:
            raise SolverError("the MILP solver returned a solution that violates a cut in its model")
        if outcome.support is None and outcome.finished and not outcome.infeasible:
            raise SolverError("the MILP solver reported an optimum but gave no solution")
        return outcome

    def _hand_over(self) -> None:
        """A solver whose word is no proof only proposes supports. Once it has no more, HiGHS gets the model."""
        self.run.notes.append(
            f"HiGHS took over, since a verdict of {self.run.settings.solver} counts as no proof"
        )
        self.backend = open_backend("highs", self.transport, self.run, self.eager)

    def _found(self, support: Support) -> list[Any]:
        if not self.eager and violated_cuts(self.question, support):
            return []
        rows = self._examine(support)
        if rows and self.eager and math.isinf(self.give_up_at):
            now = time.perf_counter()
            self.give_up_at = now + max(PATIENCE, now - self.round_started)
        return rows

    def _hopeless(self) -> bool:
        done = self.run.best.reached if self.seeking_attainment and self.run.best else self.run.proved
        return done or time.perf_counter() > self.give_up_at

    def _note_bound(self, bound: float) -> None:
        if not self.seeking_attainment and math.isfinite(bound):
            # Far below its usual size, the objective is mostly rounding. It is scaled anew before any proof.
            noise = SOLVER_NOISE if bound > OBJECTIVE_SIZE / (2 * RESCALE) else 1e4 * SOLVER_NOISE
            self.run.tighten((bound - self.run.sign * noise) * self.transport.objective_unit)

    def _rescale(self) -> bool:
        """Keep the optimum near OBJECTIVE_SIZE, where the solver's absolute tolerances are harmless."""
        run, question = self.run, self.question
        if question.maximises:
            wanted = max(run.best.value if run.best else 0.0, float(self.transport.capacity.max()))
        elif run.best:
            wanted = run.best.value
        else:
            wanted = run.bound
        if not wanted:
            prices = (self.transport.capacity * question.cost.clip(max=1e30))[question.usable]
            wanted = float(prices[prices > 0].min(initial=math.inf)) if prices.any() else 1.0
        if self.scale / RESCALE <= wanted <= self.scale * RESCALE**3:
            return False
        self.scale = wanted
        self.transport.set_objective(wanted)
        return True

    def _examine(self, support: Support) -> list[Any]:
        """The rows that cut off `support`, all of them queued; none if it is a true solution."""
        if support not in self.verdicts:
            self.verdicts[support] = self._rows_for(
                violated_cuts(self.question, support) or self._clauses(support)
            )
        return self.verdicts[support]

    def _clauses(self, support: Support) -> list[Clause]:
        run = self.run
        valuation = self.valuations[support] = Valuation(self.question, support)
        if valuation.defects:
            return valuation.defects
        worse = run.is_worse(valuation.value)
        if not worse and not offer_valuation(run, valuation):
            raise SolverError("the checker rejected a plan that the model accepts")
        if self.seeking_attainment and run.best and not run.best.reached:
            return [valuation.to_improve()] if worse else valuation.to_attain()
        return []

    def _rows_for(self, cuts: Iterable[Cut | Clause]) -> list[Any]:
        rows = []
        for cut in cuts:
            if cut not in self.known:
                if isinstance(cut, Clause):
                    self.known[cut] = [clause_row(self.transport, cut)]
                else:
                    self.run.memory.cuts.add(cut)
                    self.known[cut] = list(cut.rows(self.transport, self.eager))
                self.pending += self.known[cut]
                self.run.count("cuts", len(self.known[cut]))
            rows += self.known[cut]
        return rows
