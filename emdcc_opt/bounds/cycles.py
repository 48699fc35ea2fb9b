"""Cuts against cycles, where every plan joins all N vertices into one piece.

Such a plan has at most M − (N − 1) independent cycles. So k vertices have at most k − 1 edges among them, and that many more.
"""

from collections import defaultdict

import numpy as np

from ..cuts.forest import Forest
from .program import Program
from .rows import Row


def cycle_cuts(program: Program, x: np.ndarray, violation: float) -> list[Row]:
    question, n = program.question, program.n
    if question.spanning_edges is None or not (edges := program.edges_in(x)):
        return []
    spare = question.edge_limit - question.spanning_edges
    supplies, demands, weights = map(np.array, zip(*edges))
    forest = Forest(program.size, supplies, demands + n, weights)
    used: dict[int, list[tuple[int, float]]] = defaultdict(list)
    cycles: list[tuple[int, set[int]]] = []
    cycles_at: dict[int, set[int]] = defaultdict(set)  # all those that one supply closes, together
    for i, j, weight in edges:
        used[i].append((n + j, weight))
        if forest.parent[i] != n + j and forest.parent[n + j] != i:
            cycles.append((i, forest.path(i, n + j)))
            cycles_at[i] |= cycles[-1][1]
    columns_at = defaultdict(list)
    for (i, j), column in program.edge_columns.items():
        columns_at[i].append((n + j, column))
    rows = []
    for members, home in {frozenset(cycle): i for i, cycle in (*cycles, *cycles_at.items())}.items():
        most = len(members) - 1 + spare
        if sum(weight for i in members for other, weight in used[i] if other in members) > most + violation:
            inside = [column for i in members for other, column in columns_at[i] if other in members]
            rows.append(Row.of(dict.fromkeys(inside, -1.0), -most, home))
    return rows
