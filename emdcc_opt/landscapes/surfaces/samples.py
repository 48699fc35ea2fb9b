"""The fine landscape of samples: some frames with their free energies, each joined to its nearest neighbours."""

import math
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..coordinates import Coordinates
from ..landscape import Landscape, Structures
from ..surface import Frames, Surface, standard_errors

MOST_POINTS, MOST_FOR_DENSITY = 10_000, 100_000  # frames
NEIGHBOURS = 15
FEWEST_FRAMES = 2 * NEIGHBOURS
LINGERING = 1.15  # on the error, since even visits are not quite independent
LEAST_CONTACT = 5
LEAST_WEIGHT = 1e-30  # of the heaviest frame's
BLOCK = 1000


def landscape_of_samples(name: str, frames: Frames, coordinates: Coordinates) -> Landscape:
    """Energies are in kT."""
    if len(frames) < FEWEST_FRAMES or not frames.weights.any():
        count = np.count_nonzero(frames.weights)
        raise InputError(f"{name}: has {count} frames with weight; give at least {FEWEST_FRAMES}")
    blurred, counted = _blurred(frames.points), _evenly(len(frames), MOST_FOR_DENSITY)
    chosen = counted[_evenly(len(counted), MOST_POINTS)]
    energy, error = _free_energy(blurred[chosen], blurred[counted], frames.weights[counted], coordinates)
    tree = coordinates.tree(blurred[chosen])
    nearest = tree.query(blurred, eps=1.0)[1]  # roughly, which is far quicker in many dimensions
    nearest[chosen] = np.arange(len(chosen))
    neighbours = tree.query(blurred[chosen], NEIGHBOURS + 1)[1]
    edges = np.column_stack([np.repeat(np.arange(len(chosen)), NEIGHBOURS + 1), neighbours.ravel()])
    edges = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0)
    points, noise = frames.points[chosen], standard_errors(len(coordinates.names)) * LINGERING * error
    contact = LEAST_CONTACT if len(coordinates.names) > 1 else 1
    return Landscape(
        name,
        chosen,
        edges,
        energy - energy.min(),
        mass=np.bincount(nearest, frames.weights) / frames.weights.sum(),
        is_in_kt=True,
        structures=Structures(Path(name), points.__getitem__),
        surface=Surface(coordinates, points, noise, contact, frames, chosen),
    )


def _evenly(count: int, most: int) -> np.ndarray:
    """One at random from each stretch, since a fixed stride could keep step with something in the file."""
    if count <= most:
        return np.arange(count)
    ends = np.arange(most + 1) * count // most
    return np.random.default_rng(0).integers(ends[:-1], ends[1:])


def _blurred(points: np.ndarray) -> np.ndarray:
    """By the last digit that was saved, so that rounding makes no wells."""
    steps = []
    for column in points.T:
        gaps = np.diff(np.unique(column))
        steps.append(gaps.min() if len(gaps) else 0.0)
    return points + np.random.default_rng(0).uniform(-0.5, 0.5, points.shape) * steps


def _free_energy(
    places: np.ndarray, points: np.ndarray, weights: np.ndarray, coordinates: Coordinates
) -> tuple[np.ndarray, np.ndarray]:
    """−ln density at each place, from its √n nearest points; and the standard error of that."""
    tree, count = coordinates.tree(points), max(NEIGHBOURS, math.isqrt(len(points)))
    dimension = np.count_nonzero(np.ptp(points, axis=0))
    least_radius = 1e-9 * (np.ptp(points, axis=0).max() or 1.0)
    energy, error = [], []
    for block in np.array_split(places, math.ceil(len(places) / BLOCK)):
        distance, near = tree.query(block, count)
        radius = np.maximum(distance[:, -1], least_radius)
        shares = weights[near] * (1 - (distance / radius[:, None]) ** 2)
        total = np.maximum(shares.sum(axis=1), LEAST_WEIGHT)
        energy.append(dimension * np.log(radius) - np.log(total))
        error.append(np.where(total > LEAST_WEIGHT, _relative_error(near, shares / total[:, None]), np.inf))
    return np.concatenate(energy), np.concatenate(error)


def _relative_error(near: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Of the sum of each row. Frames that follow each other are one visit, and only visits are independent."""
    order = np.argsort(near, axis=1)
    near, shares = np.take_along_axis(near, order, axis=1), np.take_along_axis(shares, order, axis=1)
    starts = np.flatnonzero(np.diff(near, axis=1, prepend=-2) > 1)
    visits = np.add.reduceat(shares.ravel(), starts)
    return np.sqrt(np.bincount(starts // near.shape[1], visits**2))
