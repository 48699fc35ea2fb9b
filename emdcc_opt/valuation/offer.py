"""The only doors through which a plan becomes a run's incumbent. Each leads past the checker."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..check import judge
from ..core.question import Question
from ..core.run import Incumbent, Run
from ..numerics.masses import FIT
from ..numerics.ties import fitting_pieces
from ..plan import Pair, Plan, support_of
from ..result import Report
from .worth import Valuation

ROUNDING = 1e-15
EXACT_VERTICES = 512  # past this, valuing each support exactly takes too long
CHECK_WORK, VALUATION_WORK = 1e-5, 1e-6  # for each vertex, and for its square


def verdict(question: Question, plan: Plan, poll: Callable[[], None] = lambda: None) -> Report:
    """The checker's report, held to the rule for ties as well.

    The checker is lenient, for the sake of other people's solvers. Where the optimum is small beside the costs,
    the mass that it lets a plan leave behind can be worth more than the optimum itself.
    """
    report = judge(question, plan, poll)
    objection = report.admissible and (
        _mass_left_behind(question, plan) or _thin_edge(question, plan) or _banned_fit(question, plan)
    )
    return replace(report, admissible=False, violations=[objection]) if objection else report


def _mass_left_behind(question: Question, plan: Plan) -> str | None:
    allowed = (ROUNDING if question.masses.rational else 2 * FIT) * question.total
    for role, mass, ends, used_up in (
        ("supply", question.supply, plan.supply, question.empties_supply),
        ("demand", question.demand, plan.demand, question.fills_demand),
    ):
        missing = mass - np.bincount(ends, plan.flow, len(mass))
        rounding = ROUNDING * mass * np.bincount(ends, minlength=len(mass))
        if used_up and (short := missing > np.minimum(allowed + rounding, mass / 10)).any():
            return f"flow missing: {missing[short.argmax()]:.3g} is left at {role} {short.argmax()}"
    return None


def _thin_edge(question: Question, plan: Plan) -> str | None:
    if (plan.flow < question.min_flow * (1 - FIT)).any():
        return f"an edge carries {plan.flow.min():.15g}, less than the minimum flow {question.min_flow:.15g}"
    return None


def _banned_fit(question: Question, plan: Plan) -> str | None:
    if (
        question.bans_fits
        and len(plan) < question.pairs
        and fitting_pieces(question.masses, support_of(plan))
    ):
        return "some supplies exactly fill some demands in this plan, which only --ties exact allows"
    return None


def offer_plan(
    run: Run,
    plan: Plan,
    limit: float | None = None,
    exact: Fraction | None = None,
    report: Report | None = None,
) -> bool:
    """Offer a plan at its own value, or as a witness for the value `limit`. Say whether it is admissible."""
    run.spend(CHECK_WORK * sum(run.question.shape))
    report = report or verdict(run.question, plan)
    if report.admissible:
        own = (report.flow if run.question.maximises else report.cost) or 0.0
        value = limit if limit is not None else own if exact is None else float(exact)
        run.accept(Incumbent(value, plan, report, reached=limit is None, exact=exact))
    return report.admissible


def offer_or_show(run: Run, plan: Plan, poll: Callable[[], None] = lambda: None) -> bool:
    """Offer a plan. If it is not admissible, keep it to show in place of an answer."""
    report = verdict(run.question, plan, poll)
    if not offer_plan(run, plan, report=report):
        run.attempt = plan, report
    return report.admissible


def offer_valuation(run: Run, valuation: Valuation) -> bool:
    """Offer the best that can be done on a support. Say whether the support is admissible."""
    run.spend(VALUATION_WORK * sum(run.question.shape) ** 2)
    if valuation.defects:
        return False
    exact = valuation.rational_value
    widest = valuation.widest_optimal_plan()
    if offer_plan(run, widest, exact=exact):
        return True
    return len(widest) < len(valuation.support) and offer_plan(
        run, valuation.witness(), valuation.value, exact
    )


def offer_polished(run: Run, plan: Plan) -> bool:
    """The plan as it is, and its support with the best flows, which also mends a plan that was rounded."""
    is_used = offer_plan(run, plan)
    return offer_edges_of(run, plan) or is_used


def offer_edges_of(run: Run, plan: Plan) -> bool:
    """With the best flows, unless finding those would take too long."""
    question = run.question
    is_quick = min(len(plan), sum(question.shape)) <= EXACT_VERTICES
    may_serve = 0 < len(plan) <= question.edge_limit and question.usable[plan.supply, plan.demand].all()
    return bool(is_quick and may_serve) and offer_support(run, support_of(plan))


def offer_support(run: Run, support: Iterable[Pair]) -> bool:
    return offer_valuation(run, Valuation(run.question, support))
