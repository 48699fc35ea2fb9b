"""The forest of the pairs that carry flow, hung from its roots."""

import math

import numpy as np

from ..numerics.bit_graphs import members

NO_PARENT = -1


class FlowForest:
    """`linked` has each vertex's neighbours, as bits. The vertices are listed depth first, so a subtree is a run."""

    def __init__(self, linked: list[int]) -> None:
        count = len(linked)
        self.parent, self.depth = [NO_PARENT] * count, [0] * count
        self.place, self.subtree_size = [0] * count, [1] * count
        order: list[int] = []
        unseen = (1 << count) - 1
        while unseen:
            stack = [unseen.bit_length() - 1]
            while stack:
                vertex = stack.pop()
                self.place[vertex] = len(order)
                order.append(vertex)
                unseen ^= 1 << vertex
                for child in members(linked[vertex]):
                    if child != self.parent[vertex]:
                        self.parent[child], self.depth[child] = vertex, self.depth[vertex] + 1
                        stack.append(child)
        for vertex in reversed(order):
            if self.parent[vertex] != NO_PARENT:
                self.subtree_size[self.parent[vertex]] += self.subtree_size[vertex]

    @property
    def is_one_tree(self) -> bool:
        return self.parent.count(NO_PARENT) == 1

    def sides(self, edges: list[tuple[int, int]]) -> np.ndarray:
        """For each edge, a mask of the vertices that would be on the side of its first end if it were cut.

        The other trees stay with the upper end.
        """
        spans = []
        for first, second in edges:
            lower = first if self.parent[first] == second else second
            start = self.place[lower]
            spans.append((start, start + self.subtree_size[lower], lower == second))
        starts, stops, is_flipped = np.array(spans, dtype=int).reshape(-1, 3).T[:, :, None]
        places = np.array(self.place)
        is_below = (places >= starts) & (places < stops)
        return is_below != is_flipped

    def path(self, one: int, other: int) -> list[tuple[int, int]] | None:
        """The edges between two vertices, or None if they are in different trees."""
        edges = []
        while one != other:
            if self.depth[one] < self.depth[other]:
                one, other = other, one
            above = self.parent[one]
            if above == NO_PARENT:
                return None
            edges.append((one, above) if one < above else (above, one))
            one = above
        return edges

    def least_between(self, one: int, other: int, above: list[float]) -> float:
        """The least value on the path, where each vertex has that of the edge above it. 0 if there is no path."""
        depth, parent, least = self.depth, self.parent, math.inf
        while one != other:
            if depth[one] < depth[other]:
                one, other = other, one
            if parent[one] == NO_PARENT:
                return 0.0
            if above[one] < least:
                least = above[one]
            one = parent[one]
        return least
