"""Branch and bound over a relaxation that has a value from 0 to 1 for each edge.

The node of the weakest bound goes first. Branching is by pseudocosts, and an edge that has none yet is tried first.
Bounds are signed here, so that higher is stronger.
"""

import heapq
import math
from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from ..core.run import PROOF_GAP, Run
from ..plan import Pair

MOST_CANDIDATES = 30
MEMORY = 8  # a pseudocost is the mean of so many gains
LEAST_RATIO = 0.05  # a child's gain counts as at least this share of its sibling's


@dataclass(order=True)
class Node:
    bound: float
    fixed: dict[Pair, bool] = field(compare=False)  # whether each is an edge
    solution: Any = field(compare=False, default=None)  # its parent's at first; only the relaxation reads it
    fractional: dict[Pair, float] = field(compare=False, default_factory=dict)

    def set_fractional(self, edges: np.ndarray, promise: np.ndarray) -> None:
        """The candidates to branch on: pairs whose promise is positive, the most promising first."""
        pairs = np.argwhere(promise > 0)[np.argsort(-promise[promise > 0], kind="stable")]
        free = [(i, j) for i, j in pairs.tolist() if (i, j) not in self.fixed]
        self.fractional = {pair: float(edges[pair]) for pair in free[:MOST_CANDIDATES]}

    def with_fixed(self, more: dict[Pair, bool]) -> "Node":
        return Node(self.bound, self.fixed | more, self.solution)


class BranchAndBound(ABC):
    """No plan is better than `first_bound`, and none is worse than `worst`."""

    most_open: int  # nodes; it ends there, for the sake of memory
    most_trials = 1  # of edges without pseudocosts, at one node
    dive_share = 0.0  # of the nodes

    def __init__(self, run: Run, first_bound: float, worst: float) -> None:
        self.run, self.worst = run, run.sign * worst
        self.current, self.open = Node(run.sign * first_bound, {}), list[Node]()
        self.closed = math.inf  # the weakest bound of a node that was cut off, or could not be split
        self.pseudocosts: dict[tuple[Pair, bool], deque[float]] = defaultdict(lambda: deque(maxlen=MEMORY))
        self.solved = self.dived = 0

    @abstractmethod
    def bounds_of(self, node: Node) -> Iterator[float]:
        """Solve its relaxation, with a true bound at each step. At the end, set its last two fields."""

    def roundings(self, node: Node) -> list[dict[Pair, bool]]:
        """Ways to fix more of a fractional solution. A dive takes the best."""
        raise NotImplementedError

    @property
    def cutoff(self) -> float:
        best = self.run.best
        return self.run.sign * best.value - PROOF_GAP / 10 * best.value if best else self.worst

    def solve(self) -> None:
        self._solve_node(self.current)
        while self.current.bound < min(self.cutoff, self.closed) and len(self.open) < self.most_open:
            if self.dived < self.dive_share * self.solved:
                self._dive(self.current)
            if not self.current.fractional:
                break
            for child in self._children(self.current):
                if child.bound < self.cutoff:
                    heapq.heappush(self.open, child)
                else:
                    self.closed = min(self.closed, child.bound)
            self.current = heapq.heappop(self.open) if self.open else Node(math.inf, {})
        if self._report() >= self.cutoff:
            self.run.exhausted()

    def _report(self) -> float:
        """The bound of the whole tree. It does not rest on the best plan, so that plan is a check on it."""
        bound = min(self.closed, *(node.bound for node in [self.current, *self.open[:1]]))
        self.run.note_bound(float(self.run.sign * bound))
        return bound

    def _solve_node(self, node: Node) -> Node:
        self.run.count("bound_nodes")
        self.solved += 1
        for bound in self.bounds_of(node):
            node.bound = max(node.bound, bound)
            self._report()
            self.run.poll()
            if node.bound >= self.cutoff:
                break
        return node

    def _dive(self, node: Node) -> None:
        """For a plan."""
        before = self.solved
        while node.fractional and node.bound < self.cutoff:
            node = min(self._solve_node(node.with_fixed(rounding)) for rounding in self.roundings(node))
        self.dived += self.solved - before

    def _children(self, node: Node) -> list[Node]:
        known = [pair for pair in node.fractional if (pair, True) in self.pseudocosts]
        unknown = [pair for pair in node.fractional if pair not in known]
        trials = unknown[: self.most_trials]
        if known:
            trials.insert(0, max(known, key=lambda pair: self._expected_score(pair, node.fractional[pair])))
        splits = []
        for pair in trials:
            children = [self._child(node, pair, is_edge) for is_edge in (True, False)]
            if max(children).bound >= self.cutoff:
                return children
            splits.append(children)
        return max(splits, key=lambda split: _score(*(child.bound - node.bound for child in split)))

    def _child(self, node: Node, pair: Pair, is_edge: bool) -> Node:
        child = self._solve_node(node.with_fixed({pair: is_edge}))
        change = abs(is_edge - node.fractional[pair])
        self.pseudocosts[pair, is_edge].append((min(child.bound, self.cutoff) - node.bound) / change)
        return child

    def _expected_score(self, pair: Pair, value: float) -> float:
        up, down = (fmean(self.pseudocosts[pair, is_edge]) for is_edge in (True, False))
        return _score(up * (1 - value), down * value)


def _score(one_gain: float, other_gain: float) -> float:
    least = LEAST_RATIO * max(one_gain, other_gain)
    return max(one_gain, least) * max(other_gain, least)
