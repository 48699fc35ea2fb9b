"""What the loop needs from a MILP solver, and how one is chosen."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from ..plan import Pair
from ..run import Run
from .model import Transport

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


def require_solver(name: str) -> None:
    """Refuse a solver that is not there, even if a shortcut would make it unnecessary."""
    if name == "scip":
        from . import scip  # noqa: F401
    else:
        from .other import find_solver

        find_solver(name)


def open_backend(name: str, transport: Transport, run: Run, threads: int, eager: bool) -> Backend:
    if name in ("highs", "appsi_highs"):
        from .highs import HighsBackend

        return HighsBackend(transport, run, threads, tuned=eager)
    if name in ("scip", "scip_direct", "scip_persistent"):
        from .scip import ScipBackend

        return ScipBackend(transport, run, branch_and_cut=eager)
    from .other import OtherBackend

    return OtherBackend(name, transport, run)
