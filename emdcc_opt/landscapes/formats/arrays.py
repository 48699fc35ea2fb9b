"""Arrays: from NumPy's, SciPy's and Matrix Market's files, or from Python."""

import io
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, brief
from ...io.text import read_bytes, read_text
from .number_table import NumberTable

SUFFIXES = (".npy", ".npz", ".mtx", ".mm")
MATRIX_NAMES = ("transition_matrix", "count_matrix", "transitions", "counts", "matrix", "t", "p", "c")
CENTRE_NAMES = ("centres", "centers", "cluster_centers", "coords")


class Model(NamedTuple):
    """A Markov model."""

    place: str
    matrix: Any
    states: np.ndarray | None = None  # the number of each among the centres, if some were left out


def read_arrays(path: Path) -> list[Any]:
    """An array or a `Model`, and after a model perhaps its centres."""
    from scipy.io import mmread
    from scipy.sparse import load_npz

    is_text = path.suffix.lower() in (".mtx", ".mm")
    data = read_text(path).lstrip().encode() + b"\n" if is_text else read_bytes(path)
    try:
        if is_text:
            return [Model(str(path), mmread(io.BytesIO(data)))]
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return [loaded]
        if {"format", "data", "shape"} <= set(loaded):
            return [Model(str(path), load_npz(io.BytesIO(data)))]
        arrays = {name.lower(): loaded[name] for name in loaded}
    except MemoryError:
        raise
    except Exception:  # a dozen kinds, for a damaged file
        kind = "a whole Matrix Market file" if is_text else "a whole NumPy file of numbers"
        raise InputError(f"{path}: is not {kind}; save it again, with no Python objects in it") from None
    centres = [arrays.pop(name) for name in CENTRE_NAMES if name in arrays][:1]
    if matrices := [arrays[name] for name in MATRIX_NAMES if name in arrays and arrays[name].ndim == 2]:
        return [Model(str(path), matrices[0]), *centres]
    if (not all(name.startswith("arr_") for name in arrays) and len(arrays) != 1) or not arrays:
        raise InputError(
            f"{path}: holds {brief(sorted(arrays))}; name the arrays transition_matrix or counts, and centres"
        )
    return [*arrays.values(), *centres]


def model_from(given: Any, place: str) -> Model | None:
    """A sparse matrix, or one of deeptime's models, which we know by their attributes."""
    if hasattr(given, "tocsr"):
        return Model(place, given)
    model = getattr(given, "prior", given)  # of a Bayesian one
    for name in ("transition_matrix", "count_matrix"):
        if not hasattr(model, "columns") and (matrix := getattr(model, name, None)) is not None:
            states = getattr(getattr(model, "count_model", model), "state_symbols", None)
            return Model(place, matrix, None if states is None else np.asarray(states))
    return None


def tables_from(given: Any, place: str) -> list[NumberTable]:
    """A DataFrame, or an array of frames. With three axes, the first is for the walkers."""
    if hasattr(given, "columns"):
        return [_from_data_frame(given, place)]
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array(None)
    if values.dtype.names:
        import pandas as pd

        return [_from_data_frame(pd.DataFrame(values), place)]
    if values.dtype.kind not in "fiu" or not 1 <= values.ndim <= 3 or not values.size:
        raise InputError(
            f"{place}: is {brief(given)}; give a path, an array of frames, a DataFrame or a Markov model"
        )
    values = values.astype(float, copy=False)
    if values.ndim == 3:
        return [NumberTable(f"{place}[{walker}]", "array", own) for walker, own in enumerate(values)]
    return [NumberTable(place, "array", values.reshape(len(values), -1))]


def _from_data_frame(frame: Any, place: str) -> NumberTable:
    columns = [frame.iloc[:, column] for column in range(frame.shape[1])]
    if frame.empty:
        raise InputError(f"{place}: is an empty DataFrame; give one with a row for each frame or cell")
    words = frozenset(column for column, own in enumerate(columns) if own.dtype.kind not in "fiu")
    values = [
        own.factorize()[0] if column in words else own.to_numpy(float, na_value=np.nan)
        for column, own in enumerate(columns)
    ]
    header = tuple(frame.columns) if all(isinstance(name, str) for name in frame.columns) else ()
    return NumberTable(place, "table", np.column_stack(values).astype(float), header, text_columns=words)
