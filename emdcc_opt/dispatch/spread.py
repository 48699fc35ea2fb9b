"""Spread one search over many workers. Its open nodes stay here, and are assigned to them."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.allowance import spare_memory
from ..core.node_pool import NodePool, Waiting
from ..core.run import SearchGaveUp
from ..core.saved import OpenTree, PackedNodes, in_blocks
from ..core.workers import Workers, WorkersLost
from ..search import setup, storage
from ..search.engine import Search
from ..search.node import TIE
from ..search.open_nodes import best_first, depths
from ..search.task import Task, TaskResult, packed

LOCAL_WORK = 30_000_000  # nodes × pairs; most questions end sooner, and the others then have many open nodes
WAIT_SECONDS = 0.05
BUNDLES_AT_LEAST, MOST_IN_A_BUNDLE = 128, 16
TASK_BYTES = 2 * 2**20  # of nodes; Dask warns of a task past 10 MB
HELP_SHARE = 0.05  # of the time here, to look for better plans


class Spread:
    def __init__(self, search: Search, workers: Workers, between_tasks: Callable[[], None]) -> None:
        self.search, self.run = search, search.run
        self.workers, self.between_tasks = workers, between_tasks
        self.tree: OpenTree | None = None  # while it is spread; its nodes are in the node pool
        self.pool, self.help_seconds = NodePool(), 0.0
        self.run.at_end.append(self._drop_nodes)

    def prove(self) -> None:
        """Here until there is enough to share, and whenever there are no workers."""
        search, run = self.search, self.run
        nodes = 1 if search.is_resumed else LOCAL_WORK // search.question.pairs
        try:
            while not search.is_settled:
                self._bring_home()
                search.prove(search.nodes + nodes)
                nodes = LOCAL_WORK // search.question.pairs // 4
                if not search.is_settled and self.workers.count() and (tree := search.open_tree()):
                    self._spread(tree)
        except WorkersLost as lost:
            run.notes.append(f"the cluster was lost, since {lost}, so the search went on here")
            self._bring_home()
            search.prove()

    def decide_attainment(self) -> None:
        self._bring_home()
        self.search.decide_attainment()

    def open_tree(self) -> OpenTree | None:
        if self.tree is None:
            return self.search.open_tree()
        dtype = self.tree.nodes.dtype
        blocks = in_blocks(self.pool.everything(), MOST_IN_A_BUNDLE * dtype.itemsize)
        readers = [partial(self._as_array, block) for block in blocks]
        return replace(
            self.tree,
            nodes=PackedNodes.of(dtype, readers, self.search.threads),
            explored=self.search.nodes_of_all_runs,
            scouted_in_vain=self.search.scouted_in_vain,
        )

    def _bring_home(self) -> None:
        """The search here gets back every node that is open, assigned or not."""
        if self.tree and (rest := self.open_tree()):
            self._drop_nodes()
            self.search.resume(rest)

    def _drop_nodes(self) -> None:
        self.tree, self.pool = None, NodePool()

    def _spread(self, tree: OpenTree) -> None:
        search, run, begun, dtype = self.search, self.run, time.perf_counter(), tree.nodes.dtype
        search.trees.clear()
        self.pool = NodePool(
            most_in_a_task=max(1, TASK_BYTES // (MOST_IN_A_BUNDLE * dtype.itemsize)),
            most_size=min(search.threads * storage.MEMORY_BYTES, spare_memory() / 2),
        )
        for block in tree.nodes.unpacked():
            self._add(block)
        self.tree = replace(tree, nodes=PackedNodes(dtype, [], 0))
        states = setup.new_state(search.question, tree.size)[0]
        self.question = len(states[0]["allowed"]), packed(states)
        try:
            while self.pool and not search.is_settled and (threads := self.workers.count()):
                run.poll()
                self._assign(threads)
                if back := self.workers.receive(WAIT_SECONDS):
                    self._take_back(*back)
                    self._assign(threads)
                self._report(threads)
                self._help(time.perf_counter() - begun)
        finally:
            self.workers.recall()
            for passing in ("open_subtrees", "workers"):
                run.stats.pop(passing, None)

    def _assign(self, threads: int) -> None:
        assert self.tree
        best, wants_ties = self.search.best_in_units
        while self.pool.can_assign(threads):
            if self.pool.waiting[0].bound > best + TIE * abs(best) + 1e-14:
                self.tree = replace(self.tree, floor=min(self.tree.floor, best))
                return self.pool.drop_waiting()
            number, taken, seconds = self.pool.assign(threads, self.run.remaining)
            task = Task(*self.question, self.tree.learned, self._as_array(taken), best, wants_ties, seconds)
            self.workers.send(number, task)

    def _take_back(self, number: int, returned: TaskResult | None) -> None:
        assert self.tree
        if returned is None:
            self.pool.write_off(number)
            return self.run.count("lost_errands")
        if returned.has_failed:
            raise SearchGaveUp("a worker's simplex did not converge, or its memory ran out")
        for support in returned.supports:
            self.search.offer(support)
        self._add(returned.nodes)
        self.tree = replace(self.tree, floor=min(self.tree.floor, returned.floor), learned=returned.learned)
        self.pool.settle(number, returned.seconds, were_too_many=len(returned.nodes) > 0)
        self.search.nodes += returned.explored
        self.run.count("nodes", returned.explored)
        self.run.count("errands")
        self.run.stats["worker_seconds"] = self.run.stats.get("worker_seconds", 0.0) + returned.seconds

    def _report(self, threads: int) -> None:
        assert self.tree
        if (lowest := self.pool.lowest_bound()) is not None:
            self.run.tighten(min(lowest, self.tree.floor, self.search.best_in_units[0]) * self.tree.unit)
        self.run.stats.update(open_subtrees=self.pool.size // self.tree.nodes.dtype.itemsize, workers=threads)
        self.between_tasks()

    def _help(self, seconds: float) -> None:
        if self.help_seconds <= HELP_SHARE * seconds:
            begun = time.perf_counter()
            self.search.look_for_plans()
            self.search.between_slices()
            self.help_seconds += time.perf_counter() - begun

    def _add(self, nodes: np.ndarray) -> None:
        """Many nodes go in bundles of like bounds, since each entry of the node pool costs time."""
        node_depths = depths(nodes)
        order = best_first(nodes["bound"], node_depths)
        nodes, heights = nodes.take(order), -node_depths[order]
        size = min(1 + len(nodes) // BUNDLES_AT_LEAST, MOST_IN_A_BUNDLE)
        for start in range(0, len(nodes), size):
            bundle = nodes[start : start + size]
            lowest, height = float(bundle["bound"][0]), int(heights[start])
            self.pool.add(Waiting(lowest, height, bundle.tobytes(), bundle.nbytes))

    def _as_array(self, bundles: list[Waiting]) -> np.ndarray:
        assert self.tree
        return np.frombuffer(b"".join(bundle.record for bundle in bundles), self.tree.nodes.dtype)
