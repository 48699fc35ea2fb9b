"""Answers that the transport LP gives without any search."""

from dataclasses import replace

import numpy as np

from ..run import Run
from ..support.offer import offer_plan
from ..support.residual import Residual
from ..support.witness import CLOSENESS, witness
from ..transport import Relaxation
from .bridge import bridged_support

MOST_TIGHT_PAIRS = 200_000


def offer_lp_plan(run: Run, relaxation: Relaxation) -> bool:
    return offer_plan(run, relaxation.plan, exact=relaxation.exact)


def offer_bridged_plan(run: Run, relaxation: Relaxation, closeness: float = CLOSENESS) -> None:
    """If M leaves room to join the LP plan's images with ghost edges, the LP's value is the optimum."""
    question, flows = run.question, relaxation.flows
    if question.min_flow or len(flows.amount) >= question.edge_limit:
        return
    if question.maximises and relaxation.value == question.total and np.isinf(relaxation.rate):
        # Budget is left over, so the bridges can carry real flow while everything is still shipped.
        whole = replace(question, problem="cc", budget=None, own_masses=question.masses)
        support = bridged_support(whole, flows, run.poll)
        if support is not None and offer_plan(run, witness(whole, flows, support), exact=relaxation.exact):
            return
    support = bridged_support(question, flows, run.poll)
    if support is not None and len(support) <= question.edge_limit:
        offer_plan(run, witness(question, flows, support, closeness), relaxation.value, relaxation.exact)


def settle_attainment(run: Run, relaxation: Relaxation) -> np.ndarray | None:
    """When the optimum is the LP's, try the LP's other optimal plans. Return the pairs that they use."""
    question = run.question
    if run.best is None or abs(run.best.value - relaxation.value) > 1e-12 * relaxation.value:
        return None
    tight = relaxation.tight_pairs(question)
    if relaxation.is_unique(tight):
        run.unattained = not offer_lp_plan(run, relaxation)
    elif np.isfinite(relaxation.rate) and tight.sum() <= MOST_TIGHT_PAIRS:
        frozen = set(np.flatnonzero(relaxation.idle_price > relaxation.rounding).tolist())
        face = Residual(
            question.shape[0], relaxation.flows, [(i, j) for i, j in np.argwhere(tight).tolist()], frozen
        )
        offer_plan(run, face.spread(question.cost, np.inf), exact=relaxation.exact)
    return tight
