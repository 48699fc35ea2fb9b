"""The shape of a disconnectivity tree."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ..landscapes.persistence import heights, merge_tree
from ..side import Side


class DisconnectivityTree(NamedTuple):
    """Each minimum rises from its energy to `top`, where it joins the deeper `parent`. A root's parent is itself."""

    energy: np.ndarray
    top: np.ndarray  # infinite for a root
    parent: np.ndarray
    place: np.ndarray  # from 0, the nearest to the other tree


def tree_of(side: Side, wanted: np.ndarray | None = None) -> DisconnectivityTree:
    """Branches hang to alternate sides, so that a funnel has its bottom in the middle; or toward `wanted` places."""
    energy, saddle = heights(side)
    saddle = np.maximum(saddle, energy[side.edges].max(axis=1))  # a path is as high as its own minima, too
    merges, size = merge_tree(energy, side.edges, saddle), len(side)
    top, parent = np.full(size, np.inf), np.arange(size)
    top[merges.younger], parent[merges.younger] = saddle[merges.passes], merges.elder
    # For each basin: the weighted sum of its wanted places, and the weight.
    pull = np.zeros((size, 2)) if wanted is None else wanted.copy()
    rows = {vertex: deque([vertex]) for vertex in range(size)}
    for elder, younger in zip(merges.elder.tolist(), merges.younger.tolist()):
        trunk, branch = rows[elder], rows.pop(younger)
        lean = pull[younger, 0] * pull[elder, 1] - pull[elder, 0] * pull[younger, 1]
        if lean < 0 or (lean == 0 and 2 * trunk.index(elder) < len(trunk) - 1):
            trunk.extendleft(reversed(branch))
        else:
            trunk.extend(branch)
        pull[elder] += pull[younger]
    roots = sorted(
        rows, key=lambda root: (pull[root, 0] / pull[root, 1] if pull[root, 1] else np.inf, energy[root])
    )
    return DisconnectivityTree(
        energy, top, parent, np.argsort([vertex for root in roots for vertex in rows[root]])
    )
