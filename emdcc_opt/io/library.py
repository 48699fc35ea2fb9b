"""The instances that ship with the package, and their proved answers."""

import difflib
import json
import math
import os
from functools import cache
from pathlib import Path
from typing import Any

from ..core.question import QUESTION_KEYS, Question
from ..errors import InputError, brief
from ..generators import generate
from ..instance import Instance
from .instance_json import read_instance
from .text import PathLike, log

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout has it beside the package.
FOLDER = _PACKAGE / "instances" if (_PACKAGE / "instances").is_dir() else _PACKAGE.parent / "instances"
ANSWERS = FOLDER / "answers.jsonl"
INTERVALS = FOLDER / "intervals.jsonl"
PLANS = FOLDER / "plans"  # of the large questions
SAME = 1e-12  # relative


def library_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.json"))}


def read(source: PathLike) -> Instance:
    """Read an instance.

    Args:
        source: A JSON file, or a name that `emdcc instances` lists.

    Returns:
        An `Instance`.

    Raises:
        InputError: There is no such file, or it is no instance. The message names the place.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.read("fig2")
        <Instance 'fig2': 3 × 3>
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"source is {brief(source)}; give a path or a name from the library")
    path = Path(source)
    if not os.path.isfile(path) and (files := library_files()):
        if str(source) in files:
            path = files[str(source)]
        elif str(source) in (large := {record["instance"]: record for record in library_intervals()}):
            return _as_stored(large[str(source)])
        elif os.path.isdir(path):
            raise InputError(
                f"{source}: is a folder; give an instance file (emdcc pair makes one from two folders)"
            )
        elif not os.path.exists(path):
            near = difflib.get_close_matches(str(source), [*files, *large], n=1)
            hint = f"did you mean {near[0]}?" if near else "check the path, or see emdcc instances"
            raise InputError(f"{source}: no such file or library instance; {hint}")
    return read_instance(path, path.stem)


@cache
def library_answers() -> list[dict[str, Any]]:
    """One record per question in the library, with its answer, its plan and the engines that proved it."""
    return [json.loads(line) for line in ANSWERS.read_text(encoding="utf-8").splitlines()]


@cache
def library_intervals() -> list[dict[str, Any]]:
    """One record for each large question: the seed of its instance, its best known value and its proved bound."""
    return [json.loads(line) for line in INTERVALS.read_text(encoding="utf-8").splitlines()]


def large_instance(record: dict[str, Any]) -> Instance:
    """Made again from its seed."""
    made = generate(record["family"], record["size"], record["seed"])
    return made.reversed() if record["reversed"] else made


def checksum(instance: Instance) -> list[float]:
    """Another NumPy may draw other numbers from a seed. Rounding in the last digit does not change these."""
    supply, demand = instance.supply, instance.demand
    edges = [float((side.edges.prod(axis=1) + 1).sum()) for side in (supply, demand)]
    return [float(supply.mass @ instance.cost @ demand.mass), *edges]


def is_instance_of(record: dict[str, Any], instance: Instance) -> bool:
    return instance.name == record["instance"] and all(
        math.isclose(own, stored, rel_tol=SAME) for own, stored in zip(checksum(instance), record["checksum"])
    )


def _as_stored(record: dict[str, Any]) -> Instance:
    if not is_instance_of(record, instance := large_instance(record)):
        log.warning(
            "%s: this NumPy or SciPy makes another instance of its seed, so the stored answer does not hold",
            instance.name,
        )
    return instance


def question_of(record: dict[str, Any]) -> Question:
    return Question.of(read(library_files()[record["instance"]]), *(record[key] for key in QUESTION_KEYS))
