"""Between the node and HiGHS: the bounds of the LP's columns, and a bound from its solution."""

from typing import Any

from ....jit.decorators import inlined, inner
from .workspace import CHANGED, ENDLESS, SLACK, Workspace


@inner
def set_bounds(w: Workspace, ranges: Any) -> None:
    """`ranges` has the lower and then the upper bounds of the user's variables."""
    pairs = w.n * w.m
    for i in range(w.n):
        for j in range(w.m):
            place, allowed, forced = i * w.m + j, w.node.allowed[i] >> j & 1, w.node.forced[i] >> j & 1
            if w.lp.is_priced:
                w.node.upper[place] = w.lp.most[place] * (allowed - forced)
                w.node.lower[pairs + place] = w.lp.least[place] * forced
                w.node.upper[pairs + place] = w.lp.most[place] * forced
                w.node.lower[2 * pairs + place], w.node.upper[2 * pairs + place] = forced, allowed
            else:
                w.node.lower[place], w.node.upper[place] = (
                    w.lp.least[place] * forced,
                    w.lp.most[place] * allowed,
                )
    for k in range(w.lp.width - w.lp.first_own):
        w.node.lower[w.lp.first_own + k], w.node.upper[w.lp.first_own + k] = ranges[0, k], ranges[1, k]


@inner
def list_changes(w: Workspace) -> None:
    """The columns whose bounds HiGHS must be told."""
    count = 0
    for column in range(w.lp.width):
        if (
            w.node.loaded[0, column] != w.node.lower[column]
            or w.node.loaded[1, column] != w.node.upper[column]
        ):
            w.node.loaded[0, column], w.node.loaded[1, column] = w.node.lower[column], w.node.upper[column]
            w.node.changed[count] = column
            count += 1
    w.node.counts[CHANGED] = count


@inner
def fits(w: Workspace, values: Any) -> bool:
    """Is a solution of a wider node within these bounds, and so still optimal?"""
    misses = 0
    for column in range(w.lp.width):
        misses += (
            values[column] < w.node.lower[column] - SLACK or values[column] > w.node.upper[column] + SLACK
        )
    return misses == 0


@inlined
def can_move(w: Workspace, column: int) -> bool:
    return w.node.upper[column] - w.node.lower[column] > (SLACK if column >= w.lp.width else 0.0)


@inner
def read_solution(w: Workspace, values: Any, duals: Any, basic: Any) -> float:
    """Return a bound. Any `duals` give a true one, so it does not rest on HiGHS having found the optimum.

    A solution of the node costs at least that, plus each column's `price` times its distance from its `value`.
    """
    for column in range(len(w.solution.value)):
        w.solution.value[column] = values[column] if column < w.lp.width else 0.0
    bound = 0.0
    for column in range(len(w.solution.value)):  # the sums of the rows are complete when their turn comes
        value, reduced = w.solution.value[column], w.lp.cost[column]
        if w.node.lower[column] != 0 or w.node.upper[column] != 0:
            for entry in range(w.lp.start[column], w.lp.start[column + 1]):
                reduced -= duals[w.lp.row[entry]] * w.lp.factor[entry]
                if value != 0 and column < w.lp.width:
                    w.solution.value[w.lp.width + w.lp.row[entry]] += value * w.lp.factor[entry]
        cheapest = w.node.lower[column] if reduced > 0 else w.node.upper[column]
        # Toward an infinite bound, HiGHS holds a reduced cost to be rounding.
        bound += reduced * (cheapest if abs(cheapest) < ENDLESS else value)
        w.solution.way[column] = -1.0 if w.node.upper[column] - value < value - w.node.lower[column] else 1.0
        w.solution.price[column] = max(w.solution.way[column] * reduced, 0.0) + 1e-12
    for k in range(len(basic)):
        w.solution.way[basic[k] if basic[k] >= 0 else w.lp.width - 1 - basic[k]] = 0.0
    return bound
