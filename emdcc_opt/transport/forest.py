"""Finish a nearly optimal transport plan by the dual network simplex, with flows in exact integers.

POT works in floats, so it cannot see a vertex 10¹⁶ times lighter than the total. Here each such vertex joins
POT's forest as a leaf, and a few pivots mend the flows that this turns negative.
`Network` would give the same answer, but starts from nothing, which takes minutes at thousands of vertices.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from heapq import heappop, heappush

import numpy as np

from ..numerics.masses import FIT_DIGITS, VISIBLE, Masses
from ..plan import Pair

ROOT = -1  # the parent of a root
MOST_PIVOTS = 20  # per vertex
EPSILON = 2.0**-52
COPIED_PAIRS = 4_000_000  # past this, memory matters more than quick columns


class NoFullFlow(Exception):
    """Some supplies can reach too little demand, or some demands too little supply."""


class Forest:
    """Supplies are nodes 0…n−1 and demands n…n+m−1, with equal totals.

    The prices u + v never exceed the costs, and meet them on the forest. A node without a price yet has −∞.
    Each node's `excess` is the supply less the demand at and below it, which its arc to its parent must carry.
    """

    def __init__(
        self, cost: np.ndarray, mass: list[int], masses: Masses, price: np.ndarray, arcs: Iterable[Pair]
    ) -> None:
        self.cost, self.mass, self.masses, self.price = cost, mass, masses, price
        self.n = n = len(cost)
        self.rounding = 64 * EPSILON * float(np.median(abs(price[price > -np.inf])))
        self.heaviest_first = sorted((k for k, amount in enumerate(mass) if amount), key=lambda k: -mass[k])
        self.rank = np.full(len(mass), len(mass))
        self.rank[self.heaviest_first] = np.arange(len(self.heaviest_first))
        neighbours: list[list[int]] = [[] for _ in mass]
        for a, b in [*((i, n + j) for i, j in arcs), *self._price_light_vertices()]:
            neighbours[a].append(b)
            neighbours[b].append(a)
        self.parent = [ROOT] * len(mass)
        self.children: list[set[int]] = [set() for _ in mass]
        self.excess = [*mass[:n], *(-amount for amount in mass[n:])]
        self.weight = [*mass[:n], *[0] * (len(mass) - n)]
        self._grow(neighbours)
        self._queue: list[tuple[int, int]] = []
        self._cut_before: set[int] = set()
        for node in self.heaviest_first:
            self._watch(node)

    def solve(self, poll: Callable[[], None]) -> bool:
        """Pivot until no flow is negative and every tree balances. False if that takes too long."""
        for _ in range(MOST_PIVOTS * len(self.mass)):
            node = self._next_fault()
            if node is None:
                return True
            poll()
            if self._is_noise(node):
                self._cut_before.add(node)
                self._cut(node)
            elif self.parent[node] == ROOT and self.masses.negligible(self.excess[node], self.weight[node]):
                self._make_root(self._heaviest_below(node))
            elif not self._pivot(node):
                return False
        return False

    def arcs(self) -> Iterator[tuple[Pair, int]]:
        """Each pair of the forest, with its flow."""
        for node, above in enumerate(self.parent):
            if above != ROOT:
                yield (min(node, above), max(node, above) - self.n), self._flow(node)

    def imbalance(self) -> int:
        """The mass that was given up to make fits exact."""
        return sum(abs(self.excess[node]) for node in self._roots())

    def prices(self) -> tuple[np.ndarray, np.ndarray]:
        """Prices summed afresh from the roots, and how far rounding can have moved each."""
        n, first = self.n, self.heaviest_first[0]
        shift = self.price[first] * (1 if first < n else -1)
        price = (self.price - shift * np.repeat([1, -1], [n, len(self.mass) - n])).tolist()
        error = [0.0] * len(price)
        for root in self._roots():
            for node in self._below(root)[1:]:
                above = self.parent[node]
                price[node] = self.cost.item(min(node, above), max(node, above) - n) - price[above]
                error[node] = error[above] + EPSILON * abs(price[node])
        return np.array(price), np.array(error)

    def _price_light_vertices(self) -> Iterator[tuple[int, int]]:
        """From heavy to light, each takes the highest price that it can, and the arc that limits it."""
        n, price = self.n, self.price
        for node in self.heaviest_first:
            if price[node] == -np.inf:
                room = self.cost[node] - price[n:] if node < n else self.cost[:, node - n] - price[:n]
                other = self._least(room, self.rank[n * (node < n) :])
                price[node] = room[other] if room[other] < np.inf else 0.0
                if room[other] < np.inf:
                    yield node, other + n * (node < n)

    def _least(self, values: np.ndarray, rank: np.ndarray) -> int:
        """Where the least value is. A tie goes to the heaviest vertex, which saves most pivots."""
        ties = np.flatnonzero(values <= values.min() + self.rounding)
        return int(ties[rank[ties].argmin()])

    @cached_property
    def cost_by_demand(self) -> np.ndarray:
        return np.ascontiguousarray(self.cost.T) if self.cost.size <= COPIED_PAIRS else self.cost.T

    def _grow(self, neighbours: list[list[int]]) -> None:
        seen = set()
        for root in self.heaviest_first:
            order = [] if root in seen else [root]
            seen.add(root)
            for node in order:
                for other in neighbours[node]:
                    if other not in seen:
                        seen.add(other)
                        order.append(other)
                        self.parent[other] = node
                        self.children[node].add(other)
            for node in order[:0:-1]:
                self.excess[self.parent[node]] += self.excess[node]
                self.weight[self.parent[node]] += self.weight[node]

    def _roots(self) -> list[int]:
        return [node for node in self.heaviest_first if self.parent[node] == ROOT]

    def _below(self, top: int) -> list[int]:
        nodes = [top]
        for node in nodes:
            nodes += self.children[node]
        return nodes

    def _heaviest_below(self, top: int) -> int:
        return max(self._below(top), key=self.mass.__getitem__)

    def _flow(self, node: int) -> int:
        return self.excess[node] if node < self.n else -self.excess[node]

    def _is_noise(self, node: int) -> bool:
        """Does the arc above `node` carry only the rounding of a fit?"""
        above, amount = self.parent[node], abs(self.excess[node])
        return (
            above != ROOT
            and self.masses.negligible(amount, self.weight[node])
            and amount * VISIBLE < min(self.mass[node], self.mass[above])
            and node not in self._cut_before
        )

    def _watch(self, node: int) -> None:
        excess = self.excess[node]
        if excess and (self.parent[node] == ROOT or self._flow(node) < 0 or self._is_noise(node)):
            # The heaviest vertex waits: its tree is the largest, and balances once the others do.
            heappush(self._queue, (0 if node == self.heaviest_first[0] else -abs(excess), node))

    def _next_fault(self) -> int | None:
        while self._queue:
            urgency, node = heappop(self._queue)
            excess = self.excess[node]
            if not excess or urgency not in (0, -abs(excess)):
                continue
            if self.parent[node] != ROOT:
                if self._flow(node) < 0 or self._is_noise(node):
                    return node
            elif not self.masses.negligible(excess, self.weight[node]):
                return node
            elif self._heaviest_below(node) != node:
                return node  # only the heaviest vertex of a fit can take its rounding unnoticed
        return None

    def _pivot(self, top: int) -> bool:
        """Cut `top` loose, and join its tree to the rest by the cheapest arc that its excess can take."""
        n, price, sends = self.n, self.price, self.excess[top] > 0
        members = np.array(self._below(top))
        rows, columns = members[members < n], members[members >= n]
        outside = price.copy()
        outside[members] = -np.inf
        own, cost, offset = (rows, self.cost, n) if sends else (columns, self.cost_by_demand, 0)
        room = cost[own - n + offset]
        room -= outside[offset : offset + cost.shape[1]]
        reduced = room.min(axis=1) - price[own]
        if reduced.min() == np.inf:
            if self.masses.negligible(self.excess[top], 2 * self.masses.total):
                return False
            raise NoFullFlow
        line = self._least(reduced, self.rank[own])
        other = self._least(room[line], self.rank[offset:])
        node, above, step = int(own[line]), other + offset, room[line, other] - price[own[line]]
        price[rows] += step if sends else -step
        price[columns] -= step if sends else -step
        self._cut(top)
        self._make_root(node)
        self.parent[node] = above
        self.children[above].add(node)
        self._carry_up(node, 1)
        self._watch(node)
        return True

    def _cut(self, node: int) -> None:
        if (above := self.parent[node]) != ROOT:
            self._carry_up(node, -1)
            self.children[above].remove(node)
            self.parent[node] = ROOT
            self._watch(node)

    def _carry_up(self, node: int, sign: int) -> None:
        n, parent, excess, weight, per_fit = self.n, self.parent, self.excess, self.weight, 10**FIT_DIGITS
        more, heavier = sign * excess[node], sign * weight[node]
        while (node := parent[node]) != ROOT:
            excess[node] = now = excess[node] + more
            weight[node] = heft = weight[node] + heavier
            if (now if node < n else -now) * per_fit <= heft or parent[node] == ROOT:  # else plainly sound
                self._watch(node)

    def _make_root(self, node: int) -> None:
        path = [node]
        while self.parent[path[-1]] != ROOT:
            path.append(self.parent[path[-1]])
        for old, new in zip(path[:0:-1], path[-2::-1]):
            for sums in (self.excess, self.weight):
                sums[old], sums[new] = sums[old] - sums[new], sums[old]
            self.children[old].remove(new)
            self.children[new].add(old)
            self.parent[old], self.parent[new] = new, ROOT
        for changed in path:
            self._watch(changed)
