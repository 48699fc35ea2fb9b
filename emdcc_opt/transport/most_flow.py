"""The most flow within a budget. HiGHS solves it on each vertex's cheapest pairs, and on those that its prices call for."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.question import Question
from ..numerics.highs import is_optimal, quiet_highs, solve_lp
from ..valuation.residual import Flows
from .forest import NoFullFlow
from .least_cost import least_cost
from .relaxation import CERTAINTY, Relaxation, row_blocks

CHEAPEST = 5  # pairs of each vertex, in each round
SCALINGS = 4  # tries at finding the size of the optimum
TOLERANCE = 1e-10  # HiGHS's tightest
OPTIONS = {
    "presolve": "off",
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
}
LARGEST = (
    1e9  # in units of the optimum, a mass this large is as good as endless, and a pair this dear is useless
)


class _Solution(NamedTuple):
    """Flows, and prices with a + b + c / rate ≥ 1 on the pairs that HiGHS saw."""

    rows: np.ndarray
    columns: np.ndarray
    flows: np.ndarray
    a: np.ndarray
    b: np.ndarray
    per_rate: float


def most_flow(question: Question, poll: Callable[[], None]) -> Relaxation | None:
    """The LP's optimum, or None if the solver's answer cannot be confirmed."""
    budget, (n, m) = question.cost_limit, question.shape
    try:
        whole = least_cost(Question(question.instance, "emd", own_masses=question.masses), poll)
    except NoFullFlow:
        whole = None
    if whole and whole.value < budget * (1 - CERTAINTY):
        total, idle = question.total, np.zeros(n + m)
        exact = question.masses.total * question.masses.unit if question.masses.simple_unit else None
        return Relaxation(whole.flows, total, total, idle[:n], idle[n:], idle, math.inf, exact)
    if not 0 < budget < math.inf or (whole and whole.value <= budget * (1 + CERTAINTY)):
        return None  # a tie with the budget, or forbidden pairs without one: exact arithmetic decides
    size = question.total
    for _ in range(SCALINGS):
        solution = _by_pricing(question, size, poll)
        if solution is None or solution.per_rate <= 0:
            return None
        found = _made_safe(question, solution)
        if found.bound - found.value <= CERTAINTY / 100 * found.value:
            return found
        size = max(found.value, size / LARGEST)
    return None


def _by_pricing(question: Question, size: float, poll: Callable[[], None]) -> _Solution | None:
    """In units in which a supply ships about 1, if the optimum is about `size`."""
    n, m = question.shape
    flow_unit, cost_unit = size / n, question.cost_limit / size
    limits = np.append(np.minimum(np.concatenate([question.supply, question.demand]) / flow_unit, LARGEST), n)
    highs = quiet_highs(**OPTIONS)
    highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, 0, [], [], [])
    keys, new = np.zeros(0, dtype=int), _cheapest_pairs(question, np.zeros(n), np.zeros(m), 1.0, math.inf)
    while True:
        rows, columns = np.divmod(new, m)
        spend = np.minimum(question.cost[rows, columns] / cost_unit, LARGEST)
        entries = np.column_stack([np.ones((len(new), 2)), spend]).ravel()
        places = np.column_stack([rows, n + columns, np.full(len(new), n + m)]).ravel()
        ones, starts = np.ones(len(new)), 3 * np.arange(len(new))
        highs.addCols(len(new), -ones, 0 * ones, np.inf * ones, len(entries), starts, places, entries)
        keys = np.append(keys, new)
        solve_lp(highs, lambda _: poll())
        if not is_optimal(highs):
            return None
        solution = highs.getSolution()
        prices = np.maximum(0.0, -np.array(solution.row_dual))
        a, b, per_rate = prices[:n], prices[n:-1], float(prices[-1] / cost_unit)
        new = np.setdiff1d(_cheapest_pairs(question, a, b, per_rate, 1 - TOLERANCE / 100), keys)
        if not new.size:
            return _Solution(*np.divmod(keys, m), np.array(solution.col_value) * flow_unit, a, b, per_rate)


def _cheapest_pairs(
    question: Question, a: np.ndarray, b: np.ndarray, per_rate: float, below: float
) -> np.ndarray:
    """For each vertex, the few usable pairs of least a + b + c · `per_rate`, if that is `below` a limit. Each is i·m + j."""
    keys, m = [], question.shape[1]
    for cost, usable, own, other, steps in (
        (question.cost, question.usable, a, b, (m, 1)),
        (question.cost.T, question.usable.T, b, a, (1, m)),
    ):
        few = min(CHEAPEST, cost.shape[1])
        for block in row_blocks(cost.shape):
            spent = np.where(usable[block], cost[block], 0.0) * per_rate
            price = np.where(usable[block], spent + own[block, None] + other, np.inf)
            best = np.argpartition(price, few - 1)[:, :few]
            vertex, place = np.nonzero(np.take_along_axis(price, best, axis=1) < below)
            keys.append((vertex + block.start) * steps[0] + best[vertex, place] * steps[1])
    return np.unique(np.concatenate(keys))


def _made_safe(question: Question, solution: _Solution) -> Relaxation:
    """Flows that obey every limit, and prices that hold for every pair, whatever the solver's tolerances did."""
    x, y, (n, m) = question.supply, question.demand, question.shape
    used = solution.flows > 1e-15 * solution.flows.max()
    i, j, flows = solution.rows[used], solution.columns[used], solution.flows[used]
    flows *= np.minimum(1, np.minimum(x[i] / np.bincount(i, flows, n)[i], y[j] / np.bincount(j, flows, m)[j]))
    flows *= question.cost_limit / max(question.cost_limit, float(flows @ question.cost[i, j]))
    mass = np.concatenate([x, y])
    left = mass - np.bincount(np.concatenate([i, n + j]), np.tile(flows, 2), n + m)
    left[left <= 1e-12 * mass] = 0

    rate = 1 / solution.per_rate
    a, b = np.where(x > 0, solution.a * rate, rate), np.zeros(m)
    for block in row_blocks(question.shape):
        np.maximum(b, (rate - a[block, None] - question.cost[block]).max(axis=0), out=b)
    value, bound = math.fsum(flows.tolist()), float(a @ x + b @ y + question.cost_limit) / rate
    amount = dict(sorted(zip(zip(i.tolist(), j.tolist()), flows.tolist())))
    return Relaxation(
        Flows(amount, left), value, max(value, bound), -a, rate - b, np.concatenate([a, b]), rate
    )
