"""The exact value of one support, or the reasons why no plan has it."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..core.question import Question
from ..numerics.graphs import bipartite, pieces
from ..numerics.masses import FIT, FIT_DIGITS, VISIBLE
from ..numerics.rational import as_multiples, in_units
from ..numerics.ties import fitting_pieces
from ..plan import Pair, Plan
from .clause import Clause, NewPairs
from .elastic import lowered, masses_that_fit
from .network import Amount, Network, left_after
from .residual import Flows, Residual
from .rounding import drop_rounding
from .witness import with_traces, witness

COST_TIE_DIGITS = 12  # measured costs this close are a tie


class Valuation:
    """Solve the question's LP on `support`, with no tolerance but that of the rule for ties.

    If `defects` is empty, `value` is the infimum (for ccc, supremum) over plans with exactly this support.
    Otherwise there is no such plan, and `defects` holds clauses that every admissible support satisfies.

    Masses and the minimum flow are integers here, in the unit of the question's masses divided by `_scale`.
    """

    def __init__(
        self, question: Question, support: Iterable[Pair], poll: Callable[[], None] = lambda: None
    ) -> None:
        self.question, self.support, self._poll = question, sorted(support), poll
        self.n = question.shape[0]
        self.new_pairs = NewPairs(question, self.support)
        self.costs = as_multiples([float(question.cost[pair]) for pair in self.support])
        least, lenient = question.least_flow, question.lenient_least_flow
        self._scale = math.lcm(least.denominator, lenient.denominator)
        self._mass = [amount * self._scale for amount in (*question.masses.supply, *question.masses.demand)]
        self._least = int(least * self._scale)
        self._has_tolerance = not question.masses.rational or lenient != least

        lacking, self.defects = self._ship()
        if 0 < lacking <= self._largest_rounding():
            self._least = int(lenient * self._scale)
            self.defects = self._make_fits_exact() or self._ship()[1]
        if question.problem == "cc" and not self.defects:
            self.defects = self._banned_fits() or self._blocked_ghosts()

    def _largest_rounding(self) -> int:
        """The most mass that could be lacking only because some fits are not quite exact."""
        return 4 * sum(self._mass) // 10**FIT_DIGITS if self._has_tolerance else 0

    @property
    def pairs_with_least_flow(self) -> tuple[Pair, ...]:
        """These take up mass by being edges, so a clause about amounts holds only where all are."""
        return tuple(self.support) if self._least else ()

    def _ship(self) -> tuple[Amount, list[Clause]]:
        """Solve the LP. If it has no solution, say how much mass is lacking, and why."""
        question, n = self.question, self.n
        left = left_after(self._mass, n, self.support, self._least)
        if min(left) < 0:
            overdrawn = left.index(min(left))
            its_edges = tuple((i, j) for i, j in self.support if overdrawn in (i, n + j))
            return -min(left), [Clause(its_edges, ())]
        self._budget = self._budget_left()
        if self._budget is not None and self._budget < 0:
            return 0, [Clause(tuple(self.support), ())]
        self.network = Network(left[:n], left[n:], self.support, self.costs.counts)
        self.network.ship(self._budget, self._poll)
        if question.maximises:
            return 0, []
        stranded = self.network.stranded(supplies=question.empties_supply)
        return stranded, self._bottlenecks(self.network) if stranded else []

    def _budget_left(self) -> Fraction | None:
        """Once the minimum flows are paid for. Overspending by a rounding leaves 0."""
        question = self.question
        if question.budget is None:
            return None
        budget = in_units(question.budget, question.masses.unit * self.costs.unit) * self._scale
        fixed_cost = self._least * sum(self.costs.counts)
        overspent = fixed_cost - budget
        is_measured = self._has_tolerance or not self.costs.rational
        if is_measured and 0 < overspent * 10**COST_TIE_DIGITS <= fixed_cost:
            return Fraction(0)
        return -overspent

    def _bottlenecks(self, network: Network) -> list[Clause]:
        """Some supplies cannot get rid of what they must, or the other demands cannot be filled (Hall's condition).

        A piece of either kind that falls short by more than any tolerance gives a shorter clause of its own.
        """
        question, n, rounding = self.question, self.n, self._largest_rounding()
        everything = set(range(len(self._mass)))
        reached = network.reached & everything
        joined = bipartite(question.shape, self.support)
        closed_sets = []
        if question.empties_supply:
            for piece in pieces(reached, joined):
                if sum(network.left[node] for node in piece if node < n) > rounding:
                    closed_sets.append(piece)
        if question.fills_demand:
            for piece in pieces(everything - reached, joined):
                if sum(network.left[node] for node in piece if node >= n) > rounding:
                    closed_sets.append(everything - piece)
        given = self.pairs_with_least_flow
        clauses = [Clause(given, self.new_pairs.leaving(closed)) for closed in closed_sets or [reached]]
        return list(dict.fromkeys(clauses))

    def _make_fits_exact(self) -> list[Clause]:
        """Let each measured mass that must be used up fall short by the tolerance. If that is not enough, say why."""
        question, n = self.question, self.n
        most = left_after(self._mass, n, self.support, self._least)
        if question.masses.rational or question.maximises or min(most) < 0:
            return []
        least = lowered(most, self._mass)
        if question.empties_supply and (defects := self._cannot_use_up(least[:n], most[n:], supplies=True)):
            return defects
        if question.fills_demand and (defects := self._cannot_use_up(most[:n], least[n:], supplies=False)):
            return defects
        fitted = masses_that_fit(question, self.support, self.costs.counts, most, least, self._poll)
        self._mass = [mass - before + after for mass, before, after in zip(self._mass, most, fitted)]
        return []

    def _cannot_use_up(self, supply: list[int], demand: list[int], supplies: bool) -> list[Clause]:
        network = Network(supply, demand, self.support, [0] * len(self.support)).ship(poll=self._poll)
        return self._bottlenecks(network) if network.stranded(supplies) else []

    def _banned_fits(self) -> list[Clause]:
        """Where fits are ruled out, a piece that fits needs an edge to or from the rest."""
        if not self.question.bans_fits:
            return []
        everything, leaving = set(range(len(self._mass))), self.new_pairs.leaving
        fits = fitting_pieces(self.question.masses, self.support)
        return [Clause((), leaving(piece) + leaving(everything - piece)) for piece in fits]

    def _blocked_ghosts(self) -> list[Clause]:
        """A ghost that can get no flow needs a way out of the fit that it enters, or into the one that it leaves."""
        if len(self.flows.amount) == len(self.support):
            return []
        residual, clauses = Residual(self.n, self.flows, self.support), []
        everything = set(range(len(self._mass)))
        for ghost in residual.blocked:
            trap, feeders = residual.trap(ghost), residual.feeders(ghost)
            if not self._hides_in(ghost, trap):
                clauses.append(Clause((ghost,), self.new_pairs.leaving(trap)))
            elif not self._hides_in(ghost, feeders):
                clauses.append(Clause((ghost,), self.new_pairs.leaving(everything - feeders)))
        return clauses

    def _hides_in(self, ghost: Pair, fit: set[int]) -> bool:
        """Is an end of this ghost so light that the fit holds with it and without it?"""
        question = self.question
        weight = sum(question.supply[node] for node in fit if node < self.n)
        lighter_end = min(question.supply[ghost[0]], question.demand[ghost[1]])
        return not question.masses.rational and lighter_end <= VISIBLE * FIT * weight

    @cached_property
    def _solution(self) -> tuple[dict[Pair, Amount], list[Amount]]:
        """The positive flows, with the minimum put back in; and what each node has left."""
        masses = self.question.masses
        whole_flows = (flow + self._least for flow in self.network.flow)
        amounts = {pair: flow for pair, flow in zip(self.support, whole_flows) if flow}
        left = list(self.network.left)
        if not masses.rational and not self.question.bans_fits and not self._least:
            drop_rounding(masses, self._mass, masses.total * self._scale, amounts, left)
        return amounts, left

    @cached_property
    def flows(self) -> Flows:
        """The same in the user's units."""

        def real(amount: Amount) -> float:
            return self.question.masses.real(Fraction(amount, self._scale))

        amounts, left = self._solution
        return Flows(
            {pair: real(amount) for pair, amount in amounts.items()}, np.array(list(map(real, left)))
        )

    @cached_property
    def fraction(self) -> Fraction:
        unit = self.question.masses.unit / self._scale
        if self.question.maximises:
            return (self.network.shipped + self._least * len(self.support)) * unit
        amounts, _ = self._solution
        spent = sum(price * amounts.get(pair, 0) for price, pair in zip(self.costs.counts, self.support))
        return spent * unit * self.costs.unit

    @property
    def value(self) -> float:
        return float(self.fraction)

    @property
    def rational_value(self) -> Fraction | None:
        """`fraction`, if the data that it rests on are recognisably rational."""
        rests_on_costs = not self.question.maximises or self.network.budget_binds
        if not self.question.masses.simple_unit or (rests_on_costs and not self.costs.simple_unit):
            return None
        return self.fraction

    def witness(self) -> Plan:
        """A plan that is positive on the whole support and close to `value`."""
        return with_traces(self.question, witness(self.question, self.flows, self.support), self.support)

    def widest_optimal_plan(self) -> Plan:
        """A plan that reaches `value` and is positive wherever such a plan can be."""
        spare = np.inf
        if self._budget is not None and not self.prices_matter:
            unit = self.question.masses.unit * self.costs.unit / self._scale
            spare = float((self._budget - self.network.spent) * unit)
        return self.optimal_face.spread(self.question.cost, spare)

    @property
    def _is_all_rational(self) -> bool:
        return self.question.masses.rational and self.costs.rational

    @cached_property
    def prices_matter(self) -> bool:
        """False when budget is left over, so that any plan of the same flow is as good."""
        if self._budget is None:
            return not self.question.maximises
        spare = self._budget - self.network.spent
        if self._is_all_rational:
            return spare <= 0
        return spare * 10**COST_TIE_DIGITS <= self._budget

    @cached_property
    def prices(self) -> np.ndarray:
        """Of the supplies, the demands, the source and the sink."""
        return np.array([float(value * self.costs.unit) for value in self.network.potential])

    @cached_property
    def reduced_costs(self) -> tuple[np.ndarray, float]:
        """Reduced costs of all pairs in floats, and how far rounding may have moved them."""
        price = self.prices[:-2]
        reduced = self.question.cost + price[: self.n, None] - price[self.n :]
        share = 4e-15 if self._is_all_rational else 2e-12
        return reduced, share * float(price.max())

    @cached_property
    def optimal_face(self) -> Residual:
        """The ways in which the flows can shift and keep their value."""
        if not self.prices_matter:
            return Residual(self.n, self.flows, self.support)
        network, price = self.network, self.network.potential
        tie = 0 if self.costs.rational else max(price) // 10**COST_TIE_DIGITS
        tight = [pair for arc, pair in enumerate(self.support) if network.reduced_cost(arc) <= tie]
        price_of_idling = [price[network.source]] * self.n + [price[network.sink]] * network.m
        frozen = {node for node, idling in enumerate(price_of_idling) if abs(price[node] - idling) > tie}
        return Residual(self.n, self.flows, tight, frozen)
