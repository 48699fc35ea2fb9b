"""Where the EMD between two whole landscapes lies, when an instance has only some of their minima.

The lighter minima give their mass to the heaviest, and those are solved exactly. Under a metric, that changes the EMD by
at most what the move costs. Under a table, it changes it by at most the mass that moved times the largest cost.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.question import Question
from ..errors import InputError
from ..instance import NEVER, Instance
from ..side import Side
from ..transport import relax
from .costs import Costs
from .prepare import Prepared
from .recipe import Recipe
from .surfaces.cells import Cells

BLOCK = 4096  # minima that are read at a time

Facts = dict[str, Any]


def is_among_heaviest(mass: np.ndarray, count: int) -> np.ndarray:
    is_kept = np.zeros(len(mass), dtype=bool)
    is_kept[np.argsort(-mass, kind="stable")[:count]] = True
    return is_kept


def cells_between(first: Prepared, second: Prepared, recipe: Recipe) -> Cells | None:
    """For the EMD between all points: where both have points, and the vertices are not just those."""
    both = first, second
    if (
        not all(own.whole.surface for own in both)
        or recipe.cost not in (None, "euclidean", "spread")
        or recipe.rmsd_keywords
    ):
        return None
    if not any(len(own.kept) < len(own.whole) or own.whole.frames for own in both):
        return None
    return Cells.between(first.whole, second.whole)


def facts_of_the_whole(
    both: Sequence[Prepared], costs: Costs, cells: Cells | None, most_minima: int
) -> Facts:
    """For the instance's source. There are none if no minimum was merged or dropped."""
    if all(len(own.kept) == len(own.whole) for own in both):
        return {}
    if cells:
        error = 2 * cells.rounding
        return {"points_emd": cells.emd, "whole_emd": [max(0.0, cells.emd - error), cells.emd + error]}
    totals = [float(np.asarray(own.kept.mass).sum()) for own in both]
    return {"whole_emd": emd_of_whole([own.whole.mass for own in both], totals, costs, most_minima)}


def emd_of_whole(
    masses: list[Any], totals: list[float], costs: Costs, most_minima: int
) -> list[float | None]:
    """Its least and most, with the masses scaled to these totals. None if there is no most."""
    scaled = [mass * (total / (mass.sum() or 1.0)) for mass, total in zip(masses, totals)]
    rows = [np.flatnonzero(is_among_heaviest(mass, most_minima)) for mass in scaled]
    try:
        (supply, first_error), (demand, second_error) = (
            _gathered(side, scaled, rows[side], costs) for side in (0, 1)
        )
        relaxation = relax(Question.of(Instance(Side(supply), Side(demand), costs.between(*rows)), "emd"))
    except InputError:  # the files are amiss at a minimum that the instance can do without
        return [0.0, None]
    if relaxation is None or (error := first_error + second_error) == math.inf:
        return [0.0, None]
    return [max(0.0, relaxation.value - error), relaxation.value + error]


def _gathered(
    side: int, masses: list[np.ndarray], heavy: np.ndarray, costs: Costs
) -> tuple[np.ndarray, float]:
    """The masses of the heavy minima with those of the others, and the most by which that changes the EMD."""
    mass, gathered, error = masses[side], masses[side][heavy], 0.0
    light = np.setdiff1d(np.flatnonzero(mass), heavy)
    if not len(light):
        return gathered, error
    if costs.ceiling is None:
        dearest = float(costs.between(*(np.arange(len(own)) for own in masses)).max())
        error = math.inf if dearest >= NEVER else float(mass[light].sum()) * dearest
        return gathered * (mass.sum() / gathered.sum()), error
    # So many that this takes about as long as the costs between the heavy minima.
    takers = np.flatnonzero(is_among_heaviest(gathered, math.ceil(len(heavy) ** 2 / len(light))))
    places = costs.places(side, heavy[takers])
    for givers in np.array_split(light, math.ceil(len(light) / BLOCK)):
        moves = costs.ceiling(costs.places(side, givers), places)
        np.add.at(gathered, takers[moves.argmin(axis=1)], mass[givers])
        error += float(mass[givers] @ moves.min(axis=1))
    return gathered, error
