"""Tell which format a landscape is in, and read it."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError, remedy_for
from ...io.guard import note_input
from ...io.library import FOLDER
from ...io.text import log, read_bytes, read_text
from ..landscape import Landscape
from ..recipe import Recipe
from .graph_tables import VERTEX_WORDS, has_graph_header, read_graph_tables, read_vertex_table
from .graphml import read_graphml
from .landscape_json import FORMAT, read_landscape_json
from .min_data_info import read_min_data_info
from .pathsample import read_pathsample
from .pele import is_sqlite, read_pele
from .surface_sources import KNOWN, files_in, read_surface
from .topsearch import read_topsearch

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
TABLE_NAMES = [f"*{suffix}" for suffix in TABLE_SUFFIXES]
HEAD_BYTES = 4096
SQLITE_NAMES = ("*.sqlite", "*.sqlite3", "*.db")
DATABASE_FILES = (
    "min.[AB]",
    "min.data*",
    "ts.data*",
    "*.coords*",
    "points.min*",
    "points.ts*",
    "pathdata*",
    "perm.allow",
    "pairlist*",
)
_NUMBER = re.compile(r"-?[\d.]+(?:,\d+(?![\d.]))?(?:[eEdD][+-]?\d+)?")


class Format(NamedTuple):
    # It is given the file, and the code page if the user named one.
    read: Callable[[Path, str | None], Landscape]
    names: Sequence[str]  # of the files that it reads, in lower case
    sure_names: Sequence[str] = ()  # of those that count as a landscape when they are found in a folder


FORMATS = (
    Format(lambda path, _: _read_database(path), ["min.data*"], ["min.data*"]),
    Format(lambda path, _: read_pele(path), SQLITE_NAMES, SQLITE_NAMES),
    Format(read_graphml, ["*.graphml", "*.xml"], ["*.graphml"]),
    Format(lambda path, _: read_landscape_json(path), ["*.json"]),
    Format(
        read_vertex_table,
        TABLE_NAMES,
        [f"*{word}*{suffix}" for word in VERTEX_WORDS for suffix in TABLE_SUFFIXES],
    ),
)


def shipped_landscapes() -> dict[str, Path]:
    return {path.stem: path for path in sorted((FOLDER / "landscapes").glob("*"))}


def read_landscape(source: Any, recipe: Recipe | None = None) -> Landscape:
    """`source` is a name, or data in Python."""
    recipe = recipe or Recipe()
    if is_surface(source):
        return read_surface(source, recipe)
    for name in ("columns", "weights", "min_flux"):
        if getattr(recipe, name) is not None:
            log.warning("%s is a graph of minima, so %s does not apply to it", source, name)
    path, encoding = Path(source), recipe.encoding
    if not os.path.exists(path):
        parts = [Path(part) for part in str(source).split(",")]
        if len(parts) == 2 and all(map(os.path.isfile, parts)):
            tables = read_graph_tables(parts[0], parts[1], parts[0].stem, encoding)
            return _named(tables, f"{parts[0].name},{parts[1].name}")
        if str(source) not in (shipped := shipped_landscapes()):
            raise InputError(f"{source}: no such file or folder; give {KNOWN}")
        path = shipped[str(source)]
    try:
        landscape = _read_folder(path, encoding) if path.is_dir() else _read_file(path, encoding)
    except OSError as error:
        raise InputError(f"{source}: cannot be read ({error.strerror}); {remedy_for(error)}") from None
    whole = Path(os.path.abspath(path))
    return _named(
        landscape, f"{whole.parent.name}/{whole.name}" if _matches(whole, ["min.data*"]) else whole.name
    )


def _named(landscape: Landscape, name: str) -> Landscape:
    """The name alone is recorded: the instance may be shared, and a path says where its maker keeps things."""
    return replace(landscape, source={"input": name, **landscape.source})


def _read_file(path: Path, encoding: str | None) -> Landscape:
    for known in FORMATS:
        if _matches(path, known.names):
            return known.read(path, encoding)
    if path.is_file() and is_sqlite(path):
        return read_pele(path)
    raise InputError(f"{path}: is not a format that pair knows; give {KNOWN}")


def is_surface(source: Any) -> bool:
    """Samples, a grid or a Markov model. They have no names of their own, so it is any file that is nothing else."""
    if not isinstance(source, str | os.PathLike):
        return True
    if not (files := files_in(os.fspath(source))):
        return False
    first, head = files[0], read_bytes(files[0], HEAD_BYTES)
    if is_landscape_file(first) or _matches(first, [*DATABASE_FILES, "*.toml"]) or is_sqlite(first):
        return False
    text = head.replace(b"\0", b"").decode("ascii", "ignore").strip()
    if text.startswith(("{", "/", "<")) or has_graph_header(text):
        return False
    return _matches(first, TABLE_NAMES) or not any(_matches(first, known.names) for known in FORMATS)


def is_landscape(name: str) -> bool:
    """As opposed to an instance, or a folder of them."""
    path = Path(name)
    if os.path.isdir(path):
        return any(entry.is_file() and is_landscape(str(entry)) for entry in path.iterdir())
    if not os.path.exists(path):
        return name in shipped_landscapes()
    if path.suffix.lower() == ".json":
        with path.open("rb") as file:
            return FORMAT.encode() in file.read(200)
    return is_landscape_file(path)


def is_landscape_file(path: Path) -> bool:
    """Is this, by its name, the main file of a landscape?"""
    if _matches(path, ["*.db"]):  # such as the Thumbs.db of Windows
        return path.is_file() and is_sqlite(path)
    return any(_matches(path, known.sure_names) for known in FORMATS)


def _matches(path: Path, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(path.name.lower(), pattern) for pattern in patterns)


def _read_folder(folder: Path, encoding: str | None) -> Landscape:
    if (folder / "min.data").is_file():
        return _read_database(folder / "min.data")
    candidates = [path for path in sorted(folder.iterdir()) if is_landscape_file(path)]
    if len(candidates) > 1:
        raise InputError(
            f"{folder}: holds both {candidates[0].name} and {candidates[1].name}; name the file to read"
        )
    if not candidates:
        raise InputError(
            f"{folder}: holds no min.data and no table of vertices; name a file in it, or several as '{folder}/COLVAR*'"
        )
    return _read_file(candidates[0], encoding)


def _read_database(minima: Path) -> Landscape:
    """Both programs call the file min.data. TopSearch's has two numbers to a line, PATHSAMPLE's six."""
    suffix = minima.name.removeprefix("min.data")
    for pattern in DATABASE_FILES:  # even those that this command has no need to open
        for path in minima.parent.glob(pattern):
            note_input(path)
    if suffix.lower().startswith(".info"):
        return read_min_data_info(minima)
    lines = _last_lines(minima)
    if max(map(len, lines), default=0) <= 2:
        return read_topsearch(minima.parent, suffix)
    saddles = minima.with_name(f"ts.data{suffix}")
    widest = max(map(len, _last_lines(saddles)), default=0) if saddles.is_file() else 0
    is_indexed = all(re.fullmatch(r"\d+([.,]0*)?|.*[eE]\+\d+", line[0]) for line in lines)
    if is_indexed and (0 < widest < 5 or minima.with_name(f"min.coords{suffix}").is_file()):
        return read_topsearch(minima.parent, suffix)  # with a column to spare
    return read_pathsample(minima.parent, suffix)


def _last_lines(path: Path) -> list[list[str]]:
    """The numbers on each of the last lines."""
    text = read_text(path, "latin-1").rstrip()
    lines = text[-2000:].split("\n")[len(text) > 2000 :]
    found = (_NUMBER.findall(re.split("[#!]", line)[0]) for line in lines if not line.lstrip()[:1].isalpha())
    return [numbers for numbers in found if numbers]
