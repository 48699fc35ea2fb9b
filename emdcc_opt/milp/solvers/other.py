"""Any other solver that Pyomo knows, run afresh for each round."""

import io
import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import capture_output
from pyomo.opt import TerminationCondition as Ended
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from ...core.run import Run, Stop
from ...errors import InputError, SolverError, brief
from ..model import Transport
from .interface import RELATIVE_GAP, Hooks, Round, Support


class Family(NamedTuple):
    """A solver's names for its options, and how far its word is taken."""

    time_limit: str
    options: dict[str, Any]
    proves: bool
    on_delicate_data: dict[str, Any]


FAMILIES = {
    "gurobi": Family("TimeLimit", {"MIPGap": RELATIVE_GAP, "MIPGapAbs": 0}, True, {"Presolve": 0}),
    "cplex": Family(
        "timelimit",
        {"mip_tolerances_mipgap": RELATIVE_GAP, "mip_tolerances_absmipgap": 0},
        True,
        {"preprocessing_presolve": 0},
    ),
    # Both of these cut off true optima among the planted questions, with or without their preprocessing.
    "cbc": Family("sec", {"ratioGap": RELATIVE_GAP, "heuristics": "off"}, False, {}),  # those can abort it
    "glpk": Family("tmlim", {}, False, {}),  # with any gap but its default of 0, it calls nothing optimal
    "xpress": Family("timelimit", {"miprelstop": RELATIVE_GAP}, False, {}),
}
_loaded: dict[str, Any] = {}  # Gurobi prints a line when its last instance goes, so one of each is kept


@contextmanager
def _quiet() -> Iterator[None]:
    """Solvers print their licences, which would spoil JSON on standard output."""
    with (
        LoggingIntercept(module="pyomo", level=logging.WARNING),
        capture_output(io.StringIO(), capture_fd=True),
    ):
        yield


def find_solver(name: str) -> Any:
    with _quiet():
        try:
            solver = pyo.SolverFactory(name)
            if solver.available(exception_flag=False):
                _loaded.setdefault(name, solver)
                return solver
        except Exception:  # Pyomo has many ways to say that it knows no such solver
            pass
    raise InputError(f"solver {brief(name)} is not installed or not known to Pyomo; use highs, or install it")


class OtherBackend:
    def __init__(self, name: str, transport: Transport, run: Run) -> None:
        self.name, self.transport, self.run = name, transport, run
        self.solver = find_solver(name)
        self.family = family = next((family for key, family in FAMILIES.items() if key in name), None)
        self.options = dict(family.options) if family else {}
        self.proves = bool(family and family.proves)
        if family and transport.room:
            self.options.update(family.on_delicate_data)

    def solve(self, hooks: Hooks, cutoff: float | None) -> Round:
        seconds = None if self.run.remaining > 1e6 else max(1, math.ceil(self.run.remaining))
        started = time.perf_counter()
        try:
            with _quiet():
                ended, solved = self._solve_within(seconds)
        except Exception as error:
            self.run.poll()
            raise SolverError(f"solver {self.name} broke down: {error}") from error
        # A solver that is cut short may call the model infeasible, so that verdict must come in good time.
        cut_short = not self.run.remaining or time.perf_counter() - started > (seconds or math.inf) - 0.05
        if ended in (Ended.infeasible, Ended.infeasibleOrUnbounded) and not cut_short:
            return Round(finished=True, infeasible=True)
        support = self._support() if solved else None
        value = pyo.value(self.transport.model.objective, exception=False) if solved else None
        if ended == Ended.optimal and value is not None:
            return Round(True, support=support, bound=value * (1 - self.run.sign * RELATIVE_GAP))
        if not (cut_short or ended == Ended.maxTimeLimit):
            if self.proves:
                raise SolverError(f"solver {self.name} stopped with status '{ended}'")
            self.run.notes.append(f"{self.name} stopped with status '{ended}'")
            return Round(finished=False)
        if support is not None:
            hooks.found(support)
        raise Stop

    def _solve_within(self, seconds: int | None) -> tuple[Any, bool]:
        """How the solver ended, and whether the model's variables now hold a solution."""
        model, options, limits = self.transport.model, dict(self.options), {}
        if seconds and self.family:
            options[self.family.time_limit] = seconds
        elif seconds:
            limits["timelimit"] = seconds
        if isinstance(self.solver, PersistentSolver):
            self.solver.set_instance(model)
        results = self.solver.solve(model, load_solutions=False, options=options, **limits)
        ended = results.solver.termination_condition
        without_solution = (Ended.infeasible, Ended.infeasibleOrUnbounded, Ended.intermediateNonInteger)
        if solved := len(results.solution) > 0 and ended not in without_solution:
            model.solutions.load_from(results)
        return ended, solved

    def _support(self) -> Support:
        least = 0.5 if self.transport.active else 0.0
        edges = self.transport.active or self.transport.flow
        return frozenset(pair for pair, edge in edges.items() if (edge.value or 0) > least)
