"""Where to draw the vertices of a graph."""

import math

import networkx as nx
import numpy as np

from ..side import Side

STRESS_VERTICES = 300  # the better layout is cubic in time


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
    else:
        layout = nx.spring_layout(graph, seed=0, iterations=30)
    return np.array([layout[vertex] for vertex in vertices])


def _fitted(points: np.ndarray) -> np.ndarray:
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return (points - middle) / (np.ptp(points, axis=0).max() or 1.0) + 0.5
