"""Branch and bound over the transport LP."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from ...core.question import Question
from ...core.run import Run, SearchGaveUp
from ...jit import gate
from ...parallel.workers import ClusterWorkers
from ...search.state import WIDTHS
from ..component import QuestionComponent

if TYPE_CHECKING:
    from ...search.engine import Search
    from .spread import Spread

BRIEF_WORK = 0.6
CLOSE_ENOUGH = 0.005  # to the LP's bound; a brief search would not improve on such a plan

_loaded: set[bool] = set()  # whether for wide sets of vertices, or for narrow ones


def _require_suited(question: Question) -> None:
    if max(question.shape) > WIDTHS[-1]:
        raise SearchGaveUp("it is too large")
    if trouble := gate.trouble():
        raise SearchGaveUp(trouble)
    from ...search.setup import why_unsuited

    if trouble := why_unsuited(question):
        raise SearchGaveUp(trouble)


def new_search(run: Run, question: Question) -> "Search":
    """Or `SearchGaveUp`, if it cannot take the question."""
    _require_suited(question)
    from ...search.engine import Search

    return Search(run, question)


def _search_neighbourhoods(run: Run, question: Question, most_work: float = math.inf) -> None:
    _require_suited(question)
    from ...search.neighbourhoods import NeighbourhoodSearch

    tree = run.memory.checkpointer and run.memory.checkpointer.tree
    seed = run.settings.seed + (tree.explored if tree else 0)  # so that no run repeats another's tries
    search = NeighbourhoodSearch(question, run.bound, seed)
    search.code_for(run).wait()
    search.solve(run, most_work)


def is_search_ready(question: Question) -> bool:
    """If it is not compiled, that begins in the background."""
    if question.problem == "emd" or not question.usable.any():
        return False
    run, is_wide = Run(question), max(question.shape) > WIDTHS[0]
    try:
        _require_suited(run.question)
        if is_wide not in _loaded and new_search(run, run.question).code.is_ready():
            _loaded.add(is_wide)
    except SearchGaveUp:
        return False
    return is_wide in _loaded


class TreeSearch(QuestionComponent):
    name = label = "search"
    is_complete = True
    search: "Search | None" = None

    def solve(self) -> None:
        self._attempt(lambda: self._engine.prove())

    def decide_attainment(self) -> None:
        self._attempt(lambda: self._engine.decide_attainment())

    @property
    def most_threads(self) -> int:
        return self.run.settings.threads if self.search and self.search.can_use_threads else 1

    @cached_property
    def _engine(self) -> "Search | Spread":
        """Tied to the run's checkpoint and cluster."""
        self.search = search = new_search(self.run, self.question)
        checkpointer, client = self.run.memory.checkpointer, self.run.settings.client
        if self.question.only is not None:  # a side question, which is neither saved nor spread
            return search
        from ...search.task import run_task
        from .spread import Spread

        engine = search if client is None else Spread(search, ClusterWorkers(client, run_task))
        if checkpointer:
            if checkpointer.tree:
                search.resume(checkpointer.tree)
            checkpointer.watch(engine.open_tree)
        return engine

    def _attempt(self, work: Callable[[], None]) -> None:
        run = self.run
        try:
            work()
        except SearchGaveUp as trouble:
            self.has_given_up = True
            if run.memory.checkpointer:
                run.memory.checkpointer.let_go()
            if run.settings.method == "search" or run.is_long_proof:
                run.notes.append(f"the search gave way to milp, since {trouble}")


class TreeNeighbourhoods(QuestionComponent):
    """Short searches for plans, with most supplies held to their edges in the best one."""

    name = "short searches"

    def solve(self) -> None:
        with suppress(SearchGaveUp):
            _search_neighbourhoods(self.run, self.question)


class BriefSearch(QuestionComponent):
    """First near the best plan, and then anywhere. On sparse graphs admissible plans lie too far apart for annealing."""

    name = "search"

    def solve(self) -> None:
        run = self.run
        if run.best and abs(run.best.value - run.bound) <= CLOSE_ENOUGH * run.best.value:
            return
        with suppress(SearchGaveUp):
            search = new_search(run, self.question)
            if run.best and not search.code.is_ready():
                run.notes.append("the search was still being compiled, so it did not help")
                return
            if run.best:
                _search_neighbourhoods(run, self.question, BRIEF_WORK / 4)
            search.prove(most_work=BRIEF_WORK)
