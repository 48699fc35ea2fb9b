"""Simplify a landscape to its most persistent minima."""

import numpy as np

from .landscape import Landscape


def most_persistent(landscape: Landscape, count: int, spared: int | None = None) -> Landscape:
    """Keep `count` minima, `spared` among them, and merge each other one across its lowest saddle.

    A minimum's persistence is the climb from it to the lowest pass toward a deeper minimum. The deepest
    minimum of a piece has no such pass and comes first; a piece that keeps no minimum is dropped.
    """
    if count >= len(landscape):
        return landscape
    energy = _energies(landscape)
    saddle = (
        energy[landscape.edges].max(axis=1)
        if landscape.saddle is None or landscape.energy is None
        else landscape.saddle
    )
    passes = _lowest_passes(landscape, saddle)
    depth_rank = np.argsort(np.argsort(energy, kind="stable"))
    # Minima are renumbered from the deepest, so the elder of two is the smaller.
    ends = depth_rank[landscape.edges[passes]].tolist()
    by_depth = np.argsort(depth_rank)
    leader, deaths = list(range(len(landscape))), []
    for u, v in ends:
        elder, younger = sorted((_find(leader, u), _find(leader, v)))
        leader[younger] = elder
        deaths.append(younger)
    persistence = np.full(len(landscape), np.inf)
    persistence[deaths] = saddle[passes] - energy[by_depth][deaths]
    if spared is not None:
        persistence[depth_rank[spared]] = np.inf
    survivors = np.argsort(-persistence, kind="stable")[:count]

    survives = set(survivors.tolist())
    leader = list(range(len(landscape)))
    for u, v in ends:
        u, v = _find(leader, u), _find(leader, v)
        if u not in survives:
            leader[u] = v
        elif v not in survives:
            leader[v] = u
    kept = np.sort(by_depth[survivors])
    position = np.full(len(landscape), -1)
    position[depth_rank[kept]] = np.arange(len(kept))
    return landscape.merged(kept, position[[_find(leader, rank) for rank in depth_rank.tolist()]])


def _energies(landscape: Landscape) -> np.ndarray:
    """Without energies, a heavier vertex counts as deeper."""
    if landscape.energy is not None:
        return landscape.energy
    return -np.log(np.maximum(np.ones(len(landscape)) if landscape.mass is None else landscape.mass, 1e-300))


def _lowest_passes(landscape: Landscape, saddle: np.ndarray) -> np.ndarray:
    """The edges of a minimum spanning forest, from the lowest saddle up. No other edge ever merges anything."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    size, order = len(landscape), np.argsort(saddle, kind="stable")
    ends = np.sort(landscape.edges[order], axis=1)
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
