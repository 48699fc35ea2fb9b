"""Resolve ties="auto": are there exact fits among the masses that a solver must respect?"""

import numpy as np

from .graphs import pieces
from .masses import FIT
from .question import Question
from .support.witness import fitting_pieces
from .transport import Relaxation

ENUMERATED_VERTICES = 12  # a side; past this, subset sums begin to collide by chance


def resolve_ties(question: Question, relaxation: Relaxation | None) -> str:
    if question.ties != "auto":
        return question.ties
    if question.masses.rational or _has_fit(question):
        return "exact"
    if relaxation and not question.maximises and fitting_pieces(question, relaxation.flows.amount):
        return "exact"
    return "generic"


def _has_fit(question: Question) -> bool:
    x, y = question.supply, question.demand
    ordered = np.sort(np.concatenate([x[x > 0], y[y > 0]]))
    if (np.diff(ordered) <= FIT * ordered[1:]).any():
        return True
    sides = ((x, question.instance.supply), (y, question.instance.demand))
    small = max(question.shape) <= ENUMERATED_VERTICES
    sums = []
    for mass, side in sides:
        parts = [mass[list(piece)].sum() for piece in pieces(np.flatnonzero(mass).tolist(), side.neighbours)]
        atoms = mass[mass > 0] if small else np.array(parts)
        found = _subset_sums(atoms) if len(atoms) <= ENUMERATED_VERTICES else atoms
        # With equal totals every fit has a complement, and the totals themselves are no fit.
        sums.append(np.sort(found[found <= question.total * 0.75] if not question.masses.surplus else found))
    low = np.searchsorted(sums[1], sums[0] * (1 - FIT), side="left")
    return bool((np.searchsorted(sums[1], sums[0] * (1 + FIT), side="right") > low).any())


def _subset_sums(masses: np.ndarray) -> np.ndarray:
    sums = np.zeros(1)
    for mass in masses:
        sums = np.concatenate([sums, sums + mass])
    return sums[1:]
