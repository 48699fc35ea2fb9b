"""Put the vertices of both sides in rows, so that neighbours are close and a connected image is a run."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np

from ..numerics.graphs import outward
from ..side import Side
from .scene import Scene

DENSE_VERTICES = 1500
LARGEST_RUN = 12  # a larger image is not worth keeping together
IMPROVED_VERTICES = 1000


def orders(scene: Scene) -> tuple[np.ndarray, np.ndarray]:
    supply, demand, edges = scene.instance.supply, scene.instance.demand, scene.plan
    images: list[list[int]] = [[] for _ in range(len(supply))]
    for i, j, _ in edges:
        images[i].append(j)
    torn = set(scene.torn)
    together = Counter(
        pair
        for i, image in enumerate(images)
        if len(image) <= LARGEST_RUN and i not in torn
        for pair in combinations(image, 2)
    )
    columns = _tightened(np.concatenate(_pieces_in_line(demand)), demand, together)
    place = np.argsort(columns)
    centre = np.array([place[image].mean() if image else np.nan for image in images])
    return _facing(supply, centre), columns


def _pieces_in_line(side: Side) -> list[np.ndarray]:
    """Each piece in the order of its Laplacian's second eigenvector, the heaviest piece first."""
    graph, lines = side.graph(), []
    for piece in map(sorted, nx.connected_components(graph)):
        if len(piece) > DENSE_VERTICES:
            piece = list(nx.utils.reverse_cuthill_mckee_ordering(graph.subgraph(piece)))
        elif len(piece) > 2:
            adjacency = nx.to_numpy_array(graph, piece)
            second = np.linalg.eigh(np.diag(adjacency.sum(axis=1)) - adjacency)[1][:, 1]
            piece = [
                piece[k]
                for k in np.argsort(np.round(second * np.sign(second[-1] - second[0] or 1), 9), kind="stable")
            ]
        lines.append(np.array(piece))
    return sorted(lines, key=lambda line: -side.mass[line].sum())


def _tightened(order: np.ndarray, side: Side, together: Counter[tuple[int, int]]) -> np.ndarray:
    """Move vertices one at a time to where their edges are shortest. Sharing a supply counts as several edges."""
    size = len(side)
    if size > IMPROVED_VERTICES or all(len(around) <= 2 for around in side.neighbours):
        return order
    weights = np.zeros((size, size))
    weights[tuple(side.edges.T)] = 1
    for pair, count in together.items():
        weights[pair] += 5 * count
    links = np.argwhere(weights)
    strength, weights = weights[tuple(links.T)], weights + weights.T
    for _ in range(8):
        before = order
        for vertex in before:
            rest = order[order != vertex]
            own, place = weights[vertex, rest], np.full(size, -1)
            place[rest] = np.arange(size - 1)
            low, high = np.sort(place[links], axis=1).T
            # In gap g it lengthens by 1 every edge across that gap, and has its own edges to each side.
            others = strength * (low >= 0)
            across = np.cumsum(np.bincount(low + 1, others, size) - np.bincount(high + 1, others, size))
            offset = np.arange(size)[:, None] - np.flatnonzero(own)
            lengths = across + np.where(offset > 0, offset, 1 - offset) @ own[own > 0]
            here = int(np.flatnonzero(order == vertex)[0])
            order = np.insert(rest, lengths.argmin() if lengths.min() < lengths[here] else here, vertex)
        if (order == before).all():
            break
    return order


def _facing(side: Side, centre: np.ndarray) -> np.ndarray:
    """Each supply by the middle of its image, unless that would tear a chain apart. An idle one stays by its neighbours."""
    lines, known = _pieces_in_line(side), np.isfinite(centre)
    middle = centre.copy()
    for vertex, towards in outward(np.flatnonzero(known).tolist(), side.neighbours):
        middle[vertex] = middle[towards]
    rows = []
    for line in lines:
        if np.isnan(middle[line[0]]):
            rows.append(line)
        elif all(len(side.neighbours[vertex]) <= 2 for vertex in line):
            rows.append(
                line if (np.arange(len(line)) - (len(line) - 1) / 2) @ middle[line] >= 0 else line[::-1]
            )
        else:
            rows.append(line[np.argsort(middle[line], kind="stable")])
    return np.concatenate(sorted(rows, key=lambda line: np.nan_to_num(middle[line].mean(), nan=np.inf)))
