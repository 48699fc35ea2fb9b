"""Small graph routines on neighbour sets."""

from collections.abc import Iterable, Sequence, Set

from ..side import Side

Neighbours = Sequence[Set[int]]

SPARSE = 1.6  # edges per vertex


def flood(start: Iterable[int], neighbours: Neighbours, inside: Set[int] | None = None) -> set[int]:
    """Everything reachable from `start`, moving only through `inside` if that is given."""
    seen = set(start)
    stack = list(seen)
    while stack:
        for other in neighbours[stack.pop()]:
            if other not in seen and (inside is None or other in inside):
                seen.add(other)
                stack.append(other)
    return seen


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


def is_sparse(side: Side) -> bool:
    """Is the graph nearly a tree, as real transition graphs are?"""
    return len(side.edges) <= SPARSE * len(side)
