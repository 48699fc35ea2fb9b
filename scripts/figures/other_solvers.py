"""Give an MPS file to SCIP or to CP-SAT, on one thread, and print what it says as JSON.

    python scripts/figures/other_solvers.py {scip,cp-sat} model.mps SECONDS

benchmark.py runs this in a process of its own, since OR-Tools and highspy cannot share one.
"""

import json
import sys
import time

Said = tuple[str, float | None, float]  # the status, the objective and the bound


def by_scip(path: str, seconds: float) -> tuple[float, Said]:
    from pyscipopt import Model

    model = Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParams({"limits/time": seconds, "limits/gap": 5e-7})
    begun = time.perf_counter()
    model.optimize()
    status = {"optimal": "optimal", "gaplimit": "optimal", "infeasible": "infeasible"}.get(model.getStatus())
    objective = model.getObjVal() if model.getNSols() else None
    return begun, (status or "open", objective, model.getDualbound())


def by_cp_sat(path: str, seconds: float) -> tuple[float, Said]:
    """It has only whole numbers, so the masses must be whole."""
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    model.import_from_mps_file(path)
    for variable in model.get_variables():
        variable.is_integral = True
    solver.set_time_limit_in_seconds(seconds)
    solver.set_solver_specific_parameters("num_workers: 1 relative_gap_limit: 5e-7")
    begun = time.perf_counter()
    status = solver.solve(model).name.lower()
    if status not in ("optimal", "feasible"):
        return begun, ("infeasible" if status == "infeasible" else "open", None, 0.0)
    return begun, (status, solver.objective_value, solver.best_objective_bound)


def main() -> None:
    solver, path, seconds = sys.argv[1:]
    begun, (status, objective, bound) = {"scip": by_scip, "cp-sat": by_cp_sat}[solver](path, float(seconds))
    seconds_taken = time.perf_counter() - begun
    print(json.dumps({"status": status, "objective": objective, "bound": bound, "seconds": seconds_taken}))


if __name__ == "__main__":
    main()
