"""A graph against an altered copy of itself."""

from typing import Any

import networkx as nx
import numpy as np

import emdcc_opt as emdcc

NOISE, SWAPS_FOR_EACH_EDGE = 0.1, 10


def against_a_copy(
    side: emdcc.Side, cost: np.ndarray | str, seed: int, is_rewired: bool, total: float = 1.0
) -> emdcc.Instance:
    """The copy has 10% of noise in each mass. Rewiring keeps the degrees, and a connected graph connected."""
    graph = nx.empty_graph(len(side))
    graph.add_edges_from(side.edges.tolist())
    if is_rewired:
        nx.connected_double_edge_swap(graph, SWAPS_FOR_EACH_EDGE * len(side.edges), seed=seed)
    mass = side.mass * np.exp(NOISE * np.random.default_rng(seed).standard_normal(len(side)))
    original = emdcc.Side(side.mass / side.mass.sum(), side.edges, coords=side.coords)
    return emdcc.Instance(
        original, emdcc.Side(total * mass / mass.sum(), graph.edges, coords=side.coords), cost
    )


def with_a_least_flow(instance: emdcc.Instance) -> dict[str, Any]:
    """The keywords of ccc at the EMD's cost, where each edge carries a tenth of a mean mass."""
    return {"budget": emdcc.solve(instance, "emd").objective or 0.0, "min_flow": 0.1 / max(instance.shape)}
