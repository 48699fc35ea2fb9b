"""SCIP. A constraint handler adds the cuts inside one branch-and-cut tree."""

import io
import math
from collections.abc import Mapping
from contextlib import nullcontext, redirect_stdout
from typing import Any

import numpy as np
from pyomo.common.tee import capture_output

from ...core.run import Run, Stop
from ...errors import InputError, SolverError
from ..program import Row
from ..scaling import Scaled
from .interface import RELATIVE_GAP, Hooks, Round, bad_value, is_loose, unknown_option, unvetted

try:
    import pyscipopt
    from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT
except ImportError:
    raise InputError('solver scip needs PySCIPOpt; install it with: pip install ".[scip]"') from None

TRUTHS = {"true": True, "1": True, "on": True, "false": False, "0": False, "off": False}
EVENT_WORK = 2e-6  # for each row


def require_options(solver: str, options: Mapping[str, Any]) -> None:
    scip = pyscipopt.Model()
    for name, value in options.items():
        if name not in scip.getParams():
            raise unknown_option(solver, name, scip.getParams())
        try:
            with capture_output(io.StringIO(), capture_fd=True):
                _set_option(scip, name, value)
        except Exception:  # PySCIPOpt has many ways to refuse a value
            raise bad_value(solver, name, value) from None


def _set_option(scip: Any, name: str, value: Any) -> None:
    kind = type(scip.getParam(name))
    scip.setParam(name, TRUTHS[str(value).lower()] if kind is bool else kind(str(value)))


class ScipBackend:
    def __init__(self, scaled: Scaled, run: Run, options: Mapping[str, Any], branch_and_cut: bool) -> None:
        self.scaled, self.run, self.options, self.branch_and_cut = scaled, run, options, branch_and_cut
        self.proves = not unvetted(options)
        self.failures: list[BaseException] = []

    def solve(self, hooks: Hooks) -> Round:
        self.hooks, self.failures, stream = hooks, [], self.run.log_stream
        scip = self._load()
        if stream:
            scip.redirectOutput()
        else:
            scip.hideOutput()
        self._configure(scip)
        try:
            with redirect_stdout(stream) if stream else nullcontext():
                scip.optimize()
        except Exception as error:
            raise SolverError(f"SCIP broke down: {error}") from error
        status = scip.getStatus()
        for failure in self.failures:
            if not isinstance(failure, Stop):
                raise failure
        self.run.count("nodes", scip.getNNodes())
        if status in ("infeasible", "inforunbd", "unbounded") and not self.failures:
            return Round(finished=True, infeasible=True, maybe_unbounded=status != "infeasible")
        finished = status in ("optimal", "gaplimit")
        limited = bool(self.options and self.run.remaining) and not finished and status.endswith("limit")
        if not (finished or limited or status in ("timelimit", "userinterrupt") or self.failures):
            raise SolverError(f"SCIP stopped with status '{status}'")
        values = self.values(scip.getBestSol()) if scip.getNSols() else None
        if self.failures:
            return Round(False, values=values)
        loose = finished and is_loose(self.options, scip.getPrimalbound(), self.dual_bound())
        return Round(finished, values=values, bound=self.dual_bound(), loose=loose, limited=limited)

    def _load(self) -> Any:
        scaled = self.scaled
        self.scip = scip = pyscipopt.Model()
        self.columns = []
        for k in range(len(scaled)):
            lower, upper = (bound if math.isfinite(bound) else None for bound in scaled.bounds(k))
            kind = "C" if not scaled.program.integer[k] else "B" if (lower, upper) == (0, 1) else "I"
            self.columns.append(scip.addVar(f"x{k}", kind, lower, upper, scaled.weights.get(k, 0.0)))
        for k, row in enumerate(scaled.rows):
            self.run.poll()
            if k not in scaled.dropped:
                self.add_row(row)
        return scip

    def _configure(self, scip: Any) -> None:
        scip.setParams({"limits/gap": RELATIVE_GAP, "lp/threads": 1})
        scip.setParam("misc/catchctrlc", False)  # SCIP's own handler prints to standard output
        if self.scaled.room:
            scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        for name, value in self.options.items():
            _set_option(scip, name, value)
        scip.setParam("limits/time", min(self.run.remaining, scip.getParam("limits/time")))
        if self.hooks.cutoff is not None:
            scip.setObjlimit(self.hooks.cutoff)
        scip.includeEventhdlr(_Watcher(self), "watcher", "reports bounds and incumbents")
        if self.branch_and_cut:
            # These reason from the rows that SCIP can see, and most of the rows are still hidden.
            scip.setParams(
                {"misc/usesymmetry": 0, "misc/allowstrongdualreds": False, "misc/allowweakdualreds": False}
            )
            scip.setParams({"constraints/components/maxprerounds": 0, "constraints/components/propfreq": -1})
            handler = _LazyRows(self)
            scip.includeConshdlr(handler, "lazy", "cuts", enfopriority=-5_000_000, chckpriority=-5_000_000)
            scip.addPyCons(scip.createCons(handler, "lazy"))

    def dual_bound(self) -> float:
        bound = self.scip.getDualbound()
        return bound if abs(bound) < 1e19 else math.nan

    def values(self, solution: Any) -> np.ndarray:
        values, watched = np.zeros(len(self.columns)), self.scaled.watched
        values[watched] = [self.scip.getSolVal(solution, self.columns[k]) for k in watched]
        return values

    def guarded(self, work: Any) -> Any:
        """Run a callback's work. An exception cannot pass through SCIP, so it is kept for later."""
        try:
            return None if self.failures else work()
        except BaseException as error:
            self.failures.append(error)
            self.scip.interruptSolve()
            return None

    def add_row(self, row: Row) -> None:
        body = pyscipopt.quicksum(value * self.columns[k] for k, value in zip(row.columns, row.coefficients))
        lower, upper = (bound if math.isfinite(bound) else None for bound in (row.lower, row.upper))
        if lower is not None or upper is not None:
            self.scip.addCons(pyscipopt.ExprCons(body, lhs=lower, rhs=upper))


class _Watcher(pyscipopt.Eventhdlr):
    def __init__(self, backend: ScipBackend) -> None:
        self.backend = backend

    def eventinit(self) -> None:
        for kind in ("NODESOLVED", "LPEVENT", "PRESOLVEROUND", "ROWADDEDLP"):
            self.model.catchEvent(getattr(SCIP_EVENTTYPE, kind), self)

    def eventexec(self, event: Any) -> None:
        backend = self.backend
        if backend.proves and event.getType() & SCIP_EVENTTYPE.NODESOLVED:
            backend.guarded(lambda: backend.hooks.bound(backend.dual_bound()))
        backend.guarded(lambda: backend.run.advance(EVENT_WORK * len(backend.scaled.rows)))


class _LazyRows(pyscipopt.Conshdlr):
    def __init__(self, backend: ScipBackend) -> None:
        self.backend = backend
        self.added: set[tuple[Row, ...]] = set()
        # SCIP unlocks these when the model is freed, by which time the back end may hold another.
        self.edges = [backend.columns[k] for k in backend.scaled.edges]

    def _violated(self, solution: Any) -> list[Row] | None:
        backend = self.backend
        return backend.guarded(lambda: backend.hooks.found(backend.values(solution)))

    def conscheck(self, _: Any, solution: Any, *flags: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE if self._violated(solution) == [] else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        rows = self._violated(None)
        if rows is None or self.backend.scaled.contradictory:
            return {"result": SCIP_RESULT.CUTOFF}
        if rows and tuple(rows) in self.added:
            return {"result": SCIP_RESULT.INFEASIBLE}
        self.added.add(tuple(rows))
        for row in rows:
            self.backend.add_row(row)
        return {"result": SCIP_RESULT.CONSADDED if rows else SCIP_RESULT.FEASIBLE}

    consenfops = consenfolp

    def conslock(self, constraint: Any, locktype: Any, positive: int, negative: int) -> None:
        for edge in self.edges:
            variable = (
                edge if constraint is None or constraint.isOriginal() else self.model.getTransformedVar(edge)
            )
            self.model.addVarLocksType(variable, locktype, positive + negative, positive + negative)
