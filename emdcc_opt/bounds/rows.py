"""Linear rows, and how they reach HiGHS."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

EVERYWHERE = -1  # the home of a row that belongs to no region


class Row(NamedTuple):
    """Σ values · columns ≥ `least`, or = for an equation. It belongs to the region of the vertex `home`."""

    columns: np.ndarray
    values: np.ndarray
    least: float
    home: int
    is_equation: bool = False

    @classmethod
    def of(cls, terms: dict[int, float], least: float, home: int) -> "Row":
        return cls(np.array(list(terms), dtype=int), np.array(list(terms.values()), dtype=float), least, home)


def as_matrix(rows: Sequence[Row], width: int) -> csr_array:
    if not rows:
        return csr_array((0, width))
    starts = np.cumsum([0, *(len(row.columns) for row in rows)])
    values, columns = (
        np.concatenate([row.values for row in rows]),
        np.concatenate([row.columns for row in rows]),
    )
    return csr_array((values, columns, starts), shape=(len(rows), width))


def add_columns(highs: Any, cost: np.ndarray, most: np.ndarray) -> None:
    first = highs.getNumCol()
    highs.addVars(len(cost), np.zeros(len(cost)), most)
    highs.changeColsCost(len(cost), np.arange(first, first + len(cost), dtype=np.int32), cost)


def add_rows(highs: Any, rows: Sequence[Row], matrix: csr_array) -> None:
    """`matrix` has the rows' entries, by HiGHS's own columns."""
    least = np.array([row.least for row in rows], dtype=float)
    most = np.where([row.is_equation for row in rows], least, np.inf)
    highs.addRows(len(rows), least, most, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
