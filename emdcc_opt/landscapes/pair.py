"""An instance from two landscapes."""

import os
from collections.abc import Iterable
from contextlib import nullcontext

from ..errors import located
from ..instance import Instance, require_size
from ..io.text import PathLike
from ..side import Side
from .costs import costs_between
from .prepare import Prepared, prepare
from .recipe import Recipe


def pair(
    first: PathLike,
    second: PathLike,
    *,
    temperature: float | None = None,
    masses: str | None = None,
    cost: PathLike | None = None,
    largest_component: bool = False,
    keep: int | None = None,
    normalize: bool = False,
    permute: str = "none",
    encoding: str | None = None,
    mirror: bool = False,
    atoms: str | Iterable[int] | None = None,
    demand_atoms: str | Iterable[int] | None = None,
) -> Instance:
    """The instance that ships landscape `first` to `second`. docs/landscapes.md explains formats and keywords."""
    named = None if cost is None else os.fspath(cost)
    recipe = Recipe(
        *(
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
