"""One side of a comparison, and the altered copies of it that serve as controls."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SET_ASIDE = 1e-3  # the lightest minima, up to this share of the population together, are too light to matter
NOISE = 0.1  # the standard deviation of the logarithm of each mass
SWAPS_FOR_EACH_EDGE = 3


@dataclass(frozen=True, eq=False)
class Network:
    mass: np.ndarray  # sums to 1
    edges: np.ndarray

    def __len__(self) -> int:
        return len(self.mass)

    @cached_property
    def is_populated(self) -> np.ndarray:
        """Minima of equal mass share their fate, so that their order decides nothing."""
        ascending = np.sort(self.mass)
        return self.mass >= ascending[np.searchsorted(np.cumsum(ascending), SET_ASIDE, side="right")]

    @cached_property
    def joins_populated(self) -> np.ndarray:
        """For each edge, whether both its ends are populated."""
        return self.is_populated[self.edges].all(axis=1)

    @cached_property
    def adjacency(self) -> "csr_array":
        from scipy.sparse import csr_array

        ends = np.concatenate([self.edges, self.edges[:, ::-1]]).astype(np.int32)
        return csr_array((np.ones(len(ends)), ends.T), shape=(len(self), len(self)))

    def with_noise(self, rng: Random) -> "Network":
        mass = self.mass * np.array([rng.lognormvariate(0.0, NOISE) for _ in self.mass])
        return replace(self, mass=mass / mass.sum())

    def rewired(self, rng: Random, swaps_for_each_edge: float = SWAPS_FOR_EACH_EDGE) -> "Network":
        """Pairs of edges exchange their ends at random. Each minimum keeps its degree, and no more pieces arise."""
        graph = nx.Graph(self.edges.tolist())
        pieces, swaps = nx.number_connected_components(graph), round(swaps_for_each_edge * len(self.edges))
        # A small or dense graph has few swaps to offer, or none.
        with suppress(nx.NetworkXError, nx.NetworkXAlgorithmError):
            nx.double_edge_swap(graph, swaps, max_tries=10 * swaps, seed=rng)
        _join_pieces(graph, pieces, rng)
        return replace(self, edges=np.array(graph.edges, dtype=int).reshape(-1, 2))


def _join_pieces(graph: nx.Graph, wanted: int, rng: Random) -> None:
    """An edge on a cycle exchanges its ends with an edge of another piece, which joins the two."""
    while len(pieces := list(nx.connected_components(graph))) > wanted:
        edges = list(graph.edges)
        rng.shuffle(edges)
        forest = nx.utils.UnionFind()
        for u, v in edges:
            if forest[u] == forest[v]:
                break
            forest.union(u, v)
        own = next(piece for piece in pieces if u in piece)
        x, y = rng.choice([edge for edge in edges if edge[0] not in own])
        graph.remove_edges_from([(u, v), (x, y)])
        graph.add_edges_from([(u, x), (v, y)])
