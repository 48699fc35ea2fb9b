"""One back end for each MILP solver. Each is imported only when it is asked for."""

from collections.abc import Mapping
from typing import Any

from ...core.run import Run
from ..scaling import Scaled
from .interface import Backend

HIGHS = ("highs", "appsi_highs")
SCIP = ("scip", "scip_direct", "scip_persistent")


def require_solver(name: str, options: Mapping[str, Any]) -> None:
    """Refuse a solver that is not there or an option that it lacks, even if a shortcut would make it unnecessary."""
    if name in HIGHS:
        from .highs import require_options
    elif name in SCIP:
        from .scip import require_options
    else:
        from .other import require_options
    require_options(name, options)


def open_backend(
    name: str,
    options: Mapping[str, Any],
    scaled: Scaled,
    run: Run,
    eager: bool = False,
    in_tree: bool = False,
) -> Backend:
    """`eager` tunes a solver for many rounds. With `in_tree`, one that can takes the cuts during its search."""
    if name in HIGHS:
        from .highs import HighsBackend

        return HighsBackend(scaled, run, options, tuned=eager)
    if name in SCIP:
        from .scip import ScipBackend

        return ScipBackend(scaled, run, options, branch_and_cut=in_tree)
    from .other import OtherBackend

    return OtherBackend(name, scaled, run, options)
