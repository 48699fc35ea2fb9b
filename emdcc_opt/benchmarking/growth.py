"""How the work to decide 3-Partition through EMD-CC grows with the number of groups."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from statistics import median
from typing import NamedTuple

from ..core.question import Question
from ..core.settings import Settings
from ..core.signals import interrupted, interruptible
from ..dispatch.answer import answer
from ..errors import SolverError
from ..generators import generate
from ..result import PROVED, Result

METHODS = ("exact", "compact")
SEEDS = 3


class Point(NamedTuple):
    """Medians over the seeds. Unless most were `decided`, `seconds` and `nodes` are only what the limit allowed."""

    size: int
    method: str
    seconds: float | None
    nodes: float | None
    decided: int | None  # of the seeds
    shipped: float | None  # by the greedy, as a share of everything


def growth(
    sizes: Sequence[int], splits: bool, hard: bool, settings: Settings, report: Callable[[str], None]
) -> list[Point]:
    """The time limit is for each solve. A method that decides no instance of one size is not tried on larger ones."""
    points: list[Point] = []
    questions = {
        size: [
            Question.of(generate("3-partition", size, settings.seed + k, splits=splits, hard=hard))
            for k in range(SEEDS)
        ]
        for size in sorted(set(sizes))
    }
    with interruptible():
        answer(
            Question.of(generate("3-partition", 2)), replace(settings, method="compact")
        )  # imports are no method's time
        for size, asked in questions.items():
            shares = [(answer(question, Settings("greedy")).flow or 0) / question.total for question in asked]
            points.append(Point(size, "greedy", None, None, None, median(shares)))
        for size, method in product(questions, METHODS):
            if any(point.method == method and not point.decided for point in points):
                continue
            report(f"k = {size}, {method}")
            own = replace(settings, method=method, decide_attained=False, compile_first=True)
            results = [answer(question, own) for question in questions[size]]
            if interrupted():
                break
            points.append(_point(size, method, results, splits))
    return points


def _point(size: int, method: str, results: list[Result], splits: bool) -> Point:
    if any(result.status == ("infeasible" if splits else "optimal") for result in results):
        raise SolverError(f"{method} gave the wrong answer on an instance of {size} groups")
    seconds, nodes = median(r.seconds for r in results), median(r.stats.get("nodes", 0) for r in results)
    return Point(size, method, seconds, nodes, sum(result.status in PROVED for result in results), None)
