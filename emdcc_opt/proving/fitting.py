"""Measured masses that fit within the tolerance, and the slightly changed ones that fit exactly."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

import networkx as nx

from ..audit import exact
from ..core.question import Question
from ..plan import Pair

TOLERANCE = Fraction(2, 10**12)  # of a set's mass on both sides; the solvers' own, with room for rounding
LARGEST_CHANGE = Fraction(1, 10**10)  # of one mass


class Fit(NamedTuple):
    """The supplies among `vertices` exceed its demands, which count from n, by `thin` times the minimum flow."""

    vertices: frozenset[int]
    thin: int


def is_open_to_fits(question: Question) -> bool:
    """Could the tolerance admit a plan that the numbers, taken exactly, do not?"""
    if question.min_flow and question.lenient_least_flow != question.least_flow:
        return True
    given = question.given_masses
    is_measured = not given.rational and not question.maximises and question.ties == "exact"
    return is_measured and (given.fit_found or not given.few_enough_to_try)


def near_fits(question: Question, plan: Mapping[Pair, Any]) -> list[Fit]:
    """The pieces of a plan that fit, and the fitting parts that hang on one edge of its heaviest forest."""
    if question.masses.rational or question.maximises:
        return []
    n, least = question.shape[0], exact(question.min_flow)
    signed = [*map(exact, question.supply.tolist()), *(-exact(mass) for mass in question.demand.tolist())]
    graph = nx.Graph((i, n + j, {"weight": flow}) for (i, j), flow in plan.items())
    forest, sets = nx.maximum_spanning_tree(graph), []
    for piece in map(frozenset, nx.connected_components(forest)):
        below = {vertex: frozenset([vertex]) for vertex in piece}
        for above, vertex in reversed(list(nx.bfs_edges(forest, min(piece)))):
            below[above] |= below[vertex]
            sets += [below[vertex], piece - below[vertex]]
        sets.append(piece)
    fits = []
    for own in sets:
        thin = sum(graph.degree[v] * (1 if v < n else -1) for v in own) if least else 0
        weight = sum(abs(signed[v]) for v in own)
        if abs(sum(signed[v] for v in own) - thin * least) <= TOLERANCE * weight:
            fits += [(weight, Fit(own, thin))] * bool(thin or question.ties == "exact")
    return [fit for _, fit in sorted(fits, key=lambda found: found[0])]


def fitted(signed: list[Fraction], least: Fraction, fits: Sequence[Fit]) -> list[Fraction]:
    """Make each fit exact by moving its heaviest free vertex. One that would take a real change is passed over."""
    rows: dict[int, list[Fraction]] = {}  # the reduced equations, by the vertex that each one moves
    best, values = signed, [*signed, -least]
    for vertices, thin in fits:
        row = [*(Fraction(v in vertices and bool(mass)) for v, mass in enumerate(signed)), Fraction(thin)]
        for moved, other in rows.items():
            row = [a - row[moved] * b for a, b in zip(row, other)] if row[moved] else row
        if not any(row[:-1]):
            continue
        pivot = max(range(len(signed)), key=lambda v: abs(row[v] * signed[v]))
        row = [a / row[pivot] for a in row]
        trial = {
            v: [a - other[pivot] * b for a, b in zip(other, row)] if other[pivot] else other
            for v, other in rows.items()
        }
        trial[pivot] = row
        change = {v: sum(map(mul, own, values), Fraction(0)) for v, own in trial.items()}
        if all(abs(amount) <= LARGEST_CHANGE * abs(signed[v]) for v, amount in change.items()):
            rows, best = trial, [mass - change.get(v, 0) for v, mass in enumerate(signed)]
    return best
