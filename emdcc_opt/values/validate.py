"""Turn a user's values into clean numbers and arrays, or say which entry is wrong."""

import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from itertools import chain, islice
from typing import Any

import numpy as np

from ..errors import InputError, brief, warn
from .alignment import is_pandas

LARGEST = 1e100  # products and sums of two such numbers still fit a float
MOST_LISTED = 1000


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def to_float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def amount(value: Any, place: str) -> float:
    """A finite number, zero or more."""
    if not is_number(value) or not 0 <= to_float(value) < math.inf:
        raise InputError(f"{place} is {brief(value)}; give a finite number, zero or more")
    return float(value)


def count(value: Any, place: str, least: int = 0, most: float = math.inf) -> int:
    """A whole number from `least` to `most`."""
    if not is_number(value) or not least <= to_float(value) < math.inf or value != int(value):
        raise InputError(f"{place} is {brief(value)}; give a whole number, {least} or more")
    if value > most:
        raise InputError(f"{place} is {brief(value)}; the limit is {most:,}")
    return int(value)


def flag(value: Any, place: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{place} is {brief(value)}; give true or false")
    return bool(value)


def choice(value: Any, place: str, options: Collection[str]) -> Any:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{place} is {brief(value)}; choose from {', '.join(options)}")
    return value


def listed(values: Any, place: str) -> list[Any]:
    if is_pandas(values) and values.ndim == 2:  # a loop over it would give the names of its columns
        if values.shape[1] != 1:
            raise InputError(f"{place} is a DataFrame of {values.shape[1]} columns; give one of them")
        values = values.iloc[:, 0]
    if not isinstance(values, str | bytes | Mapping):
        try:
            return list(values)
        except TypeError:
            pass
    raise InputError(f"{place} is {brief(values)}; give a list")


def whole_numbers(values: Any, place: str, example: str) -> list[int]:
    """Each once, from a number, a list, or a text of numbers and ranges."""
    if isinstance(values, str):
        words = re.sub(r"\s*(?:-|\u2013|\.\.)\s*", "-", values).replace(",", " ").split()
        ends = [re.fullmatch(r"([0-9]{1,19})(?:-([0-9]{1,19}))?", word) for word in words]
        ranges = [range(int(end[1]), int(end[2] or end[1]) + 1) if end else range(0) for end in ends]
        given: Any = chain(*ranges) if all(ranges) else ()
    else:
        given = values if isinstance(values, Iterable) else [values]
    found = [count(value, place) for value in islice(given, MOST_LISTED + 1)]
    if not 0 < len(found) <= MOST_LISTED:
        raise InputError(
            f"{place} is {brief(values)}; give up to {MOST_LISTED:,} whole numbers, such as {example}"
        )
    return list(dict.fromkeys(found))


def in_order(values: Any, place: str) -> list[Any]:
    """A list in which the order matters."""
    if isinstance(values, set | frozenset) and len(values) > 1:
        warn(f"{place} is a set, so its order is arbitrary; give a list")
    return listed(values, place)


def unmasked(values: Any, place: str, missing: float | None = None) -> Any:
    """A masked array as a plain one, with `missing` for its masked entries. Without that, they are refused."""
    if not isinstance(values, np.ma.MaskedArray):
        return values
    mask = np.ma.getmaskarray(values)
    if not mask.any():
        return values.data
    if missing is None:
        index = "".join(f"[{k}]" for k in np.argwhere(mask)[0])
        raise InputError(f"{place}{index} is masked; give a value, as with .filled(…), or leave it out")
    return np.where(mask, missing, values.data)


def vector(values: Any, place: str, missing: float | None = None) -> np.ndarray:
    """A list of numbers, in which None or a mask stands for `missing` if that is given."""
    values = unmasked(values, place, missing)
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "fiu":
        return np.array(values, dtype=float)
    entries = in_order(values, place)
    if set(map(type, entries)) <= {float}:
        return np.array(entries, dtype=float)
    for k, entry in enumerate(entries):
        if (entry is None or entry is np.ma.masked) and missing is not None:
            entries[k] = missing
        elif not is_number(entry):
            raise InputError(f"{place}[{k}] is {brief(entry)}; give a number")
    return np.array([to_float(entry) for entry in entries], dtype=float)


def matrix(rows: Any, place: str, height: int, width: int | None, missing: float | None = None) -> np.ndarray:
    """`height` rows of `width` numbers each (None: as many as the first row has)."""
    if hasattr(rows, "to_numpy"):
        rows = rows.to_numpy()
    elif hasattr(rows, "toarray"):
        rows = rows.toarray()
    rows = unmasked(rows, place, missing)
    if isinstance(rows, np.ndarray):
        rows = np.asarray(rows)
        if rows.ndim == 2 and rows.dtype.kind in "fiu" and rows.shape == (height, width or rows.shape[1]):
            return np.array(rows, dtype=float, order="C")
    rows = in_order(rows, place)
    if len(rows) != height:
        raise InputError(f"{place} has {len(rows)} rows; it needs {height}, one per vertex")
    vectors = [vector(row, f"{place}[{i}]", missing) for i, row in enumerate(rows)]
    width = len(vectors[0]) if width is None else width
    for i, row in enumerate(vectors):
        if len(row) != width:
            raise InputError(f"{place}[{i}] has {len(row)} entries; it needs {width}")
    return np.array(vectors)


def require(good: np.ndarray, values: np.ndarray, place: str, remedy: str) -> None:
    """Name the first entry of `values` at which `good` is false."""
    if not good.all():
        index = np.unravel_index(np.argmin(good), good.shape)
        raise InputError(f"{place}{''.join(f'[{k}]' for k in index)} is {values[index]:g}; {remedy}")
