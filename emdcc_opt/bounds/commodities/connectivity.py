"""Cuts for connectivity. Let S separate the demands C from all others, and let i and l be neighbours or one supply.

    (i ships outside C) + (l ships into C or S) − 1 ≤ Σ over S (z_is + z_ls)

"Ships" is any measure that is at most 1, and 0 unless the supply has an edge there: one z, the share of its mass, its
arc to its parent, or the share of a commodity. A simple path passes a supply once, so the last is at most 1 too.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ...cuts.separators import Beyond, parts_beyond
from ...numerics.graphs import Neighbours, boundary
from .program import DOWN, EDGE, FIRST_COMMODITY, FLOW, UP, Program
from .rows import Rows

CUTS_FOR_EACH_GROUP, CUTS_FOR_EACH_SUPPLY = 2, 10


class ConnectivityCuts:
    def __init__(self, program: Program) -> None:
        self.program, instance, (n, m) = program, program.question.instance, program.question.shape
        edges = instance.supply.edges
        self.groups = np.concatenate([np.column_stack([np.arange(n)] * 2), edges, edges[:, ::-1]])
        pool = {(frozenset(part), frozenset(rim)) for part, rim in _separations(instance.demand.neighbours)}
        self.in_part, self.in_separator = np.zeros((2, len(pool), m), bool)
        for k, (part, separator) in enumerate(sorted(pool, key=lambda both: [sorted(one) for one in both])):
            self.in_part[k, list(part)] = self.in_separator[k, list(separator)] = True

        self.column = program.column[:n, :m]
        most = np.ones((n, self.column.shape[2]))  # that a supply can ship in each slot
        most[:, FLOW] = program.network.most[0][:n]
        most[:, FIRST_COMMODITY:] = np.minimum.outer(most[:, FLOW], program.size)
        self.weight = program.amount[self.column] / np.where(most > 0, most, 1.0)[:, None]
        self.weight[..., EDGE], self.weight[..., UP], self.weight[..., DOWN] = 1.0, program.spans, 0.0

    def cuts(self, x: np.ndarray, violation: float) -> Rows:
        outside, inside = ~self.in_part, self.in_part | self.in_separator
        measures = _Measures(x[self.column] * self.weight, violation)
        ships_out, ships_in = measures.values(outside), measures.values(inside)
        crossings = csr_array(x[self.column[..., EDGE]]) @ self.in_separator.T

        one, other = self.groups.T
        excess = measures.best(ships_out)[one] + measures.best(ships_in)[other] - 1
        excess -= crossings[one] + crossings[other] * (one != other)[:, None]
        group, chosen = _most_violated(excess, violation, CUTS_FOR_EACH_SUPPLY * len(self.column))
        one, other = one[group], other[group]

        terms = []
        for supply, values, demands in ((one, ships_out, outside), (other, ships_in, inside)):
            slot, counted = measures.choose(supply, values[:, chosen], demands[chosen])
            row, j = np.nonzero(counted)
            where = supply[row], j, slot[row]
            terms.append((row, self.column[where], -self.weight[where]))
        row, s = np.nonzero(self.in_separator[chosen])
        terms.append((row, self.column[one[row], s, EDGE], np.ones(len(row))))
        terms.append((row, self.column[other[row], s, EDGE], (one != other)[row]))
        return Rows.of(-np.ones(len(chosen)), terms, self.program.width)


class _Measures:
    """The ways to say where a supply ships, as rows over the demands. Each edge is one, and each other slot is one."""

    def __init__(self, shares: np.ndarray, least: float) -> None:
        totals = shares.sum(axis=1)
        totals[:, EDGE], totals[:, FLOW] = 0.0, 1.0  # so that every supply has a measure
        (supply, slot), (tail, head) = np.nonzero(totals > least), np.nonzero(shares[..., EDGE] > least)
        order = np.argsort(np.append(supply, tail), kind="stable")
        self.supply, self.slot = (
            np.append(supply, tail)[order],
            np.append(slot, np.full(len(tail), EDGE))[order],
        )
        m = shares.shape[1]
        self.covers = np.vstack([np.ones((len(supply), m), bool), np.eye(m, dtype=bool)[head]])[order]
        self.shares = csr_array(shares[self.supply, :, self.slot] * self.covers)

    def values(self, sets: np.ndarray) -> np.ndarray:
        """For each measure, and each set of demands."""
        return self.shares @ sets.T

    def best(self, values: np.ndarray) -> np.ndarray:
        """For each supply."""
        return np.maximum.reduceat(values, np.unique(self.supply, return_index=True)[1])

    def choose(
        self, supply: np.ndarray, values: np.ndarray, sets: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each cut the slot of its supply's best measure, and the demands that it counts."""
        measure = np.where(self.supply[:, None] == supply, values, -1.0).argmax(axis=0)
        return self.slot[measure], sets & self.covers[measure]


def _most_violated(excess: np.ndarray, least: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Their rows and columns. Each row has only a few."""
    columns = np.argsort(-excess, axis=1, kind="stable")[:, :CUTS_FOR_EACH_GROUP]
    values = np.take_along_axis(excess, columns, axis=1)
    rows, ranks = np.nonzero(values > least)
    worst = np.argsort(-values[rows, ranks], kind="stable")[:count]
    return rows[worst], columns[rows, ranks][worst]


def _separations(around: Neighbours) -> Iterator[Beyond]:
    """What lies beyond each ball. On graphs that are nearly trees, those are nearly all minimal separators."""
    for centre in range(len(around)):
        ball = {centre}
        while True:
            yield from parts_beyond(ball, around)
            if not (rim := boundary(ball, around)):
                break
            ball |= rim
