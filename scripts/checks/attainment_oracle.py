"""Whether some admissible plan of an integer case has a given value. It uses nothing from the package.

With integer data, a support that reaches the value can do so with every flow at least a known amount: mix one
integer plan for each edge. So the open condition becomes a closed one, which a small MILP decides.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
from enumeration import Case
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

CLEARLY_POSITIVE = 1e-6


def is_attained(case: Case, value: Fraction) -> bool:
    n, m = len(case.supply), len(case.demand)
    size, edges = n * m, case.max_edges or n * m
    cost = np.array([price or 0 for row in case.cost for price in row], dtype=float)
    allowed = np.array([price is not None for row in case.cost for price in row])
    capacity = np.minimum.outer(case.supply, case.demand).ravel() * allowed
    rows, limits = _rows_on_flows(case, cost, value)
    least, nothing, one = _least_flow(case, cost, value) / edges, np.zeros(size), np.eye(size)
    # The columns are the flows, and then the edges.
    constraints = [
        LinearConstraint(np.hstack([rows, np.zeros_like(rows)]), ub=limits),
        LinearConstraint(np.hstack([one, -np.diag(capacity)]), ub=0),
        LinearConstraint(np.hstack([one / least, -one]), lb=0),
        LinearConstraint(np.append(nothing, np.ones(size)), ub=edges),
    ]
    bounds, whole = Bounds(0, np.append(capacity, capacity > 0)), np.repeat([0, 1], size)
    while True:
        found = milp(np.zeros(2 * size), constraints=constraints, bounds=bounds, integrality=whole)
        if found.status == 2:
            return False
        support = found.x[size:].round().reshape(n, m) > 0
        cuts = list(_connectivity_cuts(case, support))
        if not cuts and _thinnest_flow(rows, limits, support.ravel()) > CLEARLY_POSITIVE:
            return True
        for cut, most in cuts or [(np.where(support, 1, -1), support.sum() - 1)]:
            constraints.append(LinearConstraint(np.append(nothing, cut.ravel()), ub=most))


def _rows_on_flows(case: Case, cost: np.ndarray, value: Fraction) -> tuple[np.ndarray, np.ndarray]:
    """A·F ≤ b: the masses, the flow and the cost."""
    n, m = len(case.supply), len(case.demand)
    flow, spent = float(min(sum(case.supply), sum(case.demand))), float(value)
    if case.problem == "ccc":
        flow, spent = float(value), cost.max() * flow if case.budget is None else case.budget
    rows = np.vstack([np.repeat(np.eye(n), m, axis=1), np.tile(np.eye(m), n), -np.ones(n * m), cost])
    return rows, np.array([*case.supply, *case.demand, -flow, spent])


def _least_flow(case: Case, cost: np.ndarray, value: Fraction) -> float:
    """The share that a mixture can give to the integer plans that it needs, all together."""
    if case.problem == "cc" or case.budget is None:
        return 1.0
    part = float(value % 1)
    return min(part, 1 - part) if part else 1 / (1 + cost.max() * float(value))


def _thinnest_flow(rows: np.ndarray, limits: np.ndarray, support: np.ndarray) -> float:
    """The most that every edge of a support can carry at once."""
    own = rows[:, support]
    goal = np.append(np.zeros(own.shape[1]), -1)
    bounds = [*[(0, None)] * own.shape[1], (0, 1)]
    found = linprog(goal, np.column_stack([own, own.sum(axis=1)]), limits, bounds=bounds)
    return -found.fun if found.status == 0 else 0.0


def _connectivity_cuts(case: Case, support: np.ndarray) -> Iterator[tuple[np.ndarray, int]]:
    """A connected group that ships into one piece and beyond it must also ship to that piece's boundary."""
    supplies, demands = (nx.empty_graph(size) for size in support.shape)
    supplies.add_edges_from(case.supply_edges)
    demands.add_edges_from(case.demand_edges)
    groups = [[i] for i in supplies] + [list(edge) for edge in supplies.edges]
    if case.connectivity == "full":
        for idle in nx.connected_components(supplies.subgraph(i for i in supplies if not support[i].any())):
            groups += [[*two, *idle] for two in combinations(nx.node_boundary(supplies, idle), 2)]
    for group in groups:
        pairs = [(i, j) for i in group for j in np.flatnonzero(support[i]).tolist()]
        for piece in nx.connected_components(demands.subgraph(j for _, j in pairs)):
            for outside in (pair for pair in pairs if pair[1] not in piece):
                cut = np.zeros(support.shape)
                cut[np.ix_(group, list(nx.node_boundary(demands, piece)))] = -1
                cut[outside] = cut[next(pair for pair in pairs if pair[1] in piece)] = 1
                yield cut, 1
