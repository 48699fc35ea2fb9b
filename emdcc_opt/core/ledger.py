"""Which open nodes of a tree wait, and which are out on an errand.

An errand takes some nodes for a short time, and brings back what is still open below them, so a large subtree is split
again and again. They count as open until then, and a lost errand loses nothing.
"""

import heapq
from itertools import count
from typing import Any, NamedTuple

ERRANDS_FOR_EACH = 2  # worker; one waits while the other runs
SHORTEST_SECONDS, USUAL_SECONDS, SECONDS_FOR_EACH_WORKER, LONGEST_SECONDS = 0.2, 1.5, 0.05, 20.0
MOST_SHARE = 0.1  # of the time so far, for one errand; the end of the work waits for the last ones
MOST_IN_AN_ERRAND = 2_000


class Waiting(NamedTuple):
    bound: float
    height: int  # the deepest comes first
    record: Any


class Loan(NamedTuple):
    number: int
    nodes: list[Waiting]
    seconds: float


class Ledger:
    def __init__(self) -> None:
        self.waiting: list[Waiting] = []
        self.lent: dict[int, list[Waiting]] = {}
        self.numbers, self.batch = count(), 4.0
        self.granted = 0.0  # seconds, to each worker

    def __len__(self) -> int:
        return len(self.waiting) + sum(map(len, self.lent.values()))

    def add(self, node: Waiting) -> None:
        heapq.heappush(self.waiting, node)

    def take(self) -> Waiting:
        return heapq.heappop(self.waiting)

    def everything(self) -> list[Waiting]:
        return [*self.waiting, *(node for lent in self.lent.values() for node in lent)]

    def lowest_bound(self) -> float | None:
        return min((nodes[0].bound for nodes in (self.waiting, *self.lent.values()) if nodes), default=None)

    def can_lend(self, workers: int) -> bool:
        return bool(self.waiting) and len(self.lent) < ERRANDS_FOR_EACH * workers

    def lend(self, workers: int, seconds_left: float) -> Loan:
        """The lowest bounds. While nodes are scarce, an errand takes few, and is short, so that it soon brings more."""
        fair_share = len(self.waiting) // (ERRANDS_FOR_EACH * workers)
        nodes = [self.take() for _ in range(max(1, min(int(self.batch), fair_share)))]
        seconds = SHORTEST_SECONDS
        if fair_share:
            ample = min(max(USUAL_SECONDS, SECONDS_FOR_EACH_WORKER * workers), LONGEST_SECONDS)
            seconds = max(seconds, min(ample, MOST_SHARE * self.granted, seconds_left / 3))
        self.granted += seconds / workers
        self.lent[number := next(self.numbers)] = nodes
        return Loan(number, nodes, seconds)

    def write_off(self, number: int) -> None:
        """The errand is lost, so its nodes wait again."""
        for node in self.lent.pop(number):
            self.add(node)

    def settle(self, number: int, were_too_many: bool) -> list[Waiting]:
        """The errand is back. Return the nodes that it had."""
        self.batch = min(max(self.batch * (0.8 if were_too_many else 1.5), 1.0), MOST_IN_AN_ERRAND)
        return self.lent.pop(number)
