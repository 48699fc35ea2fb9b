"""emdcc solve"""

from ..core.any_plan import as_plan
from ..core.settings import DEFAULT_EPSILON
from ..display.sheet import number
from ..io.library import read
from ..io.plan_file import read_plan, write_result
from ..solve import solve as solve_instance
from . import options as o
from .terminal import print_json, print_table, say, status_line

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
    threads: o.Threads = o.CORES,
    seed: o.Seed = 0,
    verify: o.Verify = False,
    solver_options: o.SolverOptions = None,
    log: o.Log = False,
    start: o.Start = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Solve one problem by one method. -o writes the result (.json) or its plan (.csv)."""
    o.require_writable(output, ".json", ".csv")
    options, loaded = o.solver_options(solver_options), read(instance)
    with status_line() as progress:
        result = solve_instance(
            *(loaded, problem, method),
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
            solver_options=options,
            log=log,
            start=start and as_plan(read_plan(start, loaded), loaded, str(start)),
            progress=None if log else progress,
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
