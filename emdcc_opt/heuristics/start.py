"""What the cheap steps tell before any search: the greedy's plan, the LP's bound, and counting."""

import time
from dataclasses import replace

from ..core.counting import why_infeasible
from ..core.run import Run
from ..core.ties import shows_fit
from ..plan import Plan
from ..support.offer import offer_plan
from ..transport import Relaxation, relax
from .greedy import greedy_plan_for

LP_GRACE_SECONDS = 1.0  # the LP is the source of every bound, so it gets this long under any time limit


def start(run: Run, with_greedy: bool = True) -> Relaxation | None:
    """The solved LP, or None once the run is proved infeasible."""
    if run.question.maximises:
        offer_plan(run, Plan())
    if with_greedy and run.settings.warm_start:  # first and off the clock, so that no limit ends below it
        run.greedy = greedy_plan_for(run)
        offer_plan(run, run.greedy)
    relaxation = relaxation_for(run, LP_GRACE_SECONDS)
    reason = (
        why_infeasible(run.question)
        if relaxation
        else "the forbidden pairs leave no way to ship the full flow"
    )
    if reason:
        run.infeasible, run.message = True, reason
    return None if reason else relaxation


def relaxation_for(run: Run, grace: float = 0.0) -> Relaxation | None:
    """The solved LP, if it has a solution. If that shows a fit, the run's ties become exact."""
    until = time.perf_counter() + grace

    def solved() -> Relaxation | None:
        return relax(run.question, lambda: run.poll() if time.perf_counter() > until else None)

    question, relaxation = run.question, solved()
    may_show = run.ties_are_open and question.ties == "generic" and not question.maximises
    if may_show and relaxation and shows_fit(question, relaxation.flows.amount):
        run.question = replace(question, ties="exact")
        relaxation = solved() if question.given_masses.rescaling else relaxation
    if relaxation:
        run.lp_bound = relaxation.bound
        run.lp_dearest = max((float(question.cost[pair]) for pair in relaxation.flows.amount), default=0.0)
    return relaxation
