"""How far the report's greedy is from the optimum, at the report's six sizes and in both directions.

python scripts/figures/study_true_gaps.py [--seeds 1 2 3] [--seconds 30] [--output out/true-gaps] [--write]

The same command resumes. --write stores the intervals in the library, and the plot in docs/.
"""

import argparse
import json
from pathlib import Path
from typing import Any

import pandas as pd
from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.large import checksum
from emdcc_opt.benchmarking.profiles import draw_gaps_by_size
from emdcc_opt.benchmarking.table import summarise
from emdcc_opt.core.question import QUESTION_KEYS
from emdcc_opt.core.run import PROMISE
from emdcc_opt.display.sheet import percent, percent_range
from emdcc_opt.io.library import INTERVALS, library_intervals
from emdcc_opt.io.text import write_text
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


def records_of(
    table: pd.DataFrame, made: dict[str, tuple[emdcc.Instance, dict[str, Any]]]
) -> list[dict[str, Any]]:
    records = []
    for row in table[table["method"] == "exact"].to_dict("records"):
        instance, recipe = made[row["instance"]]
        answer = {
            "status": row["reference_status"],
            "objective": row["best_known"],
            "bound": row["reference"],
        }
        about = {"instance": instance.name, **recipe, "shape": instance.shape, "checksum": checksum(instance)}
        assumes = list(filter(None, row["assumes"].split(", ")))
        records.append({**about, **{key: row[key] for key in QUESTION_KEYS}, **answer, "assumes": assumes})
    return records


def require_agreement(table: pd.DataFrame) -> None:
    """With the library. The flow of no plan may pass a bound."""
    stored = {record["instance"]: record for record in library_intervals()}
    for row in table[table["method"] == "exact"].itertuples():
        old = stored.get(row.instance)
        if old and max(row.objective, old["objective"]) > min(row.bound, old["bound"]) * (1 + PROMISE):
            raise SystemExit(f"{row.instance}: this run contradicts the library")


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
    require_agreement(table)
    print_gaps(table)
    if given.write:
        write_text(INTERVALS, "".join(json.dumps(record) + "\n" for record in records_of(table, made)))
        names = table["method"].map({"greedy": "the report's greedy", "exact": "our best plan"})
        save(draw_gaps_by_size(table.assign(method=names), blank()), PLOT)


if __name__ == "__main__":
    main()
