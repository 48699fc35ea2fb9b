"""Model surfaces whose wells are known, and walkers on them. It uses nothing from the package."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

Energy = Callable[[np.ndarray], np.ndarray]


class Wells(NamedTuple):
    """A mixture of von Mises bumps on the torus. Energies are in kT."""

    centres: np.ndarray
    weights: np.ndarray
    sharpness: float = 9.0

    def energy(self, points: np.ndarray) -> np.ndarray:
        closeness = (np.cos(points[..., None, :] - self.centres) - 1).sum(axis=-1)
        return -np.log(np.exp(self.sharpness * closeness) @ self.weights)

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Independent frames."""
        wells = rng.choice(len(self.weights), count, p=self.weights / self.weights.sum())
        return rng.vonmises(self.centres[wells], self.sharpness)

    def walk(self, walkers: int, frames: int, rng: np.random.Generator, stride: int = 1) -> np.ndarray:
        """Each starts in equilibrium."""
        return wrapped(metropolis(self.energy, self.draw(walkers, rng), frames, rng, stride))


# A ring round the torus, with one well on the seam. The barriers are 2 to 4 kT.
SIX = Wells(
    np.array([[-2.6, 3.0], [-1.0, 2.4], [-0.9, 0.7], [0.3, -0.5], [1.1, -2.0], [2.6, -1.7]]),
    np.array([0.3, 0.25, 0.2, 0.12, 0.08, 0.05]),
)


def wrapped(angles: np.ndarray) -> np.ndarray:
    return (angles + np.pi) % (2 * np.pi) - np.pi


def metropolis(
    energy_of: Energy,
    starts: np.ndarray,
    frames: int,
    rng: np.random.Generator,
    stride: int = 1,
    step: float = 0.3,
) -> np.ndarray:
    """As (walker, frame, coordinate)."""
    place, energy = starts.astype(float), energy_of(starts)
    path = np.empty((len(starts), frames, starts.shape[1]))
    for count in range(frames * stride):
        trial = place + rng.normal(0, step, place.shape)
        trial_energy = energy_of(trial)
        is_taken = rng.exponential(size=len(place)) > trial_energy - energy
        place[is_taken], energy[is_taken] = trial[is_taken], trial_energy[is_taken]
        path[:, count // stride] = place
    return path


def as_grid(energy: np.ndarray) -> pd.DataFrame:
    """A square array over the torus, as a table of its cells."""
    phi, psi = cell_centres(len(energy)).reshape(-1, 2).T
    return pd.DataFrame({"phi": phi, "psi": psi, "energy": energy.ravel()})


def cell_centres(bins: int) -> np.ndarray:
    axis = (np.arange(bins) + 0.5) * 2 * np.pi / bins - np.pi
    return np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1)


def histogram(frames: np.ndarray, bins: int) -> pd.DataFrame:
    counts = np.histogramdd(frames.reshape(-1, 2), bins, [(-np.pi, np.pi)] * 2)[0]
    with np.errstate(divide="ignore"):
        return as_grid(-np.log(counts))
