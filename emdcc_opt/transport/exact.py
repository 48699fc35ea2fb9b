"""The transport LP in exact arithmetic: solve on a few pairs, price the rest, repeat."""

from collections.abc import Callable

import numpy as np

from ..core.question import Question
from ..plan import Pair
from ..valuation.improvement import to_improve
from ..valuation.worth import Valuation
from .relaxation import CERTAINTY, Relaxation

NEAREST = 4


def solve_exactly(question: Question, poll: Callable[[], None]) -> Relaxation | None:
    candidates = question.usable.copy()
    support = _best_of(candidates, question.cost)
    while True:
        candidates[tuple(np.array(list(support), dtype=int).reshape(-1, 2).T)] = False
        valuation = Valuation(question, support, poll)
        wanted = np.zeros(question.shape, dtype=bool)
        score = question.cost
        if valuation.defects or (question.maximises and not valuation.network.budget_binds):
            if not all(clause.needed for clause in valuation.defects):
                return None
            for clause in valuation.defects or [to_improve(valuation)]:
                wanted[tuple(np.array(clause.needed, dtype=int).reshape(-1, 2).T)] = True
        else:
            score, rounding = valuation.reduced_costs
            spent = question.cost_limit if question.maximises else valuation.value
            harmless = spent == 0 or rounding * question.total <= CERTAINTY * spent
            wanted = score < (-rounding if harmless else rounding)
        if not (wanted & candidates).any():
            return _relaxation(valuation)
        support |= _best_of(wanted & candidates, score)


def _best_of(mask: np.ndarray, score: np.ndarray) -> set[Pair]:
    """The few best pairs of `mask` in each row and each column."""
    # Ties are broken cyclically, so that equal costs do not all pick the same few columns.
    chosen: set[Pair] = set()
    for flip in (False, True):
        for line, (allowed, values) in enumerate(zip(mask.T, score.T) if flip else zip(mask, score)):
            others = np.roll(np.flatnonzero(allowed), -line)
            for other in others[np.argsort(values[others], kind="stable")[:NEAREST]].tolist():
                chosen.add((other, line) if flip else (line, other))
    return chosen


def _relaxation(valuation: Valuation) -> Relaxation:
    question, n, prices = valuation.question, valuation.n, valuation.prices
    source, sink = prices[-2:]
    idle_price = np.concatenate([prices[:n] - source, sink - prices[n:-2]])
    idle_price[:n] = np.inf if question.empties_supply else idle_price[:n]
    idle_price[n:] = np.inf if question.fills_demand else idle_price[n:]
    rate = 1.0
    if question.maximises:
        rate = sink - source if valuation.network.budget_binds else np.inf
    value = valuation.value
    return Relaxation(
        valuation.flows, value, value, -prices[:n], prices[n:-2], idle_price, rate, valuation.rational_value
    )
