"""The transport LP, without connectivity, edge bound or minimum flow.

    emd, cc:  min Σ c·F  with row sums ≤ X, column sums ≤ Y, Σ F = min(ΣX, ΣY)
    ccc:      max Σ F    with row sums ≤ X, column sums ≤ Y, Σ c·F ≤ C

POT proposes a plan or, under a budget, HiGHS does. It is kept only if a dual bound computed here confirms it; otherwise the LP is
solved in exact arithmetic. So no limit or tolerance inside either can pass for an optimum.
"""

from collections.abc import Callable

from ..core.question import Question
from .exact import solve_exactly
from .forest import NoFullFlow
from .least_cost import least_cost
from .most_flow import most_flow
from .relaxation import Relaxation

__all__ = ["LP_WORK", "Relaxation", "relax"]

EXACT_PAIRS = 36  # up to here exact arithmetic is about as quick as POT, and needs no import
LP_WORK = 2e-7  # for each pair


def relax(question: Question, poll: Callable[[], None] = lambda: None) -> Relaxation | None:
    """The optimum of the LP, or None if forbidden pairs make it infeasible."""
    relaxed = question.unconstrained()
    if question.pairs > EXACT_PAIRS and question.masses.total:
        try:
            found = most_flow(relaxed, poll) if question.maximises else least_cost(relaxed, poll)
        except NoFullFlow:
            return None
        if found:
            return found
    return solve_exactly(relaxed, poll)
