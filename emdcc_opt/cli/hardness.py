"""emdcc hardness"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core.settings import EXACT_METHODS, Settings
from ..display.sheet import number
from ..errors import InputError, brief
from ..generators.hard_partition import hard_numbers
from ..generators.three_partition import seeded_numbers
from ..hardness import Demonstration
from ..hardness import hardness as demonstrate
from ..io.instance_json import write_instance
from ..result import Result
from ..values import validate
from . import options as o
from .growth import show_growth
from .terminal import print_json, print_table, say, status_line


def hardness(
    numbers: Annotated[list[str] | None, Argument(help="3k positive integers.", show_default=False)] = None,
    ratio: Annotated[float | None, Option(help="Run Theorem 2, with this ratio above 1.")] = None,
    size: Annotated[int | None, Option(help="Make a seeded instance with this many groups (k).")] = None,
    splits: Annotated[bool | None, Option("--yes/--no", help="With --size: whether a split exists.")] = None,
    hard: o.Hard = False,
    sizes: Annotated[
        str | None,
        Option(
            metavar="LIST",
            help="Time exact and compact for each k, such as 4-8,10. The time limit is then for each solve.",
        ),
    ] = None,
    seed: o.Seed = 0,
    method: Annotated[
        str,
        Option(
            help="exact, milp, compact or search. With --sizes, one more to time, which may be yours, as in bench."
        ),
    ] = "exact",
    time_limit: o.TimeLimit = None,
    work_limit: o.WorkLimit = None,
    solver: o.Solver = "highs",
    threads: o.Threads = o.CORES,
    plot: Annotated[
        Path | None,
        Option(help="Draw the packed numbers, or with --sizes the growth, into this picture file."),
    ] = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Decide a 3-Partition instance through the report's reduction. -o saves the instance."""
    if bool(numbers) + (size is not None) + (sizes is not None) != 1 or (
        numbers and (splits is not None or hard)
    ):
        raise InputError(
            "give either the numbers, or --size K with --yes or --no and perhaps --hard, or --sizes"
        )
    o.require_writable(output, ".json")
    o.require_picture(plot)
    if sizes is not None:
        if ratio is not None or output:
            raise InputError(
                "--sizes times exact and compact on Theorem 1, and saves no instance; drop --ratio and -o"
            )
        seconds = o.seconds(time_limit, work_limit)
        settings = Settings(
            time_limit=seconds, work_limit=work_limit, solver=solver, threads=threads, seed=seed
        )
        return show_growth(sizes, method, splits is not False, hard, settings, plot, json)
    words = " ".join(numbers or []).replace(",", " ").split()
    for word in words:
        if not (word.isascii() and word.isdigit() and len(word) < 30):
            raise InputError(f"{brief(word)} is not a positive integer; give 3k of them")
    values = (
        [int(word) for word in words]
        if size is None
        else (hard_numbers if hard else seeded_numbers)(size, splits is not False, seed)
    )
    with status_line() as progress:
        shown = demonstrate(
            values,
            ratio,
            method=validate.choice(method.lower(), "method", EXACT_METHODS),
            time_limit=o.time_left(o.seconds(time_limit, work_limit)),
            work_limit=work_limit,
            solver=solver,
            threads=threads,
            progress=progress,
        )
    if output:
        write_instance(shown.instance, output)
    if plot:
        from ..plotting import plot_packing
        from ..plotting.figure import WIDE, blank, save

        save(plot_packing(shown, ax=blank(WIDE)), plot)
    if json:
        return print_json(shown.to_dict())
    _explain(shown)
    results = {"exact": shown.result, **shown.heuristics}
    print_table(
        "", ("method", "status", "cost", "flow", "edges", "time"), (_cells(*row) for row in results.items())
    )
    for name, result in results.items():
        if result.message:
            say(f"  {name}: {result.message}")
    _conclude(shown)


def _cells(name: str, result: Result) -> list[object]:
    return [
        name,
        result.status,
        *(number(x, 12) for x in (result.cost, result.flow, result.edges)),
        f"{result.seconds:.2f} s",
    ]


def _explain(shown: Demonstration) -> None:
    groups, whole = len(shown.numbers) // 3, sum(shown.numbers)
    share = whole // groups
    say(
        f"3-Partition: can {' '.join(map(str, shown.numbers))} be split into {groups} groups of sum B = {share}?"
    )
    if not all(share < 4 * value < 2 * share for value in shown.numbers):
        say("Not all the numbers lie between B/4 and B/2, so groups need not be triples.")
    say(
        "",
        f"Theorem 1. The numbers are the supplies, and there are {groups} demands of mass B on a complete graph.",
    )
    say(f"With M = {3 * groups} each supply has one edge, so a plan that ships everything is a split.")
    if shown.threshold:
        say(
            f"Theorem 2. Add a supply of mass Z = {whole}, a demand of mass B and one edge. Mixing old and new costs"
        )
        say(
            f"{shown.threshold:.12g} a unit. The optimum is B + Z = {share + whole} with a split, and above that price without."
        )
    say("")


def _conclude(shown: Demonstration) -> None:
    if shown.splits is None:
        return say("", "Undecided within the limit; raise it.")
    groups = ", ".join(" + ".join(map(str, group)) for group in shown.partition or [])
    source = "A direct search" if shown.direct_only else "The plan"
    say("", f"Yes. {source} gives the split: {groups}" if shown.splits else "No. There is no split.")
    if shown.direct_only:
        say("That answer is the direct search's alone: EMD-CC did not finish; raise the limit.")
    else:
        say("A direct search agrees." if shown.confirmed else "The direct search did not finish in time.")
    if shown.threshold and shown.ratio and not shown.direct_only:
        cheap = shown.threshold / shown.ratio
        least = shown.result.objective if shown.splits else shown.result.bound
        say(
            f"The gap: the optimum is {'' if shown.result.status == 'optimal' else 'at least '}{(least or 0) / cheap:.6g} × (B + Z), "
            f"so any method within a ratio of {shown.ratio:g} would decide 3-Partition."
        )
    flow, whole = shown.most_flow, sum(shown.numbers)
    if shown.ships_everything:
        say(f"Corollary 1: on Theorem 1's instance EMD-CCC ships all {whole}.")
    elif shown.ships_everything is False:
        say(
            f"Corollary 1: on Theorem 1's instance EMD-CCC cannot ship all {whole}; the best plan found ships {flow.objective:.12g}."
        )
