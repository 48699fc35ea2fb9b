"""The exact value of one support, and clauses that say how any other support must differ to beat it."""

import math
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.graphs import bipartite, pieces
from ..core.question import Question
from ..plan import Pair, Plan
from ..values.masses import FIT, FIT_DIGITS, VISIBLE
from ..values.rational import as_multiples, in_units
from .elastic import lowered, masses_that_fit
from .network import Network
from .residual import Flows, Residual
from .witness import fitting_pieces, with_traces, witness

COST_TIE_DIGITS = 12  # measured costs this close are a tie


class Clause(NamedTuple):
    """If all of `given` are edges, then one of `needed` is. With `any_given`, one of `given` suffices."""

    given: tuple[Pair, ...]
    needed: tuple[Pair, ...]
    any_given: bool = False


class Valuation:
    """Solve the question's LP on `support`, with no tolerance but that of the ties rule.

    If `defects` is empty, `value` is the infimum (for ccc, supremum) over plans with exactly this support.
    Otherwise there is no such plan, and `defects` holds clauses that every admissible support satisfies.
    """

    def __init__(
        self, question: Question, support: Iterable[Pair], poll: Callable[[], None] = lambda: None
    ) -> None:
        self.question = question
        self.support = sorted(support)
        self.n = question.shape[0]
        self.costs = as_multiples([float(question.cost[pair]) for pair in self.support])
        self._poll = poll
        lenient = question.lenient_least_flow
        self._scale = math.lcm(question.least_flow.denominator, lenient.denominator)
        self._mass = [amount * self._scale for amount in (*question.masses.supply, *question.masses.demand)]
        self._least = int(question.least_flow * self._scale)
        self._is_exact = question.masses.rational and lenient == question.least_flow
        missing, self.defects = self._ship(self._mass)
        if missing and not self._is_exact and missing * 10**FIT_DIGITS <= 4 * sum(self._mass):
            self._least = int(lenient * self._scale)
            self.defects = self._ship_with_fits_made_exact()
        if question.problem == "cc":
            self.defects = self.defects or self._banned_fits() or self._blocked_ghosts()

    def _ship(self, mass: list[int]) -> tuple[int | Fraction, list[Clause]]:
        """Solve the LP for these masses. If it has no solution, say how much mass is lacking, and why."""
        question, n, left = self.question, self.n, self._above_least(mass)
        if (lowest := min(left)) < 0:
            at_fault = [(i, j) for i, j in self.support if left.index(lowest) in (i, n + j)]
            return -lowest, [Clause(tuple(at_fault), ())]
        self._budget = None
        if question.budget is not None:
            fixed_cost = self._least * sum(self.costs.counts)
            budget = (
                in_units(question.budget, question.masses.unit * self.costs.unit) * self._scale - fixed_cost
            )
            is_exact = self.exact_data and question.lenient_least_flow == question.least_flow
            if budget < 0 and (is_exact or -budget * 10**COST_TIE_DIGITS > fixed_cost):
                return 0, [Clause(tuple(self.support), ())]
            self._budget = max(budget, Fraction(0))
        self.network = Network(left[:n], left[n:], self.support, self.costs.counts)
        self.network.ship(self._budget, self._poll)
        stranded = 0 if question.maximises else self.network.stranded(supplies=question.empties_supply)
        return stranded, self._hall_clauses(self.network) if stranded else []

    def _above_least(self, mass: list[int]) -> list[int]:
        left = list(mass)
        for i, j in self.support if self._least else ():
            left[i] -= self._least
            left[self.n + j] -= self._least
        return left

    def _hall_clauses(self, network: Network) -> list[Clause]:
        """Some supplies cannot get rid of what they must, or the other demands cannot be filled.

        A piece of either kind that falls short by more than any tolerance gives a shorter clause of its own.
        """
        question, n, everything = self.question, self.n, set(range(len(self._mass)))
        noise = 0 if self._is_exact else 4 * sum(self._mass) // 10**FIT_DIGITS
        joined, reached = bipartite(question.shape, self.support), network.reached & everything
        cuts = []
        for piece in pieces(reached, joined) if question.empties_supply else ():
            if sum(network.left[node] for node in piece if node < n) > noise:
                cuts.append(piece)
        for piece in pieces(everything - reached, joined) if question.fills_demand else ():
            if sum(network.left[node] for node in piece if node >= n) > noise:
                cuts.append(everything - piece)
        given = tuple(self.support) if self._least else ()
        return list(dict.fromkeys(Clause(given, self._leaving(cut)) for cut in cuts or [reached]))

    def _ship_with_fits_made_exact(self) -> list[Clause]:
        """Try again, where each measured mass that must be used up may fall short by the tolerance."""
        question, n, left = self.question, self.n, self._above_least(self._mass)
        if not (question.masses.rational or question.maximises or min(left) < 0):
            least_left = lowered(left, self._mass)
            for supplies, used_up in ((True, question.empties_supply), (False, question.fills_demand)):
                sides = (least_left[:n], left[n:]) if supplies else (left[:n], least_left[n:])
                network = Network(*sides, self.support, [0] * len(self.support))
                if used_up and network.ship(poll=self._poll).stranded(supplies):
                    return self._hall_clauses(network)
            fitted = masses_that_fit(question, self.support, self.costs.counts, left, least_left, self._poll)
            self._mass = [mass - before + after for mass, before, after in zip(self._mass, left, fitted)]
        return self._ship(self._mass)[1]

    @property
    def exact_data(self) -> bool:
        return self.question.masses.rational and self.costs.rational

    @cached_property
    def fraction(self) -> Fraction:
        unit = self.question.masses.unit / self._scale
        if self.question.maximises:
            return (self.network.shipped + self._least * len(self.support)) * unit
        amounts, _ = self._settled
        spent = sum(price * amounts.get(pair, 0) for price, pair in zip(self.costs.counts, self.support))
        return spent * unit * self.costs.unit

    @property
    def value(self) -> float:
        return float(self.fraction)

    @cached_property
    def _settled(self) -> tuple[dict[Pair, int | Fraction], list[int | Fraction]]:
        network, masses = self.network, self.question.masses
        amounts = {
            pair: flow + self._least for pair, flow in zip(self.support, network.flow) if flow + self._least
        }
        left = list(network.left)
        if not masses.rational and not self.question.bans_fits and not self._least:
            self._drop_rounding_noise(amounts, left)
        return amounts, left

    @cached_property
    def flows(self) -> Flows:
        (amounts, left), masses = self._settled, self.question.masses
        return Flows(
            {pair: masses.real(Fraction(amount, self._scale)) for pair, amount in amounts.items()},
            np.array([masses.real(Fraction(amount, self._scale)) for amount in left]),
        )

    @property
    def rational_value(self) -> Fraction | None:
        """`fraction`, if the data that it rests on are recognisably rational."""
        free_of_costs = self.question.maximises and not self.network.budget_binds
        return (
            self.fraction
            if self.question.masses.simple_unit and (free_of_costs or self.costs.simple_unit)
            else None
        )

    def witness(self) -> Plan:
        """A plan that is positive on the whole support and close to `value`."""
        return with_traces(self.question, witness(self.question, self.flows, self.support), self.support)

    def widest_optimal_plan(self) -> Plan:
        """A plan that reaches `value` and is positive wherever such a plan can be."""
        spare = np.inf
        if self._budget is not None and not self.prices_matter:
            unit = self.question.masses.unit * self.costs.unit / self._scale
            spare = float((self._budget - self.network.spent) * unit)
        return self._optimal_face.spread(self.question.cost, spare)

    def to_improve(self) -> Clause:
        """A clause that this support violates and every better support satisfies."""
        given = tuple(self.support) if self._least else ()
        if self.question.maximises and not self.network.budget_binds:
            return Clause(given, self._leaving(self.network.reached))
        reduced, slack = self.reduced_costs
        return Clause(given, self._outside(reduced < slack))

    def to_attain(self) -> list[Clause]:
        """Clauses on the support of any plan that reaches `value`; this one violates them if it has ghosts."""
        reduced, slack = self.reduced_costs if self.prices_matter else (np.zeros(self.question.shape), 0.0)
        cheaper = self._outside(reduced < -slack)
        dearer = [(i, j) for i, j in np.argwhere(self.question.usable & (reduced > slack)).tolist()]
        face = self._optimal_face
        clauses = [Clause(tuple(dearer), cheaper, any_given=True)] if dearer else []
        for ghost in self.support:
            if ghost in face.blocked:
                ways_out = (pair for pair in self._leaving(face.trap(ghost)) if reduced[pair] <= slack)
                clauses.append(Clause((ghost,), tuple(sorted({*cheaper, *ways_out}))))
            elif ghost not in self.flows.amount and ghost not in face.ghosts:
                clauses.append(
                    Clause((ghost,), cheaper if reduced[ghost] > slack else self._outside(reduced <= slack))
                )
        return clauses

    def _drop_rounding_noise(self, amounts: dict[Pair, int | Fraction], left: list[int | Fraction]) -> None:
        """Forget flows and leftovers that exist only because two measured sums fit not quite exactly."""
        masses, mass, n = self.question.masses, self._mass, self.n
        slight = {
            (i, j)
            for (i, j), amount in amounts.items()
            if masses.negligible(amount, masses.total * self._scale)
            and amount * VISIBLE < min(mass[i], mass[n + j])
        }
        weight = [0] * len(mass)
        for piece in pieces(range(len(mass)), bipartite(self.question.shape, amounts.keys() - slight)):
            heft = min(
                sum(mass[node] for node in piece if node < n), sum(mass[node] for node in piece if node >= n)
            )
            for node in piece:
                if masses.negligible(left[node], heft) and left[node] * VISIBLE < mass[node]:
                    left[node] = 0
            if any(left[node] for node in piece):  # no fit, so the noise is not this piece's
                heft = masses.total * self._scale
            for node in piece:
                weight[node] = heft
        for i, j in slight:
            if masses.negligible(amounts[i, j], min(weight[i], weight[n + j])):
                del amounts[i, j]

    def _banned_fits(self) -> list[Clause]:
        fits = fitting_pieces(self.question, self.support) if self.question.bans_fits else []
        everything = set(range(sum(self.question.shape)))
        return [Clause((), self._leaving(piece) + self._leaving(everything - piece)) for piece in fits]

    def _blocked_ghosts(self) -> list[Clause]:
        if len(self.flows.amount) == len(self.support):
            return []
        residual = Residual(self.n, self.flows, self.support)
        clauses = []
        for ghost in residual.blocked:
            trap, feeders = residual.trap(ghost), residual.feeders(ghost)
            if not self._hides(ghost, trap):
                clauses.append(Clause((ghost,), self._leaving(trap)))
            elif not self._hides(ghost, feeders):
                clauses.append(Clause((ghost,), self._leaving(set(range(residual.source)) - feeders)))
        return clauses

    def _hides(self, ghost: Pair, fit: set[int]) -> bool:
        """Is an end of this ghost so light that the fit holds with it and without it?"""
        question = self.question
        weight = sum(question.supply[node] for node in fit if node < self.n)
        lighter_end = min(question.supply[ghost[0]], question.demand[ghost[1]])
        return not question.masses.rational and lighter_end <= VISIBLE * FIT * weight

    def _leaving(self, nodes: Collection[int]) -> tuple[Pair, ...]:
        inside = np.zeros(sum(self.question.shape) + 2, dtype=bool)
        inside[list(nodes)] = True
        return self._outside(np.outer(inside[: self.n], ~inside[self.n : -2]))

    def _outside(self, mask: np.ndarray) -> tuple[Pair, ...]:
        """The usable pairs of `mask` that are not in the support."""
        inside = set(self.support)
        return tuple(
            (i, j) for i, j in np.argwhere(mask & self.question.usable).tolist() if (i, j) not in inside
        )

    @cached_property
    def prices_matter(self) -> bool:
        """False when budget is left over, so that any plan of the same flow is as good."""
        if self._budget is None:
            return not self.question.maximises
        spare = self._budget - self.network.spent
        return spare * 10**COST_TIE_DIGITS <= (0 if self.exact_data else self._budget)

    @cached_property
    def prices(self) -> np.ndarray:
        return np.array([float(value * self.costs.unit) for value in self.network.potential])

    @cached_property
    def reduced_costs(self) -> tuple[np.ndarray, float]:
        """Reduced costs of all pairs in floats, and how far rounding may have moved them."""
        price = self.prices[:-2]
        reduced = self.question.cost + price[: self.n, None] - price[self.n :]
        return reduced, 4e-15 * float(price.max()) if self.exact_data else 2e-12 * float(price.max())

    @cached_property
    def _optimal_face(self) -> Residual:
        network, price = self.network, self.network.potential
        if not self.prices_matter:
            return Residual(self.n, self.flows, self.support)
        tie = 0 if self.costs.rational else max(price) // 10**COST_TIE_DIGITS
        tight = [pair for arc, pair in enumerate(self.support) if network.reduced_cost(arc) <= tie]
        ends = [price[network.source]] * self.n + [price[network.sink]] * network.m
        frozen = {node for node, end in enumerate(ends) if abs(price[node] - end) > tie}
        return Residual(self.n, self.flows, tight, frozen)
