"""Between the node and HiGHS: the bounds of the LP's columns, and a bound from its solution."""

from typing import Any

from ....jit.decorators import inlined, inner
from .workspace import CHANGED, ENDLESS, SLACK, Workspace


@inner
def set_bounds(d: Workspace, ranges: Any) -> None:
    """`ranges` has the lower and then the upper bounds of the user's variables."""
    pairs = d.n * d.m
    for i in range(d.n):
        for j in range(d.m):
            place, allowed, forced = i * d.m + j, d.allowed[i] >> j & 1, d.forced[i] >> j & 1
            if d.is_priced:
                d.upper[place] = d.most[place] * (allowed - forced)
                d.lower[pairs + place] = d.least[place] * forced
                d.upper[pairs + place] = d.most[place] * forced
                d.lower[2 * pairs + place], d.upper[2 * pairs + place] = forced, allowed
            else:
                d.lower[place], d.upper[place] = d.least[place] * forced, d.most[place] * allowed
    for k in range(d.width - d.first_own):
        d.lower[d.first_own + k], d.upper[d.first_own + k] = ranges[0, k], ranges[1, k]


@inner
def list_changes(d: Workspace) -> None:
    """The columns whose bounds HiGHS must be told."""
    count = 0
    for column in range(d.width):
        if d.loaded[0, column] != d.lower[column] or d.loaded[1, column] != d.upper[column]:
            d.loaded[0, column], d.loaded[1, column] = d.lower[column], d.upper[column]
            d.changed[count] = column
            count += 1
    d.count[CHANGED] = count


@inner
def fits(d: Workspace, values: Any) -> bool:
    """Is a solution of a wider node within these bounds, and so still optimal?"""
    misses = 0
    for column in range(d.width):
        misses += values[column] < d.lower[column] - SLACK or values[column] > d.upper[column] + SLACK
    return misses == 0


@inlined
def can_move(d: Workspace, column: int) -> bool:
    return d.upper[column] - d.lower[column] > (SLACK if column >= d.width else 0.0)


@inner
def read_solution(d: Workspace, values: Any, duals: Any, basic: Any) -> float:
    """Return a bound. Any `duals` give a true one, so it does not rest on HiGHS having found the optimum.

    A solution of the node costs at least that, plus each column's `price` times its distance from its `value`.
    """
    for column in range(len(d.value)):
        d.value[column] = values[column] if column < d.width else 0.0
    bound = 0.0
    for column in range(len(d.value)):  # the sums of the rows are complete when their turn comes
        value, reduced = d.value[column], d.cost[column]
        if d.lower[column] != 0 or d.upper[column] != 0:
            for entry in range(d.start[column], d.start[column + 1]):
                reduced -= duals[d.row[entry]] * d.factor[entry]
                if value != 0 and column < d.width:
                    d.value[d.width + d.row[entry]] += value * d.factor[entry]
        cheapest = d.lower[column] if reduced > 0 else d.upper[column]
        # Toward an infinite bound, HiGHS holds a reduced cost to be rounding.
        bound += reduced * (cheapest if abs(cheapest) < ENDLESS else value)
        d.way[column] = -1.0 if d.upper[column] - value < value - d.lower[column] else 1.0
        d.price[column] = max(d.way[column] * reduced, 0.0) + 1e-12
    for k in range(len(basic)):
        d.way[basic[k] if basic[k] >= 0 else d.width - 1 - basic[k]] = 0.0
    return bound
