"""Measured masses that fit within the tolerance, and the slightly changed ones that fit exactly."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

import networkx as nx

from ..audit import exact
from ..core.question import Question
from ..instance import Instance
from ..numerics.graphs import bipartite, outward, pieces, sums_below
from ..plan import Pair

TOLERANCE = Fraction(55, 10**14)  # of a set's mass on both sides; the solvers' own, with room for rounding
LARGEST_CHANGE = Fraction(1, 10**10)  # of one mass


class Fit(NamedTuple):
    """The supplies among `vertices` exceed its demands, which count from n, by `thin` times the minimum flow."""

    vertices: frozenset[int]
    thin: int


def decimal_masses(question: Question, original: Instance) -> list[Fraction]:
    """The supplies and then the demands, as the instance's file has them, and scaled exactly where that was asked."""
    sides = [list(map(exact, side.mass.tolist())) for side in (original.supply, original.demand)]
    totals = [sum(side, Fraction(0)) for side in sides]
    if question.normalize:
        wanted = [Fraction(1)] * 2
    elif question.ties == "generic" and question.given_masses.rescaling:
        wanted = [min(totals)] * 2
    else:
        return sides[0] + sides[1]
    return [mass * new / old for side, old, new in zip(sides, totals, wanted) for mass in side]


def signed_masses(
    question: Question, masses: list[Fraction], plan: Mapping[Pair, float] | None = None
) -> list[Fraction]:
    """The supplies, and minus the demands. With `plan`, each gives way to what that moves."""
    n = question.shape[0]
    if plan is not None:
        moved = [Fraction(0)] * len(masses)
        for (i, j), flow in plan.items():
            for v in (i, n + j):
                moved[v] += exact(max(flow, question.min_flow))
        used_up = [question.empties_supply] * n + [question.fills_demand] * question.shape[1]
        wanted = [own if is_full else max(own, mass) for own, mass, is_full in zip(moved, masses, used_up)]
        if all(abs(own - mass) <= LARGEST_CHANGE * mass for own, mass in zip(wanted, masses)):
            masses = wanted
    return masses[:n] + [-mass for mass in masses[n:]]


def near_fits(question: Question, masses: list[Fraction], plan: Mapping[Pair, Any]) -> list[Fit]:
    """The pieces of a plan that fit, and the fitting parts that hang on one edge of its heaviest forest; closest first."""
    if question.masses.rational or question.maximises:
        return []
    n, least = question.shape[0], exact(question.min_flow)
    signed = signed_masses(question, masses)
    graph = nx.Graph((i, n + j, {"weight": flow}) for (i, j), flow in plan.items())
    tree_edges = (sorted(edge) for edge in nx.maximum_spanning_tree(graph).edges)
    forest, sets = bipartite(question.shape, ((i, j - n) for i, j in tree_edges)), []
    for piece in map(frozenset, pieces(graph, forest)):
        links = outward([min(piece)], forest)
        below = sums_below(links, {vertex: frozenset([vertex]) for vertex in piece}, frozenset.union)
        for vertex, _ in reversed(links):
            sets += [below[vertex], piece - below[vertex]]
        sets.append(piece)
    fits = []
    for own in sets:
        thin = sum(graph.degree[v] * (1 if v < n else -1) for v in own) if least else 0
        weight = sum(abs(signed[v]) for v in own)
        miss = abs(sum(signed[v] for v in own) - thin * least)
        if miss <= TOLERANCE * weight and (thin or question.ties == "exact"):
            fits.append((miss / weight, Fit(own, thin)))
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
