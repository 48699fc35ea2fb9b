"""Drive the compiled search in short slices, and value what it finds in exact arithmetic."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from ..core.question import Question
from ..core.run import Run, SearchGaveUp
from ..core.saved import OpenTree
from ..jit.ahead import Code
from . import setup
from .cases import Cases, has_cases
from .choice import CHALLENGER_POWER
from .layouts import list_layouts
from .open_nodes import floor_of, learned_by, packed_nodes_of, plant_nodes, teach
from .state import FAILED, FINISHED, FULL, INFINITY, RUNNING
from .workers import SearchTree, Worker

SLICE_SIZE = 600_000  # nodes × pairs, about 20 ms
PARTS_OF_A_SLICE = 16  # after each, a worker looks whether the others are waiting
WORK_WITH_SIDE_ROWS = 2  # how much dearer a node of ccc is
NODES_UNCHALLENGED, NODES_ON_TRIAL = 8_000, 25_000
NODES_BEFORE_CASES, NODES_PER_CASE, FIRST_LISTING = 1_000, 2, 10**6
SETS_PER_NODE, LISTING_PER_NODE = 16, 1_000  # each takes about a quarter of a node's time
SEARCH_GAP = 1e-9
SHORT_OF_MEMORY = "memory ran short, so the search went depth first, which raises the bound more slowly"


class Search:
    """The tree is split over as many workers as it has ever been given threads."""

    def __init__(self, run: Run, question: Question) -> None:
        self.run, self.question = run, question
        self.nodes, self.nodes_of_earlier_runs, self.is_resumed = 0, 0, False
        run.stats.setdefault("nodes", 0)
        self._start()
        run.at_end.append(self._free_nodes)
        self.code = self.trees[0].workers[0].code_for(run)

    def _start(self) -> None:
        self.size, self.slice, self.is_challenged = self.run.bound, 10, self.question.maximises
        self.cases: Cases | None = None  # those that the trees start from
        self.is_from_cases = self.is_exhausted = False
        states, self.unit = setup.new_state(self.question, self.size)
        self.trees = [SearchTree(states)]
        self.listing = self._list_cases() if has_cases(states[0]) else iter(())

    def prove(self, most_work: float = math.inf) -> None:
        run = self.run
        self.code.wait()
        end = run.account.work + most_work
        while run.account.work < end and not self.is_settled:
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
            packed_nodes_of(tree.workers, self.run.settings.threads),
            min(map(floor_of, tree.workers)),
            self.unit,
            self.size,
            learned_by(tree.workers[0].state),
            is_challenged=self.is_challenged and len(self.trees) == 1,
            has_cases=self.is_from_cases,
            explored=self.nodes_of_all_runs,
        )

    @property
    def nodes_of_all_runs(self) -> int:
        return self.nodes_of_earlier_runs + self.nodes

    def resume(self, tree: OpenTree) -> None:
        """Go on from there, in as many workers as its nodes need, but no more than there are threads."""
        self.trees.clear()
        self.nodes_of_earlier_runs = tree.explored - self.nodes
        self.size, self.is_resumed, self.is_challenged = tree.size, True, tree.is_challenged
        states, self.unit = setup.new_state(self.question, tree.size)
        teach(states[0], tree.learned)
        scale = tree.unit / self.unit
        states["floor"] = tree.floor * scale if tree.floor < INFINITY else INFINITY
        self.trees.append(whole := SearchTree(states))
        needed = 1 + tree.nodes.count // int(whole.workers[0].state["most_on_heap"])
        whole.workers += [whole.workers[0].twin() for _ in range(1, min(needed, self.run.settings.threads))]
        plant_nodes(whole.workers, tree.nodes.unpacked(), tree.nodes.count, scale)
        whole.workers[0].state["nodes"] = 1  # the root
        if tree.has_cases:
            self.is_from_cases, self.listing = True, iter(())

    @property
    def can_use_threads(self) -> bool:
        """A young tree stays in one piece."""
        return self.is_challenged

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
                self.trees, self.is_challenged = [self._fresh_tree(states[0]["rank_power"])], False
                return
            yield

    def _fresh_tree(self, rank_power: float) -> SearchTree:
        """It knows what the first has learned about branching, and starts from the cases if there are any."""
        states, _ = setup.new_state(self.question, self.size)
        teach(states[0], learned_by(self.trees[0].workers[0].state))
        states["rank_power"] = rank_power
        tree = SearchTree(states)
        if self.cases is not None:
            nodes = self.cases.as_nodes(states[0])
            plant_nodes(tree.workers, [nodes], len(nodes))
        return tree

    def _advance(self) -> bool:
        """Search for one slice. True once a tree is exhausted."""
        run = self.run
        run.poll()
        next(self.listing, None)
        threads = run.account.threads
        trees = self._trees_due(threads)
        workers = [worker for tree in trees for worker in tree.workers]
        if len(workers) > threads:
            workers.sort(key=lambda worker: (worker.outcome == FINISHED, worker.next_bound))
        self._explore(workers[:threads])
        if finished := [tree for tree in trees if tree.is_finished]:
            self.trees = finished[:1]
        if finished and all(floor_of(worker) >= INFINITY for worker in finished[0].workers):
            run.exhausted()
        else:
            run.tighten(self.own_bound)
        if not finished and not run.proved and run.memory.checkpointer:
            run.memory.checkpointer.save_if_due()
        return bool(finished)

    def _trees_due(self, threads: int) -> list[SearchTree]:
        """A tree that takes long is challenged by a fresh one, which ranks its branches otherwise.

        They share the time evenly until the trial ends, and the one with the higher bound then gets every thread.
        """
        trees = self.trees
        if not self.is_challenged and trees[0].nodes >= NODES_UNCHALLENGED:
            self.is_challenged = True
            trees.append(self._fresh_tree(CHALLENGER_POWER))
        if len(trees) > 1 and trees[1].nodes >= NODES_ON_TRIAL:
            trees[:] = [max(reversed(trees), key=lambda tree: tree.bound)]
        if len(trees) == 1 and self.is_challenged:
            trees[0].spread(threads)
        return trees if threads >= len(trees) else [min(trees, key=lambda tree: tree.nodes)]

    def _explore(self, workers: list[Worker]) -> None:
        """Each worker works until the first has done a slice."""
        run, question = self.run, self.question
        longest = SLICE_SIZE // (question.pairs * (WORK_WITH_SIDE_ROWS if question.maximises else 1)) + 1
        self.slice = min(2 * self.slice, longest)
        work = sum(worker.work for worker in workers)
        best = self.best_in_units
        before, done = sum(int(worker.state["nodes"]) for worker in workers), threading.Event()

        def keep_up(worker: Worker) -> None:
            worker.explore(self.slice // PARTS_OF_A_SLICE + 1, *best)
            while worker.outcome == RUNNING and not done.is_set():
                worker.explore(self.slice // PARTS_OF_A_SLICE + 1, *best)

        with ThreadPoolExecutor(len(workers)) as threads:
            try:
                futures = [threads.submit(keep_up, worker) for worker in workers[1:]]
                workers[0].explore(self.slice, *best)
            finally:
                done.set()
            for future in futures:
                future.result()
        nodes = sum(int(worker.state["nodes"]) for worker in workers) - before
        self.nodes += nodes
        run.count("nodes", nodes)
        run.spend(sum(worker.work for worker in workers) - work)
        self._hear(workers)

    def _hear(self, workers: list[Worker]) -> None:
        for worker in workers:
            worker.offer_finds(self.run, self.question)
        if any(worker.outcome == FULL for worker in workers):
            raise MemoryError
        if any(worker.storage.is_short for worker in workers) and SHORT_OF_MEMORY not in self.run.notes:
            self.run.notes.append(SHORT_OF_MEMORY)
