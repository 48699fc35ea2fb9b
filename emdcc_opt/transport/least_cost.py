"""The EMD through POT: its forest, finished in exact flows, and confirmed by a dual bound."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..core.question import Question
from ..numerics.rational import as_multiples
from ..plan import Pair
from ..valuation.residual import Flows
from .forest import EPSILON, Forest
from .pot import propose, usual_cost
from .relaxation import CERTAINTY, Relaxation, row_blocks

NOISE = 1e-14  # of the total: POT's flows below this mean nothing
TIGHT = 1e-7  # of the usual cost: an edge of POT's with a larger reduced cost rests on a clipped one
EXACT_VERTICES = 256  # up to here, a value that hangs on the rounding of a fit is left to the exact valuation


def least_cost(question: Question, poll: Callable[[], None]) -> Relaxation | None:
    """The LP's optimum, or None if it cannot be confirmed. Raises NoFullFlow if there is none."""
    masses, (n, m) = question.masses, question.shape
    supply, demand, cost = masses.supply, masses.demand, question.cost
    x, y = question.supply, question.demand
    if masses.surplus > 0:  # a dummy vertex takes the surplus for free
        demand, y = [*demand, masses.surplus], np.append(y, masses.real(masses.surplus))
    elif masses.surplus < 0:
        supply, x = [*supply, -masses.surplus], np.append(x, masses.real(-masses.surplus))
    if masses.surplus:
        cost = np.pad(cost, ((0, len(x) - n), (0, len(y) - m)))

    start = _proposed_start(cost, x, y, usual_cost(question.cost), poll)
    forest = Forest(cost, [*supply, *demand], masses, *start)
    if not forest.solve(poll):
        return None
    arcs = dict(forest.arcs())
    counts = {pair: count for pair, count in arcs.items() if count}
    amount = {pair: masses.real(count) for pair, count in counts.items()}
    left = np.zeros(n + m)
    for i, j in [pair for pair in amount if pair[0] == n or pair[1] == m]:
        left[i if j == m else n + j] = amount.pop((i, j))
    prices = [float(cost[pair]) for pair in amount]
    value = math.fsum(price * flow for price, flow in zip(prices, amount.values()))

    duals, error = forest.prices()
    bound = _dual_bound(cost, x, y, duals, error, list(arcs), value)
    duals[duals == -np.inf] = 0.0
    blur = (
        masses.real(forest.imbalance()) * float(abs(duals).max()) if value and n + m <= EXACT_VERTICES else 0
    )
    if not max(value - bound, blur) <= CERTAINTY * value < math.inf:
        return None

    u, v = duals[: len(x)], duals[len(x) :]
    idle_price = np.full(n + m, np.inf)
    if masses.surplus > 0:
        idle_price[:n] = -u - v[m]
    elif masses.surplus < 0:
        idle_price[n:] = -v - u[n]
    exact: Fraction | None = None
    if masses.simple_unit and (whole := as_multiples(prices)).simple_unit:
        exact = (
            sum(price * counts[pair] for price, pair in zip(whole.counts, amount)) * whole.unit * masses.unit
        )
        value = float(exact)
    return Relaxation(Flows(amount, left), value, min(bound, value), u[:n], v[:m], idle_price, exact=exact)


def _proposed_start(
    cost: np.ndarray, x: np.ndarray, y: np.ndarray, usual: float, poll: Callable[[], None]
) -> tuple[np.ndarray, list[Pair]]:
    """Feasible prices for the vertices that POT can see, −∞ for the others, and POT's edges that meet them."""
    rows, columns = np.flatnonzero(x > NOISE * x.sum()), np.flatnonzero(y > NOISE * x.sum())
    heavy = cost if (len(rows), len(columns)) == cost.shape else cost[np.ix_(rows, columns)]
    proposal = propose(x[rows], y[columns], heavy, poll, usual)
    u, v = np.nan_to_num(proposal.u, posinf=0.0, neginf=0.0), np.full(len(columns), np.inf)
    for block in row_blocks(heavy.shape):
        np.minimum(v, (heavy[block] - u[block, None]).min(axis=0), out=v)
    v[v == np.inf] = -np.inf
    i, j = proposal.rows, proposal.columns
    kept = (proposal.flows > NOISE * x.sum()) & (heavy[i, j] - u[i] - v[j] <= TIGHT * usual)
    price = np.full(len(x) + len(y), -np.inf)
    price[rows], price[len(x) + columns] = u, v
    return price, list(zip(rows[i[kept]].tolist(), columns[j[kept]].tolist()))


def _dual_bound(
    cost: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    duals: np.ndarray,
    error: np.ndarray,
    forest: list[Pair],
    value: float,
) -> float:
    """Any plan costs `value` + Σ r·F, where the reduced cost r is exactly 0 on the forest.

    Elsewhere r may be slightly negative. That takes a small share off what the pair costs or, where it costs next
    to nothing, at most its capacity times r. So the bound holds however small `value` is beside the costs.
    """
    if not value:
        return 0.0
    highest = duals + error + 4 * EPSILON * abs(np.where(duals > -np.inf, duals, 0.0))
    u, v = highest[: len(x)], highest[len(x) :]
    ends = np.array(forest).reshape(-1, 2)
    share = lost = 0.0
    for block in row_blocks(cost.shape):
        doubt = u[block, None] + v - cost[block]
        here = ends[(ends[:, 0] >= block.start) & (ends[:, 0] < block.stop)]
        doubt[here[:, 0] - block.start, here[:, 1]] = 0.0
        i, j = np.divmod(np.flatnonzero(doubt > 0), len(y))
        doubts, prices = doubt[i, j], cost[block][i, j]
        slight = doubts <= CERTAINTY / 2 * prices
        share = max(share, float((doubts[slight] / prices[slight]).max(initial=0.0)))
        lost += float((doubts * np.minimum(x[block][i], y[j]))[~slight].sum())
    return max(0.0, (value - lost) / (1 + share))
