"""Short depth-first searches for better plans, which prove nothing.

Best bound first, a tree meets its best plans late, and on sparse graphs its first plan only at the very end.
"""

import math
import random

import numpy as np

from ..core.question import Question
from ..core.run import Run
from ..plan import Plan
from . import setup
from .state import INFINITY
from .workers import Worker

NODES_A_TRY = 500
WIDE_GAP, SHARE_ANYWHERE = 1.1, 0.2  # past this cost over the bound, that share of tries leaves the best plan
FREED = (6, 16)  # how many supplies a try near a plan may move
AT_ROOT = ("allowed", "forced", "most_pieces", "groups_counted", "unused", "stack_size", "free_count")


class NeighbourhoodSearch(Worker):
    """Each try starts over, with what the earlier ones have learned about branching."""

    def __init__(self, question: Question, size: float, seed: int) -> None:
        states, self.unit = setup.new_state(question, size)
        super().__init__(states)
        self.state["most_on_heap"] = 0
        self.at_root = {name: self.state[name].copy() for name in AT_ROOT}
        self.neighbours = [sorted(near) for near in question.instance.supply.neighbours]
        self.question, self.random = question, random.Random(seed)

    def solve(self, run: Run, most_work: float = math.inf) -> None:
        """Near a good plan there is nothing to try, if every supply would be free."""
        while not run.proved and self.work < most_work:
            best, work = run.best, self.work
            is_far = not best or best.value > WIDE_GAP * run.bound
            if not is_far and len(self.neighbours) <= FREED[1]:
                return
            near = None if not best or (is_far and self.random.random() < SHARE_ANYWHERE) else best.plan
            run.count("nodes", self.try_again(best.value / self.unit if best else INFINITY, near))
            self.offer_finds(run, self.question)
            run.advance(self.work - work)

    def try_again(self, best: float = INFINITY, near: Plan | None = None) -> int:
        """Search everywhere, or with all but a few supplies held to their edges in a plan. Return the nodes it took."""
        s, before = self.state, int(self.state["nodes"])
        for name, value in self.at_root.items():
            s[name] = value
        if near is not None:
            held = np.ones(len(s["forced"]), dtype=bool)
            held[self._some_supplies()] = False
            words, bits = np.divmod(near.demand, 64)
            np.bitwise_or.at(s["forced"], (near.supply, words), np.uint64(1) << bits.astype(np.uint64))
            s["forced"][~held] = 0
            s["allowed"][held] = s["forced"][held]
        self.explore(NODES_A_TRY, best, False)
        return int(s["nodes"]) - before

    def _some_supplies(self) -> list[int]:
        """One or two neighbourhoods of G, since an edge saved in one place can be spent in another."""
        draw, count = self.random, len(self.neighbours)
        chosen, wanted = draw.choices(range(count), k=draw.randint(1, 2)), draw.randint(*FREED)
        for _ in range(10 * wanted):
            other = draw.choice(self.neighbours[draw.choice(chosen)] or range(count))
            if other not in chosen and len(chosen) < wanted:
                chosen.append(other)
        return chosen
