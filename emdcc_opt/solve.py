"""Answer one question by one method, and build the result."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from .check import judge
from .counting import why_infeasible
from .errors import InputError, SolverError
from .heuristics.greedy import greedy_plan
from .heuristics.ptas import run_ptas
from .heuristics.repair import run_repair
from .heuristics.shortcuts import offer_lp_plan
from .instance import Instance
from .masses import FIT
from .plan import Plan, cost_of, flow_of
from .prove import prove, require_model_size
from .question import Question
from .result import Result
from .run import Memory, Progress, Run, Stop, interrupted, interruptible
from .settings import DEFAULT_EPSILON, EXACT_METHODS, HEURISTICS, Settings
from .support.offer import offer_plan
from .ties import resolve_ties
from .transport import relax
from .verify import verified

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
    question = Question.of(instance, problem, max_edges, budget, connectivity, min_flow, ties)
    settings = Settings(method, epsilon, time_limit, solver, threads, seed)
    return (answer_verified if verify else answer)(question, settings, progress)


def answer_verified(question: Question, settings: Settings, progress: OnProgress = None) -> Result:
    with interruptible():
        return verified(question, settings, lambda chosen: answer(question, chosen, progress))


def answer(
    question: Question, settings: Settings, progress: OnProgress = None, memory: Memory | None = None
) -> Result:
    if question.problem == "emd" and settings.method in HEURISTICS:
        raise InputError(f"method {settings.method} does not solve problem emd; choose problem cc or ccc")
    run = Run(question, settings.time_limit, progress, memory)
    with interruptible():
        try:
            _dispatch(run, settings)
        except Stop:
            run.stats.setdefault("stopped", "interrupt" if interrupted() else "time limit")
        return build_result(run, settings)


def _dispatch(run: Run, settings: Settings) -> None:
    question, method = run.question, settings.method
    if settings.solver != "highs":
        from .milp.backend import require_solver

        require_solver(settings.solver)
    if method == "greedy":
        return _run_greedy(run)
    if question.problem == "emd" and method in ("milp", "compact") and question.usable.any():
        from .milp.engine import solve_emd

        require_model_size(question)
        return solve_emd(run, settings.solver, settings.threads)
    if question.maximises:
        offer_plan(run, Plan())
    # The LP is the source of every bound, so it gets a moment even under the shortest of limits.
    grace = time.perf_counter() + 1.0
    relaxation = relax(question, lambda: run.poll() if time.perf_counter() > grace else None)
    run.question = question = replace(question, ties=resolve_ties(question, relaxation))
    if method == "ptas":
        run.best = None
        run.tighten(relaxation.bound if relaxation else run.bound)
        return run_ptas(run, relaxation, settings.epsilon)
    reason = (
        "the forbidden pairs leave no way to ship the full flow"
        if relaxation is None
        else why_infeasible(question)
    )
    if reason or relaxation is None:
        run.infeasible, run.message = True, reason
    elif question.problem == "emd":
        run.method = "lp"
        run.stats["solve_seconds"] = run.elapsed
        if not offer_lp_plan(run, relaxation):
            raise SolverError("the checker rejected the plan of the transport LP")
        run.tighten(relaxation.bound)
    else:
        try:
            if method == "repair":
                run_repair(run, relaxation, settings)
            else:
                prove(run, relaxation, settings)
        finally:
            run.tighten(relaxation.bound)


def _run_greedy(run: Run) -> None:
    plan = greedy_plan(run.question, run.poll)
    run.stats["solve_seconds"] = run.elapsed
    run.bound = math.nan  # it proves nothing
    if not offer_plan(run, plan):
        run.attempt = plan
    if run.remaining <= 0 and len(plan) >= 64:
        raise Stop


def build_result(run: Run, settings: Settings) -> Result:
    question, best = run.question, run.best
    plan = best.plan if best else run.attempt
    report = None if plan is None else judge(question, plan)
    if best and report and not report.admissible:
        raise SolverError(f"the checker rejected the final plan: {report.violations[0]}")
    proved = run.proved and settings.method in EXACT_METHODS
    if settings.method == "repair":  # it proves only what counting or the LP hands it
        proved = run.infeasible or bool(
            best and best.reached and abs(best.value - run.bound) <= 1e-11 * best.value
        )
    attained = None
    if best is None:
        status = "infeasible" if proved else "unknown"
    else:
        status = "optimal" if proved else "feasible"
        if proved:
            attained = True if best.reached else False if run.unattained else None
        elif not best.reached:
            own = flow_of(best.plan) if question.maximises else cost_of(best.plan, question.cost)
            best = replace(best, value=own, exact=None)
    bound = None if status == "infeasible" or math.isnan(run.bound) else run.bound
    if status == "optimal" and best and abs(run.bound - best.value) <= 1e-7 * best.value:
        bound = best.value
    stats = dict(run.stats)
    if settings.method in (*EXACT_METHODS, "repair"):
        run.record()
        stats["history"] = [list(point) for point in run.history]
    parameters = {
        "max_edges": question.max_edges,
        "budget": question.budget,
        "connectivity": question.connectivity,
        "min_flow": question.min_flow,
        "ties": resolve_ties(question, None),
    }
    if settings.method == "repair":
        parameters["seed"] = settings.seed
    if settings.method in ("ptas", "repair"):
        parameters["epsilon"] = settings.epsilon
    return Result(
        question.instance,
        question.problem,
        run.method or ("lp" if settings.method == "exact" else settings.method),
        parameters,
        status,
        objective=best.value if best else None,
        bound=bound,
        attained=attained,
        plan=plan,
        check=report,
        objective_exact=best.exact if best else None,
        resolution=(0.0 if question.masses.rational else FIT * question.total) if proved else None,
        message=_message(run, status, report.violations if report else []),
        seconds=run.elapsed,
        stats=stats,
    )


def _message(run: Run, status: str, violations: list[str]) -> str | None:
    notes = [run.message or (violations[0] if violations else None)]
    if stopped := run.stats.get("stopped"):
        cause = "Ctrl-C" if stopped == "interrupt" else f"the {stopped}"
        notes.append(
            f"stopped by {cause}" + (" before attainment was decided" if status == "optimal" else "")
        )
    elif status == "optimal" and run.attainment_open:
        notes.append("attainment was left undecided")
    return "; ".join(filter(None, notes)) or None
