"""HiGHS, through Pyomo's persistent interface.

HiGHS takes no lazy constraints, so a round only collects cuts, and the next round starts with them.
It is run directly, because Pyomo's own `solve` captures the terminal and offers no callbacks.
"""

from typing import Any

import highspy
import numpy as np
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core import Constraint

from ...core.run import Run, Stop
from ...errors import SolverError
from ...plan import support_of
from ..model import Transport
from .interface import RELATIVE_GAP, Hooks, Round, Support

Status = highspy.HighsModelStatus
ROWS_AT_A_TIME = 5000
# Every round starts a new tree, so plain, quick nodes beat restarts, node cuts and strong branching.
TUNED = {"mip_allow_restart": False, "mip_allow_cut_separation_at_nodes": False, "mip_pscost_minreliable": 1}
# Once there is an incumbent, HiGHS's own heuristics cost more than they find.
WITHOUT_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
}


class HighsBackend(Highs):
    proves = True

    def __init__(self, transport: Transport, run: Run, tuned: bool) -> None:
        super().__init__()
        self.transport, self.run, self.tuned = transport, run, tuned
        self._model = transport.model
        self._solver_model = highs = highspy.Highs()
        options = {
            "output_flag": False,
            "threads": run.settings.threads,
            "mip_rel_gap": RELATIVE_GAP,
            "mip_abs_gap": 0.0,
        }
        for option, value in (options | (TUNED if tuned else {})).items():
            highs.setOptionValue(option, value)
        if transport.room:
            highs.setOptionValue("presolve", "off")  # its reductions are not safe this near the tolerances
        self._loaded_objective = None
        self._edge_columns = np.zeros(0, dtype=int)

    def solve(self, hooks: Hooks, cutoff: float | None) -> Round:
        highs = self._load()
        highs.clearSolver()
        if cutoff is not None and self.run.best:  # HiGHS takes no cutoff, but it completes a support itself
            start = support_of(self.run.best.plan)
            values = np.array([pair in start for pair in self.transport.pairs], dtype=float)
            highs.setSolution(len(values), self._edge_columns.astype(np.int32), values)
            for option, value in WITHOUT_HEURISTICS.items():
                highs.setOptionValue(option, value)
        self._run_with(hooks)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):  # every variable is bounded
            return Round(finished=True, infeasible=True)
        if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
            raise SolverError(f"HiGHS stopped with status '{highs.modelStatusToString(status)}'")
        self.run.count("nodes", max(0, info.mip_node_count))
        solved = info.primal_solution_status == 2
        support = self._support(highs.getSolution().col_value) if solved else None
        bound = info.mip_dual_bound if self.transport.active else None
        if not self.transport.active and status == Status.kOptimal:
            bound = info.objective_function_value
        return Round(status == Status.kOptimal, support=support, bound=bound)

    def _load(self) -> Any:
        """Bring HiGHS's copy of the model up to date."""
        model = self.transport.model
        rows = list(model.component_data_objects(Constraint, active=True))
        self.remove_constraints([row for row in self._active_constraints if not row.active])
        new = [row for row in rows if row not in self._active_constraints]
        for start in range(0, len(new), ROWS_AT_A_TIME):
            self.run.poll()
            self.add_constraints(new[start : start + ROWS_AT_A_TIME])
        if self._loaded_objective is not model.objective:
            self.set_objective(model.objective)
            self._loaded_objective = model.objective
        edges = self.transport.active or self.transport.flow
        self._edge_columns = np.array(
            [self._pyomo_var_to_solver_var_map[id(edge)] for edge in edges.values()]
        )
        return self._solver_model

    def _run_with(self, hooks: Hooks) -> None:
        highs, run = self._solver_model, self.run
        failures: list[BaseException] = []

        def on_solution(event: Any) -> None:
            try:
                hooks.found(self._support(event.data_out.mip_solution))
            except BaseException as error:  # it cannot pass through HiGHS
                failures.append(error)

        def on_tick(event: Any) -> None:
            try:
                hooks.bound(event.data_out.mip_dual_bound)
                run.poll()
            except BaseException as error:
                failures.append(error)
            event.interrupt(bool(failures) or hooks.hopeless())

        def on_simplex_tick(event: Any) -> None:
            event.interrupt(run.remaining <= 0)

        highs.setOptionValue(
            "time_limit", run.remaining + (0 if self.transport.active else highs.getRunTime())
        )
        callbacks = [
            (highs.cbMipImprovingSolution if self.tuned else highs.cbMipSolution, on_solution),
            (highs.cbMipInterrupt, on_tick),
        ]
        for slot, callback in (
            callbacks if self.transport.active else [(highs.cbSimplexInterrupt, on_simplex_tick)]
        ):
            slot.subscribe(callback)
        # HiGHS keeps a pool of workers for each calling thread, and refuses to run with another count than the
        # pool's. So we start without the caller's pool, and leave none of ours behind.
        highs.resetGlobalScheduler(True)
        try:
            highs.run()
        except Exception as error:
            raise SolverError(f"HiGHS broke down: {error}") from error
        finally:
            highs.clearCallbacks()
            highs.resetGlobalScheduler(True)
        for failure in failures:
            if not isinstance(failure, Stop):
                raise failure

    def _support(self, values: Any) -> Support:
        chosen = np.asarray(values)[self._edge_columns] > (0.5 if self.transport.active else 0.0)
        return frozenset(self.transport.pairs[k] for k in np.flatnonzero(chosen))
