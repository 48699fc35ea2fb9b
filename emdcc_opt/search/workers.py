"""A tree of nodes, split into workers. A worker is one thread's share: a working memory, and a pool of open nodes."""

import numpy as np

from .cases import Cases
from .pool import SCRATCH
from .state import FINISHED, INFINITY, RUNNING
from .storage import Storage
from .tree import explore, hand_over

MOST_HANDED_OVER = 200
NODES_WORTH_SHARING = 64
LEARNED = ("surprise", "trials", "surprise_total", "trials_total")


class Worker:
    def __init__(self, states: np.ndarray) -> None:
        self.states, self.state = states, states[0]
        self.storage = Storage(self.state)
        self.pool = self.storage.pool
        self.seen_version, self.outcome = 0, RUNNING

    def twin(self) -> "Worker":
        """A worker with no nodes yet, which knows what this one has learned about branching."""
        twin = Worker(self.states.copy())
        for name in ("heap_size", "stack_size", "free_count", "nodes", "best_version", "asking"):
            twin.state[name] = 0
        twin.state["unused"] = SCRATCH + 1
        return twin

    def explore(self, nodes: int, best: float, wants_ties: bool) -> None:
        self.storage.make_room_to_explore(nodes)
        self.outcome = explore(self.states, self.pool, nodes, best, wants_ties)

    @property
    def next_bound(self) -> float:
        return float(self.pool.heap_bound[0]) if self.state["heap_size"] else INFINITY

    @property
    def lowest_bound(self) -> float:
        """Of the nodes that are open, and of those that were closed as solved."""
        s, pool = self.state, self.pool
        stacked = pool.bound[pool.stack[: s["stack_size"]]].min(initial=INFINITY)
        return float(min(s["best"], s["floor"], stacked, self.next_bound))

    def share_with(self, other: "Worker") -> None:
        """Give the other worker our best nodes, if they are better than its own and neither is out of memory."""
        room = other.state["most_on_heap"] - other.state["heap_size"]
        nodes = int(min(MOST_HANDED_OVER, self.state["heap_size"] // 2, room - 2))
        if (
            nodes > 0
            and self.next_bound < other.next_bound
            and not (self.state["stack_size"] or other.state["stack_size"])
            and other.storage.make_room(nodes + 2)
        ):
            hand_over(self.states, self.pool, other.states, other.pool, nodes)


class SearchTree:
    """Its workers together hold every open node."""

    def __init__(
        self, states: np.ndarray, cases: Cases | None = None, teacher: "SearchTree | None" = None
    ) -> None:
        self.workers = [Worker(states)]
        if cases is not None:
            if not self.workers[0].storage.make_room(len(cases) + 4):
                raise MemoryError
            cases.plant(states[0], self.workers[0].pool)
        if teacher:
            for name in LEARNED:
                states[0][name] = teacher.workers[0].state[name]

    @property
    def nodes(self) -> int:
        return sum(int(worker.state["nodes"]) for worker in self.workers)

    @property
    def bound(self) -> float:
        return min(worker.lowest_bound for worker in self.workers) if self.nodes else -INFINITY

    @property
    def is_finished(self) -> bool:
        return all(worker.outcome == FINISHED for worker in self.workers)

    def spread(self, threads: int) -> None:
        """Open another worker if there is a thread for it, and even out the workers' best nodes."""
        workers = self.workers
        if len(workers) < threads and workers[0].state["heap_size"] >= NODES_WORTH_SHARING * len(workers):
            workers.append(workers[0].twin())
        ranked = sorted(workers, key=lambda worker: worker.next_bound)
        for k in range(len(ranked) // 2):
            ranked[k].share_with(ranked[-1 - k])
