"""Explore the open nodes: the best bound first, with dives, and depth first once they fill their share of memory."""

import heapq
import math
from itertools import count
from typing import NamedTuple

from .branching import Branch, Node
from .cutting import cut_at
from .lp import NO_VERTEX, Basis
from .node.options import LEAST_GAIN
from .processor import NodeProcessor, NodeResult

RELIABLE = 2  # until the first branch has been taken this often, all the children of each are looked at
FADING = 0.97  # of what a branch has gained before
NEAR = 0.5  # a dive goes on while it is within this share of the gap
DIVE_EVERY, DIVE_FOR_A_PLAN = 64, 8  # one start in this many dives all the way
LONGEST_DIVE = 300  # nodes; the other ways to a plan get their turn only between dives
ROOT_ROUNDS, NODE_ROUNDS = 5, 1  # of cuts
NODES_BETWEEN_CUTS, CUTS_THIN_OUT = 60, 1.3
MEMORY_BYTES, BYTES_OF_A_NODE = 500 * 2**20, 1200  # besides its basis and its ranges


class Pseudocost(NamedTuple):
    """Where to note by how much a child's bound exceeds what was sure, up to a ceiling."""

    at: int
    entry: int
    sure: float
    ceiling: float


class Waiting(NamedTuple):
    bound: float
    order: int  # ties go to the newer node, which is deeper
    node: Node
    basis: Basis | None
    pseudocost: Pseudocost | None


class Exploration:
    """Of all that lies below `root`."""

    def __init__(self, processor: NodeProcessor, root: Node, with_cuts: bool) -> None:
        self.processor, self.handler, self.run = processor, processor.handler, processor.handler.run
        self.order = count(0, -1)
        self.heap = [Waiting(-math.inf, 0, root, None, None)]
        self.stack: list[Waiting] = []
        self.most_on_heap = MEMORY_BYTES // (BYTES_OF_A_NODE + 2 * processor.lp.width + root.ranges.nbytes)
        self.nodes = self.starts = 0
        self.next_cuts = 0.0 if with_cuts else math.inf

    @property
    def bound(self) -> float:
        """Of the open nodes, between two dives."""
        return min((waiting.bound for waiting in (*self.heap[:1], *self.stack)), default=math.inf)

    @property
    def is_finished(self) -> bool:
        return self.bound >= self.handler.cutoff

    def dive(self) -> None:
        """From the next open node."""
        bound, _, node, basis, pseudocost = self.stack.pop() if self.stack else heapq.heappop(self.heap)
        if bound >= self.handler.cutoff:
            return
        self.starts += 1
        result = self._learn(self.processor.look_at(node, NO_VERTEX, basis), pseudocost)
        if result and self.nodes >= self.next_cuts:
            result = cut_at(self.processor, node, result, NODE_ROUNDS if self.next_cuts else ROOT_ROUNDS)
            self.next_cuts = NODES_BETWEEN_CUTS + CUTS_THIN_OUT * self.nodes
        to_the_end = self.starts % (DIVE_EVERY if self.run.best else DIVE_FOR_A_PLAN) == 1
        last_node = self.nodes + LONGEST_DIVE
        while result and (bound := max(bound, result.bound)) < self.handler.cutoff:
            self.run.poll()
            if not to_the_end and self._is_unsure(result):
                result, bound = self._split_after_trials(result, bound)
            else:
                result, bound = self._split(result, bound)
            if result:
                bound = max(bound, result.bound)
                if self.nodes > last_node or not (to_the_end or self._is_near(bound)):
                    return self._keep(bound, result.node, result.basis)

    def _is_unsure(self, result: NodeResult) -> bool:
        first = result.branches[0]
        return (
            len(result.branches) > 1
            and self.processor.workspace.branching.pseudocosts[first.at, 4 * first.kind + 1] < RELIABLE
        )

    def _is_near(self, bound: float) -> bool:
        if self.stack or not self.heap:
            return True
        lowest = self.heap[0].bound
        return bound - lowest <= NEAR * min(self.handler.cutoff - lowest, abs(lowest) / 10)

    def _split(self, result: NodeResult, bound: float) -> tuple[NodeResult | None, float]:
        """Keep one child for later. Return the other, and a bound on it."""
        branch, cutoff = result.branches[0], self.handler.cutoff
        off_bound, on_bound = (max(bound, result.lp_bound + gain) for gain in branch.gains)
        if on_bound >= cutoff:
            return self._look_at_child(result, branch, 0) if off_bound < cutoff else None, off_bound
        self._keep(off_bound, self._child(result, branch, 0), result.basis, _pseudocost(result, branch, 0))
        return self._look_at_child(result, branch, 1), on_bound

    def _split_after_trials(self, result: NodeResult, bound: float) -> tuple[NodeResult | None, float]:
        best_worth = -1.0
        best: list[NodeResult] = []
        for branch in result.branches:
            tried = [self._look_at_child(result, branch, way) for way in (1, 0)]
            children = sorted(filter(None, tried), key=lambda child: child.bound)
            if len(children) < 2:
                return children[0] if children else None, bound
            bound = max(bound, children[0].bound)
            shares = (min(max(child.bound - result.bound, 0.0) / result.room, 1.0) for child in children)
            if (worth := math.prod(share + LEAST_GAIN for share in shares)) > best_worth:
                best_worth, best = worth, children
        self._keep(max(bound, best[1].bound), best[1].node, best[1].basis)
        return best[0], bound

    def _keep(
        self, bound: float, node: Node, basis: Basis | None, pseudocost: Pseudocost | None = None
    ) -> None:
        if bound >= self.handler.cutoff:
            return
        waiting = Waiting(bound, next(self.order), node, basis, pseudocost)
        if self.stack or len(self.heap) >= self.most_on_heap:
            self.stack.append(waiting)
        else:
            heapq.heappush(self.heap, waiting)

    def _child(self, result: NodeResult, branch: Branch, way: int) -> Node:
        return branch.child(result.node, way, self.processor.form.m)

    def _look_at_child(self, result: NodeResult, branch: Branch, way: int) -> NodeResult | None:
        child = self.processor.look_at(self._child(result, branch, way), result.vertex, result.basis)
        return self._learn(child, _pseudocost(result, branch, way))

    def _learn(self, result: NodeResult | None, pseudocost: Pseudocost | None) -> NodeResult | None:
        self.nodes += 1
        self.run.count("nodes")
        if pseudocost:
            pseudocosts, (at, entry, sure, ceiling) = (
                self.processor.workspace.branching.pseudocosts,
                pseudocost,
            )
            extra = max(0.0, (min(result.bound, ceiling) if result else ceiling) - sure)
            for row, fading in ((at, FADING), (-1, 1.0)):
                pseudocosts[row, entry] = pseudocosts[row, entry] * fading + extra
                pseudocosts[row, entry + 1] = pseudocosts[row, entry + 1] * fading + 1
        return result


def _pseudocost(result: NodeResult, branch: Branch, way: int) -> Pseudocost:
    sure = result.bound + min(branch.gains[way], result.room)
    return Pseudocost(branch.at, 4 * branch.kind + 2 * way, sure, result.bound + result.room)
