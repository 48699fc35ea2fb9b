"""Spread one search over many workers. Its open nodes stay here, and are lent to them."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.ledger import Ledger, Waiting
from ..core.run import SearchGaveUp
from ..core.saved import OpenTree
from ..core.workers import Workers, WorkersLost
from ..search import setup
from ..search.engine import Search
from ..search.errand import Errand, Return, packed
from ..search.node import TIE
from ..search.open_nodes import depths

LOCAL_WORK = 30_000_000  # nodes × pairs; most questions end sooner, and the others then have many open nodes
WAIT_SECONDS = 0.05
HELP_SHARE = 0.05  # of the time here, to look for better plans


class Spread:
    def __init__(self, search: Search, workers: Workers, between_errands: Callable[[], None]) -> None:
        self.search, self.run = search, search.run
        self.workers, self.between_errands = workers, between_errands
        self.tree: OpenTree | None = None  # while it is spread; its nodes are in the ledger
        self.ledger, self.help_seconds = Ledger(), 0.0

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
        except WorkersLost as lost:
            run.notes.append(f"the cluster was lost, since {lost}, so the search went on here")
            search.prove()

    def decide_attainment(self) -> None:
        self.search.decide_attainment()

    def open_tree(self) -> OpenTree | None:
        if self.tree is None:
            return self.search.open_tree()
        return replace(self.tree, nodes=self._as_array(self.ledger.everything()))

    def _spread(self, tree: OpenTree) -> None:
        """Whatever ends it, the search here gets back every node that is open."""
        search, run, begun = self.search, self.run, time.perf_counter()
        self.tree = replace(tree, nodes=tree.nodes[:0].copy())
        self._add(tree.nodes)
        states = setup.new_state(search.question, tree.size)[0]
        self.question = len(states[0]["allowed"]), packed(states)
        search.trees.clear()
        try:
            while self.ledger and not search.is_settled and (threads := self.workers.count()):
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
            self.tree, self.ledger = None, Ledger()
            search.resume(rest)

    def _lend(self, threads: int) -> None:
        assert self.tree
        best, wants_ties = self.search.best_in_units
        while self.ledger.can_lend(threads):
            if self.ledger.waiting[0].bound > best + TIE * abs(best) + 1e-14:
                self.tree = replace(self.tree, floor=min(self.tree.floor, best))
                return self.ledger.waiting.clear()
            number, taken, seconds = self.ledger.lend(threads, self.run.remaining)
            errand = Errand(
                *self.question, self.tree.learned, self._as_array(taken), best, wants_ties, seconds
            )
            self.workers.send(number, errand)

    def _take_back(self, number: int, returned: Return | None) -> None:
        assert self.tree
        if returned is None:
            self.ledger.write_off(number)
            return self.run.count("lost_errands")
        if returned.has_failed:
            raise SearchGaveUp("a worker's simplex did not converge, or its memory ran out")
        for support in returned.supports:
            self.search.offer(support)
        self._add(returned.nodes)
        self.tree = replace(self.tree, floor=min(self.tree.floor, returned.floor), learned=returned.learned)
        self.ledger.settle(number, returned.seconds, were_too_many=len(returned.nodes) > 0)
        self.search.nodes += returned.explored
        self.run.count("nodes", returned.explored)
        self.run.count("errands")
        self.run.stats["worker_seconds"] = self.run.stats.get("worker_seconds", 0.0) + returned.seconds

    def _report(self, threads: int) -> None:
        assert self.tree
        if (lowest := self.ledger.lowest_bound()) is not None:
            self.run.tighten(min(lowest, self.tree.floor, self.search.best_in_units[0]) * self.tree.unit)
        self.run.stats["open_subtrees"], self.run.stats["workers"] = len(self.ledger), threads
        self.between_errands()

    def _help(self, seconds: float) -> None:
        if self.help_seconds <= HELP_SHARE * seconds:
            begun = time.perf_counter()
            self.search.look_for_plans()
            self.search.between_slices()
            self.help_seconds += time.perf_counter() - begun

    def _add(self, nodes: np.ndarray) -> None:
        for node, bound, depth in zip(nodes, nodes["bound"].tolist(), depths(nodes).tolist()):
            self.ledger.add(Waiting(bound, -depth, node.tobytes()))

    def _as_array(self, nodes: list[Waiting]) -> np.ndarray:
        assert self.tree
        return np.frombuffer(b"".join(node.record for node in nodes), self.tree.nodes.dtype)
