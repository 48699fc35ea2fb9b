"""The most flow within a budget through POT, by searching for the cost of the last unit shipped."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.question import Question
from ..plan import Pair
from ..valuation.residual import Flows
from .forest import NoFullFlow
from .least_cost import least_cost
from .pot import PRICE_RANGE, propose, usual_cost
from .relaxation import CERTAINTY, Relaxation, row_blocks

MOST_ROUNDS = 60


class _Point(NamedTuple):
    """A plan that maximises Σ (rate − c)·F, with duals: a + b ≥ rate − c, and `profit` = a·X + b·Y."""

    amount: dict[Pair, float]
    flow: float
    cost: float
    rate: float
    a: np.ndarray
    b: np.ndarray
    profit: float


def most_flow(question: Question, poll: Callable[[], None]) -> Relaxation | None:
    """The LP's optimum, or None if POT's proposals cannot be confirmed."""
    budget, (n, m) = question.cost_limit, question.shape
    usual = usual_cost(question.cost)
    try:
        whole = least_cost(Question(question.instance, "emd", own_masses=question.masses), poll)
    except NoFullFlow:
        whole = None
    if whole and whole.value < budget * (1 - CERTAINTY):
        total, idle = question.total, np.zeros(n + m)
        exact = question.masses.total * question.masses.unit if question.masses.simple_unit else None
        return Relaxation(whole.flows, total, total, idle[:n], idle[n:], idle, math.inf, exact)
    if budget == 0:
        return None
    low = _Point({}, 0.0, 0.0, 0.0, np.zeros(n), np.zeros(m), 0.0)
    if whole:
        high = low._replace(amount=whole.flows.amount, flow=question.total, cost=whole.value)
    else:
        high = _best_at(question, usual * PRICE_RANGE / 4, usual, poll)
    if high.cost <= budget * (1 + CERTAINTY):
        return None  # a tie with the budget, or forbidden pairs: exact arithmetic decides
    for _ in range(MOST_ROUNDS):
        poll()
        if high.flow <= low.flow:
            break
        point = _best_at(question, (high.cost - low.cost) / (high.flow - low.flow), usual, poll)
        share = (budget - low.cost) / (high.cost - low.cost)
        value, bound = low.flow + share * (high.flow - low.flow), (point.profit + budget) / point.rate
        if bound - value <= CERTAINTY / 100 * value:
            return _mixture(question, low, high, share, point, bound)
        low, high = (point, high) if point.cost <= budget else (low, point)
    return None


def _best_at(question: Question, rate: float, usual: float, poll: Callable[[], None]) -> _Point:
    x, y, (n, m) = question.supply, question.demand, question.shape
    rows, columns = np.flatnonzero(x), np.flatnonzero(y)
    cost = np.pad(question.cost[np.ix_(rows, columns)], ((0, 1), (0, 1)), constant_values=rate / 2)
    cost[-1, -1] = 0
    # Each dummy has mass to spare, so that the two are always joined and their duals are tied.
    spare = 2 * max(x.sum(), y.sum())
    proposal = propose(
        np.append(x[rows], spare - x.sum()), np.append(y[columns], spare - y.sum()), cost, poll, usual
    )
    real = (proposal.rows < len(rows)) & (proposal.columns < len(columns))
    real &= cost[proposal.rows, proposal.columns] <= rate
    real &= proposal.flows > 1e-15 * spare
    i, j, flows = rows[proposal.rows[real]], columns[proposal.columns[real]], proposal.flows[real]
    # POT's rounding must not overdraw a vertex.
    flows = flows * np.minimum(
        1, np.minimum(x[i] / np.bincount(i, flows, n)[i], y[j] / np.bincount(j, flows, m)[j])
    )
    a = np.full(n, rate)
    a[rows] = np.maximum(0, rate / 2 - proposal.u[:-1] - proposal.v[-1])
    b = np.zeros(m)
    for block in row_blocks(question.shape):
        np.maximum(b, (rate - a[block, None] - question.cost[block]).max(axis=0), out=b)
    amount = dict(zip(zip(i.tolist(), j.tolist()), flows.tolist()))
    return _Point(
        amount, float(flows.sum()), float(flows @ question.cost[i, j]), rate, a, b, float(a @ x + b @ y)
    )


def _mixture(
    question: Question, low: _Point, high: _Point, share: float, duals: _Point, bound: float
) -> Relaxation:
    n = question.shape[0]
    amount = {
        pair: flow
        for pair in sorted({*low.amount, *high.amount})
        if (flow := (1 - share) * low.amount.get(pair, 0.0) + share * high.amount.get(pair, 0.0))
    }
    mass = np.concatenate([question.supply, question.demand])
    left = mass.copy()
    for (i, j), flow in amount.items():
        left[[i, n + j]] -= flow
    left[left <= 1e-12 * mass] = 0
    value = math.fsum(amount.values())
    idle_price = np.concatenate([duals.a, duals.b])
    return Relaxation(
        Flows(amount, left), value, max(value, bound), -duals.a, duals.rate - duals.b, idle_price, duals.rate
    )
