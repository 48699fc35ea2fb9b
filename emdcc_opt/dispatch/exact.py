"""The exact methods: shortcuts first, then a portfolio for the value, then the question of attainment."""

import math

from ..core.limits import MAX_MODEL_PAIRS, UNLIMITED_SECONDS, require_model_size
from ..core.run import Run
from ..errors import InputError, SolverError
from ..heuristics.lp_plan import offer_bridged_plan, offer_lp_plan
from ..heuristics.start import start
from ..plan import Plan
from ..portfolio.portfolio import Portfolio
from ..search.state import WIDTHS
from ..transport import Relaxation
from ..valuation.offer import offer_edges_of, offer_plan, offer_polished
from .attainment import decide_attainment


def run_exact(run: Run) -> None:
    if run.question.problem == "emd":
        return _prove_emd(run)
    if not (relaxation := start(run, with_greedy=run.settings.method != "compact")):
        return
    question, settings = run.question, run.settings
    helped = question.pairs > MAX_MODEL_PAIRS or (settings.warm_start and settings.method != "compact")
    if not question.total:
        offer_plan(run, Plan())
    if not question.usable.any() or not question.edge_limit:
        return run.exhausted()
    if helped and not run.proved:
        _try_cheap_plans(run, relaxation)
    portfolio = None if run.proved else _close_the_gap(run, relaxation)
    if not run.proved:
        return
    run.stats["proof_seconds"] = run.elapsed
    if run.attainment_open and settings.decide_attained:
        decide_attainment(run, relaxation, portfolio, helped)


def _try_cheap_plans(run: Run, relaxation: Relaxation) -> None:
    run.tighten(relaxation.bound)
    if not offer_lp_plan(run, relaxation):
        offer_bridged_plan(run, relaxation)
    if run.proved:
        is_reached = run.best and run.best.reached
        run.stats["shortcut"] = "the LP plan is admissible" if is_reached else "M is large enough"
        return
    if run.greedy:
        offer_edges_of(run, run.greedy)
    for plan in run.memory.plans:
        offer_polished(run, plan)


def _close_the_gap(run: Run, relaxation: Relaxation) -> Portfolio:
    question, settings = run.question, run.settings
    if settings.method != "exact":
        require_model_size(question)
    if settings.method == "search" and max(question.shape) > WIDTHS[-1]:
        raise InputError(f"method search takes at most {WIDTHS[-1]} vertices a side; use method milp")
    is_oversized = question.pairs > MAX_MODEL_PAIRS
    if is_oversized and settings.steers_a_solver:
        run.notes.append(
            "solver and solver_options were not used, since the instance is too large for a model"
        )
    portfolio = Portfolio(run, question, relaxation)
    run.method = portfolio.label
    is_endless = is_oversized and run.limit == math.inf
    portfolio.solve(UNLIMITED_SECONDS if is_endless else math.inf)
    if is_endless and not run.proved:
        run.message = f"without a time limit, an instance this large gets about {UNLIMITED_SECONDS:.0f} s"
    return portfolio


def _prove_emd(run: Run) -> None:
    by_model = run.settings.method in ("milp", "compact")
    if by_model:
        require_model_size(run.question)
    if not (relaxation := start(run, with_greedy=False)):
        return
    if by_model and run.question.usable.any():
        from ..milp.engine import solve_emd

        solve_emd(run)
        if run.proved:
            return
        run.stats["refined"] = True  # the solver's tolerances blurred its answer
    else:
        run.method = "lp"
        run.stats["solve_seconds"] = run.elapsed
    if not offer_lp_plan(run, relaxation):
        raise SolverError("the checker rejected the plan of the transport LP")
