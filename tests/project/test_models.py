import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from builders import ROOT
from pytest import approx


@pytest.mark.slow
@pytest.mark.parametrize(("name", "value"), [("emd", 13), ("emd_cc", 29), ("emd_ccc", 13)])
@pytest.mark.parametrize("folder", [ROOT / "models", *(ROOT / "tests" / "releases").glob("*/models")])
def test_pyomo_solves_the_model_files(tmp_path, folder, name, value):
    command = [
        Path(sys.executable).with_name("pyomo"),
        "solve",
        "--solver=highs",
        folder / f"{name}.py",
    ]
    done = subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "EMDCC_MAX_EDGES": "4"}, capture_output=True, text=True
    )
    assert float(done.stdout.split("Objective:")[1].split()[0]) == approx(value), done.stderr


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("emd.py fig2", "13"),
        ("emd_cc.py fig2 --max-edges 4", "29"),
        ("emd_cc.py fig2 --max-edges 2", "infeasible"),
        ("emd_ccc.py idle-vertex --connectivity full", "1"),
    ],
)
def test_the_lazy_loops(monkeypatch, capsys, line, printed):
    monkeypatch.setattr(sys, "argv", line.split())
    runpy.run_path(str(ROOT / "models" / sys.argv[0]), run_name="__main__")
    assert capsys.readouterr().out == printed + "\n"
