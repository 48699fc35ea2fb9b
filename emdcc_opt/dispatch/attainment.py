"""Decide whether a proved optimum is reached by a plan without ghosts."""

import math
from dataclasses import replace

import numpy as np

from ..core.limits import MAX_MODEL_PAIRS, is_large
from ..core.question import Question
from ..core.run import Run
from ..heuristics.lp_plan import offer_lp_plan
from ..plan import Plan, cost_of
from ..portfolio.portfolio import Portfolio
from ..transport import Relaxation
from ..valuation.offer import offer_plan
from ..valuation.residual import Residual

ROUNDING = 1e-14
MOST_TIGHT_PAIRS = 200_000
MAX_FACE_PAIRS = 5000  # past the model limit, ties among this many LP-optimal pairs are still explored,
FACE_EFFORT = 30.0  # for this long
EFFORT_WITHOUT_A_TREE = 5.0  # or as long as the proof took; the complete engines seldom reach that size


def decide_attainment(run: Run, relaxation: Relaxation, portfolio: Portfolio | None, helped: bool) -> None:
    """`portfolio` is the one that proved the value, if any was needed."""
    oversized = run.question.pairs > MAX_MODEL_PAIRS
    if helped and (tight := _try_other_lp_optima(run, relaxation)) is not None:
        if run.attainment_open and not (oversized and tight.sum() > MAX_FACE_PAIRS):
            on_the_face = Portfolio(run, replace(run.question, only=tight), relaxation)
            on_the_face.decide_attainment(FACE_EFFORT if oversized else math.inf)
    elif portfolio and is_large(run.question) and not portfolio.prover:
        portfolio.decide_attainment(max(EFFORT_WITHOUT_A_TREE, run.effort))
    elif not oversized:
        (portfolio or Portfolio(run, run.question, relaxation)).decide_attainment()


def _try_other_lp_optima(run: Run, relaxation: Relaxation) -> np.ndarray | None:
    """When the optimum is the LP's, try the LP's other optimal plans. Return the pairs that they use."""
    question = run.question
    if run.best is None or abs(run.best.value - relaxation.value) > 1e-12 * relaxation.value:
        return None
    face = relaxation.optimal_face(question)
    if not np.isfinite(relaxation.rate):
        return face.pairs
    if face.is_one_plan:
        run.unattained = not offer_lp_plan(run, relaxation)
    elif face.pairs.sum() <= MOST_TIGHT_PAIRS:
        pairs = [(i, j) for i, j in np.argwhere(face.pairs).tolist()]
        frozen = set(np.flatnonzero(~face.may_idle).tolist())
        plan = Residual(question.shape[0], relaxation.flows, pairs, frozen).spread(question.cost, np.inf)
        if _is_as_cheap(question, plan, relaxation):  # the face may be too large
            offer_plan(run, plan, exact=relaxation.exact)
    return face.pairs


def _is_as_cheap(question: Question, plan: Plan, relaxation: Relaxation) -> bool:
    return cost_of(plan, question.cost) <= cost_of(relaxation.plan, question.cost) * (1 + ROUNDING)
