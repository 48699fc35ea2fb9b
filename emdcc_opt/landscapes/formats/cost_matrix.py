"""A cost matrix from a .npy file, or from CSV with or without labels along its edges."""

from pathlib import Path

import numpy as np

from ...errors import InputError, brief
from ...io.guard import note_input
from ...io.numbers import INFINITE, is_numeric, parse_number
from ...io.table import Line, read_table

FORBIDDEN = (*INFINITE, "null")


def read_cost_matrix(
    path: Path, rows: list[str], columns: list[str], encoding: str | None = None
) -> np.ndarray:
    """The costs between all the vertices of two graphs, whose labels are `rows` and `columns`."""
    cost = _read_npy(path) if path.suffix.lower() == ".npy" else _read_csv(path, rows, columns, encoding)
    if cost.shape != (len(rows), len(columns)):
        raise InputError(
            f"{path}: is {' × '.join(map(str, cost.shape))}; it needs {len(rows)} × {len(columns)}, a row per vertex of A"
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


def _read_csv(path: Path, rows: list[str], columns: list[str], encoding: str | None) -> np.ndarray:
    table = read_table(path, (), encoding)
    lines = list(table.rows)
    column_order = list(range(len(columns)))
    if len(lines) == len(rows) + 1:
        line, heading = lines.pop(0)
        column_order = _order(path, [(line, [name]) for name in heading[-len(columns) :]], columns)
    if len(lines) != len(rows):
        raise InputError(f"{path}: has {len(lines)} rows; it needs {len(rows)}, one per vertex of A")
    labelled = len(lines[0][1]) == len(columns) + 1 or not (
        is_numeric(first := lines[0][1][0]) or first.lower() in FORBIDDEN
    )
    cost = np.empty((len(rows), len(columns)))
    for i, (line, cells) in zip(_order(path, lines, rows) if labelled else range(len(rows)), lines):
        if len(cells) - labelled != len(columns):
            raise InputError(
                f"{path}: line {line} has {len(cells) - labelled} costs; it needs {len(columns)}, one per vertex of B"
            )
        for k, (j, cell) in enumerate(zip(column_order, cells[labelled:])):
            place = table.place(line, k + labelled)
            cost[i, j] = np.inf if cell.lower() in FORBIDDEN else parse_number(cell, place, table.mark)
    return cost


def _order(path: Path, lines: list[Line], labels: list[str]) -> list[int]:
    """The vertices that the first cells name. Plain counting from 0, as pandas writes it, means file order."""
    names = [cells[0] for _, cells in lines]
    if set(names) != set(labels) and names == [str(k) for k in range(len(labels))]:
        return list(range(len(labels)))
    unused = {label: k for k, label in enumerate(labels)}
    for (line, _), name in zip(lines, names):
        if unused.pop(name, None) is None:
            raise InputError(
                f"{path}: line {line}: {brief(name)} is no vertex, or is repeated; check the labels and the matrix's size"
            )
    if unused:
        raise InputError(f"{path}: has no costs for the vertex {brief(next(iter(unused)))}")
    position = {label: k for k, label in enumerate(labels)}
    return [position[name] for name in names]
