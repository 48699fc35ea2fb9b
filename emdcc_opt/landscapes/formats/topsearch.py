"""TopSearch folders: min.data, ts.data and min.coords, whose names may share a suffix."""

from pathlib import Path

import numpy as np

from ...errors import InputError
from ...io.text import log
from ..landscape import Landscape, Structures
from .columns import Columns, read_columns


def read_topsearch(folder: Path, suffix: str) -> Landscape:
    minima = read_columns(folder / f"min.data{suffix}", 2, "index, energy")
    index, energy = minima.values.T
    _settle_extra_column(minima, "index, energy")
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
    _settle_extra_column(saddles, "two minima, energy")
    ends = order[np.searchsorted(index[order], saddles.values[:, :2]).clip(max=len(index) - 1)]
    saddles.require(
        (index[ends] == saddles.values[:, :2]).all(axis=1), f"names a minimum that is not in min.data{suffix}"
    )
    path = folder / f"min.coords{suffix}"

    def load(rows: np.ndarray) -> np.ndarray:
        points = read_columns(path, None, "one per coordinate").values
        if len(points) != len(index):
            raise InputError(f"{path}: has {len(points)} points for {len(index)} minima; copy it again")
        if len(index) > 2 and (points[:, 0] == index).all() and not _is_whole(points):
            log.warning("%s: the first column repeats the indices, so it is not taken as a coordinate", path)
            return points[rows, 1:]
        return points[rows]

    structures = Structures(path, load) if path.is_file() and path.stat().st_size else None
    return Landscape(
        folder.resolve().name,
        index.astype(np.int64),
        ends,
        energy,
        saddles.values[:, 2],
        structures=structures,
        source={"format": "TopSearch"},
    )


def _is_whole(values: np.ndarray) -> bool:
    return bool((values == np.floor(values)).all())


def _settle_extra_column(columns: Columns, meaning: str) -> None:
    """One at the end is ignored. One in front would put whole numbers where the energies belong."""
    if columns.spare is None:
        return
    energy = columns.values[:, -1]
    if _is_whole(energy) and energy.min() >= 0 and not _is_whole(columns.spare):
        raise InputError(
            f"{columns.path}: has an extra column, which seems to stand before the energies; keep only {meaning}"
        )
    log.warning("%s has an extra column, which is ignored; the first are read as %s", columns.path, meaning)
