"""Seeded questions, each built around a plan that is admissible by construction.

It uses nothing from the package. Masses are rounded first, and the plan's flows are then worked out in fractions,
so the plan's sums hold on the masses as given.
"""

import math
import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from typing import Any

import networkx as nx
import numpy as np

KINDS = ("fits", "float32", "rounded", "counts", "uniform", "wide", "near", "surplus")
SIZES = (2, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 7, 7, 8, 9, 10, 12, 14, 16)

Pair = tuple[int, int]
Flows = dict[Pair, Fraction]


@dataclass(frozen=True)
class Planted:
    kind: str
    supply: list[Fraction]
    demand: list[Fraction]
    supply_edges: list[Pair]
    demand_edges: list[Pair]
    cost: np.ndarray
    asked: dict[str, Any]
    plan: Flows

    @property
    def value(self) -> float:
        return float(
            sum(self.plan.values()) if self.asked["problem"] == "ccc" else _cost(self.plan, self.cost)
        )


def plant(seed: int) -> Planted:
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    while not (planted := _attempt(rng, kind)):
        pass
    return planted


def _attempt(rng: random.Random, kind: str) -> Planted | None:
    n = rng.choice(SIZES)
    m = n if kind == "near" or rng.random() < 0.5 else min(16, max(1, n + rng.randint(-3, 3)))
    graph = sparse_graph(rng, m)
    if kind == "near":
        support, mass = _near_sides(rng, graph)
    elif kind == "uniform":
        graph.add_edges_from((j, j + 1) for j in range(m - 1))
        support = [
            (i, j) for i, j in product(range(n), range(m)) if i * m < (j + 1) * n and j * n < (i + 1) * m
        ]
        mass = [Fraction(1, n)] * n + [Fraction(1, m)] * m
    else:
        support = forest(rng, n, graph)
        mass = _masses(rng, kind, n, m, support)
    plan = _flows_on(support, mass, n, is_measured=kind in ("fits", "wide"))
    if not plan or min(plan.values()) <= 0:
        return None
    cost = _costs(rng, kind, (n, m), plan)
    problem = rng.choice(["cc", "cc", "ccc"])
    asked: dict[str, Any] = {"problem": problem, "connectivity": rng.choice(["pairwise", "full"])}
    asked["max_edges"] = len(plan) + rng.choice([0, 0, 0, 1, 2])
    asked["ties"] = rng.choice(["auto", "auto", "auto", "exact"])
    if rng.random() < 0.25:
        asked["min_flow"] = float(min(plan.values()))
    if problem == "ccc":
        if rng.random() < 0.6:  # leaving out whole supplies keeps the others' images
            idle = rng.sample(range(n), n // 3)
            plan = {pair: flow for pair, flow in plan.items() if pair[0] not in idle}
            asked["max_edges"] = len(plan)
        asked["budget"] = math.nextafter(float(spent), math.inf) if (spent := _cost(plan, cost)) else 0.0
    edges = supply_edges(rng, n, plan, graph, asked["connectivity"] == "full")
    return Planted(kind, mass[:n], mass[n:], edges, list(graph.edges), cost, asked, plan)


def sparse_graph(rng: random.Random, size: int) -> nx.Graph:
    graph = nx.empty_graph(size)
    graph.add_edges_from((k, k - 1 if rng.random() < 0.6 else rng.randrange(k)) for k in range(1, size))
    extra = rng.choice([0, 0.3, 1.5]) / size
    graph.add_edges_from(pair for pair in combinations(range(size), 2) if rng.random() < extra)
    return graph


def forest(rng: random.Random, n: int, graph: nx.Graph) -> list[Pair]:
    """A support without cycles, with connected images, in one piece or several."""
    m, trees = len(graph), nx.utils.UnionFind()
    images: list[set[int]] = [set() for _ in range(n)]
    unreached = set(graph)

    def add(i: int, j: int) -> None:
        if trees[i] != trees[n + j]:
            trees.union(i, n + j)
            images[i].add(j)
            unreached.discard(j)

    for i in range(n):
        add(i, rng.choice(sorted(unreached or graph)))
    wanted = n + m - rng.choice([1, 1, 2, 2, 3, m])
    for _ in range(20 * (n + m)):
        i = rng.randrange(n)
        if beside := sorted(nx.node_boundary(graph, images[i])):
            j = rng.choice(beside)
            if j in unreached or sum(map(len, images)) + len(unreached) < wanted:
                add(i, j)
    return [(i, j) for i in range(n) for j in sorted(images[i])]


def _masses(rng: random.Random, kind: str, n: int, m: int, support: list[Pair]) -> list[Fraction]:
    """The sums of random flows, rounded as `kind` says. Any surplus that this leaves is on one side."""
    orders = rng.choice([8, 14, 20, 24]) if kind == "wide" else 0
    scale = [10 ** -rng.uniform(0, orders) for _ in range(n + m)]
    flows = [rng.uniform(0.05, 1) * min(scale[i], scale[n + j]) for i, j in support]
    whole = sum(flows) / (rng.choice([1, 1, 1e-9, 1e9]) if kind in ("fits", "wide", "surplus") else 1)
    sums = [0.0] * (n + m)
    for (i, j), flow in zip(support, flows):
        sums[i] += flow / whole
        sums[n + j] += flow / whole
    if kind in ("fits", "wide"):
        return [Fraction(amount) for amount in sums]
    step = Fraction(1, 10 ** rng.choice([2, 3, 4, 6, 9]))
    if kind == "counts":
        sums, step = [amount / float(step) for amount in sums], Fraction(1)

    def rounded(amount: float) -> Fraction:
        if kind in ("rounded", "counts"):
            return round(Fraction(amount) / step) * step
        return Fraction(float(np.float32(amount)) if kind == "float32" else amount)

    mass, heavy_side = list(map(rounded, sums)), rng.choice([range(n), range(n, n + m)])
    for piece in nx.connected_components(nx.Graph((i, n + j) for i, j in support)):
        own = [node for node in sorted(piece) if node in heavy_side]
        if kind == "surplus" and (len(piece) > 2 or rng.random() < 0.5):
            node = rng.choice(own)
            mass[node] = rounded(float(mass[node]) * (1 + 10 ** -rng.uniform(0, 10)))
        while sum(mass[node] * (1 if node in own else -1) for node in piece) < 0:
            node = rng.choice(own)
            if kind in ("rounded", "counts"):
                mass[node] += step
            else:
                number = np.float32 if kind == "float32" else np.float64
                mass[node] = Fraction(float(np.nextafter(number(float(mass[node])), number(np.inf))))
    return mass


def _near_sides(rng: random.Random, graph: nx.Graph) -> tuple[list[Pair], list[Fraction]]:
    """Each vertex ships to its own copy, and the small differences travel along a spanning tree."""
    n, apart, grid = len(graph), 10 ** -rng.uniform(4, 9), 2**55
    supply = [round(rng.uniform(0.2, 1) / n * 2**50) * 32 for _ in range(n)]
    demand = [mass + round(mass * apart * rng.uniform(-1, 1) / 32) * 32 for mass in supply]
    if rng.random() < 0.6:
        demand[0] += sum(supply) - sum(demand)
    excess, support = [x - y for x, y in zip(supply, demand)], [(k, k) for k in range(n)]
    root = max(range(n), key=(supply if sum(excess) >= 0 else demand).__getitem__)
    for above, node in reversed(list(nx.bfs_edges(graph, root))):
        support.append((node, above) if excess[node] > 0 else (above, node))
        excess[above] += excess[node]
    return support, [Fraction(mass, grid) for mass in (*supply, *demand)]


def _flows_on(support: list[Pair], mass: list[Fraction], n: int, is_measured: bool) -> Flows | None:
    """The flows that use up one side. Each tree's surplus, or its rounding, stays at a heavy vertex."""
    forest, left, plan = nx.Graph((i, n + j) for i, j in support), list(mass), {}
    if len(forest) < len(mass):
        return None
    surplus = sum(mass[:n]) - sum(mass[n:])
    for piece in nx.connected_components(forest):
        roots = [node for node in sorted(piece) if is_measured or (node < n) == (surplus >= 0)]
        for above, node in reversed(list(nx.bfs_edges(forest, max(roots, key=mass.__getitem__)))):
            plan[min(node, above), max(node, above) - n] = left[node]
            left[above] -= left[node]
    return plan


def _costs(rng: random.Random, kind: str, shape: Pair, plan: Flows) -> np.ndarray:
    generator, style = np.random.default_rng(rng.getrandbits(32)), rng.random()
    if style < 0.2:
        cost = generator.integers(0, 10, shape).astype(float)
    elif style < 0.4:
        cost = 10 ** generator.uniform(-9, 12, shape)
    else:
        cost = generator.uniform(0.05, 1, shape) * 10 ** rng.choice([0, 0, rng.uniform(-8, 12)])
    planned = np.zeros(shape, dtype=bool)
    planned[tuple(zip(*plan))] = True
    # A plan that is nearly optimal leaves a false bound no room to hide.
    cost[planned] *= rng.choice([1, 1 / 2, 1 / 8, 1 / 64])
    if kind == "near":
        np.fill_diagonal(cost, 0.0)
    cost[~planned & (generator.random(shape) < rng.choice([0, 0, 0, 0.3, 0.8]))] = np.inf
    return cost


def supply_edges(rng: random.Random, n: int, plan: Flows, graph: nx.Graph, full: bool) -> list[Pair]:
    """Random edges, each kept if the plan stays admissible."""
    images = [{j for i, j in plan if i == vertex} for vertex in range(n)]
    chosen, candidates = nx.empty_graph(n), list(combinations(range(n), 2))
    wanted = rng.choice([n - 1, n + 2, 3 * n])

    def touch(i: int, l: int) -> bool:
        return not (images[i] and images[l]) or nx.is_connected(graph.subgraph(images[i] | images[l]))

    def keeps_full() -> bool:
        idle = nx.connected_components(chosen.subgraph(i for i in range(n) if not images[i]))
        return all(touch(*two) for piece in idle for two in combinations(nx.node_boundary(chosen, piece), 2))

    for pair in rng.sample(candidates, len(candidates)):
        if chosen.number_of_edges() < wanted and touch(*pair):
            chosen.add_edge(*pair)
            if full and not keeps_full():
                chosen.remove_edge(*pair)
    return list(chosen.edges)


def _cost(plan: Flows, cost: np.ndarray) -> Fraction:
    return sum((flow * Fraction(cost[pair]) for pair, flow in plan.items()), Fraction(0))
