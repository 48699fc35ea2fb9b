"""PATHSAMPLE databases: min.data, ts.data, and optionally points.min, pathdata and perm.allow."""

import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...io.numbers import parse_number
from ...io.text import read_text
from ..landscape import Landscape, Structures
from .columns import read_columns

ATOM_BYTES = 24


def read_pathsample(folder: Path) -> Landscape:
    minima = read_columns(folder / "min.data", 3, "energy, log product of frequencies, point-group order")
    energy, frequencies, order = minima.values.T
    if not len(energy):
        raise InputError(f"{minima.path}: holds no minima")
    minima.require(order >= 1, "the point-group order (third column) must be at least 1")
    saddles = read_columns(folder / "ts.data", 5, "energy, log product of frequencies, order, two minima")
    ends = saddles.values[:, 3:5]
    known = ((ends >= 1) & (ends <= len(energy)) & (ends == np.floor(ends))).all(axis=1)
    saddles.require(
        known, f"names a minimum that is not among the {len(energy)} of min.data, which count from 1"
    )
    return Landscape(
        name=folder.resolve().name,
        labels=np.arange(1, len(energy) + 1),
        edges=ends.astype(np.int64) - 1,
        energy=energy,
        saddle=saddles.values[:, 0],
        entropy=-frequencies / 2 - np.log(order),
        temperature=_keyword(folder, "TEMPERATURE"),
        structures=_structures(folder, len(energy)),
        metric="lrmsd",
    )


def _keyword(folder: Path, name: str) -> float | None:
    """The value of a keyword in pathdata. As in PATHSAMPLE, the last one counts."""
    path = folder / "pathdata"
    lines = read_text(path, "latin-1").split("\n") if path.is_file() else []
    value = None
    for number, line in enumerate(lines, 1):
        words = re.split(r"[\s=]+", re.split("[!#]", line)[0].strip())
        if words[0].upper() == name:
            value = parse_number([*words, ""][1], f"{path}: line {number}", None)
            if value <= 0:
                raise InputError(f"{path}: line {number}: {name} must be positive")
    return value


def _structures(folder: Path, count: int) -> Structures | None:
    path = folder / "points.min"
    if not path.is_file() or not path.stat().st_size:
        return None

    def load(rows: np.ndarray) -> np.ndarray:
        size, stated = path.stat().st_size, _keyword(folder, "NATOMS")
        atoms = int(stated or size // (ATOM_BYTES * count))
        if atoms < 1 or size < atoms * ATOM_BYTES * count or (not stated and size % (ATOM_BYTES * count)):
            raise InputError(
                f"{path}: {size} bytes is not a whole structure for each of the {count} minima, so it looks "
                "truncated; copy it again, or use --cost energy"
            )
        try:
            points = np.array(np.memmap(path, dtype="<f8", mode="r", shape=(count, 3 * atoms))[rows])
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror})") from None
        sound = (np.abs(points) < 1e9).all(axis=1)
        if not sound.all():
            raise InputError(
                f"{path}: minimum {rows[np.argmin(sound)] + 1} is not little-endian float64 coordinates"
            )
        return points

    return Structures(path, load)


def read_exchangeable(path: Path, atoms: int) -> list[np.ndarray]:
    """The groups of perm.allow. Each row of a group is an atom, followed by the atoms that move with it."""
    words = re.sub("[!#].*", "", read_text(path)).replace(",", " ").split()
    if not all(word.isascii() and word.isdigit() and len(word) < 10 for word in words):
        raise InputError(f"{path}: holds something other than whole numbers")
    numbers, groups, position = [int(word) for word in words], [], 1
    for group in range(1, (numbers[0] if numbers else 1) + 1):
        size, followers = [*numbers[position : position + 2], 0, 0][:2]
        members = numbers[position + 2 : position + 2 + size * (1 + followers)]
        if not size or len(members) < size * (1 + followers):
            raise InputError(f"{path}: group {group} is cut short")
        if not all(1 <= atom <= atoms for atom in members) or len(set(members)) < len(members):
            raise InputError(f"{path}: group {group} must name distinct atoms from 1 to {atoms}")
        groups.append(np.array(members).reshape(1 + followers, size).T - 1)
        position += 2 + len(members)
    return groups
