"""An instance from two landscapes."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, brief, located
from ..instance import Instance, require_size
from ..io.text import PathLike, log
from ..side import Side
from ..values import validate
from ..values.metrics import METRICS
from .formats.cost_matrix import read_cost_matrix
from .formats.pathsample import read_exchangeable
from .formats.recognise import read_landscape
from .landscape import MASSES, Landscape
from .persistence import most_persistent

PERMUTATIONS = ("none", "allowed", "all")
MAX_RMSD_PAIRS = 25_000_000
MAX_PERMUTED_PAIRS = 100_000


@dataclass(frozen=True)
class Recipe:
    """How landscapes become an instance: the keywords of `pair`."""

    temperature: float | None = None
    masses: str | None = None
    cost: str | None = None
    largest_component: bool = False
    keep: int | None = None
    normalize: bool = False
    permute: str = "none"
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.temperature is not None and not validate.amount(self.temperature, "temperature"):
            raise InputError("temperature is 0; give a positive number, in the units of the energies")
        if self.masses is not None:
            validate.choice(self.masses, "masses", MASSES)
        if self.keep is not None:
            object.__setattr__(self, "keep", validate.count(self.keep, "keep", least=1))
        if self.cost is not None and self.cost not in METRICS and not os.path.isfile(self.cost):
            raise InputError(
                f"cost is {brief(self.cost)}; choose from {', '.join(METRICS)}, or give a .csv or .npy file"
            )
        if validate.choice(self.permute, "permute", PERMUTATIONS) != "none" and self.cost not in (
            None,
            "lrmsd",
        ):
            raise InputError("permute applies only to cost lrmsd; drop one of the two")


@dataclass(frozen=True)
class Prepared:
    whole: Landscape
    kept: Landscape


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
) -> Instance:
    """The instance that ships landscape `first` to `second`. docs/landscapes.md explains formats and keywords."""
    named = None if cost is None else os.fspath(cost)
    recipe = Recipe(temperature, masses, named, largest_component, keep, normalize, permute, encoding)
    return instance_between(prepare(first, recipe), prepare(second, recipe), recipe)


def prepare(source: PathLike, recipe: Recipe) -> Prepared:
    whole = read_landscape(source, recipe.encoding)
    temperature = recipe.temperature or whole.temperature
    kind = recipe.masses or whole.natural_masses(temperature)
    if kind == "uniform" and not recipe.masses:
        hint = "; --temperature gives Boltzmann masses" if whole.energy is not None else ""
        log.warning("%s has no masses, so they are uniform%s", whole.name, hint)
    if recipe.temperature and kind in ("given", "uniform"):
        log.warning("%s takes %s masses, so the temperature is not used; see --masses", whole.name, kind)
    landscape = (whole.largest_piece() if recipe.largest_component else whole).weighted(kind, temperature)
    lost_mass = len(landscape) < len(whole)
    sizes = sorted(np.bincount(landscape.piece_of_each()).tolist(), reverse=True)
    if len(sizes) > 1:
        shown = ", ".join(map(str, sizes[:8])) + (", ..." if len(sizes) > 8 else "")
        log.warning(
            "%s is in %d pieces (%s minima); --largest-component keeps only the first",
            whole.name,
            len(sizes),
            shown,
        )
    if recipe.keep:
        landscape = most_persistent(landscape, recipe.keep)
        if len(sizes) > recipe.keep:
            lost_mass = True
            log.warning(
                "%s has more pieces than --keep %d, so only the deepest pieces are kept",
                whole.name,
                recipe.keep,
            )
    return Prepared(whole, landscape.normalised() if lost_mass or recipe.normalize else landscape)


def instance_between(first: Prepared, second: Prepared, recipe: Recipe) -> Instance:
    both = first.kept, second.kept
    require_size(*map(len, both))
    cost: Any = recipe.cost or (
        "lrmsd" if recipe.permute != "none" or "lrmsd" in (both[0].metric, both[1].metric) else "euclidean"
    )
    pairs = len(both[0]) * len(both[1])
    if cost == "lrmsd" and pairs > (
        most := MAX_RMSD_PAIRS if recipe.permute == "none" else MAX_PERMUTED_PAIRS
    ):
        raise InputError(
            f"{pairs:,} pairs of structures is past the limit of {most:,} for this cost; simplify with --keep N"
        )
    points = _coordinates(both, cost)
    sides = []
    for landscape, coords in zip(both, points):
        with located(landscape.name):
            sides.append(
                Side(landscape.mass, landscape.edges, landscape.labels.tolist(), coords, landscape.energy)
            )
    if cost not in METRICS:
        rows, columns = (
            [str(label) for label in prepared.whole.labels.tolist()] for prepared in (first, second)
        )
        with_all = read_cost_matrix(Path(cost), rows, columns, recipe.encoding)
        with located(cost):
            matrix = with_all[np.ix_(both[0].file_rows, both[1].file_rows)]
            return Instance(sides[0], sides[1], matrix, name=f"{both[0].name}--{both[1].name}")
    instance = Instance(sides[0], sides[1], cost, name=f"{both[0].name}--{both[1].name}")
    return instance if recipe.permute == "none" else _with_exchanges(instance, both, recipe.permute)


def _coordinates(both: tuple[Landscape, Landscape], cost: str) -> list[np.ndarray | None]:
    if cost not in ("lrmsd", "euclidean"):
        return [None, None]
    points, paths = [], []
    for landscape in both:
        if landscape.structures is None:
            raise InputError(
                f"{landscape.name}: has no coordinates for cost {cost}; use --cost energy, or a cost matrix"
            )
        points.append(landscape.structures.load(landscape.file_rows))
        paths.append(landscape.structures.path)
    if points[0].shape[1] != points[1].shape[1]:
        raise InputError(
            f"{paths[0]} has {points[0].shape[1]} coordinates per minimum and {paths[1]} has {points[1].shape[1]}; "
            "either one is truncated, or they are different systems and need --cost energy"
        )
    return list(points)


def _with_exchanges(instance: Instance, both: tuple[Landscape, Landscape], permute: str) -> Instance:
    from .permuted_rmsd import permuted_rmsd

    first, second = instance.supply.coords, instance.demand.coords
    assert first is not None and second is not None
    atoms = first.shape[1] // 3
    groups = [np.arange(atoms)[:, None]]
    if permute == "allowed":
        files = [
            landscape.structures.path.with_name("perm.allow") for landscape in both if landscape.structures
        ]
        if not (found := [path for path in files if path.is_file()]):
            raise InputError(f"{files[0]}: not found; for a cluster of identical atoms use --permute all")
        groups = read_exchangeable(found[0], atoms)
    return Instance(
        instance.supply, instance.demand, permuted_rmsd(first, second, groups), name=instance.name
    )
