"""emdcc frontier"""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..frontier import Frontier
from ..frontier import frontier as trace
from ..io.library import read
from ..result import Result, relative_gap
from . import options as o
from .compare import write_rows
from .terminal import number, percent, print_json, print_table, say, say_assumptions, status_line


def frontier(
    instance: o.InstanceName,
    problem: Annotated[str, Option(help="cc: cost against M. ccc: flow against the budget.")] = "cc",
    method: o.ExactMethod = "exact",
    max_edges: o.MaxEdges = None,
    budget: o.Budget = None,
    points: Annotated[int, Option(help="For ccc, the number of budgets.")] = 8,
    connectivity: o.Connectivity = "pairwise",
    min_flow: o.MinFlow = 0.0,
    ties: o.Ties = "auto",
    normalize: o.Normalize = False,
    time_limit: Annotated[float, Option(help="Seconds for the whole curve.")] = o.TIME_LIMIT,
    solver: o.Solver = "highs",
    threads: o.Threads = 1,
    plot: Annotated[Path | None, Option(help="Draw the curve into this picture file.")] = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Trace cost against the edge bound, or flow against the budget. -o writes the rows (.json or .csv)."""
    o.require_writable(output, ".json", ".csv")
    o.require_picture(plot)
    with status_line() as progress:
        curve = trace(
            *(read(instance), problem, method),
            max_edges=max_edges,
            budget=budget,
            points=points,
            connectivity=connectivity,
            min_flow=min_flow,
            ties=ties,
            normalize=normalize,
            time_limit=time_limit,
            solver=solver,
            threads=threads,
            progress=progress,
        )
    if output:
        write_rows(output, curve.to_dict(), curve.to_frame())
    if plot:
        from ..plotting import plot_frontier
        from ..plotting.figure import blank, save

        save(plot_frontier(curve, ax=blank()), plot)
    if json:
        print_json(curve.to_dict())
    else:
        (_print_costs if problem == "cc" else _print_flows)(curve)
        say_assumptions(curve.results)


def _print_costs(curve: Frontier) -> None:
    def cells(result: Result) -> list[object]:
        attained = {True: "yes", False: "no", None: "-"}[result.attained]
        values = (
            number(result.objective),
            number(result.bound),
            percent(relative_gap(result.objective, curve.emd)),
        )
        return [
            number(result.parameters["max_edges"]),
            result.status,
            *values,
            attained,
            f"{result.seconds:.2f} s",
        ]

    header = ("M", "status", "cost", "bound", "above EMD", "attained", "time")
    print_table(
        f"Least cost against the edge bound; the EMD is {number(curve.emd)}",
        header,
        map(cells, curve.results),
    )
    last = curve.results[-1]
    if last.status == "infeasible":
        return say(last.message or "No number of edges admits a plan.")
    say(
        f"Fewest edges that admit a plan: {'not proved in time' if curve.fewest_edges is None else curve.fewest_edges}"
    )
    if curve.fewest_edges_for_emd is not None:
        say(
            f"Fewest edges that reach the EMD: {curve.fewest_edges_for_emd} ({curve.edges_to_add} more than the LP plan)"
        )
    else:
        settled = all(result.status == "optimal" for result in curve.results[-2:])
        say(
            f"Fewest edges that reach the EMD: {'none within these constraints' if settled else 'not proved in time'}"
        )


def _print_flows(curve: Frontier) -> None:
    rows = [
        [
            number(lp.parameters["budget"]),
            best.status,
            *map(number, (greedy.flow, best.objective, best.bound, lp.bound)),
        ]
        for lp, greedy, best in zip(*[iter(curve.results)] * 3)
    ]
    print_table(
        "Most flow against the budget", ("budget", "status", "greedy", "best", "bound", "LP bound"), rows
    )
    cost, flow = curve.greedy_curve[-1]
    say(
        f"The greedy's curve has {len(curve.greedy_curve) - 1} steps, and ends at flow {number(flow)} for cost {number(cost)}."
    )
