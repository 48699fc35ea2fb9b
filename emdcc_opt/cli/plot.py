"""emdcc plot"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InputError, located
from ..io.json_values import read_json
from ..io.library import read
from ..io.plan_file import read_plan_and_question
from ..values import validate
from . import options as o
from .terminal import say

KINDS = ("plan", "cells", "history")


def plot(
    instance: o.InstanceName,
    output: Annotated[Path, Option("--output", "-o", help="A file ending in .png, .svg or .pdf.")],
    plan: Annotated[Path | None, Argument(help="A result file, or CSV rows of supply, demand, flow.")] = None,
    kind: Annotated[str, Option(help="plan, cells (Voronoi), or history (bound against time).")] = "plan",
    connectivity: Annotated[str | None, Option(help="Which violations to mark: pairwise or full.")] = None,
) -> None:
    """Draw the two graphs, with a plan between them if one is given."""
    validate.choice(kind, "kind", KINDS)
    o.require_picture(output)
    if (kind == "cells" and plan) or (kind == "history" and not plan):
        raise InputError(f"--kind {kind} takes {'no plan' if plan else 'a result file after the instance'}")
    loaded = read(instance)
    from ..plotting import plot_cells, plot_history, plot_plan
    from ..plotting.figure import WIDE, blank, save

    if kind == "cells":
        ax = blank(WIDE)
        ax.set_axis_off()
        for own, role in zip(ax.figure.subplots(1, 2), ("supply", "demand")):
            with located(instance):
                plot_cells(getattr(loaded, role), ax=own).set_title(role)
    elif plan is None:
        ax = plot_plan(loaded, ax=blank(WIDE))
    elif kind == "history":
        data = read_json(plan)
        with located(plan):
            ax = plot_history(data, ax=blank())
    else:
        edges, asked = read_plan_and_question(plan, loaded)
        with located(plan):
            loaded = loaded._normalized if asked.get("normalize") else loaded
            ax = plot_plan(
                loaded, edges, connectivity=connectivity or asked.get("connectivity"), ax=blank(WIDE)
            )
    save(ax, output)
    say(f"wrote {output}")
