"""Spread one search over many workers.

The open nodes stay here. An errand lends some to a worker for a short time, and brings back what is still open below
them, so a large subtree is split again and again. They count as open until then, and a lost errand loses nothing.
"""

import heapq
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ..core.run import SearchGaveUp
from ..core.saved import OpenTree
from ..search import setup
from ..search.engine import Search
from ..search.errand import Errand, Return, packed
from ..search.node import TIE
from ..search.open_nodes import depths
from .workers import ClusterLost, Workers

LOCAL_WORK = 30_000_000  # nodes × pairs; most questions end sooner, and the others then have many open nodes
ERRANDS_FOR_EACH = 2  # worker; one waits while the other runs
SHORTEST_SECONDS, USUAL_SECONDS, SECONDS_FOR_EACH_WORKER, LONGEST_SECONDS = 0.2, 1.5, 0.05, 20.0
MOST_IN_AN_ERRAND = 2_000
WAIT_SECONDS = 0.05
HELP_SHARE = 0.05  # of the time here, to look for better plans


class Waiting(NamedTuple):
    bound: float
    height: int  # the deepest comes first
    record: bytes


class Spread:
    def __init__(self, search: Search, workers: Workers, between_errands: Callable[[], None]) -> None:
        self.search, self.run, self.workers, self.between_errands = (
            search,
            search.run,
            workers,
            between_errands,
        )
        self.tree: OpenTree | None = None  # while it is spread; its nodes are in `waiting` and `lent`
        self.waiting: list[Waiting] = []
        self.lent: dict[int, list[Waiting]] = {}
        self.numbers, self.batch, self.help_seconds = count(), 4.0, 0.0

    def prove(self) -> None:
        """Here until there is enough to share, and whenever there are no workers."""
        search, run = self.search, self.run
        nodes = 1 if search.is_resumed else LOCAL_WORK // search.question.pairs
        try:
            while not search.is_settled:
                search.prove(search.nodes + nodes)
                nodes = LOCAL_WORK // search.question.pairs // 4
                if not search.is_settled and self.workers.count() and (tree := search.open_tree()):
                    self._spread(tree)
        except ClusterLost as lost:
            run.notes.append(f"the cluster was lost, since {lost}, so the search went on here")
            search.prove()

    def decide_attainment(self) -> None:
        self.search.decide_attainment()

    def open_tree(self) -> OpenTree | None:
        if self.tree is None:
            return self.search.open_tree()
        everything = [*self.waiting, *(node for lent in self.lent.values() for node in lent)]
        return replace(self.tree, nodes=self._as_array(everything))

    def _spread(self, tree: OpenTree) -> None:
        """Whatever ends it, the search here gets back every node that is open."""
        search, run, begun = self.search, self.run, time.perf_counter()
        self.tree = replace(tree, nodes=tree.nodes[:0].copy())
        self._add(tree.nodes)
        states = setup.new_state(search.question, tree.size)[0]
        self.question = len(states[0]["allowed"]), packed(states)
        search.trees.clear()
        try:
            while (self.waiting or self.lent) and not search.is_settled and (threads := self.workers.count()):
                run.poll()
                self._lend(threads)
                if back := self.workers.receive(WAIT_SECONDS):
                    self._take_back(*back)
                    self._lend(threads)
                self._report(threads)
                self._help(time.perf_counter() - begun)
        finally:
            self.workers.recall()
            for passing in ("open_subtrees", "workers"):
                run.stats.pop(passing, None)
            rest = self.open_tree()
            assert rest
            self.tree, self.waiting, self.lent = None, [], {}
            search.resume(rest)

    def _lend(self, threads: int) -> None:
        assert self.tree
        best, wants_ties = self.search.best_in_units
        places = ERRANDS_FOR_EACH * threads
        while len(self.lent) < places and self.waiting:
            if self.waiting[0].bound > best + TIE * abs(best) + 1e-14:
                self.tree = replace(self.tree, floor=min(self.tree.floor, best))
                return self.waiting.clear()
            # While nodes are scarce, each errand takes few, and is short, so that it soon brings more.
            fair_share = len(self.waiting) // places
            taken = [heapq.heappop(self.waiting) for _ in range(max(1, min(int(self.batch), fair_share)))]
            seconds = min(max(USUAL_SECONDS, SECONDS_FOR_EACH_WORKER * threads), LONGEST_SECONDS)
            seconds = min(
                seconds if fair_share else SHORTEST_SECONDS, max(self.run.remaining / 3, SHORTEST_SECONDS)
            )
            self.lent[number := next(self.numbers)] = taken
            self.workers.send(
                number,
                Errand(*self.question, self.tree.learned, self._as_array(taken), best, wants_ties, seconds),
            )

    def _take_back(self, number: int, returned: Return | None) -> None:
        assert self.tree
        if returned is None:
            for node in self.lent.pop(number):
                heapq.heappush(self.waiting, node)
            return self.run.count("lost_errands")
        if returned.has_failed:
            raise SearchGaveUp("a worker's simplex did not converge, or its memory ran out")
        for support in returned.supports:
            self.search.offer(support)
        self._add(returned.nodes)
        self.tree = replace(self.tree, floor=min(self.tree.floor, returned.floor), learned=returned.learned)
        del self.lent[number]
        self.batch = min(max(self.batch * (0.8 if len(returned.nodes) else 1.5), 1.0), MOST_IN_AN_ERRAND)
        self.search.nodes += returned.explored
        self.run.count("nodes", returned.explored)
        self.run.count("errands")
        self.run.stats["worker_seconds"] = self.run.stats.get("worker_seconds", 0.0) + returned.seconds

    def _report(self, threads: int) -> None:
        assert self.tree
        firsts = [nodes[0].bound for nodes in (self.waiting, *self.lent.values()) if nodes]
        if firsts:
            self.run.tighten(min(*firsts, self.tree.floor, self.search.best_in_units[0]) * self.tree.unit)
        subtrees = len(self.waiting) + sum(map(len, self.lent.values()))
        self.run.stats["open_subtrees"], self.run.stats["workers"] = subtrees, threads
        self.between_errands()

    def _help(self, seconds: float) -> None:
        if self.help_seconds <= HELP_SHARE * seconds:
            begun = time.perf_counter()
            self.search.look_for_plans()
            self.search.between_slices()
            self.help_seconds += time.perf_counter() - begun

    def _add(self, nodes: np.ndarray) -> None:
        for node, bound, depth in zip(nodes, nodes["bound"].tolist(), depths(nodes).tolist()):
            heapq.heappush(self.waiting, Waiting(bound, -depth, node.tobytes()))

    def _as_array(self, nodes: list[Waiting]) -> np.ndarray:
        assert self.tree
        return np.frombuffer(b"".join(node.record for node in nodes), self.tree.nodes.dtype)
