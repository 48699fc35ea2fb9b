"""Plans and bounds on the largest pieces of two landscapes, in both directions, on every core.

python scripts/figures/time_tight_landscapes.py A B --temperatures 0.592 [--spare 0 15] [--seconds 60]

`--spare` counts the edges past n + m − 1. With `--frontier`, one curve is read at those counts, in place of a solve for each.
"""

import argparse
import logging
from itertools import product

from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.core.allowance import cores
from emdcc_opt.display.sheet import percent_range


def in_words(result: emdcc.Result, emd: float) -> str:
    """Where the optimum lies, above the EMD."""
    if result.status == "infeasible":
        return "infeasible"
    low = max(0.0, (result.bound or 0.0) / emd - 1)
    if result.objective is None:
        return f"no plan; at least {low:.1%}"
    return percent_range(low, result.objective / emd - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("landscapes", nargs=2)
    parser.add_argument("--temperatures", type=float, nargs="+", required=True)
    parser.add_argument("--spare", type=int, nargs="+", default=[0, 15])
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--frontier", action="store_true")
    given = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    rows = []
    for temperature, ends in product(given.temperatures, (given.landscapes, given.landscapes[::-1])):
        instance = emdcc.pair(ends[0], ends[1], temperature=temperature, largest_component=True)
        limits = [sum(instance.shape) - 1 + spare for spare in given.spare]
        emd, row = emdcc.solve(instance, "emd").objective or 1.0, [instance.name, f"{temperature:g}"]
        if given.frontier:
            curve = emdcc.frontier(instance, time_limit=given.seconds, threads=cores())
            at = {result.parameters["max_edges"]: result for result in curve.results}
            row += [in_words(at[edges], emd) if edges in at else "-" for edges in limits]
            row += [str(curve.fewest_edges_range), str(curve.fewest_edges_for_emd_range)]
        else:
            for edges in limits:
                row.append(
                    in_words(
                        emdcc.solve(instance, max_edges=edges, time_limit=given.seconds, threads=cores()), emd
                    )
                )
        rows.append(row)
    header = ["Pair", "T", *(f"{spare} spare" for spare in given.spare)]
    print_table(header + ["Edges for a plan", "For the EMD"] * given.frontier, rows)


if __name__ == "__main__":
    main()
