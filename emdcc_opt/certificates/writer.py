"""Have the parts of a proof written, here or by workers."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from operator import attrgetter
from typing import Any

from ..audit import ExactQuestion, Node, Prices
from ..core.saved import SavedProof
from ..parallel.node_pool import Assignment
from .branching import Pseudocosts
from .deduce import Deductions
from .goal import Goal
from .node import Cover, Step, as_lines
from .parts import Parts
from .plans import Plans, plans_on
from .task import OpenNode, Task, TaskResult, packed_statement, work_on

MOST_OPEN_WORK = 6_000_000  # open nodes × pairs; past this, tasks go depth first, and leave few more
FEWEST_OPEN, MOST_OPEN = 1_000, 20_000


def _cover_of_root(q: ExactQuestion, leaf: Step) -> Cover:
    prices = Prices(q, *leaf[1:])
    total = prices.total(Node(q, None))
    return Cover(math.inf if total is None else Fraction(total, prices.unit), as_lines([leaf]))


class Writer:
    """At every moment, `parts` is a whole proof of some bound."""

    def __init__(
        self, document: dict[str, Any], q: ExactQuestion, start: Plans | None, lp_prices: Step | None
    ) -> None:
        self.document, self.q, self.goal, self.parts = document, q, Goal(q), Parts()
        self.goal.offer(plans_on(q, []))
        self.goal.offer(start)
        leaves: list[Step] = [("bound", 1, [0] * q.m), *filter(None, [lp_prices])]
        covers = [_cover_of_root(q, leaf) for leaf in leaves]
        self.parts.open(OpenNode(max(covers, key=attrgetter("bound")), b""))
        self.pseudocosts: Pseudocosts = {}
        self.nodes = self.tasks = 0

    @cached_property
    def rules(self) -> Deductions:
        """This takes a second at 256 a side, so it waits until there is time to grow."""
        return Deductions(self.q)

    @cached_property
    def statement(self) -> bytes:
        return packed_statement(self.document)

    def saved(self, stating: dict[str, Any]) -> SavedProof:
        best, claim = self.goal.best, self.goal.claim
        standing = {
            "support": sorted(best.plan) if best else [],
            "claim": None if claim is None else str(claim),
            "nodes": self.nodes,
            "lessons": list(self.pseudocosts.items()),
        }
        return SavedProof(stating, standing, *self.parts.saved())

    def resume(self, saved: SavedProof) -> None:
        standing = saved.standing
        self.goal.offer(plans_on(self.q, [(i, j) for i, j in standing["support"]]))
        if standing["claim"] is not None:  # which is all that the saved leaves prove
            self.goal.lower_claim(Fraction(standing["claim"]))
        self.nodes, self.parts = standing["nodes"], Parts()
        self.pseudocosts = {tuple(key): (total, trials) for key, (total, trials) in standing["lessons"]}
        self.parts.restore(saved.parts, saved.nodes)

    def is_done(self) -> bool:
        self.parts.close_by_covers(self.goal)
        return not self.parts.pool

    def work_here(self, seconds_left: float, poll: Callable[[], None]) -> None:
        assignment = self.parts.pool.assign(1, seconds_left)
        self.take_back(assignment.number, work_on(self.task_for(assignment, 1), self.rules, poll))

    def task_for(self, assignment: Assignment[tuple[int, OpenNode]], workers: int) -> Task:
        most_open = min(max(MOST_OPEN_WORK // (self.q.n * self.q.m), FEWEST_OPEN), MOST_OPEN)
        room = max(0, most_open - len(self.parts.pool)) // workers
        nodes = [waiting.record[1] for waiting in assignment.nodes]
        return Task(self.statement, self.goal, self.pseudocosts, nodes, room, assignment.seconds)

    def take_back(self, number: int, returned: TaskResult) -> None:
        pool = self.parts.pool
        self.goal.offer(returned.best)  # its leaves may lean on that
        reached = len(returned.subtrees)
        assigned = pool.settle(number, returned.seconds, were_too_many=reached < len(pool.assigned[number]))
        for waiting, subtree in zip(assigned, returned.subtrees):
            self.parts.fill(waiting.record[0], subtree)
        for waiting in assigned[reached:]:
            pool.add(waiting)
        self.pseudocosts = returned.pseudocosts
        self.nodes += returned.explored
        self.tasks += 1
        self.parts.close_by_covers(self.goal)
