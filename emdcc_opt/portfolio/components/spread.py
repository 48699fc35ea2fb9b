"""Spread one search over many workers. Its open nodes stay here, and are assigned to them."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.allowance import spare_memory
from ...core.run import SearchGaveUp
from ...core.saved import OpenTree, PackedNodes, in_blocks
from ...parallel.coordinator import Coordinator
from ...parallel.node_pool import Assignment, NodePool, Waiting
from ...parallel.workers import Workers
from ...search import setup, storage
from ...search.engine import Search
from ...search.node import TIE
from ...search.open_nodes import best_first, depths
from ...search.task import Task, TaskResult, packed
from ...search.workers import offer_table

LOCAL_WORK = 1.0  # most questions end sooner, and the others then have many open nodes
BUNDLES_AT_LEAST, MOST_IN_A_BUNDLE = 128, 16
TASK_BYTES = 2 * 2**20  # of nodes; Dask warns of a task past 10 MB


class Spread:
    def __init__(self, search: Search, workers: Workers) -> None:
        self.search, self.run = search, search.run
        self.coordinator = Coordinator(self.run, lambda: workers, self._task_for, self._take_back)
        self.tree: OpenTree | None = None  # while it is spread; its nodes are in the node pool
        self.pool = NodePool[bytes]()
        self.run.at_end.append(self._drop_nodes)

    def prove(self) -> None:
        """Here until there is enough to share, and whenever there are no workers."""
        search = self.search
        work = LOCAL_WORK / 1000 if search.is_resumed else LOCAL_WORK
        while not search.is_settled:
            self._bring_home()
            search.prove(work)
            work = LOCAL_WORK / 4
            if not search.is_settled and self.coordinator.count() and (tree := search.open_tree()):
                self._spread(tree)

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
            nodes=PackedNodes.of(dtype, readers, self.run.settings.threads),
            explored=self.search.nodes_of_all_runs,
        )

    def _bring_home(self) -> None:
        """The search here gets back every node that is open, assigned or not."""
        if self.tree and (rest := self.open_tree()):
            self._drop_nodes()
            self.search.resume(rest)

    def _drop_nodes(self) -> None:
        self.tree, self.pool = None, NodePool()

    def _spread(self, tree: OpenTree) -> None:
        search, run, dtype = self.search, self.run, tree.nodes.dtype
        search.trees.clear()
        self.pool = NodePool(
            most_in_a_task=max(1, TASK_BYTES // (MOST_IN_A_BUNDLE * dtype.itemsize)),
            most_size=min(run.settings.threads * storage.MEMORY_BYTES, spare_memory() / 2),
        )
        for block in tree.nodes.unpacked():
            self._add(block)
        self.tree = replace(tree, nodes=PackedNodes(dtype, [], 0))
        states = setup.new_state(search.question, tree.size)[0]
        self.question = len(states[0]["allowed"]), packed(states)
        try:
            while self.pool and not search.is_settled and self.coordinator.advance(self.pool, run.remaining):
                run.poll()
                self._report()
        finally:
            self.coordinator.dismiss()
            run.stats.pop("open_subtrees", None)
            run.stats["lost_errands"] = self.coordinator.lost_tasks

    def _task_for(self, assignment: Assignment[bytes], workers: int) -> Task:
        assert self.tree
        nodes = self._as_array(assignment.nodes)
        return Task(*self.question, self.tree.learned, nodes, *self.search.best_in_units, assignment.seconds)

    def _drop_what_is_beaten(self) -> None:
        assert self.tree
        best = self.search.best_in_units[0]
        if self.pool.waiting and self.pool.waiting[0].bound > best + TIE * abs(best) + 1e-14:
            self.tree = replace(self.tree, floor=min(self.tree.floor, best))
            self.pool.drop_waiting()

    def _take_back(self, number: int, returned: TaskResult) -> None:
        assert self.tree
        if returned.has_failed:
            raise SearchGaveUp("a worker's simplex did not converge, or its memory ran out")
        for support in returned.supports:
            offer_table(self.run, self.search.question, support)
        self._add(returned.nodes)
        self.tree = replace(self.tree, floor=min(self.tree.floor, returned.floor), learned=returned.learned)
        self.pool.settle(number, returned.seconds, were_too_many=len(returned.nodes) > 0)
        self._drop_what_is_beaten()
        self.search.nodes += returned.explored
        self.run.count("nodes", returned.explored)
        self.run.count("errands")
        self.run.spend(returned.seconds)
        self.run.stats["worker_seconds"] = self.run.stats.get("worker_seconds", 0.0) + returned.seconds

    def _report(self) -> None:
        assert self.tree
        if (lowest := self.pool.lowest_bound()) is not None:
            self.run.tighten(min(lowest, self.tree.floor, self.search.best_in_units[0]) * self.tree.unit)
        self.run.stats["open_subtrees"] = self.pool.size // self.tree.nodes.dtype.itemsize
        if checkpointer := self.run.memory.checkpointer:
            checkpointer.save_if_due()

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

    def _as_array(self, bundles: list[Waiting[bytes]]) -> np.ndarray:
        assert self.tree
        return np.frombuffer(b"".join(bundle.record for bundle in bundles), self.tree.nodes.dtype)
