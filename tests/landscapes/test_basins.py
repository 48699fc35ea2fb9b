import numpy as np
import ot
import pandas as pd
import pytest
from pytest import approx
from wells import SIX, as_grid, cell_centres, histogram, wrapped

import emdcc_opt as emdcc

ON_TORUS = {"temperature": 1, "period": "2pi"}
SOURCES = {
    "frames": lambda rng: SIX.draw(8000, rng),
    "rounded frames": lambda rng: SIX.draw(8000, rng).round(1),
    "walkers": lambda rng: SIX.walk(200, 200, rng),
    "histogram": lambda rng: histogram(SIX.draw(20_000, rng), 60),
    "exact grid": lambda rng: as_grid(SIX.energy(cell_centres(24))),
    "noisy grid": lambda rng: as_grid(SIX.energy(cell_centres(50)) + rng.normal(0, 0.2, (50, 50))),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_the_known_wells_are_found(kind):
    data = SOURCES[kind](np.random.default_rng(5))
    side = emdcc.pair(data, data, **ON_TORUS).supply
    apart = np.linalg.norm(wrapped(side.coords[:, None] - SIX.centres), axis=2)
    assert sorted(apart.argmin(axis=1)) == list(range(6)) and apart.min(axis=1).max() < 0.35
    assert side.mass == approx(SIX.weights[apart.argmin(axis=1)], abs=0.06 if kind == "walkers" else 0.025)


def test_keep_takes_no_island_of_a_histogram():
    data = SOURCES["histogram"](np.random.default_rng(0))
    assert len(emdcc.pair(data, data, basins=0, **ON_TORUS).supply) > 50
    assert emdcc.pair(data, data, keep=6, **ON_TORUS).supply.mass.min() > 0.03


@pytest.mark.parametrize("threshold, masses", [(0.4, [2, 2, 2]), (0.6, [4, 2]), (1.1, [6])])
def test_a_threshold_is_in_kt(threshold, masses):
    """The barriers are 1 and 2, at kT = 2."""
    profile = pd.DataFrame({"x": range(6), "energy": [0, 1.6, 0.6, 3, 1, 1.2]})
    side = emdcc.pair(profile, profile, temperature=2, basins=threshold, masses="uniform").supply
    assert len(side) == len(masses) and side.mass[0] == approx(masses[0] / 6)


def test_moving_the_seam_changes_nothing():
    rng = np.random.default_rng(0)
    runs = SIX.draw(1500, rng), SIX._replace(weights=SIX.weights[::-1]).draw(1500, rng)
    here, turned = (emdcc.pair(*(wrapped(own + turn) for own in runs), period="2pi") for turn in (0, 2.0))
    assert here.cost == approx(turned.cost) and here.supply.mass == approx(turned.supply.mass, abs=0.01)


def test_spread_is_the_emd_between_two_basins():
    x = np.arange(40.0)
    energies = [
        np.minimum((x - a) ** 2 / width, (x - b) ** 2 / 8 + 0.3) for a, b, width in ((8, 30, 9), (10, 29, 3))
    ]
    grids = [pd.DataFrame({"x": x, "energy": own}) for own in energies]
    spread = emdcc.pair(*grids, temperature=1, cost="spread")
    basins = []
    for energy in energies:
        is_left = x <= 10 + energy[10:29].argmax()
        basins.append([np.exp(-energy) * own / (np.exp(-energy) @ own) for own in (is_left, ~is_left)])
    expected = [[ot.wasserstein_1d(x, x, one, other) for other in basins[1]] for one in basins[0]]
    assert spread.cost == approx(np.array(expected), abs=1e-4) and spread.supply.coords.ravel().tolist() == [
        8,
        30,
    ]


def test_the_states_of_a_markov_model_merge_across_their_highest_flux():
    counts = np.array([[100, 50, 0, 0], [50, 60, 1, 0], [0, 1, 40, 30], [0, 0, 30, 50]])
    model = counts, np.arange(4.0)
    assert emdcc.pair(model, model, basins=2).supply.mass == approx(np.array([261, 151]) / 412)


def test_gudhi_finds_the_same_basins():
    pytest.importorskip("gudhi.clustering.tomato")
    from check_basins import disagreements

    assert disagreements(0) == []
