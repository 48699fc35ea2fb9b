"""Short depth-first searches for better plans, which prove nothing.

Best bound first, a tree meets its best plans late, and on sparse graphs its first plan only at the very end.
"""

import random

import numpy as np

from ..core.question import Question
from ..plan import Plan
from . import setup
from .state import INFINITY
from .workers import Worker

NODES_A_TRY, LEAST_EFFORT = 500, 20  # a try counts as this many nodes at least, for its time in Python
FREED = (6, 16)  # how many supplies a try near a plan may move
AT_ROOT = ("allowed", "forced", "most_pieces", "groups_counted", "unused", "stack_size", "free_count")


class NeighbourhoodSearch(Worker):
    """Each try starts over, with what the earlier ones have learned about branching."""

    def __init__(self, question: Question, size: float, seed: int) -> None:
        super().__init__(setup.new_state(question, size)[0])
        self.state["most_on_heap"] = 0
        self.at_root = {name: self.state[name].copy() for name in AT_ROOT}
        self.neighbours = [sorted(near) for near in question.instance.supply.neighbours]
        self.random, self.effort = random.Random(seed), 0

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
        nodes = int(s["nodes"]) - before
        self.effort += max(nodes, LEAST_EFFORT)
        return nodes

    def _some_supplies(self) -> list[int]:
        """One or two neighbourhoods of G, since an edge saved in one place can be spent in another."""
        draw, count = self.random, len(self.neighbours)
        chosen, wanted = draw.choices(range(count), k=draw.randint(1, 2)), draw.randint(*FREED)
        for _ in range(10 * wanted):
            other = draw.choice(self.neighbours[draw.choice(chosen)] or range(count))
            if other not in chosen and len(chosen) < wanted:
                chosen.append(other)
        return chosen
