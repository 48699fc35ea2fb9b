"""The scaled model, sorted into what the tree does with each row.

A row on one pair alone gives the range of that pair's flow. A row on edges alone is a *rule*, which each node enforces
by closing and forcing pairs. The other rows go into the LP.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..handler import ConstraintHandler
from ..program import Row
from .node.workspace import SLACK


class Form:
    """Arrays by pair have the shape of the costs. `flows`, `edges` and `own` are columns of the model."""

    def __init__(self, handler: ConstraintHandler[Any]) -> None:
        scaled, self.question = handler.scaled, handler.question
        self.n, self.m = shape = self.question.shape
        self.width = handler.stated_columns
        self.flows, self.edges = np.array(scaled.flows), np.array(scaled.edges)
        self.places = np.ravel_multi_index(tuple(np.transpose(scaled.pairs)), shape)  # of the model's pairs
        self.place_of = np.full(self.width, -1)
        self.place_of[self.flows] = self.place_of[self.edges] = self.places
        self.own = np.flatnonzero(self.place_of < 0)
        self.is_edge = np.isin(np.arange(self.width), self.edges)
        self.is_whole = np.array(scaled.program.integer)[self.own]
        lower, upper = np.transpose([scaled.bounds(k) for k in range(self.width)])
        self.own_lower, self.own_upper = lower[self.own], upper[self.own]

        self.least, self.most = np.zeros(shape), self.by_pair(upper[self.flows])  # on an edge
        self.required = np.zeros(shape, dtype=bool)
        self.allowed = self.by_pair(upper[self.edges]) > 0
        self.unit = unit = self.by_pair(np.array([scaled.units[k] for k in scaled.flows]))
        self.rows, self.rules = self._sort(scaled.rows[: handler.stated_rows])
        self.allowed &= (self.most > 0) & (self.most >= self.least - SLACK)
        self.least = np.minimum(self.least, self.most)
        lighter_end = np.minimum.outer(self.question.supply, self.question.demand)
        self.is_capped = self.most * unit < lighter_end * (1 - 1e-12)

        self.whole_cost = np.zeros(self.width)
        self.whole_cost[list(scaled.weights)] = list(scaled.weights.values())
        self.cost = self.whole_cost.copy()  # without the toll
        self._count_cycles()
        self.is_priced = self._are_edges_priced()

    def by_pair(self, values: np.ndarray) -> np.ndarray:
        spread = np.zeros(self.n * self.m)
        spread[self.places] = values
        return spread.reshape(self.n, self.m)

    def _sort(self, stated: list[Row]) -> tuple[list[Row], list[Row]]:
        place_of, is_edge = self.place_of.tolist(), self.is_edge.tolist()
        rows, rules = [], []
        for row in stated:
            place = place_of[row.columns[0]]
            if len(row.columns) <= 2 and place >= 0 and place == place_of[row.columns[-1]]:
                factors = dict(zip((is_edge[k] for k in row.columns), row.coefficients))
                self._narrow(divmod(place, self.m), row, factors.get(False, 0.0), factors.get(True, 0.0))
            elif all(is_edge[k] for k in row.columns):
                rules.append(row)
            else:
                rows.append(row)
        return rows, rules

    def _narrow(self, pair: tuple[int, int], row: Row, per_flow: float, per_edge: float) -> None:
        if not row.lower - SLACK <= 0 <= row.upper + SLACK:
            self.required[pair] = True
        lower, upper = row.lower - per_edge, row.upper - per_edge
        if per_flow:
            least, most = sorted((lower / per_flow, upper / per_flow))
            self.least[pair], self.most[pair] = max(self.least[pair], least), min(self.most[pair], most)
        elif not lower - SLACK <= 0 <= upper + SLACK:
            self.allowed[pair] = False

    def _count_cycles(self) -> None:
        """A support that spans has N − 1 edges, and one more for each cycle.

        M then limits the cycles, and the least cost of an edge is a toll on each.
        """
        spanning, self.spare, self.toll, self.constant = self.question.spanning_edges, math.inf, 0.0, 0.0
        self.spans = spanning is not None
        if spanning is not None:
            self.spare = self.question.edge_limit - spanning
            usable = self.edges[self.allowed.flat[self.places]]
            self.toll = max(0.0, self.cost[usable].min(initial=math.inf)) if len(usable) else 0.0
            self.cost[usable] -= self.toll
            self.constant = self.toll * spanning

    def _are_edges_priced(self) -> bool:
        """Should the LP know of edges? It counts them so loosely that a rule is of no use to it where supports span."""
        usable = self.edges[self.allowed.flat[self.places]]
        in_rows = any(self.is_edge[list(row.columns)].any() for row in self.rows)
        return bool(in_rows or self.cost[usable].any() or (self.rules and not self.spans))

    def matrix(self, rows: Sequence[Row]) -> csr_array:
        starts = np.cumsum([0, *(len(row.columns) for row in rows)])
        columns = np.array([k for row in rows for k in row.columns], dtype=int)
        factors = np.array([factor for row in rows for factor in row.coefficients])
        return csr_array((factors, columns, starts), shape=(len(rows), self.width))

    def one_sided_rules(self) -> list[Row]:
        """Each with an upper limit alone, and without those that the count of cycles enforces."""
        found = []
        for row in self.rules:
            is_edge_bound = set(row.coefficients) == {1.0} and row.upper >= self.question.edge_limit
            if row.upper < math.inf and not (self.spans and is_edge_bound):
                found.append(Row(row.columns, row.coefficients, upper=row.upper))
            if row.lower > -math.inf:
                found.append(
                    Row(row.columns, tuple(-factor for factor in row.coefficients), upper=-row.lower)
                )
        return found
