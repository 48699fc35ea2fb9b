"""Which open nodes of a tree wait, and which are out on a task.

A task takes some nodes for a short time, and brings back what is still open below them, so a large subtree is split
again and again. They count as open until then, and a lost task loses nothing.
"""

import heapq
import math
from functools import partial
from itertools import count
from typing import Generic, NamedTuple, TypeVar

TASKS_FOR_EACH = 2  # worker; one waits while the other runs
SHORTEST_SECONDS, USUAL_SECONDS, SECONDS_FOR_EACH_WORKER, LONGEST_SECONDS = 0.2, 1.5, 0.05, 20.0
MOST_SHARE = 0.1  # of the time so far, for one task; the end of the work waits for the last ones
HANDLING_SECONDS = 0.007  # that one task takes here
ALWAYS_SERVED = 16  # workers
FADE = 0.05
MOST_IN_A_TASK = 2_000

Record = TypeVar("Record")


class Waiting(NamedTuple, Generic[Record]):
    bound: float
    height: int  # the deepest comes first
    record: Record
    size: int = 0  # bytes


class Assignment(NamedTuple, Generic[Record]):
    number: int
    nodes: list[Waiting[Record]]
    seconds: float


class NodePool(Generic[Record]):
    def __init__(self, most_in_a_task: int = MOST_IN_A_TASK, most_size: float = math.inf) -> None:
        self.most_in_a_task, self.most_size = most_in_a_task, most_size
        self.size = 0  # of all its nodes, assigned or not
        self.waiting: list[Waiting[Record]] = []
        self.assigned: dict[int, list[Waiting[Record]]] = {}
        self.numbers, self.batch = count(), 4.0
        self.usual_seconds = 0.0  # that a task has lately taken
        self.granted = 0.0  # seconds, to each worker

    def __len__(self) -> int:
        return len(self.waiting) + sum(map(len, self.assigned.values()))

    def add(self, node: Waiting[Record]) -> None:
        heapq.heappush(self.waiting, node)
        self.size += node.size

    def take(self) -> Waiting[Record]:
        self.size -= self.waiting[0].size
        return heapq.heappop(self.waiting)

    def drop_waiting(self) -> None:
        self.size -= sum(node.size for node in self.waiting)
        self.waiting.clear()

    def everything(self) -> list[Waiting[Record]]:
        return [*self.waiting, *(node for assigned in self.assigned.values() for node in assigned)]

    def lowest_bound(self) -> float | None:
        return min(
            (nodes[0].bound for nodes in (self.waiting, *self.assigned.values()) if nodes), default=None
        )

    def _served(self, workers: int) -> int:
        """As many as we can keep busy. With more, the tasks would only get smaller, and wait for us."""
        return min(workers, max(ALWAYS_SERVED, int(self.usual_seconds / HANDLING_SECONDS)))

    def can_assign(self, workers: int) -> bool:
        return bool(self.waiting) and len(self.assigned) < TASKS_FOR_EACH * self._served(workers)

    def assign(self, workers: int, seconds_left: float) -> Assignment[Record]:
        """The nodes of the lowest bounds. To make room, the last of the heap: they are new or poor, and soon closed."""
        workers = self._served(workers)
        fair_share = len(self.waiting) // (TASKS_FOR_EACH * workers)
        take = self.waiting.pop if self.size > self.most_size else partial(heapq.heappop, self.waiting)
        nodes = sorted(take() for _ in range(max(1, min(int(self.batch), fair_share))))
        seconds = SHORTEST_SECONDS  # while nodes are scarce, so that it soon brings more
        if fair_share:
            ample = min(max(USUAL_SECONDS, SECONDS_FOR_EACH_WORKER * workers), LONGEST_SECONDS)
            seconds = max(seconds, min(ample, MOST_SHARE * self.granted, seconds_left / 3))
        self.granted += seconds / workers
        self.assigned[number := next(self.numbers)] = nodes
        return Assignment(number, nodes, seconds)

    def write_off(self, number: int) -> None:
        """The task is lost, so its nodes wait again."""
        for node in self.assigned.pop(number):
            heapq.heappush(self.waiting, node)

    def settle(self, number: int, seconds: float, were_too_many: bool) -> list[Waiting[Record]]:
        """The task is back. Return the nodes that it had."""
        self.usual_seconds += FADE * (seconds - self.usual_seconds)
        self.batch = min(max(self.batch * (0.8 if were_too_many else 1.5), 1.0), self.most_in_a_task)
        self.size -= sum(node.size for node in self.assigned[number])
        return self.assigned.pop(number)
