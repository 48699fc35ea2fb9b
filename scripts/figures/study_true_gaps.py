"""The true gaps of the greedy, the PTAS and repair, on the proved questions of a suite.

python scripts/figures/study_true_gaps.py [SUITE] [--seconds 1]

SUITE is the library by default; a folder needs optima in its expected.csv.
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from statistics import mean

from tables import print_table

from emdcc_opt.benchmarking.run import select_tasks
from emdcc_opt.benchmarking.task import Task
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch.answer import answer
from emdcc_opt.result import Result, relative_gap

BANDS = ((1, 8), (9, 15), (16, 24), (25, 256))
Row = dict[str, float | None]


def measure(task: Task, seconds: float) -> Row:
    question, optimum = task.question, task.known.objective if task.known else None

    def run(method: str, unbounded: bool = False) -> Result:
        return answer(
            replace(question, max_edges=None) if unbounded else question,
            Settings(method, time_limit=seconds, compile_first=True),
        )

    greedy, ptas = run("greedy"), run("ptas", unbounded=True)
    return {
        "greedy": relative_gap(greedy.objective, optimum),
        "repair": relative_gap(run("repair").objective, optimum),
        "ptas": relative_gap(ptas.objective, ptas.bound),  # with M = n·m the optimum is the LP's bound
        "ptas edges": (ptas.edges or 0) / question.edge_limit,
        "breaks full": float(greedy.check is not None and not greedy.check.full),
    }


def cells(rows: list[Row]) -> list[str]:
    def known(key: str) -> list[float]:
        return [value for row in rows if (value := row[key]) is not None]

    def gaps(key: str) -> str:
        found = known(key)
        missing = "" if len(found) == len(rows) else f", {len(found)} plan{'s' * (len(found) > 1)}"
        return f"{mean(found):.2%} / {max(found):.2%}{missing}" if found else "no plan"

    edges, broken = f"{mean(known('ptas edges')):.1f}", f"{sum(known('breaks full')):.0f}"
    return [str(len(rows)), gaps("greedy"), gaps("repair"), gaps("ptas"), edges, broken]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", nargs="?", default="library")
    parser.add_argument("--seconds", type=float, default=1.0)
    given = parser.parse_args()
    tasks = [
        task
        for task in select_tasks(given.suite, None, None, {})[0]
        if task.known and task.known.status == "optimal" and task.family not in ("examples", "3-partition")
        if task.question.connectivity == "pairwise" and not task.question.min_flow
    ]
    measure(max(tasks, key=lambda task: task.question.pairs), given.seconds)  # pay for the imports
    for problem in ("ccc", "cc"):
        groups = defaultdict(list)
        for task in (task for task in tasks if task.question.problem == problem):
            band = next(band for band in BANDS if max(task.question.shape) <= band[1])
            groups[task.family, band].append(measure(task, given.seconds))
        rows = [
            [family, f"{low}–{high}", *cells(groups[family, (low, high)])]
            for family, (low, high) in sorted(groups)
        ]
        rows.append(["all", "", *cells([row for group in groups.values() for row in group])])
        print_table(
            (
                problem,
                "side",
                "questions",
                "greedy",
                "repair",
                "PTAS",
                "PTAS edges / M",
                "greedy breaks full",
            ),
            rows,
        )


if __name__ == "__main__":
    main()
