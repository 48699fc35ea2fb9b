"""The Pyomo models, for you to extend. models/README.md is their manual."""

from collections.abc import Mapping
from typing import Any

from .core.any_plan import as_plan
from .core.limits import require_model_size
from .core.question import Question
from .core.run import OnProgress
from .core.settings import Settings
from .heuristics.start import with_fits_found
from .instance import Instance
from .result import Result
from .values import validate

FORMULATIONS = ("cuts", "compact")


def build_model(
    instance: Instance,
    problem: str = "cc",
    *,
    max_edges: int | None = None,
    budget: float | None = None,
    connectivity: str = "pairwise",
    min_flow: float = 0.0,
    ties: str = "auto",
    normalize: bool = False,
    formulation: str = "cuts",
) -> Any:
    """A Pyomo ConcreteModel with `flow[i, j]` in your units and the binary `edge[i, j]`, for indices from 0.

    The formulation "cuts" starts without connectivity, and "compact" has pairwise connectivity up front.
    `solve_model` and `separate` add what is missing to `model.cuts`.

    >>> import emdcc_opt as emdcc
    >>> model = emdcc.build_model(emdcc.read("fig2"), max_edges=4)
    >>> model.edge[1, 2].fix(0)
    >>> emdcc.solve_model(model).objective
    39.0
    """
    from .milp.variants.record import new_model

    question = Question.of(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    compact = validate.choice(formulation, "formulation", FORMULATIONS) == "compact"
    require_model_size(question)
    question.note_rounded_masses()
    return new_model(with_fits_found(question), compact)


def solve_model(
    model: Any,
    *,
    time_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    seed: int = 0,
    solver_options: Mapping[str, Any] | None = None,
    log: Any = False,
    start: Any = None,
    progress: OnProgress = None,
) -> Result:
    """The optimum of the model over admissible plans, with whatever linear parts you added, fixed or replaced.

    The model's variables then hold the solution, and `model.cuts` the cuts, for the next call.
    """
    from .dispatch.own_model import answer_model
    from .milp.variants.record import record_of

    plan = None if start is None else as_plan(start, record_of(model).question.instance, "start")
    options = {} if solver_options is None else solver_options
    settings = Settings(
        "milp",
        time_limit=time_limit,
        solver=solver,
        threads=threads,
        seed=seed,
        solver_options=options,
        log=log,
        start=plan,
    )
    return answer_model(model, settings, progress)


def separate(model: Any) -> int:
    """Add to `model.cuts` the cuts that the solution in the model's variables violates. Return how many.

    0 means that admissible plans on these edges come as close to that solution as you like.
    """
    from .milp.variants import separation

    return separation.separate(model)
