"""Branch and bound that keeps its whole tree. It starts from the solver's plan, and takes a better one if it meets one."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count, permutations
from operator import itemgetter
from typing import Any

from ..audit import ExactQuestion, Node, Prices
from ..errors import SolverError
from ..plan import Pair
from .branching import Branching
from .deduce import Deductions
from .least_cost import LeastCost
from .most_flow import MostFlow
from .node import ProofNode, Step, pairs_of
from .plans import Plans, plans_on

SLACK = Fraction(1, 2_000_000)  # between the plan and the bound, unless they are to meet exactly
PLUNGE = 40  # nodes depth first, before the lowest bound has its turn again
OPEN_BYTES, STEP_BYTES = 400_000_000, 18
SMALL_MASS, SMALL_COST = 10**4, 10**12


def rounded(number: Fraction, direction: Callable[[Fraction], int], digits: int = 12) -> Fraction:
    unit = Fraction(10) ** (len(str(abs(number.numerator))) - len(str(number.denominator)) - digits)
    return direction(number / unit) * unit


def _alike(q: ExactQuestion) -> list[int]:
    """For each demand, the others that the question cannot tell from it."""
    classes = defaultdict(list)
    for j, column in enumerate(zip(*q.cost)):
        classes[q.mass[q.n + j], column].append(j)
    alike = [0] * q.m
    for j, k in (pair for own in classes.values() for pair in permutations(own, 2)):
        alike[j] |= (q.around[j] - {k} == q.around[k] - {j}) << k
    return alike


def _bound_at_root(q: ExactQuestion, leaf: Step) -> Fraction | float:
    prices = Prices(q, *leaf[1:])
    total = prices.total(Node(q, None))
    return math.inf if total is None else Fraction(total, prices.unit)


class ProofTree:
    """Values are signed so that less is better. `claim` is what every closed leaf proves; None is "no plan"."""

    def __init__(self, q: ExactQuestion, start: Plans | None, lp_prices: Step | None) -> None:
        self.q, self.sign = q, -1 if q.maximises else 1
        dearest = max(map(max, q.cost))
        self.is_exact = (
            max(dearest, *q.mass) <= SMALL_MASS if q.maximises else max(dearest, *q.mass) <= SMALL_COST
        )
        self.best: Plans | None = None
        self.claim: Fraction | None = None
        self._offer(plans_on(q, []))
        self._offer(start)
        self.steps: list[Any] = []
        self.order = count()
        self.stack: list[ProofNode] = []
        self.heap: list[tuple[float, int, ProofNode]] = []
        leaves: list[Step] = [("bound", 1, [0] * q.m), *filter(None, [lp_prices])]
        self.floor, self.fallback = max(
            ((_bound_at_root(q, leaf), leaf) for leaf in leaves), key=itemgetter(0)
        )
        self.nodes = self.bytes = 0
        self.has_root = False

    def _plant(self) -> None:
        """This takes a second at 256 a side, so it waits until there is time to grow."""
        q = self.q
        self.rules, self.alike = Deductions(q), _alike(q)
        self.branching = Branching(self.rules)
        root = ProofNode(q, (MostFlow if q.maximises else LeastCost)(q, self.is_exact))
        self.steps, self.stack, self.has_root = root.steps, [root], True

    def _offer(self, plans: Plans | None) -> bool:
        if plans is None or (self.best and self.sign * plans.value >= self.sign * self.best.value):
            return False
        self.best, self.claim = plans, self.sign * plans.value
        if not self.is_exact:
            self.claim = rounded(self.claim - SLACK * plans.value, math.floor)
        return True

    @property
    def open_nodes(self) -> int:
        return len(self.stack) + len(self.heap)

    @property
    def waiting(self) -> list[ProofNode]:
        return [*self.stack, *(node for _, _, node in self.heap)]

    def grow(self, poll: Callable[[], None]) -> None:
        """Until every leaf is closed, or `poll` raises."""
        if self.floor >= (math.inf if self.claim is None else self.claim):
            return
        poll()
        self._plant()
        most_open = OPEN_BYTES // (2000 + 60 * self.q.n * self.q.m)
        while self.stack or self.heap:
            self.stack = self.stack or [heappop(self.heap)[2]]
            for _ in range(PLUNGE):
                if self.stack:
                    poll()
                    self.stack[-1:] = self._expand(self.stack[-1], poll)
            while self.stack and len(self.heap) < most_open:
                node = self.stack.pop(0)
                heappush(self.heap, (node.lp.bound, -next(self.order), node))

    def _expand(self, node: ProofNode, poll: Callable[[], None]) -> list[ProofNode]:
        leaf = self._settle(node, poll)
        self.nodes += 1
        self.branching.learn(node, math.inf if leaf else node.lp.bound)
        children = []
        if leaf:
            node.steps.append(leaf)
        else:
            (i, j), (_, *gains) = max(self.branching.options.items(), key=lambda option: option[1])
            children = [node.child(i, j, is_in) for is_in in (False, True)]
            for twin in (twins := node.twins(j, self.alike[j])):
                children[0].exclude(i, twin)
            for child, is_in, gain in zip(children, (False, True), gains):
                child.lesson = i, j, is_in, node.lp.bound + gain * node.lp.room, node.lp.bound + node.lp.room
            node.steps += [("out", i, j, *twins), *(child.steps for child in children)]
        prices = {id(step): step for step in node.steps if step and step[0] == "bound"}
        self.bytes += STEP_BYTES * len(node.steps) + sum(len(str(step)) for step in prices.values())
        return children

    def _settle(self, node: ProofNode, poll: Callable[[], None]) -> Step | None:
        """A leaf; or else None, with the ways to branch in `branching.options`."""
        lp = node.lp
        while True:
            if leaf := self.rules.apply(node) or lp.solve(node, self.claim, poll):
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
            if not self._offer(plans_on(self.q, pairs_of(support))):
                return lp.last_resort(node, self.claim) or self._branch_anywhere(node, list(lp.losses))

    def _branch_anywhere(self, node: ProofNode, flowing: list[Pair]) -> Step | None:
        """Rounding hid what is wrong. Once every pair is decided, exact arithmetic settles the node."""
        if free := flowing or pairs_of([row & ~chosen for row, chosen in zip(node.open, node.chosen)]):
            self.branching.options[free[0]] = 0.0, 0.0, 0.0
            return None
        leaf = node.lp.prices()
        if node.exact_bound(self.q, leaf) < (math.inf if self.claim is None else self.claim):
            raise SolverError("a node of the certificate could be neither closed nor split")
        return leaf

    def finish(self) -> Fraction | None:
        """Close the open nodes by the prices that they have. Return what all the leaves then prove."""
        bounds = [] if self.claim is None else [self.claim]
        if not self.has_root:
            self.steps.append(self.fallback)
            if self.floor < min(bounds, default=math.inf):
                bounds.append(rounded(Fraction(self.floor), math.floor))
        for node in self.waiting:
            bound = node.exact_bound(self.q, leaf := node.lp.prices())
            if bound < self.floor:
                bound = node.exact_bound(self.q, leaf := self.fallback)
            node.steps.append(leaf)
            bounds += [rounded(bound, math.floor)] if isinstance(bound, Fraction) else []
        self.stack, self.heap = [], []
        return min(bounds, default=None)

    def listed(self) -> Iterator[Step]:
        """The steps, depth first. Prices are left out where they repeat."""
        pending, last = [iter(self.steps)], None
        while pending:
            for step in pending[-1]:
                if isinstance(step, list):
                    pending.append(iter(step))
                    break
                yield ("bound",) if step == last else step
                last = step if step[0] == "bound" else last
            else:
                pending.pop()
