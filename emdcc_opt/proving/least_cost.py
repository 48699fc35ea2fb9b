"""The transport LP of a node in exact integers, mended by shortest paths as pairs are decided."""

import math
from collections.abc import Callable
from copy import copy
from fractions import Fraction
from typing import Any

import numpy as np

from ..audit import Question
from ..plan import Pair
from .masks import mask_of, members
from .node import FAR, Node, Step, pairs_of

COST_DIGITS = 8  # costs are rounded down to this many digits of the least, which keeps the prices short
MACHINE_COSTS, MACHINE_NEVER = 2**50, 2**61


class LeastCost:
    """Rows are vertices 0 … rows − 1, and columns follow. A last row or column without costs takes any surplus.

    `reduced` is never negative, and is 0 wherever there is flow. The flows form a forest. `excess` is what each
    vertex has yet to pass on, and `value` the bound that the prices prove.
    """

    def __init__(self, q: Question, is_exact: bool) -> None:
        self.q, self.rows, self.columns = q, q.n + (q.surplus < 0), q.m + (q.surplus > 0)
        least = min((cost for row in q.cost for cost in row if cost), default=1)
        self.scale = (
            q.cost_scale
            if is_exact
            else min(q.cost_scale, 10 ** max(0, COST_DIGITS + 1 + len(str(q.cost_scale // least))))
        )
        costs = [[cost * self.scale // q.cost_scale for cost in row] for row in q.cost]
        dearest = max(map(max, costs))
        kind: Any = np.int64 if dearest < MACHINE_COSTS else object
        self.never = MACHINE_NEVER if kind is np.int64 else dearest << 40
        self.reduced = np.zeros((self.rows, self.columns), dtype=kind)
        for i, row in enumerate(costs):
            self.reduced[i, : q.m] = np.array(
                [cost if j in q.usable[i] else self.never for j, cost in enumerate(row)], dtype=kind
            )
        self.price = np.zeros(self.columns, dtype=kind)
        dummy = [-q.surplus] * bool(q.surplus)
        self.excess = [
            *q.mass[: q.n],
            *dummy * (q.surplus < 0),
            *(-mass for mass in q.mass[q.n :]),
            *dummy * (q.surplus > 0),
        ]
        self.flow: dict[Pair, int] = {}
        self.linked = [0] * len(self.excess)
        self.value, self.cutoff, self.unit = 0, math.inf, self.scale * q.mass_scale
        self.bound = self.room = 0.0
        self.losses: dict[Pair, float] = {}

    def child(self) -> "LeastCost":
        child = copy(self)
        child.reduced, child.price, child.flow = self.reduced.copy(), self.price.copy(), dict(self.flow)
        child.excess, child.linked = list(self.excess), list(self.linked)
        return child

    def _add(self, i: int, j: int, amount: int) -> None:
        column, before = self.rows + j, self.flow.pop((i, j), 0)
        if before + amount:
            self.flow[i, j] = before + amount
        if not (before and before + amount):
            self.linked[i] ^= 1 << column
            self.linked[column] ^= 1 << i

    def exclude(self, i: int, j: int) -> None:
        self.reduced[i, j] = self.never
        if amount := self.flow.get((i, j)):
            self._add(i, j, -amount)
            self.excess[i] += amount
            self.excess[self.rows + j] -= amount

    def choose(self, i: int, j: int) -> None:
        """The minimum flow leaves the LP, with the mass that it takes."""
        if least := self.q.least:
            self.value += least * int(self.reduced[i, j])
            if taken := min(least, self.flow.get((i, j), 0)):
                self._add(i, j, -taken)
            self.excess[i] -= least - taken
            self.excess[self.rows + j] += least - taken

    def solve(self, node: Node, claim: Fraction | None, poll: Callable[[], None]) -> Step | None:
        self.cutoff = math.inf if claim is None else -(-claim.numerator * self.unit // claim.denominator)
        leaf = None
        while not leaf and self.value < self.cutoff and (most := max(self.excess)):
            poll()
            leaf = self._pass_on(self.excess.index(most))
        self.bound = self.value / self.unit
        left = math.inf if claim is None else (self.cutoff - self.value) / self.unit
        self.room = min(left, FAR * self.bound or (1.0 if claim is None else left)) + 1e-300
        return leaf or (self.prices() if self.value >= self.cutoff else None)

    def _pass_on(self, source: int) -> Step | None:
        """Grow a set from `source`, lowering its prices, until it reaches a vertex that lacks something."""
        size, excess, reduced = self.rows, self.excess, self.reduced
        came_from, seen, queue, held = {source: -1}, 1 << source, [source], 0
        rows: list[int] = []
        columns: list[int] = []
        for vertex in queue:
            if excess[vertex] < 0:
                break
            held += excess[vertex]
            rows.append(vertex) if vertex < size else columns.append(vertex - size)
            for other in members(self.linked[vertex] & ~seen):
                came_from[other] = vertex
                queue.append(other)
            seen |= self.linked[vertex]
            if vertex == queue[-1]:
                block = reduced[rows]
                block[:, columns] = self.never
                k, j = divmod(int(block.argmin()), self.columns)
                if 2 * (step := int(block[k, j])) > self.never:
                    return "short", self._lighter_side(seen)
                if step:
                    reduced[rows] -= step
                    reduced[:, columns] += step
                    self.price[columns] -= step
                    self.value += step * held
                    if self.value >= self.cutoff:
                        return None
                came_from[size + j], seen = rows[k], seen | 1 << size + j
                queue.append(size + j)
        path, last = [], vertex
        while vertex != source:
            before = came_from[vertex]
            path.append((before, vertex - size, 1) if before < size else (vertex, before - size, -1))
            vertex = before
        amount = min(excess[source], -excess[last], *(self.flow[i, j] for i, j, way in path if way < 0))
        for i, j, way in path:
            self._add(i, j, way * amount)
        excess[source] -= amount
        excess[last] += amount
        return None

    def _lighter_side(self, closed: int) -> tuple[int, ...]:
        """No open pair leaves `closed`. So its supplies reach only its demands, and the other demands only the other supplies."""
        q = self.q
        return members(
            closed & ((1 << q.n) - 1) if q.surplus <= 0 else ~closed >> self.rows & ((1 << q.m) - 1)
        )

    def prices(self) -> Step:
        return self._leaf(self.price, -self.reduced[-1])

    def _leaf(self, price: np.ndarray, against_dummy: np.ndarray) -> Step:
        """The dummy's own price is made 0."""
        q = self.q
        return "bound", self.scale, (against_dummy if q.surplus < 0 else price[: q.m] - price[-1]).tolist()

    def tighten(self, node: Node) -> None:
        q, size, gap = self.q, self.rows, self.cutoff - self.value
        if q.least and gap < q.least * self.never // 2:
            dear, leaf = self.reduced[: q.n, : q.m] >= -(-gap // q.least), self.prices()
            for i, j in np.argwhere(dear & (2 * self.reduced[: q.n, : q.m] < self.never)).tolist():
                node.rule_out(i, 1 << j, leaf)
        optional = [(i, j) for i, j in self.flow if i < q.n and j < q.m and not node.chosen[i] >> j & 1]
        self.losses, forced = {}, []
        inside = self._sides(optional)
        others = self.reduced.copy()
        others[tuple(zip(*self.flow)) or ([], [])] = self.never
        crossing = inside[:, :size, None] & ~inside[:, None, size:]
        steps = np.where(crossing, others, self.never).min(axis=(1, 2)).tolist()
        for (i, j), step, side in zip(optional, steps, inside):
            if 2 * step > self.never:
                forced.append((i, j, ("short", self._lighter_side(mask_of(np.flatnonzero(side).tolist())))))
            elif (gain := step * self.flow[i, j]) >= gap:
                lowered = side[size:].astype(self.price.dtype) * step
                forced.append(
                    (
                        i,
                        j,
                        self._leaf(
                            self.price - lowered, -self.reduced[-1] - lowered + step * bool(side[size - 1])
                        ),
                    )
                )
            else:
                self.losses[i, j] = gain / self.unit
        for i, j, reason in forced:
            node.rule_in(i, j, reason)

    def _sides(self, pairs: list[Pair]) -> np.ndarray:
        """Hang the forest from its roots. Then for each pair, mark the vertices on its supply's side."""
        count = len(self.excess)
        order: list[int] = []
        self.parent, self.depth, unseen = [-1] * count, [0] * count, (1 << count) - 1
        parent, depth, place, below = self.parent, self.depth, [0] * count, [1] * count
        while unseen:
            stack = [unseen.bit_length() - 1]
            while stack:
                vertex = stack.pop()
                place[vertex] = len(order)
                order.append(vertex)
                unseen ^= 1 << vertex
                for other in members(self.linked[vertex]):
                    if other != parent[vertex]:
                        parent[other], depth[other] = vertex, depth[vertex] + 1
                        stack.append(other)
        for vertex in reversed(order):
            if parent[vertex] >= 0:
                below[parent[vertex]] += below[vertex]
        lower = [i if parent[i] == self.rows + j else self.rows + j for i, j in pairs]
        spans = np.array([(place[v], place[v] + below[v], v >= self.rows) for v in lower], dtype=int).reshape(
            -1, 3, 1
        )
        places = np.array(place)
        return ((places >= spans[:, 0]) & (places < spans[:, 1])) != spans[:, 2]

    def _cycle(self, i: int, j: int) -> list[Pair] | None:
        """The pairs with flow that this one would close a cycle with."""
        a, b, size, depth, found = i, self.rows + j, self.rows, self.depth, []
        while a != b:
            if depth[a] < depth[b]:
                a, b = b, a
            above = self.parent[a]
            pair = (a, above - size) if a < size else (above, a - size)
            if above < 0 or pair[0] == self.q.n or pair[1] == self.q.m:
                return None
            found.append(pair)
            a = above
        return found

    def entry(self, i: int, j: int, closes_cycle: bool) -> float:
        gain = self.q.least and self.q.least * int(self.reduced[i, j]) / self.unit
        if closes_cycle and (cycle := self._cycle(i, j)):
            return max(gain, min([self.losses.get(pair, math.inf) for pair in cycle]))
        return gain

    def thin(self) -> list[Pair]:
        return [pair for pair in self.losses if self.flow[pair] < self.q.least]

    def crowded(self, node: Node) -> dict[Pair, float]:
        cycles = (self._cycle(*pair) or [] for pair in pairs_of(node.chosen) if pair not in self.flow)
        loose = [own for cycle in cycles if (own := [pair for pair in cycle if pair in self.losses])]
        fewest = min(loose, key=len) if loose else list(self.losses)
        return dict.fromkeys(fewest, 0.0)

    def blocked(self, node: Node) -> tuple[list[Pair], Step] | None:
        q, size = self.q, self.rows
        if q.least or self.parent.count(-1) == 1:
            return None
        onward, found = list(self.linked), []
        for i in range(size):
            onward[i] |= ((1 << q.m) - 1 if i == q.n else node.chosen[i] | (q.surplus > 0) << q.m) << size
        for i, j in pairs_of(node.chosen):
            if (i, j) not in self.flow:
                trap, queue = 1 << size + j, [size + j]
                for vertex in queue:
                    queue += members(onward[vertex] & ~trap)
                    trap |= onward[vertex]
                if not trap >> i & 1:
                    exits = [row & ~(trap >> size) if trap >> k & 1 else 0 for k, row in enumerate(node.open)]
                    found.append((pairs_of(exits), ("ghost", self._lighter_side(trap))))
        return min(found, key=lambda own: len(own[0]), default=None)

    def last_resort(self, node: Node, claim: Fraction | None) -> Step | None:
        return None
