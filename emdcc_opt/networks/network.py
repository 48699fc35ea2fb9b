"""One side of a comparison, and the altered copies of it that serve as controls."""

from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from .graph import Graph
from .rewiring import rewired_edges

SET_ASIDE = 1e-3  # the lightest minima, up to this share of the population together, are too light to matter
NOISE = 0.1  # the standard deviation of the logarithm of each mass


@dataclass(frozen=True, eq=False)
class Network:
    mass: np.ndarray  # sums to 1
    graph: Graph
    doubtful: frozenset[frozenset[int]] = frozenset()  # edges that noise alone may have made

    @classmethod
    def of(cls, mass: np.ndarray, edges: np.ndarray) -> "Network":
        return cls(mass / mass.sum(), Graph(len(mass), edges))

    @property
    def edges(self) -> np.ndarray:
        return self.graph.edges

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
    def is_doubtful(self) -> np.ndarray:
        return np.array([frozenset(ends) in self.doubtful for ends in self.edges.tolist()], dtype=bool)

    def with_noise(self, rng: Random) -> "Network":
        mass = self.mass * np.array([rng.lognormvariate(0.0, NOISE) for _ in self.mass])
        return replace(self, mass=mass / mass.sum())

    def rewired(self, rng: Random) -> "Network":
        edges = rewired_edges(self.graph.all_edges, np.random.default_rng(rng.getrandbits(64)))
        return replace(self, graph=Graph(len(self), edges))
