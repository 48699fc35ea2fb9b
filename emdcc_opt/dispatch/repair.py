"""Repair the LP plan: bridge its broken images if M allows, and search locally if it does not."""

from ..core.run import Run
from ..heuristics.lp_plan import offer_bridged_plan, offer_lp_plan
from ..heuristics.start import start
from ..plan import cost_of
from ..portfolio.portfolio import Portfolio
from ..valuation.lean import make_lean
from ..valuation.offer import offer_edges_of, offer_or_show


def run_repair(run: Run) -> None:
    if not (relaxation := start(run)):
        return
    question, settings = run.question, run.settings
    run.tighten(relaxation.bound)
    if offer_lp_plan(run, relaxation):
        run.bound = relaxation.value
        return
    offer_bridged_plan(run, relaxation, settings.epsilon / 2)
    if run.proved and run.best:
        make_lean(run)
        run.stats["added_edges"] = len(run.best.plan) - len(relaxation.flows.amount)
        if not question.maximises:
            cost = cost_of(run.best.plan, question.cost)
            if cost <= (1 + settings.epsilon) * relaxation.bound:
                run.stats["guarantee"] = f"cost ≤ (1 + {settings.epsilon:g})·EMD"
            elif not relaxation.value:
                run.message = f"the EMD is 0, so no ratio exists; the plan costs {cost:.3g}"
        return
    if question.usable.any() and question.edge_limit:
        if run.greedy:
            offer_edges_of(run, run.greedy)
        Portfolio(run, question, relaxation).solve()
    if run.best is None and not run.infeasible:
        offer_or_show(run, relaxation.plan)
        run.message = (
            "the local search found no admissible plan; an exact method can decide whether one exists"
        )
