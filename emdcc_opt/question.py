"""An instance together with the problem asked of it, validated once."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import validate
from .errors import InputError, brief
from .instance import Instance
from .masses import Masses

PROBLEMS = ("emd", "cc", "ccc")
CONNECTIVITIES = ("pairwise", "full")
TIES = ("auto", "exact", "generic")


@dataclass(frozen=True, eq=False)
class Question:
    instance: Instance
    problem: str
    max_edges: int | None = None
    budget: float | None = None
    connectivity: str = "pairwise"
    min_flow: float = 0.0
    ties: str = "auto"
    only: np.ndarray | None = None  # if given, the pairs that plans are confined to
    own_masses: Masses | None = None  # if given, these replace the instance's

    @classmethod
    def of(
        cls,
        instance: Instance,
        problem: str = "cc",
        max_edges: float | None = None,
        budget: float | None = None,
        connectivity: str = "pairwise",
        min_flow: float | None = 0.0,
        ties: str = "auto",
    ) -> "Question":
        """Validate a user's keywords, and fill in the instance's own defaults."""
        if not isinstance(instance, Instance):
            raise InputError(f"instance is {brief(instance)}; give an Instance, such as emdcc.read(path)")
        validate.choice(problem, "problem", PROBLEMS)
        least = validate.amount(0.0 if min_flow is None else min_flow, "min_flow")
        if budget is not None and problem != "ccc":
            raise InputError(f"budget does not apply to problem {problem}; drop it, or choose problem ccc")
        if problem == "emd" and (max_edges is not None or least):
            given = "min_flow" if least else "max_edges"
            raise InputError(f"{given} does not apply to problem emd; drop it, or choose problem cc or ccc")
        if max_edges is None and problem != "emd":
            max_edges = instance.max_edges
        if budget is None and problem == "ccc":
            budget = instance.budget
        return cls(
            instance,
            problem,
            None if max_edges is None else validate.count(max_edges, "max_edges"),
            None if budget is None else validate.amount(budget, "budget"),
            validate.choice(connectivity, "connectivity", CONNECTIVITIES),
            least,
            validate.choice(ties, "ties", TIES),
        )

    @property
    def shape(self) -> tuple[int, int]:
        return self.instance.shape

    @property
    def pairs(self) -> int:
        return self.instance.cost.size

    @property
    def cost(self) -> np.ndarray:
        return self.instance.cost

    @property
    def masses(self) -> Masses:
        return self.own_masses or self.instance._masses

    @cached_property
    def supply(self) -> np.ndarray:
        """Supplies, after nearly equal totals were made equal."""
        return self.masses.reals(self.masses.supply)

    @cached_property
    def demand(self) -> np.ndarray:
        return self.masses.reals(self.masses.demand)

    @property
    def total(self) -> float:
        return self.masses.real(self.masses.total)

    @property
    def edge_limit(self) -> int:
        return self.pairs if self.max_edges is None else min(self.max_edges, self.pairs)

    @property
    def cost_limit(self) -> float:
        """The budget. Its default, C_max, never binds, so infinity stands for it."""
        return math.inf if self.budget is None else self.budget

    @property
    def maximises(self) -> bool:
        return self.problem == "ccc"

    @property
    def empties_supply(self) -> bool:
        return not self.maximises and self.masses.surplus <= 0

    @property
    def fills_demand(self) -> bool:
        return not self.maximises and self.masses.surplus >= 0

    @property
    def bans_fits(self) -> bool:
        """Whether a plan may not rest on a set of supplies that exactly fills a set of demands."""
        return self.problem == "cc" and self.ties == "generic"

    @cached_property
    def spanning_edges(self) -> int | None:
        """The size of a spanning tree, if every admissible support must contain one."""
        if not self.bans_fits or self.masses.surplus or not self.masses.total:
            return None
        return int(np.count_nonzero(self.supply) + np.count_nonzero(self.demand)) - 1

    @cached_property
    def usable(self) -> np.ndarray:
        """The pairs that can carry flow in some plan."""
        least = self.min_flow * (1 - 1e-12)
        usable = self.cost == 0 if self.budget == 0 else np.isfinite(self.cost)
        usable &= ((self.supply > 0) & (self.supply >= least))[:, None]
        usable &= (self.demand > 0) & (self.demand >= least)
        if least and self.budget:
            usable &= self.cost * least <= self.budget
        return usable if self.only is None else usable & self.only
