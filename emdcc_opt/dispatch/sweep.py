"""Solve one question at many edge bounds, or at many budgets."""

import logging
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.clock import Clock
from ..core.counting import fewest_edges
from ..core.limits import TooLarge, require_model_size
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

SAME = 1e-9

log = logging.getLogger("emdcc_opt")


class CostCurve(NamedTuple):
    results: list[Result]
    emd: float | None
    fewest_edges: int | None = None
    fewest_edges_for_emd: int | None = None
    edges_to_add: int | None = None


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


def cost_against_edges(question: Question, sweep: Sweep) -> CostCurve:
    lp = answer(question.unconstrained(), replace(sweep.share(), method="exact", solver="highs"))
    widest = sweep.solve(question, points_left=4)
    if widest.status == "infeasible":
        return CostCurve([widest], lp.objective)
    require_model_size(question)
    question = replace(question, ties=widest.parameters["ties"])
    last = widest.edges if widest.status == "optimal" and widest.edges is not None else question.edge_limit
    results: list[Result] = []
    for edges in range(fewest_edges(question), last + 1):
        results.append(sweep.solve(replace(question, max_edges=edges), last + 1 - edges))
        value = results[-1].objective if results[-1].status == "optimal" else None
        at_floor = value is not None and widest.bound is not None and value <= widest.bound * (1 + SAME)
        if at_floor:
            break
        if interrupted() or sweep.is_overtime_up or (widest.status != "optimal" and not sweep.remaining):
            log.warning("the curve was stopped after M = %d", edges)
            break
    results = [result for result in results if result.status != "infeasible"] or results[-1:]
    fewest = results[0].parameters["max_edges"] if results[0].objective is not None else None
    floor = (lp.objective or 0.0) * (1 + SAME)
    reaches = results[-1].status == "optimal" and (results[-1].objective or 0.0) <= floor
    for_emd = None
    if reaches and (len(results) == 1 or (results[-2].bound or 0.0) > floor):
        for_emd = results[-1].parameters["max_edges"]
    to_add = None if for_emd is None else max(0, for_emd - (lp.edges or 0))
    return CostCurve(results, lp.objective, fewest, for_emd, to_add)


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
            best = answer(here, replace(sweep.share(1 / (points - k)), method="repair", solver="highs"))
        results.append(best)
        if k + 1 < points and (interrupted() or sweep.is_overtime_up):
            log.warning("the curve was stopped after %d of its %d budgets", k + 1, points)
            break
    return results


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
