"""Split the LP with its cuts into regions, solve each with whole edges, and add up what they prove.

Each row goes to one region, and each column's cost is shared among the regions whose rows hold it. A plan solves every
region at once, and the shares add up to its cost. So it costs at least the sum of the regions' optima.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from ..numerics.highs import QUICK_NODES, WITHOUT_HEURISTICS, is_optimal, quiet_highs, solve_mip
from ..plan import Pair
from .cutting import Prices
from .program import LP_VALUE, Program
from .rows import EVERYWHERE, Row, add_columns, add_rows, as_matrix
from .separators import SeparatorCuts

SOLVER_NOISE = 1e-8 * LP_VALUE  # taken off each bound that HiGHS reports
KEPT_SOLUTIONS = 3
OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7 * LP_VALUE,
    **QUICK_NODES,
    **WITHOUT_HEURISTICS,
}


class Split:
    """A region's share of a column's cost is what its rows pay for it at the LP's duals, and a part of what is left.

    M, the budget and the balance of far flows stay priced, unless there is only one region.
    """

    def __init__(self, program: Program, prices: Prices, region_of: np.ndarray) -> None:
        count, matrix = int(region_of.max()) + 1, as_matrix(prices.rows, program.width)
        owns_row = _ownership(np.array([row.home for row in prices.rows]), region_of)
        holds = (owns_row @ abs(matrix) + _ownership(program.homes, region_of)) > 0
        holders = holds.sum(axis=0)
        left_over = (program.cost - prices.duals @ matrix) / np.maximum(holders, 1)
        shares = owns_row @ diags_array(prices.duals) @ matrix + holds @ diags_array(left_over)

        from_rows = prices.duals * [row.least for row in prices.rows]
        from_columns = np.minimum(left_over, 0.0) * program.most
        self.rest = float(from_rows[owns_row.sum(axis=0) == 0].sum() + from_columns[holders == 0].sum())
        lp_bounds = owns_row @ from_rows + holds @ from_columns
        self.regions = [
            Region(
                program,
                vertices=set(np.flatnonzero(region_of == k).tolist()),
                rows=[prices.rows[row] for row in np.sort(owns_row[[k]].indices)],
                shares=shares[[k]],
                edge_price=float(prices.duals[0]) if count > 1 else 0.0,
                bound=float(lp_bounds[k]),
            )
            for k in range(count)
        ]

    @property
    def bound(self) -> float:
        return self.rest + sum(region.bound for region in self.regions)


def _ownership(homes: np.ndarray, region_of: np.ndarray) -> csr_array:
    """For each region, a 1 for each row or column whose home is in it."""
    count = int(region_of.max()) + 1
    owned = np.flatnonzero((homes != EVERYWHERE) | (count == 1))
    return csr_array((np.ones(len(owned)), (region_of[homes[owned]], owned)), shape=(count, len(homes)))


class Region:
    def __init__(
        self,
        program: Program,
        vertices: set[int],
        rows: list[Row],
        shares: csr_array,
        edge_price: float,
        bound: float,
    ) -> None:
        self.program, self.vertices, self.rows, self.bound = program, vertices, rows, bound
        self.is_whole = len(vertices) == program.size
        self.share = dict(zip(shares.indices.tolist(), shares.data.tolist()))
        # An edge that is made later belongs to one region alone, which pays its whole price.
        self.edge_price, self.first_new_column = edge_price, program.width
        self.new_rows: list[Row] = []
        self.solutions: list[np.ndarray] = []  # the best few, with the best last
        self.is_late = False
        self.forecast = bound  # what HiGHS says as it runs, which is no proof while it completes a start

    def solve(
        self, most_work: float, seconds: float, advance: Callable[[float], None], start: Iterable[Pair] = ()
    ) -> None:
        """`advance` gets the work as it is done. Only the whole can take the edges of a plan as a `start`."""
        chosen = [self.program.edge(*pair) for pair in start]
        highs, columns = self._model()
        whole = np.flatnonzero(self.program.is_edge[columns]).astype(np.int32)
        if not len(whole):  # the LP has proved all there is, and HiGHS would report a bound of 0
            return
        if chosen:
            highs.setSolution(len(whole), whole, np.isin(columns[whole], chosen).astype(float))
        found: list[np.ndarray] = []
        spent = 0.0

        def goes_on(work: float, bound: float) -> bool:
            nonlocal spent
            spent, self.forecast = spent + work, max(self.bound, bound)
            advance(work)
            return spent < most_work

        highs.setOptionValue("time_limit", seconds)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: found.append(np.array(event.data_out.mip_solution))
        )
        try:
            solve_mip(highs, goes_on)
        finally:
            self._read(highs, columns, found)

    def _read(self, highs: Any, columns: np.ndarray, found: list[np.ndarray]) -> None:
        self.is_late = highs.getModelStatus().name in ("kTimeLimit", "kInterrupt")
        info = highs.getInfo()
        if info.valid and (self.is_late or is_optimal(highs)) and math.isfinite(info.mip_dual_bound):
            self.bound = max(self.bound, info.mip_dual_bound - SOLVER_NOISE)
        self.solutions = [
            np.bincount(columns, values, self.program.width) for values in found[-KEPT_SOLUTIONS:]
        ]

    def cut(self, separators: SeparatorCuts) -> int:
        """Add the cuts that the solutions violate. Say how many."""
        rows = [row for x in self.solutions for row in separators.cuts(x, 0.5, self.vertices)]
        self.new_rows += rows
        return len(rows)

    def edges(self) -> list[Pair]:
        """Those of its own supplies, in the best solution."""
        used = self.program.edges_in(self.solutions[-1]) if self.solutions else []
        return [(i, j) for i, j, z in used if z > 0.5 and i in self.vertices]

    def _model(self) -> tuple[Any, np.ndarray]:
        """And which of the program's columns it has."""
        program, rows = self.program, [*self.rows, *self.new_rows]
        if self.is_whole:
            rows[0] = program.edge_limit()
        held = np.concatenate([np.array(list(self.share), dtype=int), *(row.columns for row in rows)])
        pairs = np.unique(held[held < program.first_idle] % program.pairs)
        rows += map(program.flow_needs_edge, pairs.tolist())
        columns = np.unique(np.concatenate([held, pairs, pairs + program.pairs]))
        cost = [
            self.share.get(k, 0.0) if k < self.first_new_column else self.edge_price for k in columns.tolist()
        ]
        highs = quiet_highs(**OPTIONS)
        add_columns(highs, np.array(cost), program.most[columns])
        whole = np.flatnonzero(program.is_edge[columns]).astype(np.int32)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
        add_rows(highs, rows, as_matrix(rows, program.width)[:, columns])
        return highs, columns
