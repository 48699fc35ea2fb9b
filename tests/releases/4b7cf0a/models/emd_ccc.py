"""EMD-CCC: most flow within a budget, with at most M edges and connected images. Copy this file to begin a variant.

python models/emd_ccc.py fig2 --max-edges 3 --budget 12
EMDCC_INSTANCE=fig2 EMDCC_MAX_EDGES=3 EMDCC_BUDGET=12 pyomo solve --solver=highs models/emd_ccc.py
"""

import argparse
import os
from typing import Any

import pyomo.environ as pyo

import emdcc_opt as emdcc


def build(instance: str, **question: Any) -> Any:
    model = emdcc.build_model(emdcc.read(instance), "ccc", **question)
    # Add your own variables and constraints here, on model.flow[i, j] and model.edge[i, j].
    return model


def solve(model: Any) -> str:
    """The lazy loop. It holds to HiGHS's tolerances in your units; emdcc.solve_model(model) scales and checks."""
    highs = pyo.SolverFactory("highs")
    while True:
        results = highs.solve(model, load_solutions=False, options={"mip_rel_gap": 0, "mip_abs_gap": 0})
        if not pyo.check_optimal_termination(results):
            return str(results.solver.termination_condition)
        model.solutions.load_from(results)
        if not emdcc.separate(model):
            return f"{pyo.value(model.objective):.9g}"


def from_arguments(arguments: list[str] | None, formulation: str) -> Any:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instance", nargs="?", default=os.environ.get("EMDCC_INSTANCE", "fig2"))
    parser.add_argument("--max-edges", type=int, default=os.environ.get("EMDCC_MAX_EDGES") or None)
    parser.add_argument("--budget", type=float, default=os.environ.get("EMDCC_BUDGET") or None)
    parser.add_argument("--connectivity", default="pairwise")
    parser.add_argument("--min-flow", type=float, default=0.0)
    try:
        return build(**vars(parser.parse_args(arguments)), formulation=formulation)
    except emdcc.InputError as error:
        parser.exit(2, f"{error}\n")


def pyomo_create_model(options: Any = None, model_options: Any = None) -> Any:
    """`pyomo solve` runs no loop, so it gets the formulation that has connectivity up front."""
    return from_arguments([], "compact")


def pyomo_postprocess(options: Any = None, instance: Any = None, results: Any = None) -> None:
    flows = {flow.name: flow.value for flow in instance.flow.values()}
    if set(flows.values()) == {None}:
        return print("The solver found no solution.")
    print(f"Objective: {pyo.value(instance.objective):.9g}")
    print(*(f"{name} = {flow:.9g}" for name, flow in flows.items() if flow), sep="\n")
    if emdcc.separate(instance):
        print("That is only a bound, because this solution violates a lazy cut. Run this file with python.")


if __name__ == "__main__":
    print(solve(from_arguments(None, "cuts")))
