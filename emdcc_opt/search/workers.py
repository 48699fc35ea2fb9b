"""A tree of nodes, split into workers. A worker is one thread's share: a working memory, and a pool of open nodes."""

import numpy as np

from ..core.question import Question
from ..core.run import Run, SearchGaveUp
from ..jit.ahead import Code
from ..valuation.offer import offer_valuation
from ..valuation.worth import Valuation
from .pool import SCRATCH
from .setup import read_pairs
from .state import ASKING, FAILED, FINISHED, INFINITY, RUNNING
from .storage import Storage
from .tree import explore, hand_over

MOST_HANDED_OVER = 200
NODES_WORTH_SHARING = 64
# The work of a node for each pair; and of a pivot for each vertex, or with the side rows of ccc for each pair.
NODE_WORK, PIVOT_WORK, PIVOT_WORK_WITH_SIDE_ROWS = 1.4e-8, 3e-8, 3e-9
WIDE_SETS, CALL_WORK = 3, 1e-4  # times as much, where a set takes several words; and of a call from Python


def offer_table(run: Run, question: Question, table: np.ndarray) -> None:
    """Value a support in exact arithmetic."""
    valuation = Valuation(question, read_pairs(table))
    worse = not valuation.defects and run.is_worse(valuation.value)
    if not worse and not offer_valuation(run, valuation):
        raise SearchGaveUp("exact arithmetic rejected a support that it accepted")


class Worker:
    def __init__(self, states: np.ndarray) -> None:
        self.states, self.state = states, states[0]
        self.storage = Storage(self.state)
        self.pool = self.storage.pool
        self.seen_version, self.outcome, self.work = 0, RUNNING, 0.0

    def twin(self) -> "Worker":
        """A worker with no nodes yet, which knows what this one has learned about branching."""
        twin = Worker(self.states.copy())
        for name in ("heap_size", "stack_size", "free_count", "nodes", "pivots", "best_version", "asking"):
            twin.state[name] = 0
        twin.state["unused"] = SCRATCH + 1
        return twin

    def explore(self, nodes: int, best: float, wants_ties: bool) -> None:
        self.storage.make_room_to_explore(nodes)
        before = self._work_in_nodes
        self.outcome = explore(self.states, self.pool, nodes, best, wants_ties)
        self.work += CALL_WORK + self._work_in_nodes - before

    def code_for(self, run: Run) -> Code:
        memory = self.states, self.pool
        return Code(
            run, "the search", (explore, (*memory, 0, 0.0, False)), (hand_over, (*memory, *memory, 0))
        )

    def offer_finds(self, run: Run, question: Question) -> None:
        if self.outcome == FAILED:
            raise SearchGaveUp("its simplex did not converge")
        if self.state["best_version"] > self.seen_version:
            self.seen_version = int(self.state["best_version"])
            offer_table(run, question, self.state["best_support"])
        if self.outcome == ASKING:
            self.outcome = RUNNING
            offer_table(run, question, self.state["asked_support"])

    @property
    def _work_in_nodes(self) -> float:
        s = self.state
        of_a_pivot = PIVOT_WORK_WITH_SIDE_ROWS * s["pairs"] if s["sides"] else PIVOT_WORK * s["root"]
        work = float(NODE_WORK * s["pairs"] * s["nodes"] + of_a_pivot * s["pivots"])
        return work if s["allowed"].shape[1] == 1 else WIDE_SETS * work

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
            other.outcome = RUNNING


class SearchTree:
    """Its workers together hold every open node."""

    def __init__(self, states: np.ndarray) -> None:
        self.workers = [Worker(states)]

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
