"""From the solver's plan to a whole certificate: state the question, grow the tree, and claim what it shows."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from ..audit import AS_STATED, GENERAL_POSITION, ExactCosts, ExactQuestion, exact, status_of
from ..core.allowance import spare_memory
from ..core.run import Run, Stop
from ..core.saved import SAVE_EVERY_SECONDS, SavedProof
from ..core.signals import interrupted
from ..core.workers import ClusterWorkers, LocalWorkers, Workers, WorkersLost
from ..errors import InputError
from ..instance import Instance
from ..result import Result
from ..values.choices import Status
from ..values.documents import json_numbers
from .errand import run_errand
from .fitting import Fit, decimal_masses, near_fits
from .goal import rounded
from .parts import Parts
from .plans import Plans, as_rows, plans_on
from .root import root_prices
from .statement import Leeway, statement, written
from .writer import Writer

MAX_BYTES = 16 * 10**9  # of JSON; an audit of that takes over an hour
SAME_VALUE = 1e-7  # relative
WRITTEN_PER_SECOND, MOST_SHARE_FOR_WRITING = 40_000_000, 1 / 3
PAIRS_PER_SECOND = 30_000  # in the longest step between two looks at the clock
ERRANDS_BEFORE_PROCESSES = 2  # most proofs end sooner
BYTES_OF_A_PROCESS = 400_000_000
BEGUN_AGAIN = "the proof in the checkpoint was begun again, since a better plan needs other last digits"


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
    """`run` has the question under settled ties, the clock and the progress. `save` writes a checkpoint."""

    def __init__(
        self, original: Instance, run: Run, solved: Result, save: Callable[[SavedProof], None] | None
    ) -> None:
        self.original, self.run, self.save = original, run, save
        self.masses = decimal_masses(run.question, original)
        self.cost_rows = [json_numbers(row) for row in original.cost]
        self.value = solved.objective
        self.plan = None if self.value is None else {(i, j): flow for i, j, flow in solved.plan or ()}
        self.fits: list[Fit] = []
        self.stopped: str | None = None
        self.workers: Workers | None = None
        self.may_hire = True
        self.save_due = time.perf_counter() + SAVE_EVERY_SECONDS
        self.lp_prices = None
        with suppress(Stop):
            self.lp_prices = root_prices(run.question, run.poll_in_overtime)

    def prove(self, saved: SavedProof | None) -> Certificate:
        if saved:  # another machine may round a metric otherwise, so the costs stay those of the first run
            self.cost_rows = saved.standing["cost"]
            self.fits = [Fit(frozenset(vertices), thin) for vertices, thin in saved.standing["fits"]]
        self.costs = ExactCosts.of(self.cost_rows)
        while True:
            self._begin()
            if saved:
                self._resume(saved)
            saved = None
            with suppress(_NewFits):
                self._grow()
                return self._certificate()

    def _begin(self) -> None:
        """Change the numbers no more than it takes for the solver's plan to have its value."""
        question, attempts = self.run.question, []
        for leeway in self._leeways():
            document = statement(self.original, question, leeway, self.cost_rows)
            if leeway is None and not self._serves_unmoved(document):
                continue
            q = ExactQuestion(document, self.costs)
            start = None if self.plan is None else plans_on(q, sorted(self.plan))
            miss = 0 if self.value is None else abs(start.value - self.value) if start else math.inf
            attempts.append((miss, document, q, start))
            if miss <= SAME_VALUE * (self.value or 0):
                break
        _, self.document, self.q, start = min(attempts, key=lambda attempt: attempt[0])
        self.writer = Writer(self.document, self.q, start, self.lp_prices)
        self.vetted = self.writer.goal.best

    def _resume(self, saved: SavedProof) -> None:
        standing, writer = saved.standing, self.writer
        if any(standing[key] != self.document[key] for key in ("used", "assumes")):
            return self.run.notes.append(BEGUN_AGAIN)
        writer.goal.offer(plans_on(self.q, list(map(tuple, standing["support"]))))
        writer.goal.lower_claim(None if standing["claim"] is None else Fraction(standing["claim"]))
        writer.nodes, writer.parts = standing["nodes"], Parts()
        writer.lessons = {tuple(key): tuple(lesson) for key, lesson in standing["lessons"]}
        writer.parts.restore(saved.parts, saved.nodes)

    def _save(self) -> None:
        if self.save:
            writer, goal = self.writer, self.writer.goal
            standing = {key: self.document[key] for key in ("used", "assumes")} | {
                "cost": self.cost_rows,
                "fits": [(sorted(fit.vertices), fit.thin) for fit in self.fits],
                "support": sorted(goal.best.plan) if goal.best else [],
                "claim": None if goal.claim is None else str(goal.claim),
                "nodes": writer.nodes,
                "lessons": list(writer.lessons.items()),
            }
            self.save(SavedProof(standing, *writer.parts.saved()))
        self.save_due = time.perf_counter() + SAVE_EVERY_SECONDS

    def _grow(self) -> None:
        try:
            with suppress(Stop):
                while not self.writer.is_done():
                    self._poll()
                    self._advance()
                    self._vet()
                    self._take_stock()
        except InputError:  # such as a worker that joins late, with another release
            self._save()
            raise
        finally:
            self._dismiss()
        self._save()

    def _advance(self) -> None:
        """By the workers, or else here."""
        try:
            self._hire()
            count = self.workers.count() if self.workers else 0
            if self.workers and count:
                self.run.stats["workers"] = count
                return self.writer.work_through(self.workers, count, self._seconds_left())
        except WorkersLost as lost:
            self.run.notes.append(f"the workers were lost, since {lost}, so the proof went on here")
            self._dismiss()
            self.may_hire = False
        self.run.stats.pop("workers", None)
        self.writer.write_off_errands()
        self.writer.work_here(self._seconds_left(), self._poll)

    def _hire(self) -> None:
        settings = self.run.settings
        if self.workers or not self.may_hire or self.writer.errands < ERRANDS_BEFORE_PROCESSES:
            return
        if settings.client is not None:
            self.workers = ClusterWorkers(settings.client, run_errand)
        elif (processes := int(min(settings.threads, spare_memory() / BYTES_OF_A_PROCESS))) > 1:
            self.workers = LocalWorkers(processes, run_errand)

    def _dismiss(self) -> None:
        if self.workers:
            self.workers.recall()
        self.workers = None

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
        if (best := self.writer.goal.best) and best is not self.vetted:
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

    def _seconds_left(self) -> float:
        """Before the file must be written. Runs that resume a large proof keep some time to add to it."""
        run = self.run
        to_write = self.writer.parts.size / WRITTEN_PER_SECOND
        to_write = min(to_write, MOST_SHARE_FOR_WRITING * (run.deadline - run.started))
        return run.remaining - to_write - run.question.pairs / PAIRS_PER_SECOND

    def _poll(self) -> None:
        self.run.report()
        if self._seconds_left() <= 0:
            self.stopped = "interrupt" if interrupted() else self.run.stats.get("stopped", "time limit")
        if self.stopped:
            raise Stop

    def _take_stock(self) -> None:
        run, writer, parts = self.run, self.writer, self.writer.parts
        run.stats.update(stage="writing the proof", nodes=writer.nodes, open_subtrees=len(parts.ledger))
        if (lowest := parts.ledger.lowest_bound()) is not None:
            run.bound = abs(min(lowest, math.inf if writer.goal.claim is None else float(writer.goal.claim)))
        if parts.size > MAX_BYTES:
            self.stopped = "size limit"
        if time.perf_counter() >= self.save_due:
            self._save()

    def _certificate(self) -> Certificate:
        writer = self.writer
        proof, bound = claim_and_proof(writer)
        assumes = self.q.assumptions(bound)
        for passing in ("open_subtrees", "workers"):
            self.run.stats.pop(passing, None)
        self.run.stats.update(nodes=writer.nodes, errands=writer.errands, lost_errands=writer.lost_errands)
        document = {**self.document, "assumes": assumes, **proof}
        return Certificate(document, writer.goal.best, bound, assumes, self.stopped)


def claim_and_proof(writer: Writer) -> tuple[dict[str, Any], Fraction | None]:
    """The rest of the certificate, and the bound that it proves."""
    best, bound = writer.goal.best, writer.parts.proved(writer.goal)
    bound = None if bound is None else abs(bound)
    reached = None if best is None else best.value
    if reached is not None and reached != bound:
        reached = rounded(reached, math.floor if writer.q.maximises else math.ceil)
    lower, upper = [None if x is None else written(x) for x in (bound, reached)][:: writer.goal.sign]
    proof = {
        "claim": {"status": status_of(reached, bound), "lower": lower, "upper": upper},
        "plan": as_rows(best.plan if best else None),
        "limit": as_rows(best.limit if best else None),
        "tree": writer.parts,
    }
    return proof, bound
