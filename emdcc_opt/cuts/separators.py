"""Minimal vertex separators: sets of demands through which every path between two others must pass."""

from collections.abc import Iterator, Set
from typing import NamedTuple

from ..numerics.graphs import Neighbours, boundary, flood, pieces


class Beyond(NamedTuple):
    """A piece of the graph, and the separator that shuts it off. That is empty if no path leads there."""

    part: set[int]
    separator: set[int]


def parts_beyond(inside: Set[int], around: Neighbours) -> list[Beyond]:
    """What is left without `inside` and its neighbours. Each separator is made of those neighbours."""
    rim = boundary(inside, around)
    parts = pieces(set(range(len(around))) - inside - rim, around)
    return [Beyond(part, {vertex for vertex in rim if not around[vertex].isdisjoint(part)}) for part in parts]


def separators_toward(start: Set[int], goal: Set[int], around: Neighbours) -> Iterator[set[int]]:
    """One for each step outward from `start`, until that reaches the connected set `goal`."""
    inside, everything = set(start), set(range(len(around)))
    while not (rim := boundary(inside, around)) & goal:
        beyond = flood(goal, around, everything - inside - rim)
        separator = {vertex for vertex in rim if not around[vertex].isdisjoint(beyond)}
        yield separator
        if not separator:
            return
        inside |= rim
