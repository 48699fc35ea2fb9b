"""Tell samples, a grid and a Markov model apart, in files or in Python, and make the fine landscape."""

import glob
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...io.text import NUMPY_START, read_bytes
from ..landscape import Landscape, Structures
from ..recipe import Recipe
from ..surface import Surface
from ..surfaces.markov import is_stochastic, landscape_of_markov_model
from ..surfaces.samples import landscape_of_samples
from . import arrays
from .arrays import Model, model_from, read_arrays, tables_from
from .column_roles import column_named, coordinates_of
from .frame_tables import frames_of
from .grid_tables import grid_axes, grid_of
from .number_table import NumberTable, read_number_table

KNOWN = "samples, a free-energy grid, a Markov model, a PATHSAMPLE or TopSearch folder, a pele database, a .graphml file, or vertices.csv with edges.csv"
STRUCTURES = (".pdb", ".gro", ".xyz", ".xtc", ".trr", ".dcd", ".nc", ".mdcrd", ".lammpstrj")
PLAIN_SUFFIXES = (*arrays.SUFFIXES, ".xvg", ".dat", ".data", ".csv", ".tsv", ".txt")


def files_in(source: str) -> list[Path]:
    """One file, several with commas between them, or those that match a pattern. None, if any is missing."""
    found: list[Path] = []
    for part in [source] if os.path.exists(source) else source.split(","):
        matches = [part] if os.path.exists(part) else sorted(glob.glob(part))
        if not matches or not all(map(os.path.isfile, matches)):
            return []
        found += map(Path, matches)
    return found


def read_surface(given: Any, recipe: Recipe) -> Landscape:
    """`given` is one part, or a list of them: the walkers, or a model and then its centres."""
    parts = _parts(given)
    loaded = [own for number, part in enumerate(parts) for own in _load(part, number, len(parts), recipe)]
    name, tables = _name(parts[0]), [own for own in loaded if isinstance(own, NumberTable)]
    if model := _as_model(loaded[0]):
        landscape = _markov_model(name or "Markov model", model, loaded[1:], recipe)
    elif len(tables) < len(loaded):
        raise InputError(f"{loaded[0].place}: is no Markov model, but one follows it; give the model first")
    elif axes := grid_axes(tables[0], recipe):
        if len(tables) > 1:
            raise InputError(f"{tables[0].place}: is a grid, so it has no walkers; give it alone")
        landscape = grid_of(name or "grid", tables[0], axes, recipe)
        landscape = replace(landscape, source={"format": f"{tables[0].format} grid"})
    else:
        frames, coordinates = frames_of(tables, recipe)
        landscape = landscape_of_samples(name or "samples", frames, coordinates)
        facts = {
            "frames": len(frames),
            "walkers": len(frames.files),
            "weighted": bool(np.ptp(frames.weights)),
        }
        landscape = replace(landscape, source={"format": f"{tables[0].format} samples", **facts})
    names = [part.name for part in parts if isinstance(part, Path)]
    source = {"input": ",".join(names[:3] + ["…"] * (len(names) > 3)) or landscape.name, **landscape.source}
    if landscape.surface:
        source["columns"] = list(landscape.surface.coordinates.names)
    return replace(landscape, source=source)


def _parts(given: Any) -> list[Any]:
    """A plain list of numbers, or of rows of them, is one array."""
    if isinstance(given, str | os.PathLike):
        if not (files := files_in(os.fspath(given))):
            raise InputError(f"{given}: no such file or folder; give {KNOWN}")
        return files
    if isinstance(given, list | tuple) and given and not isinstance(given[0], int | float | list | tuple):
        return [own for part in given for own in _parts(part)]
    return [given]


def _name(part: Any) -> str | None:
    if not isinstance(part, Path):
        return None
    return part.stem if part.suffix.lower() in PLAIN_SUFFIXES else part.name


def _load(part: Any, number: int, count: int, recipe: Recipe) -> list[NumberTable | Model]:
    if not isinstance(part, Path):
        place = "the data" if count == 1 else f"part {number} of the data"
        return [model] if (model := model_from(part, place)) else [*tables_from(part, place)]
    if part.suffix.lower() in STRUCTURES:
        raise InputError(
            f"{part}: holds molecular structures; give a few collective variables computed from them"
        )
    if part.suffix.lower() in arrays.SUFFIXES or _starts_as_array(part):
        found: list[NumberTable | Model] = []
        for own in read_arrays(part):
            found += [own] if isinstance(own, Model) else tables_from(own, str(part))
        return found
    if (table := read_number_table(part, recipe.encoding)) is None or not len(table.values):
        raise InputError(f"{part}: has no rows of numbers, and is not a format that pair knows; give {KNOWN}")
    if "height" in table.header and any(re.match("sigma_", name) for name in table.header):
        raise InputError(f"{part}: is PLUMED's list of hills; make a grid of it with plumed sum_hills")
    return [table]


def _starts_as_array(path: Path) -> bool:
    return read_bytes(path, len(NUMPY_START)) == NUMPY_START


def _as_model(first: NumberTable | Model) -> Model | None:
    if isinstance(first, Model):
        return first
    values = first.values
    if first.header or values.shape[0] != values.shape[1]:
        return None
    if not (is_stochastic(values) or is_stochastic(values, axis=0) or (values == np.round(values)).all()):
        raise InputError(
            f"{first.place}: is a square matrix, but of neither probabilities nor whole counts; "
            "scale its rows to a sum of 1 or, if it is a grid, give a table of coordinates and energies"
        )
    return Model(first.place, values)


def _markov_model(name: str, model: Model, others: list[NumberTable | Model], recipe: Recipe) -> Landscape:
    landscape = landscape_of_markov_model(name, model.matrix, model.states, recipe.min_flux)
    if not others:
        return landscape
    if len(others) > 1 or not isinstance(table := others[0], NumberTable):
        raise InputError(f"{model.place}: a Markov model goes with one table of centres; give no more")
    columns = [column for column, own in enumerate(table.names) if own.lower() not in ("", "state", "id")]
    if recipe.columns:
        columns = [column_named(table, own) for own in recipe.columns]
    coordinates, centres = coordinates_of(table, columns, recipe.period), table.values[:, columns]
    if model.states is not None and model.states.max() < len(centres):
        centres = centres[model.states]
    if len(centres) != len(landscape):
        raise InputError(
            f"{table.place}: has {len(centres)} centres for {len(landscape)} states; give one for each"
        )
    return replace(
        landscape,
        structures=Structures(Path(table.place), centres.__getitem__),
        surface=Surface(coordinates, centres),
    )
