"""Answer one question by one method."""

from collections.abc import Mapping
from typing import Any

from .core.any_plan import as_plan
from .core.question import Question
from .core.run import OnProgress
from .core.settings import DEFAULT_EPSILON, Settings
from .dispatch.answer import answer
from .instance import Instance
from .result import Result


def solve(
    instance: Instance,
    problem: str = "cc",
    method: str = "exact",
    *,
    max_edges: int | None = None,
    budget: float | None = None,
    connectivity: str = "pairwise",
    min_flow: float = 0.0,
    ties: str = "auto",
    normalize: bool = False,
    epsilon: float = DEFAULT_EPSILON,
    time_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    seed: int = 0,
    verify: bool = False,
    solver_options: Mapping[str, Any] | None = None,
    log: Any = False,
    start: Any = None,
    progress: OnProgress = None,
) -> Result:
    """Solve one problem over plans F ≥ 0 with row sums ≤ X and column sums ≤ Y.

        emd:  min Σ c·F  with Σ F = min(ΣX, ΣY)
        cc:   the same, with at most `max_edges` positive entries and connected images
        ccc:  max Σ F    with Σ c·F ≤ `budget`, at most `max_edges` entries and connected images

    Infeasibility, a time limit and Ctrl-C all give a result. docs/reference.md explains each keyword.

    >>> import emdcc_opt as emdcc
    >>> result = emdcc.solve(emdcc.read("fig2"), max_edges=4)
    >>> result.status, result.objective, result.attained
    ('optimal', 29.0, True)
    """
    question = Question.of(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    plan = None if start is None else as_plan(start, instance, "start")
    options = {} if solver_options is None else solver_options
    settings = Settings(method, epsilon, time_limit, solver, threads, seed, verify, options, log, plan)
    question.note_rounded_masses()
    return answer(question, settings, progress)
