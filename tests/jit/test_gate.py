"""Whatever is wrong with Numba, or with a library that POT would import, a proof still comes."""

import json
import os
import re
import subprocess
import sys

import pytest
from builders import ROOT

from emdcc_opt.io.library import library_answers
from emdcc_opt.jit import gate

BREAKAGES = {
    "switched off": "os.environ['NUMBA_DISABLE_JIT'] = '1'",
    "absent": "sys.modules['numba'] = None",
    "untested": "import numba; numba.__version__ = '0.99.0'",
    "a class is renamed": "import numba.core.caching as c; del c.IndexDataCacheFile",
    "a method is renamed": "import numba.core.caching as c; del c.Cache._index_key",
    "it fails to compile": "import numba.core.cgutils as c; del c.make_anonymous_struct; sys.executable = ''",
}


def run(before, line, **environment):
    code = f"import os, sys; {before}\nfrom emdcc_opt.cli.main import run; sys.exit(run(sys.argv[1:]))"
    command = [sys.executable, "-c", code, *line.split(), "--json"]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", BREAKAGES)
def test_the_answer_is_proved_with_one_note(name, tmp_path):
    known = next(r for r in library_answers() if (r["instance"], r["max_edges"]) == ("sparse-6-1", 11))
    verb = "compare" if name == "absent" else "solve"  # compare also runs the local search, as plain Python
    # Under a work limit it waits for the compiler. Otherwise milp may finish before the failure shows.
    waits = " --work-limit 100" if name == "it fails to compile" else ""
    printed, notes = run(BREAKAGES[name], f"{verb} sparse-6-1 -M 11{waits}", NUMBA_CACHE_DIR=str(tmp_path))
    exact = [row for row in printed.get("rows", [printed]) if row.get("role", "exact") == "exact"]
    assert {row["status"] for row in exact} == {"optimal"}
    assert exact[0]["objective"] == pytest.approx(known["objective"])
    assert notes.count("so milp does the work") == 1 and "Traceback" not in notes


def test_the_search_gives_way_and_verify_says_so():
    printed, _ = run(BREAKAGES["absent"], "solve fig2 -M 4 --verify")
    assert (printed["objective"], printed["stats"]["verify"]["agree"]) == (29, None)


@pytest.mark.slow
def test_a_broken_pytorch_is_not_imported_and_a_users_pot_is_whole(tmp_path):
    (tmp_path / "torch.py").write_text("raise OSError('libtorch.so: cannot open shared object file')")
    assert run("pass", "solve sparse-9-2 --problem emd", PYTHONPATH=str(tmp_path))[0]["status"] == "optimal"
    code = "import emdcc_opt as e; e.solve(e.read('sparse-9-2'), 'emd'); import ot"
    own = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert "libtorch" in own.stderr
    subprocess.run([sys.executable, "-c", f"{code}; assert ot.emd2([1], [1], [[2]]) == 2"], check=True)


def test_the_installed_versions_are_the_tested_ones():
    low, high = re.search(r"numba>=0\.(\d+)\S*<0\.(\d+)", (ROOT / "pyproject.toml").read_text()).groups()
    assert ((0, int(low)), (0, int(high) - 1)) == gate.TESTED and gate.trouble() is None
