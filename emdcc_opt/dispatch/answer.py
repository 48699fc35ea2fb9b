"""One question, one method, one result. Every verb comes through `answer`."""

from dataclasses import replace
from functools import partial

from ..core.limits import TooLarge
from ..core.question import Question
from ..core.run import Memory, OnProgress, Run
from ..core.settings import EXACT_METHODS, Settings
from ..core.signals import interruptible
from ..errors import InputError
from ..result import Result
from ..valuation.lean import make_lean
from ..valuation.offer import offer_plan
from ..values import validate
from .conclude import build_result
from .exact import run_exact
from .methods import HEURISTICS
from .supervision import supervised
from .verify import verified

METHODS = (*EXACT_METHODS, *HEURISTICS)


def answer(
    question: Question, settings: Settings, progress: OnProgress = None, memory: Memory | None = None
) -> Result:
    heuristic = HEURISTICS.get(validate.choice(settings.method, "method", METHODS))
    if heuristic and question.problem == "emd":
        raise InputError(f"method {settings.method} does not solve problem emd; choose problem cc or ccc")
    if heuristic and settings.start is not None and not heuristic.takes_start:
        raise InputError(
            f"method {settings.method} takes no start; drop it, or choose repair or an exact method"
        )
    with interruptible():
        if settings.verify:
            _require_solver(settings)
            plans_to_match = memory.plans_to_match if memory else {}
            result = verified(
                question,
                settings,
                lambda own: answer(question, own, progress, Memory(plans_to_match=plans_to_match)),
            )
            return replace(result, settings=settings.recorded)
        return build_result(worked_on(Run(question, settings, progress, memory)))


def worked_on(run: Run) -> Run:
    """The run as its method leaves it. It may come with a plan and a bound."""
    _require_solver(run.settings)
    heuristic, refusal = HEURISTICS.get(run.settings.method), None
    try:
        run = supervised(run, partial(heuristic.solve if heuristic else run_exact, run))
    except TooLarge as error:
        refusal, run.message, run.stats["stopped"] = error, str(error), "size limit"
    if not run.infeasible:
        run.tighten(run.lp_bound)
    worked = run.stats.get("components", {})
    if run.settings.client is not None and worked and "search" not in worked:
        run.notes.append(f"the solve did not use the scheduler, since {run.method} cannot be spread")
    _match_other_methods(run)
    if not heuristic or heuristic.is_lean:
        make_lean(run)
    if refusal and not (run.best and run.memory.plans_to_match):
        raise refusal
    return run


def _require_solver(settings: Settings) -> None:
    if settings.steers_a_solver:
        from ..milp.solvers import require_solver

        require_solver(settings.solver, settings.solver_options)


def _match_other_methods(run: Run) -> None:
    """Take over a better plan that another method found. It comes last, so it helps no proof and tests each."""
    question, taken = run.question, None
    for name, plan in run.memory.plans_to_match.items():
        value = question.value_of(plan)
        if not (run.best_reached and run.sign * run.best_reached.value <= run.sign * value):
            offer_plan(run, plan)
            taken = name if run.best and run.best.plan is plan else taken
    if taken and not run.proved:
        run.notes.append(f"the plan is that of {taken}")
