"""The EMD of whole landscapes, beside that of the simplified ones."""

import numpy as np
import ot
import pandas as pd
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.landscapes import pair


def emd_by_pot(instance):
    return ot.emd2(instance.supply.mass, instance.demand.mass, instance.cost.copy())


@pytest.mark.parametrize("keep, simplified", [(4, "1.152"), (8, "0.112")])
def test_pair_says_what_keep_did_to_the_emd(cli, shared, keep, simplified):
    folders = [shared / "landscapes" / "pathsample" / name for name in ("tetra-ala-48", "tetra-ala-57")]
    printed = cli(f"pair --temperature 0.592 --largest-component --keep {keep} -o pair.json", *folders)
    assert f"the EMD is {simplified}" in printed.err and "whole landscapes: 0.1796" in printed.err


@pytest.mark.parametrize("cost", ["lrmsd", "euclidean", "energy", "table.npy"])
@pytest.mark.parametrize("solved", [3, 12, 400])
def test_the_interval_holds_the_emd_of_the_whole(cli, monkeypatch, cost, solved):
    monkeypatch.setattr(pair, "MOST_FOR_THE_WHOLE", solved)
    np.save("table.npy", np.random.default_rng(0).random((17, 27)) ** 4)
    asked = {"cost": cost, "temperatures": [0.15, 0.25]}
    emd = emd_by_pot(emdcc.pair("morse9-soft", "morse9-stiff", **asked))
    least, most = emdcc.pair("morse9-soft", "morse9-stiff", keep=2, **asked).supply.source["whole_emd"]
    assert [least, most] == approx([emd, emd]) if solved == 400 else least < emd < most


def test_bench_gives_the_error_of_each_emd(cli):
    names = "bln69-low-01", "bln69-low-02"
    printed = cli("bench --keep 3 --problem emd --method exact --jobs 1 -o out", *names)
    error = abs(
        emd_by_pot(emdcc.pair(*names, normalize=True))
        - emd_by_pot(emdcc.pair(*names, keep=3, normalize=True))
    )
    assert pd.read_csv("out/distances.csv").emd_error.tolist() == approx([error] * 2)
    assert f"changed these by up to {error:.3g}" in printed.out
