"""An instance from two landscapes."""

import os
from collections.abc import Iterable
from contextlib import nullcontext

from ..errors import located
from ..instance import Instance, require_size
from ..io.text import PathLike
from ..side import Side
from ..values.choices import LandscapeMasses, Permute
from .costs import costs_between
from .prepare import Prepared, prepare
from .recipe import Recipe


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

    Returns:
        An `Instance`, with the minima's names as labels.

    Raises:
        InputError: An argument or a file is wrong. The message names the place, and gives the remedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.pair("bln69-01", "bln69-02", keep=5).shape
        (5, 5)
    """
    named = None if cost is None else os.fspath(cost)
    recipe = Recipe(
        temperature,
        masses,
        named,
        largest_component,
        keep,
        normalize,
        permute,
        encoding,
        mirror,
        atoms,
        demand_atoms,
    )
    return instance_between(prepare(first, recipe), prepare(second, recipe), recipe)


def instance_between(first: Prepared, second: Prepared, recipe: Recipe) -> Instance:
    require_size(len(first.kept), len(second.kept))
    costs, sides = costs_between(first, second, recipe), []
    for prepared, coords in zip((first, second), costs.points):
        own, source = prepared.kept, {**prepared.source, "cost": costs.rule}
        with located(own.name):
            sides.append(
                Side(
                    own.mass,
                    own.edges,
                    own.labels.tolist(),
                    coords,
                    own.energy,
                    saddle=own.saddle,
                    source=source,
                )
            )
    with located(recipe.cost) if recipe.cost and not isinstance(costs.cost, str) else nullcontext():
        return Instance(sides[0], sides[1], costs.cost, name=f"{first.kept.name}--{second.kept.name}")
