"""Any other solver that Pyomo knows, run afresh for each round."""

import io
import logging
import math
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import capture_output
from pyomo.opt import TerminationCondition as Ended
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from ...core.run import Run, Stop
from ...errors import InputError, SolverError, brief
from ..scaling import Scaled
from .interface import RELATIVE_GAP, Hooks, Round, is_loose, unvetted

COMPLAINT = re.compile(
    r"no match for|unknown (param|option)|invalid option|no parameters matching|not exist", re.IGNORECASE
)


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
def _quiet() -> Iterator[io.StringIO]:
    """Solvers print their licences, which would spoil JSON on standard output."""
    printed = io.StringIO()
    with LoggingIntercept(printed, "pyomo", logging.WARNING), capture_output(printed, capture_fd=True):
        yield printed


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


def require_options(solver: str, options: Mapping[str, Any]) -> None:
    """Try each option on a model of one variable. Some solvers only complain of one that they lack, and go on."""
    find_solver(solver)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.Binary)
    model.row, model.objective = pyo.Constraint(expr=model.x <= 1), pyo.Objective(expr=model.x)
    for option, value in options.items():
        try:
            with _quiet() as printed:
                _run(pyo.SolverFactory(solver), model, {option: value}, tee=True)
            refused = bool(COMPLAINT.search(printed.getvalue()))
        except Exception:
            refused = True
        if refused:
            raise InputError(
                f"solver {solver} refuses the option {brief(option)} = {brief(value)}; see its manual"
            )


def _run(solver: Any, model: Any, options: Mapping[str, Any], **keywords: Any) -> Any:
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    return solver.solve(model, load_solutions=False, options=dict(options), **keywords)


class OtherBackend:
    def __init__(self, name: str, scaled: Scaled, run: Run, options: Mapping[str, Any]) -> None:
        self.name, self.scaled, self.run, self.given = name, scaled, run, options
        self.solver = find_solver(name)
        self.family = family = next((family for key, family in FAMILIES.items() if key in name), None)
        ours = {**family.options, **(family.on_delicate_data if scaled.room else {})} if family else {}
        self.options = {key: value for key, value in ours.items() if not self._is_given(key)} | dict(options)
        self.proves = bool(family and family.proves) and not unvetted(options)
        self.model = model = pyo.ConcreteModel()  # the scaled twin of the model
        model.x, model.rows = pyo.Var(pyo.Any, dense=False), pyo.Constraint(pyo.Any)
        self.loaded_rows = 0
        self.reported_bound: object = None

    def solve(self, hooks: Hooks) -> Round:
        self._load()
        seconds = None if self.run.remaining > 1e6 else max(1, math.ceil(self.run.remaining))
        started = time.perf_counter()
        try:
            with _quiet() as printed:
                ended, solved = self._solve_within(seconds)
        except Exception as error:
            self.run.poll()
            raise SolverError(f"solver {self.name} broke down: {error}") from error
        self.run.spend(time.perf_counter() - started)  # it tells no more, so it takes no work limit
        self.run.log(printed.getvalue(), end="")
        # A solver that is cut short may call the model infeasible, so that verdict must come in good time.
        cut_short = not self.run.remaining or time.perf_counter() - started > (seconds or math.inf) - 0.05
        if ended in (Ended.infeasible, Ended.infeasibleOrUnbounded, Ended.unbounded) and not cut_short:
            return Round(finished=True, infeasible=True, maybe_unbounded=ended != Ended.infeasible)
        values = np.array([self.model.x[k].value or 0.0 for k in range(len(self.scaled))]) if solved else None
        if ended == Ended.optimal and values is not None:
            return self._finished(values)
        if self.given and not cut_short:
            return Round(finished=False, values=values, limited=self.proves or ended == Ended.maxTimeLimit)
        if not (cut_short or ended == Ended.maxTimeLimit):
            if self.proves:
                raise SolverError(f"solver {self.name} stopped with status '{ended}'")
            self.run.notes.append(f"{self.name} stopped with status '{ended}'")
            return Round(finished=False)
        if values is not None:
            hooks.found(values)
        raise Stop

    def _finished(self, values: np.ndarray) -> Round:
        value = sum(weight * values[k] for k, weight in self.scaled.weights.items())
        bound = value - RELATIVE_GAP * abs(value)
        if self.given:  # "optimal" may then mean within another gap
            bound = min(
                bound, self.reported_bound if isinstance(self.reported_bound, int | float) else -math.inf
            )
        return Round(True, values=values, bound=bound, loose=is_loose(self.given, value, bound))

    def _is_given(self, option: str) -> bool:
        return option.lower() in map(str.lower, self.given)

    def _load(self) -> None:
        scaled, model = self.scaled, self.model

        def total(columns: Any, coefficients: Any) -> Any:
            return pyo.quicksum(value * model.x[k] for k, value in zip(columns, coefficients))

        for k in range(len(model.x), len(scaled)):
            model.x[k].domain = pyo.Integers if scaled.program.integer[k] else pyo.Reals
            model.x[k].bounds = scaled.bounds(k)
        for k, row in enumerate(scaled.rows[self.loaded_rows :], self.loaded_rows):
            self.run.poll()
            if math.isfinite(row.lower) or math.isfinite(row.upper):
                model.rows[k] = (row.lower, total(row.columns, row.coefficients), row.upper)
        self.loaded_rows = len(scaled.rows)
        for k in scaled.dropped:
            model.rows[k].deactivate()
        model.del_component("objective")
        model.objective = pyo.Objective(expr=total(scaled.weights, scaled.weights.values()))

    def _solve_within(self, seconds: int | None) -> tuple[Any, bool]:
        """How the solver ended, and whether the model's variables now hold a solution."""
        options, keywords = dict(self.options), {"tee": True} if self.run.settings.log else {}
        if seconds and self.family:
            limit = self.family.time_limit
            theirs = [float(options.pop(key)) for key in list(options) if key.lower() == limit.lower()]
            options[limit] = math.ceil(min([seconds, *theirs]))
        results = _run(
            self.solver,
            self.model,
            options,
            **keywords,
            **({"timelimit": seconds} if seconds and not self.family else {}),
        )
        ended, self.reported_bound = results.solver.termination_condition, results.problem.lower_bound
        without_solution = (
            Ended.infeasible,
            Ended.infeasibleOrUnbounded,
            Ended.unbounded,
            Ended.intermediateNonInteger,
        )
        if solved := len(results.solution) > 0 and ended not in without_solution:
            self.model.solutions.load_from(results)
        return ended, solved
