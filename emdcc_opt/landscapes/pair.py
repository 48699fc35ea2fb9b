"""An instance from two landscapes."""

from collections.abc import Iterable
from contextlib import nullcontext
from typing import Any

import numpy as np

from ..core.question import Question
from ..display.sheet import number
from ..display.source import whole_in_words
from ..errors import located
from ..instance import Instance, require_size
from ..io.text import PathLike, log
from ..side import Side
from ..transport import relax
from ..transport.pot import DENSE_PAIRS
from ..values.choices import LandscapeMasses, Permute
from .barriers import under_barrier
from .costs import Costs, costs_between
from .prepare import Prepared, prepare_all
from .recipe import Recipe
from .whole import emd_of_whole

MOST_FOR_THE_WHOLE, MOST_IF_PERMUTED = 400, 30  # minima a side; either takes up to about a second


def pair(
    first: PathLike,
    second: PathLike,
    *,
    temperature: float | None = None,
    masses: LandscapeMasses | None = None,
    cost: PathLike | None = None,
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
) -> Instance:
    """Make the instance that ships one energy landscape to another. docs/landscapes.md has the formats.

    Args:
        first: The supply: a PATHSAMPLE or TopSearch folder, a pele database, a GraphML or CSV file, or a landscape
            that ships with us.
        second: The demand, likewise.
        temperature: k_B·T, in the units of the energies.
        masses: "given", "harmonic", "boltzmann" or "uniform". By default the format decides.
        cost: "lrmsd" (least RMSD), "euclidean", "energy", or a .csv or .npy matrix. By default the format
            decides.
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

    Returns:
        An `Instance`, with the minima's names as labels.

    Raises:
        InputError: An argument or a file is wrong. The message names the place, and gives the remedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.pair("bln69-01", "bln69-02", keep=5).shape
        (5, 5)
    """
    recipe = Recipe(
        *(temperature, masses, cost, largest_component, keep, normalize, permute, encoding, mirror),
        *(atoms, demand_atoms, temperatures, max_barrier),
    )
    supply, demand = prepare_all([first, second], recipe)
    instance = instance_between(supply, demand, recipe)
    if words := simplification_in_words(instance):
        log.warning("%s", words)
    return instance


def instance_between(
    first: Prepared,
    second: Prepared,
    recipe: Recipe,
    costs: Costs | None = None,
    most_minima: int | None = None,
) -> Instance:
    """If minima were merged or dropped, the EMD of the whole is solved on the heaviest `most_minima` of each."""
    both = first, second
    require_size(len(first.kept), len(second.kept))
    costs = costs or costs_between(first, second, recipe)
    shared: dict[str, Any] = {"cost": costs.rule}
    if any(len(own.kept) < len(own.whole) for own in both):
        masses = [own.whole.mass for own in both]
        totals = [float(np.asarray(own.kept.mass).sum()) for own in both]
        usual = MOST_FOR_THE_WHOLE if recipe.permute == "none" else MOST_IF_PERMUTED
        shared["whole_emd"] = emd_of_whole(masses, totals, costs, most_minima or usual)
    sides = []
    for side, prepared in enumerate(both):
        own, source = prepared.kept, {**prepared.source, **shared}
        coords = costs.places(side, own.file_rows) if costs.has_coords else None
        with located(own.name):
            made = Side(
                own.mass, own.edges, own.labels.tolist(), coords, own.energy, saddle=own.saddle, source=source
            )
        sides.append(
            made if recipe.max_barrier is None else under_barrier(made, recipe.max_barrier, own.name)
        )
    cost = costs.metric or costs.between(first.kept.file_rows, second.kept.file_rows)
    with located(recipe.cost) if recipe.cost and not costs.metric else nullcontext():
        return Instance(sides[0], sides[1], cost, name=f"{first.kept.name}--{second.kept.name}")


def simplification_in_words(instance: Instance) -> str | None:
    """What merging and dropping minima has done to the EMD."""
    whole = (instance.supply.source or {}).get("whole_emd")
    if whole is None or instance.cost.size > DENSE_PAIRS or not (kept := relax(Question.of(instance, "emd"))):
        return whole and f"the EMD of the whole landscapes is {whole_in_words(whole)}"
    return f"the EMD is {number(kept.value, 4)} as simplified, and for the whole landscapes {whole_in_words(whole)}"
