"""The best plan on a given support: by HiGHS where its answer can be confirmed, and otherwise in exact arithmetic."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.question import Question
from ..numerics.highs import is_optimal, quiet_highs, run_alone
from ..plan import Pair, Plan
from ..valuation.residual import Flows
from ..valuation.witness import witness
from ..valuation.worth import Valuation
from .most_flow import OPTIONS
from .relaxation import CERTAINTY

ROUNDING = 1e-13  # of a limit
# Of the total. Limits that are this much looser, and still cannot be met, are no matter of rounding.
CLEARLY = 1e-7


def best_plan_on(question: Question, support: Collection[Pair]) -> Plan | None:
    """A plan with exactly these edges, at or next to their best value. Connectivity and M are not looked at."""
    if not all(question.usable[pair] for pair in support):
        return None
    if support:
        program = _Program(question, sorted(support))
        if (flows := program.confirmed_flows()) is not None:
            if len(plan := witness(question, flows, support)) == len(support):
                return plan
        elif program.is_clearly_infeasible():
            return None
    valuation = Valuation(replace(question, problem="cc") if question.problem == "emd" else question, support)
    if valuation.defects:
        return None
    widest = valuation.widest_optimal_plan()
    return widest if len(widest) == len(support) else valuation.witness()


class _Program:
    """A column for each pair, and a row for each vertex and for the budget. Scaling by powers of 2 rounds nothing."""

    def __init__(self, question: Question, pairs: list[Pair]) -> None:
        self.pairs, (n, m), (supply, demand) = pairs, question.shape, np.array(pairs).T
        self.unit = _power_of_two(question.total / n)
        cost = question.cost[supply, demand]
        price_unit = _power_of_two(float(np.median(cost[cost > 0])) if cost.any() else 1.0)
        self.upper = (
            np.concatenate([question.supply, question.demand, [question.cost_limit / price_unit]]) / self.unit
        )
        must_use_up = np.repeat([question.empties_supply, question.fills_demand, False], [n, m, 1])
        self.lower = np.where(must_use_up & (not question.maximises), self.upper, 0.0)
        self.rows = np.column_stack([supply, n + demand, np.full(len(pairs), n + m)])
        self.entries = np.column_stack([np.ones((len(pairs), 2)), cost / price_unit])
        self.goal = -np.ones(len(pairs)) if question.maximises else cost / price_unit
        self.least, self.most = question.min_flow / self.unit, self.upper[self.rows[:, :2]].min(axis=1)
        self.slack = CLEARLY * question.total / self.unit

    def confirmed_flows(self) -> Flows | None:
        """None unless they keep every limit, and the dual prices prove them best."""
        if not is_optimal(highs := self._solved(0.0)):
            return None
        solution = highs.getSolution()
        flows = np.array(solution.col_value)
        flows[flows <= self.least + ROUNDING * self.most] = self.least
        used = np.bincount(self.rows.ravel(), (self.entries * flows[:, None]).ravel(), len(self.upper))
        if (used > self.upper * (1 + 100 * ROUNDING)).any() or (
            used < self.lower * (1 - 100 * ROUNDING)
        ).any():
            return None
        value = float(self.goal @ flows)
        if not value - self._bound(np.array(solution.row_dual)) <= CERTAINTY * abs(value):
            return None
        left = np.where(used < self.upper * (1 - 100 * ROUNDING), self.upper - used, 0.0)[:-1]
        amount = {pair: flow * self.unit for pair, flow in zip(self.pairs, flows.tolist()) if flow}
        return Flows(amount, left * self.unit)

    def is_clearly_infeasible(self) -> bool:
        return bool(self._solved(self.slack).getModelStatus().name == "kInfeasible")

    def _bound(self, prices: np.ndarray) -> float:
        reduced = self.goal - (prices[self.rows] * self.entries).sum(axis=1)
        limits = np.where(prices < 0, self.upper, self.lower)
        return float(prices @ limits + reduced @ np.where(reduced < 0, self.most, self.least))

    def _solved(self, slack: float) -> Any:
        highs, count = quiet_highs(**OPTIONS), len(self.pairs)
        highs.addRows(
            len(self.upper),
            self.lower - slack,
            self.upper * (1 + CLEARLY * bool(slack)) + slack,
            0,
            [],
            [],
            [],
        )
        bounds = np.full(count, self.least), np.full(count, np.inf)
        highs.addCols(
            count,
            self.goal,
            *bounds,
            3 * count,
            3 * np.arange(count),
            self.rows.ravel(),
            self.entries.ravel(),
        )
        if highs.getNumCol() == count:  # it refuses a huge cost, and then has no status
            run_alone(highs)
        return highs


def _power_of_two(value: float) -> float:
    return math.ldexp(1.0, math.frexp(value)[1])
