"""A graph's edges, from a list, from networkx or from an adjacency matrix, as sorted pairs of indices."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
from networkx.classes.reportviews import OutEdgeDataView, OutEdgeView

from ..errors import InputError, brief, warn
from . import validate
from .alignment import Labels, aligned, is_default, is_pandas

AS_MATRIX = "for an adjacency matrix, use adjacency="


def edge_ends(edges: Any, size: int, labels: Labels) -> np.ndarray:
    """The edges as given. A networkx edge's ends are labels where they can be; those in a list, indices."""
    if hasattr(edges, "toarray"):
        raise InputError(f"edges is a sparse matrix; {AS_MATRIX}")
    from_networkx = isinstance(edges, nx.Graph | OutEdgeView | OutEdgeDataView)
    if from_networkx:
        edges = [edge[:2] for edge in getattr(edges, "edges", edges)]
    elif hasattr(edges, "to_numpy"):
        edges = edges.to_numpy()
    edges = validate.unmasked(edges, "edges")
    is_array = isinstance(edges, np.ndarray)
    edges = np.asarray(edges) if is_array else edges
    if (
        is_array
        and edges.dtype.kind in "iu"
        and edges.shape[1:] == (2,)
        and ((edges >= 0) & (edges < size)).all()
    ):
        rows = edges
    else:
        rows = [_pair(edge, f"edges[{k}]", size) for k, edge in enumerate(validate.listed(edges, "edges"))]
        rows = _as_indices(rows, size, labels, from_networkx)
    ends = np.array(rows, dtype=np.int64).reshape(-1, 2)
    if (
        size == 2
        and not from_networkx
        and ends.tolist() in ([[1, 1], [1, 1]], *[[[1, 0], [0, 1]]] * is_array)
    ):
        warn(f"edges was read as two pairs of vertices; {AS_MATRIX}")
    return ends


def lowest_on_each(ends: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """For each of the distinct edges, the lowest value among its repeats."""
    order = np.argsort(values, kind="stable")
    order = order[ends[order, 0] != ends[order, 1]]
    return values[order][np.unique(np.sort(ends[order], axis=1) @ [size, 1], return_index=True)[1]]


def _pair(edge: Any, place: str, size: int) -> list[Any]:
    ends = validate.listed(edge, place)
    if len(ends) != 2:
        hint = f" ({AS_MATRIX})" if len(ends) == size else ""
        raise InputError(f"{place} is {brief(edge)}; an edge is two vertex indices{hint}")
    return ends


def _as_indices(rows: list[list[Any]], size: int, labels: Labels, from_networkx: bool) -> list[list[Any]]:
    index = {label: k for k, label in enumerate(labels or ())}
    if (from_networkx or not any(validate.is_number(end) for row in rows for end in row)) and labels:
        unknown = [end for row in rows for end in row if not isinstance(end, Hashable) or end not in index]
        if not unknown:
            return [[index[end] for end in row] for row in rows]
        if not validate.is_number(unknown[0]):
            raise InputError(
                f"edges names {brief(unknown[0])}, which is none of the labels; add it, or drop the edge"
            )
    for k, row in enumerate(rows):
        for end in row:
            if not validate.is_number(end) or not 0 <= end < size or end != int(end):
                other = ", or give labels=list(G)" if from_networkx else ""
                raise InputError(
                    f"edges[{k}] names {brief(end)}, which is no vertex; use an index from 0 to {size - 1}{other}"
                )
    return rows


def with_like_axes(frame: Any) -> Any:
    """If only one axis of a square DataFrame has names, the other is in the same order."""
    if not is_pandas(frame) or frame.ndim != 2 or frame.shape[0] != frame.shape[1]:
        return frame
    for axis, (own, other) in enumerate((frame.axes, frame.axes[::-1])):
        if is_default(own) and set(map(str, own)) != set(map(str, other)):
            return frame.set_axis(other, axis=axis)
    return frame


def adjacency_edges(matrix: Any, size: int, labels: Labels) -> np.ndarray:
    """Any entry that is neither 0 nor masked is an edge, in both directions."""
    if is_pandas(matrix) and matrix.ndim == 2:
        matrix = with_like_axes(matrix)
        order = matrix.index.tolist() if labels is None else labels
        for axis in (0, 1):
            matrix = aligned(matrix, "adjacency", order, axis, default_counts=True)
    if isinstance(matrix, list | tuple):
        matrix = [validate.unmasked(row, "adjacency", False) for row in matrix]
    matrix = validate.unmasked(matrix, "adjacency", False)
    if hasattr(matrix, "tocoo"):
        shape, entries = matrix.shape, matrix.tocoo()
        if shape != (size, size):
            raise InputError(
                f"adjacency has the shape {shape}; it needs {size} × {size}, a row and a column per vertex"
            )
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        try:
            matrix = np.asarray(matrix).astype(float) if np.asarray(matrix).dtype == bool else matrix
        except ValueError:  # rows of several lengths, which the next line names
            matrix = list(matrix)
        dense = validate.matrix(matrix, "adjacency", size, size)
        rows, columns = np.nonzero(dense)
        values = dense[rows, columns]
    for k in np.flatnonzero(~np.isfinite(values))[:1]:
        raise InputError(f"adjacency[{rows[k]}][{columns[k]}] is {values[k]}; give 0 where there is no edge")
    return distinct_edges(np.column_stack([rows, columns]).astype(np.int64)[values != 0], size)


def distinct_edges(ends: np.ndarray, size: int) -> np.ndarray:
    ends = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
    return np.column_stack(np.divmod(np.unique(ends[:, 0] * size + ends[:, 1]), size))
