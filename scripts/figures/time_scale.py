"""Time the EMD, the greedy and repair against POT's ot.emd on large Voronoi instances.

python scripts/figures/time_scale.py [--sizes 1000 10000] [--wide-sizes 400 1000]

Each measurement has a process of its own, for its peak memory. The EMD and the greedy are timed without the
checker, and repair with it. Up to 2000 points the time is the median of five runs.

A second table times the whole of `solve` for the EMD, on Boltzmann masses that span many orders of magnitude.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import numpy as np
from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.values.choices import Method, Problem

METHODS: dict[str, tuple[Problem, Method]] = {
    "emd": ("emd", "exact"),
    "greedy": ("ccc", "greedy"),
    "repair": ("cc", "repair"),
}


def once(name: str, size: int, seed: int) -> tuple[float, str]:
    import ot

    instance = emdcc.generate("voronoi", size, seed)
    if name == "ot.emd":
        started = time.perf_counter()
        _, log = ot.emd(instance.supply.mass, instance.demand.mass, instance.cost, numItermax=10**9, log=True)
        return time.perf_counter() - started, f"cost {log['cost']:.7f}"
    result = emdcc.solve(instance, *METHODS[name])
    if not (result.check and result.check.admissible):
        raise SystemExit(f"{name} gave no admissible plan")
    note = (
        f"cost {result.cost:.7f}, flow {result.flow:.3f}, RS {(result.edges or 0) / sum(instance.shape):.3f}"
    )
    return result.stats.get("solve_seconds", result.seconds), note


def measure(name: str, size: int, seed: int) -> tuple[float, str, float]:
    once(name, 200, seed)  # pay for the imports
    runs = [once(name, size, seed) for _ in range(5 if size <= 2000 else 1)]
    return (
        median(seconds for seconds, _ in runs),
        runs[0][1],
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    )


def boltzmann_instance(size: int, orders: int, seed: int) -> emdcc.Instance:
    """Random points in a cube, with energies spread evenly so that the masses span `orders` of magnitude."""
    rng = np.random.default_rng(seed)
    weights = 10 ** -rng.uniform(0, orders, (2, size))
    supply, demand = (emdcc.Side(w / w.sum(), [], coords=rng.random((size, 3))) for w in weights)
    return emdcc.Instance(supply, demand, "euclidean")


def wide_row(size: int, orders: int, seed: int) -> list[object]:
    import ot

    ours, theirs = [], []
    for other_seed in range(seed, seed + 5):
        instance = boltzmann_instance(size, orders, other_seed)
        started = time.perf_counter()
        cost = ot.emd2(instance.supply.mass, instance.demand.mass, instance.cost, numItermax=10**9)
        theirs.append(time.perf_counter() - started)
        result = emdcc.solve(instance, "emd")
        ours.append(result.seconds)
        if result.status != "optimal" or abs((result.objective or 0) - cost) > 1e-8 * cost:
            raise SystemExit(f"POT gives {cost}, against {result}")
    ratios = np.divide(ours, theirs)
    return [
        size,
        orders,
        f"{median(theirs):.3g}",
        f"{median(ours):.3g}",
        f"{median(ratios):.1f}",
        f"{max(ratios):.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="*", default=[1000, 10000])
    parser.add_argument("--wide-sizes", type=int, nargs="*", default=[400, 1000])
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    rows = []
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for size in given.sizes:
            found = {
                name: pool.submit(measure, name, size, given.seed).result() for name in ("ot.emd", *METHODS)
            }
            rows += [
                [
                    size + size // 5,
                    name,
                    f"{seconds:.3g}",
                    f"{seconds / found['ot.emd'][0]:.2f}",
                    f"{memory:.1f}",
                    note,
                ]
                for name, (seconds, note, memory) in found.items()
            ]
    print_table(("side", "method", "seconds", "× ot.emd", "peak GB", "plan"), rows)
    wide_row(50, 20, given.seed)  # pay for the imports
    rows = [wide_row(size, orders, given.seed) for size in given.wide_sizes for orders in (20, 40, 100)]
    print_table(("side", "orders", "ot.emd, s", "solve, s", "median ratio", "worst ratio"), rows)


if __name__ == "__main__":
    main()
