"""emdcc tears"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..io.library import read
from ..io.plan_file import read_plan_and_question
from ..landscapes.tears import tears_as_json, tears_sheet
from ..tears import as_frame, find_tears
from . import options as o
from .compare import write_rows
from .terminal import print_json, print_sheets


def tears(
    instance: o.InstanceName,
    plan: Annotated[
        Path | None, Argument(help="A connected plan, to see what it moves: a result file, or CSV.")
    ] = None,
    normalize: o.Normalize = False,
    plot: Annotated[Path | None, Option(help="Draw the tears into this picture file.")] = None,
    title: o.Title = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Study the optimisation problem: list the supply edges whose ends the EMD's plan sends apart.

    To compare two landscapes, use contrast. -o writes the edges (.json, .csv, .md or .tex).
    """
    o.require_writable(output, *o.TABLES)
    o.require_picture(plot)
    loaded = read(instance)
    other, asked = (None, {}) if plan is None else read_plan_and_question(plan, loaded)
    emd, found = find_tears(loaded, other, normalize or asked.get("normalize", False))
    sheet, as_json = tears_sheet(emd, found), {"rows": tears_as_json(emd.instance, found)}
    if output:
        write_rows(output, as_json, as_frame(emd.instance, found, plan is not None), [sheet], loaded.name)
    if plot:
        from ..plotting.figure import TALL, blank, save
        from ..plotting.tears import draw_tears

        save(draw_tears(emd, found, blank(TALL), title), plot)
    print_json(as_json) if json else print_sheets([sheet])
