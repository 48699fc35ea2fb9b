"""Lay a question out in the search's working memory."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ..core.question import Question
from ..numerics.masses import FIT, VISIBLE
from .choice import FIRST_POWER, POWER_WITH_SIDE_ROWS
from .state import FEW_GROUPS, INFINITY, WIDTHS, State, state_type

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
    width = next(width for width in WIDTHS if width >= max(question.shape))
    states = np.zeros(1, dtype=state_type(width))
    s = states[0]
    _set_rules(s, question)
    _set_graphs(s, question)
    _set_columns(s, question)
    set_numbers = _set_most_flow if question.maximises else _set_least_cost
    return states, set_numbers(s, question, size)


def _set_rules(s: State, question: Question) -> None:
    n, m = question.shape
    s["n"], s["m"], s["pairs"], s["root"] = n, m, n * m, n + m
    s["max_edges"], s["full"] = question.edge_limit, question.connectivity == "full"
    s["empties_supply"], s["fills_demand"] = question.empties_supply, question.fills_demand
    s["bans_fits"] = question.bans_fits
    s["best"] = s["cutoff"] = s["floor"] = INFINITY
    s["has_mass"][: n + m] = [bool(mass) for mass in question.masses.signed]
    s["vertices"] = vertices = int(s["has_mass"].sum())
    s["groups_counted"], s["cycles_left"] = vertices + 1, 1
    if question.spanning_edges is None:
        s["most_pieces"] = min(vertices, question.masses.most_fits or vertices)
    else:
        s["most_pieces"] = 1


def _set_graphs(s: State, question: Question) -> None:
    _fill_sets(s["allowed"], question.targets)
    _fill_sets(s["adjacent"], question.instance.supply.neighbours)
    _fill_sets(s["around"], question.instance.demand.neighbours)
    s["spare_around"] = s["around"]


def _set_columns(s: State, question: Question) -> None:
    """The two ends of each pair, of each supply's and each demand's slack, and of the two side rows' slacks."""
    n, m = question.shape
    root, supplies, demands = n + m, np.arange(n), np.arange(n, n + m)
    tails = np.concatenate([np.repeat(supplies, m), supplies, np.full(m, root), [root, root]])
    heads = np.concatenate([np.tile(demands, n), np.full(n, root), demands, [root, root]])
    s["tail"][: len(tails)], s["head"][: len(heads)] = tails, heads
    s["sign"][:root] = np.repeat([1, -1], [n, m])


def _set_masses(s: State, question: Question, mass: np.ndarray, pair_capacity: np.ndarray) -> None:
    root = len(mass)
    may_idle = np.repeat([not question.empties_supply, not question.fills_demand], question.shape)
    capacity = np.concatenate([pair_capacity, mass * may_idle, [1.0, question.edge_limit + 1.0]])
    s["capacity"][: len(capacity)] = capacity
    s["balance"][:root] = mass * s["sign"][:root]
    # With equal totals one row is redundant. The heaviest vertex's slack stays basic and takes the rounding.
    is_balanced = question.empties_supply and question.fills_demand
    s["anchor"] = question.pairs + int(mass.argmax()) if is_balanced else -1


def _usable_costs(question: Question) -> np.ndarray:
    return np.where(question.usable, question.cost, 0.0).ravel()


def _set_most_flow(s: State, question: Question, size: float) -> float:
    """In units in which the optimum is about 1, and the budget is 1."""
    n, pairs, root = question.shape[0], question.pairs, sum(question.shape)
    flow_unit = size or question.total
    mass = np.minimum(np.concatenate([question.supply, question.demand]) / flow_unit, 2.0)
    spend = np.zeros(pairs)
    if question.budget:
        spend = np.minimum(_usable_costs(question) * (flow_unit / question.budget), SPEND_RANGE)
    affordable = 1 / np.maximum(spend, 1e-300)
    capacity = np.minimum(np.minimum.outer(mass[:n], mass[n:]).ravel(), affordable)
    _set_masses(s, question, mass, capacity)
    s["cost"][:pairs], s["spend"][:pairs] = -1.0, spend
    s["per_capacity"][:pairs] = 1 / np.maximum(capacity, 1e-6)
    budget_slack, edges_slack = pairs + root, pairs + root + 1
    s["spend"][budget_slack] = s["weight"][edges_slack] = s["budget"] = 1.0
    s["min_flow"] = question.masses.real(question.lenient_least_flow) / flow_unit
    s["sides"], s["flow_tolerance"], s["rank_power"] = 2, 1e-12, POWER_WITH_SIDE_ROWS
    return -flow_unit


def _set_least_cost(s: State, question: Question, size: float) -> float:
    """In units in which the optimum is about 1. If most mass moves for free, that is a small flow at the least price."""
    n, root, cost = question.shape[0], sum(question.shape), _usable_costs(question)
    cheapest = float(cost[cost > 0].min()) if cost.any() else 1.0
    cost_unit = max(size / question.total, cheapest)
    paid_flow = size / cost_unit or question.total
    mass, residue, least, flow_unit = _scaled_masses(question, paid_flow)
    _set_masses(s, question, mass, np.minimum.outer(mass[:n], mass[n:]).ravel())
    s["cost"][: question.pairs] = np.minimum(cost / cost_unit, COST_RANGE)
    s["balance_residue"][:root] = residue * s["sign"][:root]
    s["compensates"] = paid_flow < SMALL_SHARE * question.total
    s["min_flow"], s["fit_tolerance"], s["rank_power"] = least, _fit_tolerance(question), FIRST_POWER
    s["window"], s["few_groups"] = _window(question, mass, flow_unit)
    return cost_unit * flow_unit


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
