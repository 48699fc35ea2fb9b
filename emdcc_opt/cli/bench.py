"""emdcc bench"""

import os
from json import dumps, loads
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ..errors import InputError
from ..values import validate
from . import options as o
from .terminal import print_sheets, say, status_line, warn

SUITE = (
    "library, large (60 to 1,200 a side), a folder, instance files, a .toml file, or two or more landscapes."
)
METHOD = (
    "One of ours, file.py:function[key=value], 'command:PROGRAM {question} {seed} {time_limit}', or a folder of plans. "
    "NAME= before it names it. Repeat it for several. [default: greedy, repair]"
)
MOST_SIZES_SHOWN, MOST_LANDSCAPES_SHOWN = 8, 6
PANEL = "The question, where the suite states none"


def bench(
    suite: Annotated[list[str], Argument(help=SUITE)],
    method: Annotated[list[str] | None, Option(help=METHOD, show_default=False)] = None,
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            help="The folder for the tables and the report, or a .md or .tex file for the summary alone.",
        ),
    ] = Path("bench-out"),
    problem: Annotated[str | None, Option(help=f"Only this problem. {o.PROBLEMS}")] = None,
    family: Annotated[str | None, Option(help="Only this family.")] = None,
    max_size: Annotated[int | None, Option(help="Only up to this many vertices a side.")] = None,
    time_limit: Annotated[
        float | None, Option(help="Seconds for each row; 60 unless the suite says.")
    ] = None,
    work_limit: Annotated[
        float | None,
        Option(help="Work for each row of our methods, so that it repeats. A unit is about a second."),
    ] = None,
    reference_time: Annotated[
        float | None,
        Option(help="Seconds to bound each optimum that is not stored; the time limit by default."),
    ] = None,
    seed: Annotated[list[int] | None, Option(help="The methods' random seed. Repeat it for several.")] = None,
    seeds: Annotated[str | None, Option(metavar="LIST", help="Run with each, such as 1-5 or 1,4,9.")] = None,
    variant: o.Variant = None,
    jobs: Annotated[int | None, Option(help="Rows at a time; one per core by default.")] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None,
    write_questions: Annotated[
        Path | None,
        Option(help="Run nothing; write the suite, with its known answers, into this new folder."),
    ] = None,
    max_edges: Annotated[
        str | None, Option("--max-edges", "-M", help="A number, tree or greedy.", rich_help_panel=PANEL)
    ] = None,
    budget: Annotated[
        str | None, Option("--budget", "-C", help="A number, emd or greedy.", rich_help_panel=PANEL)
    ] = None,
    connectivity: Annotated[str | None, Option(help=o.CONNECTIVITIES, rich_help_panel=PANEL)] = None,
    min_flow: Annotated[
        float | None, Option(help="The least flow on any edge.", rich_help_panel=PANEL)
    ] = None,
    ties: Annotated[str | None, Option(help=o.TIES, rich_help_panel=PANEL)] = None,
    temperature: o.Temperature = None,
    temperatures: o.Temperatures = None,
    masses: o.Masses = None,
    cost: o.Cost = None,
    largest_component: o.LargestComponent = False,
    keep: o.Keep = None,
    max_barrier: o.MaxBarrier = None,
    normalize: o.Normalize = False,
    permute: o.Permute = "none",
    mirror: o.Mirror = False,
    atoms: o.Atoms = None,
    encoding: o.Encoding = None,
    basins: o.Basins = None,
    columns: o.Columns = None,
    period: o.Period = None,
    weights: o.Weights = None,
    min_flux: o.MinFlux = None,
    json: o.Json = False,
) -> None:
    """Run a suite across methods, into a table and a report. The same command resumes."""
    from ..benchmarking import folder, run
    from ..benchmarking.records import Records

    keywords: dict[str, Any] = {
        "problem": problem,
        "max_edges": o.number_or_word(max_edges),
        "budget": o.number_or_word(budget),
        **{"connectivity": connectivity, "min_flow": min_flow, "ties": ties},
        **o.landscape_keywords(locals()),
    }
    if write_questions:
        if os.path.exists(write_questions) and not (
            write_questions.is_dir() and not os.listdir(write_questions)
        ):
            raise InputError(f"{write_questions}: already exists; name a new folder")
        tasks, own = run.select_tasks(suite, family, max_size, keywords)
        if variant or own.get("variant"):
            raise InputError(
                "a folder of questions cannot hold a variant; drop it, and share its file beside the folder"
            )
        records = Records(output if output.is_dir() else None)
        folder.write_questions(list(map(records.with_all_known, tasks)), write_questions)
        return say(
            f"wrote {len(tasks)} questions to {write_questions / folder.TABLE}; name each plan QUESTION.csv"
        )
    all_seeds = [
        *(seed or ()),
        *([] if seeds is None else validate.whole_numbers(seeds, "--seeds", "1-5 or 1,4,9")),
    ]
    with status_line() as line:
        try:
            table = run.bench(
                *(suite, method),
                output=output,
                family=family,
                max_size=max_size,
                time_limit=time_limit,
                work_limit=work_limit,
                reference_time=reference_time,
                seeds=all_seeds or None,
                variant=variant,
                jobs=jobs,
                scheduler=scheduler,
                progress=lambda done, total: line.show(f"{done} of {total} rows"),
                **keywords,
            )
        except KeyboardInterrupt:
            warn(
                "stopped"
                if run.is_one_table(output)
                else "stopped; finished rows are kept, and the same command resumes"
            )
            raise
    if json:
        _print_json(table)
    else:
        _print_sheets(table)
        files = output if run.is_one_table(output) else f"{output / 'results.csv'}, {output / 'report.html'}"
        say(f"{len(table)} rows, {table.attrs['rows_run']} of them run now: {files}")
    if table.attrs["contradictions"]:
        raise Exit(1)


def _print_json(table: Any) -> None:
    from ..numerics.gap_tables import pairwise

    rows, tests = (
        loads(own.to_json(orient="records", double_precision=15)) for own in (table, pairwise(table))
    )
    for row in rows:
        row["history"] = row["history"] and loads(row["history"])
    print(
        dumps(
            {
                **{key: table.attrs[key] for key in ("contradictions", "records")},
                "rows": rows,
                "pairwise": tests,
            }
        )
    )


def _print_sheets(table: Any) -> None:
    from ..benchmarking.distances import distinct_sheets, matrices_of
    from ..benchmarking.summary import alarms, news, sizes_sheet, summary_sheets

    matrices = matrices_of(table)
    landscapes = len(matrices[0].cells) if matrices else 0
    if landscapes > 2 * MOST_LANDSCAPES_SHOWN:
        matrices = []
    elif landscapes > MOST_LANDSCAPES_SHOWN:
        matrices = matrices[:1]  # the EMD's is the narrowest
    sizes = [sizes_sheet(table)] if 1 < table["size"].nunique() <= MOST_SIZES_SHOWN else []
    print_sheets([*alarms(table), *distinct_sheets(matrices), *summary_sheets(table), *sizes, *news(table)])
