"""How far the report's greedy is from the optimum, at the report's six sizes and in both directions.

python scripts/figures/study_true_gaps.py [--seeds 1 2 3] [--seconds 30] [--output out/true-gaps] [--write]

The same command resumes. --write stores the intervals and their plans in the library, and the plot in docs/.
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.records import Records
from emdcc_opt.benchmarking.run import select_tasks
from emdcc_opt.benchmarking.task import Task
from emdcc_opt.display.sheet import percent, percent_range
from emdcc_opt.io.library import INTERVALS, PLANS, checksum
from emdcc_opt.io.text import write_text
from emdcc_opt.numerics.gap_tables import summarise
from emdcc_opt.plotting import plot_gaps_by_size
from emdcc_opt.plotting.figure import blank, save

SIZES = (50, 100, 150, 200, 500, 1000)
PLOT = Path(__file__).parents[2] / "docs" / "true-gaps.png"


def suite(sizes: list[int], seeds: list[int]) -> dict[str, tuple[emdcc.Instance, dict[str, Any]]]:
    """By name, each instance and how to make it again."""
    found = {}
    for size in sizes:
        for seed in seeds:
            forth = emdcc.generate("voronoi", size, seed)
            for instance in (forth, forth.reversed()):
                recipe = {"family": "voronoi", "size": size, "seed": seed, "reversed": instance is not forth}
                found[instance.name] = instance, recipe
    return found


def print_gaps(table: pd.DataFrame) -> None:
    rows = []
    for size, own in table.groupby("size"):
        greedy, exact = own[own["method"] == "greedy"], own[own["method"] == "exact"]
        back = greedy["instance"].str.endswith("-reversed")
        means = [summarise(part, ["size"]).iloc[0] for part in (greedy[~back], greedy[back])]
        rows.append(
            [
                f"{size:,}",
                *(percent_range(mean.mean_at_least, mean.mean_at_most) for mean in means),
                percent_range(greedy["gap_at_least"].max(), greedy["gap"].max()),
                percent(exact["gap"].max()),
                f"{(exact['status'] == 'optimal').sum()} of {len(exact)}",
            ]
        )
    print_table(("A side", "Mean gap", "Reversed", "Worst gap", "Widest interval", "Proved"), rows)


def without_an_unshown_value(task: Task) -> Task:
    """A value is stored only with its plan."""
    if task.known is None or task.known.plan is not None:
        return task
    return replace(task, known=replace(task.known, status="open", objective=None))


def store(tasks: list[Task], made: dict[str, tuple[emdcc.Instance, dict[str, Any]]]) -> None:
    lines = []
    for task in tasks:
        assert task.known and task.known.plan
        instance, recipe = made[task.question.instance.name]
        about = {"instance": instance.name, **recipe, "shape": instance.shape, "checksum": checksum(instance)}
        answer = {key: getattr(task.known, key) for key in ("status", "objective", "bound", "assumes")}
        lines.append(json.dumps({**about, **task.question.keywords, **answer}) + "\n")
        write_text(PLANS / f"{instance.name}.json", json.dumps(task.known.plan, separators=(",", ":")) + "\n")
    write_text(INTERVALS, "".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--seconds", type=float, default=30.0, help="for each question, on one thread")
    parser.add_argument("--output", type=Path, default=Path("out/true-gaps"))
    parser.add_argument("--write", action="store_true")
    given = parser.parse_args()
    made = suite(given.sizes, given.seeds)
    instances = [instance for instance, _ in made.values()]
    table = emdcc.bench(
        instances, ["greedy", "exact"], problem="ccc", time_limit=given.seconds, output=given.output
    )
    if table.attrs["contradictions"]:
        raise SystemExit("\n".join(table.attrs["contradictions"]))
    print_gaps(table)
    if given.write:
        tasks, _ = select_tasks(instances, None, None, {"problem": "ccc"})
        store(list(map(Records(given.output).with_all_known, map(without_an_unshown_value, tasks))), made)
        names = table["method"].map({"greedy": "the report's greedy", "exact": "our best plan"})
        save(plot_gaps_by_size(table.assign(method=names), ax=blank()), PLOT)


if __name__ == "__main__":
    main()
