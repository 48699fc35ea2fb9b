"""A proof that is written in parts, and how they are joined.

Nodes are numbered as they are opened, from the root's 0. Each has a part, or is still open. A part is the text of its
subtree, with a hole for each node that was left open in it. An open node stands in the file as one leaf, its cover.
"""

import json
import math
import zlib
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ..core.saved import SavedNode, SavedPart
from ..parallel.node_pool import NodePool, Waiting
from .goal import Goal, rounded
from .node import Cover
from .task import HOLE, OpenNode, Subtree

CHUNK_BYTES = 2**20


class Parts:
    """As a sequence, it gives the steps of the whole tree."""

    def __init__(self) -> None:
        self.pool = NodePool[tuple[int, OpenNode]]()  # each with its number
        self.done: dict[int, SavedPart] = {}
        self.opened = self.size = self.packed_size = self.steps = 0

    def open(self, node: OpenNode, number: int | None = None) -> None:
        number = self.opened if number is None else number
        self.pool.add(Waiting(float(node.cover.bound), -number, (number, node)))
        self.opened += 1

    def fill(self, number: int, subtree: Subtree) -> None:
        self._keep(SavedPart(number, self.opened, subtree.size, subtree.steps, subtree.packed))
        for node in subtree.holes:
            self.open(node)

    def _keep(self, part: SavedPart) -> None:
        self.done[part.number] = part
        self.size += part.size
        self.packed_size += len(part.packed)
        self.steps += part.steps

    def close_by_covers(self, goal: Goal) -> None:
        """Once the lowest cover proves the claim, so do the others."""
        waiting = self.pool.waiting
        while waiting and goal.is_met_by((node := waiting[0].record[1]).cover.bound):
            number, line = self.pool.take().record[0], node.cover.line
            self.fill(number, Subtree(zlib.compress(line), len(line), 1, []))

    def open_nodes(self) -> dict[int, OpenNode]:
        return dict(waiting.record for waiting in self.pool.everything())

    def proved(self, goal: Goal) -> Fraction | None:
        """What all the leaves prove. None is "no plan"."""
        lowest = min((node.cover.bound for node in self.open_nodes().values()), default=math.inf)
        return goal.claim if goal.is_met_by(lowest) else rounded(Fraction(lowest), math.floor)

    def saved(self) -> tuple[list[SavedPart], list[SavedNode]]:
        nodes = [
            SavedNode(number, str(node.cover.bound), node.cover.line, node.state)
            for number, node in self.open_nodes().items()
        ]
        return list(self.done.values()), nodes

    def restore(self, parts: list[SavedPart], nodes: list[SavedNode]) -> None:
        self.opened = len(parts)
        for part in parts:
            self._keep(part)
        for number, bound, line, state in nodes:
            self.open(OpenNode(Cover(math.inf if bound == "inf" else Fraction(bound), line), state), number)

    def chunks(self) -> Iterator[bytes]:
        """The text of the whole tree, in runs of whole lines, each line with its comma."""
        chunk = bytearray()
        for text in self._texts():
            chunk += text
            if len(chunk) >= CHUNK_BYTES:
                yield bytes(chunk)
                chunk.clear()
        if chunk:
            yield bytes(chunk)

    def _texts(self) -> Iterator[bytes]:
        still_open = self.open_nodes()
        pending: list[int | bytes] = [0]  # the last comes next
        while pending:
            item = pending.pop()
            if isinstance(item, bytes):
                yield item
            elif item in still_open:
                yield still_open[item].cover.line
            else:
                part = self.done[item]
                first, *after_holes = zlib.decompress(part.packed).split(HOLE)
                for k in reversed(range(len(after_holes))):
                    pending += after_holes[k], part.first_hole + k
                yield first

    def __len__(self) -> int:
        return self.steps + len(self.pool)

    def __iter__(self) -> Iterator[Any]:
        for chunk in self.chunks():
            yield from json.loads(b"[" + chunk.removesuffix(b",\n") + b"]")
