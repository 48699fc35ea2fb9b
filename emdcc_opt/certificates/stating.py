"""Choose the exact numbers that a certificate is about. They move no more than it takes for a plan to have its value."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..audit import AS_STATED, GENERAL_POSITION, ExactCosts, ExactQuestion, exact
from ..core.question import Question
from ..instance import Instance
from ..result import Result
from ..values.documents import json_numbers
from .fitting import Fit, decimal_masses, near_fits
from .plans import Plans, plans_on
from .statement import Leeway, statement

SAME_VALUE = 1e-7  # relative


class Stated(NamedTuple):
    document: dict[str, Any]
    q: ExactQuestion
    start: Plans | None  # the solver's plan, in those numbers


class Stating:
    """`question` has its ties settled. `earlier` is what `saved` returned in an earlier run."""

    def __init__(
        self, original: Instance, question: Question, solved: Result, earlier: dict[str, Any] | None
    ) -> None:
        self.original, self.question, self.earlier = original, question, earlier
        self.masses = decimal_masses(question, original)
        self.value = solved.objective
        self.plan = None if self.value is None else {(i, j): flow for i, j, flow in solved.plan or ()}
        self.fits: list[Fit] = []
        if earlier:  # another machine may round a metric otherwise, so the costs stay those of the first run
            self.cost_rows = earlier["cost"]
            self.fits = [Fit(frozenset(vertices), thin) for vertices, thin in earlier["fits"]]
        else:
            self.cost_rows = [json_numbers(row) for row in original.cost]
        self.costs = ExactCosts.of(self.cost_rows)

    def saved(self, stated: Stated) -> dict[str, Any]:
        return {
            "cost": self.cost_rows,
            "ties": self.question.ties,
            "fits": [(sorted(fit.vertices), fit.thin) for fit in self.fits],
            "used": stated.document["used"],
            "assumes": stated.document["assumes"],
        }

    def is_as_earlier(self, document: dict[str, Any]) -> bool:
        return self.earlier is not None and all(
            self.earlier[key] == document[key] for key in ("used", "assumes")
        )

    def choose(self) -> Stated:
        attempts = []
        for document in self._documents():
            q = ExactQuestion(document, self.costs)
            start = None if self.plan is None else plans_on(q, sorted(self.plan))
            miss = 0 if self.value is None else abs(start.value - self.value) if start else math.inf
            attempts.append((miss, Stated(document, q, start)))
            if miss <= SAME_VALUE * (self.value or 0):
                break
        return min(attempts, key=lambda attempt: attempt[0])[1]

    def _documents(self) -> Iterator[dict[str, Any]]:
        unmoved = statement(self.original, self.question, None, self.cost_rows)
        if self.earlier and self.earlier["ties"] == self.question.ties:
            yield {**unmoved, "used": self.earlier["used"]}
        if not self.fits and self._serves_unmoved(unmoved):
            yield unmoved
        for leeway in self._leeways():
            yield statement(self.original, self.question, leeway, self.cost_rows)

    def _serves_unmoved(self, document: dict[str, Any]) -> bool:
        """Do the instance's own numbers ask what the solver was asked, whatever their last digits?"""
        question = self.question
        # `note_fits` then sees to any fit, or minimum flow, that a plan needs.
        if not question.masses.rational:
            if question.ties == "exact":
                return True
            document = {**document, "parameters": {**document["parameters"], "min_flow": 0}}
        q = ExactQuestion(document, self.costs)
        if q.surplus and GENERAL_POSITION in q.assumes:  # which the auditor uses only between equal totals
            return False
        return AS_STATED not in q.assumptions(None if self.value is None else exact(self.value))

    def _leeways(self) -> Iterator[Leeway]:
        yield Leeway(self.fits)
        fits = [*near_fits(self.question, self.masses, self.plan or {}), *self.fits]
        yield from (Leeway(fits), Leeway(self.fits, self.plan))
        yield from (Leeway(self.fits, lenient=True), Leeway(fits, lenient=True))

    def note_fits(self, q: ExactQuestion, best: Plans) -> bool:
        """Does this plan rest on measured masses that fit within the tolerance, but not yet exactly? Then choose again."""
        found = near_fits(self.question, self.masses, best.plan)
        inexact = [fit for fit in found if fit not in self.fits and not _is_exact(q, fit)]
        if inexact:
            self.fits += inexact
            self.earlier = None
        return bool(inexact)


def _is_exact(q: ExactQuestion, fit: Fit) -> bool:
    """The whole counts as exact, since no plan can rest on it."""
    if len(fit.vertices) == len(q.massive):
        return True
    return sum(q.mass[v] if v < q.n else -q.mass[v] for v in fit.vertices) == fit.thin * q.least
