"""Turn what a user names as a suite into tasks."""

import glob
import math
import os
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import Any

from ..core.question import QUESTION_KEYS
from ..errors import InputError, brief, located
from ..generators import generate
from ..instance import Instance
from ..io.library import library_answers, question_of, read
from ..io.text import PathLike, read_text
from ..landscapes.formats.recognise import is_landscape, is_surface
from ..landscapes.pair import instance_between
from ..landscapes.prepare import names_of, prepare_all
from ..landscapes.recipe import Recipe
from ..values import validate
from .folder import TABLE, read_questions
from .large import large_tasks, with_stored_interval
from .task import Known, Task, ask, named

Source = PathLike | Instance

SETTINGS = ("methods", "time_limit", "work_limit", "reference_time", "seed", "seeds", "variant")
GENERATOR_KEYS = ("demand_size", "demand_total", "nested", "splits", "masses")
GROUP_KEYS = (*QUESTION_KEYS, "normalize", "instances", "family", "sizes", "seeds", *GENERATOR_KEYS)


def load_suite(
    sources: Sequence[Source], asked: dict[str, Any], recipe: Recipe, most_vertices: float = math.inf
) -> tuple[list[Task], dict[str, Any]]:
    """The tasks, and any settings that the suite names. `asked` holds the question keywords that were given."""
    paths: list[Any] = []
    for k, source in enumerate(sources):
        if source is None or validate.is_number(source):
            raise InputError(f"suite[{k}] is {brief(source)}; give a path or an Instance")
        name = os.fspath(source) if isinstance(source, os.PathLike) else source
        paths += _contents(name) if isinstance(name, str) and not _is_ours(name) else [name]
    if landscapes := [path for path in paths if _is_given_landscape(path)]:
        if len(landscapes) < len(paths) or len(landscapes) < 2:
            name = landscapes[0] if isinstance(landscapes[0], str) else "the data"
            raise InputError(f"{name}: is a landscape; give two or more of them, and nothing else")
        return named(_all_pairs(landscapes, asked, recipe)), {}
    if replace(recipe, normalize=False) != Recipe():
        raise InputError("the landscape options apply only to a suite of landscapes; drop them")
    asked = {**asked, "normalize": True} if recipe.normalize else asked
    tasks: list[Task] = []
    settings: dict[str, Any] = {}
    for path in paths:
        if isinstance(path, Instance):
            tasks += ask(path, **asked)
        elif path == "library" and _is_ours(path):
            tasks += _fixed([_library_task(record) for record in library_answers()], asked, path)
        elif path == "large" and _is_ours(path):
            tasks += _fixed(large_tasks(most_vertices), asked, path)
        elif os.path.isdir(path):
            tasks += _fixed(read_questions(Path(path)), asked, path)
        elif path.lower().endswith(".toml"):
            data = _read_toml(Path(path))
            with located(path):
                tasks += _fixed(_toml_tasks(data, Path(path).parent), asked, "the file")
            settings.update({key: data[key] for key in SETTINGS if key in data})
        else:
            tasks += ask(read(path), **asked)
    return named(map(with_stored_interval, tasks)), settings


def _is_ours(name: str) -> bool:
    """A folder of that name hides our suite only if it holds one, which an output folder does not."""
    if name not in ("library", "large") or not os.path.isdir(name):
        return name in ("library", "large") and not os.path.exists(name)
    entries = list(Path(name).iterdir())
    if any(entry.name == TABLE or entry.suffix.lower() == ".json" for entry in entries):
        return False
    is_output = any(entry.name in ("rows.jsonl", "report.html") for entry in entries)
    return is_output or not any(_is_landscape(str(entry)) for entry in entries)


def _contents(name: str) -> list[str]:
    """A plain folder stands for the instances or landscapes in it."""
    folder = Path(name)
    if not os.path.isdir(folder) or (folder / TABLE).is_file():
        return [name]
    entries = [str(path) for path in sorted(folder.iterdir()) if not path.name.startswith(".")]
    if any(Path(entry).name.startswith("min.data") for entry in entries):
        return [name]
    landscapes = [entry for entry in entries if _is_landscape(entry)]
    found = (
        [name]
        if len(landscapes) == 1
        else landscapes or [entry for entry in entries if entry.lower().endswith(".json")]
    )
    if not found:
        raise InputError(f"{name}: holds no instance files and no landscapes; give a folder that does")
    return found


def _is_given_landscape(source: Any) -> bool:
    if isinstance(source, Instance) or (isinstance(source, str) and _is_ours(source)):
        return False
    return is_surface(source) or _is_landscape(source)


def _is_landscape(name: str) -> bool:
    return is_landscape(name) and not os.path.isfile(Path(name, TABLE))


def _fixed(tasks: list[Task], asked: dict[str, Any], source: str) -> list[Task]:
    """A suite that states its own questions can be narrowed to one problem, but not changed."""
    for key in asked.keys() - {"problem"}:
        raise InputError(f"{source} states its own questions, so {key} does not apply; drop it")
    return [task for task in tasks if asked.get("problem") in (None, task.question.problem)]


def _library_task(record: dict[str, Any]) -> Task:
    assumes = tuple(record["assumes"])
    known = Known(record["status"], record["objective"], record["bound"], record["plan"], assumes)
    return Task(question_of(record), record["family"], known)


def _all_pairs(sources: list[Any], asked: dict[str, Any], recipe: Recipe) -> list[Task]:
    prepared = prepare_all(sources, recipe)
    labels = names_of(sources, prepared)
    return [
        replace(task, family="landscapes", ends=(labels[a], labels[b]))
        for a, b in permutations(range(len(prepared)), 2)
        for task in ask(instance_between(prepared[a], prepared[b], recipe), **asked)
    ]


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}; mend it there") from None


def _toml_tasks(data: dict[str, Any], home: Path) -> list[Task]:
    _require_keys(data, (*SETTINGS, "questions"))
    tasks = []
    for k, group in enumerate(_several(data.get("questions", []))):
        with located(f"[[questions]] number {k + 1}"):
            _require_keys(group, GROUP_KEYS)
            if ("instances" in group) == ("family" in group and "sizes" in group):
                raise InputError("give either instances, or a family and sizes")
            options = {key: group[key] for key in GENERATOR_KEYS if key in group}
            instances = [
                generate(group["family"], size, seed, **options)
                for size in _several(group.get("sizes", []))
                for seed in _several(group.get("seeds", 0))
            ]
            for pattern in map(str, _several(group.get("instances", []))):
                matches = sorted(glob.glob(pattern, root_dir=home))
                instances += [read(home / match) for match in matches] or [read(pattern)]
            asked = {key: group[key] for key in (*QUESTION_KEYS, "normalize") if key in group}
            tasks += [task for instance in instances for task in ask(instance, **asked)]
    return tasks


def _several(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _require_keys(table: Any, known: tuple[str, ...]) -> None:
    if not isinstance(table, Mapping):
        raise InputError(f"got {brief(table)}; give a table of keys and values")
    for key in table:
        validate.choice(key, "a key", known)
