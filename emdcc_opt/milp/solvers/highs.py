"""HiGHS, on one persistent model.

HiGHS takes no lazy constraints, so a round only collects cuts, and the next round starts with them.
It is run directly, because Pyomo's own `solve` captures the terminal and offers no callbacks.
"""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from itertools import accumulate, chain
from typing import Any

import highspy
import numpy as np

from ...core.run import Run, Stop
from ...errors import SolverError
from ...numerics.highs import QUICK_NODES, WITHOUT_HEURISTICS, run_alone, solve_mip
from ..scaling import Scaled
from .interface import RELATIVE_GAP, Hooks, Round, bad_value, is_loose, unknown_option, unvetted

Status = highspy.HighsModelStatus
FEASIBLE = 2  # HiGHS's status of a solution
START_NODES = 500  # for completing a start, as HiGHS itself allows
LIMITS = (Status.kSolutionLimit, Status.kIterationLimit, Status.kObjectiveBound, Status.kObjectiveTarget)


def require_options(solver: str, options: Mapping[str, Any]) -> None:
    highs = highspy.Highs()
    for name, value in options.items():
        highs.setOptionValue("log_to_console", False)
        if highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
            raise unknown_option(
                solver, name, (known for known in dir(highs.getOptions()) if known[0] != "_")
            )
        if not _set_option(highs, name, value):
            raise bad_value(solver, name, value)


def _set_option(highs: Any, name: str, value: Any) -> bool:
    """HiGHS reads any option from text, but takes what it can of a number that is no number."""
    kind, kinds = highs.getOptionType(name)[1], highspy.HighsOptionType
    if kind in (kinds.kInt, kinds.kDouble):
        try:
            number = float(value)
        except (TypeError, ValueError):
            return False
        if math.isnan(number) or (kind == kinds.kInt and not number.is_integer()):
            return False
        value = int(number) if kind == kinds.kInt else number
    return bool(highs.setOptionValue(name, str(value)) == highspy.HighsStatus.kOk)


class HighsBackend:
    def __init__(self, scaled: Scaled, run: Run, options: Mapping[str, Any], tuned: bool) -> None:
        self.scaled, self.run, self.options, self.tuned = scaled, run, options, tuned
        self.proves = not unvetted(options)
        self.own_deadline = time.perf_counter() + float(options.get("time_limit", math.inf))
        self.highs = highspy.Highs()
        self._configure(
            {
                "log_to_console": False,
                "output_flag": bool(run.settings.log or "log_file" in options),
                "threads": run.settings.threads,
                "mip_rel_gap": RELATIVE_GAP,
                "mip_abs_gap": 0.0,
                **(QUICK_NODES if tuned else {}),
                # Its reductions are not safe this near the tolerances.
                **({"presolve": "off"} if scaled.room else {}),
            }
        )
        for name, value in options.items():
            _set_option(self.highs, name, value)

    def solve(self, hooks: Hooks) -> Round:
        highs = self._load()
        if hooks.start:  # HiGHS takes no cutoff
            self._configure(WITHOUT_HEURISTICS if self.tuned else {})
        start = self._completed(hooks.start) if hooks.start else None
        highs.clearSolver()
        if start is not None:
            highs.setSolution(start)
        self._run_with(hooks)
        status, info = highs.getModelStatus(), highs.getInfo()
        self.run.count("nodes", max(0, info.mip_node_count))
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kUnbounded):
            return Round(finished=True, infeasible=True, maybe_unbounded=status != Status.kInfeasible)
        limited = bool(self.options) and (status in LIMITS or time.perf_counter() >= self.own_deadline)
        if not limited and status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
            raise SolverError(f"HiGHS stopped with status '{highs.modelStatusToString(status)}'")
        finished, value = status == Status.kOptimal, info.objective_function_value
        bound = info.mip_dual_bound if self.scaled.edges else value if finished else None
        has_solution = info.primal_solution_status == FEASIBLE
        return Round(
            finished,
            values=np.array(highs.getSolution().col_value) if has_solution else None,
            bound=bound,
            loose=finished and is_loose(self.options, value, bound or 0.0),
            limited=limited and not finished,
        )

    def _completed(self, start: Mapping[int, float]) -> Any:
        """A whole solution with these columns, or None.

        HiGHS would complete it too, but it reports the bound of that restricted problem as if it were the model's.
        """
        highs, columns = self.highs, np.array(list(start), dtype=np.int32)
        values, most_nodes = np.array(list(start.values()), dtype=float), highs.getOptions().mip_max_nodes
        highs.clearSolver()
        highs.changeColsBounds(len(columns), columns, values, values)
        highs.setOptionValue("mip_max_nodes", START_NODES)
        self._run_with(Hooks())
        solution = highs.getSolution() if highs.getInfo().primal_solution_status == FEASIBLE else None
        highs.setOptionValue("mip_max_nodes", most_nodes)
        lower, upper = np.array([self.scaled.bounds(k) for k in start]).T.copy()
        highs.changeColsBounds(len(columns), columns, lower, upper)
        return solution

    def _configure(self, ours: Mapping[str, Any]) -> None:
        for name, value in ours.items():
            if name not in self.options:
                self.highs.setOptionValue(name, value)

    def _load(self) -> Any:
        """Bring HiGHS's copy of the model up to date."""
        scaled, highs = self.scaled, self.highs
        self.run.poll()
        statuses = []
        if columns := range(highs.getNumCol(), len(scaled)):
            lower, upper = np.array([scaled.bounds(k) for k in columns]).T.copy()
            statuses.append(highs.addVars(len(columns), lower, upper))
            whole = np.array([k for k in columns if scaled.program.integer[k]], dtype=np.int32)
            highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
        if rows := scaled.rows[highs.getNumRow() :]:
            indices, values, lower, upper = zip(*rows)
            *starts, size = accumulate(map(len, indices), initial=0)
            sparse = np.fromiter(chain(*indices), np.int32), np.fromiter(chain(*values), float)
            statuses.append(highs.addRows(len(rows), lower, upper, size, np.array(starts, np.int32), *sparse))
        for row in scaled.dropped:
            highs.changeRowBounds(row, -math.inf, math.inf)
        weights = np.zeros(len(scaled))
        weights[list(scaled.weights)] = list(scaled.weights.values())
        statuses.append(highs.changeColsCost(len(weights), np.arange(len(weights), dtype=np.int32), weights))
        if highspy.HighsStatus.kError in statuses:
            raise SolverError("HiGHS refused the numbers of the model")
        return highs

    def _run_with(self, hooks: Hooks) -> None:
        highs, run, is_mip = self.highs, self.run, bool(self.scaled.edges)
        failures: list[BaseException] = []

        def on_solution(event: Any) -> None:
            try:
                hooks.found(np.array(event.data_out.mip_solution))
            except BaseException as error:  # it cannot pass through HiGHS
                failures.append(error)

        def goes_on(work: float, bound: float) -> bool:
            if self.proves:
                hooks.bound(bound)
            run.advance(work)
            return not (failures or hooks.hopeless())

        seconds = min(run.remaining, max(0.0, self.own_deadline - time.perf_counter()))
        highs.setOptionValue("time_limit", seconds + (0 if is_mip else highs.getRunTime()))
        if is_mip:
            (highs.cbMipImprovingSolution if self.tuned else highs.cbMipSolution).subscribe(on_solution)
        else:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(run.remaining <= 0))
        if run.settings.log:
            highs.cbLogging.subscribe(lambda event: run.log(event.message, end=""))
        try:
            with suppress(Stop):
                if is_mip:
                    solve_mip(highs, goes_on)
                else:
                    run_alone(highs)
        finally:
            highs.clearCallbacks()
        for failure in failures:
            if not isinstance(failure, Stop):
                raise failure
