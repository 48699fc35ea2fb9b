"""HiGHS, through Pyomo's persistent interface.

HiGHS takes no lazy constraints, so a round only collects cuts, and the next round starts with them.
It is run directly, because Pyomo's own `solve` captures the terminal and offers no callbacks.
"""

import math
from typing import Any

import highspy
import numpy as np
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core import Constraint

from ..errors import SolverError
from ..run import Run, Stop
from .backend import RELATIVE_GAP, Hooks, Round, Support
from .model import Transport

Status = highspy.HighsModelStatus
ROWS_AT_A_TIME = 5000
_scheduler_threads = [0]


class HighsBackend(Highs):
    def __init__(self, transport: Transport, run: Run, threads: int) -> None:
        super().__init__()
        self.transport, self.run = transport, run
        self._model = transport.model
        self._solver_model = highs = highspy.Highs()
        if _scheduler_threads != [threads]:  # the thread pool is shared by the whole process
            highspy.Highs.resetGlobalScheduler(True)
            _scheduler_threads[:] = [threads]
        options = {"output_flag": False, "threads": threads, "mip_rel_gap": RELATIVE_GAP, "mip_abs_gap": 0.0}
        for option, value in options.items():
            highs.setOptionValue(option, value)
        if transport.room:
            highs.setOptionValue("presolve", "off")  # its reductions are not safe this near the tolerances
        self._loaded_objective = None
        self._edge_columns = np.zeros(0, dtype=int)

    def solve(self, hooks: Hooks, cutoff: float | None) -> Round:
        highs = self._load()
        maximises = self.transport.question.maximises
        highs.setOptionValue(
            "objective_bound", math.inf if cutoff is None else -cutoff if maximises else cutoff
        )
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

        highs.clearSolver()
        highs.setOptionValue(
            "time_limit", run.remaining + (0 if self.transport.active else highs.getRunTime())
        )
        callbacks = [(highs.cbMipSolution, on_solution), (highs.cbMipInterrupt, on_tick)]
        for slot, callback in (
            callbacks if self.transport.active else [(highs.cbSimplexInterrupt, on_simplex_tick)]
        ):
            slot.subscribe(callback)
        try:
            highs.run()
        except Exception as error:
            raise SolverError(f"HiGHS broke down: {error}") from error
        finally:
            highs.clearCallbacks()
        for failure in failures:
            if not isinstance(failure, Stop):
                raise failure

    def _support(self, values: Any) -> Support:
        chosen = np.asarray(values)[self._edge_columns] > (0.5 if self.transport.active else 0.0)
        return frozenset(self.transport.pairs[k] for k in np.flatnonzero(chosen))
