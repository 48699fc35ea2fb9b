"""The best plans on a support, in exact numbers.

The solvers' `Valuation` allows for a tolerance, and a certificate has none. So this goes straight to the same `Network`.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..audit import ExactQuestion, Failed
from ..core.question import Question
from ..plan import Pair, Plan, plan_of
from ..valuation.network import Network, left_after
from ..valuation.witness import CLOSENESS
from .statement import written

Flows = dict[Pair, Fraction]


class Plans(NamedTuple):
    """An admissible plan; and, where its support only approaches `value`, the limit that has it."""

    value: Fraction
    plan: Flows
    limit: Flows | None

    def in_floats(self, question: Question) -> Plan:
        """The plan or, with a limit, a mixture of the two that is close to it."""
        flows = self.plan
        if self.limit is not None:
            own = question.value_of(plan_of({pair: float(flow) for pair, flow in flows.items()}))
            share = Fraction(CLOSENESS * min(1, self.value / own if self.value and own else 1))
            flows = {
                pair: share * flow + (1 - share) * self.limit.get(pair, 0) for pair, flow in flows.items()
            }
        return plan_of({pair: float(flow) for pair, flow in flows.items()})


def as_rows(flows: Flows | None) -> list[list[Any]] | None:
    return None if flows is None else [[i, j, written(flow)] for (i, j), flow in sorted(flows.items())]


def cheapest_flow(
    q: ExactQuestion, pairs: Sequence[Pair], fixed: Sequence[Pair], least: Any
) -> Network | None:
    """The best flow on `pairs`, after each of `fixed` has taken `least`. None if they cannot."""
    left, budget = left_after(q.mass, q.n, fixed, least), None
    if q.budget is not None:
        budget = q.budget * q.mass_scale * q.cost_scale - least * sum(q.cost[i][j] for i, j in fixed)
    if min(left) < 0 or (budget is not None and budget < 0):
        return None
    return Network(left[: q.n], left[q.n :], pairs, [q.cost[i][j] for i, j in pairs]).ship(budget)


def plans_on(q: ExactQuestion, support: Sequence[Pair]) -> Plans | None:
    """None unless some admissible plan has exactly this support."""

    def flows(least: Any) -> Flows:
        network = cheapest_flow(q, support, support, least)
        amounts = zip(support, network.flow if network else ())
        return {pair: Fraction(flow + least, q.mass_scale) for pair, flow in amounts if flow + least}

    best = flows(q.least)
    plan = best if len(best) == len(support) or q.least else flows(_trace(q, support))
    try:
        own, value = (
            q.value(as_rows(which), must_connect)[0] for which, must_connect in ((plan, True), (best, False))
        )
    except Failed:
        return None
    return Plans(value, plan, None if own == value else best) if len(plan) == len(support) else None


def _trace(q: ExactQuestion, support: Sequence[Pair]) -> Fraction:
    """A flow that all pairs can carry at once if each can carry any: together it is less than one unit of mass."""
    most = Fraction(1, len(support) + 1)
    if q.budget:
        most = (
            min(most, q.budget * q.mass_scale * q.cost_scale / (1 + sum(q.cost[i][j] for i, j in support)))
            / 1000
        )
    return Fraction(1, 10 ** len(str(int(1 / most))))
