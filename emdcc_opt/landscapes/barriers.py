"""The barriers of transitions. As in PATHSAMPLE's MAXBARRIER, each is the climb from the higher of its two minima."""

import numpy as np

from ..errors import InputError
from ..side import Side


def barriers_of(side: Side) -> np.ndarray | None:
    """For each edge."""
    if side.energy is None or side.saddle is None:
        return None
    return side.saddle - side.energy[side.edges].max(axis=1)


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
