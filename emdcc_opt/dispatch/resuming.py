"""A solve that begins where a checkpoint left off, and saves one as it goes."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Protocol

from ..core.question import Question
from ..core.run import OnProgress, Progress, Run
from ..core.saved import OpenTree, Saved, SaveTimer
from ..core.settings import Settings
from ..core.signals import interruptible
from ..errors import InputError, is_out_of_memory
from ..result import Result
from ..valuation.offer import offer_polished
from .answer import answer, worked_on
from .conclude import build_result, require_order

LONGEST_WAIT_SECONDS = 30.0  # for the search to come to rest
NO_TREE = (
    "the checkpoint has the plan and the bound, but no open search, so the same command will repeat this work: "
    "only method search can be resumed"
)

log = logging.getLogger("emdcc_opt")


class Store(Protocol):
    solve: Saved | None

    def save_solve(self, saved: Saved) -> None: ...


def answer_from(store: Store | None, question: Question, settings: Settings, progress: OnProgress) -> Result:
    if store is None:
        return answer(question, settings, progress)

    def report(standing: Progress) -> None:
        if checkpointer.is_at_rest.is_set():
            checkpointer.save_if_due()
        if progress:
            progress(standing)

    run = Run(replace(question, ties=store.solve.ties) if store.solve else question, settings, report)
    run.memory.checkpointer = checkpointer = Checkpointer(run, store.solve, store.save_solve)
    with interruptible():
        try:
            ended = run if run.infeasible else worked_on(run)
        except InputError:  # such as a worker that joins late, with another release
            checkpointer.finish(run)
            raise
        require_order(ended, ended.best)  # numbers that contradict each other are not saved
        checkpointer.finish(ended)
        return build_result(ended)


class Checkpointer:
    """`tree` is the latest that is known to be whole. An older one stays true, so it is kept until there is another."""

    def __init__(self, run: Run, saved: Saved | None, write: Callable[[Saved], None]) -> None:
        self.run, self.write, self.totals = run, write, saved.totals if saved else {}
        self.tree = saved.tree if saved else None
        self.is_at_rest, self.lock = threading.Event(), threading.Lock()
        self.is_at_rest.set()  # until a search is watched
        self.source: Callable[[], OpenTree | None] = lambda: None
        self.timer = SaveTimer()
        if saved:
            self._restore(saved)

    def _restore(self, saved: Saved) -> None:
        run = self.run
        if saved.plan is not None:
            offer_polished(run, saved.plan)
        run.bound = run.bound if saved.bound is None else saved.bound
        run.infeasible, run.unattained, run.method = saved.infeasible, saved.unattained, saved.method

    def watch(self, source: Callable[[], OpenTree | None]) -> None:
        """From now on the search's own thread saves, between its slices, and gives its tree as it ends."""
        self.source = source
        self.is_at_rest.clear()
        self.run.at_end.append(self.let_go)

    def let_go(self) -> None:
        try:
            self._take_tree()
        finally:
            self.source = lambda: None
            self.is_at_rest.set()

    def save_if_due(self) -> None:
        if self.timer.is_due():
            with self.timer.saving():
                self._take_tree()
                if trouble := self._save(self.tree):
                    log.warning("%s", trouble)

    def _take_tree(self) -> None:
        try:
            self.tree = self.source() or self.tree
        except Exception as error:
            if not is_out_of_memory(error):
                raise
            log.warning("out of memory, so the checkpoint keeps an earlier state of the search")

    def finish(self, ended: Run) -> None:
        self.is_at_rest.wait(LONGEST_WAIT_SECONDS)
        is_done = self.run.proved and not self.run.attainment_open
        tree = None if is_done else self.tree
        if trouble := self._save(tree):
            ended.notes.append(trouble)
        elif not is_done and tree is None:
            ended.notes.append(NO_TREE)
        ended.stats["checkpoint"] = {**self._totals(), "open_nodes": tree.nodes.count if tree else 0}

    def _totals(self) -> dict[str, float]:
        own = {"runs": 1, "seconds": self.run.elapsed, "nodes": self.run.stats.get("nodes", 0)}
        return {name: self.totals.get(name, 0) + more for name, more in own.items()}

    def _save(self, tree: OpenTree | None) -> str | None:
        """What went wrong, if anything."""
        run = self.run
        if run.awaits_lp:  # nothing is new, and the LP may yet change the rule for ties
            return None
        bound, best = run.bound, run.best  # the bound first, so that the plan is at least as new
        saved = Saved(
            run.question.ties,
            best.plan if best else None,
            bound,
            run.infeasible,
            run.unattained,
            run.method,
            tree,
            self._totals(),
        )
        with self.lock:
            return trouble_with(partial(self.write, saved))


def trouble_with(save: Callable[[], None]) -> str | None:
    """What went wrong, if anything. A full disk must not end the work."""
    try:
        save()
    except InputError as error:
        return f"the checkpoint was not saved: {error}"
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        return "the checkpoint was not saved: out of memory"
    return None
