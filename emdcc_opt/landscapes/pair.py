"""An instance from two landscapes."""

from collections.abc import Iterable
from contextlib import nullcontext
from typing import Any, Literal

from ..core.question import Question
from ..display.sheet import number
from ..display.source import about_the_whole
from ..errors import located
from ..instance import Instance, require_size
from ..io.text import log
from ..side import Side
from ..transport import relax
from ..transport.pot import DENSE_PAIRS
from ..values.choices import LandscapeMasses, Permute
from .barriers import under_barrier
from .costs import Costs, costs_between
from .prepare import Prepared, prepare_all
from .recipe import Recipe
from .whole import Facts, cells_between, facts_of_the_whole

MOST_FOR_THE_WHOLE, MOST_IF_PERMUTED = 400, 30  # minima a side; either takes up to about a second


def pair(
    first: Any,
    second: Any,
    *,
    temperature: float | None = None,
    masses: LandscapeMasses | None = None,
    cost: Any = None,
    largest_component: bool = False,
    keep: int | None = None,
    normalize: bool = False,
    permute: Permute = "none",
    encoding: str | None = None,
    mirror: bool = False,
    atoms: str | Iterable[int] | None = None,
    demand_atoms: str | Iterable[int] | None = None,
    temperatures: Iterable[float] | None = None,
    max_barrier: float | None = None,
    basins: float | Literal["none"] | None = None,
    columns: str | Iterable[str | int] | None = None,
    period: float | str | Iterable[float | None] | None = None,
    weights: str | int | None = None,
    min_flux: float | None = None,
) -> Instance:
    """Make the instance that ships one energy landscape to another. docs/landscapes.md has the formats.

    Args:
        first: The supply: a PATHSAMPLE or TopSearch folder, a pele database, a GraphML or CSV file, or a landscape
            that ships with us. Or samples, a grid or a Markov model, as in docs/surfaces.md: a file, an array, a
            DataFrame, a list of walkers, or a tuple of a model and its centres.
        second: The demand, likewise.
        temperature: k_B·T, in the units of the energies.
        masses: "given", "harmonic", "boltzmann" or "uniform". By default the format decides.
        cost: "lrmsd" (least RMSD), "euclidean", "energy", "spread" (the EMD between two basins), or a matrix or
            its .csv or .npy file. By default the format decides.
        largest_component: Keep only the largest piece of each graph.
        keep: Merge shallow minima until this many are left.
        normalize: Scale given masses to sum to 1.
        permute: Which atoms the RMSD may exchange: "none", "allowed" (by perm.allow) or "all".
        encoding: The code page of tables that are not Unicode.
        mirror: Count a mirror image as the same structure.
        atoms: Measure the RMSD on these atoms alone, counted from 1: a list, or a text such as "2,9,15-18".
        demand_atoms: The demand's own list, matched to `atoms` in order.
        temperatures: One for each landscape, in place of `temperature`.
        max_barrier: Keep only the transitions whose saddle is at most this far above the higher of their two minima.
        basins: Merge the minima whose barrier is under this many kT, or "none" to keep every cell. For samples and
            grids, the default is what their noise could give.
        columns: Of samples, the coordinates to use: names, or numbers from 1. By default all but times, biases and weights.
        period: Of every coordinate, or one for each, with 0 for none. By default what the files say.
        weights: Of samples, the column with their weights, or "none". A bias gives exp(bias / temperature).
        min_flux: Of a Markov model, the least share of the population that an edge carries in one step. By default 1e-6.

    Returns:
        An `Instance`, with the minima's names as labels.

    Raises:
        InputError: An argument or a file is wrong. The message names the place, and gives the remedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.pair("bln69-01", "bln69-02", keep=5).shape
        (5, 5)
    """
    recipe = Recipe(**Recipe.keywords_among(locals()))
    supply, demand = prepare_all([first, second], recipe)
    instance = instance_between(supply, demand, recipe)
    if words := simplification_in_words(instance):
        log.warning("%s", words)
    return instance


def instance_between(
    first: Prepared, second: Prepared, recipe: Recipe, costs: Costs | None = None, whole: Facts | None = None
) -> Instance:
    both = first, second
    require_size(len(first.kept), len(second.kept))
    costs = costs or costs_between(first, second, recipe)
    if whole is None:
        whole = facts_of_the_whole(
            both, costs, cells_between(first, second, recipe), most_for_the_whole(recipe)
        )
    shared = {"cost": costs.rule, **whole}
    sides = []
    for side, prepared in enumerate(both):
        own, source = prepared.kept, {**prepared.source, **shared}
        coords = costs.coords(side, own.file_rows) if costs.coords else None
        with located(own.name):
            made = Side(
                own.mass, own.edges, own.labels.tolist(), coords, own.energy, saddle=own.saddle, source=source
            )
        sides.append(
            made if recipe.max_barrier is None else under_barrier(made, recipe.max_barrier, own.name)
        )
    cost = costs.metric or costs.between(first.kept.file_rows, second.kept.file_rows)
    with located(recipe.cost) if isinstance(recipe.cost, str) and not costs.metric else nullcontext():
        return Instance(sides[0], sides[1], cost, name=f"{first.kept.name}--{second.kept.name}")


def most_for_the_whole(recipe: Recipe) -> int:
    return MOST_FOR_THE_WHOLE if recipe.permute == "none" else MOST_IF_PERMUTED


def simplification_in_words(instance: Instance) -> str | None:
    """What merging and dropping minima has done to the EMD."""
    if "whole_emd" not in (source := instance.supply.source or {}):
        return None
    if instance.cost.size > DENSE_PAIRS or not (kept := relax(Question.of(instance, "emd"))):
        return f"the EMD {about_the_whole(source)}"
    return f"the EMD is {number(kept.value, 4)} as simplified, and {about_the_whole(source)}"
