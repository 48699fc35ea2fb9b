"""The transitions of one side, and the steps between its minima."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SOURCES_AT_A_TIME = 100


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


def _adjacency(edges: np.ndarray, size: int) -> "csr_array":
    from scipy.sparse import csr_array

    ends = np.concatenate([edges, edges[:, ::-1]]).astype(np.int32)
    return csr_array((np.ones(len(ends)), ends.T), shape=(size, size))
