"""Which of the two ways to solve a model goes first, and for how long. docs/performance.md has the measurements."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..core.limits import TINY_PAIRS
from ..core.question import Question
from ..core.settings import Settings
from .handler import ConstraintHandler
from .rounds import Rounds

if TYPE_CHECKING:
    from .tree.tree import Tree

MOST_SUPPLIES, MOST_DEMANDS = 128, 63  # a set of demands is one signed integer
INTERPRETED_PAIRS = 100  # past this, the rounds beat a tree that is not compiled
FIRST_GUIDE = 200  # nodes; each further call for one waits twice as long
FIRST_WORK, FIRST_SHARE = 4.0, 0.7  # the tree's first turn has this much, or at most that share of the limit
TURNS_GROW = 4


def suits_tree(question: Question, settings: Settings) -> bool:
    n, m = question.shape
    fits = question.pairs > TINY_PAIRS and n <= MOST_SUPPLIES and m <= MOST_DEMANDS
    return fits and question.problem != "emd" and settings.allows_tree and not settings.steers_a_solver


class Schedule:
    """While there is no plan, `find_guide` is asked ever more seldom to make something of the tree's prices."""

    def __init__(
        self,
        handler: ConstraintHandler[Any],
        uses_tree: bool,
        in_tree: bool,
        find_guide: Callable[["Tree"], None] | None = None,
    ) -> None:
        self.handler, self.run, self.in_tree = handler, handler.run, in_tree
        self.uses_tree = uses_tree and suits_tree(handler.question, self.run.settings)
        self.find_guide, self.next_guide = find_guide, FIRST_GUIDE
        self.run.stats.setdefault("rounds", 0)

    @cached_property
    def rounds(self) -> Rounds:
        return Rounds(self.handler, self.in_tree)

    def solve(self) -> None:
        if self.handler.scaled.contradictory:
            return self.handler.exhausted()
        if self.uses_tree and not self.handler.is_done:
            from .tree.lp import LpFailed  # the tree loads Numba, which takes a while

            try:
                self._take_turns()
            except LpFailed as failure:
                self.run.log(f"the tree gave way to rounds, since HiGHS failed on an LP: {failure}")
                self.run.count("failed_lps")
        self._by_rounds(until=lambda: False)

    def _take_turns(self) -> None:
        """The rounds get a trial after each turn of the tree, and take over once they raise the bound."""
        run, handler = self.run, self.handler
        self._plant_tree()
        code = self.tree.processor.code
        if not code.is_ready():
            self._by_rounds(until=code.is_ready)
        if not code.is_compiled and handler.question.pairs > INTERPRETED_PAIRS:
            return
        if self.tree.is_far_ahead:
            return self._by_tree(math.inf)
        work = min(FIRST_WORK, FIRST_SHARE * run.left)
        self._by_tree(work)
        while not handler.is_done:
            self._try_rounds(work)
            work *= TURNS_GROW
            self._by_tree(work)

    def _plant_tree(self) -> None:
        from .tree.tree import Tree

        self.tree = Tree(self.handler)

    def _try_rounds(self, work: float) -> None:
        account = self.run.account
        bound, end = self.run.bound, account.work + work
        self._by_rounds(until=lambda: account.work > end and self.run.bound == bound)

    def _by_tree(self, work: float) -> None:
        handler, account = self.handler, self.run.account
        end = account.work + work
        if not handler.is_done:
            self.run.log("branch and cut, on the LPs of HiGHS")
        while not handler.is_done and account.work < end:
            handler.rescale()
            if self.tree.is_outdated:
                self._plant_tree()
            if self.find_guide and self.tree.nodes >= self.next_guide and not self.run.best:
                self.next_guide *= 2
                self.find_guide(self.tree)
            handler.try_new_guides()
            self.tree.advance()

    def _by_rounds(self, until: Callable[[], bool]) -> None:
        handler = self.handler
        if handler.is_done:
            return
        if handler.seeks_attainment:
            self.rounds.decide_attainment(until)
        else:
            self.rounds.prove(until)
