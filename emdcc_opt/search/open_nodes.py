"""Take the open nodes out of a lane, and put them into another, perhaps in another process."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ..core.saved import PackedNodes, in_blocks, node_type
from .choice import OFF, ON
from .lanes import LEARNED, Lane
from .pool import SCRATCH


def nodes_of(lane: Lane) -> np.ndarray:
    """Those that the best plan has not closed, each with its branch taken."""
    return _read(lane, _open_slots(lane))


def packed_nodes_of(lanes: list[Lane], threads: int) -> PackedNodes:
    dtype = _type_of_nodes(lanes[0])
    readers = [
        partial(_read, lane, slots)
        for lane in lanes
        for slots in in_blocks(_open_slots(lane), dtype.itemsize)
    ]
    return PackedNodes.of(dtype, readers, threads)


def _type_of_nodes(lane: Lane) -> np.dtype:
    return node_type((int(lane.state["n"]), int(lane.state["m"])))


def _open_slots(lane: Lane) -> np.ndarray:
    """In order, since the nodes of neighbouring slots are much alike, and so pack well."""
    s, pool = lane.state, lane.pool
    slots = np.concatenate([pool.heap[: s["heap_size"]], pool.stack[: s["stack_size"]]])
    return np.sort(slots[pool.bound[slots] < s["cutoff"]])


def _read(lane: Lane, slots: np.ndarray) -> np.ndarray:
    nodes = np.zeros(len(slots), _type_of_nodes(lane))
    pool, m, columns = lane.pool, int(lane.state["m"]), _bytes_in_use(lane)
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


def _bytes_in_use(lane: Lane) -> np.ndarray:
    """Where a slot's `sets` has each byte of a node's `allowed`, and then of its `forced`."""
    (n, width), words = _type_of_nodes(lane)["allowed"].shape, lane.state["allowed"].shape[1]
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


def plant_nodes(lanes: list[Lane], blocks: Iterable[np.ndarray], count: int, scale: float = 1.0) -> None:
    """Deal them in turn to lanes that have none yet. `scale` turns their bounds into the lanes' unit."""
    first, dealt = SCRATCH + 1, 0
    for lane in lanes:
        lane.state["unused"] = first
        lane.storage.make_room_to_hold(-(-count // len(lanes)))
    depth_in_slot = [np.zeros(len(lane.pool.bound), np.int32) for lane in lanes]
    for block in blocks:
        for k, lane in enumerate(lanes):
            share = np.ascontiguousarray(block[(k - dealt) % len(lanes) :: len(lanes)])
            if len(share):
                slots = slice(lane.state["unused"], lane.state["unused"] + len(share))
                _write(lane, slots, share)
                lane.pool.bound[slots] *= scale
                depth_in_slot[k][slots], lane.state["unused"] = depths(share), slots.stop
        dealt += len(block)
    for lane, depth in zip(lanes, depth_in_slot):
        _build_heap(lane, np.arange(first, lane.state["unused"]), depth)


def _build_heap(lane: Lane, slots: np.ndarray, depth_in_slot: np.ndarray) -> None:
    pool, count = lane.pool, len(slots)
    in_order = slots[best_first(pool.bound[slots], depth_in_slot[slots])]
    pool.heap[:count], pool.heap_bound[:count] = in_order, pool.bound[in_order]
    lane.state["heap_size"] = count


def _write(lane: Lane, slots: slice, nodes: np.ndarray) -> None:
    pool = lane.pool
    sets = np.zeros((len(nodes), 8 * pool.sets.shape[1]), np.uint8)
    sets[:, _bytes_in_use(lane)] = _sets_of(nodes)
    pool.sets[slots] = sets.view("<u8")
    pool.bases[slots] = nodes["basis"][:, : pool.bases.shape[1]]
    pool.pieces[slots, 0], pool.pieces[slots, 1] = nodes["most_pieces"], nodes["groups_counted"]
    pool.branch[slots], pool.bound[slots], pool.outlook[slots] = -1, nodes["bound"], 0.0


def floor_of(lane: Lane) -> float:
    """No closed node holds a better plan. It does not lean on the best plan being known elsewhere."""
    return float(min(lane.state["best"], lane.state["floor"]))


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
