"""A graph as two CSV tables, one of vertices and one of edges."""

import re
from pathlib import Path

import numpy as np

from ...errors import InputError, brief
from ...io.table import SNIFFED_LINES, Table, read_table
from ..landscape import Landscape, Structures

LABEL = ("id", "label", "name", "vertex", "node", "minimum")
MASS = ("mass", "weight", "population", "probability")
ENERGY = ("energy", "e")
ENDS = (
    ("source", "from", "u", "vertex1", "node1", "min1", "a"),
    ("target", "to", "v", "vertex2", "node2", "min2", "b"),
)
SADDLE = ("saddle", "saddle_energy", "ts_energy", "energy")
EDGE_WEIGHT = ("weight", "count", "counts", "flux")
TOTALS = ("total", "totals", "grand total", "sum")
VERTEX_WORDS, EDGE_WORDS = ("vertices", "nodes", "minima"), ("edges", "links", "saddles", "transitions")


def coordinate_names(names: list[str]) -> list[str]:
    """x, y, z as far as they go, or else x1, x2, … in numerical order."""
    numbered = {
        int(match[1]): name for name in names if (match := re.fullmatch(r"(?:x|coord)_?([0-9]{1,6})", name))
    }
    return [name for name in "xyz" if name in names] or [numbered[k] for k in sorted(numbered)]


def has_graph_header(head: str) -> bool:
    """Is this the start of a table of vertices or of edges? Those of PLUMED and GROMACS are not."""
    if re.search(r"^(#!|@)", head, re.MULTILINE):
        return False
    for line in head.lower().splitlines()[:SNIFFED_LINES]:
        words = set(re.findall(r"\w+", line))
        if {"source", "target"} <= words or (words & {*LABEL} and words & {*MASS, *ENERGY, "x", "x1"}):
            return True
    return False


def edge_file_for(vertices: Path) -> Path:
    """The file beside `vertices` whose name has edges, or the like, in place of vertices."""
    names = {re.sub(old, new, vertices.name.lower()) for old in VERTEX_WORDS for new in EDGE_WORDS} - {
        vertices.name.lower()
    }
    for path in sorted(vertices.parent.iterdir()):
        if path.name.lower() in names:
            return path
    raise InputError(
        f"{vertices}: found no edge table beside it; name the two X-vertices.csv and X-edges.csv, or give both as V.csv,E.csv"
    )


def read_vertex_table(path: Path, encoding: str | None) -> Landscape:
    """The graph whose edges are in the table beside this one."""
    name = re.sub("|".join(VERTEX_WORDS), "", path.stem, flags=re.IGNORECASE).strip("-_. ")
    return read_graph_tables(path, edge_file_for(path), name or path.resolve().parent.name, encoding)


def read_graph_tables(vertex_path: Path, edge_path: Path, name: str, encoding: str | None) -> Landscape:
    vertices = read_table(vertex_path, {*LABEL, *MASS, *ENERGY, *"xyz", "x1", "x2"}, encoding)
    label_column = vertices.column(LABEL)
    if label_column is None or not vertices.rows:
        raise InputError(
            f"{vertex_path}: needs a header with id and one of mass, energy or x, then a row per vertex"
        )
    index: dict[str, int] = {}
    for (line, _), label in zip(vertices.rows, vertices.texts(label_column)):
        if label in index:
            raise InputError(f"{vertex_path}: line {line} repeats the vertex {brief(label)}; list each once")
        index[label] = len(index)
    mass = _numbers(vertices, MASS)
    if mass is not None and (mass < 0).any():
        raise InputError(
            f"{vertex_path}: line {vertices.rows[np.argmax(mass < 0)][0]}: a mass cannot be negative"
        )
    axes = coordinate_names(vertices.header)

    def load(rows: np.ndarray) -> np.ndarray:
        kept = Table(vertex_path, vertices.header, [vertices.rows[k] for k in rows], vertices.delimiter)
        kept.__dict__["mark"] = vertices.mark  # the whole table settles the decimal mark
        return np.column_stack([kept.numbers(vertices.column([axis]) or 0) for axis in axes])

    edges = read_table(edge_path, {*ENDS[0], *ENDS[1], *SADDLE}, encoding)
    if not edges.header and not edges.rows:
        raise InputError(
            f"{edge_path}: is empty; export it again or, for a graph without edges, write the header source,target"
        )
    if (
        edges.header
        and all(name in index for name in edges.header[:2])
        and edges.header[0] not in ENDS[0][:2]
    ):
        raise InputError(
            f"{edge_path}: the first row could be a header or an edge; add the header source,target"
        )
    columns = [edges.column(names) for names in ENDS] if edges.header else [0, 1]
    ends = []
    for column in columns:
        if column is None:
            raise InputError(f"{edge_path}: the header needs the columns source and target")
        for (line, _), label in zip(edges.rows, edges.texts(column)):
            if label not in index:
                raise InputError(
                    f"{edges.place(line, column)}: {vertex_path.name} has no vertex {brief(label)}; names must match exactly"
                )
        ends.append([index[label] for label in edges.texts(column)])
    last = vertices.rows[-1]
    if last[1][label_column].lower() in TOTALS and len(index) - 1 not in {*ends[0], *ends[1]}:
        raise InputError(
            f"{vertex_path}: line {last[0]} looks like a total, not a vertex; delete it, or rename the vertex"
        )
    is_edge, saddle = _has_weight(edges), _numbers(edges, SADDLE)
    return Landscape(
        name,
        np.array(list(index), dtype=object),
        np.array(ends, dtype=np.int64).T[is_edge],
        _numbers(vertices, ENERGY),
        None if saddle is None else saddle[is_edge],
        mass=mass,
        structures=Structures(vertex_path, load) if axes else None,
        source={"format": "CSV"},
    )


def _has_weight(edges: Table) -> np.ndarray:
    if (weights := _numbers(edges, EDGE_WEIGHT)) is None:
        return np.ones(len(edges.rows), dtype=bool)
    if (weights < 0).any():
        raise InputError(
            f"{edges.path}: line {edges.rows[np.argmax(weights < 0)][0]}: a weight cannot be negative"
        )
    return weights > 0


def _numbers(table: Table, names: tuple[str, ...]) -> np.ndarray | None:
    column = table.column(names)
    return None if column is None else np.array(table.numbers(column))
