"""Answer one question by one method."""

from collections.abc import Mapping
from typing import Any

from .core.any_plan import as_plan
from .core.run import OnProgress
from .core.settings import DEFAULT_EPSILON, Settings
from .dispatch.asking import question_for
from .dispatch.resuming import answer_from
from .instance import Instance
from .io.checkpoint_file import opened_checkpoint
from .io.text import PathLike
from .parallel.cluster import on_cluster
from .result import Result
from .values.choices import Budget, Connectivity, EdgeBound, Method, Problem, Ties


def solve(
    instance: Instance,
    problem: Problem = "cc",
    method: Method = "exact",
    *,
    max_edges: EdgeBound = None,
    budget: Budget = None,
    connectivity: Connectivity = "pairwise",
    min_flow: float = 0.0,
    ties: Ties = "auto",
    normalize: bool = False,
    epsilon: float = DEFAULT_EPSILON,
    time_limit: float | None = None,
    work_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    seed: int = 0,
    verify: bool = False,
    solver_options: Mapping[str, Any] | None = None,
    log: Any = False,
    start: Any = None,
    progress: OnProgress = None,
    checkpoint: PathLike | None = None,
    scheduler: Any = None,
) -> Result:
    """Find the best plan for one problem, by one method.

    A plan F ≥ 0 ships from the supplies X to the demands Y, with row sums ≤ X and column sums ≤ Y. The image
    of some supplies is the set of demands that they ship to.

        emd:  min Σ c·F  with Σ F = min(ΣX, ΣY)
        cc:   the same, with at most `max_edges` positive entries and connected images
        ccc:  max Σ F    with Σ c·F ≤ `budget`, at most `max_edges` entries and connected images

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        problem: "emd" is the least cost of shipping everything. "cc" is the same with connected images, and
            "ccc" is the most flow that a budget buys with connected images.
        method: "exact" takes the fastest route to a proof. "milp" (Pyomo with lazy cuts), "compact" (the
            textbook model) and "search" (branch and bound) are single routes. "greedy", "ptas" and "repair"
            are heuristics.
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
        epsilon: How far above the EMD "ptas" and "repair" may end, as a share, where M leaves them room.
        time_limit: Seconds for the whole call, or None. At the limit you get the best plan and a proved
            bound.
        work_limit: A limit on the work, which unlike one on the time repeats: the same call gives the same answer however
            loaded the machine is. A unit is roughly a second of one core. It means one thread.
        solver: The MILP solver: "highs", "scip", or another that Pyomo knows.
        threads: How many threads to use.
        seed: The seed of the local search.
        verify: Prove the answer twice, by "milp" and by "search".
        solver_options: Options for the MILP solver, in its own words.
        log: True for the solver's log on standard error, or a text stream to write it to.
        start: A plan to begin from, in any form that `check` takes.
        progress: A function that is called now and then with a named tuple of `seconds`, `incumbent` (the
            best value so far), `bound` and `stats`.
        checkpoint: A file in which the best plan, the bound and the open search are saved: now and then, at the time
            limit, and on Ctrl-C. The same call resumes from it.
        scheduler: The address of a Dask scheduler, or a `Client`, over whose workers the search is spread.

    Returns:
        A `Result`. Infeasibility, the time limit and Ctrl-C all give one, so look at its `status`.

    Raises:
        InputError: An argument is wrong. The message names it, and gives the remedy.
        SolverError: A solver broke down, or two proofs disagree.

    Example:
        >>> import emdcc_opt as emdcc
        >>> result = emdcc.solve(emdcc.read("fig2"), max_edges=4)
        >>> result.status, result.objective, result.attained
        ('optimal', 29.0, True)
    """
    question = question_for(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    plan = None if start is None else as_plan(start, instance, "start")
    options = {} if solver_options is None else solver_options
    settings = Settings(
        method, epsilon, time_limit, solver, threads, seed, verify, options, log, plan, work_limit
    )
    settings.require_fit_for(checkpoint, scheduler)
    with opened_checkpoint(checkpoint, question) as file, on_cluster(settings, scheduler) as settings:
        question.note_rounded_masses()
        return answer_from(file, question, settings, progress)
