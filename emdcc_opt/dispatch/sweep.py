"""Solve one question at many budgets."""

import logging
import math
from dataclasses import replace

import numpy as np

from ..core.clock import Clock
from ..core.limits import TooLarge
from ..core.question import Question
from ..core.run import Memory, OnProgress, Run
from ..core.settings import Settings
from ..core.signals import interrupted
from ..heuristics.greedy import Step, plan_within_budget
from ..heuristics.lp_plan import offer_lp_plan
from ..plan import cost_of
from ..result import Result
from ..transport import Relaxation, relax
from ..valuation.offer import offer_or_show, offer_plan
from .answer import answer
from .conclude import build_result
from .supervision import until_stopped

log = logging.getLogger("emdcc_opt")


class Sweep(Clock):
    """Solves that share one clock, and their cuts and plans."""

    def __init__(self, settings: Settings, progress: OnProgress) -> None:
        super().__init__(settings)
        self.progress, self.memory = progress, Memory()

    def solve(self, question: Question, points_left: int) -> Result:
        result = answer(question, self.share(1 / min(points_left, 4)), self.progress, self.memory)
        if result.objective is not None and result.plan:
            self.memory.plans[1:] = [result.plan]
        return result


def flow_against_budget(question: Question, steps: list[Step], points: int, sweep: Sweep) -> list[Result]:
    """At each budget, the results of the LP, of the greedy's `steps` and of the exact method."""
    free, results = replace(question, budget=None), []
    top = question.budget
    if top is None:
        whole = _relaxed(Run(free, sweep.share()))
        top = max(greedy_corners(free, steps)[-1][0], cost_of(whole.plan, free.cost) if whole else 0.0)
    for k, budget in enumerate(sorted({top * (k + 1) / points for k in range(points)})):
        here = replace(question, budget=budget)
        results.extend([_lp_result(Run(here, sweep.share())), greedy_result(here, steps)])
        try:
            best = sweep.solve(here, points - k)
        except TooLarge:
            best = None
        if best is None or best.stats.get("stopped") == "size limit":
            settings = replace(sweep.share(1 / (points - k)), method="repair", solver="highs")
            best = answer(here, settings, memory=Memory(plans_to_match=sweep.memory.plans_to_match))
        results.append(best)
        if best.plan and best.objective is not None:  # it serves every larger budget
            sweep.memory.plans_to_match = {"a smaller budget": best.plan}
        if k + 1 < points and (interrupted() or sweep.is_overtime_up):
            log.warning("the curve was stopped after %d of its %d budgets", k + 1, points)
            break
    results[2::3] = _with_bounds_from_above(results[2::3])
    return results


def _with_bounds_from_above(results: list[Result]) -> list[Result]:
    """No budget ships more than a larger one can."""
    lowest, tightened = math.inf, []
    for result in reversed(results):
        if result.status == "feasible" and result.bound is not None and lowest < result.bound:
            result = replace(result, bound=max(lowest, result.objective or 0.0))
        lowest = lowest if result.bound is None else min(lowest, result.bound)
        tightened.append(result)
    return tightened[::-1]


def greedy_corners(question: Question, steps: list[Step]) -> list[tuple[float, float]]:
    moves = [(0.0, 0.0), *((amount * question.cost[i, j], amount) for i, j, amount in steps)]
    return [(cost, flow) for cost, flow in np.cumsum(moves, axis=0).tolist()]


def greedy_result(question: Question, steps: list[Step]) -> Result:
    run = Run(question, Settings("greedy"))
    run.bound = math.nan
    offer_plan(run, plan_within_budget(question, steps, question.cost_limit))
    return build_result(run)


def _relaxed(run: Run) -> Relaxation | None:
    with until_stopped(run):
        return relax(run.question, run.poll_in_overtime)
    return None


def _lp_result(run: Run) -> Result:
    """The LP's bound, with its plan as an attempt unless that happens to be admissible."""
    relaxation = _relaxed(run)
    run.method = "lp-bound"
    if relaxation:
        run.tighten(relaxation.bound)
        if not offer_lp_plan(run, relaxation):
            offer_or_show(run, relaxation.plan)
    return build_result(run)
