"""PATHSAMPLE's points.min: one record of raw float64 for each minimum, in either byte order."""

from pathlib import Path

import numpy as np

from ...errors import InputError, remedy_for
from ...io.text import log
from .pathdata import NO_ATOMS, Pathdata

NUMBER_BYTES, ATOM_BYTES = 8, 24
LARGEST, SMALLEST = 1e9, 1e-30
SAMPLED = 4096


def record_length(path: Path, count: int, pathdata: Pathdata) -> int:
    """The numbers in each record."""
    size, stated = path.stat().st_size, pathdata.atoms()
    fitting, rest = divmod(size, count * (NUMBER_BYTES if pathdata.last(*NO_ATOMS) else ATOM_BYTES))
    if stated is None:
        if rest:
            raise InputError(
                f"{path}: {size} bytes is not a whole structure for each of the {count} minima, so it looks "
                "truncated; copy it again, state NATOMS in pathdata, or use --cost energy"
            )
        return size // (count * NUMBER_BYTES)
    atoms, place = stated
    records, loose = divmod(size, atoms * ATOM_BYTES)
    if not rest and fitting != atoms:
        cut = ", or copy that file again if it was cut short" if fitting < atoms else ""
        raise InputError(
            f"{place} does not fit {path.name}, whose size is that of {count} minima of {fitting} atoms; correct the line{cut}"
        )
    if records < count or loose:
        raise InputError(
            f"{place} does not fit {path.name}: {size} bytes is not a whole structure for each of the {count} minima, so it "
            "looks truncated; correct the line, copy the file again, or use --cost energy"
        )
    if records > count:
        log.warning(
            "%s holds %d structures for %d minima, so the last %d are ignored",
            path,
            records,
            count,
            records - count,
        )
    return 3 * atoms


def read_points(path: Path, count: int, length: int, rows: np.ndarray) -> np.ndarray:
    try:
        stored = np.memmap(path, dtype="<f8", mode="r", shape=(count, length))
        sample = np.array(stored.reshape(-1)[:SAMPLED])
        # In the wrong order an ordinary number turns astronomically large or small.
        order = max(("<f8", ">f8"), key=lambda kind: _ordinary(sample.view(kind)).sum())
        points = np.array(stored[rows]).view(order).astype(float)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); {remedy_for(error)}") from None
    sound = (np.abs(points) < LARGEST).all(axis=1) & (_ordinary(points).any(axis=1) | ~points.any(axis=1))
    if not sound.all():
        raise InputError(
            f"{path}: minimum {rows[np.argmin(sound)] + 1} is not float64 coordinates; copy the file again in binary mode"
        )
    return points


def _ordinary(values: np.ndarray) -> np.ndarray:
    return (np.abs(values) > SMALLEST) & (np.abs(values) < LARGEST)
