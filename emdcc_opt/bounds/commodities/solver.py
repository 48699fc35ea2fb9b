"""Solve the program in rounds: some first-order iterations on the columns that matter, a bound, and then cuts.

Any dual prices of the right sign prove a bound, so nothing depends on how far the iterations have converged.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import vstack

from ...core.run import Run
from ...jit.ahead import Code
from ...plan import Pair
from .connectivity import ConnectivityCuts
from .pdhg import Iterates, Problem, iterate
from .program import EDGE, FLOW, Program
from .rows import Rows

ITERATIONS, ROUNDS_FOR_EACH_SEPARATION = 150, 2
COLUMN_PATIENCE, CUT_PATIENCE = 10, 5  # rounds, and separations, without a use; then each is dropped
FIRST_PAIRS = 4  # for each vertex
VIOLATION = 0.02
WEIGHT_DAMPING, HEAVIEST = 0.15, 100.0
ROUND_WORK, NONZERO_WORK, COLUMN_WORK = 2e-3, 5e-9, 1e-7  # the second in each iteration


@dataclass(frozen=True)
class State:
    """All that a warm start needs. The duals are those of the program's rows, and then of the cuts."""

    columns: np.ndarray  # those in use
    values: np.ndarray
    column_idleness: np.ndarray
    cuts: Rows
    cut_idleness: np.ndarray
    duals: np.ndarray
    weight: float = 1.0  # of dual steps against primal ones
    rounds: int = 0


class Outcome(NamedTuple):
    """No plan with the given edges and M is cheaper than `bound`, which falls by `edge_price` for each edge more."""

    state: State
    bound: float
    edge_price: float
    edges: np.ndarray  # z, for each pair
    flows: np.ndarray


class Solver:
    def __init__(self, run: Run, program: Program) -> None:
        self.run, self.program = run, program
        self.by_columns = program.rows.matrix.tocsc()
        self.connectivity = ConnectivityCuts(program)
        self.fingerprint = np.random.default_rng(0).random(program.width)
        no_edges = np.zeros(program.network.shape)
        sample = self._problem(self.first_state(), program.rows, no_edges, no_edges)
        arguments = sample, Iterates.starting_at(sample.cost, sample.least), 0
        Code(run, "the bound from commodities", (iterate, arguments)).wait()

    def first_state(self) -> State:
        program = self.program
        x, wanted = np.zeros(program.width), np.ones(program.width, bool)
        x[program.column[program.base][:, [EDGE, FLOW]]] = 1.0
        program.by_pair(wanted)[:] = (program.network.usable & self._is_near())[..., None]
        columns, none = np.flatnonzero(wanted), np.zeros(0, int)
        no_cuts = program.rows.only(none)
        return State(columns, x[columns], np.zeros(len(columns), int), no_cuts, none, program.first_duals())

    def _is_near(self) -> np.ndarray:
        """The pairs that are among the few cheapest of one of their ends."""
        network = self.program.network
        reduced = np.where(network.usable, network.reduced, np.inf)
        rank = np.minimum(*(reduced.argsort(axis).argsort(axis) for axis in (0, 1)))
        return rank < FIRST_PAIRS

    def rounds(
        self,
        state: State,
        edge_limit: int,
        fixed: dict[Pair, bool],
        patience: int,
        least_gain: Callable[[float], float],
    ) -> Iterator[Outcome]:
        """Until `patience` of them have gained less than `least_gain` of the best bound, or than nothing."""
        best = [-np.inf] * patience
        while len(best) == patience or best[-1] - best[-1 - patience] > max(least_gain(best[-1]), 0.0):
            yield (outcome := self._round(state, edge_limit, fixed))
            state = outcome.state
            best.append(max(best[-1], outcome.bound))

    def _round(self, state: State, edge_limit: int, fixed: dict[Pair, bool]) -> Outcome:
        program, (n, m) = self.program, self.program.question.shape
        lowest, highest = np.zeros(program.network.shape), program.network.usable.astype(float)
        for pair, is_edge in fixed.items():
            lowest[pair] = highest[pair] = is_edge
        rows = Rows.stacked([program.rows, state.cuts])
        rows.least[0] = -edge_limit
        problem = self._problem(state, rows, lowest, highest)
        iterates = Iterates.starting_at(state.values, state.duals)
        iterate(problem, iterates, ITERATIONS)
        values, duals = iterates.x, iterates.y
        self.run.spend(
            ROUND_WORK + NONZERO_WORK * ITERATIONS * len(problem.value) + COLUMN_WORK * program.width
        )

        # The least of the Lagrangian: a pair's edge takes along each of its columns that would lower it.
        reduced = program.cost - duals @ rows.matrix
        of_pairs = program.by_pair(reduced)
        net_cost = of_pairs[..., EDGE] + np.minimum(of_pairs[..., FLOW:], 0.0).sum(axis=2)
        objective = (duals * rows.least - abs(duals) * rows.doubt).sum()
        objective += np.minimum(lowest * net_cost, highest * net_cost).sum()
        objective += np.minimum(reduced[program.column.size :], 0.0).sum()

        x = np.zeros(program.width)
        x[state.columns] = values
        edges = program.by_pair(x)[..., EDGE]
        state = replace(state, duals=duals, weight=_better_weight(state, problem, values, duals))
        state = self._sifted(state, x, reduced, (edges > 0) | ((net_cost < 0) & (highest > 0)))
        if state.rounds % ROUNDS_FOR_EACH_SEPARATION == 0:
            state = self._with_new_cuts(state, x)
        bound, price = program.cost_from(objective), duals[0] * program.network.value_unit
        return Outcome(state, bound, price, edges[:n, :m].copy(), (x * program.amount)[program.flow[:n, :m]])

    def _problem(self, state: State, rows: Rows, lowest: np.ndarray, highest: np.ndarray) -> Problem:
        """On the columns in use, with the diagonal steps of Pock and Chambolle (2011)."""
        program, columns = self.program, state.columns
        parts = [self.by_columns[:, columns], state.cuts.matrix[:, columns].tocsc()]
        matrix = vstack(parts, format="csc")
        size, scale = abs(matrix), program.scale[columns]
        inertia = state.weight * np.maximum(size.sum(axis=0), 1e-3) / scale
        pair, slot = np.divmod(columns, program.column.shape[2])
        is_loose = pair >= lowest.size
        leaders = np.flatnonzero((slot == EDGE) | is_loose)
        place = np.minimum(pair[leaders], lowest.size)
        return Problem(
            column_start=matrix.indptr.astype(np.uint32),
            row=matrix.indices.astype(np.uint32),
            value=matrix.data,
            cost=program.cost[columns],
            column_step=1 / inertia,
            inertia=inertia,
            least=rows.least,
            lowest_dual=np.where(rows.is_equation, -np.inf, 0.0),
            row_step=state.weight / np.maximum(size @ scale, 1.0),
            group_start=np.append(leaders, len(columns)),
            lowest=np.append(lowest, 0.0)[place],
            highest=np.append(highest, 1.0)[place],
        )

    def _sifted(self, state: State, x: np.ndarray, reduced: np.ndarray, is_attractive: np.ndarray) -> State:
        """Keep the columns that were lately positive, or would have lowered the cost."""
        program = self.program
        is_wanted = reduced < 0
        program.by_pair(is_wanted)[:] &= is_attractive[..., None]
        idleness = np.full(program.width, COLUMN_PATIENCE)
        idleness[state.columns] = state.column_idleness + 1
        idleness[is_wanted | (x > 0)] = 0
        of_pairs = program.by_pair(idleness)
        of_pairs[..., : FLOW + 1] = of_pairs.min(axis=2, keepdims=True)
        columns = np.flatnonzero(idleness < COLUMN_PATIENCE)
        return replace(
            state,
            columns=columns,
            values=x[columns],
            column_idleness=idleness[columns],
            rounds=state.rounds + 1,
        )

    def _with_new_cuts(self, state: State, x: np.ndarray) -> State:
        program = self.program
        own_duals, cut_duals = np.split(state.duals, [len(program.rows.least)])
        idleness = (state.cut_idleness + 1) * (cut_duals == 0)
        cuts = Rows.stacked([state.cuts, self.connectivity.cuts(x, VIOLATION)])
        new = (0, len(cuts.least) - len(idleness))
        idleness, cut_duals = np.pad(idleness, new), np.pad(cut_duals, new)
        distinct = np.sort(np.unique(cuts.matrix @ self.fingerprint, return_index=True)[1])
        kept = distinct[idleness[distinct] < CUT_PATIENCE]
        duals = np.append(own_duals, cut_duals[kept])
        return replace(state, cuts=cuts.only(kept), cut_idleness=idleness[kept], duals=duals)


def _better_weight(state: State, problem: Problem, values: np.ndarray, duals: np.ndarray) -> float:
    """Toward that at which the solution and the duals move equally far."""
    primal = ((values - state.values) ** 2 / problem.column_step).sum()
    dual = ((duals - state.duals) ** 2 / problem.row_step).sum()
    if not (primal > 0 and dual > 0):
        return state.weight
    return float(np.clip(state.weight * (dual / primal) ** (WEIGHT_DAMPING / 2), 1 / HEAVIEST, HEAVIEST))
