"""How landscapes become an instance: the keywords of `pair`, validated."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

from ..errors import InputError, brief
from ..values import validate
from ..values.choices import Permute
from ..values.metrics import METRICS
from .atoms import atom_list
from .coordinates import periods_from
from .landscape import MASSES

COSTS = (*METRICS, "spread")
PERMUTATIONS = get_args(Permute)


@dataclass(frozen=True, eq=False)
class CostTable:
    """One that was given in Python."""

    values: Any


@dataclass(frozen=True)
class Recipe:
    temperature: float | None = None
    masses: str | None = None
    cost: Any = None  # the name of a rule, a path, or a `CostTable`
    largest_component: bool = False
    keep: int | None = None
    normalize: bool = False
    permute: str = "none"
    encoding: str | None = None
    mirror: bool = False
    atoms: str | Iterable[int] | None = None
    demand_atoms: str | Iterable[int] | None = None
    temperatures: Iterable[float] | None = None
    max_barrier: float | None = None
    basins: Any = None  # a barrier in kT, or "none"
    columns: Any = None
    period: Any = None
    weights: str | int | None = None
    min_flux: float | None = None

    @classmethod
    def keywords_among(cls, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a verb's or a command's arguments that have the names of its fields."""
        return {name: arguments[name] for name in cls.__dataclass_fields__ if name in arguments}

    def __post_init__(self) -> None:
        if self.temperature is not None:
            _temperature(self.temperature, "temperature")
        if self.temperatures is not None:
            if self.temperature is not None:
                raise InputError("both temperature and temperatures are given; keep one")
            listed = validate.listed(self.temperatures, "temperatures")
            object.__setattr__(
                self, "temperatures", [_temperature(own, "one of the temperatures") for own in listed]
            )
        if self.max_barrier is not None:
            object.__setattr__(self, "max_barrier", validate.amount(self.max_barrier, "max_barrier"))
        if isinstance(self.cost, os.PathLike):
            object.__setattr__(self, "cost", os.fspath(self.cost))
        if not isinstance(self.cost, str | CostTable | None):
            object.__setattr__(self, "cost", CostTable(self.cost))
        self._vet_surface_options()
        if self.masses is not None:
            validate.choice(self.masses, "masses", MASSES)
        if self.keep is not None:
            object.__setattr__(self, "keep", validate.count(self.keep, "keep", least=1))
        if isinstance(self.cost, str) and self.cost not in COSTS and not os.path.isfile(self.cost):
            raise InputError(
                f"cost is {brief(self.cost)}; choose from {', '.join(COSTS)}, or give a .csv or .npy file"
            )
        validate.choice(self.permute, "permute", PERMUTATIONS)
        validate.flag(self.mirror, "mirror")
        for key in ("atoms", "demand_atoms"):
            if getattr(self, key) is not None:
                object.__setattr__(self, key, atom_list(getattr(self, key), key))
        if self.rmsd_keywords and self.cost not in (None, "lrmsd"):
            raise InputError(f"{self.rmsd_keywords[0]} applies only to cost lrmsd; drop one of the two")

    def _vet_surface_options(self) -> None:
        is_barrier = validate.is_number(self.basins) and 0 <= self.basins < math.inf
        if self.basins is not None and not is_barrier and str(self.basins) != "none":
            raise InputError(f"basins is {brief(self.basins)}; give a barrier in kT, or none")
        if self.columns is not None:
            names = self.columns.split(",") if isinstance(self.columns, str) else self.columns
            object.__setattr__(
                self, "columns", [str(name).strip() for name in validate.listed(names, "columns")]
            )
        if self.period is not None:
            object.__setattr__(self, "period", periods_from(self.period))
        if not isinstance(self.weights, str | int | None):
            raise InputError(
                f"weights is {brief(self.weights)}; add them as a column, and give its name or number"
            )
        if self.min_flux is not None:
            object.__setattr__(self, "min_flux", validate.amount(self.min_flux, "min_flux"))

    @property
    def threshold(self) -> float | None:
        """The barrier that a basin needs, if the user chose one."""
        return None if self.basins in (None, "none") else float(self.basins)

    def for_each(self, count: int) -> list["Recipe"]:
        """For so many landscapes, each with its own temperature."""
        if self.temperatures is None:
            return [self] * count
        recipes = [replace(self, temperature=own, temperatures=None) for own in self.temperatures]
        if len(recipes) != count:
            raise InputError(
                f"temperatures has {len(recipes)} numbers for {count} landscapes; give one for each"
            )
        return recipes

    @property
    def rmsd_keywords(self) -> list[str]:
        """Those given that only least RMSD takes."""
        flags = [key for key in ("mirror", "atoms", "demand_atoms") if getattr(self, key)]
        return ["permute"] * (self.permute != "none") + flags

    @property
    def atoms_of_each(self) -> tuple[tuple[int, ...] | None, ...]:
        own = self.atoms, self.demand_atoms or self.atoms
        return tuple(None if atoms is None else atom_list(atoms, "atoms") for atoms in own)


def _temperature(given: Any, place: str) -> float:
    if not validate.amount(given, place):
        raise InputError(f"{place} is 0; give a positive number, in the units of the energies")
    return float(given)
