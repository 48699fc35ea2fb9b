"""The transport LP of a node in exact integers, mended by shortest paths as pairs are decided.

`Network` solves the same LP, but only from nothing. This one carries on from its parent node, in a few steps.
"""

import math
from collections.abc import Callable
from copy import copy
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np

from ..audit import ExactQuestion
from ..numerics.bit_graphs import mask_of, members, reach
from ..plan import Pair
from .flow_forest import FlowForest
from .node import FAR, ProofNode, Step, as_matrix, pairs_of, rows_of

COST_DIGITS = 8  # costs are rounded down to this many digits of the least, which keeps the prices short
MACHINE_COSTS, MACHINE_NEVER = 2**50, 2**61  # up to here, reduced costs fit NumPy's integers


class LeastCost:
    """The supplies are rows and the demands columns. A dummy row or column, without costs, takes any surplus.

    As vertices, the rows come first and the columns follow.

    reduced   For each pair. Never negative, 0 wherever there is flow, and about `never` on an excluded pair.
    flow      On the pairs that have any. These form a forest, and `linked` has each vertex's neighbours in it.
    excess    What each vertex has yet to pass on; negative if it lacks something.
    value     The bound that the prices prove, times `unit`.
    """

    def __init__(self, q: ExactQuestion, is_exact: bool) -> None:
        self.q = q
        self.has_dummy_row, self.has_dummy_column = q.surplus < 0, q.surplus > 0
        self.rows, self.columns = q.n + self.has_dummy_row, q.m + self.has_dummy_column
        self.scale = q.cost_scale if is_exact else _coarser_scale(q)
        self._lay_out_costs()
        supplies, demands = q.mass[: q.n], q.mass[q.n :]
        if self.has_dummy_row:
            supplies.append(-q.surplus)
        if self.has_dummy_column:
            demands.append(q.surplus)
        self.excess = supplies + [-mass for mass in demands]
        self.flow: dict[Pair, int] = {}
        self.linked = [0] * len(self.excess)
        self.value, self.cutoff, self.unit = 0, math.inf, self.scale * q.mass_scale
        self.bound = self.room = 0.0
        self.losses: dict[Pair, float] = {}

    def _lay_out_costs(self) -> None:
        q = self.q
        costs = [[cost * self.scale // q.cost_scale for cost in row] for row in q.cost]
        dearest = max(map(max, costs))
        kind: Any = np.int64
        self.never = MACHINE_NEVER
        if dearest >= MACHINE_COSTS:
            kind, self.never = object, dearest << 40
        self.reduced = np.zeros((self.rows, self.columns), dtype=kind)
        for i, row in enumerate(costs):
            own = [cost if j in q.usable[i] else self.never for j, cost in enumerate(row)]
            self.reduced[i, : q.m] = np.array(own, dtype=kind)
        self.price = np.zeros(self.columns, dtype=kind)

    def _is_excluded(self, reduced: Any) -> Any:
        """Prices move an excluded pair's reduced cost too, but never by half of `never`."""
        return 2 * reduced > self.never

    def child(self) -> "LeastCost":
        child = copy(self)
        child.reduced, child.price, child.flow = self.reduced.copy(), self.price.copy(), dict(self.flow)
        child.excess, child.linked = list(self.excess), list(self.linked)
        return child

    def exclude(self, i: int, demands: tuple[int, ...]) -> None:
        row = self.reduced[i]
        for j in demands:
            row[j] = self.never
            if amount := self.flow.get((i, j)):
                self._add_flow(i, j, -amount)
                self.excess[i] += amount
                self.excess[self.rows + j] -= amount

    def choose(self, i: int, j: int) -> None:
        """The minimum flow leaves the LP, with the mass that it takes."""
        if least := self.q.least:
            self.value += least * int(self.reduced[i, j])
            if taken := min(least, self.flow.get((i, j), 0)):
                self._add_flow(i, j, -taken)
            self.excess[i] -= least - taken
            self.excess[self.rows + j] += least - taken

    def hint(self) -> Any:
        return self.price.tolist(), [(i, j, amount) for (i, j), amount in self.flow.items()]

    def restore(self, node: ProofNode, hint: Any) -> None:
        """The rows' prices and the bound are worked out anew, so a poor hint costs only time."""
        q, chosen, (price, flows) = self.q, pairs_of(node.chosen), hint
        for i, j in chosen if q.least else ():
            self.choose(i, j)
        is_closed = np.zeros(self.reduced.shape, dtype=bool)
        is_closed[: q.n, : q.m] = ~as_matrix(node.open, q.m)
        self.price[:] = price
        self.reduced -= self.price
        self.reduced[is_closed] = self.never
        row_price = self.reduced.min(axis=1)
        row_price[self._is_excluded(row_price)] = 0
        self.reduced -= row_price[:, None]
        self.value += sum(map(mul, [*row_price.tolist(), *(-self.price).tolist()], self.excess))
        for i, j, amount in flows:
            if not self.reduced[i, j]:
                self._add_flow(i, j, amount)
                self.excess[i] -= amount
                self.excess[self.rows + j] += amount

    def _add_flow(self, i: int, j: int, amount: int) -> None:
        before = self.flow.pop((i, j), 0)
        after = before + amount
        if after:
            self.flow[i, j] = after
        if not before or not after:  # the pair joins the forest, or leaves it
            self.linked[i] ^= 1 << (self.rows + j)
            self.linked[self.rows + j] ^= 1 << i

    def solve(self, node: ProofNode, claim: Fraction | None, poll: Callable[[], None]) -> Step | None:
        self.cutoff = math.inf if claim is None else math.ceil(claim * self.unit)
        leaf = None
        while not leaf and self.value < self.cutoff and (most := max(self.excess)):
            poll()
            leaf = self._pass_on(self.excess.index(most))
        self.bound = self.value / self.unit
        if claim is None:
            self.room = FAR * self.bound or 1.0
        else:
            left = (self.cutoff - self.value) / self.unit
            self.room = min(left, FAR * self.bound or left) + 1e-300
        if not leaf and self.value >= self.cutoff:
            leaf = self.prices()
        return leaf

    def _pass_on(self, source: int) -> Step | None:
        """Grow a set from `source`, lowering its prices, until it reaches a vertex that lacks something.

        Then send that vertex what it can take. The result is a leaf if the set has no way out.
        """
        came_from, seen, queue = {source: -1}, 1 << source, [source]
        rows: list[int] = []
        columns: list[int] = []
        held = 0  # the excess of the set
        for vertex in queue:
            if self.excess[vertex] < 0:
                self._send(source, vertex, came_from)
                break
            held += self.excess[vertex]
            if vertex < self.rows:
                rows.append(vertex)
            else:
                columns.append(vertex - self.rows)
            for other in members(self.linked[vertex] & ~seen):
                came_from[other] = vertex
                queue.append(other)
            seen |= self.linked[vertex]
            if vertex == queue[-1]:  # the forest leads no further
                i, j, step = self._cheapest_way_out(rows, columns)
                if self._is_excluded(step):
                    return "short", self._lighter_side(seen)
                self._lower_prices(rows, columns, step, held)
                if self.value >= self.cutoff:
                    break
                came_from[self.rows + j] = i
                seen |= 1 << (self.rows + j)
                queue.append(self.rows + j)
        return None

    def _cheapest_way_out(self, rows: list[int], columns: list[int]) -> tuple[int, int, int]:
        """The pair of least reduced cost from these rows to any other column, and that cost."""
        block = self.reduced[rows]
        block[:, columns] = self.never
        k, j = divmod(int(block.argmin()), self.columns)
        return rows[k], j, int(block[k, j])

    def _lower_prices(self, rows: list[int], columns: list[int], step: int, held: int) -> None:
        if step:
            self.reduced[rows] -= step
            self.reduced[:, columns] += step
            self.price[columns] -= step
            self.value += step * held

    def _send(self, source: int, sink: int, came_from: dict[int, int]) -> None:
        path, vertex = [], sink  # each pair, with 1 if its flow rises and −1 if it falls
        while vertex != source:
            before = came_from[vertex]
            if before < self.rows:
                path.append((before, vertex - self.rows, 1))
            else:
                path.append((vertex, before - self.rows, -1))
            vertex = before
        falling = [self.flow[i, j] for i, j, way in path if way < 0]
        amount = min(self.excess[source], -self.excess[sink], *falling)
        for i, j, way in path:
            self._add_flow(i, j, way * amount)
        self.excess[source] -= amount
        self.excess[sink] += amount

    def _lighter_side(self, closed: int) -> tuple[int, ...]:
        """The used-up vertices that lack room, given a set of vertices that no open pair leaves.

        Its supplies reach only its demands, and the demands outside it are reached only from outside.
        """
        if self.has_dummy_column:
            demands_outside = ~closed >> self.rows
            return members(demands_outside & ((1 << self.q.m) - 1))
        return members(closed & ((1 << self.q.n) - 1))

    def prices(self) -> Step:
        return self._leaf(self.price, -self.reduced[-1])

    def _leaf(self, price: np.ndarray, against_last_row: np.ndarray) -> Step:
        """The auditor knows no dummy, so the prices are shifted to make the dummy's own 0."""
        shifted = against_last_row if self.has_dummy_row else price[: self.q.m] - price[-1]
        return "bound", self.scale, shifted.tolist()

    def tighten(self, node: ProofNode) -> None:
        gap = self.cutoff - self.value
        self._rule_out_dear_pairs(node, gap)
        self.forest = FlowForest(self.linked)
        optional = [(i, j) for i, j in self.flow if self._is_real(i, j) and not node.chosen[i] >> j & 1]
        sides = self.forest.sides([(i, self.rows + j) for i, j in optional])
        self.losses, needed = {}, []
        for (i, j), side, step in zip(optional, sides, self._cheapest_detours(sides)):
            if self._is_excluded(step):
                closed = mask_of(np.flatnonzero(side).tolist())
                needed.append((i, j, ("short", self._lighter_side(closed))))
            elif step * self.flow[i, j] >= gap:
                needed.append((i, j, self._prices_after(side, step)))
            else:
                self.losses[i, j] = step * self.flow[i, j] / self.unit
        for i, j, leaf_without_it in needed:
            node.rule_in(i, j, leaf_without_it)
        self.loss_above: list[float] = []

    def _is_real(self, i: int, j: int) -> bool:
        return i < self.q.n and j < self.q.m

    def _rule_out_dear_pairs(self, node: ProofNode, gap: Any) -> None:
        """Those whose minimum flow alone would use up the gap."""
        q = self.q
        if not q.least or gap >= q.least * self.never // 2:
            return
        reduced, leaf = self.reduced[: q.n, : q.m], self.prices()
        too_dear = math.ceil(Fraction(gap, q.least))
        for i, demands in rows_of((reduced >= too_dear) & (2 * reduced < self.never)):
            node.rule_out(i, demands, leaf)

    def _cheapest_detours(self, sides: np.ndarray) -> list[int]:
        """For each set of vertices, the least reduced cost of a pair without flow that leaves it."""
        idle = self.reduced.copy()
        if self.flow:
            idle[tuple(zip(*self.flow))] = self.never
        leaves_the_set = sides[:, : self.rows, None] & ~sides[:, None, self.rows :]
        return np.where(leaves_the_set, idle, self.never).min(axis=(1, 2)).tolist()

    def _prices_after(self, side: np.ndarray, step: int) -> Step:
        """The leaf that lowering this side's prices by `step` would give."""
        lowered = side[self.rows :].astype(self.price.dtype) * step
        last_row_lowered = step * bool(side[self.rows - 1])
        return self._leaf(self.price - lowered, -self.reduced[-1] - lowered + last_row_lowered)

    def _cycle(self, i: int, j: int) -> list[Pair]:
        """The pairs with flow that this one would close a cycle with. A cycle through the dummy is none."""
        path = self.forest.path(i, self.rows + j) or ()
        pairs = [(row, column - self.rows) for row, column in path]
        for row, column in pairs:
            if row == self.q.n or column == self.q.m:
                return []
        return pairs

    def entry(self, i: int, j: int, closes_cycle: bool) -> float:
        gain = self.q.least and self.q.least * int(self.reduced[i, j]) / self.unit
        if closes_cycle:
            self.loss_above = self.loss_above or self._losses_by_vertex()
            return max(gain, self.forest.least_between(i, self.rows + j, self.loss_above))
        return gain

    def _losses_by_vertex(self) -> list[float]:
        """The loss of the edge from each vertex to its parent. An edge of the dummy is free."""
        found = []
        for vertex, parent in enumerate(self.forest.parent):
            i, j = min(vertex, parent), max(vertex, parent) - self.rows
            found.append(self.losses.get((i, j), math.inf) if self._is_real(i, j) else 0.0)
        return found

    def thin(self) -> list[Pair]:
        return [pair for pair in self.losses if self.flow[pair] < self.q.least]

    def crowded(self, node: ProofNode) -> dict[Pair, float]:
        """The optional pairs on the cycle of a ghost that has the fewest; or else all of them."""
        choices = []
        for ghost in self._ghosts(node):
            if optional := [pair for pair in self._cycle(*ghost) if pair in self.losses]:
                choices.append(optional)
        fewest = min(choices, key=len) if choices else list(self.losses)
        return dict.fromkeys(fewest, 0.0)

    def _ghosts(self, node: ProofNode) -> list[Pair]:
        return [pair for pair in pairs_of(node.chosen) if pair not in self.flow]

    def blocked(self, node: ProofNode) -> tuple[list[Pair], Step] | None:
        if self.q.least or self.forest.is_one_tree:
            return None
        onward, found = self._residual_arcs(node), []
        for i, j in self._ghosts(node):
            trap = reach(self.rows + j, onward)
            if not trap >> i & 1:  # flow put on the ghost could never come back to its supply
                outside = ~(trap >> self.rows)
                exits = [row & outside if trap >> k & 1 else 0 for k, row in enumerate(node.open)]
                found.append((pairs_of(exits), ("ghost", self._lighter_side(trap))))
        return min(found, key=lambda own: len(own[0]), default=None)

    def _residual_arcs(self, node: ProofNode) -> list[int]:
        """Where each vertex can send more: along the forest, over chosen pairs, and from or to the dummy."""
        q, onward = self.q, list(self.linked)
        dummy_column = self.has_dummy_column << q.m
        for i, chosen in enumerate(node.chosen):
            onward[i] |= (chosen | dummy_column) << self.rows
        if self.has_dummy_row:
            onward[q.n] |= ((1 << q.m) - 1) << self.rows
        return onward

    def last_resort(self, node: ProofNode, claim: Fraction | None) -> Step | None:
        return None


def _coarser_scale(q: ExactQuestion) -> int:
    least = min((cost for row in q.cost for cost in row if cost), default=1)
    digits_before_least = len(str(q.cost_scale // least))
    return min(q.cost_scale, 10 ** (COST_DIGITS + 1 + digits_before_least))
