"""Blocks of linear rows, built from whole arrays at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from .network import DOUBT

Term = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, columns and values, which broadcast against each other


class Rows(NamedTuple):
    """`matrix` · x ≥ `least`, or = for an equation. An admissible plan may miss each by its `doubt`."""

    matrix: csr_array
    least: np.ndarray
    is_equation: np.ndarray
    doubt: np.ndarray

    @classmethod
    def of(cls, least: np.ndarray, terms: Sequence[Term], width: int) -> "Rows":
        """Inequalities, in doubt only by rounding."""
        spread = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        rows, columns, values = map(np.concatenate, zip(*spread))
        matrix = csr_array((values.astype(float), (rows, columns)), shape=(len(least), width))
        matrix.eliminate_zeros()
        return cls(matrix, least, np.zeros(len(least), bool), DOUBT * (abs(matrix).sum(axis=1) + abs(least)))

    @classmethod
    def stacked(cls, blocks: Sequence["Rows"]) -> "Rows":
        matrices, *vectors = zip(*blocks)
        return cls(vstack(matrices, format="csr"), *map(np.concatenate, vectors))

    def only(self, rows: np.ndarray) -> "Rows":
        return Rows(*(part[rows] for part in self))

    def as_equations(self, more_doubt: np.ndarray | float = 0.0) -> "Rows":
        return self._replace(is_equation=~self.is_equation, doubt=self.doubt + more_doubt)

    def divided_by(self, unit: np.ndarray) -> "Rows":
        matrix = csr_array(self.matrix / unit[:, None])
        return Rows(matrix, self.least / unit, self.is_equation, self.doubt / unit)
