"""Choose the regions. Any choice gives a true bound, and one that parts few ties gives a good one."""

import numpy as np
from scipy.sparse import csr_array

from .cutting import Prices
from .program import Program
from .rows import EVERYWHERE


def partition(program: Program, prices: Prices, largest: int, random: np.random.Generator) -> np.ndarray:
    """A region for each vertex. Groups that the LP's solution ties most closely are joined first."""
    region, ties = np.arange(program.size), _ties(program, prices)
    while True:
        sizes = np.bincount(region)
        members = csr_array((np.ones(program.size), (region, np.arange(program.size))))
        between = (members @ ties @ members.T).tocoo()
        allowed = (between.row < between.col) & (sizes[between.row] + sizes[between.col] <= largest)
        one, other = between.row[allowed], between.col[allowed]
        if not len(one):
            return _without_crumbs(region, largest)
        strength = (
            between.data[allowed] / (sizes[one] * sizes[other]) ** 0.5 * random.uniform(0.5, 1, len(one))
        )
        joined, is_taken = np.arange(len(sizes)), np.zeros(len(sizes), dtype=bool)
        for k in np.argsort(-strength)[: 1 + len(one) // 8].tolist():
            if not (is_taken[one[k]] or is_taken[other[k]]):
                joined[other[k]], is_taken[one[k]], is_taken[other[k]] = one[k], True, True
        region = np.unique(joined, return_inverse=True)[1][region]


def _without_crumbs(region: np.ndarray, largest: int) -> np.ndarray:
    """Join small regions that nothing ties together, to save on calls."""
    sizes, joined, number, filled = np.bincount(region), np.zeros(region.max() + 1, dtype=int), 0, 0
    for k in np.argsort(sizes).tolist():
        if filled and filled + sizes[k] > largest:
            number, filled = number + 1, 0
        joined[k], filled = number, filled + sizes[k]
    return joined[region]


def _ties(program: Program, prices: Prices) -> csr_array:
    """Between the two ends of each pair, and between a binding cut's home and the supplies of its used edges."""
    x, homes, is_edge = prices.solution, program.homes, program.is_edge
    z = x[program.pairs : program.first_idle]
    one, other, weight = [program.tail], [program.head], [0.02 + (z > 1e-6) + 8 * z * (1 - z)]
    for row, dual in zip(prices.rows, prices.duals):
        if dual > 0 and row.home != EVERYWHERE and not row.is_equation:
            used = row.columns[is_edge[row.columns] & (x[row.columns] > 1e-6)]
            one.append(np.full(len(used), row.home))
            other.append(homes[used])
            weight.append(np.ones(len(used)))
    ends = np.concatenate(one), np.concatenate(other)
    ties = csr_array((np.concatenate(weight), ends), shape=(program.size, program.size))
    return ties + ties.T
