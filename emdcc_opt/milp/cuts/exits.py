"""Exit cuts, for an LP solution that pays for only a part of an edge.

`bounds` has them too, for its sparse program. These are for a model with every pair.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ...core.question import Question
from ...cuts.forest import sets_with_few_exits
from ...plan import Pair
from ..transport import Transport

LEAST_SURPLUS = 1e-3  # of a mean mass; a smaller one counts as that much, which only weakens the cut
VIOLATION = 0.03  # of an edge


class ExitCut(NamedTuple):
    """These supplies and demands differ by `surplus`. More than the lighter side holds can flow only by an exit."""

    supplies: tuple[int, ...]
    demands: tuple[int, ...]
    exits: tuple[Pair, ...]  # some of the pairs from the heavier side to outside the set
    lighter: float
    surplus: float

    def applies_to(self, question: Question) -> bool:
        return all(question.usable[pair] for pair in self.exits)

    def rows(self, transport: Transport, strengthen: bool) -> Iterator[Any]:
        """F(inside) + F(exits) ≤ the lighter side's mass + surplus · Σ_exits z"""
        inside = [(i, j) for i in self.supplies for j in self.demands if (i, j) in transport.flow]
        used = pyo.quicksum(transport.active[pair] for pair in self.exits)
        yield transport.amount([*inside, *self.exits]) <= self.lighter + self.surplus * used


def exit_cuts(question: Question, flow: np.ndarray, edge: np.ndarray, most: int) -> list[ExitCut]:
    """The most violated ones that are found. `flow` and `edge` have the shape of the costs."""
    n, mass = question.shape[0], np.concatenate([question.supply, question.demand])
    tail, head = np.nonzero(flow > 1e-9 * mass.mean())
    if not len(tail):
        return []
    amount, z, head = flow[tail, head], edge[tail, head], head + n
    sets = _as_rows(sets_with_few_exits(len(mass), tail, head, [z]), len(mass))
    supply, demand = sets[:, :n] @ mass[:n], sets[:, n:] @ mass[n:]
    lighter = np.minimum(supply, demand)
    surplus = np.maximum(abs(supply - demand), LEAST_SURPLUS * mass.mean()) * (1 + 1e-9)
    has_tail, has_head = sets[:, tail], sets[:, head]
    leads_out = np.where((supply > demand)[:, None], has_tail > has_head, has_head > has_tail)
    unpaid = np.maximum(0.0, amount - surplus[:, None] * z) * leads_out
    violation = ((has_tail & has_head) @ amount + unpaid.sum(axis=1) - lighter) / surplus
    is_exit = unpaid > 0
    cuts = []
    for k in np.argsort(-violation)[:most].tolist():
        if violation[k] > VIOLATION:
            exits = tuple(zip(tail[is_exit[k]].tolist(), (head[is_exit[k]] - n).tolist()))
            supplies, demands = (tuple(np.flatnonzero(side).tolist()) for side in (sets[k, :n], sets[k, n:]))
            cuts.append(ExitCut(supplies, demands, exits, float(lighter[k]), float(surplus[k])))
    return cuts


def _as_rows(sets: list[list[int]], size: int) -> np.ndarray:
    """Each set once."""
    is_member = np.zeros((len(sets), size), dtype=bool)
    for row, members in zip(is_member, sets):
        row[members] = True
    return np.unique(is_member, axis=0)
