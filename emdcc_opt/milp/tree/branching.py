"""Nodes, and the ways to split one in two."""

from typing import NamedTuple

import numpy as np

from .form import Form
from .node.workspace import EDGE, SIDE


class Node(NamedTuple):
    sets: np.ndarray  # the allowed and then the forced demands of each supply
    ranges: np.ndarray  # the lower and then the upper bounds of the user's variables

    @classmethod
    def root(cls, form: Form, is_open: np.ndarray | bool = True) -> "Node":
        bits = 1 << np.arange(form.m, dtype=np.int64)
        return cls(
            np.array([(form.allowed & is_open) @ bits, form.required @ bits]),
            np.array([form.own_lower, form.own_upper]),
        )


class Branch(NamedTuple):
    """Child 0 is without the edge, off the demands, or at most the value. Child 1 is the opposite."""

    kind: int
    at: int  # a pair's place, a supply, or one of the user's variables
    value: int = 0  # the demands as bits, or the value
    gains: tuple[float, float] = (0.0, 0.0)  # by which the children's bounds surely exceed the LP's

    def child(self, parent: Node, way: int, demands: int) -> Node:
        sets, ranges = parent.sets.copy(), parent.ranges
        if self.kind == EDGE:
            i, j = divmod(self.at, demands)
            sets[way, i] ^= 1 << j
        elif self.kind == SIDE:
            sets[0, self.at] &= self.value if way else ~self.value
        else:
            ranges = ranges.copy()
            ranges[1 - way, self.at] = self.value + way
        return Node(sets, ranges)
