"""A cost matrix from a .npy file, or from CSV with or without labels along its edges."""

import re
import unicodedata
from collections import Counter
from pathlib import Path

import numpy as np

from ...errors import InputError, brief
from ...io.guard import note_input
from ...io.numbers import INFINITE, is_numeric, parse_number
from ...io.table import SNIFFED_LINES, Line, Table, from_text_cell, read_table
from ...io.text import PathLike, log

FORBIDDEN = (*INFINITE, "null")
Vertices = list[list[str]]  # the labels of a graph's vertices, and any other full list of names for them


def read_cost_matrix(
    path: Path, rows: Vertices, columns: Vertices, encoding: str | None = None
) -> np.ndarray:
    """The costs between all the vertices of two graphs."""
    cost = _read_npy(path) if path.suffix.lower() == ".npy" else _read_csv(path, rows, columns, encoding)
    if cost.shape != (len(rows[0]), len(columns[0])):
        raise InputError(
            f"{path}: is {' × '.join(map(str, cost.shape))}; it needs {len(rows[0])} × {len(columns[0])}, a row per vertex of A"
        )
    return cost


def _read_npy(path: Path) -> np.ndarray:
    note_input(path)
    try:
        cost = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception:  # NumPy raises half a dozen kinds for a damaged header
        raise InputError(
            f"{path}: cannot be read as a NumPy array; check the path, or save it again with numpy.save"
        ) from None
    if not isinstance(cost, np.ndarray) or cost.dtype.kind not in "fiu":
        raise InputError(f"{path}: does not hold an array of real numbers")
    return cost


def _read_csv(path: Path, rows: Vertices, columns: Vertices, encoding: str | None) -> np.ndarray:
    table = read_table(path, (), encoding)
    try:
        return _costs(table, rows, columns)
    except InputError:
        if not any(_positions(cells, rows) and not _positions(cells, columns) for _, cells in table.rows[:1]):
            raise
    cost = _costs(table, columns, rows).T
    log.warning("%s has the vertices of A along its top, so it is read transposed", path)
    return cost


def _costs(table: Table, rows: Vertices, columns: Vertices) -> np.ndarray:
    path, height, width = table.path, len(rows[0]), len(columns[0])
    titles = table.rows[: max(0, min(len(table.rows) - height, SNIFFED_LINES))]
    top = next((k for k, (_, cells) in enumerate(titles) if _positions(cells, columns)), None)
    if top is None and len(titles) > 1 and sum(map(is_numeric, titles[0][1][1:])) == 0:
        raise _unmatched(path, titles[0], columns)
    if top is None and len(table.rows) not in (height, height + 1):
        raise InputError(f"{path}: has {len(table.rows)} rows; it needs {height}, one per vertex of A")
    heading = table.rows[top or 0] if titles else None
    body = table.rows[(top or 0) + bool(heading) :]
    first = body[0][1][0]
    is_text = not (is_numeric(first) or first.lower() in FORBIDDEN)
    if top is not None and heading:
        names = heading[1]
        # R writes no cell above the labels.
        names = (
            ["", *names]
            if max(len(cells) for _, cells in body) == len(names) + 1 and not _positions(names[1:], columns)
            else names
        )
        places = [k + 1 for k in _positions(names[1:], columns) or ()] or _positions(names, columns) or []
        _require_once(path, [(heading[0], name) for name in names[min(places) :]], [names[k] for k in places])
    else:
        if heading and not _counts_up(heading[1][-width:], width):
            raise _unmatched(path, heading, columns)
        labelled = is_text or len(body[0][1]) == width + 1
        places = list(range(labelled, labelled + width))
        for line, cells in body:
            if len(cells) - labelled != width:
                raise InputError(
                    f"{path}: line {line} has {len(cells) - labelled} costs; it needs {width}, one per vertex of B, "
                    "or a header of labels to choose them by"
                )
    cost = np.empty((height, width))
    for i, (line, cells) in enumerate(_in_order(path, body, rows, places)):
        for j, k in enumerate(places):
            cell = cells[k] if k < len(cells) else ""
            cost[i, j] = (
                np.inf if cell.lower() in FORBIDDEN else parse_number(cell, table.place(line, k), table.mark)
            )
    return cost


def _in_order(path: PathLike, body: list[Line], rows: Vertices, places: list[int]) -> list[Line]:
    """The line of each vertex, by a column of labels if there is one."""
    spare = sorted(set(range(max(len(cells) for _, cells in body))) - set(places))
    named = {k: [(line, cells[k] if k < len(cells) else "") for line, cells in body] for k in spare}
    for column in named.values():
        if found := _positions([name for _, name in column], rows):
            _require_once(path, column, [column[k][1] for k in found])
            return [body[k] for k in found]
    before = [column for k, column in named.items() if k < min(places)]
    for column in before:
        if not _counts_up([name for _, name in column], len(rows[0])):
            raise _unmatched(path, (None, [name for _, name in column]), rows)
    if len(body) != len(rows[0]):
        raise InputError(
            f"{path}: has {len(body)} rows of costs; it needs {len(rows[0])}, one per vertex of A"
        )
    return body


def _loosely(name: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(unicodedata.normalize("NFC", name).casefold().split()))


def _positions(cells: list[str], vertices: Vertices) -> list[int] | None:
    """Where each vertex is named among the cells: exactly, or else whatever the letter case."""
    for spell in (str, _loosely):
        first = {spell(from_text_cell(cell)): k for k, cell in reversed(list(enumerate(cells)))}
        for names in vertices:
            found = [first.get(spell(name), -1) for name in names]
            if min(found) >= 0 and len(set(found)) == len(found):
                return found
    return None


def _counts_up(cells: list[str], count: int) -> bool:
    """Plain counting from 0, as pandas writes it, means file order."""
    return cells == [str(k) for k in range(count)]


def _require_once(path: PathLike, named: list[tuple[int, str]], used: list[str]) -> None:
    counts = Counter(name for _, name in named)
    if repeated := next((name for name in used if counts[name] > 1), None):
        line = [line for line, name in named if name == repeated][1]
        raise InputError(f"{path}: line {line}: the label {brief(repeated)} is repeated; keep one")


def _unmatched(path: PathLike, row: tuple[int | None, list[str]], vertices: Vertices) -> InputError:
    line, cells = row
    known, place = set(map(_loosely, cells)), "its column of labels" if line is None else f"line {line}"
    absent = [name for name in vertices[0] if _loosely(name) not in known]
    if not absent:
        return InputError(f"{path}: in {place}, some vertices differ only in letter case; spell them exactly")
    return InputError(
        f"{path}: {place} lacks the vertex {brief(absent[0])}; check the labels and the matrix's size"
    )
