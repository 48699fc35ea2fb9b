"""The report's Tables 1–3 on Voronoi landscapes, ours beside theirs.

python scripts/figures/study_report_tables.py [--pairs 10]
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable
from statistics import mean

import networkx as nx
import numpy as np
from tables import print_table, span

import emdcc_opt as emdcc

DECIMALS = 4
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
    return [short_span(values[column], 3 if "seconds" in column else 2) for column in COLUMNS]


def connected_shares(instance: emdcc.Instance, flows: np.ndarray) -> tuple[float, float]:
    """r_V and r_E by networkx alone. Unlike in our checker, a vertex that ships nothing counts as broken."""
    graph, images = instance.demand.graph(), [set(np.flatnonzero(row).tolist()) for row in flows]

    def holds(group: list[int]) -> bool:
        parts = [images[i] for i in group]
        return all(parts) and nx.is_connected(graph.subgraph(set().union(*parts)))

    return mean(holds([i]) for i in range(len(images))), mean(map(holds, instance.supply.edges.tolist()))


def measure_rounded(size: int, pairs: int) -> list[str]:
    """POT's own plan as it is; then with flows that round to 0 dropped, from the greedy's plan too."""
    import ot

    rows = []
    for seed in range(1, pairs + 1):
        instance = emdcc.generate("voronoi", size, seed)
        flows = ot.emd(instance.supply.mass, instance.demand.mass, instance.cost, numItermax=10**9)
        greedy = emdcc.solve(instance, "ccc", "greedy").plan or emdcc.Plan()
        edges = np.count_nonzero(greedy.flow.round(DECIMALS)) / sum(instance.shape)
        rows.append(
            [*connected_shares(instance, flows), *connected_shares(instance, flows.round(DECIMALS)), edges]
        )
    return [short_span(column) for column in zip(*rows)]


def short_span(values: Iterable[float], digits: int = 2) -> str:
    return span(values, digits).replace("–0.", "–.").removeprefix("0")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=10)
    pairs = parser.parse_args().pairs
    rows = [
        row
        for size, theirs in PUBLISHED.items()
        for row in ([size, "report", *theirs.split()], ["", "ours", *measure(size, pairs)])
    ]
    print_table(("S", "", *COLUMNS), rows)
    print_table(
        ("S", "POT's r_V", "POT's r_E", "rounded r_V", "rounded r_E", "rounded RS"),
        ([size, *measure_rounded(size, pairs)] for size in PUBLISHED),
    )


if __name__ == "__main__":
    main()
