"""What a user's model can take from the plain question: plans that may obey its rows, and a bound."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..core.limits import TINY_PAIRS
from ..core.question import Question
from ..core.run import Contradiction, Run
from ..heuristics.start import start
from ..milp.schedule import Schedule
from ..milp.variants.handler import VariantHandler
from ..milp.variants.reading import Reading
from ..plan import support_of
from ..portfolio.component import Component, WholeSolves
from ..portfolio.scheduler import AT_NEED, Member
from .answer import answer

if TYPE_CHECKING:
    from ..milp.tree.tree import Tree

SHARE_OF_EXACT, SECONDS_OF_EXACT = 0.15, 10.0  # of the limit, or without one
SHARE_BEFORE_ROUNDS = 0.3  # of a model too large for the tree, where `exact` has more to give
HELP_JOINS_AT, PAIRS_FOR_HELP_AT_ONCE = 0.03, 1000  # past those pairs, the tree seldom finds a plan by itself
STRESSES = (1.2, 2.0, 1.0, 4.0, 1.5, 10.0)  # times the dual prices of the user's rows


def plain_question(reading: Reading) -> Question:
    question = reading.question
    return (
        question.with_costs(np.where(reading.closed, np.inf, question.cost))
        if reading.closed.any()
        else question
    )


def select_for(handler: VariantHandler) -> list[Member]:
    """The model and, unless that is tiny or the textbook's, the plain question."""
    model, question = UsersModel(handler), handler.question
    if not handler.eager or question.pairs <= TINY_PAIRS or question.problem == "emd":
        return [Member(model)]
    has_tree = model.schedule.uses_tree
    plain = PlainQuestion(handler, SHARE_OF_EXACT if has_tree else SHARE_BEFORE_ROUNDS)
    if has_tree and question.pairs <= PAIRS_FOR_HELP_AT_ONCE:
        return [Member(model), Member(plain, joins_at=HELP_JOINS_AT)]
    return [Member(plain), Member(model, joins_at=AT_NEED)]


class UsersModel(Component):
    name, is_complete = "milp", True

    def __init__(self, handler: VariantHandler) -> None:
        super().__init__(handler.run)
        self.handler, self.stresses = handler, iter(STRESSES)
        self.schedule = Schedule(handler, uses_tree=handler.eager, in_tree=False, find_guide=self._anneal)

    def solve(self) -> None:
        self.handler.try_new_guides()  # first, since stating a large model may take all the time
        self.schedule.solve()

    def _anneal(self, tree: "Tree") -> None:
        """Briefly, at costs under which cheap plans tend to obey the user's rows."""
        from ..heuristics.annealing.restarts import Restarts

        question = plain_question(self.handler.reading)
        if question.maximises or not (stress := next(self.stresses, None)):
            return
        cost = _at_their_usual_size(question, tree.costs_under_the_rows(stress))
        if cost is None:
            return
        run = Run(question.with_costs(cost), replace(self.run.share(), start=None, log=False))
        if (relaxation := start(run)) and (annealing := Restarts(run, relaxation, end=2)).kernel.is_ready():
            annealing.solve()
        if run.best:
            self.handler.guides.append(support_of(run.best.plan))


def _at_their_usual_size(question: Question, cost: np.ndarray) -> np.ndarray | None:
    """A constant for each vertex that is used up changes no plan's rank. None if no pair is left."""
    usable = np.isfinite(cost) & question.usable
    if not usable.any():
        return None
    for axis, is_used_up in ((1, question.empties_supply), (0, question.fills_demand)):
        if is_used_up:
            cost = cost - np.nan_to_num(cost.min(axis=axis, keepdims=True), posinf=0.0)
    cost = cost - cost[usable].min()
    return np.where(usable, cost + np.median(cost[usable]) / 2, np.inf)


class PlainQuestion(WholeSolves):
    """Only the edges of its plan are used; the user's model decides what they are worth.

    Its bound holds for a model that has only added rows. That it has no plan holds for any.
    """

    name = "plain question"

    def __init__(self, handler: VariantHandler, share: float) -> None:
        super().__init__(handler.run)
        self.handler, self.share = handler, share

    def solve(self) -> None:
        run, reading = self.run, self.handler.reading
        own = replace(
            run.share(most=SECONDS_OF_EXACT if math.isinf(run.limit) else self.share * run.limit),
            method="repair" if reading.has_own_goal or run.settings.steers_a_solver else "exact",
            solver="highs",
            solver_options={},
            threads=self.threads,
            log=False,
            start=None,
            decide_attained=False,
        )
        found = answer(plain_question(reading), own, self.heed)
        if found.status == "infeasible" and run.best:
            raise Contradiction(
                "a proof says that the plain question is infeasible, but the model has a plan"
            )
        if found.status == "infeasible":
            run.infeasible, run.message = True, "there is no plan even without your additions"
            return
        if found.bound is not None and not reading.has_own_goal:
            run.note_bound(found.bound)
            run.stats["plain_bound"] = found.bound
        if found.plan and found.objective is not None:
            self.handler.guides.append(support_of(found.plan))
