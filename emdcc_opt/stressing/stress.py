"""The verb."""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import Any, get_args

from ..benchmarking.methods import as_method
from ..benchmarking.outcomes import result_of
from ..benchmarking.variant import variant_from
from ..core.allowance import cores
from ..core.clock import Clock
from ..core.run import stopped_by
from ..core.settings import MOST_THREADS, Settings
from ..core.signals import interrupted, interruptible
from ..dispatch.methods import HEURISTICS
from ..errors import InputError, brief
from ..instance import Instance
from ..values import validate
from ..values.choices import Connectivity, GraphFamily, Problem, Ties
from .changes import random_draft
from .draft import Draft, Space
from .hunt import Hunt
from .trial import Examiner
from .worst_case import WorstCase

USUAL_SIZE, LARGEST_SIZE, LARGEST_START = 4, 12, 100
USUAL_SECONDS = 60.0
TRIES_PER_WORK = 50


def stress(
    method: Any,
    problem: Problem = "cc",
    *,
    max_edges: int | str | None = None,
    budget: float | str | None = None,
    connectivity: Connectivity = "pairwise",
    min_flow: float = 0.0,
    ties: Ties = "auto",
    max_size: int | None = None,
    euclidean: bool = False,
    family: GraphFamily | None = None,
    equal_totals: bool = False,
    start: Instance | None = None,
    shrink: bool = True,
    tries: int | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    try_time: float | None = None,
    variant: Callable[..., Any] | str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> WorstCase:
    """Search for the small instance on which a method does worst, and make that instance as simple as it can be.

    Args:
        method: Your function or program, as `bench` takes it, or one of our methods, such as "greedy".
        problem: "emd" is the least cost of shipping everything. "cc" is the same with connected images, and
            "ccc" is the most flow that a budget buys with connected images.
        max_edges: M: a number, "tree" for n + m − 1, or "greedy" for the greedy's own count. By default that of
            `start`, or one that does not bind.
        budget: C, for "ccc": a number, "emd" or "greedy". By default that of `start`, or one that does not bind.
        connectivity: "pairwise" or "full", as in `solve`.
        min_flow: The least flow on a pair that is used.
        ties: "exact", "generic" or "auto", as in `solve`.
        max_size: The most vertices a side, up to 12. By default 4, or the size of `start`.
        euclidean: Keep the costs to distances between points.
        family: Keep the graphs to "voronoi", "sparse", "grid" or "path".
        equal_totals: Keep the two sides' totals equal.
        start: An instance to search from. With `tries=0` it is only shrunk.
        shrink: Whether to simplify what is found.
        tries: How many instances to try before shrinking. With a number, the seed alone decides the outcome.
        time_limit: Seconds for the whole call. By default 60, or no limit with `tries`.
        work_limit: The same as `tries`, in the units of `solve`: each allows 50 tries.
        try_time: The method's time limit on each instance. By default 1 s, or 5 s if it needs that.
        variant: A function that changes each instance's Pyomo model, as in `bench`.
        seed: The seed of the search, and of your function.
        jobs: How many instances to try at a time; one for each core by default.
        progress: A function that is called now and then with a line of text.

    Returns:
        A `WorstCase`.

    Raises:
        InputError: An argument is wrong, the method cannot be loaded, or the time ended before one try did.
        SolverError: The exact solver broke down.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.stress("greedy", "ccc", tries=60, jobs=1).gap > 0.5
        True
    """
    tries = None if tries is None else validate.count(tries, "tries", least=int(start is None))
    if (work := Settings(work_limit=work_limit).work_limit) is not None:
        allowed = max(1, round(TRIES_PER_WORK * work))
        tries = allowed if tries is None else min(tries, allowed)
    if time_limit is None and tries is None:
        time_limit = USUAL_SECONDS
    clock = Clock(Settings(time_limit=time_limit, seed=seed))
    most_tries = math.inf if tries is None else tries
    jobs = cores() if jobs is None else validate.count(jobs, "jobs", 1, MOST_THREADS)
    space, first = _space_and_start(start, max_size, euclidean, family, equal_totals)
    if start is not None:
        max_edges = start.max_edges if max_edges is None and problem != "emd" else max_edges
        budget = start.budget if budget is None and problem == "ccc" else budget
    asked = {"problem": problem, "max_edges": max_edges, "budget": budget}
    asked |= {"connectivity": connectivity, "min_flow": min_flow, "ties": ties}
    runnable = as_method(method)
    if problem == "emd" and runnable.builtin in HEURISTICS:
        raise InputError(f"method {runnable.name} does not solve problem emd; choose problem cc or ccc")
    try_time = None if try_time is None else validate.amount(try_time, "try_time")
    changing = None if variant is None else variant_from(variant)
    examiner = Examiner(runnable, asked, clock.settings.seed, changing, try_time)
    examiner.question_of(first or random_draft(space, Random(0)))  # to refuse a bad keyword at once
    hunt = Hunt(
        examiner, space, first, most_tries, clock, lambda hunt: progress and progress(_standing(hunt))
    )
    with interruptible():
        hunt.run(jobs, validate.flag(shrink, "shrink"))
        if hunt.worst is None and interrupted():
            raise KeyboardInterrupt
        return _worst_case(hunt, shrink)


def _space_and_start(
    start: Instance | None, max_size: int | None, euclidean: bool, family: str | None, equal_totals: bool
) -> tuple[Space, Draft | None]:
    space = Space(
        USUAL_SIZE if max_size is None else validate.count(max_size, "max_size", 1, LARGEST_SIZE),
        validate.flag(euclidean, "euclidean"),
        None if family is None else validate.choice(family, "family", get_args(GraphFamily)),
        validate.flag(equal_totals, "equal_totals"),
    )
    if start is None:
        return space, None
    if not isinstance(start, Instance):
        raise InputError(f"start is {brief(start)}; give an Instance, such as emdcc.read(path)")
    if max(start.shape) > (most := LARGEST_START if max_size is None else space.max_size):
        raise InputError(
            f"{start.name} has over {most} vertices a side; give a smaller start, or drop max_size"
        )
    if space.has_points and (
        start.supply.coords is None
        or start.demand.coords is None
        or (euclidean and start.metric != "euclidean")
    ):
        raise InputError(f"{start.name} has no points with Euclidean costs; drop euclidean and family")
    space = replace(space, is_euclidean=start.metric == "euclidean", max_size=max_size or max(start.shape))
    first = Draft.of(start, space.has_points, not space.is_euclidean)
    space = replace(space, most_pieces=(first.graphs[0].piece_count, first.graphs[1].piece_count))
    if space.fitted(first) != first:
        raise InputError(
            f"{start.name} lacks the family's graphs, equal totals or any mass; drop family and equal_totals"
        )
    return space, first


def _standing(hunt: Hunt) -> str:
    worst, found = hunt.worst, "nothing found"
    if worst and worst.fault:
        n, m = worst.question.shape
        found = f"{f'a gap of {worst.gap:.1%}' if worst.fault == 'gap' else worst.fault} on {n} × {m}"
    return f"{hunt.clock.elapsed:.0f} s, {hunt.stage}, {hunt.tried:,} tries, {found}"


def _worst_case(hunt: Hunt, shrinks: bool) -> WorstCase:
    unfit = hunt.examiner.unfit
    if (trial := hunt.worst) is None:
        if unfit:
            raise InputError(f"{unfit[0]}; mend it, or give a start or a max_size that it fits")
        raise InputError("the time limit ended before the method had answered once; raise time_limit")
    notes = []
    if interrupted():
        notes.append(stopped_by("interrupt"))
    elif shrinks and trial.fault and not hunt.is_shrunk:
        notes.append("the time limit ended the shrinking")
    if hunt.unproved:
        notes.append(f"{hunt.unproved} instances gave no gap, since their optimum was not proved in time")
    if unfit:
        notes.append(f"{len(unfit)} instances were skipped, where {unfit[0]}")
    heuristic, message = (
        result_of(trial.question, hunt.examiner.method.name, trial.outcome),
        "; ".join(notes) or None,
    )
    return WorstCase(
        trial.fault,
        trial.gap,
        trial.question.instance,
        heuristic,
        trial.optimum,
        hunt.largest_gap,
        hunt.repeats,
        hunt.tried,
        message,
    )
