"""Search below some open nodes for a while, on any machine. It needs nothing but its argument, and keeps nothing."""

import time
import zlib
from typing import NamedTuple

import numpy as np

from .lanes import Lane
from .open_nodes import floor_of, learned_by, nodes_of, plant_nodes, teach
from .state import ASKING, FAILED, FINISHED, FULL, state_type

WORK_BETWEEN_LOOKS = 300_000  # nodes × pairs
MORE_ON_HEAP = 2_000  # past this it goes depth first, so that few nodes have to travel back


class Errand(NamedTuple):
    width: int
    state: bytes  # the packed record of the question, before its first node
    learned: dict[str, np.ndarray]
    nodes: np.ndarray
    best: float
    wants_ties: bool
    seconds: float


class Return(NamedTuple):
    nodes: np.ndarray  # still open
    floor: float
    supports: list[np.ndarray]  # to be valued exactly
    learned: dict[str, np.ndarray]
    explored: int
    seconds: float
    has_failed: bool


def packed(states: np.ndarray) -> bytes:
    return zlib.compress(states.tobytes(), 1)


def run_errand(errand: Errand) -> Return:
    lane = Lane(np.frombuffer(zlib.decompress(errand.state), state_type(errand.width)).copy())
    s, asked = lane.state, {}
    teach(s, errand.learned)
    plant_nodes([lane], [errand.nodes], len(errand.nodes))
    s["most_on_heap"] = min(s["most_on_heap"], len(errand.nodes) + MORE_ON_HEAP)
    lane.explore(0, errand.best, errand.wants_ties)  # loading the code is not the errand's time
    begun = time.perf_counter()
    while lane.outcome not in (FINISHED, FAILED, FULL) and time.perf_counter() - begun < errand.seconds:
        lane.explore(WORK_BETWEEN_LOOKS // int(s["pairs"]) + 1, errand.best, errand.wants_ties)
        if lane.outcome == ASKING:
            asked[s["asked_support"].tobytes()] = s["asked_support"].copy()
    supports = [*asked.values(), *([s["best_support"].copy()] if s["best_version"] else [])]
    return Return(
        nodes_of(lane),
        floor_of(lane),
        supports,
        learned_by(s),
        explored=int(s["nodes"]),
        seconds=time.perf_counter() - begun,
        has_failed=lane.outcome in (FAILED, FULL),
    )
