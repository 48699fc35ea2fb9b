import math
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from builders import ROOT
from pytest import approx
from scipy.optimize import minimize, minimize_scalar

import emdcc_opt as emdcc
from emdcc_opt.landscapes.bln import pipeline, potential
from emdcc_opt.landscapes.bln.lowest import first_bank, improve_bank, lowest_of
from emdcc_opt.landscapes.bln.pipeline import Experiment, run_experiment
from emdcc_opt.landscapes.bln.potential import SEQUENCES, chain_of, energy, quench
from emdcc_opt.landscapes.bln.saddles import pass_between
from emdcc_opt.landscapes.formats.recognise import read_landscape

CHAIN = chain_of(SEQUENCES[69])


def flat(beads):
    return np.ascontiguousarray(beads.reshape(-1, 3).T).ravel()


def shaken():
    beads = emdcc.pair("bln69-01", "bln69-01").supply.coords[0].reshape(-1, 3)
    return beads + np.random.default_rng(0).normal(0, 0.08, beads.shape)


def by_the_formula(sequence, beads):
    bonds = np.diff(beads, axis=0)
    total = sum(231.2 / 2 * (np.linalg.norm(bond) - 1) ** 2 for bond in bonds)
    for a, b in pairwise(bonds):
        total += 10 * (math.atan2(np.linalg.norm(np.cross(a, b)), -a @ b) - math.radians(105)) ** 2
    for k, (a, b, c) in enumerate(zip(bonds, bonds[1:], bonds[2:], strict=False)):
        phi = math.atan2(np.linalg.norm(b) * a @ np.cross(b, c), np.cross(a, b) @ np.cross(b, c))
        once, thrice = (0, 0.2) if sequence[k : k + 4].count("N") > 1 else (1.2, 1.2)
        total += once * (1 + math.cos(phi)) + thrice * (1 + math.cos(3 * phi))
    for i, j in combinations(range(len(beads)), 2):
        kinds, r = {sequence[i], sequence[j]}, math.dist(beads[i], beads[j])
        c, d = (1, 0) if "N" in kinds else (1, 1) if kinds == {"B"} else (2 / 3, -1)
        total += 4 * c * (r**-12 - d * r**-6) if j > i + 1 else 0
    return total


def test_the_energy_is_the_formula():
    assert energy(CHAIN, flat(shaken()), np.empty(207)) == approx(by_the_formula(SEQUENCES[69], shaken()))


def test_the_gradient_against_finite_differences():
    x, gradient, unused = flat(shaken()), np.empty(207), np.empty(207)
    energy(CHAIN, x, gradient)
    slopes = [
        (energy(CHAIN, x + step, unused) - energy(CHAIN, x - step, unused)) / 2e-6
        for step in 1e-6 * np.eye(207)
    ]
    assert gradient == approx(slopes, abs=1e-5)


@pytest.mark.slow
def test_bln46_has_the_published_lowest_energy(monkeypatch):
    """The Wales group's −53.313792 is for an angle of 1.8326 rad, which is not quite our 105°."""
    chain, rng = chain_of(SEQUENCES[46]), np.random.default_rng(4)
    for done in range(320):
        if done % 40 == 0:  # one run in five ends in another funnel, and rounding decides which
            state = first_bank(chain, rng)
        state = improve_bank(chain, SEQUENCES[46], state, 100, done % 40 / 40, rng)
        if state["energies"][0] < -53.3:
            break
    assert state["energies"][0] == approx(-53.313908, abs=1e-6)
    monkeypatch.setattr(potential, "ANGLE", 1.8326)
    # At a minimum, moving the beads as well would change the energy only to second order.
    assert energy.py_func(chain, state["minima"][0], np.empty(138)) == approx(-53.313792, abs=1e-6)


@pytest.mark.parametrize("stem", ["bln69", "bln69-low"])
def test_the_shipped_graphs_hold_true_minima(stem):
    for rank in range(1, 11):
        side = read_landscape(f"{stem}-{rank:02}")
        assert (len(side), side.mass.sum(), side.piece_of_each().max()) == (50, approx(1), 0)
        start = flat(side.structures.load(np.array([0])))
        assert quench(CHAIN, start, 1e-6)[1:] == (approx(side.energy[0], abs=1e-6), True)


def test_the_low_graphs_start_from_the_ten_lowest_minima_that_any_of_them_holds():
    graphs = [read_landscape(f"bln69-low-{rank:02}") for rank in range(1, 11)]
    starts = [graph.energy[graph.mass.argmax()] for graph in graphs]
    assert starts == approx(
        np.unique(np.concatenate([graph.energy for graph in graphs]).round(5))[:10], abs=1e-5
    )
    assert starts[0] < -104.5622
    for graph in graphs:
        barriers = graph.saddle - graph.energy[graph.edges].max(axis=1)
        assert barriers.min() > 0 and np.median(barriers) < 2


def test_a_transition_state_is_the_barrier_of_a_torsion():
    """Four neutral beads turn about their middle bond. A scan of that angle, with all else relaxed, is the second method."""
    chain, bend = chain_of("NNNN"), math.radians(105)

    def relaxed_at(phi):
        def beads(shape):
            (a, b, c), (first, second) = shape[:3], shape[3:]
            end = [
                b - c * math.cos(second),
                c * math.sin(second) * math.cos(phi),
                c * math.sin(second) * math.sin(phi),
            ]
            return np.array([[a * math.cos(first), a * math.sin(first), 0], [0, 0, 0], [b, 0, 0], end])

        best = minimize(lambda shape: by_the_formula("NNNN", beads(shape)), [1, 1, 1, bend, bend])
        return best.fun, beads(best.x)

    trans, gauche = (quench(chain, flat(relaxed_at(phi)[1]), 1e-8)[0] for phi in (math.pi, math.pi / 3))
    barrier = -minimize_scalar(lambda phi: -relaxed_at(phi)[0], bounds=(1.4, 2.8)).fun
    assert pass_between(chain, trans, gauche, np.random.default_rng(0)) == (approx(barrier, abs=1e-6), True)


def test_runs_agree_only_if_each_has_all_of_the_lowest():
    runs = [
        {"minima": np.eye(3), "energies": np.array(own)}
        for own in ([-3.0, -2, 0], [-3.0, -1, 0], [-3.0, -2, -1])
    ]
    assert [lowest_of(runs, count)[1] for count in (1, 2, 3)] == [3, 2, 1]
    assert lowest_of(runs, 3)[0]["energies"].tolist() == [-3, -2, -1]


def test_an_interrupted_run_resumes_to_the_same_graphs(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(pipeline, "BLOCK", 10)
    monkeypatch.setattr(pipeline, "PASSES_IN_A_BLOCK", 1)
    monkeypatch.setattr(pipeline, "TOLD_EVERY", 1)
    asked, seen = Experiment(beads=46, hops=100, minima=1, samples=14, keep=5, runs=1), []
    for place in ("run 1: 50", "quenching 11", "refining saddle 1"):

        def stop(text, place=place):
            if place in text:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            list(run_experiment(asked, tmp_path / "broken", stop))
    (resumed,) = run_experiment(asked, tmp_path / "broken", seen.append)
    (whole,) = run_experiment(asked, tmp_path / "whole")
    assert "refining saddle 1" in seen[0] and "lower ones may exist" in caplog.text
    assert Path(resumed.path).read_bytes() == Path(whole.path).read_bytes()


def test_basin_hopping_that_an_older_release_began_is_finished(tmp_path, caplog):
    old = dict(np.load(ROOT / "tests/releases/caf20c2/bln/checkpoints/46-seed0-hops30.npz"))
    (tmp_path / "checkpoints").mkdir()
    np.savez(tmp_path / "checkpoints" / "46-seed0-hops40.npz", **old)
    (made,) = run_experiment(Experiment(beads=46, hops=40, minima=1, samples=5), tmp_path)
    assert made.start_energy <= old["energies"][0] and "a new folder" in caplog.text
    assert np.load(tmp_path / "checkpoints" / "46-seed0-hops40.npz")["done"] == 40
