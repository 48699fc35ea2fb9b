"""The report's Tables 1–3 on Voronoi landscapes, ours beside theirs.

python scripts/study_report_tables.py [--pairs 10]
"""

import argparse
import time
from collections import defaultdict

from tables import print_table, span

import emdcc_opt as emdcc

COLUMNS = (
    "LP r_V",
    "LP r_E",
    "EMD",
    "greedy seconds",
    "RS",
    "flow",
    "cost",
    "distance",
    "flow symmetry",
    "cost symmetry",
)
# Cazals and Mazauric, Inria RR-8611, Tables 1–3.
PUBLISHED = {
    50: ".92–.98 .84–.94 .82–.94 .23–.29 .57–.75 .62–.83 .48–.77 .75–.92 .79–.99 .68–.99",
    100: ".93–.98 .85–.93 .59–.67 1.64–1.98 .59–.75 .63–.80 .37–.55 .53–.71 .85–.97 .78–.96",
    150: ".96–.98 .88–.91 .49–.53 5.13–5.97 .59–.72 .68–.77 .29–.38 .42–.51 .95–1.0 .87–.97",
    200: ".95–.97 .87–.92 .44–.47 12.0–13.7 .60–.69 .66–.77 .27–.33 .39–.44 .85–.99 .81–.99",
    500: ".93–.96 .83–.85 .28–.31 185–207 .59–.62 .67–.72 .17–.20 .25–.28 .96–1.0 .94–1.0",
    1000: ".89–.91 .75–.78 .21–.24 1435–1538 .55–.59 .67–.71 .12–.14 .18–.20 .96–.99 .93–.99",
}


def measure(size: int, pairs: int) -> list[str]:
    values: dict[str, list[float]] = defaultdict(list)
    for seed in range(1, pairs + 1):
        instance = emdcc.generate("voronoi", size, seed)
        both = instance, instance.reversed()
        greedy = [emdcc.solve(one, "ccc", "greedy").to_dict() for one in both]
        for one, found in zip(both, greedy):
            lp = emdcc.solve(one, "emd").to_dict()
            row = [
                lp["check"]["r_v"],
                lp["check"]["r_e"],
                lp["cost"],
                found["seconds"],
                found["edges"] / sum(one.shape),
            ]
            for column, value in zip(COLUMNS, [*row, found["flow"], found["cost"], found["distance"]]):
                values[column].append(value)
        for key in ("flow", "cost"):
            low, high = sorted(found[key] for found in greedy)
            values[f"{key} symmetry"].append(low / high)
    return [
        span(values[column], 3 if "seconds" in column else 2).replace("–0.", "–.").removeprefix("0")
        for column in COLUMNS
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=10)
    pairs, started = parser.parse_args().pairs, time.perf_counter()
    rows = [
        row
        for size, theirs in PUBLISHED.items()
        for row in ([size, "report", *theirs.split()], ["", "ours", *measure(size, pairs)])
    ]
    print_table(("S", "", *COLUMNS), rows)
    print(f"\n{time.perf_counter() - started:.0f} s in all")


if __name__ == "__main__":
    main()
