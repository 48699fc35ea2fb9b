"""Settle ties="auto", and say what a proof under the chosen rule takes on trust."""

import logging
from collections.abc import Collection
from dataclasses import replace

import networkx as nx
import numpy as np

from ..plan import Pair
from ..values.fits import EVERY_SET_UP_TO, any_set_differs_by, any_set_fits, can_split_evenly, few_masses_fit
from ..values.masses import FIT, Masses
from .graphs import pieces
from .question import Question

GENERAL_POSITION, EQUAL_TOTALS = "general position", "equal totals"
ROUNDED_SURPLUS = 1e-3  # of the total; a smaller one is surely rounding,
COARSELY_ROUNDED_SURPLUS = 0.05  # and up to here it is if the last decimal explains it

log = logging.getLogger("emdcc_opt")


def with_ties_settled(question: Question) -> Question:
    """The question under the rule that `auto` stands for, as far as masses and graphs alone tell."""
    if question.ties != "auto":
        return question
    given = question.given_masses
    exact = given.rational or given.fit_found or _pieces_fit(question) or _min_flow_fits(question)
    return replace(question, ties="exact" if exact else "generic")


def shows_fit(question: Question, support: Collection[Pair]) -> bool:
    """Does a piece of this support, or what hangs on one of its edges, fit among the masses as given?"""
    given, n = question.given_masses, question.shape[0]
    if given.few_enough_to_try:
        return False  # nothing is left to find
    signed = [*given.supply, *(-mass for mass in given.demand)]
    graph = nx.empty_graph([node for node, mass in enumerate(signed) if mass])
    graph.add_edges_from((i, n + j) for i, j in support)
    reach = abs(given.surplus) if given.rescaling else 0
    excess, weight = list(signed), [abs(mass) for mass in signed]
    parts = list(nx.connected_components(graph))
    for part in parts:
        root = max(part, key=weight.__getitem__)
        for above, node in reversed(list(nx.bfs_edges(graph, root))):
            excess[above] += excess[node]
            weight[above] += weight[node]
        for node in part if len(parts) > 1 else part - {root}:
            if abs(excess[node]) <= reach or given.negligible(excess[node], weight[node] // 2):
                return True
    return False


def assumptions(question: Question, claims_something: bool) -> list[str]:
    """What a result under settled ties assumes. Without a bound or a proof, it needs no general position."""
    if question.ties != "generic":
        return []
    given = question.given_masses
    leans = claims_something and question.problem == "cc" and (given.fit_found or not given.few_enough_to_try)
    return [GENERAL_POSITION] * leans + [EQUAL_TOTALS] * bool(given.rescaling)


def note_rounded_masses(question: Question) -> None:
    """Warn where rounding has left a small surplus, which makes a harder question than the one meant."""
    given = question.given_masses
    if question.ties != "auto" or question.problem != "cc" or not given.under_exact_ties.surplus:
        return
    if given.rational and _looks_rounded(given):
        cause = "the masses look rounded"
    elif given.rescaling and with_ties_settled(question).ties == "exact":
        cause = "some masses fit about as closely as the totals do"
    else:
        return
    log.warning(
        "%s: the totals differ by %.2g, and that surplus is taken as real, which is a harder question; "
        "if the totals are meant to be equal, use --normalize --ties generic",
        cause,
        given.real(abs(given.surplus)),
    )


def _looks_rounded(given: Masses) -> bool:
    if not given.total or given.unit.denominator == 1 or 10**40 % given.unit.denominator:
        return False  # counts, or fractions that are no decimals
    share, vertices = abs(given.surplus) / given.total, len(given.supply) + len(given.demand)
    return share <= ROUNDED_SURPLUS or (
        share <= COARSELY_ROUNDED_SURPLUS and 2 * abs(given.surplus) <= vertices
    )


def _pieces_fit(question: Question) -> bool:
    given = question.given_masses
    if given.few_enough_to_try:
        return False
    x, y = (
        given.reals(
            [
                sum(mass[k] for k in piece)
                for piece in pieces(np.flatnonzero(side.mass).tolist(), side.neighbours)
            ]
        )
        for mass, side in ((given.supply, question.instance.supply), (given.demand, question.instance.demand))
    )
    if len(x) + len(y) > EVERY_SET_UP_TO:
        return few_masses_fit(x, y, FIT, given.reach)
    if given.under_exact_ties.surplus:
        return any_set_fits(x, y, FIT, given.reach)
    return can_split_evenly(x, y, FIT)


def _min_flow_fits(question: Question) -> bool:
    """Could rescaling take what must pass along some edges from their minimum flow to just below it?"""
    given, least = question.given_masses, question.min_flow
    if not (least and given.rescaling):
        return False
    if given.few_enough_to_try:
        multiples = least * np.arange(1, sum(question.shape))
        return any_set_differs_by(*given.positive, FIT, given.reach * (1 + 1e-3), multiples)
    mass = given.reals(given.supply if given.surplus > 0 else given.demand)
    edges = np.floor(mass * (1 + FIT) / least)
    return bool(((edges <= max(question.shape)) & (mass * (1 - given.rescaling) < edges * least)).any())
