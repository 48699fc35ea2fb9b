"""SCIP, through Pyomo. A constraint handler adds the cuts inside one branch-and-cut tree."""

import math
from typing import Any

from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect

from ...core.run import Run, Stop
from ...errors import InputError, SolverError
from ..model import Transport
from .interface import RELATIVE_GAP, Hooks, Round, Support

try:
    import pyscipopt
    from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT
except ImportError:
    raise InputError('solver scip needs PySCIPOpt; install it with: pip install ".[scip]"') from None


class ScipBackend(ScipDirect):
    proves = True

    def __init__(self, transport: Transport, run: Run, branch_and_cut: bool) -> None:
        super().__init__()
        self.transport, self.run, self.branch_and_cut = transport, run, branch_and_cut
        self.failures: list[BaseException] = []

    def _add_constraint(self, con: Any) -> None:
        self.run.poll()
        super()._add_constraint(con)

    def solve(self, hooks: Hooks, cutoff: float | None) -> Round:
        scip, _, _ = self._create_solver_model(
            self.transport.model, self.config(value={"timer": HierarchicalTimer()})
        )
        scip.hideOutput()
        scip.setParams(
            {"limits/gap": RELATIVE_GAP, "limits/time": min(self.run.remaining, 1e20), "lp/threads": 1}
        )
        scip.setParam("misc/catchctrlc", False)  # SCIP's own handler prints to standard output
        if self.transport.room:
            scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        if cutoff is not None:
            scip.setObjlimit(cutoff)
        variables = self.transport.active or self.transport.flow
        self.edges = {
            pair: self._pyomo_var_to_solver_var_map[variable] for pair, variable in variables.items()
        }
        self.hooks = hooks
        scip.includeEventhdlr(_Watcher(self), "watcher", "reports bounds and incumbents")
        if self.branch_and_cut and self.transport.active:
            # These reason from the rows that SCIP can see, and most of the rows are still hidden.
            scip.setParams(
                {"misc/usesymmetry": 0, "misc/allowstrongdualreds": False, "misc/allowweakdualreds": False}
            )
            scip.setParams({"constraints/components/maxprerounds": 0, "constraints/components/propfreq": -1})
            handler = _LazyRows(self)
            scip.includeConshdlr(handler, "lazy", "cuts", enfopriority=-5_000_000, chckpriority=-5_000_000)
            scip.addPyCons(scip.createCons(handler, "lazy"))
        try:
            scip.optimize()
        except Exception as error:
            raise SolverError(f"SCIP broke down: {error}") from error
        status = scip.getStatus()
        for failure in self.failures:
            if not isinstance(failure, Stop):
                raise failure
        if status not in ("optimal", "gaplimit", "infeasible", "timelimit", "userinterrupt"):
            raise SolverError(f"SCIP stopped with status '{status}'")
        self.run.count("nodes", scip.getNNodes())
        if status == "infeasible" and not self.failures:
            return Round(finished=True, infeasible=True)
        support = self.support(scip.getBestSol()) if scip.getNSols() else None
        if self.failures:
            return Round(False, support=support)
        return Round(status in ("optimal", "gaplimit"), support=support, bound=self.dual_bound())

    def dual_bound(self) -> float:
        bound = self._solver_model.getDualbound()
        return bound if abs(bound) < 1e19 else math.nan

    def support(self, solution: Any) -> Support:
        least, scip = 0.5 if self.transport.active else 0.0, self._solver_model
        return frozenset(pair for pair, edge in self.edges.items() if scip.getSolVal(solution, edge) > least)

    def guarded(self, work: Any) -> Any:
        """Run a callback's work. An exception cannot pass through SCIP, so it is kept for later."""
        try:
            return None if self.failures else work()
        except BaseException as error:
            self.failures.append(error)
            self._solver_model.interruptSolve()
            return None

    def add_row(self, row: Any) -> None:
        self._solver_model.addCons(self._expr_visitor.walk_expression(row))


class _Watcher(pyscipopt.Eventhdlr):
    def __init__(self, backend: ScipBackend) -> None:
        self.backend = backend

    def eventinit(self) -> None:
        for kind in ("NODESOLVED", "LPEVENT", "PRESOLVEROUND", "ROWADDEDLP"):
            self.model.catchEvent(getattr(SCIP_EVENTTYPE, kind), self)

    def eventexec(self, event: Any) -> None:
        backend = self.backend
        if event.getType() & SCIP_EVENTTYPE.NODESOLVED:
            backend.guarded(lambda: backend.hooks.bound(backend.dual_bound()))
        backend.guarded(backend.run.poll)


class _LazyRows(pyscipopt.Conshdlr):
    def __init__(self, backend: ScipBackend) -> None:
        self.backend = backend
        self.added: set[Support] = set()

    def _violated(self, solution: Any) -> tuple[Support, list[Any] | None]:
        support = self.backend.support(solution)
        return support, self.backend.guarded(lambda: self.backend.hooks.found(support))

    def conscheck(self, _: Any, solution: Any, *flags: Any) -> dict[str, Any]:
        _, rows = self._violated(solution)
        return {"result": SCIP_RESULT.FEASIBLE if rows == [] else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        support, rows = self._violated(None)
        if rows is None or any(row is False for row in rows):
            return {"result": SCIP_RESULT.CUTOFF}
        if rows and support in self.added:
            return {"result": SCIP_RESULT.INFEASIBLE}
        self.added.add(support)
        for row in rows:
            self.backend.add_row(row)
        return {"result": SCIP_RESULT.CONSADDED if rows else SCIP_RESULT.FEASIBLE}

    consenfops = consenfolp

    def conslock(self, constraint: Any, locktype: Any, positive: int, negative: int) -> None:
        for edge in self.backend.edges.values():
            variable = (
                edge if constraint is None or constraint.isOriginal() else self.model.getTransformedVar(edge)
            )
            self.model.addVarLocksType(variable, locktype, positive + negative, positive + negative)
