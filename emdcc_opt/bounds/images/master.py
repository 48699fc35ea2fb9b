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
MOST_IDLE_COLUMNS, MOST_IDLE_CUTS = 15, 4  # for each supply


class Solution(NamedTuple):
    """The distinct images that have a share."""

    flow: float
    owner: np.ndarray
    image: np.ndarray
    share: np.ndarray


class Master:
    """The pair (i, m) stands for whether supply i ships at all. The first n columns let one that must, fail at a price."""

    def __init__(self, question: Question, flow: float) -> None:
        self.question, (n, m) = question, question.shape
        self.unit = flow / n / MEAN_FLOW
        self.supply, demand = (LENIENCE * mass / self.unit for mass in (question.supply, question.demand))
        self.capacity, self.least_flow = (
            np.minimum.outer(self.supply, demand),
            question.min_flow / LENIENCE / self.unit,
        )
        self.cost = np.where(question.usable, question.cost, 0.0)
        budget = min(LENIENCE * question.cost_limit / self.unit, demand.sum() * self.cost.max()) or 1.0
        self.cost *= n * MEAN_FLOW / budget
        self.limits = np.concatenate([demand, [n * MEAN_FLOW, question.edge_limit]])
        self.first_cut = n + len(self.limits)
        ends = np.concatenate([question.instance.demand.edges, question.instance.demand.edges[:, ::-1]])
        graph = csr_array((np.ones(len(ends)), ends.T), shape=(m, m))
        self.around = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)

        self.owner, self.image, self.column_used = np.zeros(0, int), np.zeros((0, m), bool), np.zeros(0, int)
        self.region_cut, self.region_owner = np.zeros(0, int), np.zeros(0, int)
        self.is_outside, self.cut_used = np.zeros((0, m), bool), np.zeros(0, int)
        self.solves, self.duals = 0, np.zeros(self.first_cut)

        self.highs = highs = quiet_highs(presolve="off", simplex_scale_strategy=0)
        highs.addRows(
            self.first_cut,
            np.full(self.first_cut, -np.inf),
            np.append(np.ones(n), self.limits),
            0,
            [],
            [],
            [],
        )
        self._append_columns(np.eye(n, self.first_cut), np.full(n, -2 * n * MEAN_FLOW))
        self.must_ship = np.zeros(n, bool)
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
        columns = np.arange(n, n + len(self.owner), dtype=np.int32)
        self.highs.changeColsBounds(
            len(columns), columns, np.zeros(len(columns)), np.where(is_allowed, np.inf, 0.0)
        )

    def solve(self, advance: Callable[[float], None]) -> Solution | None:
        """None if HiGHS has no optimum."""
        n, highs = len(self.supply), self.highs
        solve_lp(highs, advance)
        if not is_optimal(highs):
            return None
        solution = highs.getSolution()
        self.duals, shares = -np.array(solution.row_dual), np.array(solution.col_value)[n:]
        self.duals[n:] = np.maximum(self.duals[n:], 0.0)
        used = np.flatnonzero(shares > 1e-7)
        self.solves += 1
        self.column_used[used] = self.cut_used[self.duals[self.first_cut :] > 0] = self.solves
        first_like: dict[tuple[int, bytes], int] = {}
        same = [first_like.setdefault((self.owner[k], self.image[k].tobytes()), k) for k in used.tolist()]
        shares, distinct = (
            np.bincount(np.array(same, int), shares[used], len(shares)),
            list(first_like.values()),
        )
        return Solution(
            -highs.getObjectiveValue() * self.unit,
            self.owner[distinct],
            self.image[distinct],
            shares[distinct],
        )

    def market(self) -> Market:
        """At the last dual prices."""
        n, duals = len(self.supply), self.duals
        *demand_price, cost_price, edge_price = duals[n : self.first_cut]
        profit = 1 - cost_price * self.cost - demand_price
        region_price = duals[self.first_cut + self.region_cut]
        priced = np.flatnonzero(region_price > 0)
        priced = priced[np.argsort(self.region_owner[priced], kind="stable")]
        return Market(
            self.supply,
            self.capacity,
            self.least_flow,
            *self.around,
            self.status,
            profit,
            order=np.argsort(-profit, axis=1, kind="stable"),
            edge_price=edge_price,
            region_start=np.searchsorted(self.region_owner[priced], np.arange(n + 1)),
            is_outside=self.is_outside[priced],
            region_price=region_price[priced],
            floor=np.where(self.must_ship, duals[:n], np.maximum(duals[:n], 0.0)),
        )

    def bound(self, finds: Finds) -> float:
        """`finds` are those of the last `market`."""
        worth = (
            self.duals[len(self.supply) : self.first_cut] @ self.limits + self.duals[self.first_cut :].sum()
        )
        return float(worth * LENIENCE + finds.ceiling.sum()) * self.unit

    def add_images(self, owner: np.ndarray, image: np.ndarray, flows: np.ndarray) -> None:
        n = len(self.supply)
        entries = np.zeros((len(owner), self.first_cut + len(self.cut_used)))
        entries[np.arange(len(owner)), owner] = 1.0
        entries[:, n : self.first_cut] = np.column_stack(
            [flows, (flows * self.cost[owner]).sum(axis=1), image.sum(axis=1)]
        )
        region, column = self._within(slice(None), owner, image)
        entries[column, self.first_cut + self.region_cut[region]] = 1.0
        self._append_columns(entries, flows.sum(axis=1))
        self.owner, self.image = np.append(self.owner, owner), np.vstack([self.image, image])
        self.column_used = np.append(self.column_used, np.full(len(owner), self.solves))

    def add_cuts(self, cliques: list[Clique]) -> None:
        (n, m), old, count = self.question.shape, len(self.region_cut), len(cliques)
        regions = [(cut, i, region) for cut, clique in enumerate(cliques) for i, region in clique.items()]
        cut, owner = np.array([own[:2] for own in regions]).T
        is_outside = np.ones((len(regions), m), bool)
        for row, (_, _, region) in zip(is_outside, regions):
            row[list(region)] = False
        self.region_cut = np.append(self.region_cut, len(self.cut_used) + cut)
        self.region_owner, self.is_outside = (
            np.append(self.region_owner, owner),
            np.vstack([self.is_outside, is_outside]),
        )
        self.cut_used = np.append(self.cut_used, np.full(count, self.solves))
        holder, column = self._within(slice(old, None), self.owner, self.image)
        starts = np.searchsorted(cut[holder], np.arange(count))
        self.highs.addRows(
            count,
            np.full(count, -np.inf),
            np.ones(count),
            len(column),
            starts,
            n + column,
            np.ones(len(column)),
        )

    def drop_idle(self) -> None:
        """Drop the columns and cuts that have been idle longest, once there are twice too many."""
        n = len(self.supply)
        is_kept = _recent(self.column_used, self.solves, MOST_IDLE_COLUMNS * n)
        if not is_kept.all():
            self.highs.deleteCols(int((~is_kept).sum()), n + np.flatnonzero(~is_kept))
            self.owner, self.image, self.column_used = (
                self.owner[is_kept],
                self.image[is_kept],
                self.column_used[is_kept],
            )
        is_kept = _recent(self.cut_used, self.solves, MOST_IDLE_CUTS * n)
        if not is_kept.all():
            self.highs.deleteRows(int((~is_kept).sum()), self.first_cut + np.flatnonzero(~is_kept))
            regions = is_kept[self.region_cut]
            self.region_cut = (np.cumsum(is_kept) - 1)[self.region_cut[regions]]
            self.region_owner, self.is_outside = self.region_owner[regions], self.is_outside[regions]
            self.cut_used = self.cut_used[is_kept]

    def _within(self, regions: slice, owner: np.ndarray, image: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each region with each image of its supply that it holds."""
        region, column = np.nonzero(self.region_owner[regions, None] == owner)
        is_held = ~(self.is_outside[regions][region] & image[column]).any(axis=1)
        return region[is_held], column[is_held]

    def _append_columns(self, entries: np.ndarray, flow: np.ndarray) -> None:
        count, (column, row) = len(flow), np.nonzero(entries)
        starts = np.searchsorted(column, np.arange(count))
        self.highs.addCols(
            count, -flow, np.zeros(count), np.full(count, np.inf), len(row), starts, row, entries[column, row]
        )


def _recent(last_used: np.ndarray, now: int, most_idle: int) -> np.ndarray:
    idle = np.sort(last_used[last_used < now])
    return last_used >= (idle[-most_idle] if len(idle) > 2 * most_idle else 0)
