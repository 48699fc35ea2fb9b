"""emdcc contrast"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..contrast import USUAL_SECONDS
from ..contrast import contrast as compare_landscapes
from ..networks import matrices
from ..networks.findings import Contrast
from . import options as o
from .compare import write_rows
from .terminal import print_json, print_sheets, status_line

PICTURE = "The picture"


def contrast(
    landscapes: Annotated[
        list[str],
        Argument(
            metavar="A B… | INSTANCE",
            help="Two or more landscapes, as for pair; one instance; or one run, to compare its halves.",
        ),
    ],
    temperature: o.Temperature = None,
    temperatures: o.Temperatures = None,
    masses: o.Masses = None,
    cost: o.Cost = None,
    largest_component: o.LargestComponent = False,
    keep: o.Keep = None,
    max_barrier: o.MaxBarrier = None,
    normalize: Annotated[bool, Option("--normalize", hidden=True)] = False,
    permute: o.Permute = "none",
    mirror: o.Mirror = False,
    atoms: o.Atoms = None,
    demand_atoms: o.DemandAtoms = None,
    encoding: o.Encoding = None,
    basins: o.Basins = None,
    columns: o.Columns = None,
    period: o.Period = None,
    weights: o.Weights = None,
    min_flux: o.MinFlux = None,
    min_flow: Annotated[
        float | None,
        Option(help="The least flow on an edge, for the unmatched population.", show_default="0.1 / minima"),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(
            help="Seconds for the whole command.",
            show_default=f"{USUAL_SECONDS:g}, or none with --work-limit",
        ),
    ] = None,
    work_limit: o.WorkLimit = None,
    threads: o.Threads = o.CORES,
    seed: o.Seed = 0,
    plot: Annotated[
        Path | None, Option(help="Draw the findings into this file.", rich_help_panel=PICTURE)
    ] = None,
    title: Annotated[str | None, Option(help="In place of ours.", rich_help_panel=PICTURE)] = None,
    energy_unit: Annotated[str | None, Option(help="Such as kcal/mol.", rich_help_panel=PICTURE)] = None,
    cost_unit: Annotated[str | None, Option(help="Such as Å.", rich_help_panel=PICTURE)] = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Say how two landscapes differ in population and in network, with controls. More than two give matrices.

    -o writes everything as .json, the tables as .md or .tex, or the list of minima as .csv.
    """
    o.require_writable(output, *o.TABLES)
    o.require_picture(plot)
    with status_line() as line:
        found = compare_landscapes(
            *landscapes,
            **o.landscape_keywords(locals()),
            min_flow=min_flow,
            time_limit=o.time_left(o.seconds(time_limit, work_limit, USUAL_SECONDS)),
            work_limit=work_limit,
            threads=threads,
            seed=seed,
            progress=lambda done, total: line.show(f"{done} of {total} solves are settled"),
        )
    if isinstance(found, Contrast):
        as_json, sheets = found.to_dict(), found._sheets()
    else:
        as_json, sheets = matrices.as_json(found), matrices.matrix_sheets(found)
    if output:
        import pandas as pd

        rows = (
            pd.DataFrame(found.minima, dtype=object)
            if isinstance(found, Contrast)
            else matrices.as_rows(found)
        )
        write_rows(output, as_json, rows, sheets, " against ".join(as_json["names"]))
    if plot:
        from ..plotting.contrast import off_screen
        from ..plotting.figure import save

        save(off_screen(found, title, energy_unit, cost_unit), plot)
    print_json(as_json) if json else print_sheets(sheets)
