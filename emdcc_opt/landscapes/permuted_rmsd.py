"""Least RMSD when some atoms may be exchanged. A local search, so an upper bound on the true minimum."""

from itertools import permutations, product

import numpy as np
from scipy.optimize import linear_sum_assignment

from .space import Space, turns_about_z

MOST_SWEEPS = 20
_SIGNED_AXES = [
    np.eye(3)[list(order)] * signs for order in permutations(range(3)) for signs in product((1, -1), repeat=3)
]
CUBE_TURNS = np.array([turn for turn in _SIGNED_AXES if np.linalg.det(turn) > 0])
CLOCK_TURNS = turns_about_z(np.arange(24) * np.pi / 12)
FREE = Space()


def permuted_rmsd(
    first: np.ndarray, second: np.ndarray, groups: list[np.ndarray], space: Space = FREE
) -> np.ndarray:
    """Alternate the best rotation and the best matching of atoms, from several starts.

    One start is the superposition in file order, so the result never exceeds the plain least RMSD. If most
    atoms are exchangeable, file order says little, and 24 ways to align the axes are tried too.
    """
    plain = space.least_rmsd(first, second)
    a, b = space.placed(first), space.placed(second)
    scrambled = max((len(group) for group in groups), default=0) * 2 > a.shape[1]
    axes_a, axes_b = _principal_axes(a), _principal_axes(b)
    for i, j in product(range(len(a)), range(len(b))):
        starts = [space.best_turns(a[i].T @ b[j])]
        if scrambled and space.motion != "fixed":
            starts += list(axes_a[i] @ CUBE_TURNS @ axes_b[j].T if space.motion == "free" else CLOCK_TURNS)
        plain[i, j] = min(plain[i, j], *(_descend(a[i] @ start, b[j], groups, space) for start in starts))
    return np.where(plain < 1e-13 * np.abs(a).max(), 0.0, plain)


def _principal_axes(structures: np.ndarray) -> np.ndarray:
    axes = np.linalg.eigh(structures.transpose(0, 2, 1) @ structures)[1]
    axes[..., 0] *= np.sign(np.linalg.det(axes))[:, None]
    return axes


def _descend(moving: np.ndarray, fixed: np.ndarray, groups: list[np.ndarray], space: Space) -> float:
    best = np.inf
    for _ in range(MOST_SWEEPS):
        for group in groups:
            overlap = fixed[group].reshape(len(group), -1) @ moving[group].reshape(len(group), -1).T
            moving[group] = moving[group[linear_sum_assignment(overlap, maximize=True)[1]]]
        moving = moving @ space.best_turns(moving.T @ fixed)
        squares = float(((moving - fixed) ** 2).sum())
        if squares >= best * (1 - 1e-12):
            break
        best = squares
    return float(np.sqrt(best / len(fixed)))
