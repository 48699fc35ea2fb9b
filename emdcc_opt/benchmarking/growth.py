"""How the work to decide 3-Partition through EMD-CC grows with the number of groups."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from statistics import median
from typing import NamedTuple

from ..core.question import Question
from ..core.settings import EXACT_METHODS, Settings
from ..core.signals import interrupted, interruptible
from ..dispatch.answer import answer
from ..errors import SolverError
from ..generators import generate
from ..io.text import log
from ..parallel.isolation import end_workers
from ..result import PROVED, Result
from .methods import Method
from .outcomes import outcome_of
from .task import Task

METHODS = ("exact", "compact")
SEEDS = 3
EVERYTHING = 1 - 1e-9


class Point(NamedTuple):
    """Medians over the seeds. Unless most were `decided`, `seconds` and `nodes` are only what the limit allowed."""

    size: int
    method: str
    seconds: float | None
    nodes: float | None
    decided: int | None  # of the seeds
    shipped: float | None  # by a heuristic, as a share of everything


def growth(
    sizes: Sequence[int],
    splits: bool,
    hard: bool,
    settings: Settings,
    report: Callable[[str], None],
    own: Method,
) -> list[Point]:
    """The time limit is for each solve. A method that decides no instance of one size is not tried on larger ones."""
    points: list[Point] = []
    is_exact = own.name in EXACT_METHODS and own.identity == own.name
    provers = dict.fromkeys([*METHODS, own.name] if is_exact else METHODS)
    questions = {
        size: [
            Question.of(generate("3-partition", size, settings.seed + k, splits=splits, hard=hard))
            for k in range(SEEDS)
        ]
        for size in sorted(set(sizes))
    }
    with interruptible():
        # Imports are no method's time.
        answer(Question.of(generate("3-partition", 2)), replace(settings, method="compact"))
        for size, asked in questions.items():
            shares = [(answer(question, Settings("greedy")).flow or 0) / question.total for question in asked]
            points.append(Point(size, "greedy", None, None, None, median(shares)))
        for size, method in product(questions, provers):
            if any(point.method == method and not point.decided for point in points):
                continue
            report(f"k = {size}, {method}")
            timed = replace(settings, method=method, decide_attained=False, compile_first=True)
            results = [answer(question, timed) for question in questions[size]]
            if interrupted():
                break
            points.append(_point(size, method, results, splits))
        if not is_exact and own.name != "greedy":
            for size, asked in questions.items():
                if interrupted():
                    break
                report(f"k = {size}, {own.name}")
                points.append(_point_of_own(size, own, asked, settings))
    end_workers()
    return points


def _point_of_own(size: int, method: Method, questions: list[Question], settings: Settings) -> Point:
    """It is asked for the most flow, so that a part of a split counts too. It decides by shipping everything."""
    times, shares = [], []
    for question in questions:
        ample = float(question.total * max(1.0, question.cost[question.usable].max()))
        outcome = outcome_of(Task(replace(question, problem="ccc", budget=ample), ""), method, settings)
        if outcome.get("objective") is None:
            log.warning("%s at k = %d: %s, %s", method.name, size, outcome["status"], outcome["note"])
        shares.append((outcome.get("objective") or 0.0) / question.total)
        has_split = shares[-1] >= EVERYTHING
        times.append(
            outcome["history"][-1][0]
            if has_split
            else outcome.get("seconds") or float(settings.time_limit or 0)
        )
    return Point(
        size, method.name, median(times), None, sum(share >= EVERYTHING for share in shares), median(shares)
    )


def _point(size: int, method: str, results: list[Result], splits: bool) -> Point:
    if any(result.status == ("infeasible" if splits else "optimal") for result in results):
        raise SolverError(f"{method} gave the wrong answer on an instance of {size} groups")
    seconds, nodes = median(r.seconds for r in results), median(r.stats.get("nodes", 0) for r in results)
    return Point(size, method, seconds, nodes, sum(result.status in PROVED for result in results), None)
