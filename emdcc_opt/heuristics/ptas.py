"""The report's PTAS (Theorem 3, Corollary 2): put a little flow on every pair.

Then every image is the whole demand graph, which is connected. The guarantee is verified on each run.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..core.question import Question
from ..core.run import Run
from ..errors import SolverError
from ..numerics.graphs import pieces
from ..numerics.masses import Masses
from ..plan import Plan, cost_of, flow_of, plan_of_matrix
from ..transport import Relaxation, relax
from ..valuation.offer import offer_or_show
from .start import relaxation_for

MAX_PAIRS = 4_000_000
MOST_TRIES = 12


def why_not_regular(question: Question) -> str | None:
    """The first condition of a regular instance that fails, if any."""
    demand = question.instance.demand
    if (count := len(pieces(range(len(demand)), demand.neighbours))) > 1:
        return f"a connected demand graph, and this one is in {count} pieces"
    if not (question.supply.all() and question.demand.all()):
        return "positive masses, and some are zero"
    if np.isinf(question.cost).any():
        return "every pair, and some are forbidden"
    if question.min_flow:
        return "min_flow = 0"
    return "a positive budget" if question.budget == 0 else None


def run_ptas(run: Run) -> None:
    relaxation = relaxation_for(run, run.poll_the_time)
    question, epsilon = run.question, run.settings.epsilon
    run.tighten(run.lp_bound)
    lacking = why_not_regular(question)
    if question.pairs > MAX_PAIRS:
        lacking = f"an edge for every pair, and stops at {MAX_PAIRS:,} pairs; use repair"
    if lacking or relaxation is None:
        run.message = f"the PTAS needs {lacking}"
        return
    plan = _mixed(run, relaxation, epsilon) if question.maximises else _padded(run, relaxation, epsilon)
    run.poll_the_time()
    if question.edge_limit < question.pairs:
        run.message = f"the PTAS needs M = n·m = {question.pairs}, and M is {question.edge_limit}"
    if not offer_or_show(run, plan, run.poll_the_time) and question.edge_limit == question.pairs:
        raise SolverError("the checker rejected the plan of the PTAS")


def _mixed(run: Run, relaxation: Relaxation, epsilon: float) -> Plan:
    question = run.question
    uniform = np.outer(question.supply, question.demand / max(question.supply.sum(), question.demand.sum()))
    if (spent := float((uniform * question.cost).sum())) > question.cost_limit:
        uniform *= question.cost_limit / spent
    share = epsilon / (1 + epsilon) / 2
    plan = plan_of_matrix((1 - share) * relaxation.plan.to_matrix(question.shape) + share * uniform)
    run.poll_the_time()
    if flow_of(plan) * (1 + epsilon) < relaxation.bound:
        raise SolverError(
            f"the PTAS could not verify flow ≥ optimum / (1 + {epsilon:g}); use a larger epsilon"
        )
    run.stats["guarantee"] = f"flow ≥ optimum / (1 + {epsilon:g})"
    return plan


def _padded(run: Run, relaxation: Relaxation, epsilon: float) -> Plan:
    question, (n, m) = run.question, run.question.shape
    if relaxation.value:
        limit, guarantee = (1 + epsilon) * relaxation.bound, f"cost ≤ (1 + {epsilon:g})·EMD"
    else:
        limit = epsilon * question.total * float(question.cost.mean())
        guarantee = run.message = (
            f"the EMD is 0, so no ratio exists; the additive bound is cost ≤ {limit:.6g}"
        )
    pad = min(question.supply.min() / m, question.demand.min() / n) / 2
    if all_costs := float(question.cost.sum()):
        pad = min(pad, (limit - relaxation.bound) / (2 * all_costs))
    for _ in range(MOST_TRIES):
        rest = relax(replace(question, own_masses=_without_padding(question, pad)), run.poll_the_time)
        assert rest is not None  # no pair is forbidden
        run.poll_the_time()
        plan = plan_of_matrix(rest.plan.to_matrix(question.shape) + pad)
        run.poll_the_time()
        if cost_of(plan, question.cost) <= limit:
            run.stats.update(guarantee=guarantee, padding=float(pad))
            return plan
        pad /= 8
    raise SolverError(f"the PTAS could not verify {guarantee}; use a larger epsilon")


def _without_padding(question: Question, pad: float) -> Masses:
    masses, (n, m) = question.masses, question.shape
    above, below = (Fraction(pad) / masses.unit).as_integer_ratio()
    supply = [mass * below - m * above for mass in masses.supply]
    demand = [mass * below - n * above for mass in masses.demand]
    return Masses(supply, demand, masses.unit / below, masses.rational)
