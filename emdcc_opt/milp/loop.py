"""The cut loop for the three problems as they stand.

Each support is valued in exact arithmetic; one that is disconnected, cannot carry its flow, or is worth less
than the solver believed, is cut off.
"""

from collections.abc import Iterable

import numpy as np

from ..core.run import Run
from ..errors import SolverError
from ..plan import Pair, support_of
from ..valuation.clause import Clause
from ..valuation.improvement import to_attain, to_improve
from ..valuation.offer import offer_valuation
from ..valuation.worth import Valuation
from .cuts import Cut, violated_cuts
from .program import Row
from .rounds import SOLVER_NOISE, Rounds
from .scaling import scaled_model
from .transport import Transport

Support = frozenset[Pair]


class CutLoop(Rounds[Support]):
    def __init__(self, run: Run, transport: Transport, eager: bool) -> None:
        super().__init__(run, transport, scaled_model(transport), eager, in_tree=eager)
        self.valuations: dict[Support, Valuation] = {}
        self.seeking_attainment = False

    def decide_attainment(self) -> None:
        """Look for a plan without ghosts among all the supports that tie with the incumbent."""
        run, scaled = self.run, self.scaled
        assert run.best is not None
        self.seeking_attainment = True
        scaled.dropped.update(self.improvement_rows)
        self._rescale()
        tie = scaled.to_solver(run.best.value) + 10 * SOLVER_NOISE
        scaled.add_scaled(Row(tuple(scaled.weights), tuple(scaled.weights.values()), upper=tie))
        self.verdicts.clear()
        self._examine(frozenset((i, j) for i, j, _ in run.best.plan if self.question.usable[i, j]))
        while not run.best.reached:
            if self._round()[0].infeasible and not run.best.reached:
                run.unattained = True
                return

    def add_cuts_from(self, supports: Iterable[Support]) -> None:
        """Start with the cuts that the run already knows, and those that these supports violate."""
        memory = self.run.memory
        self._rows_for([cut for cut in memory.cuts if cut.applies_to(self.question)])
        self._rows_for(list(memory.defects) if self._defects_last else [])
        for support in supports:
            self._rows_for(self._violated_cuts(support))

    @property
    def _defects_last(self) -> bool:
        """In cc they rest on the masses alone, so they hold for every M. In ccc they lean on the budget."""
        return self.question.problem == "cc" and self.question.only is None

    def _choice(self, values: np.ndarray) -> Support:
        return self.scaled.support(values)

    def _best_columns(self) -> dict[int, float]:
        support = support_of(self.run.best.plan) if self.run.best else set()
        return {k: float(pair in support) for k, pair in zip(self.scaled.edges, self.scaled.pairs)}

    def _objective_size(self) -> float:
        run = self.run
        if self.question.maximises:
            return max(run.best.value if run.best else 0.0, float(self.transport.capacity.max()))
        return run.best.value if run.best else run.bound

    def _found(self, values: np.ndarray) -> list[Row]:
        if not self.eager and violated_cuts(self.question, self._choice(values)):
            return []
        return super()._found(values)

    def _is_done(self) -> bool:
        return self.run.best.reached if self.seeking_attainment and self.run.best else self.run.proved

    def _note_bound(self, bound: float) -> None:
        if not self.seeking_attainment:
            super()._note_bound(bound)

    def _objections(self, choice: Support) -> list[Cut] | list[Clause]:
        return self._violated_cuts(choice) or self._clauses(choice)

    def _to_improve(self, choice: Support) -> Clause:
        return to_improve(self.valuations[choice])

    def _violated_cuts(self, support: Support) -> list[Cut]:
        cuts = violated_cuts(self.question, support)
        self.run.memory.cuts.update(cuts)
        return cuts

    def _clauses(self, support: Support) -> list[Clause]:
        run = self.run
        valuation = self.valuations[support] = Valuation(self.question, support)
        if valuation.defects:
            run.memory.defects.update(valuation.defects if self._defects_last else [])
            return valuation.defects
        worse = run.is_worse(valuation.value)
        if not worse and not offer_valuation(run, valuation):
            raise SolverError("the checker rejected a plan that the model accepts")
        if self.seeking_attainment and run.best and not run.best.reached:
            return [to_improve(valuation)] if worse else to_attain(valuation)
        return []
