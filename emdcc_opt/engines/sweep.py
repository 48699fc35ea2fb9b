"""Solve one question at many edge bounds, or at many budgets."""

import logging
import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..check import judge
from ..core.counting import fewest_edges
from ..core.limits import TooLarge, require_model_size
from ..core.question import Question
from ..core.run import Memory, OnProgress, Run, interrupted
from ..core.settings import Settings
from ..heuristics.greedy import Step, plan_within_budget
from ..heuristics.lp_plan import offer_lp_plan
from ..result import Result
from ..support.offer import offer_or_show, offer_plan
from ..transport import relax
from .answer import answer
from .conclude import build_result

SAME = 1e-9
OVERTIME_SECONDS = 5.0  # past the time limit, the LP and the greedy still fill in budgets for this long

log = logging.getLogger("emdcc_opt")


class CostCurve(NamedTuple):
    results: list[Result]
    emd: float | None
    fewest_edges: int | None = None
    fewest_edges_for_emd: int | None = None
    edges_to_add: int | None = None


class Sweep:
    """Solves that share one clock, and their cuts and plans."""

    def __init__(self, settings: Settings, progress: OnProgress) -> None:
        self.settings, self.progress, self.memory = settings, progress, Memory()
        self.deadline = time.perf_counter() + (
            math.inf if settings.time_limit is None else settings.time_limit
        )

    def solve(self, question: Question, points_left: int) -> Result:
        share = max(0.0, self.deadline - time.perf_counter()) / min(points_left, 4)
        result = answer(question, replace(self.settings, time_limit=share), self.progress, self.memory)
        if result.objective is not None and result.plan:
            self.memory.plans[1:] = [result.plan]
        return result


def cost_against_edges(question: Question, sweep: Sweep) -> CostCurve:
    lp = answer(question.unconstrained(), Settings())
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
        if at_floor or interrupted() or (widest.status != "optimal" and time.perf_counter() > sweep.deadline):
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
        whole = relax(free)
        top = max(greedy_corners(free, steps)[-1][0], judge(free, whole.plan).cost or 0.0) if whole else 0.0
    for k, budget in enumerate(sorted({top * (k + 1) / points for k in range(points)})):
        here = replace(question, budget=budget)
        results.extend([_lp_result(here), greedy_result(here, steps)])
        try:
            best = sweep.solve(here, points - k)
        except TooLarge:
            best = None
        if best is None or best.stats.get("stopped") == "size limit":
            best = answer(here, Settings("repair", time_limit=sweep.settings.time_limit and 5.0))
        results.append(best)
        if k + 1 < points and (interrupted() or time.perf_counter() > sweep.deadline + OVERTIME_SECONDS):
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


def _lp_result(question: Question) -> Result:
    """The LP's bound, with its plan as an attempt unless that happens to be admissible."""
    run, relaxation = Run(question), relax(question)
    run.method = "lp-bound"
    if relaxation:
        run.tighten(relaxation.bound)
        if not offer_lp_plan(run, relaxation):
            offer_or_show(run, relaxation.plan)
    return build_result(run)
