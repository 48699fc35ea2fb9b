"""The memory behind a worker's pool. It grows with the tree, for as long as the worker's share and the machine allow."""

import threading
from typing import Any

import numpy as np

from ..core.allowance import spare_memory
from .pool import Pool

MEMORY_BYTES = 650 * 2**20  # for one worker; with Python and its libraries, that stays under 1 GB
GROWTH, LARGEST_STEP_BYTES = 1.5, 32 * 2**20
UNASKED_BYTES = 2**20  # a step this small is taken without a look at the machine
# With less than the first to spare the search goes depth first, and with less than the second it gets no more.
COMFORTABLE_BYTES, SCARCE_BYTES = 250 * 2**20, 80 * 2**20
SLOTS_PER_NODE, NODES_OF_A_DIVE = 2, 300  # a last dive may take so many more nodes than were asked for

_growing = threading.Lock()  # so that two workers do not count on the same spare memory


class Storage:
    """Open nodes go on the heap until it has `most_on_heap`, and then on the stack."""

    def __init__(self, state: Any) -> None:
        self.state = state
        words, positions = (
            2 * int(state["n"]) * state["allowed"].shape[1],
            int(state["root"] + state["sides"]),
        )
        self.pool = Pool(
            sets=np.zeros((0, words), np.uint64),
            bases=np.zeros((0, positions), np.int32),
            branch=np.zeros(0, np.int32),
            bound=np.zeros(0),
            outlook=np.zeros((0, 2)),
            pieces=np.zeros((0, 2), np.int16),
            heap=np.zeros(0, np.int32),
            heap_bound=np.zeros(0),
            stack=np.zeros(0, np.int32),
            free=np.zeros(0, np.int32),
        )
        self.slot_bytes = sum(array.itemsize * int(np.prod(array.shape[1:])) for array in self.pool)
        self.most_slots = max(8, MEMORY_BYTES // self.slot_bytes)
        longest_path = int(state["pairs"]) + 3  # depth first, each pair is decided at most once
        state["most_on_heap"] = max(1, self.most_slots - longest_path)
        self.is_short = False  # whether the machine, and not our own cap, has sent it depth first
        self._resize(8)

    @property
    def free_slots(self) -> int:
        return len(self.pool.bound) - int(self.state["unused"] - self.state["free_count"])

    def make_room_to_explore(self, nodes: int) -> None:
        self.make_room(SLOTS_PER_NODE * (nodes + NODES_OF_A_DIVE))

    def make_room_to_hold(self, nodes: int) -> None:
        """In an empty pool. If they are past its cap, they become the cap."""
        if (extra := nodes - int(self.state["most_on_heap"])) > 0:
            self.most_slots += extra
            self.state["most_on_heap"] = nodes
        if not self.make_room(nodes + 4):
            raise MemoryError

    def make_room(self, more: int) -> bool:
        """Try to have this many free slots, and say whether there are."""
        slots = len(self.pool.bound)
        if self.free_slots < more and slots < self.most_slots:
            usual = min(int(GROWTH * slots), slots + LARGEST_STEP_BYTES // self.slot_bytes)
            with _growing:
                self._grow_to(min(max(usual, slots + more - self.free_slots), self.most_slots))
        return self.free_slots >= more

    def _grow_to(self, slots: int) -> None:
        step = (slots - len(self.pool.bound)) * self.slot_bytes
        spare = np.inf if step < UNASKED_BYTES else spare_memory() - step
        try:
            if spare >= SCARCE_BYTES:
                self._resize(slots)
        except MemoryError:
            spare = 0
        if spare < COMFORTABLE_BYTES:
            self.is_short = True
            self.state["most_on_heap"] = min(self.state["most_on_heap"], max(1, self.state["heap_size"]))

    def _resize(self, slots: int) -> None:
        """In place, which needs no second copy. `bound` comes last, since its length counts as the pool's."""
        for array in sorted(self.pool, key=lambda array: array is self.pool.bound):
            array.resize((slots, *array.shape[1:]), refcheck=False)
