"""How the basins of a landscape merge, and its simplification to the most persistent minima."""

from typing import NamedTuple

import numpy as np

from ..side import Side
from .landscape import Landscape


class Merges(NamedTuple):
    """As the energy rises, each pass joins two basins. A basin is named by its deepest minimum."""

    passes: np.ndarray  # edges, from the lowest saddle up
    elder: np.ndarray
    younger: np.ndarray


def merge_tree(energy: np.ndarray, edges: np.ndarray, saddle: np.ndarray) -> Merges:
    passes, by_depth = _lowest_passes(len(energy), edges, saddle), np.argsort(energy, kind="stable")
    leader, joined = list(range(len(energy))), []
    # Minima are renumbered from the deepest, so the elder of two is the smaller.
    for u, v in np.argsort(by_depth)[edges[passes]].tolist():
        elder, younger = sorted((_find(leader, u), _find(leader, v)))
        leader[younger] = elder
        joined += [elder, younger]
    return Merges(passes, by_depth[joined[::2]], by_depth[joined[1::2]])


def most_persistent(landscape: Landscape, count: int, spared: int | None = None) -> Landscape:
    """Keep `count` minima, `spared` among them, and merge each other one across its lowest saddle.

    A minimum's persistence is the climb from it to the lowest pass toward a deeper minimum. The deepest
    minimum of a piece has no such pass and comes first; a piece that keeps no minimum is dropped.
    """
    if count >= len(landscape):
        return landscape
    energy, saddle = heights(landscape)
    merges = merge_tree(energy, landscape.edges, saddle)
    persistence, by_depth = persistence_of(merges, energy, saddle), np.argsort(energy, kind="stable")
    if spared is not None:
        persistence[spared] = np.inf
    kept = np.sort(by_depth[np.argsort(-persistence[by_depth], kind="stable")[:count]])
    return landscape.merged(kept, survivor_of_each(landscape, merges, kept))


def persistence_of(merges: Merges, energy: np.ndarray, saddle: np.ndarray) -> np.ndarray:
    persistence = np.full(len(energy), np.inf)
    persistence[merges.younger] = saddle[merges.passes] - energy[merges.younger]
    return persistence


def survivor_of_each(landscape: Landscape, merges: Merges, kept: np.ndarray) -> np.ndarray:
    """For each minimum, the place in `kept` of the one that it merges into, or −1."""
    survives, leader = set(kept.tolist()), list(range(len(landscape)))
    for u, v in landscape.edges[merges.passes].tolist():
        u, v = _find(leader, u), _find(leader, v)
        if u not in survives:
            leader[u] = v
        elif v not in survives:
            leader[v] = u
    position = np.full(len(landscape), -1)
    position[kept] = np.arange(len(kept))
    return position[[_find(leader, vertex) for vertex in range(len(landscape))]]


def heights(graph: Landscape | Side) -> tuple[np.ndarray, np.ndarray]:
    """The energies of the minima and of the edges.

    Without saddles an edge is as high as its higher end, and without energies a heavier vertex is deeper.
    """
    if graph.energy is not None and graph.saddle is not None:
        return graph.energy, graph.saddle
    mass = np.ones(len(graph)) if graph.mass is None else graph.mass
    energy = -np.log(np.maximum(mass, 1e-300)) if graph.energy is None else graph.energy
    return energy, energy[graph.edges].max(axis=1)


def _lowest_passes(size: int, edges: np.ndarray, saddle: np.ndarray) -> np.ndarray:
    """The edges of a minimum spanning forest, from the lowest saddle up. No other edge ever merges anything."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    order = np.argsort(saddle, kind="stable")
    ends = np.sort(edges[order], axis=1)
    ranks = np.unique(ends[:, 0] * size + ends[:, 1], return_index=True)[1]
    ranks = ranks[ends[ranks, 0] != ends[ranks, 1]]
    forest = minimum_spanning_tree(
        coo_array((ranks + 1.0, ends[ranks].T.astype(np.int32)), shape=(size, size))
    )
    return order[np.sort(forest.data).astype(int) - 1]


def _find(leader: list[int], vertex: int) -> int:
    while (above := leader[vertex]) != vertex:
        leader[vertex] = grandparent = leader[above]
        vertex = grandparent
    return vertex
