"""min.data.info, as OPTIM and GMIN write it: each minimum's line of min.data, and then its coordinates."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...io.numbers import parse_number
from ...io.text import log
from ..landscape import Landscape
from .columns import Columns, numbered_cells
from .pathdata import Pathdata
from .pathsample import landscape_of_minima

HEADING = 6  # energy, log product of frequencies, point-group order and three moments of inertia
ENERGY_TOLERANCE, INERTIA_TOLERANCE = 1e-8, 1e-3  # PATHSAMPLE's defaults


def read_min_data_info(path: Path) -> Landscape:
    rows, mark = numbered_cells(path, 3)
    lines: list[int] = []
    headings: list[list[float]] = []
    structures: list[list[float]] = []
    for number, cells in rows:
        values = [parse_number(cell, f"{path}: line {number}", mark) for cell in cells]
        if len(values) >= HEADING:
            lines.append(number)
            headings.append(values[:HEADING])
            structures.append([])
        elif not headings:
            raise InputError(
                f"{path}: line {number} has {len(values)} numbers; a minimum starts with the {HEADING} of its line in min.data"
            )
        else:
            structures[-1] += values
    pathdata = Pathdata(path.parent)
    stated = pathdata.atoms()
    for number, structure in zip(lines, structures):
        if not structure or len(structure) != len(structures[0]):
            raise InputError(
                f"{path}: the minimum at line {number} has {len(structure)} coordinates, and the first {len(structures[0])}; "
                "each needs them all, three to a line"
            )
    if stated and structures and 3 * stated[0] != len(structures[0]):
        raise InputError(
            f"{stated[1]} does not fit {path.name}, which has {len(structures[0])} coordinates per minimum; correct the line"
        )
    values_read = np.array(headings).reshape(-1, HEADING)
    first = _without_repeats(values_read, pathdata)
    if len(first) < len(lines):
        log.warning(
            "%s: %d of its %d entries repeat an earlier minimum's energy and moments of inertia, and are left out",
            path,
            len(lines) - len(first),
            len(lines),
        )
    minima = Columns(path, values_read[first], [lines[k] for k in first])
    landscape = landscape_of_minima(
        path.parent, minima, pathdata, path, np.array(structures)[first].__getitem__
    )
    return replace(landscape, labels=first + 1)


def _without_repeats(headings: np.ndarray, pathdata: Pathdata) -> np.ndarray:
    """The first entry of each minimum. A repeat would count its population twice."""
    close = pathdata.number("EDIFFTOL", "ETOL") or ENERGY_TOLERANCE
    alike = pathdata.number("ITOL") or INERTIA_TOLERANCE
    order, first = np.argsort(headings[:, 0], kind="stable"), []
    for run in np.split(order, np.flatnonzero(np.diff(headings[order, 0]) >= close) + 1):
        left = np.sort(run)
        while len(left):
            first.append(left[0])
            left = left[1:][(np.abs(headings[left[1:], 3:] - headings[left[0], 3:]) > alike).any(axis=1)]
    return np.sort(np.array(first, dtype=np.int64))
