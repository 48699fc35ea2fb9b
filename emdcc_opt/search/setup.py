"""Lay a question out in the search's working memory."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ..core.question import Question
from ..values.masses import FIT, VISIBLE
from .choice import FIRST_POWER, POWER_WITH_SIDE_ROWS
from .state import FEW_GROUPS, INFINITY, WIDTHS, state_type

COST_RANGE = 1e6  # costs are clipped to this multiple of the scale, which keeps the duals accurate
SPEND_RANGE = 1e9
LIGHTEST_WITH_FITS = VISIBLE * FIT
SMALL_SHARE = 1e-3  # of the mass; if less than this pays its way, sums of masses need extra precision
ROUNDING = 1e-15
BLUR = 1e-10  # of all the mass; sums of measured masses this close may be a fit
EXPECTED_FITS = 32  # at most, among groups whose fits are listed


def why_unsuited(question: Question) -> str | None:
    """What keeps the search, which works in floats, from answering this question with certainty."""
    if question.maximises or question.bans_fits or _sums_exactly(question):
        return None
    if question.masses.rational and _whole_total(question) >= 2**53:
        return "the masses need more than 53 bits as integers"
    masses = np.concatenate([question.supply, question.demand])
    if masses[masses > 0].min() < LIGHTEST_WITH_FITS * question.total:
        return "it cannot tell exact fits among masses that span more than 9 orders of magnitude"
    return None


def _whole_total(question: Question) -> int:
    return sum(question.masses.supply) + sum(question.masses.demand)


def _sums_exactly(question: Question) -> bool:
    """Are the masses and the minimum flow integers, in some unit, that floats add without rounding?"""
    least = question.least_flow
    is_rational = question.masses.rational and least == question.lenient_least_flow
    return is_rational and _whole_total(question) * least.denominator < 2**53


def new_state(question: Question, size: float) -> tuple[np.ndarray, float]:
    """The working memory, and the value of one unit of its objective. `size` estimates the optimum."""
    (n, m), pairs = question.shape, question.pairs
    states = np.zeros(1, dtype=state_type(next(width for width in WIDTHS if width >= max(n, m))))
    s, root = states[0], n + m
    cost = np.where(question.usable, question.cost, 0.0).ravel()
    if question.maximises:
        flow_unit = size or question.total
        mass = np.minimum(np.concatenate([question.supply, question.demand]) / flow_unit, 2.0)
        least = question.masses.real(question.lenient_least_flow) / flow_unit
        spend = cost * (flow_unit / question.budget) if question.budget else np.zeros(pairs)
        spend = np.minimum(spend, SPEND_RANGE)
        capacity = np.minimum(np.minimum.outer(mass[:n], mass[n:]).ravel(), 1 / np.maximum(spend, 1e-300))
        s["cost"][:pairs], s["spend"][:pairs] = -1.0, spend
        s["per_capacity"][:pairs] = 1 / np.maximum(capacity, 1e-6)
        s["spend"][pairs + root] = s["weight"][pairs + root + 1] = s["budget"] = 1.0
        s["sides"], s["flow_tolerance"], objective_unit = 2, 1e-12, -flow_unit
    else:
        # If most mass moves for free, the optimum is a small flow at the least price, and the units say so.
        cheapest = float(cost[cost > 0].min(initial=INFINITY)) if cost.any() else 1.0
        cost_unit = max(size / question.total, cheapest)
        paid_flow = size / cost_unit or question.total
        mass, residue, least, flow_unit = _scaled_masses(question, paid_flow)
        capacity = np.minimum.outer(mass[:n], mass[n:]).ravel()
        s["cost"][:pairs] = np.minimum(cost / cost_unit, COST_RANGE)
        s["balance_residue"][:root] = residue * np.repeat([1, -1], [n, m])
        s["compensates"] = paid_flow < SMALL_SHARE * question.total
        s["fit_tolerance"] = _fit_tolerance(question)
        objective_unit = cost_unit * flow_unit

    idle = mass * np.repeat([not question.empties_supply, not question.fills_demand], [n, m])
    s["capacity"][: pairs + root + 2] = np.concatenate([capacity, idle, [1.0, question.edge_limit + 1.0]])
    s["tail"][: pairs + root + 2] = np.concatenate(
        [np.repeat(np.arange(n), m), np.arange(n), np.full(m + 2, root)]
    )
    s["head"][: pairs + root + 2] = np.concatenate(
        [np.tile(np.arange(n, root), n), np.full(n, root), np.arange(n, root), [root] * 2]
    )
    s["sign"][:root] = np.repeat([1, -1], [n, m])
    s["balance"][:root] = mass * np.repeat([1, -1], [n, m])
    _fill_sets(s["allowed"], (np.flatnonzero(row).tolist() for row in question.usable))
    _fill_sets(s["adjacent"], question.instance.supply.neighbours)
    _fill_sets(s["around"], question.instance.demand.neighbours)
    s["spare_around"] = s["around"]
    spanning, balanced = question.spanning_edges, question.empties_supply and question.fills_demand
    s["has_mass"][:root] = [bool(count) for count in (*question.masses.supply, *question.masses.demand)]
    vertices = int(s["has_mass"].sum())
    if not question.maximises:
        s["window"], s["few_groups"] = _window(question, mass, flow_unit)
    scalars = {
        **{"n": n, "m": m, "pairs": pairs, "root": root, "max_edges": question.edge_limit, "min_flow": least},
        **{"empties_supply": question.empties_supply, "fills_demand": question.fills_demand},
        **{"full": question.connectivity == "full", "bans_fits": question.bans_fits},
        **dict.fromkeys(("best", "cutoff", "floor"), INFINITY),
        **{"vertices": vertices, "groups_counted": vertices + 1, "cycles_left": 1},
        "most_pieces": 1 if spanning is not None else min(vertices, question.masses.most_fits or vertices),
        "rank_power": POWER_WITH_SIDE_ROWS if question.maximises else FIRST_POWER,
        # With equal totals one row is redundant. The heaviest vertex's slack stays basic and takes the rounding.
        "anchor": pairs + int(mass.argmax()) if balanced else -1,
    }
    for name, value in scalars.items():
        s[name] = value
    return states, objective_unit


def _window(question: Question, mass: np.ndarray, unit: float) -> tuple[tuple[float, float], int]:
    """What supply less demand can be in one piece; and the most groups among which so few sets fit that they are listed."""
    masses, n = question.masses, question.shape[0]
    blur = 0.0 if _sums_exactly(question) else BLUR * float(mass.sum())
    surplus = float(mass[:n].sum() - mass[n:].sum())
    width = abs(surplus) + 2 * blur + (masses.real(1) / unit if masses.rational else 0.0)
    chance = width / (np.linalg.norm(mass) or 1.0)  # that a random set fits
    few = min(FEW_GROUPS, int(math.log2(EXPECTED_FITS / chance))) if chance else FEW_GROUPS
    return (min(surplus, 0.0) - blur, max(surplus, 0.0) + blur), few


def _fit_tolerance(question: Question) -> float:
    """Relative to both sides of a fit together."""
    if _sums_exactly(question):
        return 0.0
    if question.masses.rational:
        return ROUNDING
    return FIT / (20 if question.bans_fits and not question.min_flow else 2)


def _scaled_masses(question: Question, size: float) -> tuple[np.ndarray, np.ndarray, float, float]:
    """The masses, their rounding errors and the minimum flow, in a unit near `size`; and that unit."""
    masses, least = question.masses, question.lenient_least_flow
    per_unit = Fraction(size) / masses.unit
    # A power of two keeps integers exact.
    per_unit = (
        Fraction(2)
        ** ((per_unit.numerator * least.denominator).bit_length() - per_unit.denominator.bit_length())
        / least.denominator
    )
    exact = [count / per_unit for count in (*masses.supply, *masses.demand)]
    residue = [float(mass - Fraction(float(mass))) for mass in exact]
    return np.array(exact, dtype=float), np.array(residue), float(least / per_unit), masses.real(per_unit)


def _fill_sets(table: np.ndarray, sets: Iterable[Iterable[int]]) -> None:
    for row, members in zip(table, sets):
        row[:] = np.frombuffer(sum(1 << k for k in members).to_bytes(row.nbytes, "little"), dtype="<u8")


def read_pairs(table: np.ndarray) -> list[tuple[int, int]]:
    members = np.unpackbits(table.astype("<u8").view(np.uint8), axis=1, bitorder="little")
    return [(i, j) for i, j in np.argwhere(members).tolist()]
