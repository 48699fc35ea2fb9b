"""Which of the two ways to solve a model goes first, and for how long. docs/performance.md has the measurements."""

import math
import time
from collections.abc import Callable, Collection
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..core.limits import TINY_PAIRS
from ..core.question import Question
from ..core.settings import Settings
from ..plan import Pair
from .handler import ConstraintHandler
from .rounds import Rounds

if TYPE_CHECKING:
    from .tree.tree import Tree

MOST_SUPPLIES, MOST_DEMANDS = 128, 63  # a set of demands is one signed integer
INTERPRETED_PAIRS = 100  # past this, the rounds beat a tree that is not compiled
PAIRS_FOR_HELP_AT_ONCE = 1000  # past this, the tree seldom finds a plan by itself
FIRST_HELP = 100  # nodes; each further call waits twice as long
# The tree's first turn ends with this many nodes × pairs, or else this share of the time, or these seconds.
FIRST_WORK, FIRST_SHARE, FIRST_SECONDS = 2_500_000, 0.7, 30.0
TURNS_GROW = 4


def suits_tree(question: Question, settings: Settings) -> bool:
    n, m = question.shape
    fits = question.pairs > TINY_PAIRS and n <= MOST_SUPPLIES and m <= MOST_DEMANDS
    return fits and question.problem != "emd" and settings.allows_tree and not settings.steers_a_solver


class Schedule:
    """`help` looks for plans in other ways. It is called ever more seldom in the tree, and with None before the rounds."""

    def __init__(self, handler: ConstraintHandler[Any], uses_tree: bool, in_tree: bool) -> None:
        self.handler, self.run, self.in_tree = handler, handler.run, in_tree
        self.uses_tree = uses_tree and suits_tree(handler.question, self.run.settings)
        self.help: Callable[[Tree | None], None] = lambda _: None
        self.run.stats.setdefault("rounds", 0)
        self.next_help = FIRST_HELP
        self.guides: list[Collection[Pair]] = []  # supports that may be close to good plans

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
        if handler.question.pairs > PAIRS_FOR_HELP_AT_ONCE and not handler.seeks_attainment:
            self.help(None)
        if handler.is_done:
            return
        self._plant_tree()
        code = self.tree.processor.code
        if not code.is_ready():
            self._by_rounds(until=code.is_ready)
        if not code.is_compiled and handler.question.pairs > INTERPRETED_PAIRS:
            return
        if self.tree.is_far_ahead:
            return self._by_tree(math.inf)
        seconds = min(FIRST_SHARE * run.remaining, FIRST_SECONDS)
        begun = time.perf_counter()
        self._by_tree(seconds, FIRST_WORK / handler.question.pairs)
        seconds = time.perf_counter() - begun
        while not handler.is_done:
            self._try_rounds(seconds)
            seconds *= TURNS_GROW
            self._by_tree(seconds)

    def _plant_tree(self) -> None:
        from .tree.tree import Tree

        self.tree = Tree(self.handler, self.guides)

    def _try_rounds(self, seconds: float) -> None:
        bound, end = self.run.bound, time.perf_counter() + seconds
        self._by_rounds(until=lambda: time.perf_counter() > end and self.run.bound == bound)

    def _by_tree(self, seconds: float, most_nodes: float = math.inf) -> None:
        handler, end = self.handler, time.perf_counter() + seconds
        if not handler.is_done:
            self.run.log("branch and cut, on the LPs of HiGHS")
        while not handler.is_done and self.tree.nodes < most_nodes and time.perf_counter() < end:
            handler.rescale()
            if self.tree.is_outdated:
                self._plant_tree()
            if self.tree.nodes >= self.next_help and not handler.seeks_attainment:
                self.next_help *= 2
                self.help(self.tree)
            else:
                self.tree.advance()

    def _by_rounds(self, until: Callable[[], bool]) -> None:
        handler = self.handler
        if not handler.is_done and not handler.seeks_attainment:
            self.help(None)
        if handler.is_done:
            return
        if handler.seeks_attainment:
            self.rounds.decide_attainment(until)
        else:
            self.rounds.prove(until)
