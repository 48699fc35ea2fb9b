"""The motions that leave a structure the same, and the least RMSD over them."""

from dataclasses import dataclass, field

import numpy as np

from ..values.metrics import BLOCK_FLOATS, best_rotations, centred, least_rmsd

MOTIONS = {
    "free": "translations and rotations",
    "upright": "translations and rotations about z",
    "periodic": "translations",
    "fixed": "no motion",
}


@dataclass(frozen=True)
class Space:
    motion: str = "free"
    box: tuple[float, ...] = ()
    flat: bool = False  # z means nothing
    keyword: str = field(default="", compare=False)  # what in the files says so

    def __str__(self) -> str:
        if self.motion == "upright" and self.flat:
            return "translations and rotations in the plane"
        box = " × ".join(f"{side:.12g}" for side in self.box)
        return MOTIONS[self.motion] + (f" in a periodic box of {box}" if box else "")

    def placed(self, points: np.ndarray) -> np.ndarray:
        """Flat coordinates as (structure, atom, xyz), about their centroids if they may be moved there."""
        atoms = centred(points) if self.motion in ("free", "upright") else points.reshape(len(points), -1, 3)
        return atoms * [1, 1, not self.flat]

    def best_turns(self, covariance: np.ndarray) -> np.ndarray:
        """The allowed rotations R that bring `a @ R` nearest to b, given the stacked matrices aᵀb."""
        if self.motion == "free":
            return best_rotations(covariance)
        cross, dot = (
            covariance[..., 0, 1] - covariance[..., 1, 0],
            covariance[..., 0, 0] + covariance[..., 1, 1],
        )
        return turns_about_z(np.arctan2(cross, dot) * (self.motion == "upright"))

    def least_rmsd(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        if self.motion == "free":
            return least_rmsd(first, second)
        a, b = self.placed(first), self.placed(second)
        squares = np.empty((len(a), len(b)))
        step = max(1, BLOCK_FLOATS // b.size)
        for start in range(0, len(a), step):
            block = a[start : start + step, None]
            if self.box:
                along = _around_circle if self.motion == "periodic" else _to_nearest_image
                total = sum(along(block[..., k] - b[..., k], side) for k, side in enumerate(self.box))
            else:
                total = ((block @ self.best_turns(block.swapaxes(2, 3) @ b) - b) ** 2).sum(axis=(2, 3))
            squares[start : start + step] = total
        rmsd = np.sqrt(squares / a.shape[1])
        return np.where(rmsd < 1e-14 * max([np.abs(a).max(), *self.box]), 0.0, rmsd)


def turns_about_z(angles: np.ndarray) -> np.ndarray:
    cos, sin, zero = np.cos(angles), np.sin(angles), np.zeros_like(angles)
    return np.stack([cos, sin, zero, -sin, cos, zero, zero, zero, zero + 1], axis=-1).reshape(
        *np.shape(angles), 3, 3
    )


def _to_nearest_image(shifts: np.ndarray, length: float) -> np.ndarray:
    return ((shifts - length * np.round(shifts / length)) ** 2).sum(axis=-1)


def _around_circle(shifts: np.ndarray, length: float) -> np.ndarray:
    """The least sum of squared minimum-image distances from the shifts to one point.

    Seen from that point the circle is cut in one of the gaps between them, so every gap is tried.
    """
    ordered = np.sort(shifts % length, axis=-1)
    count, lifted = ordered.shape[-1], np.arange(ordered.shape[-1])
    before = np.cumsum(ordered, axis=-1) - ordered
    spread = (
        2 * length * before
        + lifted * length**2
        - (ordered.sum(-1, keepdims=True) + lifted * length) ** 2 / count
    )
    opened = ordered + length * (lifted < spread.argmin(axis=-1)[..., None])
    return ((opened - opened.mean(axis=-1, keepdims=True)) ** 2).sum(axis=-1)
