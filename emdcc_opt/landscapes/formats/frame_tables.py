"""Tables as samples: their coordinates, weights and walkers."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from ...errors import InputError
from ...io.text import log
from ..coordinates import Coordinates
from ..recipe import Recipe
from ..surface import Frames
from . import column_roles as roles
from .column_roles import column_named, columns_like, coordinates_of, time_column
from .number_table import NumberTable

MOST_COORDINATES = 50
UNLIKE_SPREADS = 100


def frames_of(tables: list[NumberTable], recipe: Recipe) -> tuple[Frames, Coordinates]:
    """Each table has one walker, or several: where it has a column for them, or where its time starts again."""
    files: list[str] = []
    parts, coordinates = [], None
    for table in tables:
        if table.cut_lines:
            log.warning("%s: line %d is cut off, so it is left out", table.place, table.cut_lines[0])
        columns = _coordinate_columns(table, recipe)
        own = coordinates_of(table, columns, coordinates.periods if coordinates else recipe.period)
        if coordinates and own.names != coordinates.names:
            raise InputError(
                f"{table.place}: has other columns than {tables[0].place}; name them with --columns"
            )
        coordinates, time = own, _time(table)
        log_weights = _log_weights(table, recipe, is_first=table is tables[0])
        for rows in _walkers(table, time):
            walker = np.full(len(rows), len(files))
            parts.append((table.values[rows][:, columns], log_weights[rows], walker, rows, time[rows]))
            files.append(table.place)
    assert coordinates
    points, log_weights, walker, rows, time = map(np.concatenate, zip(*parts))
    weights = np.exp(log_weights - log_weights.max()) if log_weights.max() > -np.inf else np.zeros(len(rows))
    frames = Frames(points, weights, walker, rows, time, tuple(files))
    _warn_of_unlike_units(tables[0].place, points, coordinates)
    if len({PurePath(name).name for name in files}) == len(set(files)):
        frames = replace(frames, files=tuple(PurePath(name).name for name in files))
    return frames, coordinates


def _weight_column(table: NumberTable, recipe: Recipe) -> int | None:
    if recipe.weights is None:
        return next(iter(columns_like(table, f"{roles.WEIGHT}|{roles.LOG_WEIGHT}")), None)
    return None if recipe.weights == "none" else column_named(table, recipe.weights)


def _coordinate_columns(table: NumberTable, recipe: Recipe) -> list[int]:
    if recipe.columns:
        return [column_named(table, own) for own in recipe.columns]
    others = "", roles.TIME, roles.WALKER, roles.BIAS, roles.ABOUT_A_BIAS, roles.WEIGHT, roles.LOG_WEIGHT
    unused = {
        *columns_like(table, "|".join(others)),
        *table.text_columns,
        time_column(table),
        _weight_column(table, recipe),
    }
    columns = [column for column in range(len(table.names)) if column not in unused]
    for column in table.text_columns - set(columns_like(table, "|".join(others))):
        log.warning("%s: %s has no numbers, so it is left out", table.place, table.names[column])
    if not 1 <= len(columns) <= MOST_COORDINATES:
        raise InputError(
            f"{table.place}: has {len(columns)} coordinates; choose 1 to {MOST_COORDINATES} with --columns"
        )
    return columns


def _log_weights(table: NumberTable, recipe: Recipe, is_first: bool) -> np.ndarray:
    column, biases = _weight_column(table, recipe), columns_like(table, roles.BIAS)
    if column is None:
        if is_first and recipe.weights is None and table.values[:, biases].any():
            log.warning(
                "%s: has a bias, so its frames are not those of the unbiased system; "
                "to reweight them give --weights %s and --temperature",
                *(table.place, table.names[biases[-1]]),
            )
        return np.zeros(len(table.values))
    values = table.values[:, column]
    table.require(np.isfinite(values), column, "give a finite number, or delete the row")
    if column in columns_like(table, roles.LOG_WEIGHT):
        return values
    if column in biases:
        if not recipe.temperature:
            raise InputError(f"{table.place}: weights from a bias need kT in its units; give --temperature")
        return values / recipe.temperature
    table.require(values >= 0, column, "a weight cannot be negative")
    with np.errstate(divide="ignore"):
        return np.log(values)


def _time(table: NumberTable) -> np.ndarray:
    column = time_column(table)
    if column is None or column in table.text_columns:
        return np.full(len(table.values), np.nan)
    return table.values[:, column]


def _walkers(table: NumberTable, time: np.ndarray) -> list[np.ndarray]:
    """The rows of each."""
    named = columns_like(table, roles.WALKER)
    walker = table.values[:, named[0]] if named else np.zeros(len(time))
    rows = np.argsort(walker, kind="stable")
    is_new = (np.diff(walker[rows]) != 0) | (time[rows][1:] <= time[rows][0]) & (np.diff(time[rows]) < 0)
    return np.split(rows, np.flatnonzero(is_new) + 1)


def _warn_of_unlike_units(place: str, points: np.ndarray, coordinates: Coordinates) -> None:
    spreads = points.std(axis=0)
    if spreads.max() > UNLIKE_SPREADS * spreads.min() > 0:
        log.warning(
            "%s: %s varies %.3g times as much as %s, which then hardly counts; scale them, or choose with --columns",
            *(place, coordinates.names[spreads.argmax()], spreads.max() / spreads.min()),
            coordinates.names[spreads.argmin()],
        )
