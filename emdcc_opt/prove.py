"""The exact methods: shortcuts first, then an engine for the value, then the question of attainment."""

import time
from dataclasses import replace

from .engines import open_engine
from .errors import InputError
from .heuristics.repair import polish_greedy_plan
from .heuristics.shortcuts import offer_bridged_plan, offer_lp_plan, settle_attainment
from .plan import Plan, support_of
from .question import Question
from .run import Run
from .settings import Settings
from .support.offer import offer_plan, offer_support
from .transport import Relaxation

MAX_MODEL_PAIRS = 256 * 256
MAX_FACE_PAIRS = 5000  # past the model limit, ties among this many LP-optimal pairs are still explored,
FACE_SECONDS = 30.0  # for this long


class TooLarge(InputError):
    """The instance is past the size for an exact model."""


def require_model_size(question: Question) -> None:
    if question.pairs > MAX_MODEL_PAIRS:
        n, m = question.shape
        raise TooLarge(
            f"{n} × {m} is past the limit of {MAX_MODEL_PAIRS:,} pairs (256 × 256) for an exact model; "
            "use method repair or greedy, or simplify the graphs"
        )


def prove(run: Run, relaxation: Relaxation, settings: Settings) -> None:
    question = run.question
    oversized = question.pairs > MAX_MODEL_PAIRS
    helped = oversized or (settings.warm_start and settings.method != "compact")
    if not question.total:
        offer_plan(run, Plan())
    if not question.usable.any() or not question.edge_limit:
        return run.exhausted()
    if helped:
        run.tighten(relaxation.bound)
        if not offer_lp_plan(run, relaxation):
            offer_bridged_plan(run, relaxation)
        if run.proved:
            run.stats["shortcut"] = (
                "the LP plan is admissible" if run.best and run.best.reached else "M is large enough"
            )
    engine = None
    if not run.proved:
        require_model_size(question)
        if helped:
            polish_greedy_plan(run)
            for plan in run.memory.plans:
                if len(plan) <= question.edge_limit:
                    offer_support(run, support_of(plan))
        engine = open_engine(run, question, relaxation, settings)
        engine.prove()
    run.stats["proof_seconds"] = run.elapsed
    if not (run.attainment_open and settings.decide_attained):
        return
    if helped and (tight := settle_attainment(run, relaxation)) is not None:
        if not run.attainment_open or (oversized and tight.sum() > MAX_FACE_PAIRS):
            return
        if oversized:
            run.deadline = min(run.deadline, time.perf_counter() + FACE_SECONDS)
        engine = open_engine(run, replace(question, only=tight), relaxation, settings)
    (engine or open_engine(run, question, relaxation, settings)).decide_attainment()
