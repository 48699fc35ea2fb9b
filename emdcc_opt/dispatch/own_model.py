"""Answer a model from `build_model`, as its user has left it."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import Any, NamedTuple

from ..core.counting import why_infeasible
from ..core.run import PROMISE, SAME_VALUE, Memory, OnProgress, Run, Stop
from ..core.settings import Settings
from ..core.signals import interruptible
from ..errors import SolverError
from ..milp.cuts import violated_cuts
from ..milp.solvers import require_solver
from ..milp.variants import loading
from ..milp.variants.cut_pool import keep_cuts, kept_cuts, withdraw_stale_cuts
from ..milp.variants.escape import Escape
from ..milp.variants.handler import VariantHandler, VariantRun
from ..milp.variants.reading import Reading
from ..milp.variants.record import record_of
from ..milp.variants.units import MOST_STEPS
from ..plan import support_of
from ..portfolio.scheduler import Scheduler
from ..result import Result
from ..transport import relax
from ..valuation.clause import Clause
from .answer import answer
from .conclude import build_result, message_of, parameters_of, status_for
from .supervision import supervised, until_stopped
from .warm_start import plain_question, select_for


class Outcome(NamedTuple):
    result: Result
    cuts: list[Any]
    columns: dict[int, float]  # the values of the user's variables
    value: float | None  # of this very solution, which the result's objective may only be the limit of


def answer_model(model: Any, settings: Settings, progress: OnProgress) -> Result:
    record = record_of(model)
    require_solver(settings.solver, settings.solver_options)
    settings = replace(settings, method="compact" if record.compact else "milp")
    clock = Run(record.question, settings)
    with interruptible():
        reading = None
        with until_stopped(clock):  # at 240 a side, reading a model takes seconds
            reading = Reading(model, clock.poll_in_overtime)
        if reading is None:
            loading.clear(record.variables)
            clock.bound, clock.message = math.nan, "the model was still being read"
            return build_result(clock)
        result = _answer_reading(reading, clock, progress)
    return replace(result, seconds=clock.elapsed, settings=settings.recorded)


def _answer_reading(reading: Reading, clock: Run, progress: OnProgress) -> Result:
    reading.require_whole()
    withdraw_stale_cuts(reading)
    known = [
        cut
        for cut in kept_cuts(reading)
        if isinstance(cut, Clause | Escape) or cut.applies_to(reading.question)
    ]
    solve = _answer_plain if reading.is_plain else _answer_variant
    result, cuts, columns, value = solve(reading, clock.share(), progress, known)
    old = set(known)
    in_time = takewhile(lambda _: not clock.is_overtime_up, cuts)
    keep_cuts(reading, (cut for cut in in_time if cut not in old), MOST_STEPS)
    if result.plan is not None and value is not None:
        loading.load(reading, result.plan, columns, value)
    else:
        loading.clear(reading.program.variables[: reading.own_columns.stop])
    return result


def _answer_plain(reading: Reading, settings: Settings, progress: OnProgress, known: list[Any]) -> Outcome:
    """With nothing added, every method and shortcut holds, and attainment can be decided."""
    question = plain_question(reading)
    memory = Memory(
        {cut for cut in known if not isinstance(cut, Clause | Escape)},
        {cut for cut in known if isinstance(cut, Clause) and not reading.rows},
    )
    if settings.method == "milp" and not settings.steers_a_solver:
        settings = replace(settings, method="exact")
    result = answer(question, settings, progress, memory)
    if not memory.cuts and result.status == "optimal" and question.problem != "emd":
        run = Run(question, settings)
        with suppress(Stop):  # the search finds no cuts
            if relaxation := relax(run.question, run.poll_in_overtime):
                memory.cuts.update(violated_cuts(question, relaxation.flows.amount, run.poll_in_overtime))
    if not reading.rows:
        return Outcome(result, [*memory.cuts, *memory.defects], {}, result.objective)
    result = replace(result, instance=reading.question.instance, stats=result.stats | _changes(reading))
    return Outcome(result, [*memory.cuts], {}, result.objective)  # the defects lean on the closed pairs


def _answer_variant(reading: Reading, settings: Settings, progress: OnProgress, known: list[Any]) -> Outcome:
    run = VariantRun(reading.question, settings, progress)
    run.aim_at(reading)
    run.message = why_infeasible(run.question)
    run.message = run.message or _crossed_bounds(reading)
    run.infeasible = bool(run.message)
    handlers: list[VariantHandler] = []

    def prove() -> None:
        handlers.append(handler := VariantHandler(run, reading, known))
        if settings.start is not None:
            handler.guides.append(support_of(settings.start))
            handler.try_new_guides()
            if not run.best:
                run.notes.append("the start was not used: the model has no solution on exactly its edges")
        Scheduler(run, select_for(handler)).work(lambda own: own.solve, lambda: run.proved)

    ended = run if run.infeasible else supervised(run, prove)
    return Outcome(
        _result(ended, reading),
        list(handlers[0].known) if handlers else [],
        ended.best.columns if ended.best else {},
        ended.best.own_value if ended.best else None,
    )


def _crossed_bounds(reading: Reading) -> str | None:
    program = reading.program
    for k in reading.own_columns:
        if program.lower[k] > program.upper[k]:
            return f"the bounds of {program.variables[k].name} allow no value"
    for row in reading.rows:
        if row.lower is not None and row.upper is not None and row.lower > row.upper:
            return f"{row.name} allows no value"
    return None


def _changes(reading: Reading) -> dict[str, Any]:
    counts = {"constraints": len(reading.rows), "variables": len(reading.own_columns)}
    return {"variant": {**counts, "objective": reading.has_own_goal}}


def _result(run: VariantRun, reading: Reading) -> Result:
    question, best, proved = run.question, run.best, run.proved
    status = status_for(best is not None, proved)
    bound = run.bound if math.isfinite(run.bound) and status != "infeasible" else None
    if (
        best
        and bound is not None
        and run.sign * (bound - best.value) > PROMISE * best.size + SAME_VALUE * abs(bound)
    ):
        raise SolverError(f"the proved bound is {bound:.9g}, but a solution has the value {best.value:.9g}")
    is_limit = bool(best and (proved or best.reached))
    history = [[seconds, value, low if math.isfinite(low) else None] for seconds, value, low in run.history]
    return Result(
        question.instance,
        question.problem,
        run.settings.method,
        parameters_of(question, run.settings),
        status,
        objective=(best.value if is_limit else best.own_value) if best else None,
        bound=best.value
        if best and proved and abs(best.value - run.bound) <= 1e-7 * abs(best.value)
        else bound,
        attained=True if best and proved and best.reached else None,
        plan=best.plan if best else None,
        check=best.report if best else None,
        objective_exact=best.exact if best and is_limit else None,
        message=message_of(run, status, []),
        stats={**run.stats, "history": history, "work": run.work, **_changes(reading)},
        assumes=question.assumptions(claims_something=proved or bound is not None),
    )
