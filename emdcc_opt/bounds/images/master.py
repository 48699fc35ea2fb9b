"""The LP over the images found so far. A column is one supply's image with flows on it, and its value is a share.

    max flow   with   each supply's shares ≤ 1,   each demand's mass,   cost ≤ C,   edges ≤ M,   and the cuts

At any prices on all rows but the supplies', no plan ships more than those rows are worth, plus the most that each supply
can earn with one image. That is the bound, so it rests on no word of HiGHS.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...core.question import Question
from ...numerics.highs import is_optimal, quiet_highs, solve_lp
from ...numerics.masses import FIT
from ...plan import Pair
from .cliques import Clique
from .pricing import FORBIDDEN, FREE, REQUIRED, Finds, Market

MEAN_FLOW = 100.0  # of a supply, in the units of the objective
LENIENCE = 1 + 10 * FIT  # for near fits that are made exact, and for rounding
LEAST_SHARE, LARGEST = 1e-7, 1e12
MOST_IDLE_COLUMNS, MOST_IDLE_CUTS = 15, 4  # for each supply


class Solution(NamedTuple):
    """The distinct images that have a share."""

    flow: float
    owner: np.ndarray
    image: np.ndarray
    share: np.ndarray


class Regions(NamedTuple):
    """Those of all cuts, in the order of the cuts."""

    cut: np.ndarray
    owner: np.ndarray
    is_outside: np.ndarray

    @classmethod
    def of(cls, cliques: list[Clique], demands: int) -> "Regions":
        is_outside = np.ones((sum(map(len, cliques)), demands), bool)
        for row, region in enumerate(region for clique in cliques for region in clique.values()):
            is_outside[row, list(region)] = False
        cut = np.array([number for number, clique in enumerate(cliques) for _ in clique], int)
        return cls(cut, np.array([i for clique in cliques for i in clique], int), is_outside)

    def entries(self, owner: np.ndarray, image: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each cut, with each of these images that lies in its supply's region."""
        region, column = np.nonzero(self.owner[:, None] == owner)
        is_held = ~(self.is_outside[region] & image[column]).any(axis=1)
        return self.cut[region[is_held]], column[is_held]


class Master:
    """The pair (i, m) stands for whether supply i ships at all.

    HiGHS has a first column for each supply, with which one that must ship can fail to, at a high price.
    """

    def __init__(self, question: Question, flow: float) -> None:
        self.question, (n, m) = question, question.shape
        self.unit, total = flow / n / MEAN_FLOW, n * MEAN_FLOW
        self.supply, demand = (LENIENCE * mass / self.unit for mass in (question.supply, question.demand))
        self.capacity = np.minimum.outer(self.supply, demand)
        self.least_flow = question.min_flow / LENIENCE / self.unit
        cost = np.where(question.usable, question.cost, 0.0)
        budget = min(LENIENCE * question.cost_limit / self.unit, demand.sum() * cost.max())
        self.cost = cost * total / (budget or 1.0)
        self.limits = np.concatenate([demand, [total, question.edge_limit]])
        self.first_cut = n + len(self.limits)
        ends = np.concatenate([question.instance.demand.edges, question.instance.demand.edges[:, ::-1]])
        graph = csr_array((np.ones(len(ends)), ends.T), shape=(m, m))
        self.around = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)

        self.owner, self.image, self.regions = np.zeros(0, int), np.zeros((0, m), bool), Regions.of([], m)
        self.column_used, self.cut_used = np.zeros(0, int), np.zeros(0, int)  # in which solve, last
        self.solves, self.duals, self.must_ship = 0, np.zeros(self.first_cut), np.zeros(n, bool)

        self.highs = quiet_highs(presolve="off", simplex_scale_strategy=0)
        self._append_rows(np.append(np.ones(n), self.limits), np.zeros(0, int), np.zeros(0, int))
        self._append_columns(np.eye(n, self.first_cut), np.full(n, -2 * total))
        self.restrict({})

    def restrict(self, fixed: dict[Pair, bool]) -> None:
        n, m = self.question.shape
        self.status = np.where(self.question.usable, FREE, FORBIDDEN)
        must_ship = np.zeros(n, bool)
        for (i, j), is_edge in fixed.items():
            must_ship[i] |= is_edge
            if j < m:
                self.status[i, j] = REQUIRED if is_edge else FORBIDDEN
        self.status[[i for (i, j), is_edge in fixed.items() if j == m and not is_edge]] = FORBIDDEN
        for i in np.flatnonzero(must_ship != self.must_ship).tolist():
            self.highs.changeRowBounds(i, 1.0 if must_ship[i] else -np.inf, 1.0)
        self.must_ship = must_ship
        is_allowed = (self.status[self.owner] != np.where(self.image, FORBIDDEN, REQUIRED)).all(axis=1)
        count, most = len(is_allowed), np.where(is_allowed, np.inf, 0.0)
        self.highs.changeColsBounds(count, n + np.arange(count), np.zeros(count), most)

    def solve(self, advance: Callable[[float], None]) -> Solution | None:
        """None if HiGHS has no optimum."""
        n, highs = len(self.supply), self.highs
        solve_lp(highs, advance)
        if not is_optimal(highs):
            return None
        solution = highs.getSolution()
        self.duals, shares = -np.array(solution.row_dual), np.array(solution.col_value)[n:]
        self.duals[n:] = np.maximum(self.duals[n:], 0.0)
        used = np.flatnonzero(shares > LEAST_SHARE)
        self.solves += 1
        self.column_used[used] = self.cut_used[self.duals[self.first_cut :] > 0] = self.solves
        first_like: dict[tuple[int, bytes], int] = {}
        for column in used.tolist():
            first = first_like.setdefault((self.owner[column], self.image[column].tobytes()), column)
            if first != column:
                shares[first] += shares[column]
        distinct, flow = list(first_like.values()), -highs.getObjectiveValue() * self.unit
        return Solution(flow, self.owner[distinct], self.image[distinct], shares[distinct])

    def market(self) -> Market:
        """At the last dual prices."""
        n, duals, regions = len(self.supply), self.duals, self.regions
        *demand_price, cost_price, edge_price = duals[n : self.first_cut]
        profit = 1 - cost_price * self.cost - demand_price
        region_price = duals[self.first_cut + regions.cut]
        priced = np.flatnonzero(region_price > 0)
        priced = priced[np.argsort(regions.owner[priced], kind="stable")]
        return Market(
            self.supply,
            self.capacity,
            self.least_flow,
            *self.around,
            self.status,
            profit,
            order=np.argsort(-profit, axis=1, kind="stable"),
            edge_price=edge_price,
            region_start=np.searchsorted(regions.owner[priced], np.arange(n + 1)),
            is_outside=regions.is_outside[priced],
            region_price=region_price[priced],
            floor=np.where(self.must_ship, duals[:n], np.maximum(duals[:n], 0.0)),
        )

    def bound(self, finds: Finds) -> float:
        """`finds` are those of the last `market`."""
        _, of_limits, of_cuts = np.split(self.duals, [len(self.supply), self.first_cut])
        worth = of_limits @ self.limits + of_cuts.sum()
        return float(worth * LENIENCE + finds.ceiling.sum()) * self.unit

    def add_images(self, owner: np.ndarray, image: np.ndarray, flows: np.ndarray) -> None:
        entries = np.zeros((len(owner), self.first_cut + len(self.cut_used)))
        entries[np.arange(len(owner)), owner] = 1.0
        cost, edges = (flows * self.cost[owner]).sum(axis=1), image.sum(axis=1)
        entries[:, len(self.supply) : self.first_cut] = np.column_stack([flows, cost, edges])
        cut, column = self.regions.entries(owner, image)
        entries[column, self.first_cut + cut] = 1.0
        self._append_columns(entries, flows.sum(axis=1))
        self.owner, self.image = np.append(self.owner, owner), np.vstack([self.image, image])
        self.column_used = np.append(self.column_used, np.full(len(owner), self.solves))

    def add_cuts(self, cliques: list[Clique]) -> None:
        n, m = self.question.shape
        new = Regions.of(cliques, m)
        cut, column = new.entries(self.owner, self.image)
        self._append_rows(np.ones(len(cliques)), cut, n + column)
        new = new._replace(cut=len(self.cut_used) + new.cut)
        self.regions = Regions(*map(np.concatenate, zip(self.regions, new)))
        self.cut_used = np.append(self.cut_used, np.full(len(cliques), self.solves))

    def drop_idle(self) -> None:
        """Drop the columns and cuts that have been idle longest, once there are twice too many."""
        n = len(self.supply)
        is_kept = _recent(self.column_used, self.solves, MOST_IDLE_COLUMNS * n)
        if len(dropped := np.flatnonzero(~is_kept)):
            self.highs.deleteCols(len(dropped), n + dropped)
            self.owner, self.image = self.owner[is_kept], self.image[is_kept]
            self.column_used = self.column_used[is_kept]
        is_kept = _recent(self.cut_used, self.solves, MOST_IDLE_CUTS * n)
        if len(dropped := np.flatnonzero(~is_kept)):
            self.highs.deleteRows(len(dropped), self.first_cut + dropped)
            kept = Regions(*(part[is_kept[self.regions.cut]] for part in self.regions))
            self.regions = kept._replace(cut=(np.cumsum(is_kept) - 1)[kept.cut])
            self.cut_used = self.cut_used[is_kept]

    def _append_rows(self, most: np.ndarray, row: np.ndarray, column: np.ndarray) -> None:
        """With a 1 at each of these places, which are sorted by row."""
        count, starts = len(most), np.searchsorted(row, np.arange(len(most)))
        self.highs.addRows(count, np.full(count, -np.inf), most, len(row), starts, column, np.ones(len(row)))

    def _append_columns(self, entries: np.ndarray, flow: np.ndarray) -> None:
        count, (column, row) = len(flow), np.nonzero(entries)
        # Only the prices of the LP are used, so it does no harm to clip what HiGHS would refuse.
        starts, values = np.searchsorted(column, np.arange(count)), np.minimum(entries[column, row], LARGEST)
        self.highs.addCols(
            count, -flow, np.zeros(count), np.full(count, np.inf), len(row), starts, row, values
        )


def _recent(last_used: np.ndarray, now: int, most_idle: int) -> np.ndarray:
    idle = np.sort(last_used[last_used < now])
    return last_used >= (idle[-most_idle] if len(idle) > 2 * most_idle else 0)
