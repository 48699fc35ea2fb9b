"""Any other solver that Pyomo knows, run afresh for each round."""

import logging
import math
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition as Ended

from ..errors import InputError, SolverError, brief
from ..run import Run
from .backend import RELATIVE_GAP, Hooks, Round
from .model import Transport

# Each solver's names for its time limit and its relative gap.
OPTION_NAMES = {
    "cbc": ("sec", "ratioGap"),
    "glpk": ("tmlim", "mipgap"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "xpress": ("timelimit", "miprelstop"),
    "highs": ("time_limit", "mip_rel_gap"),
}


def find_solver(name: str) -> Any:
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        try:
            solver = pyo.SolverFactory(name)
            if solver.available(exception_flag=False):
                return solver
        except Exception:  # Pyomo has many ways to say that it knows no such solver
            pass
    raise InputError(f"solver {brief(name)} is not installed or not known to Pyomo; use highs, or install it")


class OtherBackend:
    def __init__(self, name: str, transport: Transport, run: Run) -> None:
        self.name, self.transport, self.run = name, transport, run
        self.solver = find_solver(name)

    def solve(self, hooks: Hooks, cutoff: float | None) -> Round:
        transport, options, limits = self.transport, {}, {}
        seconds = None if math.isinf(self.run.remaining) else math.ceil(self.run.remaining)
        names = next((names for family, names in OPTION_NAMES.items() if family in self.name), None)
        if names:
            options = {names[1]: RELATIVE_GAP, **({names[0]: seconds} if seconds else {})}
        elif seconds:
            limits = {"timelimit": seconds}
        try:
            with LoggingIntercept(module="pyomo", level=logging.WARNING):
                results = self.solver.solve(transport.model, load_solutions=False, options=options, **limits)
                ended = results.solver.termination_condition
                if ended in (Ended.infeasible, Ended.infeasibleOrUnbounded):
                    return Round(finished=True, infeasible=True)
                solved = len(results.solution) > 0 and ended != Ended.intermediateNonInteger
                if solved:
                    transport.model.solutions.load_from(results)
        except Exception as error:
            self.run.poll()
            raise SolverError(f"solver {self.name} broke down: {error}") from error
        if ended != Ended.optimal:
            self.run.deadline -= 0.5  # solvers round their time limits
            if self.run.remaining > 0:
                raise SolverError(f"solver {self.name} stopped with status '{ended}'")
        least = 0.5 if transport.active else 0.0
        edges = transport.active or transport.flow
        support = (
            frozenset(pair for pair, edge in edges.items() if (edge.value or 0) > least) if solved else None
        )
        if ended != Ended.optimal:
            return Round(False, support=support)
        bound = results.problem.upper_bound if transport.question.maximises else results.problem.lower_bound
        # A solver whose gap was set may be taken at its word; any other must report its own bound.
        return Round(True, support=support, bound=pyo.value(transport.model.objective) if names else bound)
