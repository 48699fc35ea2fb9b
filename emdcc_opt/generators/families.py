"""Random graphs with masses and coordinates, in a square of side 10."""

import math

import numpy as np

from ..side import Side

SQUARE = 10.0


def voronoi_cells(points: np.ndarray, low: np.ndarray, high: np.ndarray) -> list[np.ndarray]:
    """Each point's Voronoi cell, clipped to a box, as its corners in order."""
    from scipy.spatial import Voronoi

    # Mirror images in the four walls make each wall a bisector, which does the clipping.
    mirrors = [
        np.where(np.arange(2) == axis, 2 * wall - points, points) for wall in (low, high) for axis in (0, 1)
    ]
    diagram = Voronoi(np.concatenate([points, *mirrors]))
    cells = []
    for point, region in zip(points, diagram.point_region):
        corners = diagram.vertices[diagram.regions[region]]
        cells.append(corners[np.argsort(np.arctan2(*(corners - point).T[::-1]))])
    return cells


def delaunay_edges(points: np.ndarray) -> np.ndarray:
    from scipy.spatial import Delaunay

    if len(points) < 4:
        return np.column_stack(np.triu_indices(len(points), 1))
    return Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def voronoi(size: int, rng: np.random.Generator, nested: bool) -> Side:
    """The report's landscape: the Delaunay graph of random points, weighted by their cells' areas."""
    points = rng.uniform(0, SQUARE, (size, 2))
    if nested:
        corner = rng.uniform(0, 0.9 * SQUARE, 2)
        points = np.concatenate([points, corner + rng.uniform(0, SQUARE / 10, (size // 5, 2))])
    cells = voronoi_cells(points, np.zeros(2), np.full(2, SQUARE))
    areas = np.array([(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 for x, y in (cell.T for cell in cells)])
    return Side(areas / areas.sum(), delaunay_edges(points), coords=points)


def sparse_edges(points: np.ndarray) -> list[tuple[int, int]]:
    """A minimum spanning tree plus a fifth as many of the shortest other edges."""
    import networkx as nx

    graph = nx.empty_graph(len(points))
    graph.add_weighted_edges_from(
        (u, v, math.dist(points[u], points[v])) for u, v in delaunay_edges(points).tolist()
    )
    tree = nx.minimum_spanning_tree(graph)
    others = sorted((length, u, v) for u, v, length in graph.edges(data="weight") if not tree.has_edge(u, v))
    return [*tree.edges, *((u, v) for _, u, v in others[: len(points) // 5])]


def sparse(size: int, rng: np.random.Generator) -> Side:
    """As sparse as a real transition graph."""
    points = rng.uniform(0, SQUARE, (size, 2))
    return Side(_gamma_masses(size, rng), sparse_edges(points), coords=points)


def grid_edges(rows: int, columns: int) -> np.ndarray:
    index = np.arange(rows * columns).reshape(rows, columns)
    return np.concatenate([np.column_stack([a[:-1].ravel(), a[1:].ravel()]) for a in (index, index.T)])


def grid(rows: int, columns: int, rng: np.random.Generator) -> Side:
    """Cell centres joined to their four neighbours. One row makes a path."""
    index = np.arange(rows * columns).reshape(rows, columns)
    points = (
        (np.column_stack([index.ravel() % columns, index.ravel() // columns]) + 0.5)
        * SQUARE
        / [columns, rows]
    )
    return Side(_gamma_masses(rows * columns, rng), grid_edges(rows, columns), coords=points)


def _gamma_masses(size: int, rng: np.random.Generator) -> np.ndarray:
    masses = rng.gamma(2.0, size=size)
    return masses / masses.sum()
