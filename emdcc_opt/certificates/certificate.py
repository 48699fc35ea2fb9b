"""From the solver's plan to a whole certificate: state the question, grow the tree, and claim what it shows."""

import math
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from statistics import median
from typing import Any, NamedTuple

from ..audit import AS_STATED, GENERAL_POSITION, ExactCosts, ExactQuestion, exact, status_of
from ..core.run import REPORT_SECONDS, Run, Stop
from ..core.signals import interrupted
from ..instance import Instance
from ..result import Result
from ..values.choices import Status
from ..values.documents import json_numbers
from .fitting import Fit, decimal_masses, near_fits
from .plans import Plans, as_rows, plans_on
from .root import root_prices
from .statement import Leeway, statement, written
from .tree import ProofTree, rounded

MAX_BYTES = 100_000_000  # of JSON, as estimated; safely below the auditor's limit
SAME_VALUE = 1e-7  # relative
WRITTEN_PER_SECOND = 12_000_000
PAIRS_PER_SECOND = 30_000  # in the longest step between two looks at the clock


class Certificate(NamedTuple):
    """The document, and its claim as numbers. `stopped` names the limit that cut the tree short."""

    document: dict[str, Any]
    best: Plans | None
    bound: Fraction | None
    assumes: list[str]
    stopped: str | None

    @property
    def status(self) -> Status:
        return self.document["claim"]["status"]


class _NewFits(Exception):
    """A better plan rests on measured masses that fit within the tolerance, but not yet exactly."""


class Prover:
    """`run` has the question under settled ties, the clock and the progress."""

    def __init__(self, original: Instance, run: Run, solved: Result) -> None:
        self.original, self.run = original, run
        self.masses = decimal_masses(run.question, original)
        self.costs = ExactCosts.of(map(json_numbers, original.cost))
        self.value = solved.objective
        self.plan = None if self.value is None else {(i, j): flow for i, j, flow in solved.plan or ()}
        self.fits: list[Fit] = []
        self.stopped: str | None = None
        self.samples: deque[float] = deque(maxlen=25)  # of the time that closing one node takes
        self.lp_prices = None
        with suppress(Stop):
            self.lp_prices = root_prices(run.question, run.poll_in_overtime)

    def prove(self) -> Certificate:
        while True:
            self._begin()
            with suppress(_NewFits):
                with suppress(Stop):
                    self.tree.grow(self._poll)
                self._vet()
                return self._certificate()

    def _begin(self) -> None:
        """Change the numbers no more than it takes for the solver's plan to have its value."""
        question, attempts = self.run.question, []
        for leeway in self._leeways():
            document = statement(self.original, question, leeway)
            if leeway is None and not self._serves_unmoved(document):
                continue
            q = ExactQuestion(document, self.costs)
            start = None if self.plan is None else plans_on(q, sorted(self.plan))
            miss = 0 if self.value is None else abs(start.value - self.value) if start else math.inf
            attempts.append((miss, document, q, start))
            if miss <= SAME_VALUE * (self.value or 0):
                break
        _, self.document, self.q, start = min(attempts, key=lambda attempt: attempt[0])
        self.tree = ProofTree(self.q, start, self.lp_prices)
        self.vetted, self.due, self.closing_seconds = self.tree.best, 0.0, 0.0

    def _serves_unmoved(self, document: dict[str, Any]) -> bool:
        """Do the instance's own numbers ask what the solver was asked, whatever their last digits?"""
        question = self.run.question
        if not question.masses.rational:  # `_vet` then sees to any fit, or minimum flow, that a plan needs
            if question.ties == "exact":
                return True
            document = {**document, "parameters": {**document["parameters"], "min_flow": 0}}
        q = ExactQuestion(document, self.costs)
        if q.surplus and GENERAL_POSITION in q.assumes:  # which the auditor uses only between equal totals
            return False
        return AS_STATED not in q.assumptions(None if self.value is None else exact(self.value))

    def _leeways(self) -> Iterator[Leeway | None]:
        if not self.fits:
            yield None
        yield Leeway(self.fits)
        fits = [*near_fits(self.run.question, self.masses, self.plan or {}), *self.fits]
        yield from (Leeway(fits), Leeway(self.fits, self.plan))
        yield from (Leeway(self.fits, lenient=True), Leeway(fits, lenient=True))

    def _vet(self) -> None:
        if (best := self.tree.best) and best is not self.vetted:
            self.vetted = best
            found = near_fits(self.run.question, self.masses, best.plan)
            inexact = [fit for fit in found if fit not in self.fits and not self._is_exact(fit)]
            if inexact and not self.stopped:
                self.fits += inexact
                raise _NewFits

    def _is_exact(self, fit: Fit) -> bool:
        """The whole counts as exact, since no plan can rest on it."""
        q = self.q
        if len(fit.vertices) == len(q.massive):
            return True
        return sum(q.mass[v] if v < q.n else -q.mass[v] for v in fit.vertices) == fit.thin * q.least

    def _poll(self) -> None:
        """Stop early enough to close the open nodes and write the file within the time limit."""
        self._vet()
        tree, run = self.tree, self.run
        if tree.has_root and (now := time.perf_counter()) >= self.due:
            self.due = now + REPORT_SECONDS
            self._report()
        to_finish = tree.open_nodes * self.closing_seconds + tree.bytes / WRITTEN_PER_SECOND
        if tree.bytes + tree.open_nodes * 16 * (self.q.m + 4) > MAX_BYTES:
            self.stopped = "size limit"
        elif run.remaining <= to_finish + run.question.pairs / PAIRS_PER_SECOND:
            self.stopped = "interrupt" if interrupted() else run.stats.get("stopped", "time limit")
        if self.stopped:
            raise Stop

    def _report(self) -> None:
        tree, run, waiting = self.tree, self.run, self.tree.waiting
        started = time.perf_counter()
        waiting[0].exact_bound(self.q, waiting[0].lp.prices())
        self.samples.append(time.perf_counter() - started)
        self.closing_seconds = 1.5 * median(self.samples)
        run.stats.update(stage="writing the proof", nodes=tree.nodes)
        own = min(node.lp.bound for node in waiting) if tree.nodes else -math.inf
        run.bound = abs(max(own, float(tree.floor)))
        run.report()

    def _certificate(self) -> Certificate:
        proof, bound = claim_and_proof(self.tree)
        assumes = self.q.assumptions(bound)
        self.run.stats["nodes"] = self.tree.nodes
        document = {**self.document, "assumes": assumes, **proof}
        return Certificate(document, self.tree.best, bound, assumes, self.stopped)


def claim_and_proof(tree: ProofTree) -> tuple[dict[str, Any], Fraction | None]:
    """Close the tree. Return the rest of the certificate, and the bound that it proves."""
    best, bound = tree.best, tree.finish()
    bound = None if bound is None else abs(bound)
    reached = None if best is None else best.value
    if reached is not None and reached != bound:
        reached = rounded(reached, math.floor if tree.q.maximises else math.ceil)
    lower, upper = [None if x is None else written(x) for x in (bound, reached)][:: tree.sign]
    proof = {
        "claim": {"status": status_of(reached, bound), "lower": lower, "upper": upper},
        "plan": as_rows(best.plan if best else None),
        "limit": as_rows(best.limit if best else None),
        "tree": list(tree.listed()),
    }
    return proof, bound
