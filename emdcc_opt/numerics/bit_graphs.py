"""Sets of vertices as the bits of an integer, and a graph that remembers its answers about them.

The writer of certificates asks about the same sets at every node, and only bits make keys that are quick to look up.
"""

from collections.abc import Iterable
from functools import lru_cache

REMEMBERED = 1 << 17


@lru_cache(REMEMBERED)
def members(mask: int) -> tuple[int, ...]:
    found = []
    while mask:
        found.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return tuple(found)


def mask_of(vertices: Iterable[int]) -> int:
    return sum(1 << vertex for vertex in vertices)


def reach(start: int, onward: list[int]) -> int:
    """The set that can be reached from one vertex, where `onward` has the set that each leads to."""
    reached, queue = 1 << start, [start]
    for vertex in queue:
        queue += members(onward[vertex] & ~reached)
        reached |= onward[vertex]
    return reached


class BitGraph:
    def __init__(self, around: list[int]) -> None:
        self.around = around
        self.near = lru_cache(REMEMBERED)(self._near)
        self.pieces = lru_cache(REMEMBERED)(self._pieces)

    def _near(self, mask: int) -> int:
        """The set with its neighbours."""
        for vertex in members(mask):
            mask |= self.around[vertex]
        return mask

    def _pieces(self, mask: int) -> tuple[int, ...]:
        found = []
        while mask:
            piece, fresh = 0, mask & -mask
            while fresh:
                piece |= fresh
                fresh = self.near(fresh) & mask & ~piece
            found.append(piece)
            mask &= ~piece
        return tuple(found)

    def touching(self, seeds: int, inside: int) -> int:
        """The pieces of `inside` that hold a seed."""
        return sum(piece for piece in self.pieces(inside) if piece & seeds)

    def separator(self, one: int, other: int, inside: int) -> int:
        """The neighbours of `one` through which a path within `inside` must pass from `other`."""
        rim = self.near(one) & inside & ~one
        return rim & self.near(self.touching(other, inside & ~rim & ~one))

    def path(self, start: int, end: int, inside: int) -> tuple[int, ...]:
        """A shortest one, whose inner vertices lie in `inside`."""
        rings = [1 << start]
        while not self.near(rings[-1]) >> end & 1:
            rings.append(self.near(rings[-1]) & inside & ~sum(rings))
        found = [end]
        for ring in reversed(rings):
            found.append(members(ring & self.around[found[-1]])[0])
        return tuple(found)
