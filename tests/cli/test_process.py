"""The program when its streams fail, or Ctrl-C comes at a bad moment."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these use POSIX pipes and signals")
PROGRAM = str(Path(sys.executable).with_name("emdcc"))


@pytest.mark.parametrize(("flags", "status"), [("", 0), ("--json", 0), ("--max-edges 3", 1)])
def test_a_closed_pipe_leaves_the_verdict_alone(cli, flags, status):
    cli("solve fig2 --max-edges 4 -o best.json")
    reading, writing = os.pipe()
    os.close(reading)
    command = [PROGRAM, "check", "fig2", "best.json", *flags.split()]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (status, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device stands in for a full disk")
@pytest.mark.parametrize("line", ["instances", "generate grid", "--help", "generate grid -o /dev/full"])
def test_a_full_disk_gets_one_line(line):
    with open("/dev/full", "w") as full:
        done = subprocess.run([PROGRAM, *line.split()], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n"), "No space left" in done.stderr) == (2, 1, True)


@pytest.mark.parametrize("start", [[PROGRAM], [sys.executable, "-m", "emdcc_opt"]])
@pytest.mark.parametrize("loading", ["numpy", "typer", "matplotlib"])
def test_ctrl_c_while_a_library_loads(tmp_path, start, loading):
    # This stands in for the library, and hides the interruption as compiled modules do.
    (tmp_path / f"{loading}.py").write_text(
        "import signal\ntry:\n    signal.raise_signal(signal.SIGINT)\n"
        "except KeyboardInterrupt:\n    raise ImportError('initialisation failed')\n"
    )
    command, environment = (
        [*start, "plot", "fig2", "-o", "a.png"],
        {**os.environ, "PYTHONPATH": str(tmp_path)},
    )
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "")


def test_importing_the_package_leaves_ctrl_c_alone():
    code = "import signal, emdcc_opt; assert signal.getsignal(signal.SIGINT) is signal.default_int_handler"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_ctrl_c_under_scip_leaves_clean_json():
    pytest.importorskip("pyscipopt")
    line = "solve sparse-16-1 --max-edges 31 --method compact --solver scip --json"
    with subprocess.Popen([PROGRAM, *line.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        while b"bound 0," in child.stderr.readline():  # a bound above 0 comes from inside SCIP
            pass
        child.send_signal(signal.SIGINT)
        out, _ = child.communicate()
    assert (child.returncode, json.loads(out)["stats"]["stopped"]) == (0, "interrupt")
