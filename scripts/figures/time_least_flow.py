"""ccc with a least flow, between a graph and a rewired, noisy copy of itself, on every core.

python scripts/figures/time_least_flow.py [--seeds 5] [--seconds 20] [--landscape PATH --temperature T]

With a landscape, its largest piece takes the place of the generated graphs.
"""

import argparse
import logging

from copies import against_a_copy, with_a_least_flow
from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.core.allowance import cores


def in_words(result: emdcc.Result) -> str:
    if result.status == "optimal":
        return f"{result.objective:.3f} in {result.seconds:.1f} s"
    return f"{result.objective:.4f} to {result.bound:.4f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=20.0)
    parser.add_argument("--size", type=int, default=30, help="as for emdcc generate")
    parser.add_argument("--landscape")
    parser.add_argument("--temperature", type=float)
    parser.add_argument("--not-rewired", action="store_true", help="only the noise")
    given = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)

    def instance_of(kind: str, seed: int) -> emdcc.Instance:
        if given.landscape:
            own = emdcc.pair(kind, kind, temperature=given.temperature, largest_component=True)
            return against_a_copy(own.supply, own.cost, seed, not given.not_rewired)
        side = emdcc.generate("sparse" if kind == "sparse" else "voronoi", given.size, seed).supply
        return against_a_copy(side, "euclidean", seed, not given.not_rewired)

    seeds, rows = range(1, given.seeds + 1), []
    for kind in [given.landscape] if given.landscape else ["sparse", "voronoi"]:
        instances = [instance_of(kind, seed) for seed in seeds]
        results = [
            emdcc.solve(own, "ccc", time_limit=given.seconds, threads=cores(), **with_a_least_flow(own))
            for own in instances
        ]
        rows.append([kind, str(len(instances[0].supply)), *map(in_words, results)])
    print_table(["Graph", "A side", *(f"Seed {seed}" for seed in seeds)], rows)


if __name__ == "__main__":
    main()
