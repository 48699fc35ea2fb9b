"""Drive the compiled search in short slices, and value what it finds in exact arithmetic."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from ..core.question import Question
from ..core.run import Run, SearchGaveUp
from ..core.saved import OpenTree
from ..jit.ahead import Code
from ..valuation.offer import offer_valuation
from ..valuation.worth import Valuation
from . import setup
from .cases import Cases, has_cases
from .choice import CHALLENGER_POWER
from .layouts import list_layouts
from .neighbourhoods import FREED, NeighbourhoodSearch
from .open_nodes import floor_of, learned_by, packed_nodes_of, plant_nodes, teach
from .state import ASKING, FAILED, FULL, INFINITY, RUNNING
from .tree import explore, hand_over
from .workers import SearchTree, Worker

SLICE_WORK = 600_000  # nodes × pairs, about 30 ms. Counting work in place of time keeps a run repeatable.
PARTS_OF_A_SLICE = 16  # after each, a worker looks whether the others are waiting
WORK_WITH_SIDE_ROWS = 2  # how much dearer a node of ccc is
NODES_UNCHALLENGED, NODES_ON_TRIAL = 8_000, 25_000
NODES_BEFORE_CASES, NODES_PER_CASE, FIRST_LISTING = 1_000, 2, 10**6
SETS_PER_NODE, LISTING_PER_NODE = 16, 1_000  # each takes about a quarter of a node's time
NODES_BEFORE_LNS, NODES_PER_LNS_NODE, LNS_PATIENCE = 1_000, 4, 25_000
WIDE_GAP, SHARE_ANYWHERE = (
    1.1,
    0.2,
)  # past this cost over the bound, some of the neighbourhood search's tries leave the best plan
SEARCH_GAP = 1e-9
SHORT_OF_MEMORY = "memory ran short, so the search went depth first, which raises the bound more slowly"


class Search:
    """The tree is split over as many workers as `threads` says, which may be raised between slices."""

    def __init__(self, run: Run, question: Question) -> None:
        self.run, self.question, self.threads = run, question, run.settings.threads
        self.between_slices: Callable[[], None] = lambda: None
        self.nodes, self.nodes_of_earlier_runs, self.is_resumed = 0, 0, False
        run.stats.setdefault("nodes", 0)
        self._start()
        run.at_end.append(self._free_nodes)
        worker = self.trees[0].workers[0]
        memory = worker.states, worker.pool
        self.code = Code(
            run, "the search", (explore, (*memory, 0, 0.0, False)), (hand_over, (*memory, *memory, 0))
        )

    def _start(self) -> None:
        self.size, self.slice, self.is_challenged = self.run.bound, 10, self.question.maximises
        self.cases: Cases | None = None  # those that the trees start from
        self.is_from_cases = self.is_exhausted = False
        states, self.unit = setup.new_state(self.question, self.size)
        self.trees = [SearchTree(states)]
        self.lns: NeighbourhoodSearch | None = None
        self.effort_at_best = 0
        self.listing = self._list_cases() if has_cases(states[0]) else iter(())

    def prove(self, most_nodes: float = math.inf) -> None:
        run = self.run
        self.code.wait()
        while self.nodes < most_nodes and not self.is_settled:
            if self._advance():
                if run.proved:
                    self.is_exhausted = True
                    return
                # Clipped costs made a plan look cheaper than it is. Start again on the scale now known.
                if run.question.maximises or run.bound <= 2 * self.size:
                    raise SearchGaveUp("it cannot resolve costs or masses this far apart")
                self._start()

    def decide_attainment(self) -> None:
        self.code.wait()
        while self.run.attainment_open:
            if self._advance() and self.run.attainment_open:
                self.run.unattained = True

    @property
    def is_settled(self) -> bool:
        run = self.run
        return self.is_exhausted or bool(
            run.best and abs(run.best.value - run.bound) <= SEARCH_GAP * run.best.value
        )

    @property
    def best_in_units(self) -> tuple[float, bool]:
        """The best plan's value, and whether nodes that tie with it stay open."""
        best = self.run.best
        return (best.value / self.unit, not best.reached) if best else (INFINITY, False)

    def open_tree(self) -> OpenTree | None:
        """Between slices. None before the first node, and once a node has been lost."""
        tree = max(self.trees, key=lambda tree: tree.bound, default=None)
        if not tree or not tree.nodes or any(worker.outcome in (FAILED, FULL) for worker in tree.workers):
            return None
        with suppress(SearchGaveUp):
            self._hear(tree.workers)
        return OpenTree(
            packed_nodes_of(tree.workers, self.threads),
            min(map(floor_of, tree.workers)),
            self.unit,
            self.size,
            learned_by(tree.workers[0].state),
            is_challenged=self.is_challenged and len(self.trees) == 1,
            has_cases=self.is_from_cases,
            explored=self.nodes_of_all_runs,
            scouted_in_vain=self.scouted_in_vain,
        )

    @property
    def nodes_of_all_runs(self) -> int:
        return self.nodes_of_earlier_runs + self.nodes

    @property
    def scouted_in_vain(self) -> int:
        return (self.lns.effort if self.lns else 0) - self.effort_at_best

    def resume(self, tree: OpenTree) -> None:
        """Go on from there, in as many workers as its nodes need, but no more than there are threads."""
        self.trees.clear()
        self.nodes_of_earlier_runs = tree.explored - self.nodes
        self.size, self.is_resumed, self.is_challenged = tree.size, True, tree.is_challenged
        states, unit = setup.new_state(self.question, tree.size)
        self.lns, self.unit = self.lns if unit == self.unit else None, unit
        self.effort_at_best = (self.lns.effort if self.lns else 0) - tree.scouted_in_vain
        teach(states[0], tree.learned)
        scale = tree.unit / unit
        states["floor"] = tree.floor * scale if tree.floor < INFINITY else INFINITY
        self.trees.append(whole := SearchTree(states))
        needed = 1 + tree.nodes.count // int(whole.workers[0].state["most_on_heap"])
        whole.workers += [whole.workers[0].twin() for _ in range(1, min(needed, self.threads))]
        plant_nodes(whole.workers, tree.nodes.unpacked(), tree.nodes.count, scale)
        whole.workers[0].state["nodes"] = 1  # the root
        if tree.has_cases:
            self.is_from_cases, self.listing = True, iter(())

    def look_for_plans(self) -> None:
        patience = LNS_PATIENCE * (1 if self.run.best else 4) + self.nodes_of_all_runs // 32
        self.polish(patience, (self.nodes - NODES_BEFORE_LNS) // NODES_PER_LNS_NODE)

    @property
    def own_bound(self) -> float:
        return max(tree.bound for tree in self.trees) * self.unit

    def _free_nodes(self) -> None:
        """Python would keep them until it next collects cycles, which can be many solves later."""
        self.trees.clear()

    def _list_cases(self) -> Iterator[None]:
        """Take a small share of each slice. Start again from the cases, if they prove few beside the nodes spent."""
        while self.nodes < NODES_BEFORE_CASES + 2 ** max(self.question.shape) // SETS_PER_NODE:
            yield
        states, _ = setup.new_state(self.question, self.size)
        cases = Cases(states[0])
        code = Code(self.run, "the list of cases", (list_layouts, (cases.lister, 0)))
        while not cases.is_hopeless and len(cases) < self.trees[0].workers[0].storage.most_slots // 2:
            if code.is_ready():
                cases.list_until(FIRST_LISTING + LISTING_PER_NODE * self.nodes)
            if cases.is_complete and len(cases) * NODES_PER_CASE <= self.nodes:
                self.cases, self.run.stats["cases"], self.is_from_cases = cases, len(cases), True
                self.trees, self.is_challenged = [SearchTree(states, cases, teacher=self.trees[0])], False
                return
            yield

    def polish(self, patience: int, most: float = math.inf) -> None:
        """Search neighbourhoods until that has been in vain for `patience` nodes, or has had `most` in all."""
        run = self.run
        while run.settings.warm_start and most > 0 and not run.proved:
            best = run.best
            is_far = not best or best.value > WIDE_GAP * run.bound
            anywhere = is_far and not self.is_from_cases
            if not (anywhere or (best and self.question.shape[0] > FREED[1])):
                return
            seed = run.settings.seed + self.nodes_of_earlier_runs  # so that no run repeats another's tries
            lns = self.lns = self.lns or NeighbourhoodSearch(self.question, self.size, seed)
            if lns.effort >= min(most, self.effort_at_best + patience):
                return
            run.poll()
            near = None if not best or (anywhere and lns.random.random() < SHARE_ANYWHERE) else best.plan
            run.count("nodes", lns.try_again(best.value / self.unit if best else INFINITY, near))
            self._hear([lns])
            if run.best is not best:
                self.effort_at_best = lns.effort

    def _advance(self) -> bool:
        """Search for one slice. True once a tree is exhausted."""
        run = self.run
        run.poll()
        next(self.listing, None)
        self.look_for_plans()
        trees = self._trees_due()
        workers = [worker for tree in trees for worker in tree.workers]
        self._explore(workers)
        if finished := [tree for tree in trees if tree.is_finished]:
            self.trees = finished[:1]
        if finished and all(floor_of(worker) >= INFINITY for worker in finished[0].workers):
            run.exhausted()
        else:
            run.tighten(self.own_bound)
        if not finished and not run.proved:
            self.between_slices()
        return bool(finished)

    def _trees_due(self) -> list[SearchTree]:
        """A tree that takes long is challenged by a fresh one, which ranks its branches otherwise.

        They share the time evenly until the trial ends, and the one with the higher bound then gets every thread.
        """
        trees = self.trees
        if not self.is_challenged and trees[0].nodes >= NODES_UNCHALLENGED:
            self.is_challenged = True
            states, _ = setup.new_state(self.question, self.size)
            states["rank_power"] = CHALLENGER_POWER
            trees.append(SearchTree(states, self.cases, teacher=trees[0]))
        if len(trees) > 1 and trees[1].nodes >= NODES_ON_TRIAL:
            trees[:] = [max(reversed(trees), key=lambda tree: tree.bound)]
        if len(trees) == 1 and self.is_challenged:
            trees[0].spread(self.threads)
        return trees if self.threads >= len(trees) else [min(trees, key=lambda tree: tree.nodes)]

    def meanwhile(self, job: Callable[[], None]) -> None:
        """Do another job on one of the threads, while the search goes on with the rest."""
        self._explore([worker for tree in self.trees for worker in tree.workers][: self.threads - 1], job)

    def _explore(self, workers: list[Worker], job: Callable[[], None] | None = None) -> None:
        """Each worker works until the first has done a slice or, if there is a job, until that is done."""
        run, question = self.run, self.question
        longest = SLICE_WORK // (question.pairs * (WORK_WITH_SIDE_ROWS if question.maximises else 1)) + 1
        self.slice = min(2 * self.slice, longest)
        best = self.best_in_units
        before, done = sum(int(worker.state["nodes"]) for worker in workers), threading.Event()

        def keep_up(worker: Worker) -> None:
            worker.explore(self.slice // PARTS_OF_A_SLICE + 1, *best)
            while worker.outcome == RUNNING and not done.is_set():
                worker.explore(self.slice // PARTS_OF_A_SLICE + 1, *best)

        with ThreadPoolExecutor(self.run.settings.threads) as threads:
            try:
                futures = [threads.submit(keep_up, worker) for worker in workers[0 if job else 1 :]]
                job() if job else workers[0].explore(self.slice, *best)
            finally:
                done.set()
            for future in futures:
                future.result()
        nodes = sum(int(worker.state["nodes"]) for worker in workers) - before
        self.nodes += nodes
        run.count("nodes", nodes)
        self._hear(workers)

    def _hear(self, workers: list[Worker]) -> None:
        if any(worker.outcome == FAILED for worker in workers):
            raise SearchGaveUp("its simplex did not converge")
        for worker in workers:
            if worker.state["best_version"] > worker.seen_version:
                worker.seen_version = int(worker.state["best_version"])
                self.offer(worker.state["best_support"])
            if worker.outcome == ASKING:
                self.offer(worker.state["asked_support"])
        if any(worker.outcome == FULL for worker in workers):
            raise MemoryError
        if any(worker.storage.is_short for worker in workers) and SHORT_OF_MEMORY not in self.run.notes:
            self.run.notes.append(SHORT_OF_MEMORY)

    def offer(self, table: Any) -> None:
        valuation = Valuation(self.question, setup.read_pairs(table))
        worse = not valuation.defects and self.run.is_worse(valuation.value)
        if not worse and not offer_valuation(self.run, valuation):
            raise SearchGaveUp("exact arithmetic rejected a support that it accepted")
