"""Answer one question by one method, and build the result."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from .check import judge
from .conclude import build_result
from .counting import why_infeasible
from .errors import InputError, SolverError
from .heuristics.greedy import greedy_plan
from .heuristics.ptas import run_ptas
from .heuristics.repair import run_repair
from .heuristics.shortcuts import offer_lp_plan
from .instance import Instance
from .plan import Plan, cost_of, flow_of, support_of
from .prove import TooLarge, prove, require_model_size
from .question import Question
from .result import Result
from .run import Memory, Progress, Run, Stop, interrupted, interruptible
from .settings import DEFAULT_EPSILON, HEURISTICS, Settings
from .support.offer import offer_or_show, offer_plan
from .ties import note_rounded_masses, shows_fit, with_ties_settled
from .transport import Relaxation, relax
from .verify import verified

LP_GRACE_SECONDS = 1.0  # the LP is the source of every bound, so it gets this long under any time limit

OnProgress = Callable[[Progress], None] | None


def solve(
    instance: Instance,
    problem: str = "cc",
    method: str = "exact",
    *,
    max_edges: int | None = None,
    budget: float | None = None,
    connectivity: str = "pairwise",
    min_flow: float = 0.0,
    ties: str = "auto",
    normalize: bool = False,
    epsilon: float = DEFAULT_EPSILON,
    time_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    seed: int = 0,
    verify: bool = False,
    progress: OnProgress = None,
) -> Result:
    """Solve one problem over plans F ≥ 0 with row sums ≤ X and column sums ≤ Y.

        emd:  min Σ c·F  with Σ F = min(ΣX, ΣY)
        cc:   the same, with at most `max_edges` positive entries and connected images
        ccc:  max Σ F    with Σ c·F ≤ `budget`, at most `max_edges` entries and connected images

    Infeasibility, a time limit and Ctrl-C all give a result. docs/reference.md explains each keyword.

    >>> import emdcc_opt as emdcc
    >>> result = emdcc.solve(emdcc.read("fig2"), max_edges=4)
    >>> result.status, result.objective, result.attained
    ('optimal', 29.0, True)
    """
    question = Question.of(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    settings = Settings(method, epsilon, time_limit, solver, threads, seed)
    note_rounded_masses(question)
    return (answer_verified if verify else answer)(question, settings, progress)


def answer_verified(
    question: Question, settings: Settings, progress: OnProgress = None, memory: Memory | None = None
) -> Result:
    rivals = memory.rivals if memory else {}
    with interruptible():
        return verified(
            question, settings, lambda chosen: answer(question, chosen, progress, Memory(rivals=rivals))
        )


def answer(
    question: Question, settings: Settings, progress: OnProgress = None, memory: Memory | None = None
) -> Result:
    if question.problem == "emd" and settings.method in HEURISTICS:
        raise InputError(f"method {settings.method} does not solve problem emd; choose problem cc or ccc")
    if settings.solver != "highs":
        from .milp.backend import require_solver

        require_solver(settings.solver)
    started, refusal = time.perf_counter(), None
    with interruptible():
        run = Run(with_ties_settled(question), settings.time_limit, progress, memory, started)
        try:
            _dispatch(run, settings, ties_are_open=question.ties == "auto" and run.question.ties == "generic")
        except Stop:
            run.stats.setdefault("stopped", "interrupt" if interrupted() else "time limit")
        except TooLarge as error:
            refusal, run.message = error, str(error)
        _match_rivals(run)
        if refusal and not (run.best and (settings.method == "exact" or run.memory.rivals)):
            raise refusal
        if refusal:
            run.stats["stopped"] = "size limit"
        return build_result(run, settings)


def _dispatch(run: Run, settings: Settings, ties_are_open: bool) -> None:
    """With `ties_are_open`, general position is only a guess, which a fit in any plan overturns."""
    method, problem = settings.method, run.question.problem
    if method == "greedy":
        return _run_greedy(run, ties_are_open)
    if problem == "emd" and method in ("milp", "compact"):
        require_model_size(run.question)
    if run.question.maximises and method != "ptas":
        offer_plan(run, Plan())
    if problem != "emd" and method not in ("ptas", "compact") and settings.warm_start:
        # First and off the clock, so that no limit leaves a result below it.
        run.greedy = _greedy_plan(run, lambda: None, ties_are_open)
        offer_plan(run, run.greedy)
    relaxation = _relax(run, 0.0 if method == "ptas" else LP_GRACE_SECONDS, ties_are_open)
    if method == "ptas":
        run.tighten(run.lp_bound)
        return run_ptas(run, relaxation, settings.epsilon)
    reason = (
        why_infeasible(run.question)
        if relaxation
        else "the forbidden pairs leave no way to ship the full flow"
    )
    if reason or relaxation is None:
        run.infeasible, run.message = True, reason
        return
    try:
        if problem == "emd":
            _solve_emd(run, relaxation, settings)
        elif method == "repair":
            run_repair(run, relaxation, settings)
        else:
            prove(run, relaxation, settings)
    finally:
        run.tighten(relaxation.bound)


def _relax(run: Run, grace: float, ties_are_open: bool) -> Relaxation | None:
    until = time.perf_counter() + grace

    def solved() -> Relaxation | None:
        return relax(run.question, lambda: run.poll() if time.perf_counter() > until else None)

    question, relaxation = run.question, solved()
    if ties_are_open and question.ties == "generic" and not question.maximises:
        rescaled = question.instance._given_masses.rescaling
        if relaxation and shows_fit(question, relaxation.flows.amount):
            run.question = replace(question, ties="exact")
            relaxation = solved() if rescaled else relaxation
    if relaxation:
        run.lp_bound = relaxation.bound
        run.lp_dearest = max((float(question.cost[pair]) for pair in relaxation.flows.amount), default=0.0)
    return relaxation


def _solve_emd(run: Run, relaxation: Relaxation, settings: Settings) -> None:
    if settings.method in ("milp", "compact") and run.question.usable.any():
        from .milp.engine import solve_emd

        solve_emd(run, settings.solver, settings.threads)
        if run.proved:
            return
        run.stats["refined"] = True  # the solver's tolerances blurred its answer
    else:
        run.method = "lp"
        run.stats["solve_seconds"] = run.elapsed
    if not offer_lp_plan(run, relaxation):
        raise SolverError("the checker rejected the plan of the transport LP")


def _greedy_plan(run: Run, poll: Callable[[], None], ties_are_open: bool) -> Plan:
    question = run.question
    plan = greedy_plan(question, poll)
    may_show = ties_are_open and not question.maximises and judge(question, plan).admissible
    if may_show and shows_fit(question, support_of(plan)):
        run.question = replace(question, ties="exact")
        return greedy_plan(run.question, poll)
    return plan


def _run_greedy(run: Run, ties_are_open: bool) -> None:
    plan = _greedy_plan(run, run.poll, ties_are_open)
    run.stats["solve_seconds"] = run.elapsed
    run.bound = math.nan  # it proves nothing
    offer_or_show(run, plan)
    if run.remaining <= 0 and len(plan) >= 64:
        raise Stop


def _match_rivals(run: Run) -> None:
    """Take over a better plan that another method found. It comes last, so it helps no proof and tests each."""
    question, taken = run.question, None
    for name, plan in run.memory.rivals.items():
        value = flow_of(plan) if question.maximises else cost_of(plan, question.cost)
        if not (run.best_reached and run.sign * run.best_reached.value <= run.sign * value):
            offer_plan(run, plan)
            taken = name if run.best and run.best.plan is plan else taken
    if taken and not run.proved:
        run.notes.append(f"the plan is that of {taken}")
