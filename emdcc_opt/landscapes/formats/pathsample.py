"""PATHSAMPLE databases: min.data, ts.data, and optionally points.min and pathdata. The names may share a suffix."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...io.text import log
from ..landscape import Isolated, Landscape, Structures
from . import pathdata as keywords
from .columns import Columns, read_columns
from .pathdata import Pathdata
from .points import read_points, record_length

DISCARDING = ("TSTHRESH", "MAXTSENERGY", "MAXBARRIER", "MINBARRIER")
HONOURED = ("NOFRQS", "NOPOINTGROUP", "BULK", "TWOD", *keywords.FIXED_FRAME, *keywords.ALONG_Z, *DISCARDING)
RULES = (*keywords.EXCHANGES, *keywords.UNTRIED_SYMMETRIES, "NOINVERSION")


def read_pathsample(folder: Path, suffix: str = "") -> Landscape:
    minima = read_columns(
        folder / f"min.data{suffix}", 3, "energy, log product of frequencies, point-group order"
    )
    pathdata, count, path = Pathdata(folder, suffix), len(minima.values), folder / f"points.min{suffix}"
    length = cache(lambda: record_length(path, count, pathdata))
    has_points = path.is_file() and path.stat().st_size
    landscape = landscape_of_minima(
        folder,
        minima,
        pathdata,
        path,
        (lambda rows: read_points(path, count, length(), rows)) if has_points else None,
    )
    saddles = read_columns(
        folder / f"ts.data{suffix}", 5, "energy, log product of frequencies, order, two minima"
    )
    ends = saddles.values[:, 3:5]
    known = ((ends >= 1) & (ends <= count) & (ends == np.floor(ends))).all(axis=1)
    saddles.require(
        known, f"names a minimum that is not among the {count} of min.data{suffix}, which count from 1"
    )
    edges, heights = ends.astype(np.int64) - 1, saddles.values[:, 0]
    alive = _not_discarded(heights, minima.values[edges, 0], pathdata)
    return replace(landscape, edges=edges[alive], saddle=heights[alive])


def landscape_of_minima(
    folder: Path,
    minima: Columns,
    pathdata: Pathdata,
    points: Path,
    load: Callable[[np.ndarray], np.ndarray] | None,
) -> Landscape:
    """The minima as pathdata has them read, without any edge."""
    energy, frequencies, order = minima.values.T[:3]
    if not len(energy):
        raise InputError(f"{minima.path}: holds no minima")
    entropy = np.zeros(len(energy)) if pathdata.last("NOFRQS") else -frequencies / 2
    if not pathdata.last("NOPOINTGROUP"):
        minima.require(order >= 1, "the point-group order (third column) must be at least 1")
        entropy = entropy - np.log(order)

    def modes() -> int:
        if stated := pathdata.atoms():
            return pathdata.modes(stated[0])
        if load is None:
            raise InputError(
                f"{pathdata.place('ENERGY')} needs the number of atoms; add NATOMS, or give --temperature"
            )
        return pathdata.modes(load(np.array([0])).shape[1] // 3)

    temperature, isolated = None, None
    if pathdata.last("TEMPERATURE", "ENERGY") == "ENERGY":
        zero = float(energy.min()) if pathdata.last("RELATIVEE") else 0.0
        isolated = Isolated(zero + pathdata.numbers("ENERGY", 1)[0], modes)
    else:
        temperature = pathdata.number("TEMPERATURE", positive=True)
    honoured = list(pathdata.among(HONOURED))
    return Landscape(
        name=folder.resolve().name,
        labels=np.arange(1, len(energy) + 1),
        edges=np.zeros((0, 2), dtype=np.int64),
        energy=energy,
        entropy=entropy,
        temperature=temperature,
        isolated=isolated,
        structures=None
        if load is None
        else Structures(points, load, pathdata.space(), pathdata.not_atoms(), rules=pathdata.among(RULES)),
        metric="euclidean" if pathdata.last(*keywords.NO_ATOMS) else "lrmsd",
        source={"format": "PATHSAMPLE", **({"pathdata": honoured} if honoured else {})},
    )


def _not_discarded(heights: np.ndarray, ends: np.ndarray, pathdata: Pathdata) -> np.ndarray:
    """The saddles that PATHSAMPLE's own analyses would count."""
    alive, lesser_barrier = np.ones(len(heights), dtype=bool), heights - ends.max(axis=1)
    for names, values, sign in (
        (("TSTHRESH", "MAXTSENERGY"), heights, 1),
        (("MAXBARRIER",), lesser_barrier, 1),
        (("MINBARRIER",), lesser_barrier, -1),
    ):
        if (keyword := pathdata.last(*names)) and (
            dead := sign * (values - pathdata.numbers(keyword, 1)[0]) > 0
        ).any():
            log.warning(
                "%s discards %d of the %d transition states", pathdata.place(keyword), dead.sum(), len(dead)
            )
            alive &= ~dead
    return alive
