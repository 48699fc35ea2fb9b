"""emdcc frontier"""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..frontier import ROWS_AT_A_GLANCE, sheet_of
from ..frontier import frontier as trace
from ..io.library import read
from ..landscapes.tears import tears_sheet
from . import options as o
from .advice import next_questions
from .compare import describe, write_rows
from .terminal import print_json, print_sheets, say, status_line

TEARS_SHOWN = 8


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
    time_limit: o.TimeLimit = None,
    work_limit: o.WorkLimit = None,
    solver: o.Solver = "highs",
    threads: o.Threads = o.CORES,
    plot: Annotated[
        Path | None, Option(help="Draw the curve into this picture file, with the tears of landscapes.")
    ] = None,
    title: o.Title = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Study the optimisation problem: trace cost against M, or flow against the budget.

    To compare two landscapes, use contrast. -o writes the rows (.json, .csv, .md or .tex).
    """
    o.require_writable(output, *o.TABLES)
    o.require_picture(plot)
    with status_line() as progress:
        curve = trace(
            *(read(instance), problem, method),
            max_edges=o.number_or_word(max_edges),
            budget=o.number_or_word(budget),
            points=points,
            connectivity=connectivity,
            min_flow=min_flow,
            ties=ties,
            normalize=normalize,
            time_limit=o.time_left(o.seconds(time_limit, work_limit)),
            work_limit=work_limit,
            solver=solver,
            threads=threads,
            progress=progress,
        )
    if output:
        about = describe(curve.results[0].instance, curve.results[0].parameters)
        write_rows(output, curve.to_dict(), curve.to_frame(), [sheet_of(curve)], about)
    if plot:
        from ..plotting.figure import save
        from ..plotting.frontier import overview

        save(overview(curve, title), plot)
    if json:
        return print_json(curve.to_dict())
    sheets = [tears_sheet(curve._lp, curve._tears, TEARS_SHOWN)] if curve._lp and curve._lp.plan else []
    print_sheets([*sheets, sheet_of(curve, ROWS_AT_A_GLANCE)])
    for line in next_questions(curve.results[-1], instance):
        say(line)
