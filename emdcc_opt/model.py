"""The Pyomo models, for you to extend. models/README.md is their manual."""

from collections.abc import Mapping
from typing import Any, get_args

from .core.any_plan import as_plan
from .core.limits import require_model_size
from .core.run import OnProgress
from .core.settings import Settings
from .dispatch.asking import question_for
from .heuristics.start import with_fits_found
from .instance import Instance
from .result import Result
from .values import validate
from .values.choices import Budget, Connectivity, EdgeBound, Formulation, Problem, Ties

FORMULATIONS = get_args(Formulation)


def build_model(
    instance: Instance,
    problem: Problem = "cc",
    *,
    max_edges: EdgeBound = None,
    budget: Budget = None,
    connectivity: Connectivity = "pairwise",
    min_flow: float = 0.0,
    ties: Ties = "auto",
    normalize: bool = False,
    formulation: Formulation = "cuts",
) -> Any:
    """State a problem as a Pyomo model, for you to read or extend.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        problem: "emd" is the least cost of shipping everything. "cc" is the same with connected images, and
            "ccc" is the most flow that a budget buys with connected images.
        max_edges: M, the most pairs that a plan may use: a number, "tree" for n + m − 1, or "greedy" for as many
            as the greedy's plan has. By default the instance's own, or no limit.
        budget: C, the most that a "ccc" plan may cost: a number, or "emd" for the EMD. By default the instance's
            own, or no limit.
        connectivity: "pairwise" asks that each supply, and each two neighbouring supplies, ship to a
            connected set of demands. "full" asks that of every connected set of supplies.
        min_flow: The least flow on a pair that is used.
        ties: Whether some supplies may exactly fill some demands. "exact" takes the masses to the last digit,
            "generic" takes them as measurements that never match exactly, and "auto" chooses.
        normalize: Scale each side's masses to sum to 1 first.
        formulation: "cuts" starts without connectivity, and "compact" has pairwise connectivity from the
            start. `solve_model` and `separate` add what is missing to `model.cuts`.

    Returns:
        A ConcreteModel with `flow[i, j]` in your units and the binary `edge[i, j]`, for indices from 0.
        models/README.md lists its other parts.

    Raises:
        InputError: An argument is wrong, or the instance is past 256 × 256.

    Example:
        >>> import emdcc_opt as emdcc
        >>> model = emdcc.build_model(emdcc.read("fig2"), max_edges=4)
        >>> len(model.edge), model.max_edges.value
        (9, 4)
    """
    from .milp.variants.record import new_model

    question = question_for(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    compact = validate.choice(formulation, "formulation", FORMULATIONS) == "compact"
    require_model_size(question)
    question.note_rounded_masses()
    return new_model(with_fits_found(question), compact)


def solve_model(
    model: Any,
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    seed: int = 0,
    solver_options: Mapping[str, Any] | None = None,
    log: Any = False,
    start: Any = None,
    progress: OnProgress = None,
) -> Result:
    """Solve a model from `build_model`, with whatever linear parts you added, fixed or replaced.

    The model's variables then hold the solution, and `model.cuts` the cuts, which the next call starts from.

    Args:
        model: The model.
        time_limit: Seconds for the whole call, or None. At the limit you get the best plan and a proved
            bound.
        work_limit: A limit on the work, which unlike one on the time repeats: the same call gives the same answer however
            loaded the machine is. A unit is roughly a second of one core. It means one thread.
        solver: The MILP solver: "highs", "scip", or another that Pyomo knows.
        threads: How many threads to use. Our branch and cut takes one; the MILP solver and `exact` take all.
        seed: The seed of the local search.
        solver_options: Options for the MILP solver, in its own words. With any, that solver does all the work.
        log: True for the solver's log on standard error, or a text stream to write it to.
        start: A plan to begin from, in any form that `check` takes.
        progress: A function that is called now and then with a named tuple of `seconds`, `incumbent` (the
            best value so far), `bound` and `stats`.

    Returns:
        A `Result` for your objective, over the connected plans that obey your constraints.

    Raises:
        InputError: An argument is wrong, or the model is not linear, is unbounded or lacks a part that
            defines the problem.
        SolverError: The solver broke down.

    Example:
        >>> import emdcc_opt as emdcc
        >>> model = emdcc.build_model(emdcc.read("fig2"), max_edges=4)
        >>> model.edge[1, 2].fix(0)
        >>> emdcc.solve_model(model).objective
        39.0
    """
    from .dispatch.own_model import answer_model
    from .milp.variants.record import record_of

    plan = None if start is None else as_plan(start, record_of(model).question.instance, "start")
    options = {} if solver_options is None else solver_options
    settings = Settings(
        "milp",
        time_limit=time_limit,
        work_limit=work_limit,
        solver=solver,
        threads=threads,
        seed=seed,
        solver_options=options,
        log=log,
        start=plan,
    )
    return answer_model(model, settings, progress)


def separate(model: Any) -> int:
    """Add to `model.cuts` the cuts that its current solution violates, for a loop of your own.

    Args:
        model: A model from `build_model`, whose variables hold a solution.

    Returns:
        The number of cuts added. 0 ends the loop: connected plans come as close to that solution as you like.

    Raises:
        InputError: The model is not from `build_model`, or holds no solution.

    Example:
        >>> import emdcc_opt as emdcc
        >>> import pyomo.environ as pyo
        >>> model = emdcc.build_model(emdcc.read("fig2"), max_edges=4)
        >>> highs = pyo.SolverFactory("highs")
        >>> while highs.solve(model) and emdcc.separate(model):
        ...     pass
        >>> round(pyo.value(model.objective))
        29
    """
    from .milp.variants import separation

    return separation.separate(model)
