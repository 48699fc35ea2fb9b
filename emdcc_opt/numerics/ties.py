"""The rule for ties: does it count that some supplies exactly fill some demands?

exact     It counts. Nothing is rescaled.
generic   The masses are measurements. Nearly equal totals are made equal, and no other fit exists.
auto      `exact` if the masses are rational or a fit is found, and otherwise `generic`.
"""

from collections.abc import Collection

import numpy as np

from .fits import any_set_differs_by, can_split_evenly, can_try_every_set, some_set_fits
from .graphs import Neighbours, bipartite, outward, pieces, sums_below
from .masses import FIT, Masses

GENERAL_POSITION, EQUAL_TOTALS = "general position", "equal totals"
ROUNDED_SURPLUS = 1e-3  # of the total; a smaller one is surely rounding,
COARSELY_ROUNDED_SURPLUS = 0.05  # and up to here it is if the last decimal explains it

Support = Collection[tuple[int, int]]


def rule_for(given: Masses, graphs: tuple[Neighbours, Neighbours], min_flow: float) -> str:
    """What `auto` stands for, as far as the masses and the graphs alone tell."""
    if given.rational or given.fit_found or _pieces_fit(given, graphs) or _min_flow_fits(given, min_flow):
        return "exact"
    return "generic"


def fitting_pieces(masses: Masses, support: Support) -> list[set[int]]:
    """The pieces of a support in which the supplies exactly fill the demands, unless it is all one piece."""
    signed, found = masses.signed, _pieces_of(masses, bipartite(masses.shape, support))
    if len(found) == 1:
        return []

    def fits(piece: set[int]) -> bool:
        supplied = sum(max(signed[vertex], 0) for vertex in piece)
        return masses.negligible(sum(signed[vertex] for vertex in piece), supplied)

    return list(filter(fits, found))


def shows_fit(given: Masses, support: Support) -> bool:
    """Does a piece of this support, or what hangs on one of its edges, show a fit that `rule_for` had to miss?"""
    if given.few_enough_to_try:
        return False
    signed, neighbours = given.signed, bipartite(given.shape, support)
    reach = abs(given.surplus) if given.rescaling else 0
    found = _pieces_of(given, neighbours)
    for piece in found:
        root = max(piece, key=lambda vertex: abs(signed[vertex]))
        links = outward([root], neighbours, piece)
        excess = sums_below(links, {vertex: signed[vertex] for vertex in piece})
        weight = sums_below(links, {vertex: abs(signed[vertex]) for vertex in piece})
        for top in piece if len(found) > 1 else piece - {root}:
            if abs(excess[top]) <= reach or given.negligible(excess[top], weight[top] // 2):
                return True
    return False


def assumed_by_generic(given: Masses, rules_out_fits: bool) -> list[str]:
    """What a result under generic ties assumes. `rules_out_fits` says whether its proof does."""
    assumes = []
    if rules_out_fits and (given.fit_found or not given.few_enough_to_try):
        assumes.append(GENERAL_POSITION)
    if given.rescaling:
        assumes.append(EQUAL_TOTALS)
    return assumes


def looks_rounded(given: Masses) -> bool:
    """Is the surplus only what rounding to a few decimals has left?"""
    if not given.rational or not given.total:
        return False
    if given.unit.denominator == 1 or 10**40 % given.unit.denominator:
        return False  # counts, or fractions that are no decimals
    share = abs(given.surplus) / given.total
    is_within_last_decimals = 2 * abs(given.surplus) <= sum(given.shape)
    return share <= ROUNDED_SURPLUS or (share <= COARSELY_ROUNDED_SURPLUS and is_within_last_decimals)


def _pieces_of(masses: Masses, neighbours: Neighbours) -> list[set[int]]:
    return pieces((vertex for vertex, mass in enumerate(masses.signed) if mass), neighbours)


def _pieces_fit(given: Masses, graphs: tuple[Neighbours, Neighbours]) -> bool:
    """Among many masses, whole pieces of the two graphs are the large sets most likely to fit."""
    if given.few_enough_to_try:
        return False
    sides = []
    for masses, neighbours in zip((given.supply, given.demand), graphs):
        found = pieces((vertex for vertex, mass in enumerate(masses) if mass), neighbours)
        sides.append(given.reals([sum(masses[vertex] for vertex in piece) for piece in found]))
    supply, demand = sides
    if can_try_every_set(supply, demand) and not given.under_exact_ties.surplus:
        return can_split_evenly(supply, demand, FIT)
    return some_set_fits(supply, demand, FIT, given.reach)


def _min_flow_fits(given: Masses, least: float) -> bool:
    """Could rescaling take what must pass along some edges from their minimum flow to just below it?"""
    if not (least and given.rescaling):
        return False
    if given.few_enough_to_try:
        multiples = least * np.arange(1, sum(given.shape))
        return any_set_differs_by(*given.positive, FIT, given.reach * (1 + 1e-3), multiples)
    mass = given.reals(given.supply if given.surplus > 0 else given.demand)
    edges = np.floor(mass * (1 + FIT) / least)
    loses_an_edge = mass * (1 - given.rescaling) < edges * least
    return bool((loses_an_edge & (edges <= max(given.shape))).any())
