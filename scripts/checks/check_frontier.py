"""Hold each row and landmark of `frontier` to a solve of its own, with turns so short that every helper gets used.

python scripts/checks/check_frontier.py [--seeds 100]
"""

import argparse
import logging
import math
import random
import sys
from typing import Any

import emdcc_opt as emdcc
from emdcc_opt.dispatch import edge_sweep


def why_wrong(seed: int) -> str | None:
    draw = random.Random(seed)
    family: Any = draw.choice(["sparse", "path", "voronoi"])
    options: dict[str, Any] = {
        "demand_size": draw.randint(5, 7),
        "demand_total": draw.choice([1, 1, 0.8, 1.3]),
        "masses": draw.choice(["measured", "counts", "uniform"]),
    }
    instance = emdcc.generate(family, draw.randint(5, 7), seed, **options)
    connectivity: Any = draw.choice(["pairwise", "full"])
    curve = emdcc.frontier(instance, connectivity=connectivity)

    def least_cost(edges: int | None) -> float:
        result = emdcc.solve(instance, max_edges=edges, connectivity=connectivity)
        return math.inf if result.objective is None else result.objective

    for row in curve.results:
        own, edges = math.inf if row.objective is None else row.objective, row.parameters["max_edges"]
        if not math.isclose(own, least_cost(edges), rel_tol=1e-6, abs_tol=1e-12):
            return f"at M = {edges} it has {own}, and a solve {least_cost(edges)}"
    if curve.fewest_edges and least_cost(curve.fewest_edges - 1) < math.inf:
        return f"a plan has fewer than {curve.fewest_edges} edges"
    known, ceiling = curve.fewest_edges_for_emd_range, (curve.emd or 0.0) * (1 + 5e-7)
    if known and (known[0] != known[1] or least_cost(known[0] - 1) <= ceiling):
        return f"the EMD does not take {known} edges"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    edge_sweep.UNLIMITED_FIRST_TURN, seeds = 0.01, range(parser.parse_args().seeds)
    wrong = 0
    for seed in seeds:
        if reason := why_wrong(seed):
            wrong += 1
            print(f"seed {seed}: {reason}", flush=True)
    print(f"{wrong} of {len(seeds)} are wrong")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
