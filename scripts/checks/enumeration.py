"""Ground truth for tiny integer instances, by listing every integer plan and every support.

It uses nothing from the package. With integer masses, the plans on a support are the convex hull of the
integer plans on it, so everything can be read off that finite list.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import Any

import networkx as nx
import numpy as np


@dataclass(frozen=True)
class Case:
    supply: list[int]
    demand: list[int]
    supply_edges: list[tuple[int, int]]
    demand_edges: list[tuple[int, int]]
    cost: list[list[int | None]]
    problem: Any
    max_edges: int | None = None
    budget: int | None = None
    connectivity: Any = "pairwise"
    min_flow: int = 0
    ties: Any = "exact"


def true_answer(case: Case) -> tuple[Fraction, bool] | None:
    """The optimum and whether it is attained, or None if the case is infeasible."""
    answers = list(admissible_supports(case).values())
    if not answers:
        return None
    value = (max if case.problem == "ccc" else min)(value for value, _ in answers)
    return value, (value, True) in answers


def admissible_supports(case: Case) -> dict[int, tuple[Fraction, bool]]:
    """Each as bits, with pair (i, j) at i·m + j: its best value, and whether that is attained."""
    plans = _integer_plans(case)
    costs = plans @ np.array([price or 0 for row in case.cost for price in row])
    flows = plans.sum(axis=1)
    masks = (plans > 0) @ (1 << np.arange(plans.shape[1]))
    answers = {}
    for support in connected_supports(case, int(np.bitwise_or.reduce(masks, initial=0))):
        inside = masks == support if case.min_flow else masks & ~support == 0
        if not inside.any() or np.bitwise_or.reduce(masks[inside]) != support:
            continue
        if case.problem == "ccc":
            found = _most_flow(flows[inside], costs[inside], case.budget)
        else:
            found = Fraction(int(costs[inside].min())), costs[inside] == costs[inside].min()
        if found:
            answers[support] = found[0], bool(np.bitwise_or.reduce(masks[inside][found[1]]) == support)
    return answers


def _integer_plans(case: Case) -> np.ndarray:
    plans, received = np.zeros((1, 0), dtype=int), np.zeros((1, len(case.demand)), dtype=int)
    for mass, prices in zip(case.supply, case.cost):
        amounts = [
            [0]
            if price is None or (price and case.budget == 0)
            else [0, *range(max(1, case.min_flow), room + 1)]
            for price, room in zip(prices, case.demand)
        ]
        rows = np.array([row for row in product(*amounts) if sum(row) <= mass])
        old, new = np.nonzero((received[:, None] + rows <= case.demand).all(axis=2))
        plans, received = np.hstack([plans[old], rows[new]]), received[old] + rows[new]
    if case.problem == "ccc":
        return plans
    return plans[plans.sum(axis=1) == min(sum(case.supply), sum(case.demand))]


def _most_flow(
    flows: np.ndarray, costs: np.ndarray, budget: int | None
) -> tuple[Fraction, np.ndarray] | None:
    """The most flow of any mixture within the budget, and the plans that such a mixture can contain."""
    cheapest = {int(flow): int(costs[flows == flow].min()) for flow in np.unique(flows)}
    top = max(cheapest)
    if budget is None or cheapest[top] < budget:
        return Fraction(top), flows == top
    affordable = [flow for flow, cost in cheapest.items() if cost <= budget]
    if not affordable:
        return None
    low = max(affordable)
    if cheapest[low] == budget:
        value, rise = Fraction(low), cheapest.get(low + 1, budget) - budget
        # The value lies inside a straight stretch of the curve only if the slope before it is the same.
        if low - 1 not in cheapest or budget - cheapest[low - 1] != rise or low == top:
            return value, (flows == low) & (costs == budget)
    else:
        rise = cheapest[low + 1] - cheapest[low]
        value = low + Fraction(budget - cheapest[low], rise)
    return value, costs == cheapest[low] + rise * (flows - low)


def connected_supports(case: Case, possible: int) -> Iterator[int]:
    n, m = len(case.supply), len(case.demand)
    supply_graph, demand_graph = nx.empty_graph(n), nx.empty_graph(m)
    supply_graph.add_edges_from(case.supply_edges)
    demand_graph.add_edges_from(case.demand_edges)
    sizes = range(1, n + 1) if case.connectivity == "full" else (1, 2)
    groups = [
        g for size in sizes for g in combinations(range(n), size) if nx.is_connected(supply_graph.subgraph(g))
    ]

    @cache
    def connected(image: int) -> bool:
        return not image or nx.is_connected(demand_graph.subgraph(j for j in range(m) if image >> j & 1))

    for support in range(1 << (n * m)):
        if support & ~possible or (case.max_edges is not None and support.bit_count() > case.max_edges):
            continue
        images = [support >> (i * m) & ((1 << m) - 1) for i in range(n)]
        if case.problem != "emd":
            if not all(connected(int(np.bitwise_or.reduce([images[i] for i in group]))) for group in groups):
                continue
            if case.problem == "cc" and case.ties == "generic" and _rests_on_a_fit(case, images):
                continue
        yield support


def _rests_on_a_fit(case: Case, images: list[int]) -> bool:
    n = len(case.supply)
    signed = [*case.supply, *(-mass for mass in case.demand)]
    graph = nx.empty_graph([node for node, mass in enumerate(signed) if mass])
    graph.add_edges_from((i, n + j) for i in range(n) for j in range(len(case.demand)) if images[i] >> j & 1)
    parts = list(nx.connected_components(graph))
    return len(parts) > 1 and any(sum(signed[node] for node in part) == 0 for part in parts)
