"""What became of each minimum and of each transition, the weightiest first."""

from typing import Any

import numpy as np

from ..landscapes.barriers import barriers_by_ends
from ..side import Side
from .comparison import Comparison
from .lost import has_both_ends, is_lost, weights_of

Record = dict[str, Any]
MINIMUM_KEYS = ("change", "first", "second", "first_population", "second_population")
TRANSITION_KEYS = ("change", "first", "second", "weight", "first_barrier", "second_barrier")
SAME = 1e-9  # relative, in population


def minima_of(forward: Comparison, backward: Comparison, first: Side, second: Side) -> list[Record]:
    before, after = forward.supply.mass.tolist(), forward.demand.mass.tolist()
    rows: list[tuple[Any, ...]] = []
    for i, j in enumerate(forward.partner.tolist()):
        if j < 0:
            rows.append(("vanished", first.label(i), None, before[i], 0.0))
        else:
            rows.append((_change(before[i], after[j]), first.label(i), second.label(j), before[i], after[j]))
    rows += [
        ("appeared", None, second.label(j), 0.0, after[j])
        for j in np.flatnonzero(backward.partner < 0).tolist()
    ]
    return [dict(zip(MINIMUM_KEYS, row)) for row in sorted(rows, key=lambda row: -abs(row[4] - row[3]))]


def transitions_of(forward: Comparison, backward: Comparison, first: Side, second: Side) -> list[Record]:
    """One that has vanished or appeared did so with one of its minima."""
    rows = _fates(forward, first, second)
    rows += [
        (
            {"lost": "new", "vanished": "appeared"}.get(change, change),
            other_ends,
            ends,
            weight,
            other_barrier,
            barrier,
        )
        for change, ends, other_ends, weight, barrier, other_barrier in _fates(backward, second, first)
        if change != "kept"
    ]
    return [dict(zip(TRANSITION_KEYS, row)) for row in sorted(rows, key=lambda row: -row[3])]


def _change(before: float, after: float) -> str:
    if abs(after - before) <= SAME * before:
        return "same"
    return "gained" if after > before else "lost"


def _fates(comparison: Comparison, own: Side, other: Side) -> list[tuple[Any, ...]]:
    """Of the supply's transitions, in the order of `TRANSITION_KEYS`."""
    changes = np.where(has_both_ends(comparison), np.where(is_lost(comparison), "lost", "kept"), "vanished")
    changes = np.where(comparison.supply.is_doubtful & (changes != "kept"), "doubtful", changes)
    weights = weights_of(comparison.supply)
    own_barrier, other_barrier = barriers_by_ends(own), barriers_by_ends(other)
    shares, fates = weights / (weights.sum() or 1.0), []
    for change, ends, share in zip(changes.tolist(), comparison.supply.edges.tolist(), shares.tolist()):
        partners = comparison.partner[ends].tolist()
        names = tuple(map(own.label, ends)), tuple(map(other.label, partners)) if min(partners) >= 0 else None
        fates.append(
            (change, *names, share, own_barrier.get(frozenset(ends)), other_barrier.get(frozenset(partners)))
        )
    return fates
