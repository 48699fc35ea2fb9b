"""The LP of a node of `ccc`, by a dense dual simplex in floats. Any prices give a true bound, so floats will do.

HiGHS would solve it as fast, but the tableau is what prices the loss of every edge at once.
"""

import math
from collections.abc import Callable
from copy import copy
from fractions import Fraction
from typing import Any

import numpy as np

from ..audit import ExactQuestion
from ..plan import Pair
from .node import FAR, ProofNode, Step, as_matrix, pairs_of, rows_of
from .plans import cheapest_flow

TOLERANCE, PIVOT, MARGIN = 1e-10, 1e-8, 1e-9
PRICE_SHARE = 1e-11  # of the objective, that rounding one price may lose
SIMPLE_DENOMINATOR = 10**6


class MostFlow:
    """Minimise minus the flow. Rows are the vertices, the budget and M; columns are the usable pairs and the slacks.

    Each column is scaled to about what it can carry, and each row but the last to a limit of 1.
    """

    def __init__(self, q: ExactQuestion, is_exact: bool) -> None:
        self.q, self.is_exact = q, is_exact
        self.pairs = [(i, j) for i, row in enumerate(q.usable) for j in sorted(row)]
        self.column = {pair: k for k, pair in enumerate(self.pairs)}
        self.mass = np.array([mass / q.mass_scale or 1.0 for mass in q.mass])
        tail, head = (np.array(self.pairs, dtype=int).reshape(-1, 2) + np.array([0, q.n])).T
        self.ends = tail, head - q.n
        price = np.array([q.cost[i][j] / q.cost_scale for i, j in self.pairs])
        self.budget, count, rows = float(q.budget or 0), len(self.pairs), q.n + q.m + 2
        capacity = np.minimum(self.mass[tail], self.mass[head])
        spend = price / self.budget if self.budget else 0 * price
        size = capacity / np.maximum(1.0, spend * capacity)
        self.unit = float(size.max(initial=0.0)) or 1.0
        self.matrix = np.hstack([np.zeros((rows, count)), np.eye(rows)])
        for row, entries in (
            (tail, size / self.mass[tail]),
            (head, size / self.mass[head]),
            (-2, size * spend),
        ):
            self.matrix[row, np.arange(count)] = entries
        self.cost = np.concatenate([-size / self.unit, np.zeros(rows)])
        self.least = np.concatenate([float(q.min_flow) / size, np.zeros(rows)])
        self.is_priced = np.array([*map(bool, q.mass), bool(q.budget), q.max_edges < count])
        self.limit = np.array([1.0] * (rows - 1) + [q.max_edges if q.max_edges < count else 2 * count + 1])
        self.weight = np.concatenate([size / capacity, self.matrix[-1, count:]])  # the last row
        self.low, self.high = np.zeros(count + rows), np.concatenate([capacity / size, self.limit])
        self.basis, self.dual = np.arange(count, count + rows), np.zeros(rows)
        self.bound = self.room = 0.0
        self.losses: dict[Pair, float] = {}

    def child(self) -> "MostFlow":
        child = copy(self)
        for name in ("low", "high", "weight", "limit", "basis"):
            setattr(child, name, getattr(self, name).copy())
        child.tableau = child.inverse = np.zeros(0)  # an open node needs only its basis
        return child

    def exclude(self, i: int, demands: tuple[int, ...]) -> None:
        for j in demands:
            self.high[self.column[i, j]] = 0.0

    def choose(self, i: int, j: int) -> None:
        k = self.column[i, j]
        self.weight[k], self.low[k] = 0.0, min(self.least[k], self.high[k])
        self.limit[-1] -= 1

    def hint(self) -> Any:
        return self.basis.tolist()

    def restore(self, node: ProofNode, hint: Any) -> None:
        self.high[: len(self.pairs)] *= as_matrix(node.open, self.q.m)[self.ends]
        for i, j in pairs_of(node.chosen):
            self.choose(i, j)
        self.basis = np.array(hint)

    def solve(self, node: ProofNode, claim: Fraction | None, poll: Callable[[], None]) -> Step | None:
        assert claim is not None  # the empty plan is always admissible
        self.cutoff = float(claim) / self.unit + MARGIN
        self.matrix[-1] = self.weight
        self._factor()
        for _ in range(20 * len(self.basis)):
            poll()
            if not self._pivot():
                break
        self.dual = self._valid(self.cost[self.basis] @ self.inverse)
        self.rates = self.cost - self.dual @ self.matrix
        self.value = self._proved(self.dual)
        self.bound = self.value * self.unit
        self.room = min(self.cutoff - self.value, FAR * abs(self.value)) * self.unit + 1e-300
        if self.value >= self.cutoff:
            return self.prices()
        if (
            self.is_exact
            and self.value > self.cutoff - 3 * MARGIN
            and node.exact_bound(self.q, leaf := self._simple_prices()) >= claim
        ):
            return leaf
        return None

    def _factor(self) -> None:
        try:
            self.inverse = np.linalg.inv(self.matrix[:, self.basis])
        except np.linalg.LinAlgError:
            self.inverse = np.full(1, np.inf)
        # Choosing a pair changed its column, and the basis is none now.
        if not np.abs(self.inverse).max() < 1e9:
            self.basis, self.inverse = np.arange(len(self.pairs), len(self.cost)), np.eye(len(self.basis))
        self.tableau = self.inverse @ self.matrix
        self.inverse = self.tableau[:, len(self.pairs) :]
        self.reduced = self.cost - self.cost[self.basis] @ self.tableau
        # Every column has two bounds, so any basis is dual feasible. A budget may bind long before the upper one.
        self.top = np.minimum(self.high, np.maximum(2.0, self.low))
        self.top[-1] = self.high[-1]
        self.x = np.where(self.reduced < -TOLERANCE, self.top, self.low)
        self.way = np.where(self.reduced < -TOLERANCE, -1.0, 1.0) * (self.top > self.low)  # how each may move
        self.x[self.basis] = self.way[self.basis] = 0.0
        self.x[self.basis] = self.inverse @ self.limit - self.tableau @ self.x

    def _pivot(self) -> bool:
        x, basis, tableau = self.x, self.basis, self.tableau
        values = x[basis]
        beyond = values - np.minimum(np.maximum(values, self.low[basis]), self.top[basis])
        row = int(np.abs(beyond).argmax())
        if abs(beyond[row]) <= TOLERANCE or (
            self.cost @ x >= self.cutoff
            and self._proved(self._valid(self.cost[basis] @ self.inverse)) >= self.cutoff
        ):
            return False
        helps = tableau[row] * self.way * math.copysign(1.0, beyond[row])
        able = np.flatnonzero(helps > PIVOT)
        if not len(able):
            return False
        entering, leaving = able[((np.abs(self.reduced[able]) + 1e-12) / helps[able]).argmin()], basis[row]
        column = tableau[:, entering].copy()
        x[basis] -= beyond[row] / column[row] * column
        x[entering] += beyond[row] / column[row]
        new = tableau[row] / column[row]
        self.reduced -= self.reduced[entering] * new
        tableau -= np.outer(column, new)
        tableau[row], basis[row], self.way[entering] = new, entering, 0.0
        self.way[leaving] = -math.copysign(1.0, beyond[row]) * (self.top[leaving] > self.low[leaving])
        return True

    def _valid(self, dual: np.ndarray) -> np.ndarray:
        """Prices of the right sign, and none on a limit that is not there."""
        return np.minimum(dual, 0.0) * self.is_priced

    def _proved(self, dual: np.ndarray, without: int | None = None) -> float:
        """Lagrange's bound from the data themselves, so that no drift of the tableau can raise it."""
        rates = self.cost - dual @ self.matrix
        terms = np.minimum(rates * self.low, rates * self.high)
        limits = float(dual @ self.limit)
        return limits * (1 + 1e-13) + float(terms.sum() - (0.0 if without is None else terms[without]))

    def _real_prices(self, dual: np.ndarray) -> list[float]:
        n, scaled = self.q.n, dual * self.unit
        return [
            *(scaled[n:-2] / self.mass[n:]).tolist(),
            -scaled[-2] / (self.budget or math.inf),
            -scaled[-1],
        ]

    def _leaf(self, dual: np.ndarray) -> Step:
        largest = max(self.mass.max(), self.budget, len(self.pairs))
        digits = max(0, math.ceil(math.log10(largest) - math.log10(PRICE_SHARE * self.unit)))
        ratios = [float(price).as_integer_ratio() for price in self._real_prices(dual)]
        # Rounding each price away from 0 raises every pair's rate, so it loses only that much of its limit.
        on_demands = [above * 10**digits // below for above, below in ratios[:-2]]
        return (
            "bound",
            10**digits,
            on_demands,
            *(-(-above * 10**digits // below) for above, below in ratios[-2:]),
        )

    def prices(self) -> Step:
        return self._leaf(self.dual)

    def _simple_prices(self) -> Step:
        return _in_integers(
            [Fraction(price).limit_denominator(SIMPLE_DENOMINATOR) for price in self._real_prices(self.dual)]
        )

    def tighten(self, node: ProofNode) -> None:
        count, gap, x, rates = len(self.pairs), self.cutoff - self.value, self.x, self.rates
        is_free = (self.weight > 0) & (self.high > 0)
        is_free[count:] = False
        plain = rates + self.dual[-1] * self.weight  # as a chosen pair, which pays for a whole edge at once
        self.entries = (
            -self.dual[-1]
            + np.minimum(plain * self.least, plain * self.high)
            - np.minimum(0.0, rates * self.high)
        )
        rows = np.flatnonzero(is_free[self.basis] & (x[self.basis] > TOLERANCE))
        helps = self.tableau[rows] * self.way
        steps = np.divide(np.abs(self.reduced), helps, out=np.full_like(helps, 1e6), where=helps > PIVOT).min(
            axis=1
        )
        moves = dict(zip(self.basis[rows].tolist(), zip(rows.tolist(), steps.tolist())))
        self.losses, forced = {}, []
        for k in np.flatnonzero(is_free & (x > TOLERANCE)).tolist():
            row, step = moves.get(k, (0, 0.0))
            gain = step * x[k] - min(0.0, rates[k] * self.high[k])
            if gain > gap:
                dual = self._valid(self.dual + min(step, 2 * gap / x[k]) * self.inverse[row])
                if self._proved(dual, without=k) >= self.cutoff:
                    forced.append((*self.pairs[k], self._leaf(dual)))
                    continue
            self.losses[self.pairs[k]] = float(gain) * self.unit
        if (dear := is_free & (self.entries >= gap) & (x <= TOLERANCE)).any():
            leaf, is_dear = self.prices(), np.zeros((self.q.n, self.q.m), dtype=bool)
            is_dear[self.ends] = dear[:count]
            for i, demands in rows_of(is_dear):
                node.rule_out(i, demands, leaf)
        for i, j, reason in forced:
            node.rule_in(i, j, reason)

    def entry(self, i: int, j: int, closes_cycle: bool) -> float:
        return max(0.0, self.entries.item(self.column[i, j])) * self.unit

    def thin(self) -> list[Pair]:
        return [
            pair
            for pair in self.losses
            if self.x[self.column[pair]] < self.least[self.column[pair]] * (1 - TOLERANCE)
        ]

    def crowded(self, node: ProofNode) -> dict[Pair, float]:
        price, shares = -self.dual[-1] * self.unit, self.x * self.weight
        return {pair: max(0.0, 1 - shares[self.column[pair]]) * price / 2 for pair in self.losses}

    def blocked(self, node: ProofNode) -> tuple[list[Pair], Step] | None:
        return None

    def last_resort(self, node: ProofNode, claim: Fraction | None) -> Step | None:
        """The exact prices of the LP without M."""
        q = self.q
        network = cheapest_flow(q, pairs_of(node.open), pairs_of(node.chosen), q.least)
        assert network is not None and claim is not None
        if network.budget_binds:
            dearest = network.potential[network.sink]
            prices = [
                Fraction(min(0, own - dearest), dearest) for own in network.potential[q.n : network.source]
            ]
            prices.append(Fraction(q.cost_scale, dearest))
        else:
            prices = [Fraction(-(q.n + j in network.reached)) for j in range(q.m)] + [Fraction(0)]
        leaf = _in_integers([*prices, Fraction(0)])
        return leaf if node.exact_bound(q, leaf) >= claim else None


def _in_integers(prices: list[Fraction]) -> Step:
    scale = math.lcm(*(price.denominator for price in prices))
    whole = [int(price * scale) for price in prices]
    return "bound", scale, whole[:-2], *whole[-2:]
