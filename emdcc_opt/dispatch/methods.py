"""The heuristics that a user can name."""

from collections.abc import Callable
from typing import NamedTuple

from ..core.run import Run
from ..heuristics.greedy import run_greedy
from ..heuristics.ptas import run_ptas
from .repair import run_repair


class Heuristic(NamedTuple):
    solve: Callable[[Run], None]
    parameters: tuple[str, ...] = ()  # the settings that its results record
    proves: bool = False  # whether it may say optimal or infeasible, where counting or the LP hands it that
    takes_start: bool = False
    is_lean: bool = False  # whether needless ghosts are taken out of its plan


HEURISTICS = {
    "greedy": Heuristic(run_greedy),
    "ptas": Heuristic(run_ptas, ("epsilon",)),
    "repair": Heuristic(run_repair, ("seed", "epsilon"), proves=True, takes_start=True, is_lean=True),
}
