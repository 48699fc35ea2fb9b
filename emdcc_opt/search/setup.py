"""Lay a question out in the search's working memory."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..masses import FIT
from ..question import Question
from ..rational import in_units
from .pool import Pool
from .state import INFINITY, WIDTHS, state_type

MEMORY_BYTES = 650 * 2**20  # for open nodes; with Python and its libraries, the process stays under 1 GB
COST_RANGE = 1e6  # costs are clipped to this multiple of the scale, which keeps the duals accurate
SPEND_RANGE = 1e9
LIGHTEST_WITH_FITS = 1e-9


def why_unsuited(question: Question) -> str | None:
    """What keeps the search, which works in floats, from answering this question with certainty."""
    if max(question.shape) > WIDTHS[-1]:
        return f"it takes at most {WIDTHS[-1]} vertices a side"
    if question.maximises:
        return None
    if question.masses.rational:
        return (
            "the masses need more than 53 bits as integers"
            if sum(_whole_masses(question)[0]) >= 2**53
            else None
        )
    masses = np.concatenate([question.supply, question.demand])
    if not question.bans_fits and masses[masses > 0].min() < LIGHTEST_WITH_FITS * question.total:
        return "it cannot tell exact fits among measured masses that span more than 9 orders of magnitude"
    return None


def _whole_masses(question: Question) -> tuple[list[int], int, float]:
    """The masses and the minimum flow as integers, and their unit."""
    masses = question.masses
    least = in_units(question.min_flow, masses.unit)
    if least.denominator > 2**30:  # no sum of masses meets so odd a number exactly
        return [*masses.supply, *masses.demand], float(least), float(masses.unit)  # type: ignore[return-value]
    whole = [mass * least.denominator for mass in (*masses.supply, *masses.demand)]
    return whole, least.numerator, float(masses.unit / least.denominator)


def new_state(question: Question, size: float) -> tuple[np.ndarray, float]:
    """The working memory, and the value of one unit of its objective. `size` estimates the optimum."""
    (n, m), pairs = question.shape, question.pairs
    states = np.zeros(1, dtype=state_type(next(width for width in WIDTHS if width >= max(n, m))))
    s = states[0]
    mass, least, flow_unit = _scaled_masses(question, size)
    cost = np.where(question.usable, question.cost, 0.0).ravel()
    capacity = np.minimum.outer(mass[:n], mass[n:]).ravel()
    root = n + m
    if question.maximises:
        spend = cost * (flow_unit / question.budget) if question.budget else np.zeros(pairs)
        spend = np.minimum(spend, SPEND_RANGE)
        capacity = np.minimum(capacity, 1 / np.maximum(spend, 1e-300))
        s["cost"][:pairs], s["spend"][:pairs] = -1.0, spend
        s["per_capacity"][:pairs] = 1 / np.maximum(capacity, 1e-6)
        s["spend"][pairs + root] = s["weight"][pairs + root + 1] = s["budget"] = 1.0
        s["sides"], s["flow_tolerance"], objective_unit = 2, 1e-12, -flow_unit
    else:
        cost_unit = size / question.total or float(cost[cost > 0].min(initial=INFINITY))
        s["cost"][:pairs] = np.minimum(cost / cost_unit, COST_RANGE)
        s["fit_tolerance"] = 0.0 if question.masses.rational else FIT / (20 if question.bans_fits else 2)
        objective_unit = cost_unit * flow_unit

    idle = mass * np.repeat([not question.empties_supply, not question.fills_demand], [n, m])
    s["capacity"][: pairs + root + 2] = np.concatenate([capacity, idle, [1.0, question.edge_limit + 1.0]])
    s["tail"][: pairs + root + 2] = np.concatenate(
        [np.repeat(np.arange(n), m), np.arange(n), np.full(m + 2, root)]
    )
    s["head"][: pairs + root + 2] = np.concatenate(
        [np.tile(np.arange(n, root), n), np.full(n, root), np.arange(n, root), [root] * 2]
    )
    s["balance"][:root] = mass * np.repeat([1, -1], [n, m])
    _fill_sets(s["allowed"], (np.flatnonzero(row).tolist() for row in question.usable))
    _fill_sets(s["adjacent"], question.instance.supply.neighbours)
    _fill_sets(s["around"], question.instance.demand.neighbours)
    s["spare_around"] = s["around"]
    spanning, balanced = question.spanning_edges, question.empties_supply and question.fills_demand
    scalars = {
        **{"n": n, "m": m, "pairs": pairs, "root": root, "max_edges": question.edge_limit, "min_flow": least},
        **{"empties_supply": question.empties_supply, "fills_demand": question.fills_demand},
        **{"full": question.connectivity == "full", "bans_fits": question.bans_fits},
        **dict.fromkeys(("best", "cutoff", "floor"), INFINITY),
        "spare_cycles": -1 if spanning is None else question.edge_limit - spanning,
        # With equal totals one row is redundant. The heaviest vertex's slack stays basic and takes the rounding.
        "anchor": pairs + int(mass.argmax()) if balanced else -1,
    }
    for name, value in scalars.items():
        s[name] = value
    return states, objective_unit


def _scaled_masses(question: Question, size: float) -> tuple[np.ndarray, float, float]:
    """The masses and the minimum flow in units near the size of the flow, and that unit."""
    mass = np.concatenate([question.supply, question.demand])
    if question.maximises:
        unit = size or question.total
        return np.minimum(mass / unit, 2.0), question.min_flow / unit, unit
    if not question.masses.rational:
        return mass / question.total, question.min_flow / question.total, question.total
    whole, least, unit = _whole_masses(question)
    power = 2.0 ** round(np.log2(question.total / unit))  # dividing by it is exact
    return np.array(whole, dtype=float) / power, least / power, unit * power


def _fill_sets(table: np.ndarray, sets: Iterable[Iterable[int]]) -> None:
    for row, members in zip(table, sets):
        row[:] = np.frombuffer(sum(1 << k for k in members).to_bytes(row.nbytes, "little"), dtype="<u8")


def read_pairs(table: np.ndarray) -> list[tuple[int, int]]:
    members = np.unpackbits(table.astype("<u8").view(np.uint8), axis=1, bitorder="little")
    return [(i, j) for i, j in np.argwhere(members).tolist()]


def new_pool(s: Any, memory: int) -> Pool:
    """Room for open nodes. The system commits the pages only as they are used."""
    words, positions = 2 * int(s["n"]) * s["allowed"].shape[1], int(s["root"] + s["sides"])
    slots = max(8, memory // (8 * words + 4 * positions + 48))
    s["reserve"] = min(int(s["pairs"]) + 3, slots - 1)  # a depth-first path decides each pair at most once
    sets, bases = np.empty((slots, words), np.uint64), np.empty((slots, positions), np.int32)
    branch, heap, stack, free = (np.empty(slots, np.int32) for _ in range(4))
    return Pool(
        sets, bases, branch, np.empty(slots), np.empty((slots, 2)), heap, np.empty(slots), stack, free
    )
