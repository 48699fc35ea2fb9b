"""The constraint handler for the three problems as they stand.

Each support is valued in exact arithmetic; one that is disconnected, cannot carry its flow, or is worth less
than the solver believed, is cut off.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..core.run import Run
from ..errors import SolverError
from ..plan import Pair, support_of
from ..valuation.clause import Clause
from ..valuation.improvement import to_attain, to_improve
from ..valuation.offer import offer_valuation
from ..valuation.worth import Valuation
from .cuts import Cut, violated_cuts
from .handler import AddRows, ConstraintHandler
from .scaling import scaled_model
from .transport import Transport

Support = frozenset[Pair]


class PlainHandler(ConstraintHandler[Support]):
    def __init__(self, run: Run, transport: Transport, eager: bool, up_front: Sequence[AddRows] = ()) -> None:
        super().__init__(run, transport, scaled_model(transport), eager, up_front)
        self.valuations: dict[Support, Valuation] = {}

    def seek_attainment(self) -> None:
        """From now on, object to every support that does not reach the incumbent's value without ghosts."""
        assert self.run.best is not None
        self.seeks_attainment = True
        self.verdicts.clear()
        self.violated_cuts(frozenset((i, j) for i, j, _ in self.run.best.plan if self.question.usable[i, j]))

    def add_cuts_from(self, supports: Iterable[Support]) -> None:
        """Start with the cuts that the run already knows, and those that these supports violate."""
        memory = self.run.memory
        self.note_cuts([cut for cut in memory.cuts if cut.applies_to(self.question)])
        self.note_cuts(list(memory.defects) if self._defects_last else [])
        for support in supports:
            self.note_cuts(self._separate(support, self.run.poll))

    @property
    def _defects_last(self) -> bool:
        """In cc they rest on the masses alone, so they hold for every M. In ccc they lean on the budget."""
        return self.question.problem == "cc" and self.question.only is None

    def choice(self, values: np.ndarray) -> Support:
        return self.scaled.support(values)

    def best_columns(self) -> dict[int, float]:
        support = support_of(self.run.best.plan) if self.run.best else set()
        return {k: float(pair in support) for k, pair in zip(self.scaled.edges, self.scaled.pairs)}

    def _objective_size(self) -> float:
        run = self.run
        if self.question.maximises:
            return max(run.best.value if run.best else 0.0, float(self.transport.capacity.max()))
        return run.best.value if run.best else run.bound

    def is_worth_a_look(self, choice: Support) -> bool:
        return self.eager or not violated_cuts(self.question, choice, self.run.poll_in_overtime)

    def _violated_cuts(self, choice: Support) -> list[Cut] | list[Clause]:
        return self._separate(choice, self.run.poll_in_overtime) or self._clauses(choice)

    def to_improve(self, choice: Support) -> Clause:
        return to_improve(self.valuations[choice])

    def _separate(self, support: Support, poll: Callable[[], None]) -> list[Cut]:
        cuts = violated_cuts(self.question, support, poll)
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
        if self.seeks_attainment and run.best and not run.best.reached:
            return [to_improve(valuation)] if worse else to_attain(valuation)
        return []
