"""A heaviest spanning forest of a fractional support, in which the cuts look for their sets."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, depth_first_order, minimum_spanning_tree

LARGEST_SET, BOTH_SIDES_UP_TO = 300, 60


class Forest:
    """Its trees hang from one more vertex, `size`. Each subtree is a stretch of `order`."""

    def __init__(self, size: int, tail: np.ndarray, head: np.ndarray, weight: np.ndarray) -> None:
        edges = np.array([tail, head], dtype=np.int32)  # SciPy before 1.17.1 takes no wider indices here
        lengths = csr_array((1 + weight.max(initial=0.0) - weight, edges), shape=(size, size))
        tree = minimum_spanning_tree(lengths).tocoo()
        tree_of = connected_components(tree, directed=False)[1]
        roots = np.unique(tree_of, return_index=True)[1]
        ends = np.concatenate([tree.row, roots]), np.concatenate([tree.col, np.full(len(roots), size)])
        joined = csr_array((np.ones(len(ends[0])), ends), shape=(size + 1, size + 1))
        order, parent = depth_first_order(joined, size, directed=False)
        self.order: list[int] = order.tolist()
        self.parent: list[int] = parent.tolist()
        self.root: list[int] = roots[tree_of].tolist()
        self.place: list[int] = np.argsort(order).tolist()
        self.count = [1] * (size + 1)
        for vertex in reversed(self.order[1:]):
            self.count[self.parent[vertex]] += self.count[vertex]

    def sides(self) -> Iterator[tuple[list[int], list[int]]]:
        """For each vertex, its subtree and the rest of its tree."""
        for vertex, root in enumerate(self.root):
            start, first = self.place[vertex], self.place[root]
            end, last = start + self.count[vertex], first + self.count[root]
            yield self.order[start:end], self.order[first:start] + self.order[end:last]

    def path(self, one: int, other: int) -> set[int]:
        """The vertices between two of one tree, and those two."""
        found = {one, other}
        while one != other:
            if self.place[one] < self.place[other]:
                one, other = other, one
            one = self.parent[one]
            found.add(one)
        return found


def sets_with_few_exits(
    size: int, tail: np.ndarray, head: np.ndarray, weights: list[np.ndarray]
) -> list[list[int]]:
    """Single vertices, the ends of each used pair, and the two sides of each edge of a forest for each of `weights`."""
    sets = [[vertex] for vertex in range(size)] + np.column_stack([tail, head]).tolist()
    for weight in weights:
        for below, above in Forest(size, tail, head, weight).sides():
            is_small = len(below) + len(above) <= BOTH_SIDES_UP_TO
            sides = (below, above) if is_small else [min(below, above, key=len)]
            sets += [side for side in sides if 0 < len(side) <= LARGEST_SET]
    return sets
