"""Decide whether a proved optimum is reached by a plan without ghosts."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..core.limits import MAX_MODEL_PAIRS
from ..core.question import Question
from ..core.run import Run, Stop
from ..heuristics.lp_plan import offer_lp_plan
from ..plan import Plan, cost_of
from ..transport import Relaxation
from ..valuation.offer import offer_plan
from ..valuation.residual import Residual
from .choice import Engine, open_engine

ROUNDING = 1e-14
MOST_TIGHT_PAIRS = 200_000
MAX_FACE_PAIRS = 5000  # past the model limit, ties among this many LP-optimal pairs are still explored,
FACE_SECONDS = 30.0  # for this long
AFTER_INTERVAL_SECONDS = 5.0  # or as long as the proof took; the other engines seldom reach that size


def decide_attainment(run: Run, relaxation: Relaxation, engine: Engine | None, helped: bool) -> None:
    """`engine` is the one that proved the value, if any was needed."""
    oversized = run.question.pairs > MAX_MODEL_PAIRS
    if helped and (tight := _try_other_lp_optima(run, relaxation)) is not None:
        if not run.attainment_open or (oversized and tight.sum() > MAX_FACE_PAIRS):
            return
        with _for_at_most(run, FACE_SECONDS if oversized else math.inf):
            open_engine(run, replace(run.question, only=tight), relaxation).decide_attainment()
    elif engine:
        engine.decide_attainment()
    elif not oversized:
        seconds = max(AFTER_INTERVAL_SECONDS, run.elapsed) if run.method == "interval" else math.inf
        with _for_at_most(run, seconds):
            open_engine(run, run.question, relaxation).decide_attainment()


@contextmanager
def _for_at_most(run: Run, seconds: float) -> Iterator[None]:
    """Running out of these seconds is not the user's time limit."""
    method, run.pause_at = run.method, time.perf_counter() + seconds
    try:
        yield
    except Stop:
        run.pause_at = math.inf
        run.poll()
    finally:
        run.pause_at = math.inf
        run.method = method if method == "interval" else run.method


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
