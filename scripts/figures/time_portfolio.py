"""Hold `exact` to the better of `search` and `milp` alone, one solve at a time on every core.

python scripts/figures/time_portfolio.py [--only voronoi-30 sparse] [--store out/portfolio.jsonl]

What either proves within 25 s, `exact` should prove in twice that time, plus 2 s. Elsewhere its gap after 60 s
should be at most 1.25 times theirs. The same command resumes. After an edit it runs only `exact` again.
"""

import argparse
import logging
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tables import print_table
from time_gaps import in_words, measure_on

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.field import field_tasks
from emdcc_opt.benchmarking.store import Store
from emdcc_opt.benchmarking.task import Task, ask, named
from emdcc_opt.core.machine import code_digest
from emdcc_opt.result import PROVED
from emdcc_opt.values.choices import Family

SECONDS, QUICK_SECONDS, TIMES_SLOWER, SPARE_SECONDS, TIMES_WIDER = 60.0, 25.0, 2.0, 2.0, 1.25
PLAIN: dict[Family, list[tuple[int, int]]] = {  # sizes and seeds
    "voronoi": [(10, 21), (15, 21), (15, 22), (20, 21), (30, 21), (30, 22), (50, 11), (50, 12), (100, 12)],
    "sparse": [(9, 21), (12, 21), (16, 21), (30, 21), (60, 21)],
    "grid": [(4, 21), (6, 21), (8, 11)],
    "path": [(12, 21), (40, 21)],
}
HARD_CC = [(30, 2), (30, 7), (30, 9), (30, 10), (50, 10)]  # Voronoi draws that take `search` some seconds

Row = dict[str, Any]


def tasks() -> Iterator[Task]:
    for family, draws in PLAIN.items():
        for instance in (emdcc.generate(family, size, seed) for size, seed in draws):
            yield from (*ask(instance, "cc", "tree"), *ask(instance, "ccc"))
    for size, seed in HARD_CC:
        yield from ask(emdcc.generate("voronoi", size, seed), "cc", "tree")
    yield from field_tasks("voronoi", 15, 21)
    yield from field_tasks("sparse", 12, 21)
    for splits in (True, False):
        yield from ask(emdcc.generate("3-partition", 8, 21, splits=splits, hard=True), "cc")
    for kept in (12, 40):
        landscapes = emdcc.pair("bln69-low-01", "bln69-low-02", keep=kept)
        yield from (*ask(landscapes, "cc", 2 * kept + kept // 4), *ask(landscapes, "ccc"))


def shortfall(exact: Row, others: list[Row]) -> str:
    """Empty if `exact` keeps up."""
    quickest = min((row["seconds"] for row in others if row["status"] in PROVED), default=math.inf)
    if quickest <= QUICK_SECONDS:
        is_in_time = exact["status"] in PROVED and exact["seconds"] <= TIMES_SLOWER * quickest + SPARE_SECONDS
        return "" if is_in_time else "slower"
    return "wider" if gap_of(exact) > TIMES_WIDER * min(map(gap_of, others)) else ""


def gap_of(row: Row) -> float:
    if row["status"] in PROVED:
        return 0.0
    return math.inf if row["gap"] is None else row["gap"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the questions' names")
    parser.add_argument("--store", type=Path, default=Path("out/portfolio.jsonl"))
    given = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    store, rows = Store(given.store), []

    def measured(task: Task, method: str, seconds: float) -> Row:
        if (
            key := repr((task.digest, method, seconds, method == "exact" and code_digest()))
        ) not in store.outcomes:
            store.add(key, measure_on(task, method, seconds), {"question": task.name, "method": method})
        return store.outcomes[key]

    for task in named(tasks()):
        if any(part in task.name for part in given.only):
            search = measured(task, "search", SECONDS)
            # After a quick proof, `milp` gets only that long, since more could not change the verdict.
            is_quick = search["status"] in PROVED and search["seconds"] <= QUICK_SECONDS
            milp = measured(task, "milp", math.ceil(search["seconds"]) if is_quick else SECONDS)
            exact = measured(task, "exact", SECONDS)
            of_milp = "no quicker" if is_quick and milp["status"] not in PROVED else in_words(milp)
            verdict = shortfall(exact, [search, milp])
            rows.append([task.name, in_words(search), of_milp, in_words(exact), verdict])
    print_table(("Question", "search", "milp", "exact", "exact is"), rows)
    print(f"\nexact keeps up on {sum(not row[-1] for row in rows)} of {len(rows)} questions")


if __name__ == "__main__":
    main()
