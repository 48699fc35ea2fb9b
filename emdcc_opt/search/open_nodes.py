"""Take the open nodes out of a worker, and put them into another, perhaps in another process."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ..core.saved import PackedNodes, in_blocks, node_type
from .choice import OFF, ON
from .pool import SCRATCH
from .workers import Worker

LEARNED = ("surprise", "trials", "surprise_total", "trials_total")


def nodes_of(worker: Worker) -> np.ndarray:
    """Those that the best plan has not closed, each with its branch taken."""
    return _read(worker, _open_slots(worker))


def packed_nodes_of(workers: list[Worker], threads: int) -> PackedNodes:
    dtype = _type_of_nodes(workers[0])
    readers = [
        partial(_read, worker, slots)
        for worker in workers
        for slots in in_blocks(_open_slots(worker), dtype.itemsize)
    ]
    return PackedNodes.of(dtype, readers, threads)


def _type_of_nodes(worker: Worker) -> np.dtype:
    return node_type((int(worker.state["n"]), int(worker.state["m"])))


def _open_slots(worker: Worker) -> np.ndarray:
    """In order, since the nodes of neighbouring slots are much alike, and so pack well."""
    s, pool = worker.state, worker.pool
    slots = np.concatenate([pool.heap[: s["heap_size"]], pool.stack[: s["stack_size"]]])
    return np.sort(slots[pool.bound[slots] < s["cutoff"]])


def _read(worker: Worker, slots: np.ndarray) -> np.ndarray:
    nodes = np.zeros(len(slots), _type_of_nodes(worker))
    pool, m, columns = worker.pool, int(worker.state["m"]), _bytes_in_use(worker)
    sets = pool.sets.take(slots, axis=0).astype("<u8", copy=False).view(np.uint8)
    _sets_of(nodes)[:] = sets.take(columns, axis=1)
    branch = pool.branch[slots]
    supply, demand = np.divmod(branch >> 2, m)
    bit = (1 << demand % 8).astype(np.uint8)
    off, on = (np.flatnonzero((branch >= 0) & (branch & 3 == kind)) for kind in (OFF, ON))
    nodes["allowed"][off, supply[off], demand[off] // 8] &= ~bit[off]
    nodes["forced"][on, supply[on], demand[on] // 8] |= bit[on]
    nodes["bound"] = pool.bound[slots]
    nodes["basis"][:, : pool.bases.shape[1]] = pool.bases.take(slots, axis=0)
    nodes["most_pieces"], nodes["groups_counted"] = pool.pieces[slots].T
    return nodes


def _bytes_in_use(worker: Worker) -> np.ndarray:
    """Where a slot's `sets` has each byte of a node's `allowed`, and then of its `forced`."""
    (n, width), words = _type_of_nodes(worker)["allowed"].shape, worker.state["allowed"].shape[1]
    places = np.arange(n * words * 2 * 8).reshape(n, words, 2, 8)
    return places.transpose(2, 0, 1, 3).reshape(2, n, 8 * words)[:, :, :width].ravel()


def _sets_of(nodes: np.ndarray) -> np.ndarray:
    """A row of bytes for each node, with `allowed` and `forced`, which begin its record."""
    records = nodes.view(np.uint8).reshape(len(nodes), nodes.itemsize)
    return records[:, : 2 * nodes.dtype["allowed"].itemsize]


def depths(nodes: np.ndarray) -> np.ndarray:
    forced = _sets_of(nodes)[:, nodes.dtype["allowed"].itemsize :]
    return np.bitwise_count(forced).sum(axis=1, dtype=np.int64)


def best_first(bounds: np.ndarray, node_depths: np.ndarray) -> np.ndarray:
    """The order of these nodes. Of equal bounds the deepest comes first, as in a dive."""
    return np.lexsort((-node_depths, bounds))


def plant_nodes(workers: list[Worker], blocks: Iterable[np.ndarray], count: int, scale: float = 1.0) -> None:
    """Deal them in turn to workers that have none yet. `scale` turns their bounds into the workers' unit."""
    first, dealt = SCRATCH + 1, 0
    for worker in workers:
        worker.state["unused"] = first
        worker.storage.make_room_to_hold(-(-count // len(workers)))
    depth_in_slot = [np.zeros(len(worker.pool.bound), np.int32) for worker in workers]
    for block in blocks:
        for k, worker in enumerate(workers):
            share = np.ascontiguousarray(block[(k - dealt) % len(workers) :: len(workers)])
            if len(share):
                slots = slice(worker.state["unused"], worker.state["unused"] + len(share))
                _write(worker, slots, share)
                worker.pool.bound[slots] *= scale
                depth_in_slot[k][slots], worker.state["unused"] = depths(share), slots.stop
        dealt += len(block)
    for worker, depth in zip(workers, depth_in_slot):
        _build_heap(worker, np.arange(first, worker.state["unused"]), depth)


def _build_heap(worker: Worker, slots: np.ndarray, depth_in_slot: np.ndarray) -> None:
    pool, count = worker.pool, len(slots)
    in_order = slots[best_first(pool.bound[slots], depth_in_slot[slots])]
    pool.heap[:count], pool.heap_bound[:count] = in_order, pool.bound[in_order]
    worker.state["heap_size"] = count


def _write(worker: Worker, slots: slice, nodes: np.ndarray) -> None:
    pool = worker.pool
    sets = np.zeros((len(nodes), 8 * pool.sets.shape[1]), np.uint8)
    sets[:, _bytes_in_use(worker)] = _sets_of(nodes)
    pool.sets[slots] = sets.view("<u8")
    pool.bases[slots] = nodes["basis"][:, : pool.bases.shape[1]]
    pool.pieces[slots, 0], pool.pieces[slots, 1] = nodes["most_pieces"], nodes["groups_counted"]
    pool.branch[slots], pool.bound[slots], pool.outlook[slots] = -1, nodes["bound"], 0.0


def floor_of(worker: Worker) -> float:
    """No closed node holds a better plan. It does not lean on the best plan being known elsewhere."""
    return float(min(worker.state["best"], worker.state["floor"]))


def learned_by(s: Any) -> dict[str, np.ndarray]:
    branches = 4 * int(s["pairs"])
    return {
        "rank_power": np.array([s["rank_power"]]),
        **{name: s[name][:branches].copy() for name in LEARNED},
    }


def teach(s: Any, learned: dict[str, np.ndarray]) -> None:
    s["rank_power"] = learned["rank_power"][0]
    for name in LEARNED:
        s[name][: len(learned[name])] = learned[name]
