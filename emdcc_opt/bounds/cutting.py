"""The LP of the sparse program, with cuts added round by round."""

from typing import NamedTuple

import numpy as np

from ..core.run import Run
from ..numerics.highs import is_optimal, quiet_highs, solve_lp
from .cycles import cycle_cuts
from .exits import Exits
from .program import Program
from .rows import Row, add_columns, add_rows, as_matrix
from .separators import SeparatorCuts

VIOLATION = 0.02
IDLE_ROUNDS = 3  # a cut that is slack for this many is dropped
SEPARATION_WORK = 3e-4  # of a round, for each vertex


class Prices(NamedTuple):
    """Multipliers of the right sign for `rows`, and the solution that they came with."""

    rows: list[Row]
    duals: np.ndarray
    solution: np.ndarray


class CuttingPlanes:
    def __init__(self, program: Program, run: Run) -> None:
        self.program, self.random = program, np.random.default_rng(run.settings.seed)
        self.exits, self.separators = Exits(program, self.random), SeparatorCuts(program, run.poll)
        self.highs = quiet_highs(presolve="off", simplex_dual_edge_weight_strategy=1)
        self.run = run
        self.rows: list[Row] = []
        self.toll = 0.0
        self.idle_rounds = np.zeros(0, dtype=int)
        add_columns(self.highs, program.cost, program.most)
        self.add([program.edge_limit(), *program.fixed_rows])
        self.fixed = len(self.rows)
        self.prices: Prices | None = None

    def add(self, rows: list[Row]) -> None:
        program, highs = self.program, self.highs
        for _ in range(highs.getNumCol(), program.width):  # new edges count toward M, which is the first row
            highs.addCol(self.toll, 0.0, 1.0, 1, np.zeros(1, dtype=np.int32), -np.ones(1))
        add_rows(highs, rows, as_matrix(rows, program.width))
        self.rows += rows
        self.rows[0] = program.edge_limit()
        self.idle_rounds = np.pad(self.idle_rounds, (0, len(rows)))

    def charge(self, toll: float) -> None:
        """Make the price of an edge at least this. Whole edges are worth more than the LP's fractions of them."""
        edges = np.flatnonzero(self.program.is_edge[: self.highs.getNumCol()]).astype(np.int32)
        self.toll = toll
        self.highs.changeColsCost(len(edges), edges, np.full(len(edges), toll))

    def solve(self) -> float | None:
        """A bound on the program's objective, or None if HiGHS has no optimum. It rests on no word of HiGHS."""
        program, highs = self.program, self.highs
        solve_lp(highs, self.run.advance)
        if not is_optimal(highs):
            return None
        solution = highs.getSolution()
        duals, least = np.array(solution.row_dual), np.array([row.least for row in self.rows])
        duals = np.where([row.is_equation for row in self.rows], duals, np.maximum(duals, 0.0))
        duals[0] += self.toll
        self.prices = Prices(list(self.rows), duals, np.array(solution.col_value))
        is_slack = (duals == 0) & (np.array(solution.row_value) - least > 1e-4)
        self.idle_rounds = (self.idle_rounds + 1) * is_slack
        reduced = program.cost - duals @ as_matrix(self.rows, program.width)
        return float(duals @ least + np.minimum(reduced, 0.0) @ program.most)

    def cut(self) -> int:
        """Add the cuts that the last solution violates. Say how many."""
        assert self.prices
        program, x = self.program, self.prices.solution
        self.run.advance(SEPARATION_WORK * program.size)
        self._drop_idle_cuts()
        flow, edge = x[: program.pairs], x[program.pairs : program.first_idle]
        unpaid = np.flatnonzero(flow > program.capacity * (edge + 1e-6) + 1e-7).tolist()
        rows = [*map(program.flow_needs_edge, unpaid), *self.exits.cuts(x, VIOLATION)]
        limit = program.edge_limit_by_flows(x)
        if limit.values @ x[limit.columns] < limit.least - 1:
            rows.append(limit)
        x = x.copy()
        x[program.pairs : program.first_idle] = np.maximum(edge, np.minimum(flow / program.capacity, 1.0))
        rows += [*cycle_cuts(program, x, VIOLATION), *self.separators.cuts(x, VIOLATION)]
        self.add(rows)
        return len(rows)

    def _drop_idle_cuts(self) -> None:
        is_idle = self.idle_rounds >= IDLE_ROUNDS
        is_idle[: self.fixed] = False
        self.highs.deleteRows(int(is_idle.sum()), np.flatnonzero(is_idle).astype(np.int32))
        self.rows = [row for row, idle in zip(self.rows, is_idle.tolist()) if not idle]
        self.idle_rounds = self.idle_rounds[~is_idle]
