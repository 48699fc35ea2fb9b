"""emdcc frontier"""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..frontier import frontier as trace
from ..frontier import sheet_of
from ..io.library import read
from . import options as o
from .compare import describe, write_rows
from .terminal import print_json, print_sheets, status_line


def frontier(
    instance: o.InstanceName,
    problem: Annotated[
        o.Word,
        Option(help="cc: least cost, against the number of edges. ccc: most flow, against the budget."),
    ] = "cc",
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
    threads: o.Threads = o.CORES,
    plot: Annotated[Path | None, Option(help="Draw the curve into this picture file.")] = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Trace cost against M, or flow against the budget. -o writes the rows (.json, .csv, .md or .tex)."""
    o.require_writable(output, *o.TABLES)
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
            time_limit=o.time_left(time_limit),
            solver=solver,
            threads=threads,
            progress=progress,
        )
    if output:
        about = describe(curve.results[0].instance, curve.results[0].parameters)
        write_rows(output, curve.to_dict(), curve.to_frame(), [sheet_of(curve)], about)
    if plot:
        from ..plotting import plot_frontier
        from ..plotting.figure import blank, save

        save(plot_frontier(curve, ax=blank()), plot)
    if json:
        return print_json(curve.to_dict())
    print_sheets([sheet_of(curve)])
