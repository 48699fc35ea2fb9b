import json
import os
import subprocess
import sys

import pytest
from builders import ROOT


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout(tmp_path):
    def run(*command, **keywords):
        return subprocess.run(
            command, check=True, cwd=tmp_path, stdout=subprocess.PIPE, text=True, **keywords
        ).stdout

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", ROOT)
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--target",
        "site",
        *tmp_path.glob("dist/*.whl"),
    )
    installed = {"env": {**os.environ, "PYTHONPATH": str(tmp_path / "site")}}
    assert str(tmp_path) in run(
        sys.executable, "-c", "from emdcc_opt.io.library import FOLDER; print(FOLDER)", **installed
    )
    rows = json.loads(run(tmp_path / "site" / "bin" / "emdcc", "compare", "fig2", "--json", **installed))[
        "rows"
    ]
    assert (rows[1]["status"], rows[1]["objective"]) == ("optimal", 13)
