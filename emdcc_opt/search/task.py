"""Search below some open nodes for a while, on any machine. It needs nothing but its argument, and keeps nothing."""

import time
import zlib
from typing import NamedTuple

import numpy as np

from .open_nodes import floor_of, learned_by, nodes_of, plant_nodes, teach
from .state import ASKING, FAILED, FINISHED, FULL, state_type
from .workers import Worker

WORK_BETWEEN_LOOKS = 300_000  # nodes × pairs
MORE_ON_HEAP = 2_000  # past this it goes depth first, so that few nodes have to travel back


class Task(NamedTuple):
    width: int
    state: bytes  # the packed record of the question, before its first node
    learned: dict[str, np.ndarray]
    nodes: np.ndarray
    best: float
    wants_ties: bool
    seconds: float


class TaskResult(NamedTuple):
    nodes: np.ndarray  # still open
    floor: float
    supports: list[np.ndarray]  # to be valued exactly
    learned: dict[str, np.ndarray]
    explored: int
    seconds: float
    has_failed: bool


def packed(states: np.ndarray) -> bytes:
    return zlib.compress(states.tobytes(), 1)


def run_task(task: Task) -> TaskResult:
    worker = Worker(np.frombuffer(zlib.decompress(task.state), state_type(task.width)).copy())
    s, asked = worker.state, {}
    teach(s, task.learned)
    plant_nodes([worker], [task.nodes], len(task.nodes))
    s["most_on_heap"] = min(s["most_on_heap"], len(task.nodes) + MORE_ON_HEAP)
    worker.explore(0, task.best, task.wants_ties)  # loading the code is not the task's time
    begun = time.perf_counter()
    while worker.outcome not in (FINISHED, FAILED, FULL) and time.perf_counter() - begun < task.seconds:
        worker.explore(WORK_BETWEEN_LOOKS // int(s["pairs"]) + 1, task.best, task.wants_ties)
        if worker.outcome == ASKING:
            asked[s["asked_support"].tobytes()] = s["asked_support"].copy()
    supports = [*asked.values(), *([s["best_support"].copy()] if s["best_version"] else [])]
    return TaskResult(
        nodes_of(worker),
        floor_of(worker),
        supports,
        learned_by(s),
        explored=int(s["nodes"]),
        seconds=time.perf_counter() - begun,
        has_failed=worker.outcome in (FAILED, FULL),
    )
