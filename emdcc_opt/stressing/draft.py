"""An instance in a form that is easy to change, and the limits within which the user wants it kept."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from ..generators import families
from ..instance import Instance
from ..numerics.graphs import pieces
from ..side import Side

Edge = tuple[int, int]
Rows = tuple[tuple[float, ...], ...]


class Graph(NamedTuple):
    mass: tuple[float, ...]
    edges: frozenset[Edge]  # each with its lower end first
    points: Rows  # empty unless they decide the costs or the edges

    @property
    def size(self) -> int:
        return len(self.mass)

    @property
    def piece_count(self) -> int:
        return len(pieces(range(self.size), [self.neighbours(vertex) for vertex in range(self.size)]))

    def neighbours(self, vertex: int) -> set[int]:
        return {u + v - vertex for u, v in self.edges if vertex in (u, v)}

    def without(self, vertex: int) -> "Graph":
        """Its neighbours are joined in a row if the graph would otherwise fall apart."""

        def renumbered(edges: set[Edge]) -> frozenset[Edge]:
            return frozenset((u - (u > vertex), v - (v > vertex)) for u, v in edges)

        edges = {edge for edge in self.edges if vertex not in edge}
        smaller = Graph(dropped(self.mass, vertex), renumbered(edges), dropped(self.points, vertex))
        if smaller.piece_count <= self.piece_count:
            return smaller
        return smaller._replace(edges=renumbered(edges | set(pairwise(sorted(self.neighbours(vertex))))))


class Draft(NamedTuple):
    graphs: tuple[Graph, Graph]  # the supply's, and the demand's
    cost: Rows  # empty for Euclidean costs

    @classmethod
    def of(cls, instance: Instance, with_points: bool, with_costs: bool) -> "Draft":
        supply, demand = (
            Graph(
                tuple(side.mass.tolist()),
                frozenset((min(edge), max(edge)) for edge in side.edges.tolist()),
                as_rows(side.coords) if with_points and side.coords is not None else (),
            )
            for side in (instance.supply, instance.demand)
        )
        return cls((supply, demand), as_rows(instance.cost) if with_costs else ())

    def with_graph(self, side: int, graph: Graph) -> "Draft":
        return self._replace(graphs=(self.graphs[0], graph) if side else (graph, self.graphs[1]))

    def with_mass(self, side: int, vertex: int, mass: float) -> "Draft":
        graph = self.graphs[side]
        return self.with_graph(side, graph._replace(mass=changed(graph.mass, vertex, mass)))

    def with_cost(self, i: int, j: int, cost: float) -> "Draft":
        return self._replace(cost=changed(self.cost, i, changed(self.cost[i], j, cost)))

    def with_point(self, side: int, vertex: int, axis: int, value: float) -> "Draft":
        graph = self.graphs[side]
        points = changed(graph.points, vertex, changed(graph.points[vertex], axis, value))
        return self.with_graph(side, graph._replace(points=points))

    def without(self, side: int, vertex: int) -> "Draft":
        cost = tuple(dropped(row, vertex) for row in self.cost) if side else dropped(self.cost, vertex)
        return self._replace(cost=cost).with_graph(side, self.graphs[side].without(vertex))

    @property
    def bulk(self) -> tuple[int, int, int, float]:
        """The smaller, the easier to read: vertices, edges, numbers that are not whole, and the sum of all numbers."""
        rows = [*self.cost, *(row for graph in self.graphs for row in (graph.mass, *graph.points))]
        numbers = [abs(number) for row in rows for number in row if math.isfinite(number)]
        vertices, edges = (
            sum(graph.size for graph in self.graphs),
            sum(len(graph.edges) for graph in self.graphs),
        )
        return vertices, edges, sum(number % 1 != 0 for number in numbers), sum(numbers)

    def instance(self, name: str, max_edges: int | None = None, budget: float | None = None) -> Instance:
        supply, demand = (
            Side(graph.mass, sorted(graph.edges), coords=graph.points or None) for graph in self.graphs
        )
        return Instance(
            supply, demand, self.cost or "euclidean", name=name, max_edges=max_edges, budget=budget
        )


@dataclass(frozen=True)
class Space:
    """Graphs are connected, or in at most as many pieces as those of the user's own start."""

    max_size: int
    is_euclidean: bool
    family: str | None
    equal_totals: bool
    most_pieces: tuple[int, int] = (1, 1)

    @property
    def has_points(self) -> bool:
        return self.is_euclidean or self.family in ("voronoi", "sparse")

    def fitted(self, draft: Draft, by_adding: bool = True) -> Draft | None:
        """With the family's edges and with equal totals, if those are asked for. None if it cannot lie in the space."""
        for side, graph in enumerate(draft.graphs):
            if not 0 < graph.size <= self.max_size or not any(graph.mass):
                return None
            if self.family:
                graph = graph._replace(edges=self._edges_of_family(graph))
                draft = draft.with_graph(side, graph)
            if graph.piece_count > self.most_pieces[side]:
                return None
        return _balanced(draft, by_adding) if self.equal_totals else draft

    def _edges_of_family(self, graph: Graph) -> frozenset[Edge]:
        from scipy.spatial import QhullError

        if self.family in ("path", "grid"):
            sides = range(1, math.isqrt(graph.size) + 1) if self.family == "grid" else [1]
            rows = max(rows for rows in sides if graph.size % rows == 0)
            edges = families.grid_edges(rows, graph.size // rows).tolist()
        else:
            edges = []
            with suppress(QhullError):  # points in a line
                make = families.delaunay_edges if self.family == "voronoi" else families.sparse_edges
                edges = np.array(make(np.array(graph.points))).tolist()
        return frozenset((min(edge), max(edge)) for edge in edges)


def _balanced(draft: Draft, by_adding: bool) -> Draft | None:
    """The heaviest vertex of one side makes up the difference."""
    excess = math.fsum(draft.graphs[0].mass) - math.fsum(draft.graphs[1].mass)
    if abs(excess) <= 1e-12 * sum(draft.graphs[0].mass):
        return draft
    side = int((excess > 0) == by_adding)
    mass = draft.graphs[side].mass
    new = max(mass) + (abs(excess) if by_adding else -abs(excess))
    return draft.with_mass(side, mass.index(max(mass)), new) if new > 0 else None


def all_edges(size: int) -> list[Edge]:
    return list(combinations(range(size), 2))


def as_rows(matrix: np.ndarray) -> Rows:
    return tuple(map(tuple, matrix.reshape(len(matrix), -1).tolist()))


def dropped(items: tuple, at: int) -> tuple:
    return items[:at] + items[at + 1 :]


def changed(items: tuple, at: int, new: object) -> tuple:
    return (*items[:at], new, *items[at + 1 :])
