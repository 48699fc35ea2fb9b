"""Where to draw the vertices of a graph."""

import math
from typing import Any

import networkx as nx
import numpy as np

from ..side import Side

STRESS_VERTICES, RELAXED_VERTICES = 200, 1500  # the better layouts take cubic and quadratic time
LANDMARKS = 30


def is_laid_out(side: Side) -> bool:
    """Are its positions our choice, and not its coordinates?"""
    return side.coords is None or side.coords.shape[1] > 2


def turned_toward(
    points: np.ndarray, which: np.ndarray, targets: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """The mirror image or quarter turn of a layout that puts `which` of its points most nearly level with `targets`."""
    turns = [(points - 0.5)[:, ::swap] * (x, y) + 0.5 for swap in (1, -1) for y in (1, -1) for x in (1, -1)]
    upright = [own for own in turns if np.ptp(own[:, 1]) > 0.5 * np.ptp(own[:, 0])] or turns
    return min(upright, key=lambda own: weights @ (own[which] - targets) ** 2 @ (0.01, 1))


def positions(side: Side) -> np.ndarray:
    """Points in the unit square: the coordinates if they are planar, and otherwise a layout."""
    if side.coords is not None and side.coords.shape[1] == 2:
        return _fitted(side.coords)
    if side.coords is not None and side.coords.shape[1] == 1:
        return _fitted(np.column_stack([np.zeros(len(side)), side.coords]))
    graph = side.graph()
    pieces = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    points = np.zeros((len(side), 2))
    # Pieces go on shelves, each in a square whose area follows its size.
    width, x, y, shelf = 1.25 * math.sqrt(len(side)), 0.0, 0.0, 0.0
    for piece in pieces:
        room = math.sqrt(len(piece))
        if x and x + room > width:
            x, y, shelf = 0.0, y + shelf, 0.0
        inside = (_fitted(_connected_layout(graph.subgraph(piece), piece)) - 0.5) * max(room - 0.6, 0)
        points[piece] = inside + np.array([x + room / 2, -y - room / 2])
        x, shelf = x + room, max(shelf, room)
    return _fitted(points)


def _connected_layout(graph: nx.Graph, vertices: list[int]) -> np.ndarray:
    degree = dict(graph.degree)
    if len(vertices) <= 12 and max(degree.values()) <= 2 and min(degree.values()) <= 1:
        steps = nx.shortest_path_length(graph, min(vertices, key=degree.__getitem__))
        return np.array([(0.0, -steps[vertex]) for vertex in vertices])  # a short path stands upright
    if len(vertices) <= STRESS_VERTICES:
        layout = nx.kamada_kawai_layout(graph)
        return np.array([layout[vertex] for vertex in vertices])
    return _by_landmarks(nx.to_scipy_sparse_array(graph, vertices))


def _by_landmarks(adjacency: Any) -> np.ndarray:
    """Match the drawn distances to those in the graph: to a few far-flung vertices, and along the edges."""
    from scipy.sparse.csgraph import shortest_path

    # Older SciPy takes no wider indices here.
    adjacency.indices, adjacency.indptr = (
        adjacency.indices.astype(np.int32),
        adjacency.indptr.astype(np.int32),
    )
    marks, rows = [0], []
    for _ in range(LANDMARKS):
        rows.append(shortest_path(adjacency, directed=False, unweighted=True, indices=marks[-1]))
        marks.append(int(np.min(rows, axis=0).argmax()))
    squares = np.array(rows).T ** 2
    squares = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    left, sizes, _ = np.linalg.svd(squares, full_matrices=False)
    points = left[:, :2] * np.sqrt(sizes[:2])
    # Twins would coincide.
    points += np.random.default_rng(0).normal(size=points.shape) * 0.01 * np.ptp(points)
    return (
        _relaxed(points, shortest_path(adjacency, directed=False, unweighted=True))
        if len(points) <= RELAXED_VERTICES
        else points
    )


def _relaxed(points: np.ndarray, steps: np.ndarray) -> np.ndarray:
    from scipy.spatial.distance import cdist

    weights = np.divide(1, steps**2, out=np.zeros_like(steps), where=steps > 0)
    points = points * (steps.sum() / cdist(points, points).sum())
    for _ in range(60):
        push = weights * steps / np.maximum(cdist(points, points), 1e-9)
        points = ((weights - push) @ points + push.sum(axis=1, keepdims=True) * points) / weights.sum(
            axis=1, keepdims=True
        )
    return points


def _fitted(points: np.ndarray) -> np.ndarray:
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return (points - middle) / (np.ptp(points, axis=0).max() or 1.0) + 0.5
