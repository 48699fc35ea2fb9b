"""The figures from one network to the other, and the same for its two controls. Each is computed when first asked for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from .comparison import Comparison
from .graph import Graph
from .lost import comparable_share, lost_share
from .stretch import stretch_of
from .unmatched import MostFlow, Unmatched

FEWEST_DRAWS, MOST_DRAWS, MINIMA_DRAWN = 3, 20, 4000  # the last is for all the draws of a control together
SOLVED_DRAWS = 3  # those that get the unmatched population too
TOLERANCE, ROUGH = 5e-4, 5e-3  # of the population: for each optimum behind a figure, and behind a control


@dataclass(frozen=True, eq=False)
class Direction:
    comparison: Comparison
    free: MostFlow  # with every two demands joined, so it serves any edges
    own_costs: Callable[[], np.ndarray | None]  # among the supply's populated minima
    seed: int
    tolerance: float = TOLERANCE

    @classmethod
    def of(
        cls,
        comparison: Comparison,
        min_flow: float,
        own_costs: Callable[[], np.ndarray | None],
        seed: int,
        tolerance: float = TOLERANCE,
    ) -> "Direction":
        return cls(comparison, MostFlow(comparison, min_flow, tolerance, True), own_costs, seed, tolerance)

    def with_graphs(self, supply: Graph, demand: Graph, tolerance: float = ROUGH) -> "Direction":
        return replace(self, comparison=self.comparison.with_graphs(supply, demand), tolerance=tolerance)

    @cached_property
    def comparable(self) -> float | None:
        return comparable_share(self.comparison)

    @cached_property
    def lost(self) -> float | None:
        return lost_share(self.comparison)

    @cached_property
    def _stretch(self) -> tuple[float | None, float | None]:
        return stretch_of(self.comparison)

    @property
    def stretch(self) -> float | None:
        return self._stretch[0]

    @cached_property
    def unmatched(self) -> Unmatched:
        return Unmatched(self.free, MostFlow(self.comparison, self.free.min_flow, self.tolerance))

    @property
    def _draws(self) -> range:
        return range(np.clip(MINIMA_DRAWN // max(self.comparison.cost.shape), FEWEST_DRAWS, MOST_DRAWS))

    @cached_property
    def rewired(self) -> list["Direction"]:
        """The same, with the demand's edges shuffled."""
        supply, demand, rng = self.comparison.supply, self.comparison.demand, Random(f"rewired {self.seed}")
        return [self.with_graphs(supply.graph, demand.rewired(rng).graph) for _ in self._draws]

    @cached_property
    def noisy(self) -> list["Direction"]:
        """The supply against copies of itself with noise in the masses. None of them if its own costs are unknown."""
        if (known := self.own_costs()) is None:
            return []
        supply, rng = self.comparison.supply, Random(f"noise {self.seed}")
        is_same, populated = np.eye(len(supply), dtype=bool), supply.mass * supply.is_populated
        # The light minima stay for the paths through them, but without mass, so that they need no costs.
        cost = np.where(is_same, 0.0, np.inf)
        cost[np.ix_(supply.is_populated, supply.is_populated)] = known
        original = replace(supply, mass=populated / populated.sum())
        copies = (Comparison.of(original, original.with_noise(rng), cost, is_same) for _ in self._draws)
        return [Direction.of(copy, self.free.min_flow, lambda: None, self.seed, ROUGH) for copy in copies]

    @property
    def solves_of_controls(self) -> list[MostFlow]:
        return [
            own for draw in self.rewired[:SOLVED_DRAWS] + self.noisy[:SOLVED_DRAWS] for own in draw.unmatched
        ]

    def figures(self) -> dict[str, Any]:
        stretch, apart = self._stretch
        found = {"lost": self.lost, "comparable": self.comparable, "stretch": stretch, "apart": apart}
        return {**found, "unmatched": self.unmatched.interval}

    def figures_and_controls(self) -> dict[str, Any]:
        return {**self.figures(), "rewired": _ranges(self.rewired), "noise": _ranges(self.noisy)}


def span(values: Iterable[float | None]) -> list[float] | None:
    known = [value for value in values if value is not None]
    return [min(known), max(known)] if known else None


def _ranges(draws: list[Direction]) -> dict[str, Any] | None:
    if not draws:
        return None
    return {
        "lost": span(draw.lost for draw in draws),
        "stretch": span(draw.stretch for draw in draws),
        "unmatched": span(end for draw in draws[:SOLVED_DRAWS] for end in draw.unmatched.interval),
    }
