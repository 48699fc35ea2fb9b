"""A solved transport LP with its dual solution."""

from dataclasses import dataclass
from fractions import Fraction

import networkx as nx
import numpy as np

from ..core.question import Question
from ..plan import Plan, plan_of
from ..support.residual import Flows

CERTAINTY = 1e-8  # relative gap between plan and dual bound at which the LP counts as solved


@dataclass(frozen=True)
class Relaxation:
    """Any plan is worse than `bound` by at least Σ (c − u − v)·F / `rate`.

    `rate` is 1 when cost is minimised. For ccc it is the cost of the last unit shipped, and infinite if
    the budget does not bind. `idle_price` is the reduced cost of leaving mass at each supply, then demand.
    """

    flows: Flows
    value: float
    bound: float
    u: np.ndarray
    v: np.ndarray
    idle_price: np.ndarray
    rate: float = 1.0
    exact: Fraction | None = None

    @property
    def plan(self) -> Plan:
        return plan_of(self.flows.amount)

    @property
    def rounding(self) -> float:
        """Reduced costs up to this size may be zero."""
        return 2e-12 * float(max(np.abs(self.u).max(), np.abs(self.v).max()))

    def reduced_costs(self, question: Question, rows: slice = slice(None)) -> np.ndarray:
        return question.cost[rows] - self.u[rows, None] - self.v

    def tight_pairs(self, question: Question) -> np.ndarray:
        """A mask of the pairs that an optimal plan may use."""
        tight = question.usable.copy()
        if np.isfinite(self.rate):
            for rows in row_blocks(question.shape):
                tight[rows] &= self.reduced_costs(question, rows) <= self.rounding
            tight[self.plan.supply, self.plan.demand] = True
        return tight

    def is_unique(self, tight: np.ndarray) -> bool:
        """True only if no other plan is optimal: the arcs of zero reduced cost close no cycle."""
        n, m = tight.shape
        if not np.isfinite(self.rate) or tight.sum() > n + m:
            return False
        graph = nx.Graph([(i, n + j) for i, j in np.argwhere(tight).tolist()])
        may_idle = np.flatnonzero((self.idle_price <= self.rounding) | (self.flows.left > 0)).tolist()
        graph.add_edges_from((node, "source" if node < n else "sink") for node in may_idle)
        return not graph or nx.is_forest(graph)


def row_blocks(shape: tuple[int, ...]) -> list[slice]:
    """Slices of rows small enough that a temporary of their size stays in cache."""
    step = max(1, 100_000 // shape[1])
    return [slice(start, start + step) for start in range(0, shape[0], step)]
