"""The population that cannot be matched, as cheaply as the EMD matches it, without breaking a transition.

It is the difference of two optima of ccc: with every two demands joined, and with the demand graph as it is.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.clock import Clock
from ..core.question import Question
from ..dispatch.answer import answer
from ..instance import Instance
from ..plan import Plan
from ..side import Side
from .comparison import Comparison
from .network import Network

FIRST_TURN, TURNS_GROW = 0.4, 3.0  # in seconds, or work


class MostFlow:
    """What is proved of one optimum so far. It is worth more turns until its ends are within `tolerance`."""

    def __init__(
        self, comparison: Comparison, min_flow: float, tolerance: float, is_complete: bool = False
    ) -> None:
        self.comparison, self.min_flow = comparison, min_flow
        self.tolerance, self.is_complete = tolerance, is_complete
        # A minimum that is lighter than the least flow is in no plan.
        self.usable = [own.mass >= min_flow * (1 - 1e-9) for own in (comparison.supply, comparison.demand)]
        self.least, self.turns = 0.0, 0
        self.most = float(
            min(comparison.supply.mass[self.usable[0]].sum(), comparison.demand.mass[self.usable[1]].sum())
        )
        self.plan: Plan | None = None

    @cached_property
    def question(self) -> Question:
        comparison = self.comparison
        supply, demand = _side(comparison.supply, self.usable[0]), _side(comparison.demand, self.usable[1])
        if self.is_complete:
            demand = Side(demand.mass, np.transpose(np.triu_indices(len(demand), 1)))
        instance = Instance(supply, demand, comparison.cost[np.ix_(*self.usable)])
        return Question.of(instance, "ccc", budget=comparison.emd, min_flow=self.min_flow, ties="exact")

    @property
    def promise(self) -> float:
        """Of another turn, for its length."""
        width = self.most - self.least
        return width / self.tolerance / TURNS_GROW**self.turns if width > self.tolerance else 0.0

    def take_turn(self, clock: Clock, part: float) -> None:
        settings = clock.share(part, most=FIRST_TURN * TURNS_GROW**self.turns)
        settings = replace(settings, start=self.plan, seed=settings.seed + self.turns, decide_attained=False)
        result = answer(self.question, settings)
        self.turns += 1
        if result.objective is not None and result.objective > self.least:
            self.least, self.plan = result.objective, result.plan
        if result.bound is not None:
            self.most = max(self.least, min(self.most, result.bound))


class Unmatched(NamedTuple):
    free: MostFlow
    connected: MostFlow

    @property
    def interval(self) -> list[float]:
        """Any connected plan is a free one too."""
        free, connected = self
        return [max(0.0, free.least - connected.most), max(0.0, free.most - connected.least)]


def narrow(solves: Sequence[MostFlow], clock: Clock, after_each: Callable[[int], None]) -> None:
    """Give ever longer turns to the widest. Until each has had one, they share the time equally."""
    while clock.remaining and (unsettled := [own for own in solves if own.promise]):
        after_each(len(unsettled))
        waiting = [own for own in unsettled if not own.turns]
        max(waiting or unsettled, key=lambda own: own.promise).take_turn(clock, 1 / max(1, len(waiting)))


def _side(network: Network, is_kept: np.ndarray) -> Side:
    edges = network.edges[is_kept[network.edges].all(axis=1)]
    return Side(network.mass[is_kept], (np.cumsum(is_kept) - 1)[edges])
