"""The instances that ship with the package, and their proved answers."""

import difflib
import json
import os
from functools import cache
from pathlib import Path
from typing import Any

from ..core.question import QUESTION_KEYS, Question
from ..errors import InputError, brief
from ..instance import Instance
from .instance_json import read_instance
from .text import PathLike

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout has it beside the package.
FOLDER = _PACKAGE / "instances" if (_PACKAGE / "instances").is_dir() else _PACKAGE.parent / "instances"
ANSWERS = FOLDER / "answers.jsonl"
INTERVALS = FOLDER / "intervals.jsonl"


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
        elif os.path.isdir(path):
            raise InputError(
                f"{source}: is a folder; give an instance file (emdcc pair makes one from two folders)"
            )
        elif not os.path.exists(path):
            near = difflib.get_close_matches(str(source), files, n=1)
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


def question_of(record: dict[str, Any]) -> Question:
    return Question.of(read(library_files()[record["instance"]]), *(record[key] for key in QUESTION_KEYS))
