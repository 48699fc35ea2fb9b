"""The primal-dual hybrid gradient method, with Halpern's anchor and reflection (Lu and Yang, 2024). Compiled.

    min cost · x   with   matrix · x ≥ least,   and in each group   0 ≤ followers ≤ leader

The first column of a group is its leader. Those inequalities are most of the program, and here they are no rows: each
step projects onto them.
"""

from typing import NamedTuple

import numpy as np

from ...jit.access import fields_of
from ...jit.decorators import entry, inlined


class Problem(NamedTuple):
    column_start: np.ndarray  # the matrix, by columns
    row: np.ndarray
    value: np.ndarray
    cost: np.ndarray
    column_step: np.ndarray
    inertia: np.ndarray  # one over that
    least: np.ndarray
    lowest_dual: np.ndarray  # 0, or minus infinity for an equation
    row_step: np.ndarray
    group_start: np.ndarray
    lowest: np.ndarray  # of each leader
    highest: np.ndarray


class Iterates(NamedTuple):
    """`x` and `y` are the result. They lie within their bounds, however few the iterations."""

    x_anchor: np.ndarray
    x_now: np.ndarray
    x: np.ndarray
    y_anchor: np.ndarray
    y_now: np.ndarray
    y: np.ndarray
    activity: np.ndarray  # of each row

    @classmethod
    def starting_at(cls, x: np.ndarray, y: np.ndarray) -> "Iterates":
        return cls(x, x.copy(), x.copy(), y, y.copy(), y.copy(), np.zeros(len(y)))


@entry
def iterate(given: Problem, iterates: Iterates, iterations: int) -> None:
    problem, at = fields_of(given), fields_of(iterates)
    for iteration in range(iterations):
        pull = 1 / (iteration + 2)
        for column in range(len(at.x)):
            reduced = problem.cost[column]
            for k in range(problem.column_start[column], problem.column_start[column + 1]):
                reduced -= problem.value[k] * at.y_now[problem.row[k]]
            at.x[column] = at.x_now[column] - problem.column_step[column] * reduced
        for group in range(len(problem.lowest)):
            _project(problem, at, group)
        for column in range(len(at.x)):
            reflected = 2 * at.x[column] - at.x_now[column]
            at.x_now[column] = reflected + pull * (at.x_anchor[column] - reflected)
            if reflected != 0:
                for k in range(problem.column_start[column], problem.column_start[column + 1]):
                    at.activity[problem.row[k]] += problem.value[k] * reflected
        for row in range(len(at.y)):
            dual = at.y_now[row] + problem.row_step[row] * (problem.least[row] - at.activity[row])
            at.y[row], at.activity[row] = max(dual, problem.lowest_dual[row]), 0.0
            reflected = 2 * at.y[row] - at.y_now[row]
            at.y_now[row] = reflected + pull * (at.y_anchor[row] - reflected)


@inlined
def _project(problem: Problem, at: Iterates, group: int) -> None:
    """The leader rises to the weighted mean of itself and the followers above it."""
    leader, end = problem.group_start[group], problem.group_start[group + 1]
    level = max(at.x[leader], problem.lowest[group])
    while level < problem.highest[group]:
        total, weight = at.x[leader] * problem.inertia[leader], problem.inertia[leader]
        for column in range(leader + 1, end):
            inertia = problem.inertia[column] * (at.x[column] > level)
            total, weight = total + inertia * at.x[column], weight + inertia
        if not total / weight > level + 1e-15:
            break
        level = total / weight
    at.x[leader] = level = min(level, problem.highest[group])
    for column in range(leader + 1, end):
        at.x[column] = min(max(at.x[column], 0.0), level)
