"""Drive the compiled search in short slices, and value what it finds in exact arithmetic."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..core.compile_ahead import Code
from ..core.question import Question
from ..core.run import Run, Stop
from ..support.offer import offer_valuation
from ..support.valuation import Valuation
from . import setup
from .choice import CHALLENGER_POWER
from .lanes import Lane, Tree
from .state import ASKING, FAILED, FULL, INFINITY
from .tree import explore, hand_over

SLICE_WORK = 600_000  # nodes × pairs, about 30 ms. Counting work in place of time keeps a run repeatable.
WORK_WITH_SIDE_ROWS = 3  # how much dearer a node of ccc is
NODES_UNCHALLENGED, NODES_ON_TRIAL = 4_000, 25_000
SEARCH_GAP = 1e-9


class Imprecise(Exception):
    """Floating point was not enough for this question."""


class Search:
    """The tree is split over as many lanes as `threads` says, which may be raised between slices."""

    def __init__(self, run: Run, question: Question) -> None:
        self.run, self.question, self.threads = run, question, run.settings.threads
        self.between_slices: Callable[[], None] = lambda: None
        self.nodes = 0
        run.stats.setdefault("nodes", 0)
        self._start()
        lane = self.trees[0].lanes[0]
        memory = lane.states, lane.pool
        self.code = Code(
            run, "the search", (explore, (*memory, 0, 0.0, False)), (hand_over, (*memory, *memory, 0))
        )

    def prove(self) -> None:
        run = self.run
        self.code.wait()
        while not (run.best and abs(run.best.value - run.bound) <= SEARCH_GAP * run.best.value):
            if self._advance():
                if run.proved:
                    return
                # Clipped costs made a plan look cheaper than it is. Start again on the scale now known.
                if run.question.maximises or run.bound <= 2 * self.size:
                    raise Imprecise("it cannot resolve costs or masses this far apart")
                self._start()

    def decide_attainment(self) -> None:
        self.code.wait()
        while self.run.attainment_open:
            if self._advance() and self.run.attainment_open:
                self.run.unattained = True

    @property
    def own_bound(self) -> float:
        return max(tree.bound for tree in self.trees) * self.unit

    def _start(self) -> None:
        self.size, self.slice, self.is_challenged = self.run.bound, 10, self.question.maximises
        states, self.unit = setup.new_state(self.question, self.size)
        self.trees = [Tree(states)]

    def _advance(self) -> bool:
        """Search for one slice. True once a tree is exhausted."""
        run = self.run
        run.poll()
        trees = self._trees_due()
        lanes = [lane for tree in trees for lane in tree.lanes]
        self._explore(lanes)
        if any(lane.outcome == FAILED for lane in lanes):
            raise Imprecise("its simplex did not converge")
        for lane in lanes:
            if lane.state["best_version"] > lane.seen_version:
                lane.seen_version = int(lane.state["best_version"])
                self._offer(lane.state["best_support"])
            if lane.outcome == ASKING:
                self._offer(lane.state["asked_support"])
        if any(lane.outcome == FULL for lane in lanes):
            run.stats["stopped"] = "memory limit"
            raise Stop
        if finished := [tree for tree in trees if tree.is_finished]:
            self.trees = finished[:1]
        if finished and all(lane.state["best"] >= INFINITY for lane in finished[0].lanes):
            run.exhausted()
        else:
            run.tighten(self.own_bound)
        if not finished and not run.proved:
            self.between_slices()
        return bool(finished)

    def _trees_due(self) -> list[Tree]:
        """A tree that takes long is challenged by a fresh one, which ranks its branches otherwise.

        They share the time evenly until the trial ends, and the one with the higher bound then gets every thread.
        """
        trees = self.trees
        if not self.is_challenged and trees[0].nodes >= NODES_UNCHALLENGED:
            self.is_challenged = True
            states, _ = setup.new_state(self.question, self.size)
            states["rank_power"] = CHALLENGER_POWER
            trees.append(Tree(states, teacher=trees[0]))
        if len(trees) > 1 and trees[1].nodes >= NODES_ON_TRIAL:
            trees[:] = [max(reversed(trees), key=lambda tree: tree.bound)]
        if len(trees) == 1 and self.is_challenged:
            trees[0].spread(self.threads)
        return trees if self.threads >= len(trees) else [min(trees, key=lambda tree: tree.nodes)]

    def _explore(self, lanes: list[Lane]) -> None:
        run, question = self.run, self.question
        longest = SLICE_WORK // (question.pairs * (WORK_WITH_SIDE_ROWS if question.maximises else 1)) + 1
        self.slice = min(2 * self.slice, longest)
        task = (
            self.slice,
            run.best.value / self.unit if run.best else INFINITY,
            bool(run.best and not run.best.reached),
        )
        before = sum(int(lane.state["nodes"]) for lane in lanes)
        with ThreadPoolExecutor(len(lanes)) as threads:
            futures = [threads.submit(lane.explore, *task) for lane in lanes[1:]]
            lanes[0].explore(*task)
            for future in futures:
                future.result()
        nodes = sum(int(lane.state["nodes"]) for lane in lanes) - before
        self.nodes += nodes
        run.count("nodes", nodes)

    def _offer(self, table: Any) -> None:
        valuation = Valuation(self.question, setup.read_pairs(table))
        worse = not valuation.defects and self.run.is_worse(valuation.value)
        if not worse and not offer_valuation(self.run, valuation):
            raise Imprecise("exact arithmetic rejected a support that it accepted")
