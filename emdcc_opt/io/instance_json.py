"""The instance file."""

import difflib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, brief, located
from ..instance import Instance
from ..side import Side
from .json_values import dumps, json_label, read_json, require_format
from .suffixes import require_suffix
from .text import PathLike, log, write_text

FORMAT = "emdcc-instance"
VERSION = 1
KEYS = ("format", "version", "name", "supply", "demand", "cost", "max_edges", "budget")
SIDE_KEYS = ("mass", "edges", "labels", "coords", "energy")


def read_instance(path: PathLike, name: str) -> Instance:
    data = read_json(path)
    with located(path):
        return instance_from_dict(data, name)


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write an instance file, atomically."""
    require_suffix(path, ".json")
    write_text(path, dumps(instance_to_dict(instance)) + "\n")


def instance_from_dict(data: Any, name: str = "instance") -> Instance:
    if isinstance(data, Mapping):
        require_format(data, FORMAT, VERSION)
    data = _fields(data, "the instance", KEYS, required=("supply", "demand", "cost"))
    sides = []
    for role in ("supply", "demand"):
        fields = _fields(data[role], role, SIDE_KEYS, required=("mass", "edges"))
        try:
            sides.append(Side(**fields))
        except InputError as error:
            raise InputError(f"{role}.{error}") from None
    cost = data["cost"].strip().lower() if isinstance(data["cost"], str) else data["cost"]
    return Instance(
        sides[0],
        sides[1],
        cost,
        name=data.get("name", name),
        max_edges=data.get("max_edges"),
        budget=data.get("budget"),
    )


def _fields(data: Any, place: str, known: tuple[str, ...], required: tuple[str, ...]) -> dict[str, Any]:
    """The known keys of an object, in any case. A misspelt key must not pass for an absent one."""
    if not isinstance(data, Mapping):
        raise InputError(f"{place} is {brief(data)}; give an object with {', '.join(required)}")
    fields: dict[str, Any] = {}
    for typed, value in data.items():
        key = str(typed).strip().lower().replace("-", "_")
        if key in fields:
            raise InputError(f"{place} has the key {brief(key)} twice; keep one")
        if key in known:
            fields[key] = value
        elif near := difflib.get_close_matches(key, known, n=1, cutoff=0.75):
            raise InputError(f"{place} has the unknown key {brief(typed)}; did you mean {near[0]!r}?")
        else:
            log.warning("%s has the unknown key %s, which is ignored", place, brief(typed))
    for key in required:
        if fields.get(key) is None:
            raise InputError(f'{place} has no "{key}"; add it' + (" ([] for none)" if key == "edges" else ""))
    return {key: value for key, value in fields.items() if value is not None}


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    data: dict[str, Any] = {"format": FORMAT, "version": VERSION, "name": instance.name}
    data["supply"], data["demand"] = _side_to_dict(instance.supply), _side_to_dict(instance.demand)
    data["cost"] = instance.metric or [_numbers(row) for row in instance.cost]
    data.update(
        {key: value for key in ("max_edges", "budget") if (value := getattr(instance, key)) is not None}
    )
    return data


def _side_to_dict(side: Side) -> dict[str, Any]:
    data: dict[str, Any] = {"mass": _numbers(side.mass), "edges": side.edges.tolist()}
    if side.labels is not None:
        labels = [json_label(label) for label in side.labels]
        distinct = len(set(map(repr, labels))) == len(labels)
        data["labels"] = labels if distinct else [f"{label} #{k}" for k, label in enumerate(labels)]
    data.update(
        {key: values.tolist() for key in ("coords", "energy") if (values := getattr(side, key)) is not None}
    )
    return data


def _numbers(values: np.ndarray) -> list[float | None]:
    return [None if x == np.inf else int(x) if x < 1e15 and x.is_integer() else x for x in values.tolist()]
