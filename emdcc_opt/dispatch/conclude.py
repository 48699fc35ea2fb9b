"""The door through which every result leaves. It refuses one whose numbers contradict each other."""

import math
from dataclasses import replace
from typing import Any

from ..core.question import Question
from ..core.run import PROMISE, Incumbent, Run, stopped_by
from ..core.settings import Settings
from ..errors import SolverError
from ..numerics.masses import FIT
from ..result import Result
from ..valuation.witness import smallest_cost_scale
from ..values.choices import Status
from .methods import HEURISTICS


def build_result(run: Run) -> Result:
    question, settings = run.question, run.settings
    heuristic = HEURISTICS.get(settings.method)
    proved = run.proved and not heuristic
    if heuristic and heuristic.proves:
        proved = run.infeasible or bool(
            run.best and run.best.reached and abs(run.best.value - run.bound) <= 1e-11 * run.best.value
        )
    best = run.best if proved else _best_at_own_value(run)
    require_order(run, best)
    status = status_for(best is not None, proved)
    attained = None
    if best and proved:
        attained = True if best.reached else False if run.unattained else None
    bound = None if status == "infeasible" or math.isnan(run.bound) else run.bound
    if best and bound is not None and run.sign * (best.value - bound) <= 1e-7 * best.value * proved:
        bound = best.value
    plan, report = (best.plan, best.report) if best else run.attempt or (None, None)
    stats = {**run.stats, "work": run.work}
    if not heuristic or heuristic.proves:
        run.record()
        stats["history"] = [list(point) for point in run.history]
    return Result(
        question.instance,
        question.problem,
        _label(run, proved),
        parameters_of(question, settings),
        status,
        objective=best.value if best else None,
        bound=bound,
        attained=attained,
        plan=plan,
        check=report,
        objective_exact=best.exact if best else None,
        resolution=question.resolution if proved else None,
        message=message_of(run, status, report.violations if report else []),
        seconds=run.elapsed,
        stats=stats,
        settings=settings.recorded,
        assumes=question.assumptions(claims_something=proved or bound is not None),
    )


def _label(run: Run, proved: bool) -> str:
    asked = run.settings.method
    if asked in HEURISTICS:
        return asked
    return run.method or ("lp" if asked == "exact" and proved else asked)


def status_for(has_plan: bool, proved: bool) -> Status:
    if has_plan:
        return "optimal" if proved else "feasible"
    return "infeasible" if proved else "unknown"


def parameters_of(question: Question, settings: Settings) -> dict[str, Any]:
    heuristic = HEURISTICS.get(settings.method)
    return {
        **{key: value for key, value in question.keywords.items() if key != "problem"},
        "normalize": question.normalize,
        **{name: getattr(settings, name) for name in (heuristic.parameters if heuristic else ())},
    }


def require_order(run: Run, best: Incumbent | None) -> None:
    """For a cost: the EMD ≤ the bound ≤ the objective ≤ the plan's cost ≈ the objective. For a flow, the reverse."""
    question = run.question
    if best is None:
        return
    if not best.report.admissible:
        raise SolverError(f"the checker rejected the final plan: {best.report.violations[0]}")
    if run.infeasible:
        raise SolverError(f"a proof says infeasible, but an admissible plan has the value {best.value:.9g}")
    dearest = max(run.lp_dearest, question.cost[best.plan.supply, best.plan.demand].max(initial=0.0))
    slack = PROMISE * best.value + blur(question, dearest)
    for name, bound in (("the LP's bound", run.lp_bound), ("the proved bound", run.bound)):
        if run.sign * (bound - best.value) > slack:
            raise SolverError(f"{name} is {bound:.9g}, but an admissible plan has the value {best.value:.9g}")
    own = own_value(question, best)
    if not best.value and not best.reached:  # a witness of 0 cannot be close in proportion
        slack = PROMISE * smallest_cost_scale(question, [(i, j) for i, j, _ in best.plan])
    if abs(own - best.value) > slack:
        raise SolverError(f"the objective is {best.value:.9g}, but its plan has the value {own:.9g}")


def own_value(question: Question, incumbent: Incumbent) -> float:
    """What the checker measured."""
    return (incumbent.report.flow if question.maximises else incumbent.report.cost) or 0.0


def blur(question: Question, dearest: float) -> float:
    """How far a cost can move when the fits among measured masses are made exact."""
    return 0.0 if question.masses.rational or question.maximises else 4 * FIT * question.total * dearest


def _best_at_own_value(run: Run) -> Incumbent | None:
    """Without a proof, a witness counts for what it is, and may then lose to a plan without ghosts."""
    best, plain = run.best, run.best_reached
    if best is None or best.reached:
        return best
    own = own_value(run.question, best)
    return (
        plain if plain and run.sign * plain.value <= run.sign * own else replace(best, value=own, exact=None)
    )


def message_of(run: Run, status: str, violations: list[str]) -> str | None:
    notes = [run.message or (violations[0] if violations else None), *run.notes]
    if stopped := run.stats.get("stopped"):
        notes.append(stopped_by(stopped) + (" before attainment was decided" if status == "optimal" else ""))
    elif status == "optimal" and run.attainment_open:
        notes.append("attainment was left undecided")
    return "; ".join(dict.fromkeys(filter(None, notes))) or None
