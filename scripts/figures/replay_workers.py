"""Estimate how a search would run on more workers than this machine has.

python scripts/figures/replay_workers.py INSTANCE [--problem cc] [--max-edges tree] [--budget C] [--workers 16 64 256]

Every task really runs, one after another, and its time is recorded. Those times are then played on a clock on which
the workers run side by side. The client's own work counts in full, and so does a fixed cost of Dask for each task.
"""

import argparse
import heapq
import sys
import time
from contextlib import nullcontext
from functools import partial
from typing import Any
from unittest.mock import patch

from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.cli.options import number_or_word
from emdcc_opt.parallel import cluster
from emdcc_opt.portfolio.components import search as search_component
from emdcc_opt.search.task import Task, TaskResult, run_task

CLIENT_SECONDS, TRAVEL_SECONDS = 0.004, 0.010  # for each task: of the client's time, and on the way


class ReplayedWorkers:
    """They keep a clock of their own."""

    def __init__(self, workers: int) -> None:
        self.free_at = [0.0] * workers
        self.returns: list[tuple[float, int, TaskResult]] = []
        self.ahead = 0.0  # of the real clock

    def perf_counter(self) -> float:
        return time.perf_counter() + self.ahead

    def count(self) -> int:
        return len(self.free_at)

    def send(self, number: int, task: Task) -> None:
        begun = time.perf_counter()
        returned = run_task(task)
        seconds = time.perf_counter() - begun
        self.ahead += CLIENT_SECONDS - seconds
        end = max(self.perf_counter(), heapq.heappop(self.free_at)) + seconds
        heapq.heappush(self.free_at, end)
        heapq.heappush(self.returns, (end + TRAVEL_SECONDS, number, returned))

    def receive(self, seconds: float) -> tuple[int, TaskResult] | None:
        wait = self.returns[0][0] - self.perf_counter() if self.returns else seconds
        self.ahead += min(max(wait, 0.0), seconds)
        return heapq.heappop(self.returns)[1:] if wait < seconds else None

    def recall(self) -> None:
        self.returns.clear()


def replayed(solve: Any, workers: int) -> tuple[emdcc.Result, float]:
    """The result, and its seconds on the replayed clock."""
    own = ReplayedWorkers(workers)
    with (
        patch.object(cluster, "connected", nullcontext),
        patch.object(search_component, "ClusterWorkers", lambda *_: own),
    ):
        result = solve(scheduler="replayed")
    return result, result.seconds + own.ahead


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instance")
    parser.add_argument("--problem", default="cc")
    parser.add_argument("--max-edges", type=number_or_word, default="tree")
    parser.add_argument("--budget", type=float)
    parser.add_argument("--workers", type=int, nargs="+", default=[16, 64, 256])
    given = parser.parse_args()
    asked = {"problem": given.problem, "max_edges": given.max_edges, "budget": given.budget}
    solve = partial(emdcc.solve, emdcc.read(given.instance), method="search", **asked)
    solve(time_limit=2)  # pay for the imports
    rows = []
    for workers in given.workers:
        result, seconds = replayed(solve, workers)
        counts = (f"{result.stats.get(key, 0):,}" for key in ("nodes", "errands"))
        rows.append([str(workers), result.status, f"{result.objective:.9g}", f"{seconds:.1f}", *counts])
        print(*rows[-1], file=sys.stderr)
    print_table(("Workers", "Status", "Objective", "Estimated seconds", "Nodes", "Tasks"), rows)


if __name__ == "__main__":
    main()
