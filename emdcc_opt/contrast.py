"""Say how landscapes differ."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal

from .core.clock import Clock
from .core.settings import Settings
from .core.signals import interruptible
from .errors import InputError, brief
from .instance import Instance
from .io.library import read
from .landscapes.formats.recognise import is_landscape, is_surface
from .landscapes.prepare import Prepared, names_of, prepare_all
from .landscapes.recipe import Recipe
from .networks.convergence import beginnings_of, halves_of
from .networks.findings import Contrast
from .networks.matrices import matrices_of
from .networks.reading import Sides, sides_of_instance, sides_of_landscapes
from .networks.study import Study
from .networks.unmatched import MostFlow, narrow
from .values import validate
from .values.choices import LandscapeMasses, Permute

if TYPE_CHECKING:
    import pandas as pd

USUAL_SECONDS = 45.0
MOST_LANDSCAPES = 30


def contrast(
    *landscapes: Any,
    temperature: float | None = None,
    temperatures: Iterable[float] | None = None,
    masses: LandscapeMasses | None = None,
    cost: Any = None,
    largest_component: bool = False,
    keep: int | None = None,
    max_barrier: float | None = None,
    normalize: bool = False,
    permute: Permute = "none",
    encoding: str | None = None,
    mirror: bool = False,
    atoms: str | Iterable[int] | None = None,
    demand_atoms: str | Iterable[int] | None = None,
    basins: float | Literal["none"] | None = None,
    columns: str | Iterable[str | int] | None = None,
    period: float | str | Iterable[float | None] | None = None,
    weights: str | int | None = None,
    min_flux: float | None = None,
    min_flow: float | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> "Contrast | dict[str, pd.DataFrame]":
    """Compare the populations and the networks of two landscapes, with controls, and say whether the networks agree.

    The figures are this package's own, and not the report's. docs/contrast.md defines them.

    Args:
        *landscapes: Two or more, in any form that `pair` takes. Or one `Instance`, or its file. Or one run of
            samples, to compare its halves.
        temperature: k_B·T, in the units of the energies.
        temperatures: One for each landscape, in place of `temperature`.
        masses: As for `pair`.
        cost: As for `pair`.
        largest_component: As for `pair`. Graphs in pieces can be compared without it.
        keep: As for `pair`. Large databases can be compared without it.
        max_barrier: Keep only the transitions whose saddle is at most this far above the higher of their two minima.
        normalize: It changes nothing, since each side is always scaled to a total of 1.
        permute: As for `pair`.
        encoding: As for `pair`.
        mirror: As for `pair`.
        atoms: As for `pair`.
        demand_atoms: As for `pair`.
        basins: As for `pair`.
        columns: As for `pair`.
        period: As for `pair`.
        weights: As for `pair`.
        min_flux: As for `pair`.
        min_flow: The least flow on an edge, for the unmatched population. By default 0.1 over the number of minima.
        time_limit: Seconds for the whole call: by default 45, or none with `work_limit`. It changes only how narrow the
            intervals for the unmatched population are. The other figures and the verdict are never cut short.
        work_limit: A limit that repeats, as for `solve`.
        threads: How many threads to use.
        seed: For the controls and the local search.
        progress: A function that is called with the number of solves that are settled, and their total.

    Returns:
        A `Contrast`. For more than two landscapes, a dict of square DataFrames whose rows are the supplies: "verdict",
        "emd", "lost" and "stretch", and the ends of two intervals, such as "unmatched_least" and "whole_emd_most".

    Raises:
        InputError: An argument or a file is wrong. The message names the place, and gives the remedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.contrast("bln69-01", "bln69-03", time_limit=5).verdict
        'undecided'
    """
    seconds = USUAL_SECONDS if time_limit is None and work_limit is None else time_limit
    clock = Clock(Settings(time_limit=seconds, work_limit=work_limit, threads=threads, seed=seed))
    recipe = Recipe(**Recipe.keywords_among(locals()))
    if min_flow is not None and not 0 < validate.amount(min_flow, "min_flow") <= 1:
        raise InputError(
            f"min_flow is {brief(min_flow)}; give a share of the population, above 0 and up to 1"
        )
    names: list[str] = []
    beginnings = []
    if len(landscapes) == 1 and not isinstance(landscapes[0], Instance) and is_surface(landscapes[0]):
        run = _one_run(landscapes[0], recipe)
        first, second = halves_of(run, replace(recipe, temperatures=None))
        pairs = [sides_of_landscapes(first, second, (first.whole.name, second.whole.name), recipe)]
        beginnings = beginnings_of(run, recipe.threshold)
    else:
        names, pairs = _pairs_of(landscapes, recipe)
    studies = [Study(sides, min_flow, recipe.max_barrier, clock.settings.seed, beginnings) for sides in pairs]
    if len(studies) > 1:
        _solve([own for study in studies for own in study.solves], clock, progress)
        return matrices_of(studies, names)
    studies[0].findings()  # so that the solves get only the time that the other figures leave
    return studies[0].findings(_solve(studies[0].solves + studies[0].further_solves, clock, progress))


def _one_run(given: Any, recipe: Recipe) -> Prepared:
    [run] = prepare_all([given], recipe)
    if not run.whole.frames:
        raise InputError(
            f"{run.whole.name}: is one landscape, and only samples have two halves; give a second"
        )
    return run


def _pairs_of(landscapes: tuple[Any, ...], recipe: Recipe) -> tuple[list[str], list[Sides]]:
    if len(landscapes) == 1:
        if replace(recipe, normalize=False, max_barrier=None) != Recipe():
            raise InputError(
                "the options for landscapes do not apply to an instance; drop them, or give two landscapes"
            )
        return [], [sides_of_instance(_instance(landscapes[0]))]
    if not 2 <= len(landscapes) <= MOST_LANDSCAPES:
        raise InputError(
            f"{len(landscapes)} landscapes are given; give 2 to {MOST_LANDSCAPES}, or one instance"
        )
    if len(landscapes) > 2 and recipe.demand_atoms:
        raise InputError("demand_atoms is for two landscapes; drop it")
    prepared = prepare_all(landscapes, replace(recipe, normalize=True))
    names = names_of(landscapes, prepared)
    return names, [
        sides_of_landscapes(prepared[a], prepared[b], (names[a], names[b]), recipe)
        for a, b in combinations(range(len(names)), 2)
    ]


def _instance(given: Any) -> Instance:
    if isinstance(given, Instance):
        return given
    if isinstance(given, str | os.PathLike) and is_landscape(os.fspath(given)):
        raise InputError(f"{given}: is one landscape; give a second, or an instance")
    return read(given)


def _solve(solves: list[MostFlow], clock: Clock, progress: Callable[[int, int], None] | None) -> str | None:
    """Say what stopped them, if any was left unsettled."""
    solves = list(dict.fromkeys(solves))
    with interruptible():
        narrow(solves, clock, lambda left: progress and progress(len(solves) - left, len(solves)))
        return clock.stopped if any(own.promise for own in solves) else None
