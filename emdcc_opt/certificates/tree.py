"""Branch and bound below some open nodes, which keeps every step. It takes a better plan if it meets one."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count

from ..errors import SolverError
from ..numerics.bit_graphs import mask_of, members
from ..plan import Pair
from .branching import Branch, Branching, Option, Pseudocosts
from .deduce import Deductions
from .goal import Goal
from .node import ProofNode, Step, pairs_of
from .plans import plans_on

DIVE = 40  # nodes depth first, before the lowest bound has its turn again


class ProofTree:
    """With more than `most_open` nodes waiting, it goes depth first. `poll` may raise at any moment."""

    def __init__(
        self,
        rules: Deductions,
        goal: Goal,
        pseudocosts: Pseudocosts,
        most_open: int,
        poll: Callable[[], None],
    ) -> None:
        self.q, self.rules, self.goal, self.most_open, self.poll = rules.q, rules, goal, most_open, poll
        self.branching = Branching(rules, pseudocosts)
        self.order = count()
        self.stack: list[ProofNode] = []
        self.heap: list[tuple[float, int, ProofNode]] = []
        self.nodes = 0

    @property
    def waiting(self) -> list[ProofNode]:
        return [*self.stack, *(node for _, _, node in self.heap)]

    def has_work_below(self, bound: float) -> bool:
        """Would the next dive rather be here than in a new node with this bound?"""
        return bool(self.stack) or (bool(self.heap) and self.heap[0][0] < bound)

    def dive(self, most_nodes: int, start: ProofNode | None = None) -> None:
        if start:
            self.stack.append(start)
        self.stack = self.stack or [heappop(self.heap)[2]]
        for _ in range(min(DIVE, most_nodes)):
            if self.stack:
                self.poll()
                self.stack[-1:] = self._expand(self.stack[-1])
        while self.stack and len(self.heap) < self.most_open:
            node = self.stack.pop(0)
            heappush(self.heap, (node.lp.bound, -next(self.order), node))

    def _expand(self, node: ProofNode) -> list[ProofNode]:
        leaf, branching = self._settle(node), self.branching
        self.nodes += 1
        branching.learn(node, is_closed=leaf is not None)
        if leaf:
            node.steps.append(leaf)
            return []
        option = max(branching.options.values())
        (i, j, side), without, within = option.branch, node.child(), node.child()
        branching.expect(without, option, is_in=False)
        branching.expect(within, option, is_in=True)
        if side:
            without.exclude(i, side)
            within.exclude(i, ~side)
            node.steps.append(("apart", i, *members(side)))
        else:
            twins = node.twins(j, self.rules.alike[j])
            without.exclude(i, mask_of((j, *twins)))
            within.choose(i, j)
            node.steps.append(("out", i, j, *twins))
        node.steps += without.steps, within.steps
        return [without, within]

    def _settle(self, node: ProofNode) -> Step | None:
        """A leaf; or else None, with the ways to branch in `branching.options`."""
        lp, goal = node.lp, self.goal
        while True:
            if leaf := self.rules.apply(node) or lp.solve(node, goal.claim, self.poll):
                return leaf
            before = node.decisions
            lp.tighten(node)
            if node.decisions > before:
                continue
            support = list(node.chosen)
            for i, j in lp.losses:
                support[i] |= 1 << j
            leaf = self.branching.examine(node, support)
            if leaf or self.branching.options:
                return leaf
            if not goal.offer(plans_on(self.q, pairs_of(support))):
                return lp.last_resort(node, goal.claim) or self._branch_anywhere(node, list(lp.losses))

    def _branch_anywhere(self, node: ProofNode, flowing: list[Pair]) -> Step | None:
        """Rounding hid what is wrong. Once every pair is decided, exact arithmetic settles the node."""
        if free := flowing or pairs_of([row & ~chosen for row, chosen in zip(node.open, node.chosen)]):
            self.branching.options[Branch(*free[0])] = Option(0.0, Branch(*free[0]))
            return None
        leaf = node.lp.prices()
        if not self.goal.is_met_by(node.exact_bound(self.q, leaf)):
            raise SolverError("a node of the certificate could be neither closed nor split")
        return leaf
