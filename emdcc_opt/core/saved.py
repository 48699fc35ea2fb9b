"""What a solve hands to a later run of itself, or to another machine."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import zstandard

from ..plan import Plan

SAVE_EVERY_SECONDS = 40.0  # with the time that a save takes, a killed run loses under a minute
WORK_PER_SAVE = 4  # at least so many seconds, for each second of saving
BLOCK_BYTES = 4 * 2**20


class SaveTimer:
    """Says when to save. However slow the disk is, most of the time is left for the work."""

    def __init__(self) -> None:
        self.due = time.perf_counter() + SAVE_EVERY_SECONDS

    def is_due(self) -> bool:
        return time.perf_counter() >= self.due

    @contextmanager
    def saving(self) -> Iterator[None]:
        begun = time.perf_counter()
        self.due = begun + SAVE_EVERY_SECONDS
        yield
        ended = time.perf_counter()
        self.due = max(self.due, ended + WORK_PER_SAVE * (ended - begun))


def node_type(shape: tuple[int, int]) -> np.dtype:
    """An open node stands for every support between `forced` and `allowed` with at most `most_pieces` pieces.

    A set has a row of bytes for each supply, with demand 0 in the lowest bit. The last two fields only save time.
    """
    n, m = shape
    sets = n, -(-m // 8)
    return np.dtype(
        [
            ("allowed", "u1", sets),
            ("forced", "u1", sets),
            ("bound", "<f8"),
            ("most_pieces", "<i2"),
            ("groups_counted", "<i2"),
            ("basis", "<i4", n + m + 2),
        ]
    )


def in_blocks(items: Any, item_bytes: int) -> list[Any]:
    """Slices of a sequence whose items each stand for so many bytes of nodes."""
    length = max(1, BLOCK_BYTES // item_bytes)
    return [items[start : start + length] for start in range(0, len(items), length)]


@dataclass(frozen=True)
class PackedNodes:
    """Open nodes can fill the memory, so they are only ever copied a block at a time, and kept packed."""

    dtype: np.dtype
    blocks: list[bytes]
    count: int

    @classmethod
    def of(
        cls, dtype: np.dtype, readers: Iterable[Callable[[], np.ndarray]], threads: int = 1
    ) -> "PackedNodes":
        """Each reader gives the nodes of one block."""

        def pack(read: Callable[[], np.ndarray]) -> tuple[bytes, int]:
            nodes = read()
            block = zstandard.compress(nodes.view(np.uint8).data, level=1)
            # A copy, since the library's object keeps the room that the nodes took unpacked.
            return bytes(memoryview(block)), len(nodes)

        with ThreadPoolExecutor(threads) as pool:
            packed = list(pool.map(pack, readers))
        return cls(dtype, [block for block, _ in packed], sum(count for _, count in packed))

    def unpacked(self) -> Iterator[np.ndarray]:
        return (np.frombuffer(zstandard.decompress(block), self.dtype) for block in self.blocks)


@dataclass(frozen=True)
class OpenTree:
    """Every admissible plan is in one of the nodes, or is no better than `floor`. Bounds are in `unit`, and less is better."""

    nodes: PackedNodes
    floor: float
    unit: float
    size: float  # the estimate of the optimum from which the unit was chosen
    learned: dict[str, np.ndarray]  # about branching
    is_challenged: bool = False  # whether another way to branch has had its trial
    has_cases: bool = False  # whether it was split by exact fits
    explored: int = 0  # nodes, in all runs


@dataclass(frozen=True)
class Saved:
    """What a checkpoint holds of the solve."""

    ties: str  # the rule that all of it was found under
    plan: Plan | None = None
    bound: float | None = None
    infeasible: bool = False
    unattained: bool = False
    method: str | None = None
    tree: OpenTree | None = None
    totals: dict[str, Any] = field(default_factory=dict)  # runs, seconds and nodes, so far


class SavedPart(NamedTuple):
    """The text of one node's subtree in a certificate. Its holes are the nodes from `first_hole` on."""

    number: int
    first_hole: int
    size: int
    steps: int
    packed: bytes


class SavedNode(NamedTuple):
    """An open node of a certificate, with a leaf that proves `bound` there."""

    number: int
    bound: str
    line: bytes
    state: bytes


@dataclass(frozen=True)
class SavedProof:
    """What a checkpoint holds of a certificate."""

    stating: dict[str, Any]  # in JSON: the exact numbers that it is about
    standing: dict[str, Any]  # in JSON: the best plan's pairs, the claim, and what branching has learned
    parts: list[SavedPart]
    nodes: list[SavedNode]
