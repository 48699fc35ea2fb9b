"""The report's reductions from 3-Partition."""

from itertools import combinations, pairwise
from typing import Any

import numpy as np

from ..errors import InputError, brief
from ..instance import Instance
from ..side import Side
from ..values import validate
from .three_partition import clean_numbers


def reduction(numbers: Any, ratio: float | None = None) -> Instance:
    """Theorem 1's instance, feasible exactly when the numbers split; with `ratio`, Theorem 2's."""
    supply = clean_numbers(numbers)
    groups, whole = len(supply) // 3, sum(supply)
    demand = [whole // groups] * groups
    cost = np.ones((len(supply), groups))
    names = [f"n{k + 1}" for k in range(len(supply))], [f"group{k + 1}" for k in range(groups)]
    if ratio is not None:
        if not 1 < validate.amount(ratio, "ratio") <= 1e9:
            raise InputError(f"ratio is {brief(ratio)}; give a number above 1 and at most 1e9")
        cost = np.pad(cost, ((0, 1), (0, 1)), constant_values=ratio * (demand[0] + whole))
        cost[-1, -1] = 1
        supply, demand, names = (
            [*supply, whole],
            [*demand, demand[0]],
            ([*names[0], "extra"], [*names[1], "extra"]),
        )
    return Instance(
        Side(supply, pairwise(range(len(supply))), names[0]),
        Side(demand, combinations(range(len(demand)), 2), names[1]),
        cost,
        name=f"3-partition-{groups}" + ("" if ratio is None else f"-ratio-{ratio:g}"),
        max_edges=len(supply),
    )
