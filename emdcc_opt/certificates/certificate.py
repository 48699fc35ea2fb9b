"""From the solver's plan to a whole certificate: have the tree written within the limits, and claim what it shows."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from ..audit import status_of
from ..core.allowance import spare_memory
from ..core.run import Run, Stop
from ..core.saved import SavedProof, SaveTimer
from ..errors import InputError
from ..parallel.coordinator import Coordinator
from ..parallel.workers import ClusterWorkers, LocalWorkers, Workers
from ..values.choices import Status
from .goal import rounded
from .plans import Plans, as_rows
from .root import root_prices
from .statement import written
from .stating import Stating
from .task import WORK_PER_SECOND, run_task
from .writer import Writer

MAX_BYTES = 16 * 10**9  # of JSON; an audit of that takes over an hour
WRITTEN_PER_SECOND, MOST_SHARE_FOR_WRITING = 40_000_000, 1 / 3
PAIRS_PER_SECOND = 30_000  # in the longest step between two looks at the clock
TASKS_BEFORE_WORKERS = 5  # about a second; most proofs end sooner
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


class Prover:
    """`run` has the question under settled ties, the clock and the progress. `save` writes a checkpoint."""

    def __init__(self, run: Run, stating: Stating, save: Callable[[SavedProof], None] | None) -> None:
        self.run, self.stating, self.save = run, stating, save
        self.stopped: str | None = None
        self.coordinator = Coordinator(
            run,
            self._hire,
            lambda *task: self.writer.task_for(*task),
            lambda *back: self.writer.take_back(*back),
        )
        self.timer = SaveTimer()
        self.lp_prices = None
        with suppress(Stop):
            self.lp_prices = root_prices(run.question, run.poll_in_overtime)

    def prove(self, saved: SavedProof | None) -> Certificate:
        self._begin()
        if saved and self.stating.is_as_earlier(self.stated.document):
            self.writer.resume(saved)
        elif saved:
            self.run.notes.append(BEGUN_AGAIN)
        try:
            with suppress(Stop):
                self._grow()
        except InputError:  # such as a worker that joins late, with another release
            self._save()
            raise
        finally:
            self.coordinator.dismiss()
        self._save()
        return self._certificate()

    def _begin(self) -> None:
        self.coordinator.dismiss()
        self.stated = self.stating.choose()
        self.writer = Writer(*self.stated, self.lp_prices)
        self.vetted = self.writer.goal.best

    def _grow(self) -> None:
        while not self.writer.is_done():
            self._poll()
            if not self.coordinator.advance(self.writer.parts.pool, self._seconds_left()):
                nodes = self.writer.nodes
                self.writer.work_here(self._left_to_plan_for(), self._poll)
                self.run.spend(max(1, self.writer.nodes - nodes) * self.run.question.pairs / WORK_PER_SECOND)
            if (best := self.writer.goal.best) and best is not self.vetted and not self.stopped:
                self.vetted = best
                if self.stating.note_fits(self.stated.q, best):
                    self._begin()
            self._take_stock()

    def _save(self) -> None:
        if self.save:
            with self.timer.saving():
                self.save(self.writer.saved(self.stating.saved(self.stated)))

    def _hire(self) -> Workers | None:
        settings = self.run.settings
        if self.writer.tasks < TASKS_BEFORE_WORKERS:
            return None
        if settings.client is not None:
            return ClusterWorkers(settings.client, run_task)
        processes = int(min(settings.threads, spare_memory() / BYTES_OF_A_PROCESS))
        return LocalWorkers(processes, run_task) if processes > 1 else None

    def _seconds_left(self) -> float:
        """Before the file must be written. Runs that resume a large proof keep some time to add to it."""
        run = self.run
        to_write = self.writer.parts.size / WRITTEN_PER_SECOND
        to_write = min(to_write, MOST_SHARE_FOR_WRITING * (run.deadline - run.started))
        return run.remaining - to_write - run.question.pairs / PAIRS_PER_SECOND

    def _left_to_plan_for(self) -> float:
        return self._seconds_left() if self.run.settings.work_limit is None else self.run.left

    def _poll(self) -> None:
        self.run.report()
        if self._seconds_left() <= 0:
            self.stopped = self.run.stats.get("stopped", self.run.stopped)
        if self.stopped:
            raise Stop

    def _take_stock(self) -> None:
        run, writer, parts = self.run, self.writer, self.writer.parts
        run.stats.update(stage="writing the proof", nodes=writer.nodes, open_subtrees=len(parts.pool))
        if (lowest := parts.pool.lowest_bound()) is not None:
            run.bound = abs(min(lowest, math.inf if writer.goal.claim is None else float(writer.goal.claim)))
        if parts.size > MAX_BYTES:
            self.stopped = "size limit"
        elif spare_memory() < parts.packed_size:  # which a checkpoint needs once more
            self.stopped = "memory limit"
        if self.timer.is_due():
            self._save()

    def _certificate(self) -> Certificate:
        writer = self.writer
        proof, bound = claim_and_proof(writer)
        assumes = writer.q.assumptions(bound)
        self.run.stats.pop("open_subtrees", None)
        self.run.stats.update(
            nodes=writer.nodes,
            open_nodes=len(writer.parts.pool),
            errands=writer.tasks,
            lost_errands=self.coordinator.lost_tasks,
        )
        document = {**writer.document, "assumes": assumes, **proof}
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
