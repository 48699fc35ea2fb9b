"""emdcc plot"""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..errors import InputError, located
from ..io.json_values import read_json
from ..io.library import read
from ..io.plan_file import read_plan_and_question
from ..io.result_file import read_result
from ..values import validate
from . import options as o
from .terminal import say

KINDS = ("plan", "matrix", "tree", "cells", "history")
KIND = "plan (two graphs), matrix (the default for large plans), tree (disconnectivity), cells (Voronoi), or history (bound against time)."


def plot(
    instance: o.InstanceName,
    output: Annotated[Path, Option("--output", "-o", help="A file ending in .png, .svg or .pdf.")],
    plan: Annotated[Path | None, Argument(help="A result file, or CSV rows of supply, demand, flow.")] = None,
    kind: Annotated[str | None, Option(help=KIND, show_default=False)] = None,
    connectivity: Annotated[o.Word | None, Option(help="Which violations to mark: pairwise or full.")] = None,
    title: o.Title = None,
    ghosts: o.Ghosts = None,
) -> None:
    """Draw the two graphs, with a plan between them if one is given."""
    validate.choice("plan" if kind is None else kind, "kind", KINDS)
    o.require_picture(output)
    if (kind == "cells" and plan) or (kind == "history" and not plan):
        raise InputError(f"--kind {kind} takes {'no plan' if plan else 'a result file after the instance'}")
    loaded = read(instance)
    from ..plotting import plot_cells, plot_history
    from ..plotting.figure import WIDE, blank, save, title_or
    from ..plotting.fonts import with_fonts
    from ..plotting.kinds import picture_of
    from ..plotting.tree import require_energies

    if kind == "tree":
        require_energies(loaded)
    if kind == "cells":
        ax = blank(WIDE)
        ax.set_axis_off()
        for own, role in zip(ax.figure.subplots(1, 2), ("supply", "demand")):
            with located(instance):
                plot_cells(getattr(loaded, role), ax=own).set_title(role)
    elif plan is None:
        ax = picture_of(loaded, None, kind)
    elif kind == "history":
        data = read_json(plan)
        with located(plan):
            ax = plot_history(data, ax=blank())
    else:
        shown, asked = read_plan_and_question(plan, loaded)
        whole = None
        with suppress(InputError):  # a whole result also says what it is, and whether it has ghosts
            whole = read_result(plan, loaded) if asked else None
        with located(plan):
            loaded = loaded._normalized if asked.get("normalize") else loaded
            ax = picture_of(
                loaded, whole or shown, kind, connectivity or asked.get("connectivity"), ghosts=ghosts
            )
    if title is not None:
        ax.figure.suptitle(title_or("", title)) if kind == "cells" else ax.set_title(title_or("", title))
        with_fonts(ax)
    save(ax, output)
    say(f"wrote {output}")
