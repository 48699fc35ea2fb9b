"""Proofs that EMD-CC is infeasible which only count edges, pieces and masses."""

from functools import cache

import numpy as np

from ..errors import brief
from ..numerics.graphs import pieces
from ..side import Side
from .question import Question

MOST_PACKINGS = 20_000  # the search gives up, proving nothing, after this many partial packings
MOST_PIECES = 200
PIECES_RULE = "each piece of the supply graph ships into one piece of the demand graph"
REMEDY = "Problem ccc ships what it can, and emdcc pair --largest-component keeps one piece of each graph"
PIECES_NAMED = 4


def why_infeasible(question: Question) -> str | None:
    """A reason why no admissible plan exists, or None if counting finds none."""
    if question.problem != "cc" or not question.masses.total:
        return None
    needed = fewest_edges(question)
    if question.edge_limit < needed:
        spanning = (
            " (as no group of supplies exactly fills a group of demands)" if question.spanning_edges else ""
        )
        return f"every plan needs at least {needed} edges{spanning}, and at most {question.edge_limit} are allowed"
    return why_pieces_do_not_fit(question)


def fewest_edges(question: Question) -> int:
    """A lower bound on the edges of any plan that ships the full flow."""
    masses = question.masses

    def vertices_needed(side: list[int]) -> int:
        moved = 0
        for count, mass in enumerate(sorted(side, reverse=True)):
            if moved >= masses.total or (
                moved and sum(side) > masses.total and masses.negligible(masses.total - moved, moved)
            ):
                return count
            moved += mass
        return len(side)

    return max(vertices_needed(masses.supply), vertices_needed(masses.demand), question.spanning_edges or 0)


def why_pieces_do_not_fit(question: Question) -> str | None:
    masses, instance = question.masses, question.instance
    full = question.connectivity == "full"
    if masses.surplus > 0 and not full:
        return None  # idle vertices may cut a piece of the supply graph in two
    shipping = range(question.shape[0]) if full else np.flatnonzero(question.supply).tolist()
    sending = pieces(shipping, instance.supply.neighbours)
    items = sorted(filter(None, (sum(masses.supply[i] for i in piece) for piece in sending)), reverse=True)
    receiving = pieces(np.flatnonzero(question.demand).tolist(), instance.demand.neighbours)
    bins = [sum(masses.demand[j] for j in piece) for piece in receiving]
    if len(bins) == 1:
        return None
    counted = f"{len(items)} piece{'s' * (len(items) > 1)}"
    if question.fills_demand and len(items) < len(bins):
        cause = f"{counted} cannot fill {len(bins)}"
    elif question.spanning_edges or not _may_pack(question, items, bins):
        cause = f"the masses of {counted} do not fit those of {len(bins)}"
    else:
        return None
    supplies = _pieces_in_words(instance.supply, question.supply, sending)
    demands = _pieces_in_words(instance.demand, question.demand, receiving)
    return f"{PIECES_RULE}, and {cause}. Supply pieces: {supplies}. Demand pieces: {demands}. {REMEDY}"


def _pieces_in_words(side: Side, mass: np.ndarray, found: list[set[int]]) -> str:
    """The heaviest first, each named by its heaviest vertex."""
    members = sorted((sorted(piece) for piece in found), key=lambda own: -mass[own].sum())
    words = []
    for own in members[:PIECES_NAMED]:
        name, others = brief(side.label(own[int(mass[own].argmax())])), len(own) - 1
        words.append(f"{mass[own].sum():.6g} (vertex {name}{f' and {others} more' * bool(others)})")
    if rest := members[PIECES_NAMED:]:
        words.append(f"and {sum(mass[own].sum() for own in rest):.6g} in {len(rest)} more")
    return ", ".join(words)


def _may_pack(question: Question, items: list[int], bins: list[int]) -> bool:
    """Can the items be shared out so that no bin overflows or, with a surplus, so that each is covered?"""
    masses = question.masses
    if len(items) > MOST_PIECES:
        return True
    slack = 0 if masses.rational else masses.total // 10**11

    @cache
    def place(item: int, room: tuple[int, ...]) -> bool:
        if place.cache_info().misses > MOST_PACKINGS:
            return True
        if item == len(items):
            return masses.surplus <= 0 or max(room) <= slack
        return any(
            place(item + 1, tuple(sorted((*room[:k], max(0, space - items[item]), *room[k + 1 :]))))
            for k, space in enumerate(room)
            if space not in room[:k] and (masses.surplus > 0 or items[item] <= space + slack)
        )

    return place(0, tuple(sorted(bins)))
