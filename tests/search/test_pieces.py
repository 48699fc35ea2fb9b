import random

import numpy as np
import pytest
from builders import outcome, unaided

import emdcc_opt as emdcc

# Each turns masses that sum to 1 into ones with exact fits.
KINDS = {
    "small counts": lambda mass: np.round(mass * 12),
    "two decimals": lambda mass: np.round(mass, 2),
    "measured fits": lambda mass: np.round(mass * 9) * np.pi * (1 + 1e-14 * np.cos(mass * 1e3)),
    "uniform": np.ones_like,
}


@pytest.mark.parametrize("kind", KINDS)
def test_counting_pieces_cuts_off_nothing_that_the_model_finds(kind):
    for seed in range(8):
        rng = random.Random(seed)
        base = emdcc.generate(
            rng.choice(["sparse", "voronoi"]),
            4,
            seed,
            demand_size=rng.randint(4, 5),
            demand_total=rng.choice([1, 1, 0.9]),
        )
        instance = emdcc.Instance(
            *(emdcc.Side(KINDS[kind](side.mass), side.edges) for side in (base.supply, base.demand)),
            base.cost,
        )
        asked = {"max_edges": sum(base.shape) - rng.randint(1, 3), "ties": "exact"}
        assert outcome(unaided(instance, "search", **asked)) == outcome(unaided(instance, "milp", **asked)), (
            seed
        )
