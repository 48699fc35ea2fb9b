"""How few edges a connected plan can have if it is to cost no more than the LP's.

Such a plan uses every pair without which the LP gets dearer. The fewest edges that join those pairs are a covering problem:

    min Σ z   with z = 1 on those pairs, and   Σ_{s∈S} (z_is + z_ks) ≥ z_ij

for each set S that separates demand j from a needed pair of supply k, where k is i or a neighbour of i.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..core.run import Run
from ..cuts.separators import separators_toward
from ..numerics.graphs import pieces
from ..numerics.highs import is_optimal, quiet_highs, solve_mip
from ..plan import Pair
from ..transport import LP_WORK, Relaxation, relax


class Bridges:
    """`fewest` is proved for plans that cost at most `ceiling`. It rises as `solve` goes on, which may be stopped."""

    def __init__(self, run: Run, relaxation: Relaxation, ceiling: float) -> None:
        self.run, self.question, self.relaxation, self.ceiling = run, run.question, relaxation, ceiling
        self.fewest = 0
        self.support: set[Pair] = set()  # the latest solution

    def solve(self) -> None:
        question, highs = self.question, quiet_highs(mip_rel_gap=0.0)
        needed, everything = self._needed_pairs(), np.arange(question.pairs, dtype=np.int32)
        highs.addVars(question.pairs, needed.ravel().astype(float), question.usable.ravel().astype(float))
        highs.changeColsCost(question.pairs, everything, np.ones(question.pairs))
        highs.changeColsIntegrality(question.pairs, everything, np.ones(question.pairs, dtype=np.uint8))
        chosen = needed
        while True:
            self.fewest, self.support = int(chosen.sum()), {(i, j) for i, j in np.argwhere(chosen).tolist()}
            if not (cuts := set(self._cuts(needed, chosen))):
                return
            for column, separator in sorted(cuts):
                columns = np.array([column, *separator], dtype=np.int32)
                highs.addRow(0.0, math.inf, len(columns), columns, np.array([-1.0] + [1.0] * len(separator)))
            self.run.poll()
            highs.setOptionValue("time_limit", self.run.remaining)
            solve_mip(highs, self._goes_on)
            if not is_optimal(highs):
                return
            chosen = np.reshape(highs.getSolution().col_value, question.shape) > 0.5

    def _goes_on(self, work: float, _: float) -> bool:
        self.run.advance(work)
        return True

    def _needed_pairs(self) -> np.ndarray:
        question, needed = self.question, np.zeros(self.question.shape, dtype=bool)
        for pair in self.relaxation.flows.amount:
            cost = question.cost.copy()
            cost[pair] = math.inf
            self.run.advance(LP_WORK * question.pairs)
            without = relax(question.with_costs(cost), self.run.poll)
            needed[pair] = without is None or without.bound > self.ceiling
        return needed

    def _cuts(self, needed: np.ndarray, chosen: np.ndarray) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Each is a column, and the columns of which one must be chosen with it."""
        instance, m = self.question.instance, self.question.shape[1]
        around, edges = instance.demand.neighbours, instance.supply.edges.tolist()
        for i, k in [*((i, i) for i in range(len(chosen))), *edges, *(edge[::-1] for edge in edges)]:
            anchors = np.flatnonzero(needed[k])
            parts = pieces(np.flatnonzero(chosen[i] | chosen[k]).tolist(), around) if len(anchors) else []
            home = next((part for part in parts if anchors[0] in part), set())
            for part in parts:
                if part is not home and (own := [j for j in part if chosen[i, j]]):
                    j = max(own, key=lambda j: needed[i, j])
                    for separator in (
                        *separators_toward(part, home, around),
                        *separators_toward(home, part, around),
                    ):
                        yield (
                            i * m + j,
                            tuple(sorted({supply * m + s for supply in (i, k) for s in separator})),
                        )
