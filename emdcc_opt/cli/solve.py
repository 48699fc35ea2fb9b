"""emdcc solve"""

from ..core.settings import DEFAULT_EPSILON
from ..io.library import read
from ..io.plan_file import write_result
from ..solve import solve as solve_instance
from . import options as o
from .terminal import number, print_json, print_table, say, status_line

EDGES_SHOWN = 30


def solve(
    instance: o.InstanceName,
    problem: o.Problem = "cc",
    method: o.Method = "exact",
    max_edges: o.MaxEdges = None,
    budget: o.Budget = None,
    connectivity: o.Connectivity = "pairwise",
    min_flow: o.MinFlow = 0.0,
    ties: o.Ties = "auto",
    normalize: o.Normalize = False,
    epsilon: o.Epsilon = DEFAULT_EPSILON,
    time_limit: o.TimeLimit = o.TIME_LIMIT,
    solver: o.Solver = "highs",
    threads: o.Threads = 1,
    seed: o.Seed = 0,
    verify: o.Verify = False,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Solve one problem by one method. -o writes the result (.json) or its plan (.csv)."""
    o.require_writable(output, ".json", ".csv")
    with status_line() as progress:
        result = solve_instance(
            *(read(instance), problem, method),
            max_edges=max_edges,
            budget=budget,
            connectivity=connectivity,
            min_flow=min_flow,
            ties=ties,
            normalize=normalize,
            epsilon=epsilon,
            time_limit=time_limit,
            solver=solver,
            threads=threads,
            seed=seed,
            verify=verify,
            progress=progress,
        )
    if output:
        write_result(result, output)
    if json:
        return print_json(result.to_dict())
    say(*result.summary().split("\n"))
    if result.plan and len(result.plan) <= EDGES_SHOWN:
        say("")
        print_table(
            "",
            ("supply", "demand", "flow"),
            ((i, j, number(flow, 9)) for i, j, flow in result.labelled_plan()),
        )
    elif result.plan and not output:
        say("-o plan.csv writes the plan")
