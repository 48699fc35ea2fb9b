"""A node of the certificate's tree, and what its relaxation must offer."""

import json
import math
from collections.abc import Callable, Iterator
from copy import copy
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..audit import ExactQuestion, Node, Prices
from ..numerics.bit_graphs import members
from ..plan import Pair
from ..valuation.network import left_after

Step = tuple[Any, ...]  # as it stands in the file
EDGES: Step = ("edges",)
OVERFULL: Step = ("overfull",)
FAR = 0.2  # of the bound; a gain past this is no better for branching


class Cover(NamedTuple):
    """A leaf of prices that stands in for a subtree yet to be grown, and what it proves there and below."""

    bound: Fraction | float
    line: bytes


class NodeLP(Protocol):
    """The LP of a node. Gains are in its own units, of which `room` are left before the claim."""

    bound: float
    room: float
    losses: dict[Pair, float]
    """For each pair that has flow and is not chosen, the least gain if it is excluded."""

    def child(self) -> "NodeLP": ...

    def exclude(self, i: int, demands: tuple[int, ...]) -> None: ...

    def choose(self, i: int, j: int) -> None: ...

    def hint(self) -> Any:
        """Plain lists from which `restore` can go on in a few steps."""

    def restore(self, node: "ProofNode", hint: Any) -> None:
        """Turn a copy of the root's unsolved LP into this node's."""

    def solve(self, node: "ProofNode", claim: Fraction | None, poll: Callable[[], None]) -> Step | None:
        """A leaf, if the node cannot beat the claim."""

    def tighten(self, node: "ProofNode") -> None:
        """Set `losses`, and decide each pair whose other choice would close the node."""

    def entry(self, i: int, j: int, closes_cycle: bool) -> float:
        """The least gain if this pair is chosen."""

    def thin(self) -> list[Pair]:
        """The pairs whose flow is below the minimum."""

    def crowded(self, node: "ProofNode") -> dict[Pair, float]:
        """With too many edges: the pairs of which one should go, each with the gain if it stays."""

    def blocked(self, node: "ProofNode") -> tuple[list[Pair], Step] | None:
        """For a chosen pair that can get no flow: the pairs that would free it, and the leaf if there are none."""

    def prices(self) -> Step:
        """The present prices, as a leaf."""

    def last_resort(self, node: "ProofNode", claim: Fraction | None) -> Step | None:
        """A leaf in exact arithmetic, where rounding may have kept the node open."""


class ProofNode:
    """`open` and `chosen` are a set of demands for each supply. `steps` is its part of the proof."""

    def __init__(self, open_pairs: list[int], chosen: list[int], lp: NodeLP, cover: Cover) -> None:
        self.open, self.chosen, self.lp = open_pairs, chosen, lp
        self.cover = cover  # of some node above
        self.edges, self.decisions = sum(row.bit_count() for row in chosen), 0
        self.dirty = (1 << len(chosen)) - 1  # the supplies whose images need another look
        self.counted, self.spare_cycles = -1, 0  # the number of edges at which these were last counted
        self.fits: list[int] | None = None  # those of the question that split no group, when last counted
        self.onward: list[int] = []  # with no cycle to spare: for each demand, its neighbours in other groups
        self.steps: list[Any] = []  # a list among them stands for a child's steps
        self.pseudocost: tuple[tuple[int, ...], float, float] | None = None  # see `Branching.expect`

    def child(self) -> "ProofNode":
        child = copy(self)
        child.open, child.chosen, child.lp = list(self.open), list(self.chosen), self.lp.child()
        child.steps = []
        return child

    def twins(self, j: int, alike: int) -> tuple[int, ...]:
        """Those of the demands `alike` about which the same has been decided as about j."""
        for row in (*self.open, *self.chosen) if alike else ():
            alike &= row if row >> j & 1 else ~row
        return members(alike)

    def exclude(self, i: int, demands: int) -> None:
        self.lp.exclude(i, members(demands & self.open[i]))
        self.open[i] &= ~demands
        self.dirty |= 1 << i
        self.decisions += 1

    def choose(self, i: int, j: int) -> None:
        self.chosen[i] |= 1 << j
        self.dirty |= 1 << i
        self.decisions += 1
        self.edges += 1
        self.lp.choose(i, j)

    def rule_out(self, i: int, demands: int, leaf: Step) -> None:
        """Exclude these pairs, since `leaf` closes the child in which one is chosen."""
        if demands := demands & self.open[i] & ~self.chosen[i]:
            self.steps.append(("drop", i, members(demands), *leaf))
            self.exclude(i, demands)

    def rule_in(self, i: int, j: int, leaf: Step) -> None:
        self.steps += (("out", i, j), leaf)
        self.choose(i, j)

    def exact_bound(self, question: ExactQuestion, leaf: Step) -> Fraction | float:
        """What the auditor will make of these prices here."""
        own, prices = Node(question, None), Prices(question, *leaf[1:])
        own.open, own.chosen = ([set(members(row)) for row in rows] for rows in (self.open, self.chosen))
        own.left = left_after(question.mass, question.n, pairs_of(self.chosen), question.least)
        total = prices.total(own)
        return math.inf if total is None or min(own.left) < 0 else Fraction(total, prices.unit)


def as_lines(steps: list[Step]) -> bytes:
    """As they stand in the file, each with its comma."""
    text = json.dumps(steps, separators=(",", ":"))[1:-1]
    return (text.replace('],["', '],\n["') + ",\n").encode() if steps else b""


def rows_of(is_member: np.ndarray) -> Iterator[tuple[int, int]]:
    """Each row of the matrix that has members, with their set."""
    packed = np.packbits(is_member, axis=1, bitorder="little")
    for i in np.flatnonzero(is_member.any(axis=1)).tolist():
        yield i, int.from_bytes(packed[i].tobytes(), "little")


def pairs_of(rows: list[int]) -> list[Pair]:
    return [(i, j) for i, row in enumerate(rows) for j in members(row)]


def as_matrix(rows: list[int], columns: int) -> np.ndarray:
    """True for each member of each row."""
    width = -(-columns // 8)
    packed = np.frombuffer(b"".join(row.to_bytes(width, "little") for row in rows), np.uint8)
    return np.unpackbits(packed.reshape(len(rows), width), axis=1, count=columns, bitorder="little").view(
        bool
    )
