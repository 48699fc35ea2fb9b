"""What the cheap steps tell before any search: the user's plan, the greedy's, the LP's bound, and counting."""

from collections.abc import Callable
from dataclasses import replace

from ..check import first_of, judge
from ..core.counting import why_infeasible
from ..core.question import Question
from ..core.run import Run
from ..numerics.ties import shows_fit
from ..plan import Plan, support_of
from ..transport import LP_WORK, Relaxation, relax
from ..valuation.offer import offer_plan, offer_polished, verdict
from .greedy import greedy_plan_for


def start(run: Run, with_greedy: bool = True) -> Relaxation | None:
    """The solved LP, or None once the run is proved infeasible."""
    question, given = run.question, run.settings.start
    if question.maximises:
        offer_plan(run, Plan())
    elif (
        given
        and run.ties_are_open
        and judge(question, given).admissible
        and shows_fit(question.given_masses, support_of(given))
    ):
        run.question = replace(question, ties="exact")
    if with_greedy and run.settings.warm_start:  # first, so that no limit ends below it
        run.greedy = greedy_plan_for(run, run.poll_in_overtime)
        offer_plan(run, run.greedy)
    try:
        relaxation = relaxation_for(run, run.poll_in_overtime)
    finally:  # once the ties are settled, and even if the time is up
        if given is not None and not offer_polished(run, given):
            run.notes.append(f"the start was not used: {first_of(verdict(run.question, given).violations)}")
    reason = (
        why_infeasible(run.question)
        if relaxation
        else "the forbidden pairs leave no way to ship the full flow"
    )
    if reason:
        run.infeasible, run.message = True, reason
    return None if reason else relaxation


def with_fits_found(question: Question) -> Question:
    """The question under the rule for ties that a solve would come to."""
    run = Run(question)
    if run.ties_are_open and not question.maximises:
        start(run)
    return run.question


def relaxation_for(run: Run, poll: Callable[[], None]) -> Relaxation | None:
    """The solved LP, if it has a solution. If that shows a fit, the run's ties become exact."""

    def solved() -> Relaxation | None:
        run.spend(LP_WORK * run.question.pairs)
        return relax(run.question, poll)

    run.awaits_lp = True
    question, relaxation = run.question, solved()
    may_show = run.ties_are_open and question.ties == "generic" and not question.maximises
    if may_show and relaxation and shows_fit(question.given_masses, relaxation.flows.amount):
        run.question = replace(question, ties="exact")
        relaxation = solved() if question.given_masses.rescaling else relaxation
    if relaxation:
        run.lp_bound = relaxation.bound
        run.lp_dearest = max((float(question.cost[pair]) for pair in relaxation.flows.amount), default=0.0)
    run.awaits_lp = False
    return relaxation
