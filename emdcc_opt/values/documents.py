"""The rules that the dicts of all our formats share: a name and a version, known keys, and plain values."""

import difflib
import json
import logging
import math
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError, brief

log = logging.getLogger("emdcc_opt")


def require_format(data: Mapping[str, Any], name: str, newest: int) -> None:
    """Refuse another kind of file, or one from a later release."""
    if data.get("format", name) != name:
        raise InputError(f"format is {brief(data['format'])}; give a file of format {name}")
    version = data.get("version", 1)
    if (
        isinstance(version, bool)
        or not isinstance(version, int | float)
        or not 1 <= version < math.inf
        or version % 1
    ):
        raise InputError(f"version is {brief(version)}; write {newest}")
    if version > newest:
        raise InputError(f"{name} version {brief(version)} is newer than version {newest}; upgrade emdcc-opt")


def json_label(label: Hashable) -> Any:
    """A label as JSON can hold it: texts, numbers and tuples as they are, anything else as its text."""
    if isinstance(label, tuple):
        return [json_label(part) for part in label]
    plain = isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label))
    return label if plain else str(label)


def json_object(value: Any, place: str) -> dict[str, Any]:
    """A copy of a dict that JSON can hold."""
    with suppress(TypeError, ValueError, RecursionError):
        if isinstance(value, Mapping):
            return json.loads(json.dumps(dict(value), allow_nan=False))
    raise InputError(f"{place} is {brief(value)}; give an object of texts, finite numbers and lists")


def known_fields(
    data: Any, place: str, known: tuple[str, ...], required: tuple[str, ...], minor: tuple[str, ...] = ()
) -> dict[str, Any]:
    """The known keys of an object, in any case. A misspelt key must not pass for an absent one, unless `minor`."""
    if not isinstance(data, Mapping):
        raise InputError(f"{place} is {brief(data)}; give an object with {', '.join(required)}")
    fields: dict[str, Any] = {}
    for typed, value in data.items():
        key = str(typed).strip().lower().replace("-", "_")
        if key in fields:
            raise InputError(f"{place} has the key {brief(key)} twice; keep one")
        if key in known or key in minor:
            fields[key] = value
        elif near := difflib.get_close_matches(key, known, n=1, cutoff=0.75):
            raise InputError(f"{place} has the unknown key {brief(typed)}; did you mean {near[0]!r}?")
        else:
            log.warning("%s has the unknown key %s, which is ignored", place, brief(typed))
    for key in required:
        if fields.get(key) is None:
            raise InputError(f'{place} has no "{key}"; add it' + (" ([] for none)" if key == "edges" else ""))
    return {key: value for key, value in fields.items() if value is not None}


def json_numbers(values: np.ndarray) -> list[float | None]:
    return [None if x == np.inf else int(x) if x < 1e15 and x.is_integer() else x for x in values.tolist()]
