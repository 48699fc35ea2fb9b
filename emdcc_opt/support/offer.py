"""The only doors through which a plan becomes a run's incumbent. Each leads past the checker."""

from collections.abc import Iterable
from fractions import Fraction

from ..check import judge
from ..plan import Pair, Plan, cost_of, flow_of, support_of
from ..run import Incumbent, Run
from .valuation import Valuation
from .witness import fitting_pieces


def offer_plan(run: Run, plan: Plan, limit: float | None = None, exact: Fraction | None = None) -> bool:
    """Offer a plan at its own value, or as a witness for the value `limit`. Say whether it is admissible."""
    question = run.question
    if not judge(question, plan).admissible or (
        question.bans_fits and fitting_pieces(question, support_of(plan))
    ):
        return False
    own = flow_of(plan) if question.maximises else cost_of(plan, question.cost)
    value = limit if limit is not None else own if exact is None else float(exact)
    run.accept(Incumbent(value, plan, reached=limit is None, exact=exact))
    return True


def offer_valuation(run: Run, valuation: Valuation) -> bool:
    """Offer the best that can be done on a support. Say whether the support is admissible."""
    if valuation.defects:
        return False
    exact = valuation.rational_value
    widest = valuation.widest_optimal_plan()
    if offer_plan(run, widest, exact=exact):
        return True
    return len(widest) < len(valuation.support) and offer_plan(
        run, valuation.witness(), valuation.value, exact
    )


def offer_support(run: Run, support: Iterable[Pair]) -> bool:
    return offer_valuation(run, Valuation(run.question, support))
