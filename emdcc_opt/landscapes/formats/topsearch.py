"""TopSearch folders: min.data, ts.data and min.coords, whose names may share a suffix."""

from pathlib import Path

import numpy as np

from ...errors import InputError
from ..landscape import Landscape, Structures
from .columns import read_columns


def read_topsearch(folder: Path, suffix: str) -> Landscape:
    minima = read_columns(folder / f"min.data{suffix}", 2, "index, energy")
    index, energy = minima.values.T
    if not len(index):
        raise InputError(f"{minima.path}: holds no minima")
    minima.require(
        (index >= 0) & (index < 2**53) & (index == np.floor(index)), "the index must be a whole number"
    )
    order = np.argsort(index, kind="stable")
    fresh = np.ones(len(index), dtype=bool)
    fresh[order[1:]] = np.diff(index[order]) > 0
    minima.require(fresh, "repeats the index of an earlier minimum")
    saddles = read_columns(folder / f"ts.data{suffix}", 3, "two minima, energy")
    ends = order[np.searchsorted(index[order], saddles.values[:, :2]).clip(max=len(index) - 1)]
    saddles.require(
        (index[ends] == saddles.values[:, :2]).all(axis=1), f"names a minimum that is not in min.data{suffix}"
    )
    path = folder / f"min.coords{suffix}"

    def load(rows: np.ndarray) -> np.ndarray:
        points = read_columns(path, None, "one per coordinate").values
        if len(points) != len(index):
            raise InputError(f"{path}: has {len(points)} points for {len(index)} minima; copy it again")
        return points[rows]

    structures = Structures(path, load) if path.is_file() and path.stat().st_size else None
    return Landscape(
        folder.resolve().name,
        index.astype(np.int64),
        ends,
        energy,
        saddles.values[:, 2],
        structures=structures,
    )
