"""An instance together with the problem asked of it, validated once."""

import logging
import math
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, get_args

import numpy as np

from ..errors import InputError, brief
from ..instance import Instance
from ..numerics.masses import FIT, Masses
from ..numerics.rational import in_units, is_simple
from ..numerics.ties import assumed_by_generic, looks_rounded, rule_for
from ..plan import Plan, cost_of, flow_of
from ..values import validate
from ..values.choices import Connectivity, Problem, Ties

QUESTION_KEYS = ("problem", "max_edges", "budget", "connectivity", "min_flow", "ties")
PROBLEMS, CONNECTIVITIES, TIES = get_args(Problem), get_args(Connectivity), get_args(Ties)
LEAST_SHARE = 1 - Fraction(999, 10**15)  # of min_flow, that a measured flow must reach

log = logging.getLogger("emdcc_opt")


@dataclass(frozen=True, eq=False)
class Question:
    instance: Instance
    problem: str
    max_edges: int | None = None
    budget: float | None = None
    connectivity: Connectivity = "pairwise"
    min_flow: float = 0.0
    ties: str = "auto"
    normalize: bool = False  # if set, `instance` is already the scaled copy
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
        normalize: bool = False,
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
            instance._normalized if validate.flag(normalize, "normalize") else instance,
            problem,
            None if max_edges is None else validate.count(max_edges, "max_edges"),
            None if budget is None else validate.amount(budget, "budget"),
            validate.choice(connectivity, "connectivity", CONNECTIVITIES),
            least,
            validate.choice(ties, "ties", TIES),
            bool(normalize),
        )

    @property
    def keywords(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in QUESTION_KEYS}

    def unconstrained(self) -> "Question":
        """The transport LP behind this question: no connectivity, edge bound or minimum flow."""
        return replace(self, problem="ccc" if self.maximises else "emd", max_edges=None, min_flow=0.0)

    def with_costs(self, cost: np.ndarray) -> "Question":
        """An infinite cost forbids a pair."""
        instance = copy(self.instance)  # with its masses as they were recognised
        instance.cost, instance.metric = cost, None
        return replace(self, instance=instance)

    def with_ties_settled(self) -> "Question":
        """The question under the rule that `auto` stands for."""
        if self.ties != "auto":
            return self
        graphs = self.instance.supply.neighbours, self.instance.demand.neighbours
        return replace(self, ties=rule_for(self.given_masses, graphs, self.min_flow))

    def assumptions(self, claims_something: bool) -> list[str]:
        """What a result under settled ties assumes. Without a bound or a proof, it needs no general position."""
        if self.ties != "generic":
            return []
        return assumed_by_generic(self.given_masses, claims_something and self.problem == "cc")

    def note_rounded_masses(self) -> None:
        """Warn where rounding has left a small surplus, which makes a harder question than the one meant."""
        given = self.given_masses
        if self.ties != "auto" or self.problem != "cc" or not given.under_exact_ties.surplus:
            return
        if looks_rounded(given):
            cause = "the masses look rounded"
        elif given.rescaling and self.with_ties_settled().ties == "exact":
            cause = "some masses fit about as closely as the totals do"
        else:
            return
        log.warning(
            "%s: the totals differ by %.2g, and that surplus is taken as real, which is a harder question; "
            "if the totals are meant to be equal, use --normalize --ties generic",
            cause,
            given.real(abs(given.surplus)),
        )

    def value_of(self, plan: Plan) -> float:
        return flow_of(plan) if self.maximises else cost_of(plan, self.cost)

    @property
    def sign(self) -> float:
        """Times this, a smaller objective is better."""
        return -1.0 if self.maximises else 1.0

    @property
    def given_masses(self) -> Masses:
        return self.instance._given_masses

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
        """The masses under the rule for ties. An unsettled `auto` takes them as given."""
        given = self.given_masses
        return self.own_masses or (
            given.under_generic_ties if self.ties == "generic" else given.under_exact_ties
        )

    @cached_property
    def supply(self) -> np.ndarray:
        return self.masses.reals(self.masses.supply)

    @cached_property
    def demand(self) -> np.ndarray:
        return self.masses.reals(self.masses.demand)

    @property
    def total(self) -> float:
        return self.masses.real(self.masses.total)

    @property
    def resolution(self) -> float:
        """The flow below which a proof cannot tell a fit from a miss."""
        return 0.0 if self.masses.rational else FIT * self.total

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
        """Whether no plan rests on supplies that exactly fill some demands: by assumption, or as none do."""
        if self.problem != "cc" or self.own_masses:
            return False
        return self.ties == "generic" or self.masses.cannot_split

    @cached_property
    def least_flow(self) -> Fraction:
        """`min_flow` in the unit of the masses."""
        return in_units(self.min_flow, self.masses.unit)

    @cached_property
    def lenient_least_flow(self) -> Fraction:
        """The least flow that meets `min_flow`: a little less, unless both it and the masses are rational."""
        masses, least = self.masses, self.least_flow
        is_exact = is_simple(least) or (masses.simple_unit and is_simple(self.min_flow))
        return least if masses.rational and is_exact else least * LEAST_SHARE

    @cached_property
    def spanning_edges(self) -> int | None:
        """The size of a spanning tree, if every admissible support must contain one."""
        if not self.bans_fits or self.masses.surplus or not self.masses.total:
            return None
        return int(np.count_nonzero(self.supply) + np.count_nonzero(self.demand)) - 1

    @cached_property
    def usable(self) -> np.ndarray:
        """The pairs that can carry flow in some plan."""
        least = self.min_flow * (1 - FIT)
        usable = self.cost == 0 if self.budget == 0 else np.isfinite(self.cost)
        usable &= ((self.supply > 0) & (self.supply >= least))[:, None]
        usable &= (self.demand > 0) & (self.demand >= least)
        if least and self.budget:
            usable &= self.cost * least <= self.budget
        return usable if self.only is None else usable & self.only

    @cached_property
    def targets(self) -> list[list[int]]:
        """For each supply, the demands of its usable pairs."""
        return [np.flatnonzero(row).tolist() for row in self.usable]
