"""Cuts that make a set's surplus leave by an edge.

A set of vertices with b more supply than demand must send b out, or leave it idle. Each pair that leads out is
counted either by its flow, as F / b, or by its edge z. Either way the sum is at least 1. A shortage is the mirror image.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

from ..cuts.forest import sets_with_few_exits
from ..numerics.masses import FIT
from .program import LIGHT, Program
from .rows import Row


class Exits:
    def __init__(self, program: Program, random: np.random.Generator) -> None:
        self.program, self.random = program, random
        pairs = np.arange(program.pairs)
        ends = np.concatenate([program.tail, program.head]), np.tile(pairs, 2)
        self.leads_out = csr_array(
            (np.repeat([1.0, -1.0], len(pairs)), ends), shape=(program.size, len(pairs))
        )
        self.tight = csr_array((0, program.size))  # the sets that mattered last time
        self.fingerprint = random.integers(2**36, size=program.size).astype(float)

    def cuts(self, x: np.ndarray, violation: float) -> list[Row]:
        program = self.program
        sets, surplus = self._sets_with_surplus(x)
        terms = self._terms(x, sets, surplus)
        sums = terms @ x[: terms.shape[1]]
        self.tight = sets[np.flatnonzero(sums < 1 + violation)]
        rows = []
        for k in np.flatnonzero(sums < 1 - violation).tolist():
            own, members = slice(*terms.indptr[k : k + 2]), sets.indices[slice(*sets.indptr[k : k + 2])]
            home = members[program.mass[members].argmax()]
            rows.append(Row(terms.indices[own].astype(int), terms.data[own].copy(), 1.0, int(home)))
        return rows

    def _sets_with_surplus(self, x: np.ndarray) -> tuple[csr_array, np.ndarray]:
        """A row of members for each set, and its supply less its demand, rounded toward 0."""
        program, lists = self.program, self._promising_sets(x)
        starts = np.cumsum([0, *map(len, lists)])
        found = csr_array(
            (np.ones(starts[-1]), np.concatenate(lists), starts), shape=(len(lists), program.size)
        )
        sets = vstack([found, self.tight], format="csr")
        sets = sets[np.unique(sets @ self.fingerprint, return_index=True)[1]]
        surplus = sets @ (program.mass * program.sign)
        surplus -= np.sign(surplus) * np.minimum(abs(surplus), 10 * FIT * program.mass.sum())
        kept = np.flatnonzero(abs(surplus) > LIGHT)
        return sets[kept], surplus[kept]

    def _promising_sets(self, x: np.ndarray) -> list[list[int]]:
        program = self.program
        used = np.flatnonzero(x[: program.pairs] > 1e-9)
        by_edge, by_flow = x[program.pairs + used] + 1e-3, x[used] / (x[used] + 0.3)
        weights = [weight * self.random.uniform(0.7, 1, len(used)) for weight in (by_edge, by_flow)]
        return sets_with_few_exits(program.size, program.tail[used], program.head[used], weights)

    def _terms(self, x: np.ndarray, sets: csr_array, surplus: np.ndarray) -> csr_array:
        """The left side of each set's cut, with the choices that make it least at `x`."""
        program, amount = self.program, abs(surplus)
        crossing = coo_array(sets @ self.leads_out)
        is_exit = crossing.data * surplus[crossing.row] > 0
        row, pair = crossing.row[is_exit], crossing.col[is_exit]
        by_edge = (program.capacity[pair] > amount[row]) & (x[pair] > 0)
        by_edge &= x[program.pairs + pair] * amount[row] <= x[pair] + 1e-9
        members = coo_array(sets)
        has_excess = program.sign[members.col] * surplus[members.row] > 0
        own, vertex = members.row[has_excess], members.col[has_excess]
        may_idle = program.most[program.first_idle + vertex] > 0
        rows = np.concatenate([row, own[may_idle], own])
        columns = [
            pair + program.pairs * by_edge,
            program.first_idle + vertex[may_idle],
            program.first_far + vertex,
        ]
        values = 1 / amount[rows]
        values[np.flatnonzero(by_edge)] = 1.0
        width = program.first_far + program.size
        return csr_array((values, (rows, np.concatenate(columns))), shape=(len(surplus), width))
