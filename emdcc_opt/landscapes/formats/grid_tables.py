"""Tables as free-energy grids: one to three coordinates, and then the energy."""

import math

import numpy as np

from ...errors import InputError
from ...io.text import log
from ..landscape import Landscape
from ..recipe import Recipe
from ..surfaces.grid import landscape_of_grid
from . import column_roles as roles
from .column_roles import column_named, columns_like, coordinates_of, rises_evenly
from .number_table import NumberTable

MOST_DIMENSIONS = 3
MASKED = 9_999_999  # WHAM's energy for an empty cell
LEAST_FILLED = 0.05  # of the lattice, for a table that leaves out its empty cells
LONGEST_PROFILE = 5000


def grid_axes(table: NumberTable, recipe: Recipe) -> list[int] | None:
    """The columns of its coordinates, or None if it is no grid."""
    if table.format == "PLUMED" and any(key.startswith("nbins_") for key in table.settings):
        return [column for column, name in enumerate(table.names) if f"nbins_{name}" in table.settings]
    if columns_like(table, f"{roles.TIME}|{roles.WALKER}"):
        return None
    unused = {*table.text_columns, *columns_like(table, ""), *columns_like(table, roles.ENERGY)[:1]}
    columns = [column for column in range(len(table.names)) if column not in unused]
    if not columns_like(table, roles.ENERGY):
        columns = columns[:-1]  # the energy must follow
    rows, levels = len(table.values), []
    for count, last in enumerate(columns[:MOST_DIMENSIONS], 1):
        axes = columns[:count]
        levels.append(len(np.unique(table.values[:, last])))
        if levels == [rows]:
            return axes if _is_profile(table, last, recipe) else None
        is_lattice = 2 * max(levels) <= rows <= math.prod(levels) <= rows / LEAST_FILLED
        if is_lattice and _has_no_repeats(table.values[:, axes]):
            return axes
    return None


def _has_no_repeats(points: np.ndarray) -> bool:
    return len(np.unique(points, axis=0)) == len(points)


def _is_profile(table: NumberTable, axis: int, recipe: Recipe) -> bool:
    """As opposed to samples, whose first column may be a time with no name."""
    if {axis - 1, axis + 1}.intersection(columns_like(table, roles.ENERGY)):
        return bool((np.diff(table.values[:, axis]) > 0).all())
    if axis + 1 == len(table.names) or not rises_evenly(table.values[:, axis]):
        return False
    is_short = len(table.names) == axis + 2 and len(table.values) <= LONGEST_PROFILE
    is_profile = bool(np.isinf(table.values[:, axis + 1]).any() or (is_short and recipe.temperature))
    meaning = "a coordinate and the second a free energy" if is_profile else "the time"
    log.warning(
        "%s: its first column is taken as %s; a header with time or energy settles that", table.place, meaning
    )
    return is_profile


def grid_of(name: str, table: NumberTable, axes: list[int], recipe: Recipe) -> Landscape:
    column = _energy_column(table, axes)
    _require_whole(table, axes)
    if recipe.columns:
        chosen = [column_named(table, own) for own in recipe.columns]
        if sorted(chosen) != axes:
            names = ",".join(table.names[axis] for axis in axes)
            raise InputError(f"{table.place}: is a grid over {names}; --columns may only reorder those")
        axes = chosen
    if not recipe.temperature:
        raise InputError(
            f"{table.place}: is a grid of free energies; give kT in their units as --temperature"
        )
    energy = table.values[:, column]
    table.require(~(energy < -1e100), column, "give a number, or inf for an empty cell")
    energy = np.where(energy < MASKED, energy, np.inf)
    coordinates = coordinates_of(table, axes, recipe.period)
    # A valley that runs along a diagonal would otherwise have a minimum at every cell.
    by_corners = recipe.basins != "none"
    return landscape_of_grid(name, table.values[:, axes], energy, coordinates, recipe.temperature, by_corners)


def _energy_column(table: NumberTable, axes: list[int]) -> int:
    named = [column for column in columns_like(table, roles.ENERGY) if column not in axes]
    column = named[0] if named else axes[-1] + 1
    if len(axes) > MOST_DIMENSIONS or column == len(table.names) or column in table.text_columns:
        raise InputError(
            f"{table.place}: a grid needs 1 to {MOST_DIMENSIONS} coordinates, and a column of energies"
        )
    if column in columns_like(table, roles.BIAS):
        raise InputError(f"{table.place}: holds a bias, and no free energy; convert it first")
    if table.header and not named and len(axes) > 1:
        log.warning("%s: %s is taken as the free energy", table.place, table.names[column])
    return column


def _require_whole(table: NumberTable, axes: list[int]) -> None:
    """Cells that are missing at the end would pass for empty ones."""
    if table.cut_lines:
        raise InputError(f"{table.place}: is cut off at line {table.cut_lines[0]}; write the grid again")
    counts = [table.settings.get(f"nbins_{table.names[axis]}", "") for axis in axes]
    if all(map(str.isdecimal, counts)) and len(table.values) < (cells := math.prod(map(int, counts))):
        raise InputError(
            f"{table.place}: is cut off after {len(table.values)} of {cells} cells; write the grid again"
        )
    if not _has_no_repeats(table.values[:, axes]):
        raise InputError(f"{table.place}: has the same cell twice; keep one grid in a file")
    if len(table.values) < (cells := math.prod(len(np.unique(table.values[:, axis])) for axis in axes)):
        log.warning(
            "%s: lists %d of %d cells, so the others are taken as empty",
            table.place,
            len(table.values),
            cells,
        )
