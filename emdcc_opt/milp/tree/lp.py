"""One warm LP for the whole tree. A node changes only its bounds.

The LP has no row F ≤ u·z. Where edges are *priced*, a pair has three columns: its flow f while it is undecided, its
flow g once it is forced, and its ghost w. Then z = f / u + w, and F = f + g. Otherwise it has only F.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from ...numerics.highs import quiet_highs
from ..program import Row
from .form import Form

DEVEX = 1  # its weights need no setting up after a jump to another node
SMALLEST_UNIT = 1e-3  # z ≥ F / u holds for any larger u too


class LpFailed(Exception):
    """HiGHS has no verdict on an LP, or it is unbounded."""


class Vertex(NamedTuple):
    values: np.ndarray
    duals: np.ndarray
    basic: np.ndarray


class Basis(NamedTuple):
    edition: int  # of the LP's rows
    statuses: object  # as HiGHS gave them


NO_VERTEX = Vertex(np.zeros(0), np.zeros(0), np.zeros(0, dtype=np.int32))


class Lp:
    def __init__(self, form: Form) -> None:
        self.form, self.pairs = form, form.n * form.m
        self.first_own = 3 * self.pairs if form.is_priced else self.pairs
        self.width = self.first_own + len(form.own)
        self.unit = np.maximum(form.most.ravel(), SMALLEST_UNIT)
        self.to_model = self._substitution()
        self.cost = form.cost @ self.to_model
        self.highs = quiet_highs(
            presolve="off", simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=DEVEX
        )
        # HiGHS refuses to run with another count of threads than its pool's, and 0 stands for any.
        self.highs.setOptionValue("threads", 0)
        self.highs.addVars(self.width, np.zeros(self.width), np.zeros(self.width))
        self.highs.changeColsCost(self.width, np.arange(self.width, dtype=np.int32), self.cost)
        self.matrix, self.row_lower, self.row_upper = csr_array((0, self.width)), np.zeros(0), np.zeros(0)
        self.edition = 0  # of the rows
        self.add_rows([*form.rows, *(form.rules if form.is_priced else ())])
        self.stated_rows = len(self.row_lower)

    def _substitution(self) -> csr_array:
        """The model's columns as sums of ours."""
        form, pairs, places = self.form, self.pairs, self.form.places
        ones = np.ones(len(places))
        terms = [(form.flows, places, ones)]
        if form.is_priced:
            terms += [(form.flows, pairs + places, ones)]
            terms += [(form.edges, places, 1 / self.unit[places]), (form.edges, 2 * pairs + places, ones)]
        terms += [(form.own, np.arange(self.first_own, self.width), np.ones(len(form.own)))]
        rows, columns, factors = map(np.concatenate, zip(*terms))
        return csr_array((factors, (rows, columns)), shape=(form.width, self.width))

    def add_rows(self, rows: Sequence[Row]) -> None:
        new = self.form.matrix(rows) @ self.to_model
        lower, upper = np.array([row.lower for row in rows]), np.array([row.upper for row in rows])
        self.highs.addRows(len(rows), lower, upper, new.nnz, new.indptr[:-1], new.indices, new.data)
        self.matrix = vstack([self.matrix, new], format="csr")
        self.row_lower, self.row_upper = np.append(self.row_lower, lower), np.append(self.row_upper, upper)
        self.edition += 1

    def drop_slack_cuts(self, vertex: Vertex) -> None:
        slack = np.sort(-1 - vertex.basic[vertex.basic < 0])
        slack = slack[slack >= self.stated_rows]
        kept = np.delete(np.arange(len(self.row_lower)), slack)
        self.highs.deleteRows(len(slack), slack)
        self.matrix, self.row_lower, self.row_upper = (
            self.matrix[kept],
            self.row_lower[kept],
            self.row_upper[kept],
        )
        self.edition += 1

    def basis(self) -> Basis:
        return Basis(self.edition, self.highs.getBasis())

    def solve(
        self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray, basis: Basis | None
    ) -> Vertex | None:
        """With new bounds on some columns. None if the LP is then infeasible."""
        highs = self.highs
        highs.changeColsBounds(len(columns), columns, lower, upper)
        if basis and basis.edition == self.edition:
            highs.setBasis(basis.statuses)
        try:
            highs.run()
        except MemoryError:
            raise
        except Exception as error:
            raise LpFailed(str(error)) from error
        status = highs.getModelStatus().name
        if status == "kInfeasible":
            return None
        if status != "kOptimal":
            raise LpFailed(status)
        solution = highs.getSolution()
        values = np.fromiter(solution.col_value, float, self.width)
        return Vertex(values, np.array(solution.row_dual), highs.getBasicVariables()[1])
