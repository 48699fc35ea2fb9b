"""Explore the open nodes: the best bound first, with dives, and depth first once they fill their share of memory."""

import heapq
import math
from itertools import count
from typing import Any, NamedTuple

from .branching import Branch, Node
from .cutting import cut_at
from .lp import NO_VERTEX
from .node.options import LEAST_GAIN
from .sight import Onlooker, Sight

RELIABLE = 2  # until the first branch has been taken this often, all the children of each are looked at
FADING = 0.97  # of what a branch has gained before
NEAR = 0.5  # a dive goes on while it is within this share of the gap
DIVE_EVERY, DIVE_FOR_A_PLAN = 64, 8  # one start in this many dives all the way
LONGEST_DIVE = 300  # nodes; the other ways to a plan get their turn only between dives
ROOT_ROUNDS, NODE_ROUNDS = 5, 1  # of cuts
NODES_BETWEEN_CUTS, CUTS_THIN_OUT = 60, 1.3
MEMORY_BYTES, BYTES_OF_A_NODE = 500 * 2**20, 1200  # besides its basis and its ranges


class Lesson(NamedTuple):
    """Where to note by how much a child's bound exceeds what was sure, up to a ceiling."""

    at: int
    entry: int
    sure: float
    ceiling: float


class Waiting(NamedTuple):
    bound: float
    order: int  # ties go to the newer node, which is deeper
    node: Node
    basis: Any
    lesson: Lesson | None


class Exploration:
    """Of all that lies below `root`."""

    def __init__(self, onlooker: Onlooker, root: Node, with_cuts: bool) -> None:
        self.onlooker, self.referee, self.run = onlooker, onlooker.referee, onlooker.referee.run
        self.order = count(0, -1)
        self.heap = [Waiting(-math.inf, 0, root, None, None)]
        self.stack: list[Waiting] = []
        self.most_on_heap = MEMORY_BYTES // (BYTES_OF_A_NODE + 2 * onlooker.lp.width + root.ranges.nbytes)
        self.nodes = self.starts = 0
        self.next_cuts = 0.0 if with_cuts else math.inf

    @property
    def bound(self) -> float:
        """Of the open nodes, between two dives."""
        return min((waiting.bound for waiting in (*self.heap[:1], *self.stack)), default=math.inf)

    @property
    def is_finished(self) -> bool:
        return self.bound >= self.referee.cutoff

    def dive(self) -> None:
        """From the next open node."""
        bound, _, node, basis, lesson = self.stack.pop() if self.stack else heapq.heappop(self.heap)
        if bound >= self.referee.cutoff:
            return
        self.starts += 1
        sight = self._learn(self.onlooker.look_at(node, NO_VERTEX, basis), lesson)
        if sight and self.nodes >= self.next_cuts:
            sight = cut_at(self.onlooker, node, sight, NODE_ROUNDS if self.next_cuts else ROOT_ROUNDS)
            self.next_cuts = NODES_BETWEEN_CUTS + CUTS_THIN_OUT * self.nodes
        to_the_end = self.starts % (DIVE_EVERY if self.run.best else DIVE_FOR_A_PLAN) == 1
        last_node = self.nodes + LONGEST_DIVE
        while sight and (bound := max(bound, sight.bound)) < self.referee.cutoff:
            self.run.poll()
            if not to_the_end and self._is_unsure(sight):
                sight, bound = self._split_after_trials(sight, bound)
            else:
                sight, bound = self._split(sight, bound)
            if sight:
                bound = max(bound, sight.bound)
                if self.nodes > last_node or not (to_the_end or self._is_near(bound)):
                    return self._keep(bound, sight.node, sight.basis)

    def _is_unsure(self, sight: Sight) -> bool:
        first = sight.branches[0]
        return (
            len(sight.branches) > 1 and self.onlooker.desk.experience[first.at, 4 * first.kind + 1] < RELIABLE
        )

    def _is_near(self, bound: float) -> bool:
        if self.stack or not self.heap:
            return True
        lowest = self.heap[0].bound
        return bound - lowest <= NEAR * min(self.referee.cutoff - lowest, abs(lowest) / 10)

    def _split(self, sight: Sight, bound: float) -> tuple[Sight | None, float]:
        """Keep one child for later. Return the other, and a bound on it."""
        branch, cutoff = sight.branches[0], self.referee.cutoff
        off_bound, on_bound = (max(bound, sight.lp_bound + gain) for gain in branch.gains)
        if on_bound >= cutoff:
            return self._look_at_child(sight, branch, 0) if off_bound < cutoff else None, off_bound
        self._keep(off_bound, self._child(sight, branch, 0), sight.basis, _lesson(sight, branch, 0))
        return self._look_at_child(sight, branch, 1), on_bound

    def _split_after_trials(self, sight: Sight, bound: float) -> tuple[Sight | None, float]:
        best_worth = -1.0
        best: list[Sight] = []
        for branch in sight.branches:
            tried = [self._look_at_child(sight, branch, way) for way in (1, 0)]
            children = sorted(filter(None, tried), key=lambda child: child.bound)
            if len(children) < 2:
                return children[0] if children else None, bound
            bound = max(bound, children[0].bound)
            shares = (min(max(child.bound - sight.bound, 0.0) / sight.room, 1.0) for child in children)
            if (worth := math.prod(share + LEAST_GAIN for share in shares)) > best_worth:
                best_worth, best = worth, children
        self._keep(max(bound, best[1].bound), best[1].node, best[1].basis)
        return best[0], bound

    def _keep(self, bound: float, node: Node, basis: Any, lesson: Lesson | None = None) -> None:
        if bound >= self.referee.cutoff:
            return
        waiting = Waiting(bound, next(self.order), node, basis, lesson)
        if self.stack or len(self.heap) >= self.most_on_heap:
            self.stack.append(waiting)
        else:
            heapq.heappush(self.heap, waiting)

    def _child(self, sight: Sight, branch: Branch, way: int) -> Node:
        return branch.child(sight.node, way, self.onlooker.form.m)

    def _look_at_child(self, sight: Sight, branch: Branch, way: int) -> Sight | None:
        child = self.onlooker.look_at(self._child(sight, branch, way), sight.vertex, sight.basis)
        return self._learn(child, _lesson(sight, branch, way))

    def _learn(self, sight: Sight | None, lesson: Lesson | None) -> Sight | None:
        self.nodes += 1
        self.run.count("nodes")
        if lesson:
            experience, (at, entry, sure, ceiling) = self.onlooker.desk.experience, lesson
            extra = max(0.0, (min(sight.bound, ceiling) if sight else ceiling) - sure)
            for row, fading in ((at, FADING), (-1, 1.0)):
                experience[row, entry] = experience[row, entry] * fading + extra
                experience[row, entry + 1] = experience[row, entry + 1] * fading + 1
        return sight


def _lesson(sight: Sight, branch: Branch, way: int) -> Lesson:
    sure = sight.bound + min(branch.gains[way], sight.room)
    return Lesson(branch.at, 4 * branch.kind + 2 * way, sure, sight.bound + sight.room)
