"""Take the open nodes out of a lane, and put them into another, perhaps in another process."""

from typing import Any

import numpy as np

from ..core.saved import node_type
from .choice import OFF, ON
from .lanes import LEARNED, Lane
from .pool import SCRATCH

NODES_AT_A_TIME = 50_000  # so that a full pool is never copied whole


def nodes_of(lane: Lane) -> np.ndarray:
    """Those that the best plan has not closed, each with its branch taken."""
    s, pool = lane.state, lane.pool
    slots = np.concatenate([pool.heap[: s["heap_size"]], pool.stack[: s["stack_size"]]])
    slots = slots[pool.bound[slots] < s["cutoff"]]
    nodes = np.zeros(len(slots), node_type((int(s["n"]), int(s["m"]))))
    for start in range(0, len(slots), NODES_AT_A_TIME):
        part = slice(start, start + NODES_AT_A_TIME)
        _read(lane, slots[part], nodes[part])
    return nodes


def _read(lane: Lane, slots: np.ndarray, nodes: np.ndarray) -> None:
    pool, (n, width), m = lane.pool, nodes.dtype["allowed"].shape, int(lane.state["m"])
    for offset, name in enumerate(("allowed", "forced")):
        words = np.ascontiguousarray(pool.sets[slots, offset::2], dtype="<u8")
        nodes[name] = words.view(np.uint8).reshape(len(slots), n, -1)[:, :, :width]
    branch = pool.branch[slots]
    supply, demand = np.divmod(branch >> 2, m)
    bit = (1 << demand % 8).astype(np.uint8)
    off, on = (np.flatnonzero((branch >= 0) & (branch & 3 == kind)) for kind in (OFF, ON))
    nodes["allowed"][off, supply[off], demand[off] // 8] &= ~bit[off]
    nodes["forced"][on, supply[on], demand[on] // 8] |= bit[on]
    nodes["bound"], nodes["basis"][:, : pool.bases.shape[1]] = pool.bound[slots], pool.bases[slots]
    nodes["most_pieces"], nodes["groups_counted"] = pool.pieces[slots].T


def best_first(nodes: np.ndarray) -> np.ndarray:
    """Their order. Of equal bounds the deepest comes first, as in a dive."""
    return np.lexsort((-depths(nodes), nodes["bound"]))


def depths(nodes: np.ndarray) -> np.ndarray:
    bits_in_a_byte = np.array([byte.bit_count() for byte in range(256)], dtype=np.uint8)
    return bits_in_a_byte[nodes["forced"]].sum(axis=(1, 2), dtype=np.int64)


def plant(lane: Lane, nodes: np.ndarray) -> None:
    """Into a lane that has none yet."""
    s, first, count = lane.state, SCRATCH + 1, len(nodes)
    if not lane.storage.make_room(count + 4):
        raise MemoryError
    pool, order = lane.pool, best_first(nodes)
    for start in range(0, count, NODES_AT_A_TIME):
        part = nodes[order[start : start + NODES_AT_A_TIME]]
        _write(lane, slice(first + start, first + start + len(part)), part)
    pool.heap[:count], pool.heap_bound[:count] = np.arange(first, first + count), nodes["bound"][order]
    s["heap_size"], s["unused"] = count, first + count


def _write(lane: Lane, slots: slice, nodes: np.ndarray) -> None:
    pool, (n, width) = lane.pool, nodes.dtype["allowed"].shape
    padded = np.zeros((len(nodes), n, 8 * lane.state["allowed"].shape[1]), np.uint8)
    for offset, name in enumerate(("allowed", "forced")):
        padded[:, :, :width] = nodes[name]
        pool.sets[slots, offset::2] = padded.view("<u8").reshape(len(nodes), -1)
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
