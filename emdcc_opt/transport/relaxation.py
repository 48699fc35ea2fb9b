"""A solved transport LP with its dual solution."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..core.question import Question
from ..plan import Plan, plan_of
from ..valuation.residual import Flows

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
    def has_prices(self) -> bool:
        """Without a cost to its plan, or a budget that binds it, they tell no pair from another."""
        return self.value > 0 and 0 < self.rate < np.inf

    @property
    def plan(self) -> Plan:
        return plan_of(self.flows.amount)

    @property
    def rounding(self) -> float:
        """Reduced costs up to this size may be zero."""
        return 2e-12 * float(max(np.abs(self.u).max(), np.abs(self.v).max()))

    def reduced_costs(self, question: Question, rows: slice = slice(None)) -> np.ndarray:
        return question.cost[rows] - self.u[rows, None] - self.v

    def optimal_face(self, question: Question) -> "Face":
        """Where optimal plans may differ from this one. It errs on the side of too much."""
        pairs, tie = question.usable.copy(), self._tie(question)
        if np.isfinite(self.rate):
            for rows in row_blocks(question.shape):
                pairs[rows] &= self.reduced_costs(question, rows) <= tie
            pairs[self.plan.supply, self.plan.demand] = True
        return Face(pairs, (self.idle_price <= tie) | (self.flows.left > 0))

    def _tie(self, question: Question) -> float:
        """The most that a reduced cost can be on a cycle that costs nothing.

        The prices from POT can be off by far more than rounding. That shows in reduced costs of the wrong sign,
        and those of all the other arcs of a cycle can add up against one.
        """
        plan, has_mass = self.plan, np.concatenate([question.supply, question.demand]) > 0
        in_plan = question.cost[plan.supply, plan.demand] - self.u[plan.supply] - self.v[plan.demand]
        idling = self.idle_price[(self.flows.left > 0) & np.isfinite(self.idle_price)]
        errors = [abs(in_plan).max(initial=0.0), idling.max(initial=0.0)]
        errors.append(-self.idle_price.min(initial=0.0, where=has_mass))
        for rows in row_blocks(question.shape):
            errors.append(-self.reduced_costs(question, rows).min(initial=0.0, where=question.usable[rows]))
        return self.rounding + (sum(question.shape) + 2) * float(max(errors))


class Face(NamedTuple):
    """Masks of the pairs that an optimal plan may use, and of the vertices at which it may leave mass."""

    pairs: np.ndarray
    may_idle: np.ndarray

    @property
    def is_one_plan(self) -> bool:
        """True only if no other plan is optimal, since these arcs close no cycle."""
        n, m = self.pairs.shape
        if self.pairs.sum() > n + m:
            return False
        graph = nx.Graph([(i, n + j) for i, j in np.argwhere(self.pairs).tolist()])
        idling = np.flatnonzero(self.may_idle).tolist()
        graph.add_edges_from((node, "source" if node < n else "sink") for node in idling)
        return not graph or nx.is_forest(graph)


def row_blocks(shape: tuple[int, ...]) -> list[slice]:
    """Slices of rows small enough that a temporary of their size stays in cache."""
    step = max(1, 100_000 // shape[1])
    return [slice(start, start + step) for start in range(0, shape[0], step)]
