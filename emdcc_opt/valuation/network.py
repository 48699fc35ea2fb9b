"""Least-cost flow on a given list of pairs, by successive shortest paths in exact integers.

Every exact value of a support comes from here. No library solves this in big integers under a budget, and gives the prices.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from typing import Any

from ..plan import Pair

Amount = int | Fraction


def left_after(mass: Sequence[int], n: int, pairs: Sequence[Pair], least: Any) -> list[Any]:
    """What each supply, and then each demand, has left once every pair carries `least`."""
    left = list(mass)
    for i, j in pairs if least else ():
        left[i] -= least
        left[n + j] -= least
    return left


class Network:
    """Supplies are nodes 0…n−1, demands n…n+m−1, and the source and the sink come last.

    After `ship`, `flow` is a cheapest flow of its size and `potential` proves it: the reduced cost
    cost + potential[tail] − potential[head] is non-negative on every residual arc.
    """

    def __init__(
        self, supply: Sequence[int], demand: Sequence[int], pairs: Sequence[Pair], costs: Sequence[int]
    ) -> None:
        self.n, self.m = len(supply), len(demand)
        self.source, self.sink = self.n + self.m, self.n + self.m + 1
        self.pairs, self.costs = pairs, costs
        self.left: list[Amount] = [*supply, *demand]
        self.flow: list[Amount] = [0] * len(pairs)
        self.potential = [0] * (self.sink + 1)
        self.shipped: Amount = 0
        self.spent: Amount = 0
        self.budget_binds = False
        self.reached: set[int] = set()  # if no path is left: the source's side of a minimum cut
        self._arcs: list[list[tuple[int, int]]] = [[] for _ in self.left]
        for arc, (i, j) in enumerate(pairs):
            self._arcs[i].append((self.n + j, arc))
            self._arcs[self.n + j].append((i, arc))

    def ship(self, budget: Fraction | None = None, poll: Callable[[], None] = lambda: None) -> "Network":
        """Send as much as the masses and the budget allow."""
        while path := self._cheapest_path():
            poll()
            first, last, steps = path
            amount = min(self.left[first], self.left[last], *(self.flow[a] for a, way in steps if way < 0))
            price = self.potential[self.sink] - self.potential[self.source]
            if budget is not None and price > 0 and amount * price >= budget - self.spent:
                amount, self.budget_binds = (budget - self.spent) / price, True
            for arc, way in steps:
                self.flow[arc] += way * amount
            self.left[first] -= amount
            self.left[last] -= amount
            self.shipped += amount
            self.spent += amount * price
            if self.budget_binds:
                break
        return self

    def stranded(self, supplies: bool) -> Amount:
        """The mass left at the supplies, or else at the demands."""
        return sum(self.left[: self.n] if supplies else self.left[self.n :])

    def reduced_cost(self, arc: int) -> int:
        i, j = self.pairs[arc]
        return self.costs[arc] + self.potential[i] - self.potential[self.n + j]

    def _cheapest_path(self) -> tuple[int, int, list[tuple[int, int]]] | None:
        n, potential, flow, costs, sink = self.n, self.potential, self.flow, self.costs, self.sink
        settled: dict[int, int] = {}
        tentative: list[float] = [math.inf] * (sink + 1)
        came_by: dict[int, tuple[int, int]] = {}
        heap: list[tuple[int, int]] = []
        for i in range(n):
            if self.left[i] > 0:
                tentative[i] = start = potential[self.source] - potential[i]
                heappush(heap, (start, -i))
        while heap and sink not in settled:
            distance, node = heappop(heap)
            node = -node  # on a tie the sink comes first, which ends the search early
            if node in settled:
                continue
            settled[node] = distance
            if node == sink:
                break
            here = distance + potential[node]
            if node < n:
                moves = [(other, arc, costs[arc]) for other, arc in self._arcs[node]]
            else:
                moves = [(other, arc, -costs[arc]) for other, arc in self._arcs[node] if flow[arc] > 0]
                if self.left[node] > 0:
                    moves.append((sink, -1, 0))
            for other, arc, cost in moves:
                there = here + cost - potential[other]
                if there < tentative[other]:
                    tentative[other], came_by[other] = there, (node, arc)
                    heappush(heap, (there, -other))
        if sink not in settled:
            self.reached = set(settled)
            return None
        for node in (*range(self.source), sink):
            potential[node] += settled.get(node, settled[sink])
        node = last = came_by[sink][0]
        steps = []
        while node in came_by:
            previous, arc = came_by[node]
            steps.append((arc, 1 if previous < n else -1))
            node = previous
        return node, last, steps
