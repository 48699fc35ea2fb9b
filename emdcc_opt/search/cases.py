"""Split a question with exact fits into cases: one for each layout, and one for the supports that need none."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.saved import node_type
from . import layouts
from .layouts import DEPTH, FOUND, WORK, Lister

MOST_A_SIDE = 20  # the tables have an entry for each set
MOST_SHAPES, MOST_CASES, MOST_WORK = 20_000, 400_000, 10**10
MOST_SPARE_CYCLES = 1  # with more, the pieces hardly matter


def has_cases(s: Any) -> bool:
    """Could it pay to know the pieces?"""
    is_tight = s["max_edges"] - s["vertices"] + 1 <= MOST_SPARE_CYCLES
    return bool(not s["sides"] and is_tight and s["most_pieces"] > 1 and max(s["n"], s["m"]) <= MOST_A_SIDE)


class Cases:
    """They are listed a little at a time, from the state `s` before its first node."""

    def __init__(self, s: Any) -> None:
        # Up to this many pieces allow no more cycles than one would, so they share a case that needs no layout.
        self.plain_pieces = 0 if _is_uniform(s) else int(max(1, s["vertices"] - s["max_edges"]))
        self.lister = _new_lister(s, self.plain_pieces + 1)

    def __len__(self) -> int:
        return int(self.lister.counts[FOUND])

    @property
    def is_complete(self) -> bool:
        return bool(self.lister.counts[DEPTH] < 0)

    @property
    def is_hopeless(self) -> bool:
        lister = self.lister
        return bool(
            len(self) == MOST_CASES or len(lister.shapes) > MOST_SHAPES or lister.counts[WORK] > MOST_WORK
        )

    def list_until(self, work: int) -> None:
        layouts.list_layouts(self.lister, work - int(self.lister.counts[WORK]))

    def as_nodes(self, s: Any) -> np.ndarray:
        n, found = int(s["n"]), len(self)
        nodes = np.zeros(found + bool(self.plain_pieces), node_type((n, int(s["m"]))))
        allowed = np.tile(s["allowed"][:n, 0].astype("<u8"), (len(nodes), 1))
        allowed[:found] &= self.lister.allowed[:found].astype(np.uint64)
        nodes["allowed"] = allowed[..., None].view(np.uint8)[..., : nodes["allowed"].shape[2]]
        nodes["most_pieces"][:found] = self.lister.pieces[:found]
        nodes["most_pieces"][found:] = min(self.plain_pieces, s["most_pieces"])
        nodes["groups_counted"][found:] = s["groups_counted"]
        nodes["basis"][:, : s["root"]] = s["pairs"] + np.arange(s["root"])
        return nodes


def _is_uniform(s: Any) -> bool:
    return bool(s["window"][0] == s["window"][1] and len({*np.abs(s["balance"])} - {0.0}) == 1)


def _by_set(values: Any, join: Callable[[Any, Any], Any], kind: Any) -> np.ndarray:
    table = np.zeros(1, kind)
    for value in np.asarray(values).astype(kind):
        table = np.concatenate([table, join(table, value)])
    return table


def _are_connected(sets: np.ndarray, near: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """A flood of up to a million sets at once."""
    reached, before = sets & -sets, sets * 0
    while (reached != before).any():
        reached, before = (reached | near(reached)) & sets, reached
    return np.asarray(reached == sets)


def _new_lister(s: Any, fewest_pieces: int) -> Lister:
    n, m, (low, high) = int(s["n"]), int(s["m"]), s["window"]
    supply, demand = s["balance"][:n], -s["balance"][n : n + m]
    supplies, demands, shipping = (
        sum(1 << int(k) for k in np.flatnonzero(flags)) for flags in (supply, demand, supply > high)
    )
    adjacent = np.where(supply > high, s["adjacent"][:n, 0].astype(np.int64) & shipping, 0)
    supply_mass, demand_mass = _by_set(supply, np.add, float), _by_set(demand, np.add, float)
    near_demands = _by_set(s["around"][:m, 0], np.bitwise_or, np.int32)
    count = _by_set([1] * max(n, m), np.add, np.int8)
    shapes = np.arange(1, 1 << m, dtype=np.int32)
    shapes = shapes[shapes & ~demands == 0]
    shapes = shapes[_are_connected(shapes, near_demands.__getitem__)]
    by_mass = np.argsort(supply_mass).astype(np.int32)
    first = np.searchsorted(supply_mass[by_mass], demand_mass[shapes] + low, "left")
    last = np.searchsorted(supply_mass[by_mass], demand_mass[shapes] + high, "right")
    fewest = np.zeros_like(first)
    if _is_uniform(s):
        fewest = _fewest_uniform_edges(shapes, count[shapes].astype(int), s["around"][:m, 0].astype(np.int32))
    hub = max(np.flatnonzero(demand).tolist(), key=lambda j: count[near_demands[1 << j]])
    levels = np.zeros((m + 2, 8), np.int64)
    levels[0, : layouts.CURSOR + 1] = supplies, demands, 0, 1 << hub, 0, -1
    return Lister(
        supply_mass,
        demand_mass,
        _by_set(adjacent, np.bitwise_or, np.int32),
        near_demands,
        count,
        by_mass,
        np.ascontiguousarray(np.column_stack([shapes, first, last, fewest])[first < last], np.int64),
        float(low),
        float(high),
        int(s["max_edges"]),
        fewest_pieces,
        levels,
        clusters=np.zeros((n, 2), np.int64),
        sums=np.zeros(1 << layouts.MOST_UNDECIDED),
        counts=np.zeros(3, np.int64),
        allowed=np.empty((MOST_CASES, n), np.int32),
        pieces=np.empty(MOST_CASES, np.int16),
    )


def _fewest_uniform_edges(shapes: np.ndarray, sizes: np.ndarray, around: np.ndarray) -> np.ndarray:
    """With equal masses, one supply cannot be alone across a bridge of G′: it would be split between whole numbers.

    So the images use each bridge of a piece twice, and close a cycle if it has any other edge.
    """
    near, bridges = _by_set(around, np.bitwise_or, np.int32), np.zeros_like(sizes)
    for j, k in np.argwhere(np.triu(around[:, None] >> np.arange(len(around)) & 1)).tolist():
        ends = 1 << j | 1 << k

        def near_without(sets: np.ndarray, j: int = j, k: int = k, ends: int = ends) -> np.ndarray:
            own = (sets >> j & 1) * (around[j] & ~ends) | (sets >> k & 1) * (around[k] & ~ends)
            return np.asarray(near[sets & ~ends] | own)

        bridges += ~_are_connected(shapes, near_without)
    return np.asarray(2 * sizes - 1 + bridges + (bridges < sizes - 1))
