"""The barriers of transitions. As in PATHSAMPLE's MAXBARRIER, each is the climb from the higher of its two minima."""

import numpy as np

from ..errors import InputError
from ..side import Side

SAME = 1e-6  # relative; barriers so close differ by the rounding of energies


def barriers_of(side: Side) -> np.ndarray | None:
    """For each edge."""
    if side.energy is None or side.saddle is None:
        return None
    return side.saddle - side.energy[side.edges].max(axis=1)


def barriers_by_ends(side: Side) -> dict[frozenset[int], float]:
    barriers = barriers_of(side)
    return {} if barriers is None else dict(zip(map(frozenset, side.edges.tolist()), barriers.tolist()))


def cut_offs_among(barriers: np.ndarray, count: int) -> list[float]:
    """Spread over the barriers, each in a wide gap, so that a slight change of energy takes none across."""
    levels, found = np.unique(np.maximum(barriers, 0.0)), []
    gaps = np.diff(levels)
    real_gaps = np.flatnonzero(gaps > SAME * levels[1:])
    for part in np.array_split(real_gaps, count):
        if len(part):
            widest = part[gaps[part].argmax()]
            middle = levels[widest] + gaps[widest] / 2
            roundings = (float(f"{middle:.{digits}g}") for digits in range(1, 18))
            found.append(next(value for value in roundings if abs(value - middle) < gaps[widest] / 4))
    return found


def is_under(side: Side, max_barrier: float, name: str) -> np.ndarray:
    """For each edge."""
    if (barriers := barriers_of(side)) is not None:
        return barriers <= max_barrier
    if len(side.edges):
        raise InputError(
            f"{name} has no energies of minima and saddles, so it has no barriers; drop max_barrier"
        )
    return np.zeros(0, dtype=bool)


def under_barrier(side: Side, max_barrier: float, name: str) -> Side:
    is_kept = is_under(side, max_barrier, name)
    saddle = None if side.saddle is None else side.saddle[is_kept]
    source = {**(side.source or {}), "max_barrier": max_barrier}
    return Side(
        side.mass, side.edges[is_kept], side.labels, side.coords, side.energy, saddle=saddle, source=source
    )
