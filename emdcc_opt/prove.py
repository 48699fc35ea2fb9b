"""The exact methods: shortcuts first, then an engine for the value, then the question of attainment."""

import time
from dataclasses import replace
from typing import Protocol

from .errors import InputError
from .heuristics.greedy import greedy_plan
from .plan import Plan, support_of
from .question import Question
from .run import Run
from .settings import Settings
from .shortcuts import offer_bridged_plan, offer_lp_plan, settle_attainment
from .support.offer import offer_plan, offer_support
from .transport import Relaxation

MAX_MODEL_PAIRS = 256 * 256
MAX_FACE_PAIRS = 5000  # past the model limit, ties among this many LP-optimal pairs are still explored,
FACE_SECONDS = 30.0  # for this long


class Engine(Protocol):
    def prove(self) -> None: ...

    def decide_attainment(self) -> None: ...


def require_model_size(question: Question) -> None:
    if question.pairs > MAX_MODEL_PAIRS:
        n, m = question.shape
        raise InputError(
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
            run.stats["shortcut"] = "the LP plan is admissible" if run.best and run.best.reached else "M is large enough"
    engine = None
    if not run.proved:
        require_model_size(question)
        if helped:
            _warm_start(run, relaxation, settings)
        engine = _open_engine(run, question, relaxation, settings)
        engine.prove()
    run.stats["proof_seconds"] = run.elapsed
    if not (run.attainment_open and settings.decide_attained):
        return
    if helped and (tight := settle_attainment(run, relaxation)) is not None:
        if not run.attainment_open or (oversized and tight.sum() > MAX_FACE_PAIRS):
            return
        if oversized:
            run.deadline = min(run.deadline, time.perf_counter() + FACE_SECONDS)
        engine = _open_engine(run, replace(question, only=tight), relaxation, settings)
    (engine or _open_engine(run, question, relaxation, settings)).decide_attainment()


def _warm_start(run: Run, relaxation: Relaxation, settings: Settings) -> None:
    plan = greedy_plan(run.question, run.poll)
    if offer_plan(run, plan):
        offer_support(run, support_of(plan))


def _open_engine(run: Run, question: Question, relaxation: Relaxation, settings: Settings) -> Engine:
    from .milp.engine import compact_engine, milp_engine

    run.method = method = "milp" if settings.method == "exact" else settings.method
    if method == "compact":
        return compact_engine(run, question, settings.solver, settings.threads)
    return milp_engine(run, question, relaxation, settings.solver, settings.threads)
