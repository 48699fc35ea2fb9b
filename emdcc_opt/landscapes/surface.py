"""What a landscape keeps of the samples or the grid that it was made from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .coordinates import Coordinates


def standard_errors(dimension: int) -> float:
    """In the barrier that a basin needs. On a line every bump is a pass; elsewhere a way leads round it.

    scripts/figures/study_samples.py tests these.
    """
    return 6.0 if dimension == 1 else 3.75


@dataclass(frozen=True, eq=False)
class Frames:
    """Samples, walker after walker, and within a walker in order of time."""

    points: np.ndarray
    weights: np.ndarray
    walker: np.ndarray  # rises from 0
    row: np.ndarray  # in its file or array, from 0
    time: np.ndarray  # NaN where it is not known
    files: tuple[str, ...]  # of each walker

    def __len__(self) -> int:
        return len(self.points)

    @property
    def progress(self) -> np.ndarray:
        """For each frame, the share of its walker that came before it."""
        lengths = np.bincount(self.walker)
        starts = np.cumsum(lengths) - lengths
        return (np.arange(len(self)) - starts[self.walker]) / lengths[self.walker]

    def only(self, is_kept: np.ndarray) -> "Frames":
        fields = "points", "weights", "walker", "row", "time"
        return replace(self, **{name: getattr(self, name)[is_kept] for name in fields})

    def address(self, frame: int) -> dict[str, Any]:
        """Where a user finds it."""
        time = float(self.time[frame])
        return {
            "file": self.files[self.walker[frame]],
            "frame": int(self.row[frame]),
            "time": None if np.isnan(time) else time,
        }


@dataclass(frozen=True, eq=False)
class Surface:
    """Its points are the vertices of the landscape as read: the cells of a grid, some frames, or the centres of states."""

    coordinates: Coordinates
    points: np.ndarray
    noise: np.ndarray | None = (
        None  # for each point, the barrier in kT that noise alone could give a minimum there
    )
    least_contact: int = 1  # two basins that touch at fewer points may do so by chance
    frames: Frames | None = None
    frame_of_point: np.ndarray | None = None
