"""The LP's plan as a base of heavy flows, and what that leaves over at each vertex."""

import numpy as np

from ...core.question import Question
from ...numerics.masses import FIT
from ...transport import Relaxation

DOUBT = 10 * FIT  # relative; by this much a mass may move when near fits are made exact
DEAREST = 1e6  # a reduced cost counts as at most this many times the usual one
ALIKE, MOST_PAIRS = 2 / 3, 128 * 128  # the first is a share of the mass; unrelated sides have about half


def nearly_coincide(question: Question, relaxation: Relaxation) -> bool:
    """Is most of the mass in the base, so that commodities pay?"""
    if question.problem != "cc" or question.pairs > MOST_PAIRS or not relaxation.has_prices:
        return False
    return bool(_heaviest_of_both_ends(_flows_of(question, relaxation)).sum() > ALIKE * question.total)


class Network:
    """A transport problem with equal totals. If the question's differ, a dummy vertex comes last on the lighter side.

    A plan costs at least (`constant` + Σ `reduced` · F) · `value_unit`. Tables have a row for each supply.
    """

    def __init__(self, question: Question, relaxation: Relaxation) -> None:
        n, m = question.shape
        excess = question.masses.real(question.masses.surplus)
        self.shape = n + (excess < 0), m + (excess > 0)
        self.value_unit = relaxation.value / (n + m)

        def with_dummy(table: np.ndarray, at_supplies: np.ndarray, at_demands: np.ndarray) -> np.ndarray:
            if excess > 0:
                return np.column_stack([table, at_supplies])
            return np.vstack([table, at_demands]) if excess < 0 else table

        self.usable = with_dummy(question.usable, question.supply > 0, question.demand > 0)
        self.is_real = with_dummy(question.usable, np.zeros(n, bool), np.zeros(m, bool))
        reduced = with_dummy(relaxation.reduced_costs(question), -relaxation.u, -relaxation.v)
        reduced = np.where(self.usable, reduced, 0.0) / self.value_unit
        positive = reduced[reduced > relaxation.rounding / self.value_unit]
        usual = float(np.median(positive)) if len(positive) else (n + m) / question.total
        self.reduced = np.minimum(reduced, DEAREST * usual)
        self.usual_amount = 1 / usual  # to ship this much over a usual pair costs one unit

        prices, mass = np.append(relaxation.u, relaxation.v), np.append(question.supply, question.demand)
        self.constant = float(prices @ mass - DOUBT * abs(prices) @ mass) / self.value_unit

        # These pairs have the supplies' first, and then the demands'.
        self.mass, self.doubt = zip(
            _masses(question.supply, -excess, question.total),
            _masses(question.demand, excess, question.total),
        )
        self.most = [mass + doubt for mass, doubt in zip(self.mass, self.doubt)]
        least = [np.maximum(mass - doubt, 0.0) for mass, doubt in zip(self.mass, self.doubt)]
        self.capacity = np.minimum.outer(*self.most) * self.usable

        flows, left = _flows_of(question, relaxation), relaxation.flows.left
        heaviest = _heaviest_of_both_ends(with_dummy(flows, left[:n], left[n:]))
        self.base = np.minimum(heaviest, np.minimum.outer(*least))
        in_base = self.base.sum(axis=1), self.base.sum(axis=0)
        self.least_left = [mass - used for mass, used in zip(least, in_base)]  # surpluses, and deficits
        self.most_left = [mass - used for mass, used in zip(self.most, in_base)]

    def unit_of(self, amount: np.ndarray) -> np.ndarray:
        """In which a row or column about this much mass is measured. Of a heavy flow, small shares matter too."""
        unit = np.minimum(amount, np.sqrt(amount * self.usual_amount))
        return np.where(unit > 0, unit, 1.0)


def _flows_of(question: Question, relaxation: Relaxation) -> np.ndarray:
    plan, flows = relaxation.plan, np.zeros(question.shape)
    flows[plan.supply, plan.demand] = plan.flow
    return flows


def _masses(own: np.ndarray, dummy: float, total: float) -> tuple[np.ndarray, np.ndarray]:
    """Those of one side, and the doubt about each."""
    if dummy <= 0:
        return own, DOUBT * own
    return np.append(own, dummy), DOUBT * np.append(own, 2 * total + dummy)


def _heaviest_of_both_ends(flows: np.ndarray) -> np.ndarray:
    """At most one in each row and each column."""
    supplies, demands = np.arange(len(flows)), flows.argmax(axis=1)
    is_mutual = flows.argmax(axis=0)[demands] == supplies
    kept = supplies[is_mutual], demands[is_mutual]
    base = np.zeros_like(flows)
    base[kept] = flows[kept]
    return base
