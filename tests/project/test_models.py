import os
import subprocess
import sys
from pathlib import Path

import pytest
from builders import ROOT
from pytest import approx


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
