"""The ways in which a plan can shift while its total flow stays the same."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import networkx as nx
import numpy as np

from ..numerics.graphs import flood, outward, sums_below
from ..plan import Pair, Plan, plan_of


@dataclass(frozen=True)
class Flows:
    """Positive flows, and the mass left at each supply and then each demand (exactly 0 if used up)."""

    amount: dict[Pair, float]
    left: np.ndarray


class Residual:
    """The residual graph of `flows` on `support`. Nodes are as in `Network`.

    A pair of the support that has no flow can get some exactly when it lies on a cycle of this graph.
    The mass left at a `frozen` node may not change.
    """

    def __init__(self, n: int, flows: Flows, support: Iterable[Pair], frozen: Collection[int] = ()) -> None:
        self.n, self.flows = n, flows
        self.source = len(flows.left)
        sink = self.source + 1
        self.ghosts = sorted(pair for pair in support if pair not in flows.amount)
        self.room: dict[tuple[int, int], float] = {(i, n + j): np.inf for i, j in self.ghosts}
        used = np.zeros(self.source)
        for (i, j), amount in flows.amount.items():
            self.room[i, n + j], self.room[n + j, i] = np.inf, amount
            used[i] += amount
            used[n + j] += amount
        for node, (left, moved) in enumerate(zip(flows.left.tolist(), used.tolist())):
            if node not in frozen:
                more = (self.source, node) if node < n else (node, sink)
                self.room.update({arc: room for arc, room in ((more, left), (more[::-1], moved)) if room > 0})
        self.out: list[set[int]] = [set() for _ in range(sink + 1)]
        self.into: list[set[int]] = [set() for _ in range(sink + 1)]
        for tail, head in self.room:
            self.out[tail].add(head)
            self.into[head].add(tail)
        self.components = list(nx.strongly_connected_components(nx.DiGraph(list(self.room))))
        self.component = {node: k for k, members in enumerate(self.components) for node in members}
        self.blocked = [(i, j) for i, j in self.ghosts if self.component[i] != self.component[n + j]]

    def trap(self, ghost: Pair) -> set[int]:
        """The nodes that flow put on a blocked pair could reach. It would need a way out of them."""
        return flood([self.n + ghost[1]], self.out)

    def feeders(self, ghost: Pair) -> set[int]:
        """The nodes that could make up for flow put on a blocked pair. They would need a way in."""
        return flood([ghost[0]], self.into)

    def spread(self, cost: np.ndarray, allowance: float) -> Plan:
        """A plan that is positive on every pair that is not blocked, and costs at most `allowance` more."""
        blocked = set(self.blocked)
        pushes = self._circulation([ghost for ghost in self.ghosts if ghost not in blocked])
        change: dict[Pair, int] = {}
        step = np.inf
        for (tail, head), times in pushes.items():
            net = times - pushes.get((head, tail), 0)
            if net > 0:
                step = min(step, self.room[tail, head] / (2 * net))
                if max(tail, head) < self.source:
                    change[min(tail, head), max(tail, head) - self.n] = net if tail < head else -net
        extra = sum(abs(times) * cost[pair] for pair, times in change.items())
        if extra > 0:
            step = min(step, allowance / extra)
        amount = dict(self.flows.amount)
        for pair, times in change.items():
            amount[pair] = amount.get(pair, 0.0) + step * times
        return plan_of(amount)

    def _circulation(self, ghosts: list[Pair]) -> dict[tuple[int, int], int]:
        """One unit around a closed walk through each ghost: from its component's root, and back to it."""
        pushes = {(i, self.n + j): 1 for i, j in ghosts}
        for k in sorted({self.component[i] for i, _ in ghosts}):
            members = self.components[k]
            own = [(i, j) for i, j in ghosts if i in members]
            for is_outward, arcs in ((True, self.out), (False, self.into)):
                links = outward([min(members)], arcs, members)
                ends = Counter(i if is_outward else self.n + j for i, j in own)
                load = sums_below(links, {node: ends[node] for node in members})
                for node, parent in links:
                    if load[node]:
                        arc = (parent, node) if is_outward else (node, parent)
                        pushes[arc] = pushes.get(arc, 0) + load[node]
        return pushes
