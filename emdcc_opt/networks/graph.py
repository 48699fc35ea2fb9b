"""The transitions of one side: the steps between its minima, and its rewired copies."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SOURCES_AT_A_TIME = 100

Edge = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Graph:
    """Vertices from `size` on are minima that have no costs. They count only as steps on a path."""

    size: int
    all_edges: np.ndarray

    @cached_property
    def edges(self) -> np.ndarray:
        return self.all_edges[(self.all_edges < self.size).all(axis=1)]

    @cached_property
    def adjacency(self) -> "csr_array":
        return _adjacency(self.edges, self.size)

    @cached_property
    def distances(self) -> np.ndarray:
        """In steps, between every two minima."""
        from scipy.sparse.csgraph import dijkstra

        whole = _adjacency(self.all_edges, max(self.size, self.all_edges.max(initial=0) + 1))
        blocks = np.array_split(np.arange(self.size), math.ceil(self.size / SOURCES_AT_A_TIME))
        return np.vstack([dijkstra(whole, indices=own)[:, : self.size].astype(np.float32) for own in blocks])

    def rewired(self, rng: Random, swaps_for_each_edge: float) -> "Graph":
        """Pairs of edges exchange their ends at random. Each minimum keeps its degree, and no more pieces arise."""
        graph = nx.Graph(self.all_edges.tolist())
        pieces, swaps = (
            nx.number_connected_components(graph),
            round(swaps_for_each_edge * len(self.all_edges)),
        )
        # A small or dense graph has few swaps to offer, or none.
        with suppress(nx.NetworkXError, nx.NetworkXAlgorithmError):
            nx.double_edge_swap(graph, swaps, max_tries=10 * swaps, seed=rng)
        _join_pieces(graph, pieces, rng)
        return Graph(self.size, np.array(graph.edges, dtype=int).reshape(-1, 2))


def _adjacency(edges: np.ndarray, size: int) -> "csr_array":
    from scipy.sparse import csr_array

    ends = np.concatenate([edges, edges[:, ::-1]]).astype(np.int32)
    return csr_array((np.ones(len(ends)), ends.T), shape=(size, size))


def _join_pieces(graph: nx.Graph, wanted: int, rng: Random) -> None:
    """An edge that closes a cycle exchanges its ends with one in the spanning tree of another piece."""
    edges, forest = list(graph.edges), nx.utils.UnionFind()
    rng.shuffle(edges)
    in_trees: list[Edge] = []
    closing: list[Edge] = []
    for u, v in edges:
        (closing if forest[u] == forest[v] else in_trees).append((u, v))
        forest.union(u, v)
    tree_edge_of = {forest[u]: (u, v) for u, v in in_trees}
    closing_in: dict[int, list[Edge]] = {piece: [] for piece in tree_edge_of}
    for u, v in closing:
        closing_in[forest[u]].append((u, v))
    # Those with the most cycles go first, so that the growing piece always has one to spare.
    pieces = sorted(closing_in, key=lambda piece: -len(closing_in[piece]))
    surplus = max(0, len(pieces) - wanted)
    for piece in pieces[1 : 1 + surplus]:
        spare = closing_in[pieces[0]]
        (u, v), (x, y) = spare.pop(), tree_edge_of[piece]
        graph.remove_edges_from([(u, v), (x, y)])
        graph.add_edges_from([(u, x), (v, y)])
        spare += closing_in[piece]
