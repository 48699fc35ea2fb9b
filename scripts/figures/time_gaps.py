"""The proved gaps of `exact` and `repair` at hundreds of vertices a side, one solve at a time on every core.

python scripts/figures/time_gaps.py [--kinds voronoi sparse grid rounded] [--sides 60 120] [--seeds 11 12 13]

Finished rows are kept in --store, so the same command resumes.
"""

import argparse
import logging
import math
from itertools import product
from pathlib import Path
from typing import Any

from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.store import Store
from emdcc_opt.benchmarking.task import Task, ask
from emdcc_opt.core.allowance import cores
from emdcc_opt.core.machine import code_digest
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch.answer import answer
from emdcc_opt.display.sheet import percent


def instance_of(kind: str, side: int, seed: int) -> emdcc.Instance:
    if kind == "grid":
        return emdcc.generate("grid", round(math.sqrt(side)), seed)
    if kind == "sparse":
        return emdcc.generate("sparse", side, seed)
    return emdcc.generate(
        "voronoi", side * 5 // 6, seed, masses="rounded" if kind == "rounded" else "measured"
    )


def measure(kind: str, side: int, seed: int, problem: str, method: str, seconds: float) -> dict[str, Any]:
    (task,) = ask(instance_of(kind, side, seed), problem, "tree" if problem == "cc" else None)
    return measure_on(task, method, seconds)


def measure_on(task: Task, method: str, seconds: float) -> dict[str, Any]:
    settings = Settings(
        method, time_limit=seconds, threads=cores(), decide_attained=False, compile_first=True
    )
    result = answer(task.question, settings)
    return {key: getattr(result, key) for key in ("status", "objective", "bound", "gap", "seconds")}


def in_words(row: dict[str, Any]) -> str:
    if row["status"] in ("optimal", "infeasible"):
        return f"proved in {row['seconds']:.0f} s"
    return "no plan" if row["objective"] is None else percent(row["gap"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--kinds", nargs="+", default=["voronoi"], choices=["voronoi", "sparse", "grid", "rounded"]
    )
    parser.add_argument("--sides", type=int, nargs="+", default=[60, 120, 240, 600, 1200])
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13])
    parser.add_argument("--problems", nargs="+", default=["ccc", "cc"])
    parser.add_argument("--methods", nargs="+", default=["exact"])
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--store", type=Path, default=Path("out/gaps.jsonl"))
    given = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    store, columns = Store(given.store), list(product(given.problems, given.methods))

    def cell(*job: Any) -> str:
        if (key := repr((*job, code_digest()))) not in store.outcomes:
            store.add(key, measure(*job), {})
        return in_words(store.outcomes[key])

    rows = [
        [
            kind,
            side,
            *(
                ", ".join(cell(kind, side, seed, *column, given.seconds) for seed in given.seeds)
                for column in columns
            ),
        ]
        for kind, side in product(given.kinds, given.sides)
    ]
    print_table(("Kind", "A side", *map(", ".join, columns)), rows)


if __name__ == "__main__":
    main()
