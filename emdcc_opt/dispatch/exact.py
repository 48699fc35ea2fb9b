"""The exact methods: shortcuts first, then an engine for the value, then the question of attainment."""

from ..core.limits import MAX_MODEL_PAIRS, UNLIMITED_SECONDS, is_large, require_model_size
from ..core.run import Run
from ..errors import SolverError
from ..heuristics.lp_plan import offer_bridged_plan, offer_lp_plan
from ..heuristics.repair import polish_greedy_plan
from ..heuristics.start import start
from ..plan import Plan, support_of
from ..valuation.offer import EXACT_VERTICES, offer_plan, offer_support
from .attainment import decide_attainment
from .choice import open_engine


def run_exact(run: Run) -> None:
    if run.question.problem == "emd":
        return _prove_emd(run)
    if not (relaxation := start(run, with_greedy=run.settings.method != "compact")):
        return
    question, settings = run.question, run.settings
    oversized = question.pairs > MAX_MODEL_PAIRS
    helped = oversized or (settings.warm_start and settings.method != "compact")
    if not question.total:
        offer_plan(run, Plan())
    if not question.usable.any() or not question.edge_limit:
        return run.exhausted()
    if helped and not run.proved:
        run.tighten(relaxation.bound)
        if not offer_lp_plan(run, relaxation):
            offer_bridged_plan(run, relaxation)
        if run.proved:
            run.stats["shortcut"] = (
                "the LP plan is admissible" if run.best and run.best.reached else "M is large enough"
            )
    if not run.proved and helped:
        polish_greedy_plan(run)
        for plan in run.memory.plans:
            if len(plan) <= min(question.edge_limit, EXACT_VERTICES):
                offer_support(run, support_of(plan))
            else:
                offer_plan(run, plan)
    is_default = settings.method == "exact" and (oversized or not settings.steers_a_solver)
    checkpointer = run.memory.checkpointer
    goes_to_the_search = not oversized and (
        settings.client is not None or (checkpointer and checkpointer.tree)
    )
    if not run.proved and helped and is_default and is_large(question) and not goes_to_the_search:
        from .interval import narrow_interval

        if settings.steers_a_solver:
            run.notes.append(
                "solver and solver_options were not used, since the instance is too large for a model"
            )
        narrow_interval(run, relaxation)
        if oversized and not run.proved:
            run.message = f"without a time limit, an instance this large gets {UNLIMITED_SECONDS:.0f} s"
            return
    engine = None
    if not run.proved:
        require_model_size(question)
        engine = open_engine(run, question, relaxation)
        engine.prove()
    run.stats["proof_seconds"] = run.elapsed
    if run.attainment_open and settings.decide_attained:
        decide_attainment(run, relaxation, engine, helped)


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
