"""A graph with its edges shuffled. Each vertex keeps its degree, and no more pieces arise.

networkx swaps one pair of edges at a time, which takes a second for 10⁴ vertices, and a study needs dozens of copies.
"""

import numpy as np
from networkx.utils import UnionFind

ROUNDS = 20  # in each, every edge is offered one swap


def rewired_edges(edges: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    pieces = len(_pieces(edges))
    for _ in range(ROUNDS):
        edges = _swapped(rng.permuted(rng.permutation(edges), axis=1))
    _join_pieces(edges, pieces)
    return edges


def _swapped(edges: np.ndarray) -> np.ndarray:
    """The two halves exchange their second ends, except where that would make a loop or a repeated edge."""
    half = len(edges) // 2
    offers = edges[: 2 * half].copy()
    offers[:, 1] = np.roll(offers[:, 1], half)
    keys = np.sort(np.concatenate([offers, edges]), axis=1) @ [edges.max(initial=0) + 1, 1]
    _, key_of_each, counts = np.unique(keys, return_inverse=True, return_counts=True)
    is_sound = (counts[key_of_each[: len(offers)]] == 1) & (offers[:, 0] != offers[:, 1])
    taken = np.flatnonzero(is_sound & np.roll(is_sound, half))
    edges[taken] = offers[taken]
    return edges


def _pieces(edges: np.ndarray) -> list[tuple[int, list[int]]]:
    """For each: one edge of a spanning tree, and all the edges outside that tree."""
    forest, is_in_tree = UnionFind(), []
    for u, v in edges.tolist():
        is_in_tree.append(forest[u] != forest[v])
        forest.union(u, v)
    pieces: dict[int, tuple[int, list[int]]] = {}
    for edge, end in enumerate(edges[:, 0].tolist()):
        _, spare = pieces.setdefault(forest[end], (edge, []))  # its first edge closes no cycle
        if not is_in_tree[edge]:
            spare.append(edge)
    return list(pieces.values())


def _join_pieces(edges: np.ndarray, wanted: int) -> None:
    """A spare edge exchanges an end with a tree edge of another piece, which joins the two."""
    # Those with the most cycles go first, so that the growing piece always has one to spare.
    pieces = sorted(_pieces(edges), key=lambda piece: -len(piece[1]))
    surplus = max(0, len(pieces) - wanted)
    for tree_edge, more in pieces[1 : 1 + surplus]:
        spare = pieces[0][1]
        both = [spare.pop(), tree_edge]
        edges[both, 1] = edges[both[::-1], 1]
        spare += more
