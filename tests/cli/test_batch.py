"""The program under a batch queue: signals, limits on memory and cores, and a terminal that closes."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import emdcc_opt as emdcc
from emdcc_opt.cli import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these use Linux's signals and limits")
PROGRAM = str(Path(sys.executable).with_name("emdcc"))
ENDLESS = "solve hard.json --problem ccc --budget 0.7 --max-edges 70 --time-limit inf --log -o best.json"


@pytest.fixture(autouse=True)
def hard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    emdcc.write(emdcc.generate("voronoi", 50, 1), "hard.json")


def solving(command, **keywords):
    """A process that has found its first plan."""
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **keywords)
    assert any(b"incumbent" in line for line in child.stderr)
    return child


def ended(child):
    try:
        child.communicate(timeout=120)
    finally:
        child.kill()
    return child.returncode


def saved():
    result = emdcc.read_result("best.json", emdcc.read("hard.json"))
    assert (result.status, result.check.admissible) == ("feasible", True) and result.bound > result.objective
    return result


@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGXCPU", "SIGUSR1", "SIGUSR2"])
def test_a_queues_signal_keeps_the_plan_however_often_it_comes(name):
    child = solving(
        [PROGRAM, *ENDLESS.split()], preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    )
    for _ in range(3):
        child.send_signal(getattr(signal, name))
    assert ended(child) == 0
    assert f"stopped by {name}" in saved().message


def test_nohup_still_works():
    child = solving(["nohup", PROGRAM, *ENDLESS.split()], stdin=subprocess.DEVNULL)
    child.send_signal(signal.SIGHUP)
    child.send_signal(signal.SIGTERM)
    assert ended(child) == 0
    assert "stopped by SIGTERM" in saved().message


def test_a_users_script_still_ends_on_sigterm():
    code = "import emdcc_opt as e; e.solve(e.read('hard.json'), 'ccc', budget=0.7, max_edges=70, log=True)"
    child = solving([sys.executable, "-c", code])
    child.terminate()
    assert ended(child) == -signal.SIGTERM


def test_a_terminal_that_closes():
    import pty

    environment = {**os.environ, "TERM": "xterm"}
    ours, theirs = pty.openpty()

    def take_the_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        os.login_tty(theirs)

    child = subprocess.Popen([PROGRAM, *ENDLESS.split()], preexec_fn=take_the_terminal, env=environment)
    os.close(theirs)
    with open(ours, "rb") as screen:
        assert any(b"incumbent" in line for line in screen)
    assert ended(child) == 0
    assert "stopped by SIGHUP" in saved().message


def test_a_signal_while_the_result_is_written():
    code = (
        "import signal, sys; from emdcc_opt.cli import main, solve; write = solve.write_result\n"
        "solve.write_result = lambda *given: signal.raise_signal(signal.SIGTERM) or write(*given)\n"
        "sys.argv = 'emdcc solve fig2 -M 4 -o best.json'.split(); main.main()"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
    assert json.loads(Path("best.json").read_text())["objective"] == 29


@pytest.mark.slow
@pytest.mark.parametrize(("gigabytes", "threads"), [(2.5, 2), (4, 8), (1, 8)])
def test_a_limit_on_the_address_space(gigabytes, threads):
    import resource

    line = f"solve hard.json -M 119 --threads {threads} --time-limit 4 --json"
    done = subprocess.run(
        [PROGRAM, *line.split()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (int(gigabytes * 2**30),) * 2),
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # it reserves memory for each core
        capture_output=True,
        timeout=120,
    )
    assert done.returncode == 0
    assert gigabytes == 1 or json.loads(done.stdout)["stats"].get("stopped") != "memory limit"


@pytest.mark.parametrize(
    ("number", "status", "words"),
    [
        (errno.ENOMEM, 3, "out of memory"),
        (errno.EMFILE, 2, "ulimit -n"),
        (errno.ENOSPC, 2, "free some space"),
    ],
)
def test_an_error_of_the_system_is_named(capsys, number, status, words):
    assert main._reported(OSError(number, os.strerror(number))) == status
    printed = capsys.readouterr().err
    assert words in printed and ("space" in printed) == (number == errno.ENOSPC)


def test_a_result_that_cannot_be_written_is_shown(cli, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: (_ for _ in ()).throw(OSError(errno.ENOSPC, "No space left")))
    printed = cli("solve fig2 -M 4 -o best.json")
    assert printed.status == 2 and json.loads(printed.err.split("\n")[1])["objective"] == 29
