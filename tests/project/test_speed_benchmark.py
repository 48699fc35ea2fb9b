import subprocess
import sys

import pytest
from benchmark import errors
from builders import ROOT

from emdcc_opt.benchmarking.task import Known


@pytest.mark.slow
def test_the_suite_is_made_measured_and_resumed(tmp_path):
    def run(script, *arguments):
        command = [sys.executable, ROOT / "scripts" / "figures" / script, "suite", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    assert "18 questions" in run("make_benchmark.py", "--seeds", "2").stdout
    first, again = (
        run("benchmark.py", "--max-side", "6", "--engines", "compact", "search") for _ in range(2)
    )
    assert "| cc | search | 1 of 1 |" in first.stdout
    assert (first.stderr.count(", compact: "), again.stderr, again.stdout) == (2, "", first.stdout)


def test_a_wrong_answer_is_caught():
    row = {"name": "a", "problem": "cc", "known": Known("optimal", 29, 29)}
    for value, wrong in ((29, False), (13, True), (45, True)):
        assert (
            bool(errors(row, {"search": {"status": "optimal", "objective": value, "bound": value}})) == wrong
        )
