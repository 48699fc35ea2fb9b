import math
from itertools import combinations, pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.landscapes.bln.pipeline import Experiment, run_experiment
from emdcc_opt.landscapes.bln.potential import SEQUENCES, chain_of, energy, quench
from emdcc_opt.landscapes.formats.recognise import shipped_landscapes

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


def test_the_ten_shipped_graphs_hold_true_minima():
    names = [name for name in shipped_landscapes() if name.startswith("bln69")]
    assert len(names) == 10
    for name in names:
        side = emdcc.pair(name, name).supply
        assert (len(side), side.mass.sum(), nx.is_connected(side.graph())) == (50, approx(1), True)
        assert quench(CHAIN, flat(side.coords[0]), 1e-6)[1:] == (approx(side.energy[0], abs=1e-6), True)


def test_an_interrupted_run_resumes_to_the_same_graphs(tmp_path):
    asked, seen = Experiment(beads=46, hops=40, minima=1, samples=300, keep=5), []

    def stop(text):
        if "quenching 250" in text:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_experiment(asked, tmp_path / "broken", stop))
    (resumed,), (whole,) = (
        run_experiment(asked, tmp_path / "broken", seen.append),
        run_experiment(asked, tmp_path / "whole"),
    )
    assert seen == ["minimum 1 of 1: quenching 250 of 300"]
    assert Path(resumed.path).read_bytes() == Path(whole.path).read_bytes()
