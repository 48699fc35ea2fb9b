"""Reachability, pieces and spanning trees, on a graph that is given as each vertex's set of neighbours.

The solvers ask about thousands of small subgraphs a second, and networkx would build a view for each.
"""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import TypeVar

Neighbours = Sequence[Set[int]]
Links = list[tuple[int, int]]  # each vertex with its parent, parents first
Value = TypeVar("Value")


def flood(start: Iterable[int], neighbours: Neighbours, inside: Set[int] | None = None) -> set[int]:
    """Everything reachable from `start`, moving only through `inside` if that is given."""
    seen = set(start)
    stack = list(seen)
    while stack:
        around = neighbours[stack.pop()]
        for other in around if inside is None else around & inside:
            if other not in seen:
                seen.add(other)
                stack.append(other)
    return seen


def outward(roots: Iterable[int], neighbours: Neighbours, inside: Set[int] | None = None) -> Links:
    """A tree of shortest paths from `roots`. Ties go to the lower vertex."""
    queue = list(roots)
    seen, links = set(queue), []
    for parent in queue:
        for vertex in sorted(neighbours[parent]):
            if vertex not in seen and (inside is None or vertex in inside):
                seen.add(vertex)
                queue.append(vertex)
                links.append((vertex, parent))
    return links


def sums_below(
    links: Links, own: Mapping[int, Value], add: Callable[[Value, Value], Value] = operator.add
) -> dict[int, Value]:
    """For each vertex of a tree, its own value added to those of all the vertices below it."""
    sums = dict(own)
    for vertex, parent in reversed(links):
        sums[parent] = add(sums[parent], sums[vertex])
    return sums


def pieces(vertices: Iterable[int], neighbours: Neighbours) -> list[set[int]]:
    """The connected pieces of the graph induced on `vertices`, by lowest vertex."""
    left = set(vertices)
    found = []
    for vertex in sorted(left):
        if vertex in left:
            found.append(flood([vertex], neighbours, left))
            left -= found[-1]
    return found


def boundary(vertices: Set[int], neighbours: Neighbours) -> set[int]:
    """The vertices outside `vertices` that are adjacent to it."""
    return {other for vertex in vertices for other in neighbours[vertex]} - set(vertices)


def bipartite(shape: tuple[int, int], pairs: Iterable[tuple[int, int]]) -> list[set[int]]:
    """A support as one graph: supply i is vertex i, and demand j is vertex n + j."""
    n, m = shape
    neighbours: list[set[int]] = [set() for _ in range(n + m)]
    for i, j in pairs:
        neighbours[i].add(n + j)
        neighbours[n + j].add(i)
    return neighbours
