"""Where the EMD between two whole landscapes lies, when an instance has only some of their minima.

The heaviest minima of each are solved exactly. Giving the share ε of one side's mass to other minima changes the EMD by
at most ε times the largest cost, so that bounds what the others can do.
"""

import math
from typing import Any

import numpy as np

from ..core.question import Question
from ..errors import InputError
from ..instance import NEVER, Instance
from ..side import Side
from ..transport import relax
from .costs import Costs

BLOCK = 4096  # minima that are read at a time


def is_among_heaviest(mass: np.ndarray, count: int) -> np.ndarray:
    is_kept = np.zeros(len(mass), dtype=bool)
    is_kept[np.argsort(-mass, kind="stable")[:count]] = True
    return is_kept


def emd_of_whole(
    masses: list[Any], totals: list[float], costs: Costs, most_minima: int
) -> list[float | None]:
    """Its least and most, with the masses scaled to these totals. None if there is no most."""
    rows = [np.flatnonzero(is_among_heaviest(mass, most_minima)) for mass in masses]
    sides = [
        Side(mass[own] * (total / (mass[own].sum() or 1.0))) for mass, own, total in zip(masses, rows, totals)
    ]
    try:
        table = costs.between(*rows)
        relaxation = relax(Question.of(Instance(sides[0], sides[1], table), "emd"))
        shares = [np.delete(mass, own).sum() / (mass.sum() or 1.0) for mass, own in zip(masses, rows)]
        left_out = float(np.dot(shares, totals))
        dearest = _dearest(masses, costs) if left_out else 0.0
    except InputError:  # the files are amiss at a minimum that the instance can do without
        return [0.0, None]
    if relaxation is None or dearest >= NEVER:
        return [0.0, None]
    return [max(0.0, relaxation.value - left_out * dearest), relaxation.value + left_out * dearest]


def _dearest(masses: list[Any], costs: Costs) -> float:
    """No cost is higher. Under a metric, a way by one central minimum is never shorter than the direct one."""
    blocks = [np.array_split(np.arange(len(mass)), math.ceil(len(mass) / BLOCK)) for mass in masses]
    if costs.ceiling is None:
        return max(float(costs.measure(rows, columns).max()) for rows in blocks[0] for columns in blocks[1])
    centre = costs.places(0, np.array([masses[0].argmax()]))
    return sum(
        max(float(costs.ceiling(costs.places(side, rows), centre).max()) for rows in blocks[side])
        for side in (0, 1)
    )
