"""What a solve hands to a later run of itself, or to another machine."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..plan import Plan

SAVE_EVERY_SECONDS = 40.0  # with the time that a save takes, a killed run loses under a minute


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


@dataclass(frozen=True)
class OpenTree:
    """Every admissible plan is in one of the nodes, or is no better than `floor`. Bounds are in `unit`, and less is better."""

    nodes: np.ndarray
    floor: float
    unit: float
    size: float  # the estimate of the optimum from which the unit was chosen
    learned: dict[str, np.ndarray]  # about branching
    is_challenged: bool = False  # whether another way to branch has had its trial
    has_cases: bool = False  # whether it was split by exact fits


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
