"""`contrast` on samples: the EMD between all points, its error bars, and convergence."""

import json
from pathlib import Path

import numpy as np
import ot
import pytest
from pytest import approx
from scipy.signal import lfilter
from wells import SIX, wrapped

import emdcc_opt as emdcc
from emdcc_opt.landscapes.coordinates import Coordinates
from emdcc_opt.landscapes.surface import Frames
from emdcc_opt.landscapes.surfaces.cells import Cells, Cloud
from emdcc_opt.networks.resampling import ErrorBars, correlation_time

LINE = Coordinates(("x",), (0.0,))


def drifting(rng, frames, time, walkers=1):
    """A process with unit variance whose correlation falls as exp(−t / time)."""
    memory = np.exp(-1 / time)
    noise = rng.normal(0, np.sqrt(1 - memory**2), (walkers, frames))
    noise[:, 0] = rng.normal(size=walkers)
    points = lfilter([1], [1, -memory], noise).reshape(-1, 1)
    walker, ones = np.repeat(range(walkers), frames), np.ones(len(points))
    return Frames(points, ones, walker, np.arange(len(points)), ones, ("",) * walkers)


def bars_of(first, second, shift=0.0):
    clouds = Cloud.of(first.points, first.weights), Cloud.of(second.points + shift, second.weights)
    return ErrorBars(Cells(*clouds, LINE, 20), (first, second), 0)


def test_the_correlation_time_is_about_the_true_one():
    assert correlation_time(drifting(np.random.default_rng(0), 200_000, 100), LINE) == approx(100, rel=0.5)


@pytest.mark.slow
@pytest.mark.parametrize("frames, time, walkers", [(6000, 40, 1), (50, 500, 12), (500, 0.01, 1)])
def test_replicas_are_rejected_about_one_time_in_twenty(frames, time, walkers):
    rng = np.random.default_rng(0)
    rejected = sum(
        bars_of(*(drifting(rng, frames, time, walkers) for _ in "AB")).p <= 0.05 for _ in range(200)
    )
    assert 3 <= rejected <= 19  # all but 0.5% of the binomial law


def test_the_margin_is_that_of_the_known_variance():
    """Far apart, the EMD is the difference of two means, each with a variance of 2τ/n."""
    rng = np.random.default_rng(1)
    bars = bars_of(*(drifting(rng, 40_000, 50) for _ in "AB"), shift=1.0)
    least, most = bars.interval
    assert least < 1 < most and 0.7 < (most - least) / 2 / (1.96 * np.sqrt(4 * 50 / 40_000)) < 2
    assert bars.p <= 0.01 and not bars.is_too_short
    assert bars_of(*(drifting(rng, 300, 200) for _ in "AB")).is_too_short


def test_the_interval_allows_for_the_cells():
    """In six dimensions they hide a tenth of a shift."""
    rng, space, ones = np.random.default_rng(0), Coordinates(("x",) * 6, (0.0,) * 6), np.ones(60_000)
    points = [rng.normal(size=(60_000, 6)) + np.eye(6)[0] * shift for shift in (0, 1)]
    runs = tuple(Frames(own, ones, np.zeros(60_000, dtype=int), ones, ones, ("",)) for own in points)
    bars = ErrorBars(Cells(*(Cloud.of(own, ones) for own in points), space, 300), runs, 0)
    assert bars.cells.emd < 0.95 and 1 < bars.interval[1] < 1.3


def test_the_emd_between_all_points_is_pots_whatever_the_basins():
    rng = np.random.default_rng(0)
    runs = SIX.draw(1200, rng), SIX._replace(weights=SIX.weights[::-1]).draw(1200, rng)
    emd = ot.emd2([], [], np.linalg.norm(wrapped(runs[0][:, None] - runs[1]), axis=2))
    fine, coarse = (emdcc.contrast(*runs, period="2pi", basins=own, time_limit=0) for own in (None, 50))
    assert fine.emd == coarse.emd == approx(emd, rel=0.03) and coarse.basin_emd > 1.3 * emd
    assert fine.emd_interval[0] < emd < fine.emd_interval[1] and fine.p <= 0.01


def test_a_late_well_comes_with_a_frame_to_restart_from(cli):
    rng = np.random.default_rng(0)
    early = SIX._replace(weights=SIX.weights * [1, 1, 1, 0, 1, 1]).draw(3000, rng)
    frames = np.vstack([early, SIX.draw(3000, rng)])
    np.savetxt("run.dat", np.column_stack([np.arange(6000) / 2, frames]), "%.4f", header="time phi psi")
    printed = cli("contrast run.dat --period 2pi --time-limit 0 -o found.json --plot found.png")
    assert "has not converged" in printed.out and Path("found.png").exists()
    found = json.loads(Path("found.json").read_text())
    [late] = [own for own in found["restarts"] if own["kind"] == "basin"]
    assert (late["seen_in"], late["file"], late["time"]) == ("B", "run.dat", late["frame"] / 2)
    assert frames[late["frame"]] == approx(SIX.centres[3], abs=0.3) and late["frame"] >= 3000
    assert [own["basins"] for own in found["beginnings"]][-3:] == [5, 6, 6]


@pytest.mark.parametrize("dimensions", [1, 3])
def test_other_dimensions_are_drawn(cli, dimensions):
    rng = np.random.default_rng(0)
    for name in "abc":
        np.save(f"{name}.npy", rng.normal(0, 0.3, (300, dimensions)) + 3 * rng.integers(3, size=(300, 1)))
    assert cli("contrast a.npy b.npy --cost spread --time-limit 0 --plot two.png").status == 0
    if dimensions == 1:
        assert "The p-value" in cli("contrast a.npy b.npy c.npy --time-limit 0 --plot all.png").out
