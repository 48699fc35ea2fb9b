"""Trade-off curves: least cost against the edge bound, or most flow against the budget."""

import logging
import math
import time
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .check import judge
from .core.counting import fewest_edges
from .core.limits import TooLarge, require_model_size
from .core.question import Question
from .core.run import Memory, OnProgress, Run, interrupted, interruptible
from .core.settings import EXACT_METHODS, Settings
from .core.ties import note_rounded_masses, with_ties_settled
from .engines.answer import answer
from .engines.conclude import build_result
from .errors import InputError
from .heuristics.greedy import Step, greedy_steps, plan_within_budget
from .heuristics.lp_plan import offer_lp_plan
from .instance import Instance
from .plan import Plan
from .result import Result
from .support.offer import offer_or_show, offer_plan
from .transport import relax
from .values import validate

if TYPE_CHECKING:
    import pandas as pd

SAME = 1e-9
MOST_POINTS = 10_000
OVERTIME_SECONDS = 5.0  # past the time limit, the LP and the greedy still fill in budgets for this long

log = logging.getLogger("emdcc_opt")


@dataclass(frozen=True)
class Frontier:
    """The results along a curve. A count of edges is None unless it was proved."""

    problem: str
    results: list[Result]
    emd: float | None = None
    fewest_edges: int | None = None
    """For cc: the fewest edges that admit a plan."""
    fewest_edges_for_emd: int | None = None
    """For cc: the fewest edges with which the optimum is the EMD."""
    edges_to_add: int | None = None
    """For cc: how many more that is than the LP plan has."""
    _greedy: tuple[Question, list[Step]] | None = field(default=None, repr=False)

    @property
    def greedy_curve(self) -> list[tuple[float, float]]:
        """For ccc: the corners (cost, flow) of the greedy's curve, which is straight between them."""
        if self._greedy is None:
            return []
        question, steps = self._greedy
        moves = [(0.0, 0.0), *((amount * question.cost[i, j], amount) for i, j, amount in steps)]
        return [(cost, flow) for cost, flow in np.cumsum(moves, axis=0).tolist()]

    def greedy_plan(self, budget: float) -> Plan:
        """For ccc: the greedy's plan at any budget, from the one run."""
        if self._greedy is None:
            raise InputError("only the frontier of problem ccc has a greedy curve")
        question = replace(self._greedy[0], budget=validate.amount(budget, "budget"))
        return _greedy_result(question, self._greedy[1]).plan or Plan()

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        columns = ("method", "status", "objective", "bound", "attained", "cost", "flow", "edges", "seconds")
        axis = "budget" if self.problem == "ccc" else "max_edges"
        return pd.DataFrame(
            {axis: r.parameters[axis], **{c: getattr(r, c) for c in columns}, "assumes": ", ".join(r.assumes)}
            for r in self.results
        )

    def to_dict(self) -> dict[str, Any]:
        names = (
            ("emd", "fewest_edges", "fewest_edges_for_emd", "edges_to_add")
            if self.problem == "cc"
            else ("greedy_curve",)
        )
        return {**{name: getattr(self, name) for name in names}, "rows": [r.to_dict() for r in self.results]}


def frontier(
    instance: Instance,
    problem: str = "cc",
    method: str = "exact",
    *,
    max_edges: int | None = None,
    budget: float | None = None,
    points: int = 8,
    connectivity: str = "pairwise",
    min_flow: float = 0.0,
    ties: str = "auto",
    normalize: bool = False,
    time_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    progress: OnProgress = None,
) -> Frontier:
    """For cc, the optimum at each M up to `max_edges`; for ccc, at `points` budgets up to `budget`.

    `time_limit` covers the whole curve.
    """
    validate.choice(problem, "problem", ("cc", "ccc"))
    question = Question.of(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    points = validate.count(points, "points", 1, MOST_POINTS)
    note_rounded_masses(question)
    settings = Settings(
        validate.choice(method, "method", EXACT_METHODS),
        time_limit=time_limit,
        solver=solver,
        threads=threads,
    )
    sweep = _Sweep(settings, progress)
    with interruptible():
        if problem == "cc":
            return _cost_against_edges(replace(question, max_edges=max_edges and question.max_edges), sweep)
        return _flow_against_budget(with_ties_settled(question), points, sweep)


class _Sweep:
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


def _cost_against_edges(question: Question, sweep: _Sweep) -> Frontier:
    lp = answer(question.unconstrained(), Settings())
    widest = sweep.solve(question, points_left=4)
    if widest.status == "infeasible":
        return Frontier("cc", [widest], lp.objective)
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
    return Frontier("cc", results, lp.objective, fewest, for_emd, to_add)


def _flow_against_budget(question: Question, points: int, sweep: _Sweep) -> Frontier:
    free = replace(question, budget=None)
    curve = Frontier("ccc", [], _greedy=(free, steps := list(greedy_steps(free))))
    top = question.budget
    if top is None:
        whole = relax(free)
        top = max(curve.greedy_curve[-1][0], judge(free, whole.plan).cost or 0.0) if whole else 0.0
    for k, budget in enumerate(sorted({top * (k + 1) / points for k in range(points)})):
        here = replace(question, budget=budget)
        curve.results.extend([_lp_result(here), _greedy_result(here, steps)])
        try:
            best = sweep.solve(here, points - k)
        except TooLarge:
            best = None
        if best is None or best.stats.get("stopped") == "size limit":
            best = answer(here, Settings("repair", time_limit=sweep.settings.time_limit and 5.0))
        curve.results.append(best)
        if k + 1 < points and (interrupted() or time.perf_counter() > sweep.deadline + OVERTIME_SECONDS):
            log.warning("the curve was stopped after %d of its %d budgets", k + 1, points)
            break
    return curve


def _greedy_result(question: Question, steps: list[Step]) -> Result:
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
