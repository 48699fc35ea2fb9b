"""emdcc bln"""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..display.sheet import number, percent
from ..io.suffixes import require_suffix
from . import options as o
from .terminal import print_json, print_table, say, status_line


def bln(
    output: Annotated[Path, Option("--output", "-o", help="The folder for the graphs and checkpoints.")],
    seed: o.Seed = 0,
    beads: Annotated[int, Option(help="69 or 46.")] = 69,
    hops: Annotated[int, Option(help="Steps in each run of the search for low minima.")] = 40_000,
    minima: Annotated[int, Option(help="How many of the lowest minima get a graph.")] = 10,
    samples: Annotated[int, Option(help="T-RRT samples around each.")] = 10_000,
    keep: Annotated[int, Option(help="Keep this many of the most persistent minima.")] = 50,
    runs: Annotated[int, Option(help="The most runs; it stops once three agree on the lowest minima.")] = 8,
    json: o.Json = False,
) -> None:
    """Make landscapes of the BLN model protein, as in the report. The same command resumes."""
    from ..landscapes.bln.pipeline import Experiment, run_experiment

    asked = Experiment(beads, seed, hops, minima, samples, keep, runs)
    if not output.exists():
        require_suffix(output)
    o.require_writable(output / "checkpoints" / "first")
    with status_line() as line:
        made = list(run_experiment(asked, output, line.show))
    if json:
        return print_json({"rows": [{**row._asdict(), "path": str(row.path)} for row in made]})
    header = (
        "graph",
        "start energy",
        "lowest energy",
        "minima",
        "kept",
        "mass at start",
        "failed quenches",
        "transition states",
    )
    rows = (
        [
            m.path,
            number(m.start_energy),
            number(m.lowest_energy),
            m.found,
            m.kept,
            percent(m.start_share),
            m.failed,
            f"{m.transition_states} of {m.edges}",
        ]
        for m in made
    )
    print_table("", header, rows, text_columns=1)
    say(
        f"{made[0].agreeing_runs} of {made[0].runs} runs found all of these minima, and none found a lower one."
    )
    say(f"Compare them all with: emdcc bench {output}")
