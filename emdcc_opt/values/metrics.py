"""Cost matrices from coordinates or energies."""

import numpy as np

from ..errors import InputError

METRICS = {"euclidean": "coords", "lrmsd": "coords", "energy": "energy"}  # and the field that each reads
BLOCK_FLOATS = 4_000_000


def metric_cost(metric: str, a: np.ndarray | None, b: np.ndarray | None) -> np.ndarray:
    """The matrix of one of `METRICS` between the supplies' values and the demands'."""
    if a is None or b is None:
        raise InputError(
            f'cost "{metric}" needs {METRICS[metric]} on both sides; add them, or choose another cost'
        )
    if metric == "energy":
        return np.abs(a[:, None] - b[None, :])
    if a.shape[1] != b.shape[1]:
        raise InputError(
            f"supply.coords have {a.shape[1]} numbers per vertex and demand.coords {b.shape[1]}; "
            f'cost "{metric}" needs the same number on both sides'
        )
    if metric == "euclidean":
        from scipy.spatial.distance import cdist

        return cdist(a, b)
    if a.shape[1] % 3:
        raise InputError(f'cost "lrmsd" needs x, y, z for each atom, but coords have {a.shape[1]} numbers')
    return least_rmsd(a, b)


def centred(points: np.ndarray) -> np.ndarray:
    """Flat coordinates as (structure, atom, xyz), each structure about its centroid."""
    atoms = points.reshape(len(points), -1, 3)
    return atoms - atoms.mean(axis=1, keepdims=True)


def best_rotations(covariance: np.ndarray) -> np.ndarray:
    """The proper rotations R that bring `a @ R` nearest to b, given the stacked matrices aᵀb (Kabsch)."""
    left, _, right = np.linalg.svd(covariance)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    return left @ right


def least_rmsd(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Least RMSD over translations and proper rotations, between every two structures."""
    a, b = centred(first), centred(second)
    atoms = a.shape[1]
    size_a, size_b = (a**2).sum(axis=(1, 2)), (b**2).sum(axis=(1, 2))
    squares = np.empty((len(a), len(b)))
    step = max(1, BLOCK_FLOATS // (len(b) * 3 * max(atoms, 3)))
    for start in range(0, len(a), step):
        block = slice(start, start + step)
        covariance = np.tensordot(a[block], b, axes=(1, 1)).transpose(0, 2, 1, 3)
        singular = np.linalg.svd(covariance, compute_uv=False)
        singular[..., 2] *= np.sign(np.linalg.det(covariance))
        size = size_a[block, None] + size_b
        squares[block] = size - 2 * singular.sum(axis=-1)
        # That difference loses half its digits near zero, so close pairs are superposed outright.
        i, j = np.nonzero(squares[block] < 1e-4 * size)
        apart = ((a[block][i] @ best_rotations(covariance[i, j]) - b[j]) ** 2).sum(axis=(1, 2))
        squares[start + i, j] = np.where(apart < 1e-28 * size[i, j], 0.0, apart)
    return np.sqrt(squares / atoms)
