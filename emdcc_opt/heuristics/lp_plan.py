"""Plans that the transport LP gives without any search: its own, and its own with bridges."""

from dataclasses import replace

import numpy as np

from ..core.run import Run
from ..transport import Relaxation
from ..valuation.offer import offer_plan
from ..valuation.witness import CLOSENESS, witness
from .bridge import bridged_support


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
