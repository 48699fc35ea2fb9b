"""What a solve hands to a later run of itself, or to another machine."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..plan import Plan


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
    """The content of a checkpoint."""

    ties: str  # the rule that all of it was found under
    plan: Plan | None = None
    bound: float | None = None
    infeasible: bool = False
    unattained: bool = False
    method: str | None = None
    tree: OpenTree | None = None
    totals: dict[str, Any] = field(default_factory=dict)  # runs, seconds and nodes, so far
