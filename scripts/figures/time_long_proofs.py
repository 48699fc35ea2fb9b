"""One whole search against ten runs with a checkpoint, and one worker process against two.

python scripts/figures/time_long_proofs.py INSTANCE [--problem cc] [--max-edges tree] [--budget C]
"""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path

from distributed import LocalCluster
from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.cli.options import number_or_word

RUNS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    parser.add_argument("--problem", default="cc")
    parser.add_argument("--max-edges", type=number_or_word, default="tree")
    parser.add_argument("--budget", type=float)
    given = parser.parse_args()
    asked = {"problem": given.problem, "max_edges": given.max_edges, "budget": given.budget}
    solve = partial(emdcc.solve, emdcc.read(given.instance), method="search", **asked)
    solve(time_limit=2)  # pay for the imports
    whole = solve()
    print(f"one whole run took {whole.seconds:.0f} s; the rest takes about three times that", file=sys.stderr)
    rows = [["One whole run", whole.status, whole.objective, whole.seconds, whole.stats["nodes"]]]
    with tempfile.TemporaryDirectory() as folder:
        resume = partial(solve, checkpoint=Path(folder, "saved"), time_limit=whole.seconds / RUNS)
        while "stopped" in (last := resume()).stats:
            pass
    totals = last.stats["checkpoint"]
    rows.append([f"{totals['runs']} runs", last.status, last.objective, totals["seconds"], totals["nodes"]])
    for count in (1, 2):
        with LocalCluster(
            n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            own = solve(scheduler=cluster.scheduler_address)
        rows.append([f"Workers: {count}", own.status, own.objective, own.seconds, own.stats["nodes"]])
    shown = ([*row[:2], f"{row[2]:.9g}", f"{row[3]:.1f}", f"{row[4]:,}"] for row in rows)
    print_table(("How", "Status", "Objective", "Seconds", "Nodes"), shown)


if __name__ == "__main__":
    main()
