"""Solve a node of the tree, by rounds from its parent's solution and cuts, until its bound stalls."""

from collections.abc import Iterator

import numpy as np

from ...core.run import Run
from ...transport import Relaxation
from ...valuation.offer import offer_support
from ..tree import BranchAndBound, Node
from .program import Program
from .solver import Outcome, Solver

# A node is solved once so many rounds have gained less than this share of its excess over the EMD, or of the gap.
ROOT_PATIENCE, PATIENCE, STALLED = 16, 4, 0.02
FRACTIONAL, TRACE = 0.02, 1e-300


class CommodityTree(BranchAndBound):
    most_open = 1000

    def __init__(self, run: Run, relaxation: Relaxation) -> None:
        question = run.question
        dearest = np.where(question.usable, question.cost, 0.0).max(axis=1)
        super().__init__(run, relaxation.bound, worst=2 * float(dearest @ question.supply))
        self.solver, self.emd = Solver(run, Program(question, relaxation)), relaxation.bound

    def bounds_of(self, node: Node) -> Iterator[float]:
        state, patience = (
            (node.solution, PATIENCE) if node.fixed else (self.solver.first_state(), ROOT_PATIENCE)
        )
        limit = self.run.question.edge_limit
        for outcome in self.solver.rounds(state, limit, node.fixed, patience, self._least_gain):
            yield outcome.bound
        self._read(node, outcome)

    def _least_gain(self, bound: float) -> float:
        excess, gap = bound - self.emd, self.cutoff - bound
        return STALLED * min(excess, gap)

    def _read(self, node: Node, outcome: Outcome) -> None:
        edges, node.solution = outcome.edges, outcome.state
        self.run.fractional_edges = edges
        doubt = np.minimum(edges, 1 - edges)
        promise = np.where(doubt > FRACTIONAL, doubt * (outcome.flows + TRACE), 0.0)
        # A node takes so long that only the most promising pair is tried.
        node.set_fractional(edges, promise * (promise == promise.max()))
        if not node.fractional:
            offer_support(self.run, [(i, j) for i, j in np.argwhere(edges > 0.5).tolist()])
