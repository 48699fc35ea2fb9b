"""The report's comparison of ten BLN69 landscapes, with the optima and bounds that it could not compute.

python scripts/figures/study_bln.py [FOLDER] [--seconds 5]

Without a folder from `emdcc bln`, it takes `bln69-low-01` to `bln69-low-10`.
"""

import argparse
from itertools import permutations
from pathlib import Path

import numpy as np
from tables import print_table, span

import emdcc_opt as emdcc
from emdcc_opt.landscapes.formats.recognise import shipped_landscapes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--seconds", type=float, default=5.0, help="for each exact solve")
    given = parser.parse_args()
    files = (
        sorted(given.folder.glob("bln*.json"))
        if given.folder
        else [p for n, p in shipped_landscapes().items() if n.startswith("bln69-low-")]
    )
    lp, greedy, least, most = [], [], [], []
    for first, second in permutations(files, 2):
        instance = emdcc.pair(first, second)
        lp.append(emdcc.solve(instance, "emd").to_dict())
        greedy.append(own := emdcc.solve(instance, "ccc", "greedy").to_dict())
        least.append(emdcc.solve(instance, "cc", time_limit=given.seconds).to_dict())
        most.append(
            emdcc.solve(
                instance, "ccc", max_edges=own["edges"], budget=own["cost"], time_limit=given.seconds
            ).to_dict()
        )

    def correlation(key: str) -> str:
        return f"{np.corrcoef([row[key] for row in greedy], [row[key] for row in lp])[0, 1]:.3f}"

    def shortfall(key: str) -> str:
        return span((100 * (1 - own["flow"] / best[key]) for own, best in zip(greedy, most)), 1) + "%"

    at_emd = sum(
        row["status"] == "optimal" and row["objective"] <= emd["cost"] * (1 + 1e-9)
        for row, emd in zip(least, lp)
    )
    rows = [
        ["LP plan, r_V", ".41–1", span(row["check"]["r_v"] for row in lp)],
        ["LP plan, r_E", ".24–1", span(row["check"]["r_e"] for row in lp)],
        [
            "Greedy's flow",
            "at least .99",
            f"{span(row['flow'] for row in greedy)}, median {np.median([row['flow'] for row in greedy]):.3f}",
        ],
        ["Correlation of the greedy's cost with the EMD", ".99", correlation("cost")],
        ["The same for its distance", "", correlation("distance")],
        ["`cc`, M unbounded: proved equal to the EMD", "", f"{at_emd} of {len(lp)}"],
        [
            "`ccc` at the greedy's cost and edges: proved",
            "",
            f"{sum(row['status'] == 'optimal' for row in most)} of {len(lp)}",
        ],
        ["Its widest proved gap", "", f"{max(row['gap'] for row in most):.2%}"],
        ["Greedy's flow below the best plan", "", shortfall("objective")],
        ["Greedy's flow below the proved bound", "", shortfall("bound")],
    ]
    print_table((f"Over {len(lp)} ordered pairs", "Report", "Ours"), rows)


if __name__ == "__main__":
    main()
