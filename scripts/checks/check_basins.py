"""Hold our basins to GUDHI's ToMATo, on the same graph, energies and threshold. It needs pip install gudhi scikit-learn.

python scripts/checks/check_basins.py [--seeds 20]
"""

import argparse
import logging
import sys

import numpy as np
from wells import SIX, as_grid, cell_centres

from emdcc_opt.landscapes.formats.recognise import read_landscape
from emdcc_opt.landscapes.recipe import Recipe
from emdcc_opt.landscapes.surfaces.basins import basins_of

THRESHOLDS = (0.05, 0.3, 1.0)


def disagreements(seed: int) -> list[str]:
    from gudhi.clustering.tomato import Tomato

    rng, found = np.random.default_rng(seed), []
    rough = as_grid(SIX.energy(cell_centres(40)) + rng.normal(0, 0.3, (40, 40)))
    for kind, data in (("samples", SIX.draw(3000, rng)), ("grid", rough)):
        fine = read_landscape(data, Recipe(temperature=1, period="2pi"))
        assert fine.energy is not None
        neighbours: list[list[int]] = [[] for _ in range(len(fine))]
        for u, v in fine.edges.tolist():
            neighbours[u].append(v)
            neighbours[v].append(u)
        for threshold in THRESHOLDS:
            ours = np.asarray(basins_of(fine, 1.0, threshold)[0].owner)
            tomato = Tomato(graph_type="manual", density_type="manual", merge_threshold=threshold)
            theirs = tomato.fit(neighbours, weights=-fine.energy).labels_
            counts = len(set(ours)), len(set(theirs)), len(set(zip(ours, theirs)))
            if len(set(counts)) > 1:
                found.append(
                    f"{kind}, seed {seed}, {threshold} kT: ours, theirs and their overlaps number {counts}"
                )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    seeds = parser.parse_args().seeds
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    faults = [fault for seed in range(seeds) for fault in disagreements(seed)]
    print(*faults, f"{len(faults)} of {2 * len(THRESHOLDS) * seeds} partitions differ", sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
