"""The sparse relaxation. Every admissible plan is a solution, with an objective no better than its own.

    columns     flow F and edge z of each near pair;  for each vertex, its idle mass s and its flow w over far pairs
    each vertex v       Σ F + w + s = its mass
    each near pair      F ≤ capacity · z
    in all              Σ z ≤ M,   Σ w over supplies = Σ w over demands,   cost ≤ C

For any prices u and v, a plan costs Σ (c − u − v)·F + Σ price · (mass − s). With the LP's prices, a pair is near if
its reduced cost c − u − v is below a threshold. Far flow pays half of that threshold at each end.
"""

import numpy as np

from ..core.question import Question
from ..numerics.masses import FIT
from ..plan import Pair
from ..transport import Relaxation
from ..transport.relaxation import row_blocks
from .rows import EVERYWHERE, Row

NEAR_PAIRS_PER_VERTEX = 5
LP_VALUE = 1000.0  # in the units of the objective
DEAREST = 1e5  # a reduced cost counts as at most this many times the usual cost
LIGHT = 1e-3  # of a mean supply; dividing by less would put huge numbers into a row
MARGIN = 1e-9 * LP_VALUE


class Program:
    """Vertices are the supplies and then the demands. The unit of mass is the mean of what a supply ships.

    The first columns are the near pairs' flows, their edges, each vertex's s, its w, and the unspent budget.
    Edges of far pairs follow, as cuts ask for them.
    """

    def __init__(
        self, question: Question, relaxation: Relaxation, per_vertex: float = NEAR_PAIRS_PER_VERTEX
    ) -> None:
        self.question, self.n = question, question.shape[0]
        self.size = size = sum(question.shape)
        shipped = relaxation.value if question.maximises else question.total
        self.mass_unit = shipped / self.n
        cost_unit = relaxation.rate if question.maximises else relaxation.value / shipped
        self.value_unit = relaxation.value / LP_VALUE
        self.mass = np.concatenate([question.supply, question.demand]) / self.mass_unit
        self.sign = np.repeat([1.0, -1.0], question.shape)

        self.tail, demand, reduced, threshold = _near_pairs(question, relaxation, int(per_vertex * size))
        self.head, self.pairs = demand + self.n, len(demand)
        self.capacity = np.minimum(self.mass[self.tail], self.mass[self.head])
        self.first_idle, self.first_far = 2 * self.pairs, 2 * self.pairs + size
        self.near = {pair: k for k, pair in enumerate(zip(self.tail.tolist(), demand.tolist()))}
        self.edge_columns = {pair: self.pairs + k for pair, k in self.near.items()}
        self.far_edges: list[Pair] = []

        prices = np.concatenate([relaxation.u, relaxation.v]) / cost_unit
        may_idle = np.repeat([not question.empties_supply, not question.fills_demand], question.shape)
        far_price = np.full(size, min(threshold / cost_unit, DEAREST) / 2)
        near_price = np.minimum(reduced / cost_unit, DEAREST)
        spent = np.concatenate([near_price, np.zeros(self.pairs), -prices * may_idle, far_price, [1.0]])
        always_spent = float(prices @ self.mass)
        budget = question.cost_limit / (cost_unit * self.mass_unit) if question.maximises else 0.0
        self._most = np.concatenate(
            [
                self.capacity,
                np.ones(self.pairs),
                self.mass * may_idle,
                self.mass * np.isfinite(threshold),
                [budget],
            ]
        )
        self._cost, self.constant = spent * (LP_VALUE / self.n), always_spent * (LP_VALUE / self.n)
        self.fixed_rows = [*self._balances(), self._far_balance()]
        if question.maximises:
            self._maximise_flow(spent, budget - always_spent)
        self.margin = MARGIN + 10 * FIT * (LP_VALUE / self.n) * float((abs(prices) + 1) @ self.mass)

    def _maximise_flow(self, spent: np.ndarray, budget: float) -> None:
        """Minus the flow is Σ s − Σ X. Adding the budget's equation to that changes nothing, and guides the simplex."""
        scale, columns = LP_VALUE / self.n, np.flatnonzero(spent)
        self.fixed_rows.append(Row(columns, spent[columns], budget, EVERYWHERE, is_equation=True))
        self._cost[self.first_idle : self.first_idle + self.n] += scale
        self.constant = -scale * (budget + float(self.mass[: self.n].sum()))

    def _balances(self) -> list[Row]:
        columns = [[self.first_idle + vertex, self.first_far + vertex] for vertex in range(self.size)]
        for k, ends in enumerate(zip(self.tail.tolist(), self.head.tolist())):
            for vertex in ends:
                columns[vertex].append(k)
        return [
            Row(np.array(own), np.ones(len(own)), float(self.mass[vertex]), vertex, is_equation=True)
            for vertex, own in enumerate(columns)
        ]

    def _far_balance(self) -> Row:
        return Row(self.first_far + np.arange(self.size), self.sign, 0.0, EVERYWHERE, is_equation=True)

    def edge_limit(self) -> Row:
        columns = np.array(list(self.edge_columns.values()), dtype=int)
        return Row(columns, -np.ones(len(columns)), -float(self.question.edge_limit), EVERYWHERE)

    def edge_limit_by_flows(self, x: np.ndarray) -> Row:
        """A flow over its capacity is at most one edge, and so is a far flow over its supply's mass.

        A near pair counts by its z where that is larger at `x`. A far z might be the edge of a far flow, so it does not count.
        """
        near, heavy = np.arange(self.pairs), np.flatnonzero(self.mass[: self.n] > LIGHT)
        by_flow = (x[near] >= self.capacity * x[self.pairs + near]) & (self.capacity > LIGHT)
        columns = np.concatenate([np.where(by_flow, near, self.pairs + near), self.first_far + heavy])
        per_edge = np.concatenate([np.where(by_flow, self.capacity, 1.0), self.mass[heavy]])
        return Row(columns, -(1 - 1e-10) / per_edge, -float(self.question.edge_limit), EVERYWHERE)

    def flow_needs_edge(self, k: int) -> Row:
        return Row.of({self.pairs + k: float(self.capacity[k]), k: -1.0}, 0.0, int(self.tail[k]))

    def edge(self, i: int, j: int) -> int:
        """The column of a pair's edge, which is made if there is none yet."""
        if (i, j) not in self.edge_columns:
            self.edge_columns[i, j] = self.width
            self.far_edges.append((i, j))
        return self.edge_columns[i, j]

    @property
    def width(self) -> int:
        return len(self._cost) + len(self.far_edges)

    @property
    def cost(self) -> np.ndarray:
        return np.pad(self._cost, (0, len(self.far_edges)))

    @property
    def most(self) -> np.ndarray:
        """Each column lies from 0 to this."""
        return np.pad(self._most, (0, len(self.far_edges)), constant_values=1.0)

    @property
    def is_edge(self) -> np.ndarray:
        column = np.arange(self.width)
        return ((column >= self.pairs) & (column < self.first_idle)) | (column >= len(self._cost))

    @property
    def homes(self) -> np.ndarray:
        """For each column its vertex, which for a pair is the supply."""
        vertices, far = np.arange(self.size), np.array([i for i, _ in self.far_edges], dtype=int)
        return np.concatenate([self.tail, self.tail, vertices, vertices, [EVERYWHERE], far])

    def edges_in(self, x: np.ndarray) -> list[tuple[int, int, float]]:
        """(supply, demand, z) for each edge that a solution uses."""
        pairs, used = list(self.edge_columns), x[self.is_edge[: len(x)]]
        return [(*pairs[k], float(used[k])) for k in np.flatnonzero(used > 1e-6).tolist()]

    def bound_from(self, objective: float) -> float:
        """A cost that no plan is below, or a flow that none is above."""
        return self.question.sign * (objective + self.constant - self.margin) * self.value_unit


def _near_pairs(
    question: Question, relaxation: Relaxation, wanted: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """The usable pairs of least reduced cost, those reduced costs, and one that no other pair is below."""
    m = question.shape[1]
    keys, reduced, threshold = np.zeros(0, dtype=int), np.zeros(0), np.inf
    for block in row_blocks(question.shape):
        here = np.where(question.usable[block], relaxation.reduced_costs(question, block), np.inf).ravel()
        cheap = np.flatnonzero(here < threshold)
        keys, reduced = np.append(keys, cheap + block.start * m), np.append(reduced, here[cheap])
        if len(keys) > wanted:
            order = np.argpartition(reduced, wanted)
            threshold, kept = float(reduced[order[wanted]]), np.sort(order[:wanted])
            keys, reduced = keys[kept], reduced[kept]
    return keys // m, keys % m, reduced, threshold
