"""emdcc stress"""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..io.instance_json import write_instance
from ..io.library import read
from ..stressing.stress import stress as search
from ..stressing.worst_case import WorstCase
from . import options as o
from .terminal import print_json, say, status_line

KEEP_TO = "Which instances"


def stress(
    method: Annotated[
        str, Option(help="file.py:function, command:PROGRAM or one of ours, as in bench.", show_default=False)
    ],
    problem: o.Problem = "cc",
    max_edges: o.MaxEdges = None,
    budget: Annotated[
        str | None,
        Option("--budget", "-C", help="For ccc: a number, emd or greedy.", rich_help_panel=o.QUESTION),
    ] = None,
    connectivity: o.Connectivity = "pairwise",
    min_flow: o.MinFlow = 0.0,
    ties: o.Ties = "auto",
    max_size: Annotated[
        int | None, Option(help="The most vertices a side; 4 by default.", rich_help_panel=KEEP_TO)
    ] = None,
    euclidean: Annotated[
        bool, Option("--euclidean", help="Costs are distances between points.", rich_help_panel=KEEP_TO)
    ] = False,
    family: Annotated[
        o.Word | None, Option(help="Graphs are voronoi, sparse, grid or path.", rich_help_panel=KEEP_TO)
    ] = None,
    equal_totals: Annotated[
        bool, Option("--equal-totals", help="The two sides weigh the same.", rich_help_panel=KEEP_TO)
    ] = False,
    start: Annotated[
        str | None,
        Option(help="An instance to search from; with --tries 0, to shrink.", rich_help_panel=KEEP_TO),
    ] = None,
    shrink: Annotated[bool, Option(help="Simplify what is found.")] = True,
    tries: Annotated[int | None, Option(help="Stop searching after this many instances.")] = None,
    time_limit: o.TimeLimit = None,
    work_limit: o.WorkLimit = None,
    try_time: Annotated[
        float | None, Option(help="The method's seconds on each instance; 1 by default.")
    ] = None,
    variant: o.Variant = None,
    seed: o.Seed = 0,
    jobs: Annotated[int | None, Option(help="Instances at a time; one per core by default.")] = None,
    plot: Annotated[Path | None, Option(help="Draw the two plans into this picture file.")] = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Search for the small instance on which a heuristic does worst. -o saves the instance.

    M and C do not bind unless you give them.
    """
    o.require_writable(output, ".json")
    o.require_picture(plot)
    rules: dict[str, Any] = {
        "problem": problem,
        "connectivity": connectivity,
        "min_flow": min_flow,
        "ties": ties,
        "seed": seed,
        "try_time": try_time,
        "variant": variant,
    }
    with status_line() as line:
        worst = search(
            method,
            max_edges=o.number_or_word(max_edges),
            budget=o.number_or_word(budget),
            max_size=max_size,
            euclidean=euclidean,
            family=family,
            equal_totals=equal_totals,
            start=None if start is None else read(start),
            shrink=shrink,
            tries=tries,
            time_limit=o.time_left(o.seconds(time_limit, work_limit)),
            work_limit=work_limit,
            jobs=jobs,
            progress=line.show,
            **rules,
        )
    if output:
        write_instance(worst.instance, output)
    command = _command_that_repeats(method, rules, output) if output else None
    if plot:
        _draw(worst, plot)
    if json:
        return print_json({**worst.to_dict(), "command": command})
    say(*worst.summary().splitlines())
    if worst.fault:
        say(
            "",
            f"To repeat it: {command}"
            if command
            else "Add -o FILE.json to save it, with a command that repeats it.",
        )


def _command_that_repeats(method: str, rules: dict[str, Any], saved: Path) -> str:
    usual = {"connectivity": "pairwise", "min_flow": 0.0, "ties": "auto", "seed": 0}
    words = ["emdcc", "stress", "--method", method]
    for name, value in rules.items():
        words += [] if usual.get(name) == value else [f"--{name.replace('_', '-')}", str(value)]
    return shlex.join([*words, "--start", str(saved), "--tries", "0", "--no-shrink"])


def _draw(worst: WorstCase, path: Path) -> None:
    from ..plotting.duel import plot_duel
    from ..plotting.figure import save

    save(plot_duel(worst.heuristic, worst.optimum), path)
