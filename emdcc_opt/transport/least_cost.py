"""The EMD through POT: exact flows on the proposed forest, confirmed by a dual bound."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..masses import Masses
from ..plan import Pair
from ..question import Question
from ..rational import as_multiples
from ..support.residual import Flows
from .pot import propose, usual_cost
from .relaxation import CERTAINTY, Relaxation, row_blocks

NOISE = 1e-14  # of the total: POT's flows below this mean nothing


def least_cost(question: Question, poll: Callable[[], None]) -> Relaxation | None:
    """The LP's optimum, or None if POT's proposal cannot be confirmed."""
    masses, (n, m) = question.masses, question.shape
    supply, demand, cost = masses.supply, masses.demand, question.cost
    x, y = question.supply, question.demand
    if masses.surplus > 0:  # a dummy vertex takes the surplus for free
        demand, y = [*demand, masses.surplus], np.append(y, masses.real(masses.surplus))
    elif masses.surplus < 0:
        supply, x = [*supply, -masses.surplus], np.append(x, masses.real(-masses.surplus))
    if masses.surplus:
        cost = np.pad(cost, ((0, len(x) - n), (0, len(y) - m)))

    rows, columns = np.flatnonzero(x > NOISE * x.sum()), np.flatnonzero(y > NOISE * x.sum())
    heavy = cost if (len(rows), len(columns)) == cost.shape else cost[np.ix_(rows, columns)]
    proposal = propose(x[rows], y[columns], heavy, poll, usual_cost(question.cost))
    kept = proposal.flows > NOISE * x.sum()
    forest = list(zip(rows[proposal.rows[kept]].tolist(), columns[proposal.columns[kept]].tolist()))

    u = np.full(len(x), -np.inf)
    u[rows] = proposal.u
    u, v = _feasible_duals(cost, u, x > 0, y > 0)
    if not (np.isfinite(u).all() and np.isfinite(v).all()):
        return None
    forest += _attach_light_vertices(forest, cost, x, y, u, v)
    counts = _flows_on_forest(forest, supply, demand, masses)
    if counts is None:
        return None

    amount = {(i, j): masses.real(count) for (i, j), count in counts.items()}
    left = np.zeros(n + m)
    for i, j in [pair for pair in amount if pair[0] == n or pair[1] == m]:
        left[i if j == m else n + j] = amount.pop((i, j))
    prices = [float(cost[pair]) for pair in amount]
    value = math.fsum(price * flow for price, flow in zip(prices, amount.values()))
    terms = np.concatenate([u * x, v * y])
    bound = max(0.0, math.fsum(terms.tolist()) - 1e-15 * float(np.abs(terms).sum()))
    if not value - bound <= CERTAINTY * value < math.inf:
        return None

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


def _feasible_duals(
    cost: np.ndarray, u: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Duals near `u` with u + v ≤ cost between all vertices that have mass."""
    v = np.full(cost.shape[1], np.inf)
    for block in row_blocks(cost.shape):
        np.minimum(v, (cost[block] - u[block, None]).min(axis=0), out=v)
    v[~columns] = -np.inf
    light = np.flatnonzero(rows & np.isinf(u))
    if light.size and (v < np.inf).all():
        u[light] = (cost[light] - v).min(axis=1)
    return np.where(rows, u, 0.0), np.where(columns, v, 0.0)


def _attach_light_vertices(
    forest: list[Pair], cost: np.ndarray, x: np.ndarray, y: np.ndarray, u: np.ndarray, v: np.ndarray
) -> list[Pair]:
    """Give each vertex that POT could not see an edge of zero reduced cost to one that it saw."""
    rows, columns = np.zeros(len(x), dtype=bool), np.zeros(len(y), dtype=bool)
    rows[[i for i, _ in forest]] = columns[[j for _, j in forest]] = True
    return [
        *(
            (i, int(np.argmin(np.where(columns, cost[i] - v, np.inf))))
            for i in np.flatnonzero(~rows & (x > 0)).tolist()
        ),
        *(
            (int(np.argmin(np.where(rows, cost[:, j] - u, np.inf))), j)
            for j in np.flatnonzero(~columns & (y > 0)).tolist()
        ),
    ]


def _flows_on_forest(
    forest: list[Pair], supply: list[int], demand: list[int], masses: Masses
) -> dict[Pair, int] | None:
    """The one plan on a forest, in exact units, or None if there is none."""
    n = len(supply)
    mass = [*supply, *demand]
    neighbours: list[list[int]] = [[] for _ in mass]
    for i, j in forest:
        neighbours[i].append(n + j)
        neighbours[n + j].append(i)
    excess, weight = [*supply, *(-amount for amount in demand)], [*supply, *[0] * len(demand)]
    parent: dict[int, int] = {}
    counts = {}
    for root in sorted(range(len(mass)), key=mass.__getitem__, reverse=True):
        if root in parent:
            continue
        parent[root], order = root, [root]
        for node in order:
            children = [other for other in neighbours[node] if other not in parent]
            parent.update(dict.fromkeys(children, node))
            order += children
        for node in order[:0:-1]:
            above = parent[node]
            flow = excess[node] if node < n else -excess[node]
            if masses.negligible(flow, weight[node]) and abs(flow) * 1000 < min(mass[node], mass[above]):
                continue
            if flow < 0:
                return None
            counts[(node, above - n) if node < n else (above, node - n)] = flow
            excess[above] += excess[node]
            weight[above] += weight[node]
        if not masses.negligible(excess[root], weight[root]):
            return None
    return counts
