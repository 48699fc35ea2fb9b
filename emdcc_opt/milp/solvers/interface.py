"""What the loop needs from a MILP solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from ...plan import Pair

RELATIVE_GAP = 1e-7

Support = frozenset[Pair]


@dataclass
class Round:
    """One solve of the current model. `bound` is in the model's own units; None means none was proved."""

    finished: bool
    infeasible: bool = False
    support: Support | None = None
    bound: float | None = None


@dataclass
class Hooks:
    """What a solver may call while it runs. Those that cannot simply solve to the end."""

    found: Callable[[Support], list[Any]]  # returns the rows that a solution violates
    bound: Callable[[float], None]
    hopeless: Callable[[], bool]


class Backend(Protocol):
    proves: bool  # whether its bounds and its verdict of infeasible count as proofs

    def solve(self, hooks: Hooks, cutoff: float | None) -> Round:
        """Solve the model as it now stands. Solutions no better than `cutoff` may be ignored."""
