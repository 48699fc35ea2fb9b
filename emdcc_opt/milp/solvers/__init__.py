"""One back end for each MILP solver. Each is imported only when it is asked for."""

from ...core.run import Run
from ..model import Transport
from .interface import Backend


def require_solver(name: str) -> None:
    """Refuse a solver that is not there, even if a shortcut would make it unnecessary."""
    if name == "scip":
        from . import scip  # noqa: F401
    else:
        from .other import find_solver

        find_solver(name)


def open_backend(name: str, transport: Transport, run: Run, eager: bool) -> Backend:
    if name in ("highs", "appsi_highs"):
        from .highs import HighsBackend

        return HighsBackend(transport, run, tuned=eager)
    if name in ("scip", "scip_direct", "scip_persistent"):
        from .scip import ScipBackend

        return ScipBackend(transport, run, branch_and_cut=eager)
    from .other import OtherBackend

    return OtherBackend(name, transport, run)
