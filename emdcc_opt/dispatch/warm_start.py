"""What a user's model can take from the plain question: plans that may obey its rows, and a bound."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..core.limits import TINY_PAIRS
from ..core.question import Question
from ..core.run import Run
from ..core.settings import Settings
from ..errors import SolverError
from ..heuristics.repair import new_local_search
from ..heuristics.start import start
from ..milp.schedule import Schedule
from ..milp.variants.handler import VariantHandler
from ..milp.variants.reading import Reading
from ..plan import Pair, support_of
from .answer import answer

if TYPE_CHECKING:
    from ..milp.tree.tree import Tree

SHARE_OF_EXACT, SECONDS_OF_EXACT = 0.15, 10.0  # of the time limit, or without one
SHARE_BEFORE_ROUNDS = 0.3  # of a model too large for the tree, where `exact` has more to give
STRESSES = (1.2, 2.0, 1.0, 4.0, 1.5, 10.0)  # times the dual prices of the user's rows


def plain_question(reading: Reading) -> Question:
    question = reading.question
    return (
        question.with_costs(np.where(reading.closed, np.inf, question.cost))
        if reading.closed.any()
        else question
    )


class WarmStart:
    """Only the edges of a plan are used. The user's model decides what those are worth."""

    def __init__(self, handler: VariantHandler, schedule: Schedule) -> None:
        self.handler, self.schedule, self.run = handler, schedule, handler.run
        self.question = plain_question(handler.reading)
        self.has_own_goal = handler.reading.has_own_goal
        self.has_asked_exact = False
        self.stresses = iter(STRESSES)

    def help(self, tree: "Tree | None") -> None:
        if self.question.pairs <= TINY_PAIRS or self.question.problem == "emd":
            return
        if not self.has_asked_exact:
            self.has_asked_exact = True
            self._ask_exact(SHARE_OF_EXACT if self.schedule.uses_tree else SHARE_BEFORE_ROUNDS)
        elif (
            tree
            and not self.run.best
            and not self.question.maximises
            and (stress := next(self.stresses, None))
        ):
            self._anneal(tree.costs_under_the_rows(stress))

    def _ask_exact(self, share: float) -> None:
        """Its bound holds for a model that has only added rows. That it has no plan holds for any."""
        run, settings = self.run, self.run.settings
        limit = run.deadline - run.started
        seconds = SECONDS_OF_EXACT if math.isinf(limit) else share * limit
        own = Settings(
            "repair" if self.has_own_goal or settings.steers_a_solver else "exact",
            time_limit=min(seconds, run.remaining),
            threads=settings.threads,
            seed=settings.seed,
            last_moment=run.last_moment,
            decide_attained=False,
            compile_first=settings.compile_first,
        )
        found = answer(self.question, own, lambda _: run.poll())
        if found.status == "infeasible" and run.best:
            raise SolverError("a proof says that the plain question is infeasible, but the model has a plan")
        if found.status == "infeasible":
            run.infeasible, run.message = True, "there is no plan even without your additions"
            return
        if found.bound is not None and not self.has_own_goal:
            run.note_bound(found.bound)
            run.stats["plain_bound"] = found.bound
        if found.plan and found.objective is not None:
            self._take(support_of(found.plan))

    def _anneal(self, cost: np.ndarray) -> None:
        """Briefly. A constant for each vertex that is used up changes no plan's rank, and brings the costs to their usual size."""
        question, usable = self.question, np.isfinite(cost) & self.question.usable
        if not usable.any():
            return
        for axis, is_used_up in ((1, question.empties_supply), (0, question.fills_demand)):
            if is_used_up:
                cost = cost - np.nan_to_num(cost.min(axis=axis, keepdims=True), posinf=0.0)
        cost = cost - cost[usable].min()
        cost = cost + np.median(cost[usable]) / 2
        settings = replace(self.run.settings, time_limit=self.run.remaining, start=None, log=False)
        run = Run(question.with_costs(np.where(usable, cost, np.inf)), settings)
        if (relaxation := start(run)) and (search := new_local_search(run, relaxation)).is_ready():
            search.round(2 * search.shortest_round)
        if run.best:
            self._take(support_of(run.best.plan))

    def _take(self, support: Collection[Pair]) -> None:
        self.schedule.guides.append(support)
        self.handler.try_support(support)
