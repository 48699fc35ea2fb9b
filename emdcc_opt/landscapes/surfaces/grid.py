"""The fine landscape of a free-energy grid: its cells, each joined to those that it touches."""

import math
from itertools import product
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..coordinates import Coordinates
from ..landscape import Landscape, Structures
from ..surface import Surface, standard_errors

MOST_CELLS = 2_000_000
ORDER = 6  # of the differences, which are next to nothing on a smooth surface
FEWEST_DIFFERENCES = 30  # fewer cannot tell noise from shape
USUAL_DEVIATION = 0.6745  # the median size of a standard normal number
LEAST_CONTACT = 3  # more than the corner at which four basins meet


def landscape_of_grid(
    name: str, points: np.ndarray, energy: np.ndarray, coordinates: Coordinates, kt: float, by_corners: bool
) -> Landscape:
    """An empty cell has an infinite energy. `by_corners` also joins cells that share only a corner."""
    levels = [_levels(column, period) for column, period in zip(points.T, coordinates.periods)]
    shape = [len(own) for own in levels]
    if math.prod(shape) > MOST_CELLS:
        raise InputError(
            f"{name}: has {math.prod(shape):,} cells, past the limit of {MOST_CELLS:,}; use wider bins"
        )
    places = np.column_stack([np.searchsorted(own, column) for own, column in zip(levels, points.T)])
    rows = np.flatnonzero(np.isfinite(energy) & (places < shape).all(axis=1))
    if not len(rows):
        raise InputError(f"{name}: every cell is empty; give a grid with some finite energies")
    points, energy, vertex_at = points[rows], energy[rows], np.full(shape, -1)
    vertex_at[tuple(places[rows].T)] = np.arange(len(rows))
    wraps = [_closes(own, period) for own, period in zip(levels, coordinates.periods)]
    noise = _noise((energy - energy.min()) / kt, vertex_at)
    return Landscape(
        name,
        rows,
        _touching(vertex_at, wraps, by_corners),
        energy,
        temperature=kt,
        structures=Structures(Path(name), points.__getitem__),
        surface=Surface(coordinates, points, noise, LEAST_CONTACT if len(shape) > 1 else 1),
    )


def _levels(column: np.ndarray, period: float) -> np.ndarray:
    """Without those that come round again, as WHAM's padding does, or 180° after −180°."""
    levels = np.unique(column)
    if not period or len(levels) == 1:
        return levels
    return levels[levels < levels[0] + period - np.diff(levels).min() / 2]


def _closes(levels: np.ndarray, period: float) -> bool:
    if not period or len(levels) < 3:
        return False
    return bool(levels[0] + period - levels[-1] < 1.5 * np.diff(levels).max())


def _touching(vertex_at: np.ndarray, wraps: list[bool], by_corners: bool) -> np.ndarray:
    padded = np.pad(vertex_at, [(0, 0 if own else 1) for own in wraps], constant_values=-1)
    edges, axes = [], tuple(range(padded.ndim))
    for shift in product((-1, 0, 1), repeat=padded.ndim):
        if shift > (0,) * padded.ndim and (by_corners or np.count_nonzero(shift) == 1):
            ends = np.column_stack([padded.ravel(), np.roll(padded, shift, axes).ravel()])
            edges.append(ends[(ends >= 0).all(axis=1)])
    return np.concatenate(edges)


def _noise(energy: np.ndarray, vertex_at: np.ndarray) -> np.ndarray:
    """For each cell, the barrier that noise could give it. Energies are in kT above the lowest.

    Two kinds are measured by the roughness. One is the same at any energy. The other is that of counting, which is the
    same everywhere in √density.
    """
    root, errors = np.exp(-energy / 2), standard_errors(vertex_at.ndim)
    roughness, vertices = _roughness(energy, vertex_at)
    in_energy = in_root = 0.0
    if len(vertices) >= FEWEST_DIFFERENCES:
        weights = root[vertices] ** 2 + np.finfo(float).tiny
        in_wells = np.quantile(roughness, 0.5, weights=weights, method="inverted_cdf")
        in_energy = float(
            min(in_wells, np.median(roughness))
        )  # narrow wells seem rough, and so do sparse counts
        in_root = float(np.median(roughness * root[vertices] / 2))
    if (vertex_at < 0).sum() >= FEWEST_DIFFERENCES:
        in_root = max(in_root, root.min() / 2)  # the emptiest cell may hold a single count
    root_at_pass = np.maximum(root - errors * in_root, 0.0)
    with np.errstate(divide="ignore"):
        by_counting = -2 * np.log(root_at_pass) - energy
    return np.maximum(errors * in_energy, by_counting)


def _roughness(energy: np.ndarray, vertex_at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """High differences along each axis, scaled so that their median is the deviation of any noise; and their cells."""
    energy_at = np.where(vertex_at >= 0, energy[vertex_at], np.nan)
    sizes, vertices = [], []
    for axis, length in enumerate(vertex_at.shape):
        differences = np.diff(energy_at, ORDER, axis)
        middles = vertex_at.take(np.arange(ORDER // 2, length - ORDER // 2), axis)
        sizes.append(np.abs(differences[np.isfinite(differences)]))
        vertices.append(middles[np.isfinite(differences)])
    scale = USUAL_DEVIATION * math.sqrt(math.comb(2 * ORDER, ORDER))
    return np.concatenate(sizes) / scale, np.concatenate(vertices)
