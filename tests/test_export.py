import os
import subprocess
import sys
from pathlib import Path

import highspy
import pytest
from builders import ROOT
from pytest import approx

import emdcc_opt as emdcc


def optimum_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize(
    "asked", [{"problem": "emd"}, {"max_edges": 7}, {"problem": "ccc", "max_edges": 4, "budget": 1.5}]
)
def test_highs_reads_the_same_optimum_back(tmp_path, caplog, suffix, asked):
    instance = emdcc.read("sparse-4-1")
    emdcc.export(instance, tmp_path / f"model.{suffix}", **asked)
    assert not caplog.text
    assert optimum_of(tmp_path / f"model.{suffix}") == approx(
        emdcc.solve(instance, **asked).objective, rel=1e-5
    )


def test_full_is_only_bounded_and_says_so(tmp_path, caplog):
    instance = emdcc.read("idle-vertex")
    emdcc.export(instance, tmp_path / "model.lp", "ccc", connectivity="full")
    assert "only an upper bound" in caplog.text
    assert optimum_of(tmp_path / "model.lp") > emdcc.solve(instance, "ccc", connectivity="full").objective


def test_exact_fits_are_only_bounded_and_say_so(shared, tmp_path, caplog):
    instance = emdcc.read(shared / "cases" / "tiny" / "tiny-6.json")
    emdcc.export(instance, tmp_path / "model.mps", max_edges=5)
    assert "only a lower bound" in caplog.text
    assert (optimum_of(tmp_path / "model.mps"), emdcc.solve(instance, max_edges=5).objective) == (
        approx(36),
        59,
    )


@pytest.mark.parametrize(("name", "value"), [("emd", 13), ("emd_cc", 29), ("emd_ccc", 13)])
def test_pyomo_solves_the_model_files(tmp_path, name, value):
    command = [
        Path(sys.executable).with_name("pyomo"),
        "solve",
        "--solver=highs",
        ROOT / "models" / f"{name}.py",
    ]
    done = subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "EMDCC_MAX_EDGES": "4"}, capture_output=True, text=True
    )
    assert float(done.stdout.split("Objective:")[1].split()[0]) == approx(value), done.stderr
