"""Tabulate the time to decide Theorem 1's instances against k.

python scripts/figures/time_hardness.py [--sizes 2 4 6 8 10] [--seeds 3] [--method milp]
"""

import argparse

from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.values.choices import Method


def seconds(size: int, splits: bool, seeds: int, method: Method, limit: float) -> str:
    cells = []
    for seed in range(seeds):
        result = emdcc.solve(
            emdcc.generate("3-partition", size, seed, splits=splits), method=method, time_limit=limit
        )
        if result.status == ("infeasible" if splits else "optimal"):
            raise SystemExit(f"wrong answer at k = {size}, seed {seed}")
        cells.append(
            f"{result.seconds:.2f}" if result.status in ("optimal", "infeasible") else f"> {limit:g}"
        )
    return ", ".join(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[2, 4, 6, 8, 10])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--method", default="exact")
    parser.add_argument("--seconds", type=float, default=60.0)
    given = parser.parse_args()
    emdcc.solve(emdcc.read("fig2"), method="milp", max_edges=4)  # pay for the imports
    rows = (
        [k, *(seconds(k, splits, given.seeds, given.method, given.seconds) for splits in (True, False))]
        for k in given.sizes
    )
    print_table(("k", "yes-instances, seconds", "no-instances, seconds"), rows)


if __name__ == "__main__":
    main()
